//! Follows many orbits at once in SIMD lanes, to find those that meet a goal.
//!
//! Most of the work is on orbits that never escape. So a first, bare loop only counts the steps to
//! escape, and a second one measures the orbits that did.

use super::orbit::{self, FURTHEST, Goal, Orbit, in_view, next};
use crate::math::affine::Point;
use crate::sample::complex::norm;
use crate::simd::{Lanes, Simd, Task};

/// Lists are padded to a multiple of this, which is as many lanes as any back end iterates together.
const PADDING: usize = 32;
/// The steps between two looks at which orbits are left. Most orbits are short, so the first looks
/// come early. A cycle shows when its length divides the steps since a point was noted, so the last
/// number, which is repeated, has many factors.
const PASSES: [u32; 5] = [4, 8, 12, 36, 60];
/// An orbit that comes back to within this squared distance of a point has settled into a cycle.
const SETTLED: f64 = 1e-24;

/// One thread's working space.
#[derive(Default)]
pub struct Tracer {
    /// For each orbit that is still going: c, z, the point that was last noted, and its number.
    going: [Vec<f64>; 7],
    /// The number and the count of each orbit that escaped, as found and as sorted.
    escaped: [Vec<[u32; 2]>; 2],
    found: Vec<Option<Orbit>>,
}

impl Tracer {
    /// The orbit of each value of c, if it meets the goal.
    pub fn trace(&mut self, values: &[Point], goal: &Goal, simd: Simd) -> &[Option<Orbit>] {
        let Self { going, escaped: [escaped, sorted], found } = self;
        going.iter_mut().for_each(|list| list.resize(values.len() + PADDING, 0.0));
        let mut length = 0;
        for (number, [x, y]) in values.iter().copied().enumerate() {
            let parts = [x, y, x, y, x, y, number as f64];
            going.iter_mut().zip(parts).for_each(|(list, part)| list[length] = part);
            length += usize::from((x * x + y * y <= 4.0) & !is_in_largest_parts([x, y]));
        }
        escaped.clear();
        simd.run(CountSteps { going, length, counts: goal.counts, escaped });
        orbit::sort_by_length(escaped, |[_, count]| *count, sorted);
        found.clear();
        found.resize(values.len(), None);
        simd.run(CountHits { values, escaped: sorted, goal, found });
        found
    }
}

/// Whether c is in the main cardioid or the largest disc, whose orbits never escape.
fn is_in_largest_parts([x, y]: Point) -> bool {
    let q = (x - 0.25) * (x - 0.25) + y * y;
    (q * (q + (x - 0.25)) <= 0.25 * y * y) | ((x + 1.0) * (x + 1.0) + y * y <= 0.0625)
}

/// Lists the orbits that escape within a range of counts.
struct CountSteps<'a> {
    going: &'a mut [Vec<f64>; 7],
    length: usize,
    counts: [u32; 2],
    escaped: &'a mut Vec<[u32; 2]>,
}

impl Task for CountSteps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { going, mut length, counts: [least, most], escaped } = self;
        let (zero, four) = (L::splat(0.0), L::splat(4.0));
        // The points so far of each orbit that is going. The last of them is inside the circle.
        let (mut points, mut pass) = (1, 0_usize);
        while length > 0 && points < most {
            let steps = PASSES[pass.min(PASSES.len() - 1)].min(most - points);
            let (is_noted, mut kept) = (pass.is_power_of_two(), 0);
            for first in (0..length).step_by(K * L::WIDTH) {
                let (mut c, mut z, mut inside) = ([[zero; 2]; K], [[zero; 2]; K], [zero; K]);
                for k in 0..K {
                    let at = first + k * L::WIDTH;
                    c[k] = [L::load(&going[0][at..]), L::load(&going[1][at..])];
                    z[k] = [L::load(&going[2][at..]), L::load(&going[3][at..])];
                }
                for _ in 0..steps {
                    for k in 0..K {
                        z[k] = next(z[k], c[k]);
                        inside[k] = inside[k] + L::one_where(norm(z[k]).le(four));
                    }
                }
                for k in 0..K {
                    let (at, [x, y]) = (first + k * L::WIDTH, z[k]);
                    let in_use = (1 << length.saturating_sub(at).min(L::WIDTH)) - 1;
                    let mut left = L::bits(inside[k].lt(L::splat(steps.into()))) & in_use;
                    let noted = [L::load(&going[4][at..]), L::load(&going[5][at..])];
                    let settled = norm([x - noted[0], y - noted[1]]).lt(L::splat(SETTLED));
                    let stay = in_use & !left & !L::bits(settled);

                    let mut insides = [0.0; 8];
                    inside[k].store(&mut insides);
                    while left > 0 {
                        let lane = left.trailing_zeros() as usize;
                        let count = points + insides[lane] as u32 + 1;
                        if count >= least {
                            escaped.push([going[6][at + lane] as u32, count]);
                        }
                        left &= left - 1;
                    }
                    let noted = if is_noted { z[k] } else { noted };
                    let parts =
                        [c[k][0], c[k][1], x, y, noted[0], noted[1], L::load(&going[6][at..])];
                    for (list, part) in going.iter_mut().zip(parts) {
                        part.store_packed(stay, &mut list[kept..]);
                    }
                    kept += stay.count_ones() as usize;
                }
            }
            (length, points, pass) = (kept, points + steps, pass + 1);
        }
    }
}

/// Follows orbits that are known to escape, and notes those that have a point in view.
struct CountHits<'a> {
    values: &'a [Point],
    escaped: &'a [[u32; 2]],
    goal: &'a Goal,
    found: &'a mut [Option<Orbit>],
}

impl Task for CountHits<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { values, escaped, goal: &goal, found } = self;
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        for orbits in escaped.chunks(L::WIDTH) {
            // A lane with no orbit is out of reach at once.
            let mut parts = [[FURTHEST; 8]; 2];
            for (lane, [number, _]) in orbits.iter().enumerate() {
                [parts[0][lane], parts[1][lane]] = values[*number as usize];
            }
            let c = [L::load(&parts[0]), L::load(&parts[1])];
            // The derivative by c, and its least and greatest squared length at a point in view.
            let (mut z, mut slope, mut hits) = (c, [one, zero], zero);
            let (mut least, mut greatest) = (L::splat(f64::MAX), zero);
            loop {
                let ([x, y], [dx, dy]) = ([z[0] + z[0], z[1] + z[1]], slope);
                (z, slope) = (next(z, c), [x * dx - y * dy + one, x * dy + y * dx]);
                let is_near = norm(z).le(L::splat(FURTHEST * FURTHEST));
                if L::bits(is_near) == 0 {
                    break;
                }
                let [own, mirrored] = in_view(z, &goal.to_square, goal.reach);
                let (own, mirrored, rate) = (own & is_near, mirrored & is_near, norm(slope));
                hits = hits + (L::one_where(own) + L::one_where(mirrored));
                least = L::select(own | mirrored, rate.lesser(least), least);
                greatest = L::select(own | mirrored, rate.greater(greatest), greatest);
            }
            let mut results = [[0.0; 8]; 3];
            for (value, results) in [hits, least, greatest].into_iter().zip(&mut results) {
                value.store(results);
            }
            for (lane, [number, count]) in orbits.iter().enumerate() {
                let [hits, least, greatest] = [0, 1, 2].map(|part| results[part][lane]);
                if hits > 0.0 {
                    let c = values[*number as usize];
                    found[*number as usize] =
                        Some(Orbit::new(c, *count, hits as u32, [least, greatest], &goal));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::affine::Affine;

    /// The count and the hits of one orbit, worked out plainly.
    fn follow(c: Point, goal: &Goal) -> Option<[u32; 2]> {
        let orbit = std::iter::successors(Some(c), |z| Some(next(*z, c)));
        let inside = orbit.clone().take(goal.counts[1] as usize).take_while(|z| norm(*z) <= 4.0);
        let count = inside.count() as u32 + 1;
        if count == 1 || !(goal.counts[0]..=goal.counts[1]).contains(&count) {
            return None;
        }
        let drawn = orbit.skip(1).take_while(|z| norm(*z) <= FURTHEST * FURTHEST);
        let both = drawn.flat_map(|[x, y]| [[x, y], [x, -y]]).map(|z| goal.to_square.apply(z));
        let hits = both.filter(|z| z.iter().all(|part| part.abs() <= 1.0)).count() as u32;
        (hits > 0).then_some([count, hits])
    }

    #[test]
    fn every_back_end_finds_the_orbits_that_a_plain_loop_does() {
        let value = |at: u32| [f64::from(at % 61) / 21.3 - 2.1, f64::from(at / 61) / 23.7 - 0.3];
        let values: Vec<_> = (0..61 * 37).map(value).collect();
        let to_square = Affine { u: [0.9, 0.4], v: [-0.4, 0.9], origin: [0.7, -0.6] };
        for counts in [[0, 3], [0, 13], [9, 500]] {
            let goal = Goal::new(to_square, counts);
            let expected: Vec<_> = values.iter().map(|c| follow(*c, &goal)).collect();
            assert!(expected.iter().flatten().count() > 20);
            for (name, simd) in Simd::available() {
                let mut tracer = Tracer::default();
                let found = tracer.trace(&values, &goal, simd).iter();
                let found = found.map(|orbit| orbit.map(|orbit| [orbit.count, orbit.hits]));
                assert!(found.eq(expected.iter().copied()), "{name} {counts:?}");
            }
        }
    }
}
