//! AVX2 with FMA, where a vector is one register.

use pulp::cast;
use pulp::x86::V3;

use super::{ComplexLanes, Isa, Lanes, Singles};

impl Isa for V3 {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(cast(self.mul_add_f64x4(cast(a.0), cast(b.0), cast(c.0))))
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(cast(self.negate_mul_add_f64x4(cast(a.0), cast(b.0), cast(c.0))))
    }

    #[inline(always)]
    fn single_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        Singles(cast(self.mul_add_f32x8(cast(a.0), cast(b.0), cast(c.0))))
    }

    #[inline(always)]
    fn single_neg_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        Singles(cast(self.negate_mul_add_f32x8(cast(a.0), cast(b.0), cast(c.0))))
    }

    #[inline(always)]
    fn deinterleave(self, [low, high]: [Singles; 2]) -> ComplexLanes<Singles> {
        // Shuffles work within each half of a register, so the middle quarters are then exchanged.
        const EXCHANGE: i32 = 0b11_01_10_00;
        let even = self.avx._mm256_shuffle_ps::<0b10_00_10_00>(cast(low.0), cast(high.0));
        let odd = self.avx._mm256_shuffle_ps::<0b11_01_11_01>(cast(low.0), cast(high.0));
        ComplexLanes {
            re: Singles(cast(self.avx2._mm256_permute4x64_pd::<EXCHANGE>(cast(even)))),
            im: Singles(cast(self.avx2._mm256_permute4x64_pd::<EXCHANGE>(cast(odd)))),
        }
    }
}
