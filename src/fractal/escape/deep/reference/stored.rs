//! A reference orbit as records in the cache.
//!
//! Each full page of points is a record, which never changes as the orbit grows. One more record,
//! the head, has the points after those, and everything else. Numbers are little-endian.

use dashu_int::IBig;

use super::points::BLOCK;
use super::stepper::{BigPoint, Position};
use super::{OrbitKey, ReferenceOrbit};
use crate::math::Extended;
use crate::sample::cache::{Cache, Entry};

/// The blocks of points in a page.
const PAGE_BLOCKS: usize = if cfg!(test) { 3 } else { 1 << 12 };
const PAGE: usize = PAGE_BLOCKS * BLOCK;
const HEAD: &str = "orbit";

pub fn entry(key: &OrbitKey, cache: &Cache) -> Entry {
    cache.entry(&format!("{key:?}"))
}

fn page_name(page: usize) -> String {
    format!("orbit-{page}")
}

impl ReferenceOrbit {
    /// Writes the orbit if that is worth its time, and says whether it did. An orbit of `stored`
    /// points is in the cache already.
    pub(super) fn store(&self, entry: &Entry, stored: usize) -> bool {
        let (length, first_page) = (self.points.len(), stored / PAGE);
        // A part of an orbit cannot be read back, so the whole of it must have room.
        let bytes = |points: usize| 3 * points + 40 * self.tiny.len();
        if bytes(length) > entry.room() || !entry.wants(bytes(length - first_page * PAGE)) {
            return false;
        }
        let page = |page: usize, mut to: Writer| {
            for block in page * PAGE_BLOCKS..length.div_ceil(BLOCK).min((page + 1) * PAGE_BLOCKS) {
                to.bytes(&self.points.packed_block(block));
            }
            to.0
        };
        for number in first_page..length / PAGE {
            entry.write(&page_name(number), page(number, Writer::default()));
        }
        let mut head = Writer::default();
        head.position(&self.end);
        head.number(self.settled_at.unwrap_or(0));
        head.number(self.tiny.len());
        for (index, point) in &self.tiny {
            head.number(*index);
            point.iter().for_each(|part| head.extended(*part));
        }
        head.number(self.radius_excesses.len());
        for (index, excess) in &self.radius_excesses {
            head.number(*index);
            head.extended(*excess);
        }
        entry.write(HEAD, page(length / PAGE, head));
        true
    }

    /// Gives `None` if any record is missing or malformed.
    pub(super) fn load(key: &OrbitKey, entry: &Entry) -> Option<Self> {
        let head = entry.read(HEAD)?;
        let mut head = Reader(&head);
        let mut orbit = Self::empty(key, head.position().filter(|end| end.now.bits <= key.bits)?);
        orbit.settled_at = Some(head.number()?).filter(|index| *index > 0);
        for _ in 0..head.number()? {
            orbit.tiny.insert(head.number()?, [head.extended()?, head.extended()?]);
        }
        for _ in 0..head.number()? {
            orbit.radius_excesses.insert(head.number()?, head.extended()?);
        }
        let length = orbit.end.now.index.checked_add(1)?;
        let mut add = |mut page: Reader, count: usize| {
            for first in (0..count).step_by(BLOCK) {
                orbit.points.push_packed(page.bytes()?, BLOCK.min(count - first));
            }
            page.0.is_empty().then_some(())
        };
        for number in 0..length / PAGE {
            add(Reader(&entry.read(&page_name(number))?), PAGE)?;
        }
        add(head, length % PAGE)?;
        Some(orbit)
    }
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, number: usize) {
        self.0.extend((number as u64).to_le_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend(bytes);
    }

    fn extended(&mut self, value: Extended) {
        self.0.extend(value.scaled(-value.exponent()).to_le_bytes());
        self.0.extend(value.exponent().to_le_bytes());
    }

    fn point(&mut self, point: &BigPoint) {
        self.number(point.index);
        self.number(point.bits);
        point.z.iter().for_each(|part| self.bytes(&part.to_le_bytes()));
    }

    fn position(&mut self, position: &Position) {
        self.point(&position.now);
        self.extended(position.error);
        self.number(position.checkpoint.is_some().into());
        position.checkpoint.iter().for_each(|point| self.point(point));
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn word(&mut self) -> Option<[u8; 8]> {
        self.0.split_off(..8)?.try_into().ok()
    }

    fn number(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.word()?).try_into().ok()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.0.split_off(..length)
    }

    fn extended(&mut self) -> Option<Extended> {
        Some(Extended::new(f64::from_le_bytes(self.word()?), i64::from_le_bytes(self.word()?)))
    }

    fn point(&mut self) -> Option<BigPoint> {
        let (index, bits) = (self.number()?, self.number()?);
        let z = [IBig::from_le_bytes(self.bytes()?), IBig::from_le_bytes(self.bytes()?)];
        Some(BigPoint { index, bits, z })
    }

    fn position(&mut self) -> Option<Position> {
        let (now, error) = (self.point()?, self.extended()?);
        let checkpoint = if self.number()? == 0 { None } else { Some(self.point()?) };
        Some(Position { now, checkpoint, error })
    }
}
