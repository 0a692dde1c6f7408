//! Spreads samples over the pixels of a strip.
//!
//! A sample stands for a small square of the picture, and gives each of the four pixels round it
//! the part that overlaps that pixel. A pixel is then the mean of all that lies in it, as with
//! supersampling, and it changes smoothly as the samples glide outwards from frame to frame.

use wide::f32x4;

use super::lattice::{Directions, RUN};
use crate::color::Rgba;

/// The pixels round a strip that take what spills over its edges.
pub const MARGIN: usize = 2;

/// Where the samples of one ring land in a frame.
#[derive(Clone, Copy)]
pub struct Placement {
    /// The matrix from a column's direction to its offset in pixels, by rows.
    pub matrix: [[f32; 2]; 2],
    /// 1 over the side of a sample's square, which is at most a pixel.
    pub sharpness: f32,
    pub weight: f32,
}

/// A strip with its margins.
#[derive(Clone, Copy)]
pub struct Target {
    /// Its columns and rows.
    pub size: [usize; 2],
    /// The rings' centre, from the middle of the first pixel of the margin.
    pub center: [f32; 2],
}

impl Placement {
    /// The place in the target of the sample that lies in this direction.
    #[inline(always)]
    pub fn place(&self, cos: f32, sin: f32, target: &Target) -> [f32; 2] {
        let [across, down] = self.matrix;
        [
            target.center[0] + across[0] * cos + across[1] * sin,
            target.center[1] + down[0] * cos + down[1] * sin,
        ]
    }
}

/// For each sample of a run, the first of its four pixels, and its weight in each of them.
#[derive(Clone, Copy, Default)]
pub struct Footprints {
    pixels: [u32; RUN],
    weights: [[f32; RUN]; 4],
}

impl Footprints {
    #[inline(always)]
    pub fn new([cosines, sines]: &Directions, placement: &Placement, target: &Target) -> Self {
        let (Placement { sharpness, weight, .. }, mut new) = (*placement, Self::default());
        let last = [target.size[0] as f32 - 1.75, target.size[1] as f32 - 1.75];
        for lane in 0..RUN {
            // A run may stick out of the strip. Its outer samples then land in the margin.
            let [x, y] = placement.place(cosines[lane], sines[lane], target);
            let (column, right) = split(clamp(x, 0.25, last[0]), sharpness);
            let (row, below) = split(clamp(y, 0.25, last[1]), sharpness);
            new.pixels[lane] = row.wrapping_mul(target.size[0] as u32).wrapping_add(column);
            let (lower, upper) = (weight * below, weight * (1.0 - below));
            (new.weights[0][lane], new.weights[1][lane]) = (upper * (1.0 - right), upper * right);
            (new.weights[2][lane], new.weights[3][lane]) = (lower * (1.0 - right), lower * right);
        }
        new
    }
}

/// Adds the colour of each sample of some runs to the sums of its pixels.
#[inline(always)]
pub fn splat(runs: &[Footprints], colors: &[Rgba], sums: &mut [f32x4], stride: usize) {
    // Neighbours in a run share pixels, so one would wait for the other's sums. Going across the
    // runs keeps them apart.
    for lane in 0..RUN {
        for (run, colors) in runs.iter().zip(colors.as_chunks::<RUN>().0) {
            let (color, [a, b, c, d]) = (f32x4::from_array(colors[lane].0), &run.weights);
            let sums = &mut sums[run.pixels[lane] as usize..][..stride + 2];
            sums[0] += color * f32x4::splat(a[lane]);
            sums[1] += color * f32x4::splat(b[lane]);
            sums[stride] += color * f32x4::splat(c[lane]);
            sums[stride + 1] += color * f32x4::splat(d[lane]);
        }
    }
}

/// The pixel before a place along one axis, and the share of a sample there that lies in the next.
#[inline(always)]
fn split(place: f32, sharpness: f32) -> (u32, f32) {
    // Adding a number this large rounds to a whole one. Unlike a cast, it vectorises.
    const ROUND: f32 = 12_582_912.0;
    let rounded = (place - 0.5) + ROUND;
    let share = (place - (rounded - ROUND) - 0.5) * sharpness + 0.5;
    (rounded.to_bits() & 0x3f_ffff, clamp(share, 0.0, 1.0))
}

/// Unlike the standard library's, it is two instructions.
#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}
