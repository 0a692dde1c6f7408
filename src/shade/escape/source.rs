//! Draws escape-time layers: samples each pixel once for all of them, and averages their colours.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::formula::MOST_VARIABLES;
use super::shader::Shader;
use super::{Antialiasing, Escape, Measure, histogram, refine};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::coloring::Interior;
use crate::keys::output::Refine;
use crate::keys::viewport::Viewport;
use crate::sample::{Block, Channel, Context, PixelSampler, Statistic, Symmetry, View};
use crate::shade::Source;
use crate::sync::Pool;

/// The most samples in a block of supersampled pixels, which bounds a thread's memory.
const BLOCK_SAMPLES: u32 = 1 << 17;

pub struct EscapeSource {
    view: View,
    antialiasing: Antialiasing,
    sampler: PixelSampler,
    /// One for each layer.
    shaders: Vec<Shader>,
    workspaces: Pool<Workspace>,
    any_escaped: AtomicBool,
}

/// One thread's working space.
struct Workspace {
    block: Block,
    colors: Vec<Rgba>,
}

impl EscapeSource {
    /// Whether one source can draw all these layers, and so iterate once for them.
    pub fn can_share(layers: &[&Escape]) -> bool {
        let is_statistic = |channel: &&Channel| matches!(channel, Channel::Statistic(_));
        let sampling = |layer: &Escape| (layer.view.identity(), layer.antialiasing);
        let is_variable = |channel: &&Channel| matches!(channel, Channel::Variable { part: 0, .. });
        let channels = channels(layers);
        channels.iter().filter(is_statistic).count() <= Statistic::MOST
            && channels.iter().filter(is_variable).count() <= MOST_VARIABLES
            && layers.iter().all(|layer| sampling(layer) == sampling(layers[0]))
    }

    /// The view and the channels that serve all these layers.
    pub fn sampling(layers: &[&Escape]) -> (View, Vec<Channel>) {
        let mut view = layers[0].view.clone();
        for watcher in layers.iter().flat_map(|layer| &layer.view.watchers) {
            if !view.watchers.contains(watcher) {
                view.watchers.push(watcher.clone());
            }
        }
        (view, channels(layers))
    }

    /// There must be at least one layer, and they must be able to [share](Self::can_share).
    pub fn new(layers: &[&Escape], context: &Context) -> Result<Self> {
        let ((view, channels), antialiasing) = (Self::sampling(layers), &layers[0].antialiasing);
        let sampler = PixelSampler::new(&view, channels, context)?;
        let shader = |layer: &&Escape| {
            let quantiles = match &layer.coloring.measure {
                Measure::Histogram { quantiles: Some(quantiles) } => quantiles.clone(),
                Measure::Histogram { .. } => {
                    histogram::quantiles(histogram::counts(&sampler, context)?)
                }
                _ => Vec::new(),
            };
            Shader::new(layer, quantiles)
        };
        Ok(Self {
            view,
            antialiasing: *antialiasing,
            shaders: layers.iter().map(shader).collect::<Result<_>>()?,
            sampler,
            workspaces: Pool::default(),
            any_escaped: false.into(),
        })
    }

    fn width(&self) -> u32 {
        self.view.viewport.size[0]
    }

    fn with_workspace<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        self.workspaces.lend(|| Workspace { block: self.sampler.block(), colors: Vec::new() }, work)
    }

    /// Samples the centre of each pixel in these rows, in order.
    fn sample_centers(
        &self,
        rows: &Range<u32>,
        block: &mut Block,
        context: &Context,
    ) -> Result<()> {
        let all = 0..rows.len() as u32 * self.width();
        self.sampler.fill(block, 1, (rows.start, all.clone()), &[all], context)?;
        self.note_escapes(block);
        Ok(())
    }

    fn note_escapes(&self, block: &Block) {
        if !self.any_escaped.load(Ordering::Relaxed)
            && block.samples.column(Channel::Count).iter().any(|count| *count >= 0.0)
        {
            self.any_escaped.store(true, Ordering::Relaxed);
        }
    }

    /// Gives each pixel the colour of its centre. For each layer, it marks those that need more.
    fn draw_centers(
        &self,
        refine: Refine,
        rows: &Range<u32>,
        pixels: &mut [Rgba],
        Workspace { block, colors }: &mut Workspace,
        context: &Context,
    ) -> Result<Vec<Vec<bool>>> {
        // The rows just outside the strip are sampled too, so its edges make no difference.
        let (height, width) = (self.view.viewport.size[1], self.width() as usize);
        let around = rows.start.saturating_sub(1)..(rows.end + 1).min(height);
        self.sample_centers(&around, block, context)?;
        let first = (rows.start - around.start) as usize * width;
        let own = first..first + rows.len() * width;
        let layers = self.shaders.iter().zip(pixels.chunks_mut(own.len()));
        let marks = layers.map(|(shader, pixels)| {
            let colors = shaded(shader, block, colors, context);
            pixels.copy_from_slice(&colors[own.clone()]);
            let marks = match refine {
                Refine::Colors => refine::by_colors(colors, width),
                Refine::Detail => {
                    let (coloring, centers) = (&shader.coloring, &block.samples);
                    let pixel = 1.0 / f64::from(height);
                    let mut marks = refine::by_detail(coloring, centers, width, pixel);
                    refine::by_formula(coloring, centers, width, &mut marks, context.shared.simd);
                    marks
                }
            };
            marks[own.clone()].to_vec()
        });
        Ok(marks.collect())
    }

    /// Gives each marked pixel of each layer the mean colour of a grid of samples.
    fn supersample(
        &self,
        top: u32,
        marks: &[Vec<bool>],
        pixels: &mut [Rgba],
        Workspace { block, colors }: &mut Workspace,
        context: &Context,
    ) -> Result<()> {
        let (Antialiasing { side, refine }, length) = (self.antialiasing, marks[0].len());
        // A grid with an even side has no sample at the centre, so that one is worth counting too.
        let counts_center = refine == Some(Refine::Detail) && side.is_multiple_of(2);
        let (grid, at_once) = (side * side, (BLOCK_SAMPLES / (side * side)) as usize);
        let weight = 1.0 / (grid + u32::from(counts_center)) as f32;
        for start in (0..length).step_by(at_once) {
            let within = start..length.min(start + at_once);
            let is_wanted = |pixel: usize| marks.iter().any(|marks| marks[pixel]);
            let wanted =
                Block::runs_where(&within.clone().map(is_wanted).collect::<Vec<_>>(), start as u32);
            if wanted.is_empty() {
                continue;
            }
            self.sampler.fill(
                block,
                side,
                (top, start as u32..within.end as u32),
                &wanted,
                context,
            )?;
            self.note_escapes(block);
            for ((shader, marks), pixels) in
                self.shaders.iter().zip(marks).zip(pixels.chunks_mut(length))
            {
                let grids = shaded(shader, block, colors, context).chunks(grid as usize);
                let sampled = block.runs.iter().cloned().flatten().map(|pixel| pixel as usize);
                for (pixel, colors) in sampled.zip(grids).filter(|(pixel, _)| marks[*pixel]) {
                    let center =
                        if counts_center { pixels[pixel] * weight } else { Rgba::TRANSPARENT };
                    pixels[pixel] = match colors {
                        // In this order, a mirror image of the samples has the same sum.
                        &[a, b, c, d] if counts_center => center + ((a + d) + (b + c)) * weight,
                        _ => colors.iter().fold(center, |sum, color| sum + *color * weight),
                    };
                }
            }
        }
        Ok(())
    }
}

/// Every channel that any of the layers needs, once.
fn channels(layers: &[&Escape]) -> Vec<Channel> {
    let mut all = Vec::new();
    for channel in layers.iter().flat_map(|layer| layer.coloring.channels()) {
        if !all.contains(&channel) {
            all.push(channel);
        }
    }
    all
}

/// The colour of each sample in a block.
fn shaded<'a>(
    shader: &Shader,
    block: &Block,
    room: &'a mut Vec<Rgba>,
    context: &Context,
) -> &'a mut [Rgba] {
    room.resize(room.len().max(block.samples.len()), Rgba::TRANSPARENT);
    let colors = &mut room[..block.samples.len()];
    shader.shade(&block.samples, colors, context.shared.simd);
    colors
}

impl Source for EscapeSource {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        let length = rows.len() * self.width() as usize;
        self.with_workspace(|space| {
            let marks = match self.antialiasing {
                Antialiasing { side: 1, .. } => {
                    self.sample_centers(&rows, &mut space.block, context)?;
                    for (shader, pixels) in self.shaders.iter().zip(pixels.chunks_mut(length)) {
                        shader.shade(&space.block.samples, pixels, context.shared.simd);
                    }
                    return Ok(());
                }
                Antialiasing { refine: None, .. } => vec![vec![true; length]; self.shaders.len()],
                Antialiasing { refine: Some(refine), .. } => {
                    self.draw_centers(refine, &rows, pixels, space, context)?
                }
            };
            self.supersample(rows.start, &marks, pixels, space, context)
        })
    }

    fn viewport(&self) -> &Viewport {
        &self.view.viewport
    }

    fn symmetry(&self) -> Option<Symmetry> {
        // The other grids are summed in an order that rounds differently when it is mirrored.
        let Antialiasing { side, refine } = self.antialiasing;
        let is_kept = (side == 1 || (side, refine) == (2, Some(Refine::Detail)))
            && self.shaders.iter().all(|shader| shader.coloring.ignores_direction());
        self.view.fractal.symmetry(&self.view.viewport).filter(|_| is_kept)
    }

    fn counts(&self, rows: Range<u32>, context: &Context) -> Result<Option<Vec<i64>>> {
        self.with_workspace(|Workspace { block, .. }| {
            self.sample_centers(&rows, block, context)?;
            Ok(Some(
                block.samples.column(Channel::Count).iter().map(|count| *count as i64).collect(),
            ))
        })
    }

    fn warning(&self) -> Option<Diagnostic> {
        let (limit, advice) = (self.view.fractal.limit(), self.view.fractal.advice());
        let warning = Diagnostic::new(format!(
            "the whole picture is inside the set after {limit} iterations"
        ))
        .with_hint(format!("try more iterations, such as {}, or {advice}", limit * 10))
        .about("fractal.iterations");
        let draws_inside = |shader: &Shader| shader.coloring.interior == Interior::Formula;
        let is_blank =
            !self.any_escaped.load(Ordering::Relaxed) && !self.shaders.iter().any(draws_inside);
        is_blank.then_some(warning)
    }
}
