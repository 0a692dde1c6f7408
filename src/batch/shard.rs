//! Deals a batch out to shards. Every shard works out the same deal from the scenes alone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::plan::{Outline, Plan};
use crate::hash::sha256;
use crate::sort;
use crate::store::Original;
use crate::store::part::Shard;

/// A still is split into strips if it is over an eighth of a shard's share of the samples, but
/// never if it is small and always if it is large.
const SMALL: u128 = 500_000;
const LARGE: u128 = 8_000_000;

/// Who draws what of one scene. Its units go round the shards in turn, beginning at `first`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Deal {
    first: u32,
    shards: u32,
    /// For one image in parts, the strips in a unit: one, or a whole frame of an APNG. Otherwise
    /// a unit is a whole image.
    pub part_unit: Option<u32>,
    /// Whether the parts have a share of the points each, and no strips.
    pub is_by_points: bool,
}

impl Deal {
    /// The shard that draws a frame, a whole still (unit 0), or a unit of a split image.
    pub fn owner(self, unit: u64) -> Shard {
        let count = u64::from(self.shards);
        // Each round runs against the one before, so that a steady rise in cost evens out.
        let turn =
            if (unit / count).is_multiple_of(2) { unit % count } else { count - 1 - unit % count };
        Shard { index: ((turn + u64::from(self.first)) % count) as u32 + 1, count: self.shards }
    }

    /// The shard that draws a strip of a split image, counted across its frames.
    pub fn strip_owner(self, strip: u64) -> Shard {
        self.owner(strip / u64::from(self.part_unit.unwrap_or(1)))
    }

    pub fn shards(self) -> impl Iterator<Item = Shard> {
        (1..=self.shards).map(move |index| Shard { index, count: self.shards })
    }

    /// The strips that a shard draws of a split image which has `all` of them, in order.
    pub fn strips(self, shard: Shard, all: u64) -> impl Iterator<Item = u64> + Clone {
        let (count, size) = (u64::from(self.shards), u64::from(self.part_unit.unwrap_or(1)));
        let turn = (u64::from(shard.index) - 1 + count - u64::from(self.first)) % count;
        let units = (0..all.div_ceil(size * count)).map(move |round| {
            round * count + if round.is_multiple_of(2) { turn } else { count - 1 - turn }
        });
        units.flat_map(move |unit| unit * size..all.min((unit + 1) * size))
    }
}

/// The deal for each entry that loaded. It does not depend on the order of the entries.
pub fn deal(plan: &Plan, shards: u32, may_split: bool) -> BTreeMap<usize, Deal> {
    let samples = |outline: &Outline| {
        u128::from(outline.samples) * outline.animation.map_or(1, |(frames, _)| frames.into())
    };
    let fair_share =
        plan.sound().map(|(_, outline)| samples(outline)).sum::<u128>() / u128::from(shards);
    let threshold = (fair_share / 8).clamp(SMALL, LARGE) as u64;
    let mut entries: Vec<_> = plan.sound().collect();
    sort::by_key(&mut entries, |(_, outline)| (Reverse(outline.samples), &outline.name));
    // The largest goes first, each to the shard with the least so far.
    let mut loads: BinaryHeap<_> = (0..shards).map(|shard| Reverse((0, shard))).collect();
    let mut place = |outline: &Outline| {
        let part_unit = match outline.animation {
            _ if shards == 1 || outline.frame_files().is_some() || !outline.kind.joins_parts() => {
                None
            }
            Some(_) => Some(outline.strips),
            None => {
                let has_parts = outline.strips > 1 || outline.is_mostly_points;
                (may_split && has_parts && outline.samples >= threshold).then_some(1)
            }
        };
        let is_by_points =
            outline.is_mostly_points && outline.animation.is_none() && part_unit.is_some();
        let Reverse((load, first)) = loads.pop().unwrap_or_default();
        // Points go evenly to all the shards, so they add to none more than to another.
        let share = if is_by_points {
            u64::MAX
        } else if outline.animation.is_none() && part_unit.is_some() {
            outline.strips.into()
        } else {
            1
        };
        loads.push(Reverse((load + outline.samples / share, first)));
        Deal { first, shards, part_unit, is_by_points }
    };
    entries.into_iter().map(|(index, outline)| (index, place(outline))).collect()
}

/// What a shard says that the whole batch should leave, so that `merge` can check it.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Manifest {
    /// The build that wrote it. Every release has this field, and the rest may change.
    pub release: String,
    /// By the name of the image or the folder of frames, with forward slashes.
    pub outputs: BTreeMap<String, Promise>,
    /// The scenes of images that have parts. File times differ by machine, so shards may disagree.
    pub originals: BTreeMap<String, Original>,
}

#[derive(Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Promise {
    pub deal: Deal,
    pub content: Content,
}

#[derive(Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Content {
    /// A still or an APNG.
    Image {
        fingerprint: String,
    },
    Frames {
        range: Range<u32>,
        extension: String,
        digests: FrameDigests,
    },
}

/// For each shard, one hash of the fingerprints of all its frames. A list of the fingerprints
/// themselves would grow with the animation.
#[derive(Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct FrameDigests(BTreeMap<u32, String>);

impl FrameDigests {
    /// Adds a shard's next frame.
    pub fn add(&mut self, shard: Shard, fingerprint: &str) {
        let digest = self.0.entry(shard.index).or_default();
        *digest = sha256(&format!("{digest}{fingerprint}"));
    }

    pub fn agree_on(&self, other: &Self, shard: Shard) -> bool {
        self.0.get(&shard.index) == other.0.get(&shard.index)
    }
}

pub const MANIFEST_PREFIX: &str = "shards-";

pub fn slashed(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/")
}

/// Batches with different outputs can share a folder. A batch's next run replaces its manifest.
pub fn manifest_name(plan: &Plan, frames: Option<&RangeInclusive<u32>>, shard: Shard) -> PathBuf {
    let mut names: Vec<_> = plan.sound().map(|(_, outline)| slashed(&outline.name)).collect();
    sort::ascending(&mut names);
    let batch = sha256(&format!("{names:?} {frames:?}"));
    shard.part_of(Path::new(&format!("{MANIFEST_PREFIX}{}", &batch[..8])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shard_draws_just_the_strips_that_merge_asks_of_it() {
        for (shards, unit, units) in [(1, 1, 3), (2, 1, 17), (3, 4, 10), (5, 2, 3), (4, 1, 16)] {
            for first in 0..shards {
                let deal = Deal { first, shards, part_unit: Some(unit), is_by_points: false };
                let all = u64::from(unit * units);
                for shard in deal.shards() {
                    let owned = (0..all).filter(|strip| deal.strip_owner(*strip) == shard);
                    assert!(deal.strips(shard, all).eq(owned), "{deal:?} {shard}");
                }
            }
        }
    }
}
