//! The share of one type's points that have another type nearby.

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::sites::{Binner, Sites};
use super::views::Views;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;

/// By place, end and distance: the points of one class of a pair that have one of the other that
/// near. The higher class is the second end.
pub fn contacts(sites: &Sites, radii: &[f64], context: &Context) -> Result<Array3<u32>> {
    let (classes, places) = (sites.classes.count(), &sites.labelled.places);
    let shape = (places.count() + 1, 2, radii.len());
    let jobs = rayon::current_num_threads();
    context.afford(4.0 * (4 * jobs * shape.0 * radii.len()) as f64)?;
    let bins = Views::within(radii).bins();
    let of_job = |job: usize| {
        let mut table = Array3::<u32>::zeros(shape);
        let (mut binner, mut nearest) = (Binner::default(), vec![usize::MAX; classes]);
        let mut met = vec![0; classes + 1];
        let count = sites.labels.len();
        dispatch!(context.simd, |_isa| {
            for point in job * count / jobs..(job + 1) * count / jobs {
                context.proceed()?;
                let (own, mut kinds) = (sites.labels[point] as usize, 0);
                for (other, bin) in binner.around(sites, point, &bins) {
                    let class = sites.labels[other] as usize;
                    met[kinds] = class;
                    kinds += usize::from(nearest[class] == usize::MAX);
                    nearest[class] = nearest[class].min(bin);
                }
                for &class in &met[..kinds] {
                    let bin = std::mem::replace(&mut nearest[class], usize::MAX);
                    table[[places.of((own, class)), usize::from(own > class), bin]] += 1;
                }
            }
            Ok(())
        })?;
        Ok(table)
    };
    let tables = (0..jobs).into_par_iter().map(of_job);
    let mut table = tables.try_reduce(|| Array3::zeros(shape), |a, b| Ok(a + b))?;
    table.accumulate_axis_inplace(Axis(2), |&nearer, count| *count += nearer);
    Ok(table)
}
