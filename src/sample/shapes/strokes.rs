//! Draws round-ended strokes that may overlap, with 16 x 16 samples in each pixel.
//!
//! A sample belongs to the first stroke that covers it. So strokes that touch leave no seam, and
//! strokes that cross are no darker there, even in a translucent colour.

use std::ops::Range;

use crate::color::Rgba;
use crate::scene::figure::{Point, distance};
use crate::scene::viewport::Bounds;

const SIDE: usize = 16;
const SAMPLES: u16 = (SIDE * SIDE) as u16;

/// The convex hull of two discs.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub ends: [Point; 2],
    pub radii: [f64; 2],
}

impl Stroke {
    #[inline(always)]
    pub fn bounds(&self) -> Bounds {
        let [a, b] = [0, 1].map(|end| Bounds::around(self.ends[end], self.radii[end]));
        Bounds::of([a.min, a.max, b.min, b.max])
    }

    /// The two lines that touch both discs, each from its top. There are none if one disc holds
    /// the other.
    fn sides(&self) -> Option<[[Point; 2]; 2]> {
        let ([from, to], length) = (self.ends, distance(self.ends[0], self.ends[1]));
        let narrowing = self.radii[0] - self.radii[1];
        (narrowing.abs() < length).then(|| {
            let ([x, y], sin) = ([0, 1].map(|i| (to[i] - from[i]) / length), narrowing / length);
            let cos = (1.0 - sin * sin).sqrt();
            [cos, -cos].map(|cos| {
                let normal = [x * sin - y * cos, y * sin + x * cos];
                let [a, b] = [0, 1]
                    .map(|end| [0, 1].map(|i| self.ends[end][i] + self.radii[end] * normal[i]));
                if a[1] < b[1] { [a, b] } else { [b, a] }
            })
        })
    }
}

pub struct Samples<'a> {
    rows: Range<u32>,
    width: u32,
    pixels: &'a mut [Rgba],
    /// For each pixel, a word for each line of samples, with a bit set for each that is taken.
    taken: Vec<[u16; SIDE]>,
    counts: Vec<u16>,
}

impl<'a> Samples<'a> {
    pub fn new(width: u32, rows: Range<u32>, pixels: &'a mut [Rgba]) -> Self {
        let (taken, counts) = (vec![[0; SIDE]; pixels.len()], vec![0; pixels.len()]);
        Self { rows, width, pixels, taken, counts }
    }

    /// The columns and rows of the strip that a box touches.
    fn clip(&self, Bounds { min, max }: &Bounds) -> [Range<u32>; 2] {
        let after = |edge: f64, end: u32| ((edge + 1.0) as u32).min(end);
        [
            min[0] as u32..after(max[0], self.width),
            (min[1] as u32).max(self.rows.start)..after(max[1], self.rows.end),
        ]
    }

    fn index(&self, column: u32, row: u32) -> usize {
        (row - self.rows.start) as usize * self.width as usize + column as usize
    }

    /// Whether every sample in a box is taken, so that nothing in it could show.
    pub fn is_full(&self, bounds: &Bounds) -> bool {
        let [columns, mut rows] = self.clip(bounds);
        rows.all(|row| {
            columns.clone().all(|column| self.counts[self.index(column, row)] == SAMPLES)
        })
    }

    /// Gives the number of pixels that it looked at.
    pub fn draw(&mut self, stroke: &Stroke, color: Rgba) -> u64 {
        let ([_, rows], sides) = (self.clip(&stroke.bounds()), stroke.sides());
        let (color, mut work) = (color * (1.0 / f32::from(SAMPLES)), 0);
        for row in rows {
            let [starts, ends] = self.spans(stroke, sides.as_ref(), row);
            let (mut first, mut last) = (i32::MAX, 0);
            for (start, end) in starts.into_iter().zip(ends).filter(|(start, end)| start < end) {
                (first, last) = (first.min(start), last.max(end));
            }
            let columns = first as u32 / SIDE as u32..(last as u32).div_ceil(SIDE as u32);
            work += 1 + columns.len() as u64;
            for column in columns {
                let index = self.index(column, row);
                if self.counts[index] == SAMPLES {
                    continue;
                }
                let left = (column * SIDE as u32) as i32;
                let before = |edge: i32| (1_u32 << (edge - left).clamp(0, SIDE as i32)) - 1;
                let (taken, mut count) = (&mut self.taken[index], 0);
                for line in 0..SIDE {
                    taken[line] |= (before(ends[line]) & !before(starts[line])) as u16;
                }
                for words in bytemuck::cast::<_, [u64; SIDE / 4]>(*taken) {
                    count += words.count_ones() as u16;
                }
                let gained = count - std::mem::replace(&mut self.counts[index], count);
                self.pixels[index] = self.pixels[index] + color * f32::from(gained);
            }
        }
        work
    }

    /// For each line of samples in a row, the first that the stroke covers, and the first after.
    fn spans(
        &self,
        stroke: &Stroke,
        sides: Option<&[[Point; 2]; 2]>,
        row: u32,
    ) -> [[i32; SIDE]; 2] {
        const SCALE: f64 = SIDE as f64;
        let top = f64::from(row);
        let height = |line: usize| top + (line as f64 + 0.5) / SCALE;
        let line_after = |y: f64| (((y - top) * SCALE + 0.5) as u32).min(SIDE as u32) as usize;
        let (mut lefts, mut rights) = ([f64::INFINITY; SIDE], [f64::NEG_INFINITY; SIDE]);
        let mut cover = |line: usize, left: f64, right: f64| {
            lefts[line] = if left < lefts[line] { left } else { lefts[line] };
            rights[line] = if right > rights[line] { right } else { rights[line] };
        };
        for ([x, y], radius) in stroke.ends.into_iter().zip(stroke.radii) {
            for line in line_after(y - radius)..line_after(y + radius) {
                let rise = height(line) - y;
                let half = ((radius - rise) * (radius + rise)).abs().sqrt();
                cover(line, x - half, x + half);
            }
        }
        for [from, to] in sides.into_iter().flatten() {
            let slope = (to[0] - from[0]) / (to[1] - from[1]);
            for line in line_after(from[1])..line_after(to[1]) {
                let x = from[0] + (height(line) - from[1]) * slope;
                cover(line, x, x);
            }
        }
        // Each line is shifted by its own fraction of a sample, so an upright edge has 256 steps.
        let last = (self.width * SIDE as u32) as i32;
        [lefts, rights].map(|edges| {
            std::array::from_fn(|line| {
                let shift = ((line * 7 % SIDE) as f64 + 0.5) / SCALE;
                ((edges[line] * SCALE + shift) as i32).clamp(0, last)
            })
        })
    }
}
