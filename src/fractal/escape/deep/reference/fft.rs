//! Squares a polynomial with complex coefficients, by the fast Fourier transform (FFT).
//!
//! A polynomial modulo `x^4n - w^4` is known by its four remainders modulo `x^n - w`, `x^n - iw`,
//! `x^n + w` and `x^n + iw`. The transform splits it in this way again and again, squares the
//! short remainders, and joins the squares. Each block of coefficients needs only its own `w`, and
//! nothing has to be put in bit-reversed order.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use crate::math::ROUNDER;
use crate::sample::complex::{Complex, add, multiply, splat, square, subtract};
use crate::simd::{Lanes, math};

/// The coefficients in a [`Row`].
pub const ROW: usize = 8;
/// This many rows fit in a core's fastest cache, so they go through all their levels together.
const CACHED_ROWS: usize = 128;

/// Neighbouring coefficients: their real parts, and their imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Row(pub [[f64; ROW]; 2]);

impl Row {
    #[inline(always)]
    fn get<L: Lanes>(&self, at: usize) -> Complex<L> {
        [L::load(&self.0[0][at..]), L::load(&self.0[1][at..])]
    }

    #[inline(always)]
    fn set<L: Lanes>(&mut self, at: usize, [re, im]: Complex<L>) {
        re.store(&mut self.0[0][at..]);
        im.store(&mut self.0[1][at..]);
    }
}

/// One round of splitting, in which each block becomes two or four.
struct Level {
    /// The rows in a block are two to this power.
    log_rows: u32,
    is_halving: bool,
    /// `w`, `w^2` and `w^3` for each block.
    roots: Vec<[[f64; 2]; 3]>,
}

/// A transform of one length, with its working space.
pub struct Fft {
    rows: Vec<Row>,
    /// The first split is into 2, 3 or 5 parts, which allows lengths between the powers of two.
    /// Entry `[a][b]` is that root of unity to the power `a * b`.
    first_roots: Vec<[[f64; 2]; 3]>,
    levels: Vec<Level>,
    /// `w`, `w^2` and `w^3` for the splits within rows, for eight rows at a time.
    last_roots: Vec<[Row; 3]>,
}

impl Fft {
    /// The shortest transform that can square a polynomial of this many rows.
    pub fn new(input_rows: usize) -> Self {
        let with_parts = |parts: usize| {
            let least = if parts == 2 { ROW / 2 } else { ROW };
            (parts * (2 * input_rows).div_ceil(parts).next_power_of_two().max(least), parts)
        };
        let (rows, parts) = with_parts(2).min(with_parts(3)).min(with_parts(5));
        let length = rows * ROW;
        let powers = |angle: usize| [1, 2, 3].map(|power| root_of_unity(angle * power, length));
        // The angle of each block's `w^4`, in units of a turn divided by the length.
        let mut angles: Vec<usize> = (0..parts).map(|part| part * length / parts).collect();
        let (mut levels, mut log_rows) = (Vec::new(), (rows / parts).ilog2());
        while log_rows > 0 {
            let ways: usize = if log_rows % 2 == 1 { 2 } else { 4 };
            let roots = angles.iter().map(|angle| powers(angle / ways)).collect();
            levels.push(Level { log_rows, is_halving: ways == 2, roots });
            let split = |angle: &usize| {
                let angle = *angle;
                (0..ways).map(move |way| (angle + way * length) / ways)
            };
            angles = angles.iter().flat_map(split).collect();
            log_rows -= ways.ilog2();
        }
        let mut last_roots = vec![[Row::default(); 3]; rows / ROW];
        for (row, angle) in angles.iter().enumerate() {
            for (to, root) in last_roots[row / ROW].iter_mut().zip(powers(angle / 4)) {
                to.set(row % ROW, root);
            }
        }
        let first_roots =
            (0..parts).map(|a| [0, 1, 2].map(|b| root_of_unity(a * b, parts))).collect();
        Self { rows: vec![Row::default(); rows], first_roots, levels, last_roots }
    }

    /// Squares a polynomial. [`Self::read`] then gives the result.
    #[inline(always)]
    pub fn square<L: Lanes>(&mut self, input: &[Row]) {
        self.split_first::<L>(input);
        for start in (0..self.rows.len()).step_by(CACHED_ROWS) {
            let end = self.rows.len().min(start + CACHED_ROWS);
            // A long block is split before its first rows are needed, and joined after its last.
            for level in &self.levels {
                let size = 1 << level.log_rows;
                let blocks =
                    (start + size - 1) >> level.log_rows..(end + size - 1) >> level.log_rows;
                for block in blocks {
                    let rows = &mut self.rows[block * size..][..size];
                    level.transform::<L, false>(rows, block);
                }
            }
            let groups = self.rows[start..end].as_chunks_mut().0.iter_mut();
            for (rows, roots) in groups.zip(&self.last_roots[start / ROW..]) {
                square_rows::<L>(rows, roots);
            }
            for level in self.levels.iter().rev() {
                let size = 1 << level.log_rows;
                for block in start >> level.log_rows..end >> level.log_rows {
                    let rows = &mut self.rows[block * size..][..size];
                    level.transform::<L, true>(rows, block);
                }
            }
        }
    }

    #[inline(always)]
    fn split_first<L: Lanes>(&mut self, input: &[Row]) {
        let size = self.rows.len() / self.first_roots.len();
        // The input is at most half as long as the transform, so it has at most three pieces.
        let mut pieces = input.chunks(size);
        let [one, two, three] = [(); 3].map(|()| pieces.next().unwrap_or_default());
        for (block, roots) in self.rows.chunks_exact_mut(size).zip(&self.first_roots) {
            let roots = [splat::<L>(roots[1]), splat(roots[2])];
            for (row, (to, from)) in block.iter_mut().zip(one).enumerate() {
                for at in (0..ROW).step_by(L::WIDTH) {
                    let mut sum = from.get(at);
                    if let Some(from) = two.get(row) {
                        sum = add(sum, multiply(from.get(at), roots[0]));
                        if let Some(from) = three.get(row) {
                            sum = add(sum, multiply(from.get(at), roots[1]));
                        }
                    }
                    to.set(at, sum);
                }
            }
            block[one.len()..].fill(Row::default());
        }
    }

    /// Writes some rows of the square to the same places of `to`, rounded to whole numbers. Gives
    /// the most that any of them had to be moved.
    #[inline(always)]
    pub fn read<L: Lanes>(&self, rows: Range<usize>, to: [&mut [f64]; 2]) -> L {
        match self.first_roots.len() {
            2 => self.join_first::<L, 2>(rows, to),
            3 => self.join_first::<L, 3>(rows, to),
            _ => self.join_first::<L, 5>(rows, to),
        }
    }

    #[inline(always)]
    fn join_first<L: Lanes, const PARTS: usize>(
        &self,
        rows: Range<usize>,
        [re, im]: [&mut [f64]; 2],
    ) -> L {
        let size = self.rows.len() / PARTS;
        // Each join leaves out its division by the number of parts, so they are all made here.
        let scale = L::splat(2.0 / (self.rows.len() * ROW) as f64);
        let blocks: [&[Row]; PARTS] = std::array::from_fn(|part| &self.rows[part * size..][..size]);
        let (re, im) = (re.as_chunks_mut::<ROW>().0, im.as_chunks_mut::<ROW>().0);
        let mut roundoff = L::splat(0.0);
        for (part, roots) in self.first_roots.iter().enumerate() {
            let roots = *roots;
            for row in rows.start.max(part * size)..rows.end.min((part + 1) * size) {
                let place = row - part * size;
                for at in (0..ROW).step_by(L::WIDTH) {
                    let mut sum = blocks[0][place].get::<L>(at);
                    if PARTS == 2 {
                        let ([x, y], sign) = (blocks[1][place].get::<L>(at), L::splat(roots[1][0]));
                        sum = add(sum, [x * sign, y * sign]);
                    }
                    // The other roots come in conjugate pairs, which share their products.
                    for pair in 1..PARTS.div_ceil(2) {
                        let (a, b) =
                            (blocks[pair][place].get::<L>(at), blocks[PARTS - pair][place].get(at));
                        let ([cos, sin], [p, q], [r, s]) =
                            (splat::<L>(roots[pair]), add(a, b), subtract(a, b));
                        sum = add(sum, [p * cos + s * sin, q * cos - r * sin]);
                    }
                    let [x, y] = [sum[0] * scale, sum[1] * scale];
                    let whole = [round(x, 1.0), round(y, 1.0)];
                    roundoff =
                        roundoff.greater(math::abs(x - whole[0]).greater(math::abs(y - whole[1])));
                    whole[0].store(&mut re[row][at..]);
                    whole[1].store(&mut im[row][at..]);
                }
            }
        }
        roundoff
    }
}

/// The nearest multiple of `unit`, which is a power of two, for a value under 2^51 units.
#[inline(always)]
pub fn round<L: Lanes>(value: L, unit: f64) -> L {
    (value + L::splat(ROUNDER * unit)) - L::splat(ROUNDER * unit)
}

impl Level {
    /// Splits a block, or joins it again.
    #[inline(always)]
    fn transform<L: Lanes, const JOIN: bool>(&self, rows: &mut [Row], block: usize) {
        let [one, two, three] = self.roots[block];
        let roots = [splat::<L>(one), splat(two), splat(three)];
        let (low, high) = rows.split_at_mut(rows.len() / 2);
        if self.is_halving {
            for (a, b) in low.iter_mut().zip(high) {
                for at in (0..ROW).step_by(L::WIDTH) {
                    let u = a.get(at);
                    let v = if JOIN { b.get(at) } else { multiply(b.get(at), roots[0]) };
                    a.set(at, add(u, v));
                    b.set(at, if JOIN { divide(subtract(u, v), roots[0]) } else { subtract(u, v) });
                }
            }
            return;
        }
        let quarter = low.len() / 2;
        let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
        for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
            for at in (0..ROW).step_by(L::WIDTH) {
                let values = [a.get(at), b.get(at), c.get(at), d.get(at)];
                let values = if JOIN { join(values, roots) } else { split(values, roots) };
                a.set(at, values[0]);
                b.set(at, values[1]);
                c.set(at, values[2]);
                d.set(at, values[3]);
            }
        }
    }
}

/// Squares eight rows, each modulo its own `x^8 - w^4`. Each lane takes one row.
#[inline(always)]
fn square_rows<L: Lanes>(rows: &mut [Row; ROW], roots: &[Row; 3]) {
    for first in (0..ROW).step_by(L::WIDTH) {
        let mut parts = [[L::splat(0.0); ROW]; 2];
        for (part, vectors) in parts.iter_mut().enumerate() {
            for (index, vector) in vectors.iter_mut().enumerate() {
                let lane = index % L::WIDTH;
                *vector = L::load(&rows[first + lane].0[part][index - lane..]);
            }
            L::transpose(vectors);
        }
        let roots = [roots[0].get::<L>(first), roots[1].get(first), roots[2].get(first)];
        let [re, im] = parts;
        let mut even =
            split([[re[0], im[0]], [re[2], im[2]], [re[4], im[4]], [re[6], im[6]]], roots);
        let mut odd =
            split([[re[1], im[1]], [re[3], im[3]], [re[5], im[5]], [re[7], im[7]]], roots);
        for way in 0..4 {
            // (a + bx)^2 = a^2 + b^2 x^2 + 2abx, where x^2 is w times a power of i.
            let (a, b) = (even[way], odd[way]);
            let ([p, q], [r, s]) = (square(a), multiply(square(b), roots[0]));
            even[way] = [[p + r, q + s], [p - s, q + r], [p - r, q - s], [p + s, q - r]][way];
            odd[way] = multiply(add(a, a), b);
        }
        let (even, odd) = (join(even, roots), join(odd, roots));
        for (part, vectors) in parts.iter_mut().enumerate() {
            for way in 0..4 {
                (vectors[2 * way], vectors[2 * way + 1]) = (even[way][part], odd[way][part]);
            }
            L::transpose(vectors);
            for (index, vector) in vectors.iter().enumerate() {
                let lane = index % L::WIDTH;
                vector.store(&mut rows[first + lane].0[part][index - lane..]);
            }
        }
    }
}

/// The values of `a + bx + cx^2 + dx^3` at `w`, `iw`, `-w` and `-iw`.
#[inline(always)]
fn split<L: Lanes>([a, b, c, d]: [Complex<L>; 4], roots: [Complex<L>; 3]) -> [Complex<L>; 4] {
    four_point([a, multiply(b, roots[0]), multiply(c, roots[1]), multiply(d, roots[2])])
}

/// Undoes [`split`], but for a factor of four.
#[inline(always)]
fn join<L: Lanes>(values: [Complex<L>; 4], roots: [Complex<L>; 3]) -> [Complex<L>; 4] {
    let [a, d, c, b] = four_point(values);
    [a, divide(b, roots[0]), divide(c, roots[1]), divide(d, roots[2])]
}

/// The values of `a + bx + cx^2 + dx^3` at 1, i, -1 and -i.
#[inline(always)]
fn four_point<L: Lanes>([a, b, c, d]: [Complex<L>; 4]) -> [Complex<L>; 4] {
    let (even, odd, [p, q], [r, s]) = (add(a, c), add(b, d), subtract(a, c), subtract(b, d));
    [add(even, odd), [p - s, q + r], subtract(even, odd), [p + s, q - r]]
}

/// Divides by a number whose magnitude is 1.
#[inline(always)]
fn divide<L: Lanes>([a, b]: Complex<L>, [c, d]: Complex<L>) -> Complex<L> {
    [a * c + b * d, b * c - a * d]
}

/// The point `angle / whole` of a turn round the unit circle. It is worked out from the nearest
/// axis, where the angle's own rounding is least.
fn root_of_unity(angle: usize, whole: usize) -> [f64; 2] {
    let quarters = (4 * angle + whole / 2) / whole;
    let rest = (4 * angle) as f64 - (quarters * whole) as f64;
    let (sin, cos) = libm::sincos(rest / whole as f64 * FRAC_PI_2);
    [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][quarters % 4]
}
