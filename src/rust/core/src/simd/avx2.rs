//! AVX2 with FMA, where a vector is one register.

use pulp::cast;
use pulp::x86::V3;

use super::{ComplexLanes, Isa, Lanes, Packed};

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
    fn packed_mul_add(self, a: Packed, b: Packed, c: Packed) -> Packed {
        Packed(cast(self.mul_add_f32x8(cast(a.0), cast(b.0), cast(c.0))))
    }

    #[inline(always)]
    fn unpack(self, packed: Packed) -> ComplexLanes {
        let order = cast([0_i32, 2, 4, 6, 1, 3, 5, 7]);
        let [re, im] = cast(self.avx2._mm256_permutevar8x32_ps(cast(packed.0), order));
        ComplexLanes {
            re: Lanes(cast(self.avx._mm256_cvtps_pd(re))),
            im: Lanes(cast(self.avx._mm256_cvtps_pd(im))),
        }
    }

    #[inline(always)]
    fn pack(self, wide: ComplexLanes) -> Packed {
        let re = self.avx._mm256_cvtpd_ps(cast(wide.re.0));
        let im = self.avx._mm256_cvtpd_ps(cast(wide.im.0));
        Packed(cast([self.sse._mm_unpacklo_ps(re, im), self.sse._mm_unpackhi_ps(re, im)]))
    }

    #[inline(always)]
    fn doubled_parts(self, packed: Packed) -> [Packed; 2] {
        [
            Packed(cast(self.avx._mm256_moveldup_ps(cast(packed.0)))),
            Packed(cast(self.avx._mm256_movehdup_ps(cast(packed.0)))),
        ]
    }
}
