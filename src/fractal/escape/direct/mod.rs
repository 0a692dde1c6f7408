//! Iterates each sample in `f64`. [`plain_loop`] defines the counts, and [`Kernel`] gives the same
//! ones faster.

mod interior;
mod kernel;
mod loops;
mod pace;
mod patches;
pub mod tail;
mod vectors;

pub use self::kernel::{Kernel, Scratch};
use super::iteration::Iteration;
use super::recurrence::Recurrence;
use super::tracker::{Tracker, pair};
use super::wave::{Columns, INSIDE, sample};
use crate::diagnostic::Result;
use crate::keys::viewport::Viewport;
use crate::math::Decimal;
use crate::sample::complex::{Complex, add, norm, splat};
use crate::sample::{Channel, Context};
use crate::simd::Lanes;

#[derive(Clone, Copy, Debug)]
pub struct Direct {
    pub center: [f64; 2],
    pub julia: Option<[f64; 2]>,
    pub limit: u64,
    pub radius: f64,
    pub tracker: Tracker,
}

impl Direct {
    pub fn new(iteration: &Iteration, viewport: &Viewport, channels: &[Channel]) -> Self {
        let to_f64 = |pair: &[Decimal; 2]| pair.each_ref().map(Decimal::to_f64);
        Self {
            center: to_f64(&viewport.center),
            julia: iteration.julia.as_ref().map(to_f64),
            limit: iteration.limit,
            radius: iteration.escape_radius,
            tracker: Tracker::new(iteration, viewport, channels),
        }
    }

    /// The first state and the constant of the samples at `row`.
    #[inline(always)]
    fn start<L: Lanes, const N: usize>(
        &self,
        samples: &Columns,
        row: usize,
    ) -> ([L; N], Complex<L>) {
        let point = add(splat(self.center), samples.get_many(sample::OFFSET, row));
        match self.julia {
            Some(c) => (self.tracker.start(point), splat(c)),
            None => (self.tracker.start([L::splat(0.0); 2]), point),
        }
    }

    /// Whether z is still within the escape radius. One that overflowed to NaN is not.
    #[inline(always)]
    fn is_bounded<L: Lanes, const N: usize>(&self, state: &[L; N]) -> L::Mask {
        norm(pair(state, 0)).le(L::splat(self.radius * self.radius))
    }
}

/// The plain loop: one sample at a time, with a test at every step and no shortcut.
fn plain_loop<const N: usize>(
    direct: &Direct,
    recurrence: impl Recurrence,
    samples: &mut Columns,
    context: &Context,
) -> Result<()> {
    for row in 0..samples.len {
        let (mut next, c) = direct.start::<f64, N>(samples, row);
        let (mut state, mut count) = (next, 0);
        while count <= direct.limit && direct.is_bounded(&next) {
            state = next;
            next = direct.tracker.step(recurrence, state, c);
            count += 1;
            if count % (1 << 20) == 0 {
                context.check()?;
            }
        }
        samples.set_many(sample::C, row, c);
        samples.set(sample::COUNT, row, if count > direct.limit { INSIDE } else { count as f64 });
        samples.set_many(sample::STATE, row, state);
        context.check()?;
    }
    Ok(())
}
