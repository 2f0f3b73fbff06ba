//! NEON, where a vector is two registers.

use pulp::aarch64::Neon;
use pulp::cast;

use super::{ComplexLanes, Isa, Lanes, Singles};

/// Applies an instruction to the lower halves of three vectors, and to their upper halves.
macro_rules! by_halves {
    ($isa:ident.$instruction:ident($first:ident, $second:ident, $third:ident)) => {{
        let halves: [[_; 2]; 3] = cast([$first.0, $second.0, $third.0]);
        let [[a0, a1], [b0, b1], [c0, c1]] = halves;
        cast([$isa.neon.$instruction(a0, b0, c0), $isa.neon.$instruction(a1, b1, c1)])
    }};
}

impl Isa for Neon {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(by_halves!(self.vfmaq_f64(c, a, b)))
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(by_halves!(self.vfmsq_f64(c, a, b)))
    }

    #[inline(always)]
    fn single_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        Singles(by_halves!(self.vfmaq_f32(c, a, b)))
    }

    #[inline(always)]
    fn single_neg_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        Singles(by_halves!(self.vfmsq_f32(c, a, b)))
    }

    #[inline(always)]
    fn deinterleave(self, [low, high]: [Singles; 2]) -> ComplexLanes<Singles> {
        let ([a, b], [c, d]) = (cast(low.0), cast(high.0));
        ComplexLanes {
            re: Singles(cast([self.neon.vuzp1q_f32(a, b), self.neon.vuzp1q_f32(c, d)])),
            im: Singles(cast([self.neon.vuzp2q_f32(a, b), self.neon.vuzp2q_f32(c, d)])),
        }
    }
}
