//! Escape-time fractals: which points of each pixel are sampled, and how they are averaged.

mod batch;
mod deep;
mod direct;
mod formula;
pub mod histogram;
mod sampler;
mod shade;
mod tracker;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

pub use self::deep::OrbitCache;
use self::sampler::{Sampler, Setup};
use super::{Context, Source};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::scene::escape::{Escape, Measure};
use crate::scene::viewport::Viewport;
use crate::sync::lock;

/// How far apart two neighbours are in any channel, on a scale near that of sRGB, before adaptive
/// sampling refines both.
const ROUGH: f32 = 0.02;

pub struct EscapeSource {
    scene: Escape,
    setup: Setup,
    /// Working spaces that no thread is using.
    idle: Mutex<Vec<Sampler>>,
    rows_inside: AtomicU32,
}

impl EscapeSource {
    pub fn new(scene: &Escape, context: &Context) -> Result<Self> {
        let mut setup = Setup::new(scene, context)?;
        setup.shader.quantiles = match &scene.coloring.measure {
            Measure::Histogram { quantiles: Some(quantiles) } => quantiles.clone(),
            Measure::Histogram { .. } => {
                histogram::quantiles(histogram::survey_with(&setup, scene, context)?)
            }
            _ => Vec::new(),
        };
        Ok(Self {
            scene: scene.clone(),
            setup,
            idle: Mutex::default(),
            rows_inside: AtomicU32::new(0),
        })
    }

    fn sample(
        &self,
        points: impl Iterator<Item = [f64; 2]>,
        context: &Context,
        take: impl FnMut(sampler::Sampled),
    ) -> Result<()> {
        let idle = lock(&self.idle).pop();
        let mut sampler = idle.unwrap_or_else(|| Sampler::new(&self.setup));
        sampler.sample(&self.setup, points, context, take)?;
        lock(&self.idle).push(sampler);
        Ok(())
    }

    fn width(&self) -> u32 {
        self.scene.viewport.size[0]
    }

    fn pixels(&self, rows: Range<u32>) -> impl Iterator<Item = [u32; 2]> + Clone + use<> {
        let width = self.width();
        rows.flat_map(move |row| (0..width).map(move |column| [column, row]))
    }

    /// Averages a `side` x `side` grid in each pixel, and says whether any sample escaped.
    fn average<'a>(
        &self,
        side: u32,
        pixels: impl Iterator<Item = [u32; 2]>,
        mut colors: impl Iterator<Item = &'a mut Rgba>,
        context: &Context,
    ) -> Result<bool> {
        let mut any_escaped = false;
        if side == 1 {
            self.sample(pixels.map(center), context, |batch| {
                any_escaped = any_escaped || batch.counts.iter().any(|count| *count >= 0.0);
                batch.colors.iter().zip(&mut colors).for_each(|(from, to)| *to = *from);
            })?;
            return Ok(any_escaped);
        }
        let place = |index: u32| (f64::from(index) + 0.5) / f64::from(side);
        let grid: Vec<_> =
            (0..side * side).map(|index| [place(index % side), place(index / side)]).collect();
        let points = pixels.flat_map(|[column, row]| {
            grid.iter().map(move |[x, y]| [f64::from(column) + x, f64::from(row) + y])
        });
        let (mut sum, mut summed) = (Rgba::TRANSPARENT, 0);
        self.sample(points, context, |batch| {
            any_escaped = any_escaped || batch.counts.iter().any(|count| *count >= 0.0);
            for color in batch.colors {
                (sum, summed) = (sum + *color, summed + 1);
                if summed == grid.len() {
                    colors
                        .next()
                        .into_iter()
                        .for_each(|color| *color = sum * (1.0 / summed as f32));
                    (sum, summed) = (Rgba::TRANSPARENT, 0);
                }
            }
        })?;
        Ok(any_escaped)
    }

    /// Samples each pixel's centre, and then supersamples those that differ from a neighbour.
    fn adapt(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<bool> {
        // The rows just outside the strip are sampled too, so its edges make no difference.
        let around = rows.start.saturating_sub(1)..(rows.end + 1).min(self.scene.viewport.size[1]);
        let width = self.width() as usize;
        let mut centers = vec![Rgba::TRANSPARENT; around.len() * width];
        let escaped = self.average(1, self.pixels(around.clone()), centers.iter_mut(), context)?;
        let first = (rows.start - around.start) as usize * width;
        pixels.copy_from_slice(&centers[first..][..pixels.len()]);

        centers.iter_mut().for_each(|color| color.0 = color.0.map(f32::sqrt));
        let mut rough = vec![false; centers.len()];
        for (index, color) in centers.iter().enumerate() {
            let (has_left, has_right) = (index % width > 0, index % width + 1 < width);
            let neighbours =
                [(1, has_right), (width - 1, has_left), (width, true), (width + 1, has_right)];
            for (step, _) in neighbours.into_iter().filter(|(_, exists)| *exists) {
                let differs = |other: &Rgba| {
                    (0..4).fold(false, |any, i| any | ((other.0[i] - color.0[i]).abs() > ROUGH))
                };
                if centers.get(index + step).is_some_and(differs) {
                    (rough[index], rough[index + step]) = (true, true);
                }
            }
        }
        let rough = &rough[first..];
        let places =
            self.pixels(rows).zip(rough).filter_map(|(place, rough)| rough.then_some(place));
        let colors =
            pixels.iter_mut().zip(rough).filter_map(|(color, rough)| rough.then_some(color));
        Ok(self.average(self.scene.supersample, places, colors, context)? | escaped)
    }
}

fn center([column, row]: [u32; 2]) -> [f64; 2] {
    [f64::from(column) + 0.5, f64::from(row) + 0.5]
}

impl Source for EscapeSource {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        let side = self.scene.supersample;
        let any_escaped = match self.scene.adaptive && side > 1 {
            true => self.adapt(rows.clone(), pixels, context)?,
            false => self.average(side, self.pixels(rows.clone()), pixels.iter_mut(), context)?,
        };
        if !any_escaped {
            self.rows_inside.fetch_add(rows.end - rows.start, Ordering::Relaxed);
        }
        Ok(())
    }

    fn viewport(&self) -> &Viewport {
        &self.scene.viewport
    }

    fn counts(&self, rows: Range<u32>, context: &Context) -> Result<Option<Vec<i64>>> {
        let mut counts = Vec::new();
        self.sample(self.pixels(rows).map(center), context, |batch| {
            counts.extend(batch.counts.iter().map(|count| *count as i64));
        })?;
        Ok(Some(counts))
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let limit = self.scene.iteration.limit;
        let is_blank = self.rows_inside.load(Ordering::Relaxed) == self.scene.viewport.size[1];
        let warning = Diagnostic::new(format!(
            "the whole picture is inside the set after {limit} iterations"
        ))
        .with_hint(format!("try more iterations, such as {}, or move the viewport", limit * 10))
        .about("fractal.iterations");
        Vec::from_iter(is_blank.then_some(warning))
    }
}
