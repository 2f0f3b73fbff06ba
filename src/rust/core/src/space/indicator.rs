//! The Fourier transform of the window's indicator.

use std::f64::consts::{E, PI, TAU};

use crate::numeric::context::{Context, Result};
use crate::numeric::nufft::{Modes, Nufft, Row, Targets};
use crate::numeric::special::{gauss_legendre, sinc};
use crate::numeric::{Complex, Point};
use crate::space::window::{Edge, Window};

/// Hands `add` rows that sum to the indicator's transform.
pub fn transform<T: Send>(
    window: &Window,
    plan: &Nufft,
    targets: Targets<T>,
    scratch: &mut Vec<Complex>,
    context: &Context,
    add: impl Fn(&mut T, Row) + Sync,
) -> Result<()> {
    let modes = plan.modes;
    if window.is_box() {
        return of_box(modes, targets, context, add);
    }
    // By the divergence theorem it is the boundary integral of i (k.n) exp(-2 pi i k.u) / (2 pi
    // |k|^2). With quadrature nodes as points, that is one NUFFT for each component of the normal
    // n.
    let (nodes, normals) = boundary_quadrature(&window.edges, modes);
    let fill = window.fill();
    for component in 0..2 {
        let strengths = normals.iter().map(|normal| normal[component]);
        let targets = Targets { first: targets.first, each: &mut *targets.each };
        plan.run(&nodes, strengths, targets, scratch, context, |target, row| {
            for (inner, value) in modes.along(2).zip(row.values.iter_mut()) {
                let k = [modes.frequency(0, row.outer), modes.frequency(2, inner)];
                *value = match k == [0.0; 2] {
                    true => Complex::new(fill / 2.0, 0.0),
                    false => {
                        *value
                            * Complex::new(0.0, k[component] / (TAU * (k[0] * k[0] + k[1] * k[1])))
                    }
                };
            }
            add(target, row);
        })?;
    }
    Ok(())
}

fn of_box<T: Send>(
    modes: Modes,
    targets: Targets<T>,
    context: &Context,
    add: impl Fn(&mut T, Row) + Sync,
) -> Result<()> {
    use rayon::prelude::*;
    let of_interval = |axis: usize, q: i64| {
        let angle = PI * modes.frequency(axis, q);
        Complex::cis(-angle) * sinc(angle)
    };
    let inner: Vec<Complex> = modes.along(2).map(|q| of_interval(2, q)).collect();
    targets.each.par_iter_mut().enumerate().try_for_each(|(at, target)| {
        let outer = targets.first + at as i64;
        for middle in modes.along(1) {
            let factor = of_interval(0, outer) * of_interval(1, middle);
            let mut values: Vec<Complex> = inner.iter().map(|value| value * factor).collect();
            add(target, Row { outer, middle, values: &mut values });
        }
        context.proceed()
    })
}

/// Nodes along the boundary, each with its weight times the outward normal.
fn boundary_quadrature(edges: &[Edge], modes: Modes) -> (Vec<Point>, Vec<[f64; 2]>) {
    // Each rule with the most radians of a wave that it integrates to about 1e-12.
    let rules = [4, 8, 16, 32]
        .map(|n| (gauss_legendre(n), 8.0 * n as f64 / E * 1e-6_f64.powf(1.0 / n as f64)));
    let highest = [0, 2].map(|axis| modes.frequency(axis, modes.extent[axis]));
    let (mut nodes, mut normals) = (Vec::new(), Vec::new());
    for Edge { from, to } in edges {
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let radians = TAU * (dx.abs() * highest[0] + dy.abs() * highest[1]);
        let (rule, capacity) =
            rules.iter().find(|(_, capacity)| radians <= *capacity).unwrap_or(&rules[3]);
        let panels = (radians / capacity).ceil().max(1.0);
        for panel in 0..panels as usize {
            for (node, weight) in rule {
                let t = (panel as f64 + node) / panels;
                nodes.push([from[0] + t * dx, 0.0, from[1] + t * dy]);
                normals.push([dy * weight / panels, -dx * weight / panels]);
            }
        }
    }
    (nodes, normals)
}

/// The integrals of `exp(-i pi q.u)` over a planar window, to nearly full precision.
pub struct IndicatorTable {
    modes: Modes,
    rows: Vec<Vec<Complex>>,
}

impl IndicatorTable {
    /// For the half-integer frequencies `p / 2`, `q / 2` with `p` and `q` up to `extent`.
    pub fn new(window: &Window, extent: [usize; 2], context: &Context) -> Result<Self> {
        let modes = Modes { period: [2, 0, 2], extent: [extent[0] as i64, 0, extent[1] as i64] };
        let mut rows = vec![vec![Complex::default(); modes.count(2)]; modes.count(0)];
        let add = |sums: &mut Vec<Complex>, row: Row| {
            sums.iter_mut().zip(row.values).for_each(|(sum, v)| *sum += *v)
        };
        let plan: Nufft = Nufft::new(modes, 1e-13);
        let targets = Targets { first: -modes.extent[0], each: &mut rows };
        transform(window, &plan, targets, &mut Vec::new(), context, add)?;
        Ok(Self { modes, rows })
    }

    /// The transform at one of those frequencies.
    pub fn at(&self, [p, q]: [i64; 2]) -> Complex {
        self.rows[(p + self.modes.extent[0]) as usize][(q + self.modes.extent[2]) as usize]
    }
}
