//! Deals a batch out to shards. Every shard works out the same deal from the scenes alone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::plan::{Outline, Plan};
use crate::store::part::Shard;
use crate::store::sha256;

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
    entries.sort_by_key(|(_, outline)| (Reverse(outline.samples), &outline.name));
    // The largest goes first, each to the shard with the least so far.
    let mut loads: BinaryHeap<_> = (0..shards).map(|shard| Reverse((0, shard))).collect();
    let mut place = |outline: &Outline| {
        let part_unit = match outline.animation {
            _ if shards == 1 || outline.frame_files().is_some() => None,
            Some(_) => Some(outline.strips),
            None => (may_split && outline.strips > 1 && outline.samples >= threshold).then_some(1),
        };
        let Reverse((load, first)) = loads.pop().unwrap_or_default();
        let share = if outline.animation.is_none() && part_unit.is_some() {
            outline.strips.into()
        } else {
            1
        };
        loads.push(Reverse((load + outline.samples / share, first)));
        Deal { first, shards, part_unit }
    };
    entries.into_iter().map(|(index, outline)| (index, place(outline))).collect()
}

/// What a shard says that the whole batch should leave, so that `merge` can check it.
#[derive(Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Manifest {
    pub release: String,
    pub images: Vec<Promise>,
}

#[derive(Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Promise {
    /// With forward slashes.
    pub name: String,
    pub fingerprint: String,
    pub deal: Deal,
    /// Its unit of the deal, if it is drawn whole.
    pub unit: u32,
}

pub const MANIFEST_PREFIX: &str = "shards-";

pub fn slashed(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/")
}

/// Batches with different outputs can share a folder. A batch's next run replaces its manifest.
pub fn manifest_name(plan: &Plan, frames: Option<&RangeInclusive<u32>>, shard: Shard) -> PathBuf {
    let mut names: Vec<_> = plan.sound().map(|(_, outline)| slashed(&outline.name)).collect();
    names.sort();
    let batch = sha256(&format!("{names:?} {frames:?}"));
    shard.part_of(Path::new(&format!("{MANIFEST_PREFIX}{}", &batch[..8])))
}
