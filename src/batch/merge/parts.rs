//! Checks, joins and removes the parts of an image.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use super::{Merged, fault, points, remove};
use crate::batch::shard::Deal;
use crate::diagnostic::{Diagnostic, Result};
use crate::render::Strip;
use crate::store::kind::{self, Request, Writer};
use crate::store::part::{PartReader, Shard};
use crate::store::{self, Destination, Edition, Original, OutputFolder};
use crate::sync::lock;

/// An image whose strips or points were dealt out to the shards.
pub struct SplitImage<'a> {
    pub folder: &'a OutputFolder,
    pub name: &'a Path,
    pub deal: Deal,
    pub fingerprint: &'a str,
    pub original: Option<Original>,
}

impl SplitImage<'_> {
    pub fn path(&self) -> PathBuf {
        self.folder.path.join(self.name)
    }

    /// A fault for each part that is missing, or whose label shows that it does not fit.
    pub fn check_parts(&self) -> Vec<(Shard, Diagnostic)> {
        self.deal.shards().filter_map(|shard| Some((shard, self.open(shard).err()?))).collect()
    }

    fn open(&self, shard: Shard) -> Result<PartReader> {
        let path = shard.part_of(&self.path());
        let first_strip =
            |part: &PartReader| self.deal.strips(shard, part.label.header.all_strips()).next();
        let complaint = match PartReader::open(&path) {
            Some(part) if part.label.header.fingerprint != self.fingerprint => {
                "is from another scene or release"
            }
            Some(part) if part.label.shard != shard => "is damaged",
            Some(part) if part.label.points.is_some() != self.deal.is_by_points => {
                "holds another kind of share, from a run with other scenes"
            }
            Some(part)
                if !self.deal.is_by_points && part.label.first_strip != first_strip(&part) =>
            {
                "holds other strips, from a run with other scenes"
            }
            Some(part) => return Ok(part),
            None if path.exists() => "is damaged",
            None => "is missing",
        };
        Err(fault(shard, format!("{complaint}: {}", path.display())))
    }

    /// Writes the image, and gives any warnings.
    pub fn join(&self, cancel: &AtomicBool) -> Result<Vec<Diagnostic>> {
        let mut parts =
            self.deal.shards().map(|shard| self.open(shard)).collect::<Result<Vec<_>>>()?;
        let header = parts[0].label.header.clone();
        let warnings = Mutex::new(Vec::new());
        let destination = Destination {
            folder: self.folder,
            name: self.name.into(),
            is_frame: false,
            original: self.original,
            warn: Box::new(|warning| lock(&warnings).push(warning)),
        };
        let request =
            Request { destination, header: &header, scene: None, cancel, progress: Box::new(drop) };
        let writer = kind::of_path(self.name).open(request)?;
        if let Some(dealt) = parts[0].label.points.clone() {
            let found = points::draw(&dealt, parts, &self.path(), writer, cancel)?;
            return Ok([std::mem::take(&mut *lock(&warnings)), found].concat());
        }
        let Writer { mut sink, strips: needed, .. } = writer;
        for strip in 0..header.all_strips() {
            if cancel.load(Ordering::Relaxed) {
                return Err(Diagnostic::cancelled());
            }
            let shard = self.deal.strip_owner(strip);
            let damaged =
                || fault(shard, format!("is damaged: {}", shard.part_of(&self.path()).display()));
            let deflated = parts[shard.index as usize - 1].read(strip).ok_or_else(damaged)?;
            if needed.contains(&strip) {
                sink.accept(Strip { deflated: Some(deflated), ..Strip::default() })?;
            }
        }
        sink.finish()?;
        Ok(std::mem::take(&mut lock(&warnings)))
    }

    pub fn make_durable(&self) -> Result<()> {
        store::make_durable(&self.folder.path, self.name)
            .map_err(|error| store::cannot_write(&self.path(), &error))
    }

    /// A part of another edition under the same name may be a later batch's, so it stays.
    pub fn remove_parts(&self) -> Result<()> {
        let is_ours = |path: &PathBuf| {
            PartReader::open(path)
                .is_some_and(|part| part.label.header.fingerprint == self.fingerprint)
        };
        let paths = self.deal.shards().map(|shard| shard.part_of(&self.path()));
        paths.filter(is_ours).try_for_each(|path| remove(&path))
    }
}

/// An image that is complete, as its batch promised.
pub struct Settled {
    /// When the batch's last shard finished.
    pub dealt: Option<SystemTime>,
    pub original: Option<Original>,
}

/// Removes the parts that earlier deals left of the settled images. Any other part is from a shard
/// that has not finished, which is a fault.
pub fn clear_leftovers(folder: &Path, settled: &BTreeMap<PathBuf, Settled>, merged: &mut Merged) {
    let folders: BTreeSet<_> =
        settled.keys().filter_map(|image| image.parent()).chain([folder]).collect();
    let entries = folders.into_iter().flat_map(fs::read_dir).flatten().flatten();
    let paths: BTreeSet<_> = entries.map(|entry| entry.path()).collect();
    for part in &paths {
        let Some((name, shard)) = part.file_name().and_then(|name| Shard::of_part(name.to_str()?))
        else {
            continue;
        };
        let (image, written) = (part.with_file_name(name), store::modified(part));
        let old = PartReader::open(part).map(|part| Edition::of(&part.label.header));
        let new = store::finished_edition(&image);
        let is_same = old
            .as_ref()
            .zip(new.as_ref())
            .is_some_and(|(old, new)| old.fingerprint == new.fingerprint);
        let Some(settled) =
            settled.get(&image).filter(|settled| is_same || written <= settled.dealt)
        else {
            return merged
                .faults
                .push(fault(shard, format!("left a part of {name}, but did not finish")));
        };
        if new.zip(old).is_some_and(|(new, old)| new.is_preview_of(&old, written, settled.original))
        {
            let message = format!("{} is part of a finer image, so it is kept", part.display());
            let hint = "run that image's shards again and merge, or delete it";
            merged.warnings.push(Diagnostic::new(message).with_hint(hint));
            continue;
        }
        let durable = store::make_durable(part.parent().unwrap_or(folder), Path::new(name));
        let removed = durable.map_err(|error| store::cannot_write(&image, &error));
        merged.faults.extend(removed.and_then(|()| remove(part)).err());
    }
}
