//! PNG's row filters, which turn smooth colour into small differences.

use crate::simd::{Lanes, Task};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    None = 0,
    Sub = 1,
    Up = 2,
    Average = 3,
    Paeth = 4,
}

/// Filters a strip, giving each row the candidate that leaves the smallest differences.
pub struct FilterRows<'a> {
    pub pixels: &'a [u8],
    pub row_bytes: usize,
    pub pixel_bytes: usize,
    pub candidates: &'a [Filter],
    pub filtered: &'a mut Vec<u8>,
}

impl Task for FilterRows<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { pixels, row_bytes, pixel_bytes, candidates, filtered } = self;
        filtered.resize(pixels.len() / row_bytes * (row_bytes + 1), 0);
        let mut trial = vec![0; row_bytes];
        let mut above = None;
        for (row, line) in pixels.chunks(row_bytes).zip(filtered.chunks_mut(row_bytes + 1)) {
            // The row above a strip belongs to another strip, so the first row cannot use it.
            let candidates = if above.is_none() && candidates != [Filter::None] {
                &[Filter::Sub]
            } else {
                candidates
            };
            let mut least = u32::MAX;
            for &filter in candidates {
                apply(filter, row, above.unwrap_or(row), pixel_bytes, &mut trial);
                let cost = if candidates.len() > 1 { cost(&trial) } else { 0 };
                if cost < least {
                    (least, line[0]) = (cost, filter as u8);
                    line[1..].copy_from_slice(&trial);
                }
            }
            above = Some(row);
        }
    }
}

#[inline(always)]
fn cost(differences: &[u8]) -> u32 {
    let mut sum = 0;
    for &byte in differences {
        sum += u32::from(byte.min(byte.wrapping_neg()));
    }
    sum
}

#[inline(always)]
fn apply(filter: Filter, row: &[u8], above: &[u8], step: usize, out: &mut [u8]) {
    match filter {
        Filter::None => out.copy_from_slice(row),
        Filter::Sub => subtract(row, above, step, out, |left, _, _| left),
        Filter::Up => subtract(row, above, step, out, |_, up, _| up),
        Filter::Average => subtract(row, above, step, out, |left, up, _| left.midpoint(up)),
        Filter::Paeth => subtract(row, above, step, out, paeth),
    }
}

#[inline(always)]
fn subtract(
    row: &[u8],
    above: &[u8],
    step: usize,
    out: &mut [u8],
    predict: impl Fn(u8, u8, u8) -> u8,
) {
    for index in 0..step {
        out[index] = row[index].wrapping_sub(predict(0, above[index], 0));
    }
    let rest = row.len() - step;
    let (out, value, left) = (&mut out[step..][..rest], &row[step..][..rest], &row[..rest]);
    let (up, corner) = (&above[step..][..rest], &above[..rest]);
    for index in 0..rest {
        out[index] = value[index].wrapping_sub(predict(left[index], up[index], corner[index]));
    }
}

/// Whichever neighbour is nearest to `left + up - corner`, in arithmetic that fits in bytes.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
    let to_corner =
        if (left < corner) == (up < corner) { u8::MAX } else { to_left.abs_diff(to_up) };
    let other = if to_up <= to_corner { up } else { corner };
    if to_left <= to_up.min(to_corner) { left } else { other }
}

#[cfg(test)]
mod tests {
    #[test]
    fn paeth_follows_the_specification() {
        for bits in (0..1_u32 << 24).step_by(7) {
            let [a, b, c, _] = bits.to_le_bytes();
            let estimate = i32::from(a) + i32::from(b) - i32::from(c);
            let nearest = [a, b, c].into_iter().min_by_key(|v| (estimate - i32::from(*v)).abs());
            assert_eq!(Some(super::paeth(a, b, c)), nearest);
        }
    }
}
