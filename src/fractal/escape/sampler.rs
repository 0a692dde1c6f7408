//! Takes points of the image to raw samples, with the kernel, recurrence and state that the view
//! and its channels need.

use super::deep::{self, Deep};
use super::direct::{self, Direct, tail};
use super::finish::{Finish, Smoothing, WORKING_COLUMNS};
use super::iteration::{Fold, Iteration};
use super::recurrence::{AnyPower, FoldedSquare, Recurrence, Square};
use super::tracker::{ALONG_X, ALONG_Y, FULL, GENERAL, PLAIN, SLOPED};
use super::wave::{self, Columns, sample};
use crate::diagnostic::Result;
use crate::formula::DEFAULT_UNTIL;
use crate::keys::viewport::{Projection, Viewport};
use crate::math::{Decimal, Extended};
use crate::sample::{
    Channel, Context, EscapeTime, Method, Placement, RawSamples, Rule, RuleSampler, Sampler,
    Symmetry, Watcher,
};
use crate::simd::Simd;
use crate::sync::{Once, Pool};

impl EscapeTime for Iteration {
    fn limit(&self) -> u64 {
        self.limit
    }

    fn sampler(
        &self,
        viewport: &Viewport,
        channels: &[Channel],
        watchers: &[Watcher],
    ) -> Box<dyn Sampler> {
        Box::new(EscapeSampler::new(self, viewport, channels, watchers))
    }

    fn rule(&self) -> Rule {
        let folded = match self.fold {
            Fold::None => "z",
            Fold::Absolute => "abs_parts(z)",
            Fold::Conjugate => "conj(z)",
        };
        let (start, added) = if self.julia.is_some() { ("pixel", "c") } else { ("0", "pixel") };
        let mut constants = vec![
            ("power".into(), [self.power.into(), 0.0]),
            ("escape_radius".into(), [self.escape_radius, 0.0]),
        ];
        constants
            .extend(self.julia.iter().map(|c| ("c".into(), c.each_ref().map(Decimal::to_f64))));
        let method = Method::Formula {
            start: format!("z = {start}"),
            step: format!("z = {folded}^power + {added}"),
            until: DEFAULT_UNTIL.into(),
        };
        Rule { method, constants, limit: self.limit }
    }

    /// This is where deep zoom takes over. Far from the origin, `f64` runs out of digits sooner.
    fn finest_pixel_for_rule(&self, reach: f64) -> f64 {
        Extended::new(1.0, -40).max(Extended::new(reach, -48)).to_f64()
    }

    /// Rounding treats a number and its negative alike, so these hold for the computed orbits too.
    fn symmetry(&self, viewport: &Viewport) -> Option<Symmetry> {
        let is_zero = |number: &Decimal| number.to_f64() == 0.0;
        let forgets_signs = self.julia.is_some() && self.fold == Fold::Absolute;
        let commutes_with_conjugate =
            self.fold != Fold::Absolute && self.julia.as_ref().is_none_or(|c| is_zero(&c[1]));
        let is_even = forgets_signs || self.julia.is_some() && self.power.is_multiple_of(2);
        let is_on_real_axis = is_zero(&viewport.center[1]) && viewport.turn[1] == 0.0;
        if self.is_deep(viewport) {
            None
        } else if is_on_real_axis && (forgets_signs || commutes_with_conjugate) {
            Some(Symmetry::Reflection)
        } else {
            (is_even && viewport.center.iter().all(is_zero)).then_some(Symmetry::HalfTurn)
        }
    }
}

impl Iteration {
    /// Whether a view's pixels are too close for `f64`.
    fn is_deep(&self, viewport: &Viewport) -> bool {
        self.least_height_for_rule(viewport).is_some()
    }
}

struct EscapeSampler {
    iteration: Iteration,
    viewport: Viewport,
    recurrence: AnyPower,
    direct: Direct,
    smoothing: Smoothing,
    /// The length of an orbit's state, apart from its statistics.
    state_length: usize,
    /// Present if pixels are too close for `f64`. It can be slow to make.
    deep: Once<Option<Deep>>,
    /// Present if the pixels are recorded.
    placement: Option<Placement>,
    /// Follows the orbits again for a colouring formula's variables, which the kernels cannot carry.
    watching: Option<RuleSampler>,
    workspaces: Pool<Workspace>,
}

/// One thread's working space.
struct Workspace {
    wave: Columns,
    working: Columns,
    /// The last z of each sample of the wave, if that is recorded.
    last: Vec<[f64; 2]>,
    direct: direct::Scratch,
    tails: tail::Scratch,
    deep: deep::Scratch,
}

impl EscapeSampler {
    fn new(
        iteration: &Iteration,
        viewport: &Viewport,
        channels: &[Channel],
        watchers: &[Watcher],
    ) -> Self {
        let recurrence = AnyPower { fold: iteration.fold, power: iteration.power };
        let direct = Direct::new(iteration, viewport, channels);
        let is_variable = |channel: &Channel| matches!(channel, Channel::Variable { .. });
        let variables: Vec<_> = channels.iter().copied().filter(is_variable).collect();
        Self {
            placement: channels.contains(&Channel::PixelX).then(|| Placement::new(viewport)),
            watching: (!variables.is_empty())
                .then(|| RuleSampler::new(iteration.rule(), viewport, &variables, watchers)),
            iteration: iteration.clone(),
            viewport: viewport.clone(),
            recurrence,
            smoothing: Smoothing::new(iteration, &direct.tracker),
            state_length: direct.tracker.length(recurrence),
            direct,
            deep: Once::default(),
            workspaces: Pool::default(),
        }
    }

    fn deep(&self, context: &Context) -> Result<Option<&Deep>> {
        let deep = self.deep.get_or_try(|| {
            let deep = || {
                Deep::new(&self.iteration, &self.viewport, &self.direct, self.recurrence, context)
            };
            self.iteration.is_deep(&self.viewport).then(deep).transpose()
        });
        deep.map(Option::as_ref)
    }

    fn workspace(&self) -> Workspace {
        Workspace {
            wave: wave::samples(FULL),
            working: Columns::new(WORKING_COLUMNS),
            last: Vec::new(),
            direct: direct::Scratch::new(&self.direct, self.state_length),
            tails: tail::Scratch::new(),
            deep: deep::Scratch::default(),
        }
    }

    /// Iterates a wave, with the one of the compiled combinations that suits it. The last can
    /// stand in for any, and each one more adds much to the time that the crate takes to build.
    fn iterate(&self, space: &mut Workspace, to: &mut RawSamples, context: &Context) -> Result<()> {
        let any @ AnyPower { fold, power } = self.recurrence;
        // Only the kernel for shallow views leaves the statistics for later.
        let gathers = self.direct.tracker.has_statistics() && self.deep(context)?.is_some();
        match (if gathers { FULL } else { self.state_length }, fold, power) {
            (PLAIN, Fold::None, 2) => self.run::<_, PLAIN, PLAIN>(Square, space, to, context),
            (PLAIN, _, 2) => self.run::<_, PLAIN, PLAIN>(FoldedSquare(fold), space, to, context),
            (PLAIN, ..) => self.run::<_, PLAIN, PLAIN>(any, space, to, context),
            (SLOPED, ..) => self.run::<_, SLOPED, SLOPED>(Square, space, to, context),
            _ => self.run::<_, FULL, GENERAL>(any, space, to, context),
        }
    }

    /// An orbit's state has `N` numbers, of which the kernel for shallow views carries `SHALLOW`.
    fn run<F: Recurrence, const N: usize, const SHALLOW: usize>(
        &self,
        recurrence: F,
        space: &mut Workspace,
        to: &mut RawSamples,
        context: &Context,
    ) -> Result<()> {
        let (simd, wave) = (context.shared.simd, &mut space.wave);
        if let Some(deep) = self.deep(context)? {
            deep.iterate::<F, N>(recurrence, wave, &mut space.deep, context)?;
        } else {
            simd.run(direct::Kernel::<F, SHALLOW> {
                direct: self.direct,
                recurrence,
                samples: wave,
                scratch: &mut space.direct,
                context,
            })?;
            if self.direct.tracker.has_statistics() {
                self.gather(space, context)?;
                self.finish::<_, FULL>(self.recurrence, space, to, simd);
                return Ok(());
            }
        }
        self.finish::<F, N>(recurrence, space, to, simd);
        Ok(())
    }

    /// Makes each state of a finished shallow wave a full one, with its statistics.
    fn gather(&self, space: &mut Workspace, context: &Context) -> Result<()> {
        let Workspace { wave: samples, direct, tails: scratch, .. } = space;
        if self.state_length == SLOPED {
            // For the plain square, the derivative along y is that along x turned by a right angle.
            for row in 0..samples.len {
                let [x, y]: [f64; 2] = samples.get_many(sample::STATE + ALONG_X, row);
                samples.set_many(sample::STATE + ALONG_Y, row, [-y, x]);
            }
        }
        let (simd, checkpoints, direct) = (context.shared.simd, &direct.checkpoints, &self.direct);
        let recurrence = self.recurrence;
        let gather = tail::Gather { direct, recurrence, samples, checkpoints, scratch, context };
        match recurrence.is_plain_square() {
            true => simd.run(gather.with(Square)),
            false => simd.run(gather),
        }
    }

    fn finish<F: Recurrence, const N: usize>(
        &self,
        recurrence: F,
        Workspace { wave, working, last, .. }: &mut Workspace,
        to: &mut RawSamples,
        simd: Simd,
    ) {
        if to.channels().contains(&Channel::LastX) {
            last_z(self.recurrence, wave, last);
        }
        let (tracker, smoothing) = (&self.direct.tracker, self.smoothing);
        simd.run(Finish::<F, N> { recurrence, tracker, smoothing, wave, working, to });
    }
}

impl Sampler for EscapeSampler {
    fn prepare(&self, context: &Context) -> Result<()> {
        self.deep(context).map(drop)
    }

    fn sample(&self, points: [&[f64]; 2], to: &mut RawSamples, context: &Context) -> Result<()> {
        // The kernels check only between passes, and a wave that escapes at once has none.
        context.check()?;
        let shift = self.deep(context)?.map_or(0, |deep| deep.shift);
        let first = to.len();
        self.workspaces.lend(
            || self.workspace(),
            |space| {
                place(points, self.viewport.projection(shift), &mut space.wave);
                self.iterate(space, to, context)?;
                for (part, channel) in [Channel::LastX, Channel::LastY].into_iter().enumerate() {
                    to.fill(channel, first, space.last.iter().map(|z| z[part]));
                }
                Result::<()>::Ok(())
            },
        )?;
        if let Some(placement) = self.placement {
            placement.record(points, to, first);
        }
        self.watching.as_ref().map_or(Ok(()), |rule| rule.add_watched(points, to, first, context))
    }
}

/// Finds the z with which each orbit escaped. A finished wave holds the one before it.
fn last_z(recurrence: AnyPower, wave: &Columns, last: &mut Vec<[f64; 2]>) {
    last.clear();
    last.extend(wave.column(sample::COUNT).iter().enumerate().map(|(row, count)| {
        let z = wave.get_many(sample::STATE, row);
        if *count > 0.0 { recurrence.step(z, wave.get_many(sample::C, row)) } else { z }
    }));
}

/// Starts a wave with each point's offset in the plane.
fn place([across, down]: [&[f64]; 2], projection: Projection, wave: &mut Columns) {
    wave.len = 0;
    let [xs, ys] = wave.grow(sample::OFFSET, across.len());
    for ((x, y), (across, down)) in xs.iter_mut().zip(ys).zip(across.iter().zip(down)) {
        [*x, *y] = projection.to_offset([*across, *down]);
    }
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use super::*;
    use crate::keys::viewport::Approximation;
    use crate::sample::Shared;

    #[test]
    fn a_wave_that_escapes_at_once_can_be_cancelled() {
        let iteration =
            Iteration { fold: Fold::None, power: 2, julia: None, limit: 100, escape_radius: 2.0 };
        let viewport = Viewport {
            center: [10.0; 2].map(Decimal::from_f64),
            spacing: [0.01.into(); 2],
            size: [8; 2],
            turn: [1.0, 0.0],
            flip: false,
            approximation: Approximation::Linear,
            reference: None,
        };
        let (shared, channels) = (Shared::new(Simd::fastest(), None), [Channel::Count]);
        let context = Context { shared: &shared, cancel: &true.into(), progress: &drop };
        let sampler = iteration.sampler(&viewport, &channels, &[]);
        let outcome = sampler.sample([&[0.5], &[0.5]], &mut RawSamples::new(&channels), &context);
        assert!(outcome.is_err_and(|error| error.is_cancelled()));
    }
}
