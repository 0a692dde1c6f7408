//! Finds the batches in a folder by their manifests, and checks that each one's shards agree.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::fault;
use crate::batch::shard::{MANIFEST_PREFIX, Manifest};
use crate::diagnostic::{Diagnostic, Result};
use crate::sort;
use crate::store;
use crate::store::part::{self, Shard};

/// The manifests that the shards of one batch left.
#[derive(Default)]
pub struct ManifestFiles {
    files: BTreeMap<Shard, PathBuf>,
    /// When the last of them was written.
    pub written: Option<SystemTime>,
}

/// The batches in a folder, the oldest first.
pub fn find(folder: &Path) -> Result<Vec<ManifestFiles>> {
    let unreadable = |error| {
        Diagnostic::new(format!("cannot read the folder: {error}")).in_file(folder.display())
    };
    let mut batches: BTreeMap<_, ManifestFiles> = BTreeMap::new();
    for entry in fs::read_dir(folder).map_err(unreadable)?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some((batch, shard)) = Shard::of_part(&name).filter(|(batch, _)| is_manifest(batch))
        {
            let batch = batches.entry((batch.to_owned(), shard.count)).or_default();
            batch.written = batch.written.max(store::modified(&entry.path()));
            batch.files.insert(shard, entry.path());
        }
    }
    let mut batches: Vec<_> = batches.into_values().collect();
    sort::by_key(&mut batches, |batch| batch.written);
    Ok(batches)
}

fn is_manifest(name: &str) -> bool {
    name.starts_with(MANIFEST_PREFIX) && !name.contains('.')
}

impl ManifestFiles {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.values().map(PathBuf::as_path)
    }

    /// The manifest that every shard wrote, or a fault for each that differs from most.
    pub fn agreed(&self) -> Result<Manifest, Vec<Diagnostic>> {
        let mut faults = Vec::new();
        let mut versions: Vec<(Manifest, Vec<Shard>)> = Vec::new();
        for (shard, path) in &self.files {
            match read(path) {
                Err(complaint) => faults.push(fault(*shard, complaint)),
                Ok(manifest) => {
                    match versions.iter_mut().find(|(known, _)| known.outputs == manifest.outputs) {
                        Some((_, shards)) => shards.push(*shard),
                        None => versions.push((manifest, vec![*shard])),
                    }
                }
            }
        }
        sort::by_key(&mut versions, |(_, shards)| std::cmp::Reverse(shards.len()));
        let mut versions = versions.into_iter();
        let Some((manifest, most)) = versions.next() else { return Err(faults) };
        let others = versions.flat_map(|(_, shards)| shards);
        faults
            .extend(others.map(|shard| {
                fault(shard, format!("is from another scene than shard {}", most[0]))
            }));
        if faults.is_empty() { Ok(manifest) } else { Err(faults) }
    }
}

/// A manifest of this build, or what is wrong with its shard.
fn read(path: &Path) -> Result<Manifest, String> {
    #[derive(Deserialize)]
    struct AnyRelease {
        release: String,
    }
    fn unseal<T: DeserializeOwned>(path: &Path) -> Option<T> {
        part::unseal(&mut File::open(path).ok()?)
    }
    let damaged = || format!("is damaged: {} cannot be read", path.display());
    let AnyRelease { release } = unseal(path).ok_or_else(damaged)?;
    if release != crate::BUILD {
        return Err(format!("is from release {release}, and this is {}", crate::BUILD));
    }
    let is_inside = |name: &String| {
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
    };
    unseal(path)
        .filter(|manifest: &Manifest| manifest.outputs.keys().all(is_inside))
        .ok_or_else(damaged)
}
