//! Dividing points into compact blocks of equal weight, by repeated cuts across the longest side.

use crate::numeric::geometry::bounds;
use crate::numeric::Point;

#[derive(Clone, Copy)]
struct Member {
    point: Point,
    weight: f32,
    /// Its place among the points as they were given.
    place: u32,
}

/// The block of each point. One with no weight has no say in the cuts, but still gets a block.
pub fn weighted_blocks(points: impl Iterator<Item = (Point, f32)>, count: usize) -> Vec<u32> {
    let member = |((point, weight), place)| Member { point, weight, place };
    let mut members: Vec<Member> = points.zip(0..).map(member).collect();
    let sizes = divide(&mut members, count);
    let mut blocks = vec![0; members.len()];
    let mut in_order = members.iter();
    for (size, block) in sizes.into_iter().zip(0..) {
        for member in in_order.by_ref().take(size) {
            blocks[member.place as usize] = block;
        }
    }
    blocks
}

/// Puts each block's members together, and gives the blocks' sizes.
fn divide(members: &mut [Member], count: usize) -> Vec<usize> {
    if count == 1 || members.is_empty() {
        return [vec![members.len()], vec![0; count - 1]].concat();
    }
    let weighty = members.iter().filter(|member| member.weight > 0.0);
    let (_, sides) = bounds(weighty.map(|member| &member.point));
    // A small lean to the first axis settles ties the same way in any units.
    let length = |axis: usize| sides[axis] * (1.0 - 1e-6 * axis as f64);
    let axis = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap();

    let lower = count / 2;
    let cut = partition(members, axis, lower as f64 / count as f64);
    let (below, above) = members.split_at_mut(cut);
    let (below, above) = rayon::join(|| divide(below, lower), || divide(above, count - lower));
    [below, above].concat()
}

/// Moves the lowest members along an axis to the front, until they hold this share of the weight
/// to within one member's. Gives their number.
fn partition(members: &mut [Member], axis: usize, share: f64) -> usize {
    let weigh = |members: &[Member]| members.iter().map(|one| f64::from(one.weight)).sum::<f64>();
    let order = |a: &Member, b: &Member| {
        a.point[axis].total_cmp(&b.point[axis]).then(a.place.cmp(&b.place))
    };
    let total = weigh(members);
    let mean = total / members.len() as f64;
    let mut wanted = share * total + 1e-6 * mean;
    // The first guess is right for equal weights. Others need a bisection.
    let (mut low, mut high) = (0, members.len());
    let mut cut = (share * high as f64 + 1e-6) as usize;
    loop {
        members[low..high].select_nth_unstable_by(cut - low, order);
        let below = weigh(&members[low..cut]);
        if (0.0..mean).contains(&(wanted - below)) {
            return cut;
        }
        if below < wanted {
            (low, wanted) = (cut, wanted - below);
        } else {
            high = cut;
        }
        if high - low <= 1 {
            return low;
        }
        cut = (low + high) / 2;
    }
}
