//! Draws round-ended strokes and polygons that may overlap, with 16 x 16 samples in each pixel.
//!
//! A sample belongs to the first stroke that covers it. So strokes that touch leave no seam, and
//! strokes that cross are no darker there, even in a translucent colour.

use std::ops::Range;

use crate::color::Rgba;
use crate::fractal::plane::nearest;
use crate::math::Bounds;
use crate::math::affine::{Point, distance};
use crate::simd::{Lanes, Simd, Task};

/// The samples along each side of a pixel.
const SIDE: usize = 16;
const SCALE: f64 = SIDE as f64;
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
    simd: Simd,
}

impl<'a> Samples<'a> {
    pub fn new(width: u32, rows: Range<u32>, pixels: &'a mut [Rgba], simd: Simd) -> Self {
        let (taken, counts) = (vec![[0; SIDE]; pixels.len()], vec![0; pixels.len()]);
        Self { rows, width, pixels, taken, counts, simd }
    }

    /// The columns and rows of the strip that a box touches.
    #[inline(always)]
    fn clip(&self, Bounds { min, max }: &Bounds) -> [Range<u32>; 2] {
        let after = |edge: f64, end: u32| ((edge + 1.0) as u32).min(end);
        [
            min[0] as u32..after(max[0], self.width),
            (min[1] as u32).max(self.rows.start)..after(max[1], self.rows.end),
        ]
    }

    #[inline(always)]
    fn index(&self, column: u32, row: u32) -> usize {
        (row - self.rows.start) as usize * self.width as usize + column as usize
    }

    #[inline(always)]
    fn is_row_full(&self, columns: &Range<u32>, row: u32) -> bool {
        let counts = self.counts.get(self.index(columns.start, row)..self.index(columns.end, row));
        counts.unwrap_or_default().iter().all(|count| *count == SAMPLES)
    }

    /// Whether every sample in a box is taken, so that nothing in it could show.
    pub fn is_full(&self, bounds: &Bounds) -> bool {
        let [columns, mut rows] = self.clip(bounds);
        rows.all(|row| self.is_row_full(&columns, row))
    }

    /// Gives the number of pixels that it looked at.
    pub fn draw(&mut self, stroke: &Stroke, color: Rgba) -> u64 {
        self.simd.run(Draw { samples: self, stroke, color: color * (1.0 / f32::from(SAMPLES)) })
    }

    /// Fills all that a polygon winds round. Gives about the number of pixels that it looked at.
    pub fn fill(&mut self, corners: &[Point], color: Rgba) -> u64 {
        let [top, bottom] = [self.rows.start, self.rows.end].map(|row| f64::from(row) * SCALE);
        let first_line_below = |y: f64| (y * SCALE - 0.5).ceil().clamp(top, bottom) as u32;
        // Where each edge crosses each line of samples, and whether it runs down there or up.
        let mut crossings = Vec::new();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (from, to, way) = if from[1] < to[1] { (from, to, 1) } else { (to, from, -1) };
            let slope = (to[0] - from[0]) / (to[1] - from[1]);
            for line in first_line_below(from[1])..first_line_below(to[1]) {
                let x = from[0] + ((f64::from(line) + 0.5) / SCALE - from[1]) * slope;
                let sample = x.clamp(0.0, self.width.into()) * SCALE + shift(line as usize % SIDE);
                crossings.push((line, nearest(sample).max(0) as u32, way));
            }
        }
        crossings.sort_unstable();
        let (color, mut winding) = (color * (1.0 / f32::from(SAMPLES)), 0);
        let mut looked_at = crossings.len();
        for [(line, start, way), (_, end, _)] in crossings.array_windows() {
            winding += way;
            if winding != 0 {
                looked_at += self.claim_line(*line, *start..*end, color);
            }
        }
        (corners.len() + looked_at / SIDE) as u64
    }

    /// Takes the free samples in a span of one line, and gives the number of pixels that it crosses.
    fn claim_line(&mut self, line: u32, span: Range<u32>, color: Rgba) -> usize {
        let side = SIDE as u32;
        let columns = span.start / side..span.end.div_ceil(side);
        for column in columns.clone() {
            let (index, left) = (self.index(column, line / side), (column * side) as i32);
            let wanted = first_bits(span.end as i32 - left) & !first_bits(span.start as i32 - left);
            let taken = &mut self.taken[index][line as usize % SIDE];
            let gained = (wanted as u16 & !*taken).count_ones() as u16;
            *taken |= wanted as u16;
            self.counts[index] += gained;
            self.pixels[index] = self.pixels[index] + color * f32::from(gained);
        }
        columns.len()
    }

    /// Takes the free samples of one pixel that lie in the spans, and gives each this colour.
    #[inline(always)]
    fn claim(&mut self, column: u32, row: u32, [starts, ends]: &Spans, color: Rgba) {
        let (index, left) = (self.index(column, row), (column * SIDE as u32) as i32);
        if self.counts[index] == SAMPLES {
            return;
        }
        let (mut taken, mut count) = (self.taken[index], 0);
        for line in 0..SIDE {
            taken[line] |=
                (first_bits(ends[line] - left) & !first_bits(starts[line] - left)) as u16;
        }
        for words in bytemuck::cast::<_, [u64; SIDE / 4]>(taken) {
            count += words.count_ones() as u16;
        }
        self.taken[index] = taken;
        let gained = count - std::mem::replace(&mut self.counts[index], count);
        self.pixels[index] = self.pixels[index] + color * f32::from(gained);
    }
}

/// Each line is shifted by its own fraction of a sample, so an upright edge has 256 steps.
#[inline(always)]
fn shift(line: usize) -> f64 {
    ((line * 7 % SIDE) as f64 + 0.5) / SIDE as f64 - 0.5
}

#[inline(always)]
fn first_bits(count: i32) -> u32 {
    (1 << count.clamp(0, SIDE as i32)) - 1
}

/// One stroke. It is plain code, which the compiler vectorises over the lines of samples.
struct Draw<'a, 'b> {
    samples: &'a mut Samples<'b>,
    stroke: &'a Stroke,
    /// Of one sample.
    color: Rgba,
}

impl Task for Draw<'_, '_> {
    type Output = u64;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> u64 {
        let Self { samples, stroke, color } = self;
        let ([columns, rows], sides) = (samples.clip(&stroke.bounds()), stroke.sides());
        let mut work = 0;
        for row in rows {
            work += 1;
            if samples.is_row_full(&columns, row) {
                continue;
            }
            let spans = spans(stroke, sides.as_ref(), row, samples.width);
            // A line that misses the stroke starts at the image's right and ends at its left.
            let (mut first, mut last) = (i32::MAX, 0);
            for (start, end) in spans[0].iter().zip(&spans[1]) {
                (first, last) = (first.min(*start), last.max(*end));
            }
            for column in first as u32 / SIDE as u32..(last as u32).div_ceil(SIDE as u32) {
                samples.claim(column, row, &spans, color);
                work += 1;
            }
        }
        work
    }
}

/// For each line of samples in a row, the first that a stroke covers, and the first after it.
type Spans = [[i32; SIDE]; 2];

#[inline(always)]
fn spans(stroke: &Stroke, sides: Option<&[[Point; 2]; 2]>, row: u32, width: u32) -> Spans {
    let (top, mut heights) = (f64::from(row), [0.0; SIDE]);
    for (line, height) in heights.iter_mut().enumerate() {
        *height = top + (line as f64 + 0.5) / SCALE;
    }
    let (mut lefts, mut rights) = ([f64::from(width); SIDE], [0.0; SIDE]);
    for end in 0..2 {
        let ([x, y], radius) = (stroke.ends[end], stroke.radii[end]);
        if y + radius > top && y - radius < top + 1.0 {
            for line in 0..SIDE {
                // Past the disc this is NaN, which is neither less nor greater than anything.
                let rise = heights[line] - y;
                let half = ((radius - rise) * (radius + rise)).sqrt();
                lefts[line] = if x - half < lefts[line] { x - half } else { lefts[line] };
                rights[line] = if x + half > rights[line] { x + half } else { rights[line] };
            }
        }
    }
    for [from, to] in sides.into_iter().flatten() {
        let slope = (to[0] - from[0]) / (to[1] - from[1]);
        for line in 0..SIDE {
            let is_beside = (from[1] <= heights[line]) & (heights[line] <= to[1]);
            let x = if is_beside { from[0] + (heights[line] - from[1]) * slope } else { f64::NAN };
            lefts[line] = if x < lefts[line] { x } else { lefts[line] };
            rights[line] = if x > rights[line] { x } else { rights[line] };
        }
    }
    let mut spans = [[0; SIDE]; 2];
    for line in 0..SIDE {
        let shift = shift(line);
        let left = if lefts[line] > 0.0 { lefts[line] } else { 0.0 };
        let right = if rights[line] < f64::from(width) { rights[line] } else { f64::from(width) };
        spans[0][line] = nearest(left * SCALE + shift);
        spans[1][line] = nearest(right * SCALE + shift);
    }
    spans
}
