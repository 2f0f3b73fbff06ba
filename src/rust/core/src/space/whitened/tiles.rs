//! The tiles of wavenumbers on which the regression is fitted.
//!
//! They are cubes, and one is centred on 0. So a mirror or a quarter turn of the pattern takes
//! tiles to tiles, and changes no result.

use ndarray::Array3;

use super::torus::{Mode, Torus};
use crate::space::window::Window;

/// A tile and its opposite have conjugate slopes, so they are fitted as one.
#[derive(Default)]
pub struct Tile {
    /// The modes that lie in it, and those whose opposites do. Each are in the order of bands.
    pub sides: [Vec<u32>; 2],
    /// Whether it is its own opposite, and so has real slopes.
    pub is_central: bool,
}

impl Tile {
    pub fn len(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }
}

/// Tiles of about this many modes. One at the rim that has under half of that joins the next
/// toward the centre.
pub fn tiles(torus: &Torus, size: f64) -> Vec<Tile> {
    let widths = widths(&torus.window, size);
    let place = |mode: &Mode| {
        // The slack settles a tie in the same way on every axis.
        let cube = [0, 1, 2].map(|at| (mode.index[at] as f64 / widths[at] * (1.0 - 1e-9)).round());
        let is_opposite = cube < [0.0; 3];
        (cube.map(|at| if is_opposite { -at } else { at } as i64), is_opposite)
    };
    let places: Vec<([i64; 3], bool)> = torus.modes.iter().map(place).collect();
    let reach = [0, 1, 2].map(|at| places.iter().map(|one| one.0[at].abs()).max().unwrap_or(0));
    let slot = |cube: [i64; 3]| [0, 1, 2].map(|at| (cube[at] + reach[at]) as usize);
    let mut counts = Array3::<usize>::zeros(reach.map(|reach| 2 * reach as usize + 1));
    places.iter().for_each(|one| counts[slot(one.0)] += 1);

    let cube_of =
        |(a, b, c): (usize, usize, usize)| [0, 1, 2].map(|at| [a, b, c][at] as i64 - reach[at]);
    let mut cubes: Vec<[i64; 3]> =
        ndarray::indices(counts.dim()).into_iter().map(cube_of).collect();
    cubes.sort_by_key(|&cube| layer(cube));
    let is_short = |cube: [i64; 3], count: usize| layer(cube) > 0 && (count as f64) < size / 2.0;
    for &cube in cubes.iter().rev() {
        let count = counts[slot(cube)];
        if is_short(cube, count) {
            counts[slot(inward(cube))] += count;
        }
    }
    let (mut tiles, mut numbers) = (Vec::new(), Array3::<usize>::zeros(counts.dim()));
    for cube in cubes {
        numbers[slot(cube)] = if is_short(cube, counts[slot(cube)]) {
            numbers[slot(inward(cube))]
        } else {
            tiles.push(Tile { is_central: layer(cube) == 0, ..Tile::default() });
            tiles.len() - 1
        };
    }
    for &mode in torus.bands.iter().flatten() {
        let (cube, is_opposite) = places[mode as usize];
        tiles[numbers[slot(cube)]].sides[usize::from(is_opposite)].push(mode);
    }
    tiles
}

fn layer(cube: [i64; 3]) -> i64 {
    cube.into_iter().map(i64::abs).max().unwrap()
}

fn inward(cube: [i64; 3]) -> [i64; 3] {
    cube.map(|at| if at.abs() == layer(cube) { at - at.signum() } else { at })
}

/// A tile's sides, in modes. Across a thin window it is one mode wide, and so longer the other way.
fn widths(window: &Window, size: f64) -> [f64; 3] {
    let mut sides = window.used(window.sides);
    sides.sort_by(f64::total_cmp);
    let spanning =
        |sides: &[f64]| (size / sides.iter().product::<f64>()).powf(1.0 / sides.len() as f64);
    let width =
        (0..sides.len()).map(|first| spanning(&sides[first..])).fold(f64::INFINITY, f64::min);
    window.sides.map(|side| (width * side).max(1.0))
}
