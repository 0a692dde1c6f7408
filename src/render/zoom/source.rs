//! Draws the strips of one frame from the rings that cross them.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use wide::f32x4;

use super::interior::Cells;
use super::lattice::{Crossing, Directions, RUN};
use super::map::{Map, Ring};
use super::packing::{Unpacking, Words};
use super::splat::{self, Footprints, MARGIN, Placement, Target};
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::keys::coloring::Interior;
use crate::keys::viewport::Viewport;
use crate::sample::{Context, RawSamples};
use crate::shade::Source;
use crate::shade::escape::{Escape, EscapeSource, Measure, Shader};
use crate::simd::{Lanes, Simd, Task};
use crate::sync::{Once, Pool};

/// The runs that are shaded together, which stay in a core's own cache.
const BATCH: usize = 128;
/// A sample's square is this many times the distance between samples. The overlap hides their pattern.
const SPREAD: f64 = 1.5;

pub struct ZoomSource {
    map: Arc<Map>,
    rings: Vec<Placed>,
    /// How many of the rings some thread has begun to sample.
    begun: AtomicUsize,
    /// The first layer, and a shader for each.
    escape: Escape,
    shaders: Vec<Shader>,
    /// If every sample is opaque, a pixel's alpha adds up its weights too.
    is_opaque: bool,
    /// Whether every layer gives the inside of the set one colour.
    has_plain_inside: bool,
    workspaces: Pool<Workspace>,
    /// It gives the counts, which must be those at the very centres of the pixels.
    direct: Once<EscapeSource>,
}

/// A ring as this frame sees it.
struct Placed {
    ring: Arc<Ring>,
    crossing: Crossing,
    placement: Placement,
    /// What turns its distances into heights of this frame.
    distance_scale: f64,
}

/// A run that reaches the strip.
#[derive(Clone, Copy)]
struct Run<'a> {
    placed: &'a Placed,
    words: &'a [Words],
    directions: &'a Directions,
}

/// One thread's working space.
struct Workspace {
    samples: RawSamples,
    footprints: Vec<Footprints>,
    colors: Vec<Rgba>,
    cells: Cells,
    /// A strip with its margins for each layer, and one for the weights if they need their own.
    sums: Vec<f32x4>,
}

impl ZoomSource {
    pub fn new(map: Arc<Map>, layers: &[&Escape]) -> Result<Self> {
        let viewport = &layers[0].view.viewport;
        let (pixel, [cos, sin]) = (viewport.spacing[1].log2(), viewport.turn);
        let (turn, down) = (libm::atan2(sin, cos) / TAU, if viewport.flip { 1.0 } else { -1.0 });
        let place = |ring: Arc<Ring>| {
            let level = &map.levels[ring.level];
            let radius = level.radius(ring.number, pixel);
            let matrix = [[cos, sin], [-sin * down, cos * down]];
            Placed {
                crossing: level.crossing(radius, f64::from(viewport.size[0]) / 2.0, turn),
                placement: Placement {
                    matrix: matrix.map(|row| row.map(|part| (part * radius) as f32)),
                    sharpness: (1.0 / (level.spacing(radius) * SPREAD).min(1.0)) as f32,
                    weight: level.weight(radius) as f32,
                },
                distance_scale: (ring.unit_of_distance() / viewport.height()).to_f64(),
                ring,
            }
        };
        let shader = |layer: &&Escape| match &layer.coloring.measure {
            Measure::Histogram { quantiles: Some(quantiles) } => {
                Shader::new(layer, quantiles.clone())
            }
            _ => Shader::new(layer, Vec::new()),
        };
        let is_plain = |layer: &&Escape| {
            layer.coloring.interior == Interior::Solid && layer.coloring.formula.is_none()
        };
        Ok(Self {
            rings: map.rings(pixel).into_iter().map(place).collect(),
            map,
            begun: AtomicUsize::new(0),
            escape: layers[0].clone(),
            shaders: layers.iter().map(shader).collect::<Result<_>>()?,
            is_opaque: layers[0].coloring.is_opaque(),
            has_plain_inside: layers.iter().all(is_plain),
            workspaces: Pool::default(),
            direct: Once::default(),
        })
    }

    /// Samples the rings that no earlier frame has. All the threads that draw this frame share that.
    fn sample_new_rings(&self, context: &Context) -> Result<()> {
        while let Some(placed) = self.rings.get(self.begun.fetch_add(1, Ordering::Relaxed)) {
            self.map.samples(&placed.ring, context)?;
        }
        Ok(())
    }

    /// The runs that can change a pixel of these rows.
    fn runs(
        &self,
        rows: &Range<u32>,
        target: &Target,
        cells: &mut Cells,
        context: &Context,
    ) -> Result<Vec<Run<'_>>> {
        let Viewport { size, flip, .. } = *self.viewport();
        let [top, bottom] =
            [rows.start, rows.end].map(|row| f64::from(row) - f64::from(size[1]) / 2.0);
        let ys = if flip { [top, bottom] } else { [-bottom, -top] };
        let (mut runs, mut inside, length) = (Vec::new(), Vec::new(), self.map.packing.length);
        cells.reset(target);
        for placed in self.rings.iter().filter(|placed| placed.crossing.meets(ys)) {
            let directions = &self.map.levels[placed.ring.level].directions;
            let samples = self.map.samples(&placed.ring, context)?;
            for arc in placed.crossing.arcs(ys).into_iter().filter(|arc| !arc.is_empty()) {
                let mut number = arc.start.rem_euclid(directions.len() as i64) as usize;
                for _ in arc {
                    let words = &samples.words[number * length..][..length];
                    let run = Run { placed, words, directions: &directions[number] };
                    let [cos, sin] = [0, 1].map(|part| run.directions[part][RUN / 2]);
                    let cell = cells.at(placed.placement.place(cos, sin, target));
                    if self.has_plain_inside && samples.is_inside[number] {
                        inside.push((run, cell));
                    } else {
                        cells.mark(cell);
                        runs.push(run);
                    }
                    number = if number + 1 == directions.len() { 0 } else { number + 1 };
                }
            }
        }
        let shown = inside.into_iter().filter(|(_, cell)| cells.is_near_escapes(*cell));
        runs.extend(shown.map(|(run, _)| run));
        Ok(runs)
    }

    fn planes(&self) -> usize {
        self.shaders.len() + usize::from(!self.is_opaque)
    }

    /// Turns the sums into each layer's pixels.
    fn divide(&self, sums: &[f32x4], [stride, rows]: [usize; 2], pixels: &mut [Rgba]) {
        let (length, width) = (stride * rows, stride - 2 * MARGIN);
        let weights = &sums[if self.is_opaque { 0 } else { self.shaders.len() * length }..];
        let layers = pixels.chunks_mut((rows - 2 * MARGIN) * width).zip(sums.chunks(length));
        for ((pixels, sums), shader) in layers.zip(&self.shaders) {
            for (row, pixels) in pixels.chunks_mut(width).enumerate() {
                let first = (row + MARGIN) * stride + MARGIN;
                let sums = sums[first..].iter().zip(&weights[first..]);
                for (pixel, (sum, weight)) in pixels.iter_mut().zip(sums) {
                    // Only a pixel deep inside the set is left without samples.
                    *pixel = match weight.to_array()[3] {
                        0.0 => shader.coloring.inside,
                        weight => Rgba((*sum / f32x4::splat(weight)).to_array()),
                    };
                }
            }
        }
    }
}

/// Shades runs for each layer, and adds them to the sums. It is plain code, which the compiler
/// vectorises with the back end's instructions.
struct Gather<'a> {
    source: &'a ZoomSource,
    runs: &'a [Run<'a>],
    target: Target,
    space: &'a mut Workspace,
    simd: Simd,
}

impl Task for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { source, runs, target, space, simd } = self;
        let Workspace { samples, footprints, colors, sums, .. } = space;
        let (limit, mut stored) = (source.escape.view.fractal.limit() as f64, Vec::new());
        for batch in runs.chunks(BATCH) {
            stored.clear();
            stored.extend(batch.iter().map(|run| Unpacking {
                words: run.words,
                distance_scale: run.placed.distance_scale,
            }));
            source.map.packing.unpack(&stored, limit, samples);
            for (footprints, run) in footprints.iter_mut().zip(batch) {
                *footprints = Footprints::new(run.directions, &run.placed.placement, &target);
            }
            let colors = &mut colors[..samples.len()];
            for (plane, sums) in sums.chunks_mut(target.size[0] * target.size[1]).enumerate() {
                match source.shaders.get(plane) {
                    Some(shader) => shader.shade(samples, colors, simd),
                    None => colors.fill(Rgba([1.0; 4])),
                }
                splat::splat(footprints, colors, sums, target.size[0]);
            }
        }
    }
}

impl Source for ZoomSource {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        self.sample_new_rings(context)?;
        let ([width, height], simd) = (self.viewport().size, context.shared.simd);
        let center = [f64::from(width) / 2.0, f64::from(height) / 2.0 - f64::from(rows.start)];
        let target = Target {
            size: [width as usize, rows.len()].map(|pixels| pixels + 2 * MARGIN),
            center: center.map(|at| (at + MARGIN as f64 - 0.5) as f32),
        };
        let new = || Workspace {
            samples: RawSamples::new(&self.map.channels),
            footprints: vec![Footprints::default(); BATCH],
            colors: vec![Rgba::TRANSPARENT; BATCH * RUN],
            cells: Cells::default(),
            sums: Vec::new(),
        };
        self.workspaces.lend(new, |space| {
            let runs = self.runs(&rows, &target, &mut space.cells, context)?;
            space.sums.clear();
            space.sums.resize(target.size[0] * target.size[1] * self.planes(), f32x4::ZERO);
            simd.run(Gather { source: self, runs: &runs, target, space, simd });
            self.divide(&space.sums, target.size, pixels);
            Ok(())
        })
    }

    fn viewport(&self) -> &Viewport {
        &self.escape.view.viewport
    }

    fn counts(&self, rows: Range<u32>, context: &Context) -> Result<Option<Vec<i64>>> {
        self.direct
            .get_or_try(|| EscapeSource::new(&[&self.escape], context))?
            .counts(rows, context)
    }
}
