//! A window in its place, and the turn that makes a slanted one level.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use ndarray::Array3;

use super::pixels::Pixels;
use super::tuning::TURNED_SHARE;
use crate::numeric::geometry::on_axes;
use crate::numeric::{Complex, Point};
use crate::space::window::{Edge, Window};

/// The hull's longest sides are tried as the level.
const SIDES_TRIED: usize = 100;

/// The region in which points could be seen.
#[derive(Clone)]
pub struct Region {
    pub(crate) origin: Point,
    pub(crate) window: Window,
}

impl Region {
    /// From its bounding box. `edges` has `x0, y0, x1, y1` for each edge, in shares of that box and
    /// with the region on the left. It is empty for a box.
    pub fn new(origin: &[f64], sides: &[f64], edges: &[f64]) -> Self {
        let edge = |ends: &[f64]| Edge { from: [ends[0], ends[1]], to: [ends[2], ends[3]] };
        let window = Window::new(sides, edges.chunks_exact(4).map(edge).collect());
        Self { origin: on_axes(origin, 0.0), window }
    }

    /// Whether each pixel has its centre in the region.
    pub fn covers(&self, pixels: &Pixels) -> Array3<bool> {
        if self.window.is_box() {
            let within = |share: f64| (share - 0.5).abs() <= 0.5 + 1e-9;
            return pixels.map(|centre| self.shares(centre).into_iter().all(within));
        }
        let on_pixels = |end: [f64; 2]| {
            let at = self.place(end);
            [0, 2].map(|axis| pixels.steps_from_corner(at, axis) / pixels.shape[axis] as f64)
        };
        let moved = |edge: &Edge| Edge { from: on_pixels(edge.from), to: on_pixels(edge.to) };
        let window = Window::new(&[1.0; 2], self.window.edges.iter().map(moved).collect());
        Array3::from_shape_vec(pixels.shape, window.raster(pixels.shape, [0.5; 2])).unwrap()
    }

    /// The point's unit coordinates. One that rounding has left outside is brought to the edge.
    pub(crate) fn to_unit(&self, point: Point) -> Point {
        self.shares(point).map(|share| share.clamp(0.0, 1.0))
    }

    pub(crate) fn to_user(&self, point: Point) -> Point {
        [0, 1, 2].map(|axis| self.origin[axis] + point[axis] * self.window.sides[axis])
    }

    fn shares(&self, point: Point) -> Point {
        [0, 1, 2].map(|axis| (point[axis] - self.origin[axis]) / self.window.sides[axis])
    }

    fn place(&self, [x, y]: [f64; 2]) -> Point {
        self.to_user([x, 0.0, y])
    }

    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        let (a, b) = (&self.window, &other.window);
        let same_side = |axis: usize| (a.sides[axis] / b.sides[axis] - 1.0).abs() < 1e-6;
        let near = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < 1e-6;
        a.dimension == b.dimension
            && (0..3).all(same_side)
            && a.edges.len() == b.edges.len()
            && a.edges.iter().zip(&b.edges).all(|(a, b)| near(a.from, b.from) && near(a.to, b.to))
    }

    /// The angle of the smallest box around the region, if that is worth the turn. With
    /// `any_rectangle`, it also is wherever the region is that box.
    pub(crate) fn best_angle(&self, any_rectangle: bool) -> Option<f64> {
        let window = &self.window;
        if window.is_box() {
            return None;
        }
        let corner = |edge: &Edge| {
            Complex::new(edge.from[0] * window.sides[0], edge.from[1] * window.sides[2])
        };
        let hull = convex_hull(window.edges.iter().map(corner).collect());
        // The smallest box lies along a side of the hull.
        let mut sides: Vec<Complex> =
            (0..hull.len()).map(|at| hull[(at + 1) % hull.len()] - hull[at]).collect();
        sides.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
        let with_area = |side: &Complex| {
            let angle = (side.arg() + FRAC_PI_4).rem_euclid(FRAC_PI_2) - FRAC_PI_4;
            let (low, high) = extremes(hull.iter().map(|at| at * Complex::cis(-angle)));
            (angle, (high.re - low.re) * (high.im - low.im))
        };
        let boxes: Vec<(f64, f64)> = sides.iter().take(SIDES_TRIED).map(with_area).collect();
        let least = boxes.iter().map(|one| one.1).fold(f64::INFINITY, f64::min);
        let first = boxes.iter().find(|one| one.1 < least * (1.0 + 1e-6))?;
        let is_rectangle = least < window.volume() * (1.0 + 1e-9);
        let is_worthwhile = least < TURNED_SHARE * window.box_volume();
        (is_worthwhile || is_rectangle && any_rectangle).then_some(first.0)
    }

    /// A point in the frame that is turned by this angle around the region's origin.
    pub(crate) fn turn(&self, point: Point, angle: Option<f64>) -> Point {
        let Some(angle) = angle else { return point };
        let from_origin = Complex::new(point[0] - self.origin[0], point[2] - self.origin[2]);
        let turned = from_origin * Complex::cis(-angle);
        [turned.re, 0.0, turned.im]
    }

    pub(crate) fn unturn(&self, [x, z, y]: Point, angle: Option<f64>) -> Point {
        let Some(angle) = angle else { return [x, z, y] };
        let from_origin = Complex::new(x, y) * Complex::cis(angle);
        [self.origin[0] + from_origin.re, 0.0, self.origin[2] + from_origin.im]
    }

    /// The region in that frame.
    pub(crate) fn turned(&self, angle: Option<f64>) -> Self {
        if angle.is_none() {
            return self.clone();
        }
        let turn = |end: [f64; 2]| {
            let [x, _, y] = self.turn(self.place(end), angle);
            Complex::new(x, y)
        };
        let edges = &self.window.edges;
        let ends: Vec<Complex> = edges.iter().flat_map(|e| [turn(e.from), turn(e.to)]).collect();
        let (low, high) = extremes(ends.iter().copied());
        let sides = high - low;
        let in_box = |end: &Complex| [(end.re - low.re) / sides.re, (end.im - low.im) / sides.im];
        let shares: Vec<f64> = ends.iter().flat_map(in_box).collect();
        let mut turned = Self::new(&[low.re, low.im], &[sides.re, sides.im], &shares);
        if (turned.window.fill() - 1.0).abs() < 1e-9 {
            turned.window.edges.clear();
        }
        turned
    }
}

/// The lower and upper corners of the box around some points.
fn extremes(points: impl Iterator<Item = Complex>) -> (Complex, Complex) {
    let far = Complex::new(f64::INFINITY, f64::INFINITY);
    points.fold((far, -far), |(low, high), at| {
        let low = Complex::new(low.re.min(at.re), low.im.min(at.im));
        (low, Complex::new(high.re.max(at.re), high.im.max(at.im)))
    })
}

/// By Andrew's monotone chain.
fn convex_hull(mut points: Vec<Complex>) -> Vec<Complex> {
    points.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    let chain = |points: &mut dyn Iterator<Item = &Complex>| {
        let mut chain = Vec::<Complex>::new();
        for &next in points {
            while matches!(chain[..], [.., a, b] if ((b - a).conj() * (next - b)).im <= 0.0) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}
