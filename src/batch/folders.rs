//! Lists what is in folders, in the same order on every system.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::sort;

pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The system knows the current folder as `.`, and not as the empty path.
pub fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// What is in a folder and not hidden, in order of name.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = or_current(folder).read_dir().into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name()).filter(|name| !is_hidden(name));
    let mut paths: Vec<_> = names.map(|name| folder.join(name)).collect();
    sort::ascending(&mut paths);
    paths
}

/// The folders at any depth below this one, each before its own subfolders. Links are followed,
/// except one that leads back to a folder on the way to it.
pub fn folders_below(top: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    // Each level holds a folder's real path, and its entries that are still to be visited.
    let level = |folder: &Path, real| (real, entries(folder).into_iter());
    let mut levels = vec![level(top, or_current(top).canonicalize().ok())];
    std::iter::from_fn(move || {
        loop {
            let Some(folder) = levels.last_mut()?.1.find(|entry| entry.is_dir()) else {
                levels.pop();
                continue;
            };
            let real = folder.canonicalize().ok();
            if levels.iter().all(|(above, _)| *above != real) {
                levels.push(level(&folder, real));
                return Some(folder);
            }
        }
    })
}
