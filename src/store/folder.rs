//! An output folder, and the drafts that other runs have left in it.
//!
//! A draft is named `.fracscene-TARGET-NONCE-OWNER.ENDING`. `TARGET` is a hash of its final name,
//! by which a later run finds it. `NONCE` is random, so no two writers ever choose one name.
//! `OWNER` is left out once the writer has let go.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::owner::{Liveness, Owner, liveness};
use crate::hash::sha256;

const PREFIX: &str = ".fracscene-";
/// The ending of a draft that any later run may clear away once its writer is dead.
const BRIEF: &str = "tmp";
/// The ending of a draft that holds too much work for that.
const PRECIOUS: &str = "resume";

/// What a draft's file name says.
#[derive(Clone, Debug)]
pub(super) struct DraftName {
    pub target: String,
    pub nonce: String,
    pub owner: Option<Owner>,
    pub is_precious: bool,
}

impl DraftName {
    /// A name for a new draft of the file `name`, owned by this process.
    pub fn new(name: &Path) -> Self {
        Self {
            target: target_hash(name),
            nonce: format!("{:016x}", RandomState::new().hash_one(name)),
            owner: Some(Owner::this_process()),
            is_precious: false,
        }
    }

    fn parse(file_name: &str) -> Option<Self> {
        let (fields, ending) = file_name.strip_prefix(PREFIX)?.rsplit_once('.')?;
        let mut fields = fields.splitn(3, '-');
        let (target, nonce) = (fields.next()?.into(), fields.next()?.into());
        let owner = match fields.next() {
            Some(owner) => Some(Owner::parse(owner)?),
            None => None,
        };
        let name = Self { target, nonce, owner, is_precious: ending == PRECIOUS };
        [BRIEF, PRECIOUS].contains(&ending).then_some(name)
    }

    pub fn path_in(&self, folder: &Path) -> PathBuf {
        let owner = self.owner.as_ref().map(|owner| format!("-{owner}")).unwrap_or_default();
        let ending = if self.is_precious { PRECIOUS } else { BRIEF };
        folder.join(format!("{PREFIX}{}-{}{owner}.{ending}", self.target, self.nonce))
    }
}

fn target_hash(name: &Path) -> String {
    sha256(&name.to_string_lossy())[..16].into()
}

/// Another run's draft, open, and locked if its lock was free.
pub(super) struct Leftover {
    pub file: File,
    pub path: PathBuf,
    pub is_precious: bool,
    pub liveness: Liveness,
}

impl Leftover {
    fn open(folder: &Path, name: &DraftName) -> Option<Self> {
        let path = name.path_in(folder);
        let (file, liveness) = match File::options().read(true).write(true).open(&path) {
            Ok(file) => {
                let liveness = liveness(&file, name.owner.as_ref());
                (file, liveness)
            }
            // Another user's draft can still be copied.
            Err(_) => (File::open(&path).ok()?, Liveness::MaybeLive),
        };
        Some(Self { file, path, is_precious: name.is_precious, liveness })
    }

    fn starts_with(&self, start: &[u8]) -> bool {
        let mut found = vec![0; start.len()];
        (&self.file).read_exact(&mut found).is_ok() && found == start
    }

    fn remove_if_dead(self) {
        if self.liveness != Liveness::MaybeLive {
            // If this fails, a later run tries again.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A folder to write into, which need not exist yet. It is listed once, however many images follow.
pub struct OutputFolder {
    pub path: PathBuf,
    /// The drafts that were there, by the hash of their final name.
    drafts: BTreeMap<String, Vec<DraftName>>,
}

impl OutputFolder {
    pub fn open(path: &Path) -> Self {
        let mut drafts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        // The current folder may be given as an empty path.
        let entries = fs::read_dir(Path::new(".").join(path)).into_iter().flatten().flatten();
        for name in entries.filter_map(|entry| DraftName::parse(entry.file_name().to_str()?)) {
            drafts.entry(name.target.clone()).or_default().push(name);
        }
        Self { path: path.into(), drafts }
    }

    pub fn has_drafts_of(&self, name: &Path) -> bool {
        self.drafts.contains_key(&target_hash(name))
    }

    fn leftovers(&self, name: &Path) -> impl Iterator<Item = Leftover> {
        let names = self.drafts.get(&target_hash(name)).into_iter().flatten();
        names.filter_map(|name| Leftover::open(&self.path, name))
    }

    /// The draft of `name` that has come furthest, of those that begin with these bytes.
    pub(super) fn best_leftover(&self, name: &Path, start: &[u8]) -> Option<Leftover> {
        self.leftovers(name).filter(|draft| draft.starts_with(start)).max_by_key(|draft| {
            (draft.file.metadata().map_or(0, |metadata| metadata.len()), draft.liveness)
        })
    }

    /// Once `name` is written, clears its dead drafts: the brief ones, and the obsolete ones.
    pub(super) fn clear_drafts(&self, name: &Path, is_obsolete: &dyn Fn(&File) -> bool) {
        self.leftovers(name)
            .filter(|draft| !draft.is_precious || is_obsolete(&draft.file))
            .for_each(Leftover::remove_if_dead);
    }
}

/// Clears away the brief drafts of dead runs.
pub fn sweep(folder: &Path) {
    let names = OutputFolder::open(folder).drafts.into_values().flatten();
    names
        .filter(|name| !name.is_precious)
        .filter_map(|name| Leftover::open(folder, &name))
        .for_each(Leftover::remove_if_dead);
}
