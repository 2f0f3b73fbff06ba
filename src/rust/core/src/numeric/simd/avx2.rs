//! AVX2 with FMA, where a vector is one register.

use std::arch::x86_64::_CMP_LE_OQ;

use pulp::cast;
use pulp::x86::V3;

use super::{ComplexLanes, Isa, Lanes, Singles, LANES};

/// For each set of lanes: those lanes in order, and the same as the places of their two halves.
static GATHERED: [([u32; LANES], [u32; 2 * LANES]); 1 << LANES] = {
    let mut table = [([0; LANES], [0; 2 * LANES]); 1 << LANES];
    let mut entry = 0;
    while entry < table.len() * LANES {
        let (set, lane) = (entry / LANES, (entry % LANES) as u32);
        let place = (set % (1 << lane)).count_ones() as usize;
        table[set].0[place] = lane;
        (table[set].1[2 * place], table[set].1[2 * place + 1]) = (2 * lane, 2 * lane + 1);
        entry += 1;
    }
    table
};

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
    fn within(self, squares: Lanes, limit: f64, open: u32) -> (Lanes, [u32; LANES], usize) {
        let near = self.avx._mm256_cmp_pd::<_CMP_LE_OQ>(cast(squares.0), cast([limit; LANES]));
        let set = self.avx._mm256_movemask_pd(near) as u32 & open;
        let (lanes, halves) = GATHERED[set as usize % GATHERED.len()];
        let kept = self.avx2._mm256_permutevar8x32_ps(cast(squares.0), cast(halves));
        (Lanes(cast(kept)), lanes, set.count_ones() as usize)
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
