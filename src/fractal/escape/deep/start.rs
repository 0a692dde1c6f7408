//! Puts the samples of a wave into their first bucket.

use super::Deep;
use super::bucket::{Bucket, Packet};
use crate::fractal::escape::tracker::{pair, set_pair};
use crate::fractal::escape::wave::{Columns, row_numbers, sample};
use crate::sample::complex::{add, norm, splat};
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
        let (deep, direct) = (self.deep, &self.deep.direct);
        let c = splat::<R::Lanes>(direct.julia.unwrap_or(direct.center));
        let base = [R::constant(deep.reference[0]), R::constant(deep.reference[1])];
        let radius_excess = deep.tables[0].orbit.radius_excess(0);
        for row in (0..self.samples.len).step_by(R::Lanes::WIDTH) {
            self.samples.set_many(sample::C, row, c);
            let (packet, filled) = (self.packet::<R>(row), self.samples.filled::<R::Lanes>(row));
            let mut within = filled;
            if direct.julia.is_some() {
                let delta = pair(&packet.state, 0);
                let squared = norm(add(base, delta));
                within &= R::Lanes::bits(deep.is_bounded(base, delta, squared, radius_excess));
            }
            self.start.push(&packet, within);
            if within != filled {
                match R::IS_WIDE {
                    true => self.end_outside::<Wide<f64>>(row, filled & !within),
                    false => self.end_outside::<f64>(row, filled & !within),
                }
            }
        }
    }

    /// The samples of the vector at `row`, before their first step.
    #[inline(always)]
    fn packet<R: Real>(&self, row: usize) -> Packet<R, N> {
        let deep = self.deep;
        let mut offset = self.samples.get_many(sample::OFFSET, row);
        if deep.center != [0.0; 2] {
            offset = add(offset, splat(deep.center));
        }
        let delta =
            if deep.direct.julia.is_some() { deep.unscale(offset) } else { [R::constant(0.0); 2] };
        let state = deep.direct.tracker.start(delta);
        Packet { row: row_numbers(row), count: Lanes::splat(0.0), offset, state }
    }

    /// Ends the samples from row `first` on whose bits are set, as they start outside the escape
    /// radius. Few views have any, so this is not compiled for each back end.
    #[cold]
    #[inline(never)]
    fn end_outside<R: Real<Lanes = f64>>(&mut self, first: usize, bits: u32) {
        let base = self.deep.reference.map(R::constant);
        for lane in (0..8).filter(|lane| bits >> lane & 1 == 1) {
            let mut packet = self.packet::<R>(first + lane);
            let z = add(base, pair(&packet.state, 0));
            set_pair(&mut packet.state, 0, z);
            packet.count = -1.0;
            self.done.push(&packet, 1);
        }
    }
}
