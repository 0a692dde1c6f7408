//! Puts the samples of a wave into their first bucket.

use super::Deep;
use super::bucket::{Bucket, Packet};
use crate::fractal::escape::tracker::set_pair;
use crate::fractal::escape::wave::{Columns, row_numbers, sample};
use crate::sample::complex::{add, norm};
use crate::simd::{Lanes, Real, Task, Wide};

pub struct Start<'a, const N: usize> {
    pub deep: &'a Deep,
    pub samples: &'a mut Columns,
    pub start: &'a mut Bucket,
    /// For the samples of a Julia set that start outside the escape radius.
    pub done: &'a mut Bucket,
}

impl<const N: usize> Task for Start<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(mut self) {
        if self.deep.is_wide {
            self.fill::<Wide<L>>()
        } else {
            self.fill::<L>()
        }
        self.start.measure::<L>(N);
    }
}

impl<const N: usize> Start<'_, N> {
    #[inline(always)]
    fn fill<R: Real>(&mut self) {
        let direct = &self.deep.direct;
        let ([x, y], center) = (direct.julia.unwrap_or(direct.center), self.deep.reference);
        for row in (0..self.samples.len).step_by(R::Lanes::WIDTH) {
            let mut offset = self.samples.get_many(sample::OFFSET, row);
            if self.deep.center != [0.0; 2] {
                offset = add(
                    offset,
                    [Lanes::splat(self.deep.center[0]), Lanes::splat(self.deep.center[1])],
                );
            }
            self.samples.set_many::<R::Lanes, 2>(
                sample::C,
                row,
                [Lanes::splat(x), Lanes::splat(y)],
            );
            let delta = if direct.julia.is_some() {
                self.deep.unscale(offset)
            } else {
                [R::constant(0.0); 2]
            };
            let mut packet = Packet::<R, N> {
                row: row_numbers(row),
                count: Lanes::splat(0.0),
                offset,
                state: direct.tracker.start(delta),
            };
            let filled = self.samples.filled::<R::Lanes>(row);
            if direct.julia.is_none() {
                self.start.push(&packet, filled);
                continue;
            }
            let center = [R::constant(center[0]), R::constant(center[1])];
            let z = add(center, delta);
            let radius_excess = self.deep.tables[0].orbit.radius_excess(0);
            let within =
                R::Lanes::bits(self.deep.is_bounded(center, delta, norm(z), radius_excess));
            self.start.push(&packet, filled & within);
            set_pair(&mut packet.state, 0, z);
            packet.count = Lanes::splat(-1.0);
            self.done.push(&packet, filled & !within);
        }
    }
}
