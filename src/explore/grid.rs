//! The raw samples of a preview.
//!
//! A grid stands in for its fractal: asked for a point, it gives the nearest sample that it has. So
//! the ordinary code can fit colours to it, measure its histogram and shade it, and none of that
//! iterates.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::anchor::Anchored;
use crate::diagnostic::Result;
use crate::keys::viewport::Viewport;
use crate::sample::{Channel, Context, EscapeTime, RawSamples, Rule, Sampler, View, WAVE, Watcher};
use crate::sync::{lock, on_threads};

/// Samples at the centres of equal cells that cover a view. A clone shares them.
#[derive(Clone)]
pub struct Grid {
    identity: String,
    fractal: Arc<dyn EscapeTime>,
    size: [u32; 2],
    /// Each channel's values, along the rows.
    columns: Arc<Vec<(Channel, Vec<f64>)>>,
}

impl Grid {
    /// Samples a view on all threads.
    pub fn sample(
        view: &View,
        size: [u32; 2],
        channels: &[Channel],
        anchored: &Anchored,
        context: &Context,
    ) -> Result<Self> {
        let ([width, height], threads) = (size.map(|side| side as usize), context.shared.threads);
        let (cells, next) = (width * height, AtomicUsize::new(0));
        let cell = [0, 1].map(|axis| f64::from(view.viewport.size[axis]) / f64::from(size[axis]));
        // Even the smallest grid must spread over the threads.
        let at_once = (cells / (4 * threads)).clamp(128, WAVE);
        let columns = channels.iter().map(|channel| (*channel, vec![0.0; cells]));
        let columns = Mutex::new(columns.collect::<Vec<_>>());
        let work = || -> Result<()> {
            let mut samples = RawSamples::new(channels);
            loop {
                let first = next.fetch_add(at_once, Ordering::Relaxed);
                if first >= cells {
                    return Ok(());
                }
                context.check()?;
                let wave = first..cells.min(first + at_once);
                let points = wave.clone().map(|index| {
                    let [x, y] = [index % width, index / width].map(|number| number as f64 + 0.5);
                    anchored.to_sampler.apply([x * cell[0], y * cell[1]]).into()
                });
                let (across, down): (Vec<f64>, Vec<f64>) = points.collect();
                samples.clear();
                anchored.sampler.sample([&across, &down], &mut samples, context)?;
                for (channel, column) in lock(&columns).iter_mut() {
                    let unit = if *channel == Channel::Distance { anchored.height } else { 1.0 };
                    let pairs = column[wave.clone()].iter_mut().zip(samples.column(*channel));
                    pairs.for_each(|(kept, value)| *kept = value * unit);
                }
            }
        };
        let fault = OnceLock::new();
        on_threads(threads, &|| {
            if let Err(error) = work() {
                fault.get_or_init(|| error);
            }
        });
        fault.into_inner().map_or(Ok(()), Err)?;
        let columns = Arc::new(std::mem::take(&mut *lock(&columns)));
        Ok(Self { identity: view.identity(), fractal: view.fractal.clone(), size, columns })
    }

    /// Whether it has these channels of the view with this identity, at this size.
    pub fn serves(&self, identity: &str, size: [u32; 2], channels: &[Channel]) -> bool {
        self.size == size
            && self.identity == identity
            && channels.iter().all(|channel| self.column(*channel).is_some())
    }

    fn column(&self, channel: Channel) -> Option<&[f64]> {
        self.columns.iter().find(|(known, _)| *known == channel).map(|(_, values)| &values[..])
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let channels: Vec<_> = self.columns.iter().map(|(channel, _)| channel).collect();
        write!(f, "a grid of {:?} with {channels:?} of {}", self.size, self.identity)
    }
}

impl EscapeTime for Grid {
    fn limit(&self) -> u64 {
        self.fractal.limit()
    }

    fn sampler(&self, viewport: &Viewport, _: &[Channel], _: &[Watcher]) -> Box<dyn Sampler> {
        Box::new(Nearest { grid: self.clone(), image: viewport.size })
    }

    fn rule(&self) -> Rule {
        self.fractal.rule()
    }

    fn finest_pixel_for_rule(&self, reach: f64) -> f64 {
        self.fractal.finest_pixel_for_rule(reach)
    }
}

/// Reads a grid as an image of any size.
struct Nearest {
    grid: Grid,
    image: [u32; 2],
}

impl Sampler for Nearest {
    fn prepare(&self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn sample(&self, [across, down]: [&[f64]; 2], to: &mut RawSamples, _: &Context) -> Result<()> {
        let size = self.grid.size;
        let scale = [0, 1].map(|axis| f64::from(size[axis]) / f64::from(self.image[axis]));
        let cell = |axis: usize, at: f64| ((at * scale[axis]) as u32).min(size[axis] - 1);
        let points = across.iter().zip(down);
        let cells: Vec<_> = points.map(|(x, y)| cell(1, *y) * size[0] + cell(0, *x)).collect();
        let first = to.grow(cells.len());
        for (channel, values) in self.grid.columns.iter() {
            to.fill(*channel, first, cells.iter().map(|cell| values[*cell as usize]));
        }
        Ok(())
    }
}
