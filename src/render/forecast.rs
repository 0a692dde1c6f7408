//! Forecasts how the work of sampling changes over an animation, so that the time left can allow
//! for it. The last frames of a zoom may take a hundred times as long as the first.
//!
//! It times a few samples of a few frames. The clock reaches no pixel from here.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::time::Instant;

use super::frames::Frames;
use super::zoom;
use crate::diagnostic::Result;
use crate::sample::{Channel, Context, RawSamples};
use crate::scene::Picture;
use crate::scene::animation::Method;
use crate::shade::escape::{Escape, EscapeSource, Fit};

/// The frames are cut into at most this many stretches, whose ends are timed. It is a power of two.
const STRETCHES: u32 = 64;
/// The samples along each side of a frame that is timed.
const GRID: u32 = 32;
/// Timing may take this share of the time that is forecast, or these seconds if that is more.
const BUDGET_SHARE: f64 = 0.02;
const BUDGET_SECONDS: f64 = 0.3;
/// A zoom may rest at both its ends, where it takes no new samples. So a long animation gets this
/// many stretches whatever they cost.
const LEAST_STRETCHES: usize = 8;
/// About how many samples it takes to fit the colours of a frame of a zoom.
const FITTING_SAMPLES: f64 = 4096.0;
/// Fewer frames than this are not worth a forecast.
const LEAST_FRAMES: usize = 16;

/// The seconds that sampling a frame will take, through a run of frames. The default is none at all.
#[derive(Clone, Debug, Default)]
pub struct Forecast {
    /// At evenly spaced places, from the first frame to the last.
    seconds: Vec<f64>,
}

impl Forecast {
    /// Times some of the frames that are `left`. It stops at a faulty frame, or when cancelled.
    pub fn new(frames: &Frames, left: Range<u32>, context: &Context) -> Self {
        if left.len() < LEAST_FRAMES {
            return Self::default();
        }
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = context.shared.threads.min(cores) as f64;
        let (started, mut timed, mut forecast) = (Instant::now(), BTreeMap::new(), Self::default());
        // Each round halves the stretches of the one before.
        for stretches in (0..=STRETCHES.ilog2()).map(|round| 1 << round) {
            let mut seconds = Vec::new();
            for end in 0..=stretches {
                let frame = left.start + (end * (left.len() - 1) / stretches) as u32;
                let known = timed.get(&frame).copied();
                let Ok(time) = known.map_or_else(|| time_frame(frames, frame, context), Ok) else {
                    return forecast;
                };
                timed.insert(frame, time);
                seconds.push(time / threads);
            }
            forecast = Self::from_seconds(seconds);
            let whole = forecast.mean(0.0, 1.0) * left.len() as f64;
            let is_enough = stretches >= LEAST_STRETCHES.min(left.len() / LEAST_FRAMES);
            // The next round would take as long as all these have.
            let needed = 2.0 * started.elapsed().as_secs_f64();
            if is_enough && needed > BUDGET_SECONDS.max(BUDGET_SHARE * whole) {
                break;
            }
        }
        forecast
    }

    pub fn from_seconds(seconds: Vec<f64>) -> Self {
        Self { seconds }
    }

    /// The seconds for a frame at a place in the run, which goes from 0 to 1.
    pub fn at(&self, place: f64) -> f64 {
        let Some(stretches) = self.seconds.len().checked_sub(1) else { return 0.0 };
        let place = place.clamp(0.0, 1.0) * stretches as f64;
        let [from, to] = [0, 1].map(|end| self.seconds[(place as usize + end).min(stretches)]);
        from + (to - from) * place.fract()
    }

    /// The mean seconds for a frame between two places.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let steps = f64::from(2 * STRETCHES);
        let middles = (0..2 * STRETCHES).map(|step| (f64::from(step) + 0.5) / steps);
        middles.map(|share| self.at(from + (to - from) * share)).sum::<f64>() / steps
    }
}

/// The seconds that one thread would take to sample a frame's escape-time pictures.
fn time_frame(frames: &Frames, frame: u32, context: &Context) -> Result<f64> {
    let picture = frames.unfitted(frame)?.picture;
    let is_resampled = frames
        .scene()
        .animation
        .as_ref()
        .is_some_and(|animation| animation.method == Method::Exponential);
    let before = frames.unfitted(frame.checked_sub(1).unwrap_or(1))?.picture;
    let (mut seconds, mut seen) = (0.0, Vec::new());
    for (escape, before) in escapes(&picture).zip(escapes(&before)) {
        // Layers with one view iterate once.
        if seen.iter().any(|other| EscapeSource::can_share(&[*other, escape])) {
            continue;
        }
        seen.push(escape);
        let [each, each_refined] = time_samples(escape, context)?;
        let (size, antialiasing) = (escape.view.viewport.size, escape.antialiasing);
        let pixels = f64::from(size[0]) * f64::from(size[1]);
        let grid = f64::from(antialiasing.side * antialiasing.side);
        let doublings = escape.view.viewport.height().log2() - before.view.viewport.height().log2();
        if Fit::is_needed(escape) && escape.view.identity() != before.view.identity() {
            seconds += each * FITTING_SAMPLES;
        }
        seconds += if is_resampled {
            each * doublings.abs() * zoom::samples_per_doubling(size, antialiasing.side)
        } else if antialiasing.refine.is_some() {
            pixels * (each + grid * each_refined)
        } else {
            pixels * grid * each
        };
    }
    Ok(seconds)
}

fn escapes(picture: &Picture) -> impl Iterator<Item = &Escape> {
    picture.subjects().filter_map(|(_, subject)| subject.as_escape())
}

/// The mean seconds for a sample of a picture. The second figure counts only the time of the
/// samples near the set, which are about those that adaptive sampling refines.
fn time_samples(escape: &Escape, context: &Context) -> Result<[f64; 2]> {
    let (view, mut channels) = EscapeSource::sampling(&[escape]);
    if escape.antialiasing.refine.is_some() && !channels.contains(&Channel::Distance) {
        channels.push(Channel::Distance);
    }
    let (sampler, size) = (view.sampler(&channels), view.viewport.size.map(f64::from));
    sampler.prepare(context)?;
    let time = |points: &[u32], samples: &mut RawSamples| {
        let place = |axis: usize, cell: u32| (f64::from(cell) + 0.5) * size[axis] / f64::from(GRID);
        let across: Vec<_> = points.iter().map(|point| place(0, point % GRID)).collect();
        let down: Vec<_> = points.iter().map(|point| place(1, point / GRID)).collect();
        let started = Instant::now();
        if !points.is_empty() {
            sampler.sample([&across, &down], samples, context)?;
        }
        Ok(started.elapsed().as_secs_f64() / f64::from(GRID * GRID))
    };
    let (all, mut samples) = (Vec::from_iter(0..GRID * GRID), RawSamples::new(&channels));
    // The quicker of two tries leaves out most interruptions, and the filling of the CPU's caches.
    let each = f64::min(time(&all, &mut RawSamples::new(&channels))?, time(&all, &mut samples)?);
    let found = samples.column(Channel::Count).iter().zip(samples.column(Channel::Distance));
    let near = (0..)
        .zip(found)
        .filter(|(_, (count, distance))| **count >= 0.0 && **distance * size[1] < 2.0);
    let near: Vec<u32> = near.map(|(point, _)| point).collect();
    Ok([each, time(&near, &mut samples)?.min(each)])
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::sample::Shared;
    use crate::scene::Scene;
    use crate::simd::Simd;

    #[test]
    fn a_resampled_zoom_has_work_only_while_it_moves() {
        let scene = Scene::from_toml(
            "fractal.type = 'mandelbrot'\nviewport.center = [0, 1]\n[animation]\nframes = 200\nmethod = 'exponential'\n\
             keyframes = [{ frame = 40, viewport.zoom = 1 }, { frame = 160, viewport.zoom = 99 }]",
        );
        let (shared, cancel) = (Shared::new(Simd::fastest(), None), AtomicBool::new(false));
        let context = Context { shared: &shared, cancel: &cancel, progress: &drop };
        let frames = Frames::new(&scene.unwrap(), &context).unwrap();
        let forecast = Forecast::new(&frames, 0..200, &context);
        assert_eq!(
            [0.0, 0.1, 0.5, 1.0].map(|place| forecast.at(place) > 0.0),
            [false, false, true, false]
        );
    }
}
