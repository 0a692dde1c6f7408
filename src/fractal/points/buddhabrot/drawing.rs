//! Plots the points of many orbits, which it follows again in SIMD lanes.

use super::orbit::{self, FURTHEST, in_view, next};
use crate::fractal::points::accumulator::{Accumulator, BUFFERED, PointBuffer};
use crate::math::affine::{Affine, Point};
use crate::sample::complex::norm;
use crate::simd::{Lanes, Simd, Task};

/// This many orbits wait to be drawn, so that each vector can have some of about the same length.
const WAITING: usize = 4096;
/// Room for a buffer's points, and for what two more vectors may write past them.
const ROOM: usize = BUFFERED + 16;

/// An orbit to draw.
#[derive(Clone, Copy)]
pub struct Visit {
    pub c: Point,
    pub count: u32,
    /// The weight of each of its points, and which of a cell's sums they add to.
    pub weight: u32,
    pub class: u32,
}

/// It must be [flushed](Self::flush) at the end, or some orbits are lost.
pub struct Drawing<'a, 'b> {
    accumulator: &'a mut Accumulator<'b>,
    to_grid: Affine,
    /// Takes the cells that are being counted, and one more on each side, to the square from -1 to 1.
    to_square: Affine,
    simd: Simd,
    /// The orbits that wait, as they came and as sorted.
    visits: [Vec<Visit>; 2],
}

impl<'a, 'b> Drawing<'a, 'b> {
    pub fn new(
        accumulator: &'a mut Accumulator<'b>,
        to_grid: Affine,
        width: u32,
        simd: Simd,
    ) -> Self {
        let rows = accumulator.within(&(0..u32::MAX));
        let edges = [
            [-1.5, f64::from(width) + 0.5],
            [f64::from(rows.start) - 1.5, f64::from(rows.end) + 0.5],
        ];
        let to_square = orbit::to_square(edges).after(&to_grid);
        Self { accumulator, to_grid, to_square, simd, visits: Default::default() }
    }

    pub fn add(&mut self, visit: Visit) {
        self.visits[0].push(visit);
        if self.visits[0].len() == WAITING {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        let Self { accumulator, to_grid, to_square, simd, visits: [waiting, sorted] } = self;
        orbit::sort_by_length(waiting, |visit| visit.count, sorted);
        waiting.clear();
        simd.run(Draw { visits: sorted, to_square: *to_square, to_grid, accumulator });
    }
}

struct Draw<'a, 'b> {
    visits: &'a [Visit],
    to_square: Affine,
    to_grid: &'a Affine,
    accumulator: &'a mut Accumulator<'b>,
}

impl Task for Draw<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { visits, to_square, to_grid, accumulator } = self;
        // The x, the y and the label of each point that is in view. A label is not a number: its
        // bits are the weight and the class.
        let (mut lists, mut filled, mut buffer) = ([[0.0; ROOM]; 3], 0, PointBuffer::ZERO);
        let mut hand_over = |lists: &mut [[f64; ROOM]; 3], points: usize| {
            buffer.xs.copy_from_slice(&lists[0][..BUFFERED]);
            buffer.ys.copy_from_slice(&lists[1][..BUFFERED]);
            for (index, label) in lists[2].iter().enumerate().take(BUFFERED) {
                buffer.weights[index] = label.to_bits() as u32;
                buffer.tints[index] = (label.to_bits() >> 32) as u32;
            }
            accumulator.scatter(&buffer, points, to_grid, false);
            lists.iter_mut().for_each(|list| list.copy_within(BUFFERED.., 0));
        };
        for visits in visits.chunks(L::WIDTH) {
            // A lane with no orbit is out of reach at once.
            let mut parts = [[FURTHEST; 8]; 3];
            for (lane, Visit { c, weight, class, .. }) in visits.iter().enumerate() {
                [parts[0][lane], parts[1][lane]] = *c;
                parts[2][lane] = f64::from_bits(u64::from(*class) << 32 | u64::from(*weight));
            }
            let (c, labels) = ([L::load(&parts[0]), L::load(&parts[1])], L::load(&parts[2]));
            let mut z = c;
            loop {
                z = next(z, c);
                let is_near = norm(z).le(L::splat(FURTHEST * FURTHEST));
                if L::bits(is_near) == 0 {
                    break;
                }
                let [own, mirrored] = in_view(z, &to_square, 1.0);
                for (is_seen, y) in [(own, z[1]), (mirrored, L::splat(0.0) - z[1])] {
                    let seen = L::bits(is_seen & is_near);
                    z[0].store_packed(seen, &mut lists[0][filled..]);
                    y.store_packed(seen, &mut lists[1][filled..]);
                    labels.store_packed(seen, &mut lists[2][filled..]);
                    filled += seen.count_ones() as usize;
                }
                if filled >= BUFFERED {
                    hand_over(&mut lists, BUFFERED);
                    filled -= BUFFERED;
                }
            }
        }
        hand_over(&mut lists, filled);
    }
}
