//! Takes a flame's cells through every stage to its pixels, one block of pixels at a time.
//!
//! A block reads the cells round it too. Each of its sums is made in the order of the cells, so a
//! pixel does not depend on where the blocks are cut.

use std::ops::Range;

use super::FlameTone;
use super::estimator::{GROUP, Kernels, Spread};
use super::gamma::Background;
use super::palette::{FULL_COLOR, POINT_WEIGHT};
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::simd::{Lanes, Simd, Task, elementary};

/// About how many cells a block has along each side, at most.
const BLOCK: u32 = 512;
/// With this factor, a brightness means the same as in flam3.
const GAIN: f64 = 268.0 / 256.0;

/// Fills a list with the four sums of each cell along a row, from a column and a row on.
type Read<'a> = &'a dyn Fn([u32; 2], &mut [f64]);

/// What turns a cell's weight into a density.
pub struct Exposure {
    /// All the points, whether they fell in view or not.
    pub points: f64,
    /// The weight of one whole point.
    pub unit: u32,
    /// A cell's area in the plane.
    pub cell_area: f64,
}

/// A [`FlameTone`] that is ready for the cells of one picture.
pub struct Developer {
    tone: FlameTone,
    kernels: Option<Kernels>,
    background: Background,
    /// What a cell's weight is divided by to give its points, and multiplied by to give the share
    /// of all the points that a unit of area has there.
    point_weight: f64,
    density_rate: f64,
}

/// One thread's working space.
#[derive(Default)]
pub struct Scratch {
    sums: Vec<f64>,
    scales: Vec<f64>,
    cells: Vec<[f32; 4]>,
    points: Vec<f32>,
    windows: [Vec<f32>; 2],
    light: Vec<[f32; 4]>,
    line: Vec<[f32; 4]>,
    filtered: Vec<[f32; 4]>,
}

/// Some cells of the grid.
#[derive(Clone, Copy)]
struct Region {
    corner: [u32; 2],
    size: [usize; 2],
}

impl Region {
    fn widened(self, by: usize) -> Self {
        let (corner, size) =
            (self.corner.map(|start| start - by as u32), self.size.map(|side| side + 2 * by));
        Self { corner, size }
    }
}

impl Developer {
    pub fn new(tone: &FlameTone, exposure: Exposure) -> Self {
        let point_weight = f64::from(POINT_WEIGHT * exposure.unit);
        Self {
            tone: tone.clone(),
            kernels: tone.estimator.map(Kernels::new),
            background: Background::new(tone.background),
            point_weight,
            density_rate: 1.0 / (point_weight * exposure.points * exposure.cell_area),
        }
    }

    /// Draws some rows of an image of this width to the start of `pixels`.
    pub fn draw(
        &self,
        read: Read,
        (rows, width): (Range<u32>, u32),
        pixels: &mut [Rgba],
        scratch: &mut Scratch,
        context: &Context,
    ) -> Result<()> {
        let (side, taps) = (self.tone.supersample, self.tone.filter.taps.len() as u32);
        let (step, simd) = (BLOCK / side, context.shared.simd);
        // The cell of the first pixel's first tap.
        let origin = (2 * self.tone.margin() + side - taps) / 2;
        for top in rows.clone().step_by(step as usize) {
            for left in (0..width).step_by(step as usize) {
                context.check()?;
                let size = [step.min(width - left), step.min(rows.end - top)];
                let region = Region {
                    corner: [left, top].map(|pixel| origin + pixel * side),
                    size: size.map(|pixels| ((pixels - 1) * side + taps) as usize),
                };
                let [first, stride] = self.illuminate(read, region, scratch, simd);
                for row in 0..size[1] {
                    self.filter(first + (row * side) as usize * stride, stride, region, scratch);
                    let start = (top - rows.start + row) as usize * width as usize + left as usize;
                    let (Scratch { filtered, scales, .. }, pixels) =
                        (&mut *scratch, &mut pixels[start..]);
                    self.tone.gamma.apply(filtered, &self.background, pixels, scales, simd);
                }
            }
        }
        Ok(())
    }

    /// Reads a region into the scratch's `cells`, scaled to the logarithm, and `points`.
    fn scale(&self, read: Read, region: Region, scratch: &mut Scratch, simd: Simd) {
        let Scratch { sums, scales, cells, points, .. } = scratch;
        let ([left, top], [width, height]) = (region.corner, region.size);
        sums.resize(4 * width, 0.0);
        scales.resize(width.next_multiple_of(8), 0.0);
        cells.resize(width * height, [0.0; 4]);
        points.resize(width * height, 0.0);
        for ((row, cells), points) in
            (top..).zip(cells.chunks_mut(width)).zip(points.chunks_mut(width))
        {
            read([left, row], sums);
            simd.run(Scale { developer: self, sums: sums.as_chunks().0, scales, cells, points });
        }
    }

    /// Fills the scratch's `light` with a region, after density estimation. Gives the place of the
    /// region's first cell there, and the step from one row to the next.
    fn illuminate(
        &self,
        read: Read,
        region: Region,
        scratch: &mut Scratch,
        simd: Simd,
    ) -> [usize; 2] {
        let Some((kernels, estimator)) = self.kernels.as_ref().zip(self.tone.estimator) else {
            self.scale(read, region, scratch, simd);
            std::mem::swap(&mut scratch.cells, &mut scratch.light);
            return [0, region.size[0]];
        };
        let (reach, window) = (estimator.reach() as usize, estimator.window() as usize);
        let (sources, counted) = (region.widened(reach), region.widened(reach + window));
        self.scale(read, counted, scratch, simd);

        let Scratch { cells, points, windows: [columns, windows], light, .. } = scratch;
        let (stride, width) = (sources.size[0] + 2 * reach + GROUP, counted.size[0]);
        light.clear();
        light.resize(stride * region.size[1], [0.0; 4]);
        for row in 0..sources.size[1] {
            add_up(points[row * width..].chunks(width).take(2 * window + 1), width, columns);
            add_up(columns.windows(sources.size[0]), sources.size[0], windows);
            let cells = &cells[(row + window) * width + window..];
            let row = row as isize - reach as isize;
            simd.run(Spread { kernels, cells, points: windows, light, stride, column: reach, row });
        }
        [2 * reach, stride]
    }

    /// Gathers one row of pixels into the scratch's `filtered`, from its `light`.
    fn filter(&self, first: usize, stride: usize, region: Region, scratch: &mut Scratch) {
        let (Scratch { light, line, filtered, .. }, taps) = (scratch, &self.tone.filter.taps);
        line.clear();
        line.resize(region.size[0], [0.0; 4]);
        for (tap, cells) in taps.iter().zip(light[first..].chunks(stride)) {
            for (sum, part) in line.as_flattened_mut().iter_mut().zip(cells.as_flattened()) {
                *sum += tap * part;
            }
        }
        let gather = |cells: &[[f32; 4]]| {
            let weighted = cells.iter().zip(taps).map(|(cell, tap)| Rgba(*cell) * *tap);
            weighted.fold(Rgba::TRANSPARENT, |sum, cell| sum + cell).0
        };
        filtered.clear();
        filtered
            .extend(line.windows(taps.len()).step_by(self.tone.supersample as usize).map(gather));
    }
}

/// Replaces `totals` with the sum of some lists of this length.
fn add_up<'a>(lists: impl Iterator<Item = &'a [f32]>, length: usize, totals: &mut Vec<f32>) {
    totals.clear();
    totals.resize(length, 0.0);
    for list in lists {
        totals.iter_mut().zip(list).for_each(|(total, value)| *total += value);
    }
}

/// Turns one row's sums into each cell's mean colour times its level, and its level: the logarithm
/// of its density.
struct Scale<'a> {
    developer: &'a Developer,
    sums: &'a [[f64; 4]],
    /// Working space of whole vectors.
    scales: &'a mut [f64],
    cells: &'a mut [[f32; 4]],
    points: &'a mut [f32],
}

impl Task for Scale<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { developer, sums, scales, cells, points } = self;
        for ((scale, points), sums) in scales.iter_mut().zip(points).zip(sums) {
            (*scale, *points) = (sums[3], sums[3] as f32 / developer.point_weight as f32);
        }
        let (one, gain) = (L::splat(1.0), L::splat(developer.tone.brightness * GAIN));
        for scales in scales.chunks_exact_mut(L::WIDTH) {
            let weight = L::load(scales);
            if L::bits(L::splat(0.0).lt(weight)) != 0 {
                let level = gain * elementary::log(one + weight * L::splat(developer.density_rate));
                (level / weight.greater(one)).store(scales);
            }
        }
        const UNITS: [f64; 4] = [1.0 / FULL_COLOR, 1.0 / FULL_COLOR, 1.0 / FULL_COLOR, 1.0];
        for ((cell, sums), scale) in cells.iter_mut().zip(sums).zip(scales) {
            for channel in 0..4 {
                cell[channel] = (sums[channel] * UNITS[channel] * *scale) as f32;
            }
        }
    }
}
