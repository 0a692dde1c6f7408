//! The points of a reference orbit, as pairs of `f64`.
//!
//! The start of an orbit is read most, and is stored as it is. The rest is packed with no loss. A
//! step in `f64` from one point lands within a few last bits of the next, so only that difference
//! is stored. It takes about two bytes a point, in place of sixteen.

use std::ops::Range;
use std::sync::Arc;

use crate::fractal::escape::recurrence::{AnyPower, Recurrence};

/// The points that are packed together. Reading one of them unpacks those before it.
pub const BLOCK: usize = 256;
/// How many blocks stay unpacked. They take 64 MiB.
const PLAIN_BLOCKS: usize = if cfg!(test) { 4 } else { 1 << 14 };

#[derive(Clone)]
pub struct Points {
    recurrence: AnyPower,
    c: [f64; 2],
    plain: Vec<[f64; 2]>,
    packed: Vec<Arc<[u8]>>,
    packed_bytes: usize,
    /// The points after the packed ones, until they fill a block.
    rest: Vec<[f64; 2]>,
}

impl Points {
    pub fn new(recurrence: AnyPower, c: [f64; 2]) -> Self {
        let (plain, packed, rest) = Default::default();
        Self { recurrence, c, plain, packed, packed_bytes: 0, rest }
    }

    pub fn len(&self) -> usize {
        self.plain.len() + self.packed.len() * BLOCK + self.rest.len()
    }

    /// About the memory that they take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.plain[..]) + self.packed_bytes + 48 * self.packed.len()
    }

    pub fn push(&mut self, point: [f64; 2]) {
        if self.plain.len() < PLAIN_BLOCKS * BLOCK {
            return self.plain.push(point);
        }
        self.rest.push(point);
        if self.rest.len() == BLOCK {
            self.push_packed(&self.pack(&self.rest), BLOCK);
            self.rest.clear();
        }
    }

    /// Adds a block of `count` points, as [`Self::packed_block`] gave it, after whole blocks.
    pub fn push_packed(&mut self, bytes: &[u8], count: usize) {
        if self.plain.len() == PLAIN_BLOCKS * BLOCK && count == BLOCK {
            self.packed_bytes += bytes.len();
            return self.packed.push(bytes.into());
        }
        let points: Vec<_> = self.unpack(bytes).take(count).collect();
        points.into_iter().for_each(|point| self.push(point));
    }

    /// One block in packed form. The last may be short.
    pub fn packed_block(&self, block: usize) -> Arc<[u8]> {
        let stored = block.checked_sub(PLAIN_BLOCKS).and_then(|block| self.packed.get(block));
        stored.cloned().unwrap_or_else(|| {
            let range = block * BLOCK..self.len().min((block + 1) * BLOCK);
            self.pack(self.read(range, &mut Vec::new())).into()
        })
    }

    /// The points in a range. Those that are packed are unpacked into `buffer`.
    pub fn read<'a>(
        &'a self,
        range: Range<usize>,
        buffer: &'a mut Vec<[f64; 2]>,
    ) -> &'a [[f64; 2]] {
        if let Some(points) = self.plain.get(range.clone()) {
            return points;
        }
        buffer.clear();
        buffer.extend(self.plain.get(range.start..).unwrap_or_default());
        while buffer.len() < range.len() {
            let next = range.start + buffer.len() - self.plain.len();
            let (skipped, wanted) = (next % BLOCK, range.len() - buffer.len());
            match self.packed.get(next / BLOCK) {
                Some(bytes) => buffer.extend(self.unpack(bytes).skip(skipped).take(wanted)),
                None => buffer.extend(&self.rest[skipped..][..wanted]),
            }
        }
        buffer
    }

    /// The bits of a guess at the point after `z`.
    #[inline]
    fn predict(&self, z: [f64; 2]) -> [u64; 2] {
        // The bits of NaN differ between CPUs, which may share a cache.
        self.recurrence.step(z, self.c).map(|part| if part.is_nan() { 0 } else { part.to_bits() })
    }

    /// Each difference has its sign as its lowest bit, and is written seven bits to a byte. The top
    /// bit of a byte says that another follows.
    fn pack(&self, points: &[[f64; 2]]) -> Vec<u8> {
        let (mut bytes, mut before) = (Vec::with_capacity(3 * BLOCK), [0.0; 2]);
        for point in points {
            for (part, guess) in point.iter().zip(self.predict(before)) {
                let difference = part.to_bits().wrapping_sub(guess) as i64;
                let mut code = ((difference << 1) ^ (difference >> 63)) as u64;
                while code >= 0x80 {
                    bytes.push(code as u8 | 0x80);
                    code >>= 7;
                }
                bytes.push(code as u8);
            }
            before = *point;
        }
        bytes
    }

    /// Gives a whole block of points, however few bytes there are.
    fn unpack(&self, bytes: &[u8]) -> impl Iterator<Item = [f64; 2]> {
        let (mut bytes, mut point) = (bytes.iter(), [0.0; 2]);
        (0..BLOCK).map(move |_| {
            point = self.predict(point).map(|guess| {
                let (mut code, mut shift) = (0_u64, 0_u32);
                for byte in bytes.by_ref() {
                    code |= u64::from(byte & 0x7f).wrapping_shl(shift);
                    shift = shift.wrapping_add(7);
                    if *byte < 0x80 {
                        break;
                    }
                }
                f64::from_bits(guess.wrapping_add((code >> 1) ^ (code & 1).wrapping_neg()))
            });
            point
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractal::escape::iteration::Fold;

    #[test]
    fn any_range_of_any_points_is_read_back_in_every_bit() {
        let mut points = Points::new(AnyPower { fold: Fold::None, power: 2 }, [-1.9, 0.0]);
        let odd = [0.0, -0.0, 1e300, -1e-310, 0.3, f64::MAX, -1.9];
        let all: Vec<_> = (0..8 * BLOCK + 9).map(|at| [odd[at % 7], odd[at / 7 % 7]]).collect();
        all.iter().for_each(|point| points.push(*point));
        let mut copy = Points::new(points.recurrence, points.c);
        for (block, chunk) in all.chunks(BLOCK).enumerate() {
            copy.push_packed(&points.packed_block(block), chunk.len());
        }
        assert_eq!((copy.len(), copy.packed.len()), (all.len(), 4));
        let bits = |points: &[[f64; 2]]| bytemuck::cast_slice::<_, u64>(points).to_vec();
        for start in (0..all.len()).step_by(64) {
            for length in [0, 1, 64, 700, 5000] {
                let range = start..all.len().min(start + length);
                assert_eq!(bits(copy.read(range.clone(), &mut Vec::new())), bits(&all[range]));
            }
        }
    }
}
