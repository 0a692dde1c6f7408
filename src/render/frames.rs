//! A scene's frames as still scenes, with all that must be measured written into them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::steady;
use super::zoom::Zoom;
use crate::compose::Composer;
use crate::diagnostic::Result;
use crate::fractal::Subject;
use crate::hash::sha256;
use crate::sample::Context;
use crate::scene::animation::Method;
use crate::scene::{Scene, Settings};
use crate::shade::escape::{Escape, Fit};
use crate::sync::{Once, lock};

/// A frame's colours are fitted to this many frames on either side too, so that they never flicker.
const NEIGHBOURS: u32 = 8;
/// Frames whose views differ by this many doublings have too little in common to share a fit.
const UNRELATED_DOUBLINGS: f64 = 6.0;
/// In a slow zoom, only one frame in this many is probed, and those between take a mean of two.
const PROBE_STRIDE: u32 = 4;
/// A zoom is that slow while the probed frames are at most this many doublings apart.
const SLOW_DOUBLINGS: f64 = 0.3;
/// The most frames whose probes are remembered.
const MOST_REMEMBERED: usize = 1024;

/// A scene's frames. A still is its own only frame. A clone shares what was measured.
#[derive(Clone)]
pub struct Frames(Arc<Inner>);

struct Inner {
    scene: Scene,
    /// A hash of the whole animation.
    digest: String,
    steady: Settings,
    /// With the exponential method, what the frames are resampled from.
    zoom: Option<Arc<Zoom>>,
    /// By frame, a probe of each subject.
    probes: Mutex<BTreeMap<u32, Arc<Once<Vec<Probe>>>>>,
}

#[derive(Clone, Copy, Default)]
struct Probe {
    fit: Option<Fit>,
    /// log2 of the view's height.
    level: f64,
}

impl Frames {
    pub fn new(scene: &Scene, context: &Context) -> Result<Self> {
        let steady = scene
            .animation
            .as_ref()
            .map(|animation| steady::measure(animation, &scene.picture, context));
        let resampled =
            scene.animation.as_ref().filter(|animation| animation.method == Method::Exponential);
        Ok(Self(Arc::new(Inner {
            zoom: resampled.map(|animation| Arc::new(Zoom::new(animation))),
            digest: scene.animation.as_ref().map(|_| sha256(&scene.resolved)).unwrap_or_default(),
            steady: steady.transpose()?.unwrap_or_default(),
            scene: scene.clone(),
            probes: Mutex::default(),
        })))
    }

    pub fn scene(&self) -> &Scene {
        &self.0.scene
    }

    pub fn count(&self) -> u32 {
        self.0.scene.frame_count()
    }

    /// A frame whose colours are not fitted yet. That is enough to tell whether it is up to date.
    pub fn unfitted(&self, frame: u32) -> Result<Scene> {
        let Some(animation) = &self.0.scene.animation else { return Ok(self.0.scene.clone()) };
        let still = animation.frame(frame, &self.0.steady)?;
        let needs_fit = still.picture.subjects().any(|(_, subject)| to_fit(subject).is_some());
        Ok(if needs_fit || self.0.zoom.is_some() {
            still.depending_on(&format!("{frame} of {}", self.0.digest))
        } else {
            still
        })
    }

    /// A frame that is ready to draw.
    pub fn still(&self, frame: u32, context: &Context) -> Result<Scene> {
        let still = self.unfitted(frame)?;
        self.hold_repeated(frame, &still, context);
        let mut fitted = Settings::default();
        for (index, (prefix, subject)) in still.picture.subjects().enumerate() {
            let Some(escape) = to_fit(subject) else { continue };
            for setting in self.fit(frame, index, context)?.settings(escape) {
                fitted.set(&format!("{prefix}{setting}"))?;
            }
        }
        if fitted.is_empty() { Ok(still) } else { still.with_measured(&fitted) }
    }

    /// One frame on its own, as a still that is ready to draw.
    pub fn alone(&self, frame: u32, context: &Context) -> Result<Self> {
        Ok(Self(Arc::new(Inner {
            scene: self.still(frame, context)?,
            digest: String::new(),
            steady: Settings::default(),
            zoom: self.0.zoom.clone(),
            probes: Mutex::default(),
        })))
    }

    /// Does the work that all strips of a frame share. `still` is that frame.
    pub(super) fn composer(&self, still: &Scene, context: &Context) -> Result<Composer> {
        match &self.0.zoom {
            Some(zoom) => zoom.composer(&still.picture, context),
            None => Composer::new(&still.picture, context),
        }
    }

    /// Has the cache keep the samples that the next frame needs too, as when a palette cycles.
    fn hold_repeated(&self, frame: u32, still: &Scene, context: &Context) {
        let next = Some(frame + 1).filter(|next| *next < self.count());
        let Some(Ok(next)) = next.map(|next| self.unfitted(next)) else { return };
        for ((_, now), (_, then)) in still.picture.subjects().zip(next.picture.subjects()) {
            if let Some(identity) =
                now.identity().filter(|now| Some(now) == then.identity().as_ref())
            {
                context.shared.cache.hold(&identity);
            }
        }
    }

    /// The fit of one subject: the mean of its probes in the frames round this one.
    fn fit(&self, frame: u32, subject: usize, context: &Context) -> Result<Fit> {
        let own = self.probe(frame, subject, context)?;
        let mut fits = Vec::from_iter(own.fit.map(|fit| (fit, 1.0)));
        for step in 1..=NEIGHBOURS.min(self.count() - 1) {
            // Both sides get the same weight, so the mean does not lag behind a steady zoom.
            let mut pair = [own; 2];
            for (probe, other) in pair.iter_mut().zip(self.neighbours(frame, step)) {
                *probe = match self.probe(other, subject, context) {
                    Err(error) if error.is_cancelled() => return Err(error),
                    // A neighbour's fault is reported when that frame is drawn.
                    outcome => outcome.unwrap_or(own),
                };
            }
            let apart = pair.map(|probe| (probe.level - own.level).abs());
            let related = 1.0 - 2.0 * apart[0].max(apart[1]) / UNRELATED_DOUBLINGS;
            if related <= 0.0 {
                break;
            }
            let weight = related * (1.0 - f64::from(step) / f64::from(NEIGHBOURS + 1));
            fits.extend(pair.iter().filter_map(|probe| Some((probe.fit?, weight))));
        }
        Ok(Fit::mean(&fits).unwrap_or(Fit::BLIND))
    }

    /// The frames that lie `step` before and after this one. A loop has no ends.
    fn neighbours(&self, frame: u32, step: u32) -> [u32; 2] {
        let count = self.count();
        match self.0.scene.animation.as_ref().is_some_and(|animation| animation.is_loop) {
            true => [(frame + count - step) % count, (frame + step) % count],
            false => [frame.saturating_sub(step), (frame + step).min(count - 1)],
        }
    }

    /// What a probe of one subject finds. Both methods of drawing use this, so their colours agree.
    fn probe(&self, frame: u32, subject: usize, context: &Context) -> Result<Probe> {
        let before = frame - frame % PROBE_STRIDE;
        let after = (before + PROBE_STRIDE).min(self.count() - 1);
        let is_zoom =
            self.0.scene.animation.as_ref().is_some_and(|animation| animation.is_pure_zoom);
        if is_zoom
            && before < frame
            && frame < after
            && let Ok(Probe { fit: Some(first), level: from }) =
                self.measure(before, subject, context)
            && let Ok(Probe { fit: Some(last), level: to }) = self.measure(after, subject, context)
            && (to - from).abs() <= SLOW_DOUBLINGS
        {
            let share = f64::from(frame - before) / f64::from(after - before);
            let fit = Fit::mean(&[(first, 1.0 - share), (last, share)]);
            return Ok(Probe { fit, level: from + (to - from) * share });
        }
        self.measure(frame, subject, context)
    }

    fn measure(&self, frame: u32, subject: usize, context: &Context) -> Result<Probe> {
        let mut remembered = lock(&self.0.probes);
        if remembered.len() > MOST_REMEMBERED {
            remembered.clear();
        }
        let probes = remembered.entry(frame).or_default().clone();
        drop(remembered);
        let probes = probes.get_or_try(|| {
            let still = self.unfitted(frame)?;
            let probe = |(_, subject): (_, &Subject)| {
                let Some(escape) = to_fit(subject) else { return Ok(Probe::default()) };
                let fit = Fit::measure(escape, context).map_err(|error| still.locate(error))?;
                Ok(Probe { fit, level: Fit::probed(escape).viewport.height().log2() })
            };
            still.picture.subjects().map(probe).collect::<Result<Vec<_>>>()
        })?;
        Ok(probes.get(subject).copied().unwrap_or_default())
    }
}

fn to_fit(subject: &Subject) -> Option<&Escape> {
    subject.as_escape().filter(|escape| Fit::is_needed(escape))
}
