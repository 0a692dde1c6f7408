//! A flame's tally: for each cell, the weight of its points at each of the palette's 256 entries.
//!
//! The sums of colours that any palette gives a cell follow exactly from its tally. So a flame whose
//! tally is in the cache can be drawn in a new palette without making its points again.
//!
//! A tile's cells are taken in groups. New points are only sorted by their group, which is quick, and
//! are then called loose. When many are loose, they are [packed](packing): those with the same cell
//! and entry are added up. So a tally's size depends on how many different colours its cells have,
//! and not on how many points they have.

mod packing;
mod recorder;

use self::packing::{CELLS, Packer};
pub use self::recorder::{Recorder, Recording, recall};
use super::cell::Hit;
use super::sheet::{Sheet, put_number, take_number};
use crate::shade::flame::FlamePalette;

/// How many words may be loose, for each group. Packing reads all that was packed before, so a large
/// tally lets more be loose than this.
const LOOSE: usize = 1 << 13;
/// At the end, a group with fewer loose words than this is left as it is. It has too few points in
/// common for packing to save much.
const WORTH_PACKING: usize = 1 << 12;

/// The tally of one tile. It takes no memory until something is added.
#[derive(Default)]
struct Tally {
    /// Each group's packed points.
    packed: Vec<Box<[u8]>>,
    loose: Vec<LoosePoints>,
    /// The memory that each of those takes.
    packed_bytes: usize,
    loose_bytes: usize,
    /// Whether its points have weights of their own. All of a flame's hits are of one type.
    is_weighted: bool,
}

/// Some loose points, sorted by their group.
struct LoosePoints {
    words: Vec<u16>,
    /// Where each group's words start, and then where the last end.
    starts: Vec<u32>,
}

impl LoosePoints {
    /// The hits' tints are entries of the palette, and their weights are from 1 to 2^15.
    fn new<H: Hit>(hits: &[H], groups: usize) -> Self {
        let step = 1 + u32::from(H::IS_WEIGHTED);
        let mut starts = vec![0; groups + 1];
        hits.iter().for_each(|hit| starts[hit.parts().0 / CELLS + 1] += step);
        (0..groups).for_each(|group| starts[group + 1] += starts[group]);
        let (mut words, mut places) = (vec![0; starts[groups] as usize], starts.clone());
        for (cell, weight, entry) in hits.iter().map(|hit| hit.parts()) {
            let place = places[cell / CELLS];
            places[cell / CELLS] = place + step;
            words[place as usize] = u16::from_le_bytes([entry as u8, cell as u8]);
            if H::IS_WEIGHTED {
                words[place as usize + 1] = weight as u16;
            }
        }
        Self { words, starts }
    }

    fn of(&self, group: usize) -> &[u16] {
        &self.words[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}

impl Tally {
    /// Adds hits to a tile with this many cells.
    fn add<H: Hit>(&mut self, hits: &[H], cells: usize, packer: &mut Packer) {
        let groups = cells.div_ceil(CELLS);
        let points = LoosePoints::new(hits, groups);
        self.packed.resize(groups, Box::default());
        self.is_weighted = H::IS_WEIGHTED;
        self.loose_bytes += size_of_val(&points.words[..]) + size_of_val(&points.starts[..]);
        self.loose.push(points);
        if self.loose_bytes >= (2 * LOOSE * groups).max(3 * self.packed_bytes).min(1 << 30) {
            self.pack(packer);
        }
    }

    fn bytes(&self) -> usize {
        self.packed_bytes + self.loose_bytes
    }

    /// Packs all the loose points.
    fn pack(&mut self, packer: &mut Packer) {
        for (group, packed) in self.packed.iter_mut().enumerate() {
            let loose = self.loose.iter().map(|points| points.of(group));
            if loose.clone().any(|words| !words.is_empty()) {
                *packed = packer.pack(packed, loose, self.is_weighted).into();
            }
        }
        self.loose.clear();
        (self.packed_bytes, self.loose_bytes) = (self.packed.iter().map(|one| one.len()).sum(), 0);
    }

    /// A byte that says whether it is weighted. Then each group has its loose points and its packed
    /// ones, each after their length in bytes.
    fn encode(&self, packer: &mut Packer) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.bytes() + 1);
        bytes.push(self.is_weighted.into());
        for (group, packed) in self.packed.iter().enumerate() {
            let (loose, mut packed) =
                (self.loose.iter().map(|points| points.of(group)), &packed[..]);
            let words: usize = loose.clone().map(<[u16]>::len).sum();
            if words >= WORTH_PACKING.max(packed.len() / 4) {
                packed = packer.pack(packed, loose, self.is_weighted);
                put_number(&mut bytes, 0);
            } else {
                put_number(&mut bytes, 2 * words as u64);
                loose.for_each(|words| {
                    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()))
                });
            }
            put_number(&mut bytes, packed.len() as u64);
            bytes.extend(packed);
        }
        bytes
    }
}

/// Adds the colours that a palette gives an [encoded](Tally::encode) tally to a sheet of this many
/// cells. The result is `None` if the bytes are malformed.
fn color(mut bytes: &[u8], palette: &FlamePalette, cells: usize, to: &mut Sheet) -> Option<()> {
    let (is_weighted, mut sums) = (*bytes.split_off_first()? > 0, [[0; 4]; CELLS]);
    // A tile that got no points has no groups.
    let cells_in_groups = if bytes.is_empty() { 0 } else { cells };
    for first in (0..cells_in_groups).step_by(CELLS) {
        let mut list = || {
            let length = take_number(&mut bytes)?.try_into().ok()?;
            bytes.split_off(..length)
        };
        let lists = [list()?, list()?];
        if lists.iter().any(|list| !list.is_empty()) {
            packing::color(lists, is_weighted, palette, &mut sums)?;
            to.open(4 * cells);
            to.add_all(4 * first, sums[..CELLS.min(cells - first)].as_flattened());
            sums.fill([0; 4]);
        }
    }
    bytes.is_empty().then_some(())
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use super::*;
    use crate::fractal::points::cell::{AnyHit, CellKind};
    use crate::fractal::points::source::cell_kinds;

    #[test]
    fn a_tally_gives_exactly_the_sums_of_its_hits_even_past_32_bits() {
        let scene =
            crate::Scene::from_toml("fractal = { type = 'flame', transforms.a = {} }").unwrap();
        let kind: CellKind = cell_kinds(&[scene.picture.subject.as_points().unwrap()]).0.remove(0);
        // Half of the hits share one key. The others cover every key of a group, and part of the next.
        let hit = |at: u32| match at % 2 {
            0 => [7, 1 << 15, 200],
            _ => [at / 2 / 256 % 300, 1 + at % 300, at / 2 % 256],
        };
        let hits: Vec<AnyHit> = (0..400_001).map(hit).collect();
        let (mut tally, mut packer) = (Tally::default(), Packer::default());
        let [mut direct, mut tallied] = [(); 2].map(|()| Sheet::default());
        direct.open(4 * 300);
        kind.deposit(&hits, &mut direct);
        hits.chunks(150_000).for_each(|hits| tally.add(hits, 300, &mut packer));
        let (bytes, palette) = (tally.encode(&mut packer), kind.palette().unwrap());
        assert_eq!(color(&bytes, palette, 300, &mut tallied), Some(()));
        assert!(tallied.encode() == direct.encode());
        assert_eq!(color(&bytes[..bytes.len() - 1], palette, 300, &mut tallied), None);
    }
}
