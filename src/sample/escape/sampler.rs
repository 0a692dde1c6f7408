//! Takes points of the image to counts and colours, a batch at a time, with the kernel, formula
//! and state that the scene needs.

use super::batch::{self, BATCH, Columns, sample};
use super::deep::{self, Deep};
use super::direct::{self, Direct};
use super::formula::{Formula, General, Ship, Square, Tricorn};
use super::shade::{self, Shader};
use super::tracker::{FULL, PLAIN, SLOPED};
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::math::Extended;
use crate::sample::Context;
use crate::scene::escape::{Escape, Fold};
use crate::scene::viewport::Projection;
use crate::simd::{Lanes, Task};

/// All that the samples of one picture share.
pub struct Setup {
    formula: General,
    direct: Direct,
    /// Present once pixels are too close for `f64`.
    deep: Option<Deep>,
    projection: Projection,
    state_length: usize,
    pub shader: Shader,
}

impl Setup {
    pub fn new(scene: &Escape, context: &Context) -> Result<Self> {
        let formula = General { fold: scene.iteration.fold, power: scene.iteration.power };
        let direct = Direct::new(scene);
        let [x, y] = scene.viewport.spacing;
        // Far from the origin, f64 runs out of digits sooner.
        let reach = direct.center[0].abs().max(direct.center[1].abs());
        let finest = Extended::new(1.0, -40).max(Extended::new(reach, -48));
        let deep =
            (x.min(y) < finest).then(|| Deep::new(scene, &direct, formula, context)).transpose()?;
        Ok(Self {
            formula,
            projection: scene.viewport.projection(deep.as_ref().map_or(0, |deep| deep.shift)),
            deep,
            state_length: direct.tracker.length(formula.fold),
            shader: Shader::new(scene, direct.tracker),
            direct,
        })
    }
}

/// One thread's working space.
pub struct Sampler {
    samples: Columns,
    tones: Columns,
    colors: Vec<Rgba>,
    direct: direct::Scratch,
    deep: deep::Scratch,
}

/// What a batch of points gave, in their order.
pub struct Sampled<'a> {
    pub counts: &'a [f64],
    /// Meaningless where the count is that of the inside.
    pub smooth_counts: &'a [f64],
    pub colors: &'a [Rgba],
}

impl Sampler {
    pub fn new(setup: &Setup) -> Self {
        Self {
            samples: batch::samples(setup.state_length),
            tones: Columns::new(shade::TONES),
            colors: vec![Rgba::TRANSPARENT; BATCH],
            direct: direct::Scratch::new(setup.state_length),
            deep: deep::Scratch::default(),
        }
    }

    /// Samples points in image coordinates, and hands on each batch as it is done.
    pub fn sample(
        &mut self,
        setup: &Setup,
        mut points: impl Iterator<Item = [f64; 2]>,
        context: &Context,
        mut take: impl FnMut(Sampled),
    ) -> Result<()> {
        loop {
            self.samples.len = 0;
            points.by_ref().take(BATCH).for_each(|point| {
                self.samples.set_many(
                    sample::OFFSET,
                    self.samples.len,
                    setup.projection.to_offset(point),
                );
                self.samples.len += 1;
            });
            if self.samples.len == 0 {
                return Ok(());
            }
            self.run(setup, context)?;
            take(Sampled {
                counts: self.samples.column(sample::COUNT),
                smooth_counts: self.tones.column(shade::SMOOTH),
                colors: &self.colors[..self.samples.len],
            });
        }
    }

    /// The list of compiled combinations. `General` with `FULL` can stand in for any of them.
    fn run(&mut self, setup: &Setup, context: &Context) -> Result<()> {
        let General { fold, power } = setup.formula;
        match (setup.state_length, fold, power) {
            (PLAIN, Fold::None, 2) => self.run_as::<_, PLAIN>(Square, setup, context),
            (PLAIN, Fold::Absolute, 2) => self.run_as::<_, PLAIN>(Ship, setup, context),
            (PLAIN, Fold::Conjugate, 2) => self.run_as::<_, PLAIN>(Tricorn, setup, context),
            (PLAIN, ..) => self.run_as::<_, PLAIN>(setup.formula, setup, context),
            (SLOPED, _, 2) => self.run_as::<_, SLOPED>(Square, setup, context),
            (SLOPED, ..) => self.run_as::<_, SLOPED>(setup.formula, setup, context),
            _ => self.run_as::<_, FULL>(setup.formula, setup, context),
        }
    }

    fn run_as<F: Formula, const N: usize>(
        &mut self,
        formula: F,
        setup: &Setup,
        context: &Context,
    ) -> Result<()> {
        let simd = context.shared.simd;
        match &setup.deep {
            Some(deep) => {
                deep.iterate::<F, N>(formula, &mut self.samples, &mut self.deep, context)?
            }
            None => {
                let (samples, scratch) = (&mut self.samples, &mut self.direct);
                simd.run(direct::Kernel::<F, N> {
                    direct: setup.direct,
                    formula,
                    samples,
                    scratch,
                    context,
                })?;
            }
        }
        simd.run(Shade::<F, N> { formula, shader: &setup.shader, sampler: self });
        Ok(())
    }
}

struct Shade<'a, F, const N: usize> {
    formula: F,
    shader: &'a Shader,
    sampler: &'a mut Sampler,
}

impl<F: Formula, const N: usize> Task for Shade<'_, F, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Sampler { samples, tones, colors, .. } = self.sampler;
        self.shader.measure::<L, N>(self.formula, samples, tones);
        self.shader.color(samples, tones, colors);
    }
}
