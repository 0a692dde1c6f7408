//! The sampling half of an escape-time picture: which fractal, and which part of the plane.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Channel, Context, RawSamples, Rule, Watcher};
use crate::diagnostic::Result;
use crate::keys::viewport::{Approximation, Viewport};

/// The points that a sampler is given at once: enough to keep its lanes full until few orbits are
/// left, and few enough to stay in a core's own cache.
pub const WAVE: usize = 4096;

/// A rule that gives each point of the plane an orbit. Its `Debug` text must show everything that
/// decides a sample, because the cache tells fractals apart by it.
pub trait EscapeTime: Debug + Send + Sync + RefUnwindSafe {
    /// The most steps in an orbit.
    fn limit(&self) -> u64;

    /// A sampler that records these channels. Any [`Channel::Variable`] among them belongs to one
    /// of the watchers. Making it must be quick.
    fn sampler(
        &self,
        viewport: &Viewport,
        channels: &[Channel],
        watchers: &[Watcher],
    ) -> Box<dyn Sampler>;

    /// The same orbits in the formula language, for colouring formulas to watch.
    fn rule(&self) -> Rule;

    /// The least pixel for which the [rule](Self::rule) can be run, about a centre whose larger
    /// coordinate is `reach` from 0.
    fn finest_pixel_for_rule(&self, reach: f64) -> f64;

    /// If a view is too deep for the [rule](Self::rule), the least height that would not be.
    fn least_height_for_rule(&self, viewport: &Viewport) -> Option<f64> {
        let Viewport { center, spacing: [x, y], size, .. } = viewport;
        let reach = center[0].to_f64().abs().max(center[1].to_f64().abs());
        let finest = self.finest_pixel_for_rule(reach);
        (x.min(*y).to_f64() < finest).then(|| finest * f64::from(size[1]))
    }

    /// What to try if no orbit in a view ends, apart from more iterations.
    fn advice(&self) -> &'static str {
        "zoom out or move the viewport"
    }

    /// A symmetry that the view's counts, distances and nearest approaches have, to the last bit.
    fn symmetry(&self, _viewport: &Viewport) -> Option<Symmetry> {
        None
    }
}

/// How the lower half of an image repeats the upper half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    Reflection,
    HalfTurn,
}

/// Turns points of one image into raw samples. Many threads use it at once.
pub trait Sampler: Send + Sync {
    /// Does the work that all samples share, unless it is done already.
    fn prepare(&self, context: &Context) -> Result<()>;

    /// Adds a sample for each of at most [`WAVE`] points, given in the image's coordinates.
    fn sample(&self, points: [&[f64]; 2], to: &mut RawSamples, context: &Context) -> Result<()>;
}

#[derive(Clone, Debug)]
pub struct View {
    pub fractal: Arc<dyn EscapeTime>,
    pub viewport: Viewport,
    /// These add channels, and change none.
    pub watchers: Vec<Watcher>,
}

impl View {
    pub fn new(fractal: Arc<dyn EscapeTime>, viewport: Viewport) -> Self {
        Self { fractal, viewport, watchers: Vec::new() }
    }

    pub fn sampler(&self, channels: &[Channel]) -> Box<dyn Sampler> {
        self.fractal.sampler(&self.viewport, channels, &self.watchers)
    }

    /// See [`EscapeTime::least_height_for_rule`].
    pub fn least_height_for_rule(&self) -> Option<f64> {
        self.fractal.least_height_for_rule(&self.viewport)
    }

    /// Whether sampling these channels may skip steps by series.
    pub fn skips_by_series(&self, channels: &[Channel]) -> bool {
        allows_series(&self.viewport, channels) && self.least_height_for_rule().is_some()
    }

    /// Text that two views share only if each channel has the same values in both, as long as both
    /// or neither [skip by series](Self::skips_by_series).
    pub fn identity(&self) -> String {
        format!("{:?} {:?}", self.fractal, self.viewport)
    }
}

/// Whether a deep view may skip by series. A series passes over steps that are far from the
/// reference orbit, so it cannot serve a channel that watches every step.
pub fn allows_series(viewport: &Viewport, channels: &[Channel]) -> bool {
    viewport.approximation == Approximation::Series && !channels.iter().any(Channel::is_gathered)
}
