//! NEON, where a vector is two registers.

use pulp::aarch64::Neon;
use pulp::cast;

use super::{ComplexLanes, Isa, Lanes, Packed};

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
    fn packed_mul_add(self, a: Packed, b: Packed, c: Packed) -> Packed {
        Packed(by_halves!(self.vfmaq_f32(c, a, b)))
    }

    #[inline(always)]
    fn unpack(self, packed: Packed) -> ComplexLanes {
        let ([low, high], neon) = (cast(packed.0), self.neon);
        let widen = |part| {
            Lanes(cast([neon.vcvt_f64_f32(neon.vget_low_f32(part)), neon.vcvt_high_f64_f32(part)]))
        };
        ComplexLanes {
            re: widen(neon.vuzp1q_f32(low, high)),
            im: widen(neon.vuzp2q_f32(low, high)),
        }
    }

    #[inline(always)]
    fn pack(self, wide: ComplexLanes) -> Packed {
        let neon = self.neon;
        let narrow = |[low, high]: [_; 2]| neon.vcvt_high_f32_f64(neon.vcvt_f32_f64(low), high);
        let (re, im) = (narrow(cast(wide.re.0)), narrow(cast(wide.im.0)));
        Packed(cast([neon.vzip1q_f32(re, im), neon.vzip2q_f32(re, im)]))
    }

    #[inline(always)]
    fn doubled_parts(self, packed: Packed) -> [Packed; 2] {
        let ([low, high], neon) = (cast(packed.0), self.neon);
        [
            Packed(cast([neon.vtrn1q_f32(low, low), neon.vtrn1q_f32(high, high)])),
            Packed(cast([neon.vtrn2q_f32(low, low), neon.vtrn2q_f32(high, high)])),
        ]
    }
}
