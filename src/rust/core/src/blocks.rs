//! Dividing a window into compact blocks of about equal weight.

use rustfft::FftNum;

use crate::fft::Grid;

/// The block of each node of a grid, by repeated cuts across the longest side.
pub fn divide<T: FftNum>(
    grid: &Grid<T>,
    weights: &[f64],
    sides: [f64; 3],
    count: usize,
) -> Vec<u32> {
    let nodes =
        (0..grid.size()).filter(|&node| weights[node] > 0.0).map(|node| node as u32).collect();
    let mut labels = vec![u32::MAX; grid.size()];
    Divider { grid, weights, sides, labels: &mut labels }.assign(nodes, 0, count);
    adopt_outsiders(grid, &mut labels);
    labels
}

struct Divider<'a, T: FftNum> {
    grid: &'a Grid<T>,
    weights: &'a [f64],
    sides: [f64; 3],
    labels: &'a mut [u32],
}

impl<T: FftNum> Divider<'_, T> {
    fn assign(&mut self, nodes: Vec<u32>, first: usize, count: usize) {
        if count == 1 || nodes.is_empty() {
            return nodes.iter().for_each(|&node| self.labels[node as usize] = first as u32);
        }
        let mut profiles = self.grid.shape.map(|length| vec![0.0; length]);
        for &node in &nodes {
            let index = self.grid.index(node as usize);
            (0..3).for_each(|axis| profiles[axis][index[axis]] += self.weights[node as usize]);
        }
        // A small lean to the first axis settles ties the same way in any units.
        let length = |axis: usize| {
            let mut occupied = (0..profiles[axis].len()).filter(|&at| profiles[axis][at] > 0.0);
            let low = occupied.next().unwrap_or(0);
            let span = occupied.next_back().map_or(0, |high| high - low);
            span as f64 * self.sides[axis] / self.grid.shape[axis] as f64
                * (1.0 - 1e-6 * axis as f64)
        };
        let axis = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap();
        let lower = count / 2;
        let mut wanted =
            profiles[axis].iter().sum::<f64>() * lower as f64 / count as f64 * (1.0 + 1e-6);
        let below_cut = |&&weight: &&f64| {
            wanted -= weight;
            wanted + weight / 2.0 > 0.0
        };
        let cut = profiles[axis].iter().take_while(below_cut).count();
        let (below, above) =
            nodes.into_iter().partition(|&node| self.grid.index(node as usize)[axis] < cut);
        self.assign(below, first, lower);
        self.assign(above, first + lower, count - lower);
    }
}

/// Gives each weightless node the block of a nearest other, since points may round to it.
fn adopt_outsiders<T: FftNum>(grid: &Grid<T>, labels: &mut [u32]) {
    let strides = [grid.shape[1] * grid.shape[2], grid.shape[2], 1];
    let mut queue: std::collections::VecDeque<usize> =
        (0..labels.len()).filter(|&node| labels[node] != u32::MAX).collect();
    while let Some(node) = queue.pop_front() {
        let index = grid.index(node);
        for axis in 0..3 {
            let before = (index[axis] > 0).then(|| node - strides[axis]);
            let after = (index[axis] + 1 < grid.shape[axis]).then(|| node + strides[axis]);
            for neighbour in before.into_iter().chain(after) {
                if labels[neighbour] == u32::MAX {
                    labels[neighbour] = labels[node];
                    queue.push_back(neighbour);
                }
            }
        }
    }
    labels.iter_mut().filter(|label| **label == u32::MAX).for_each(|label| *label = 0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_of_a_ring_have_about_equal_weight() {
        let grid: Grid = Grid::new([200, 1, 160]);
        let weight = |node: usize| {
            let [x, _, y] = grid.location(node);
            f64::from((0.2..0.5).contains(&(x - 0.5).hypot(y - 0.5))) * (1.0 + x)
        };
        let weights: Vec<f64> = (0..grid.size()).map(weight).collect();
        let mut totals = [0.0; 37];
        divide(&grid, &weights, [1.0; 3], 37)
            .iter()
            .zip(&weights)
            .for_each(|(&block, w)| totals[block as usize] += w);
        let mean = totals.iter().sum::<f64>() / 37.0;
        assert!(totals.iter().all(|total| (total / mean - 1.0).abs() < 0.1), "{totals:?}");
    }
}
