//! Finds the scenes that extend some files, and so inherit what is written into them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::batch::folders::{entries, folders_below, or_current};
use crate::edit::{SceneFile, SceneText};
use crate::scene::Settings;

/// How many folders below the current one are searched. It may be a user's whole home.
const MOST_FOLDERS: usize = 2000;

/// The real paths of the files that a scene reads, even if it has a fault.
pub fn files_read(text: &SceneText) -> BTreeSet<PathBuf> {
    let mut read = Vec::new();
    let _ = text.load_with(&Settings::default(), &mut read);
    read.iter().flat_map(|path| path.canonicalize()).collect()
}

/// What all the paths to one scene have in common. A link to a scene is a scene of its own, since
/// the files that it names are looked for beside the link.
pub fn identity(path: &Path) -> PathBuf {
    let folder = or_current(path.parent().unwrap_or(path));
    folder.canonicalize().unwrap_or(folder.into()).join(path.file_name().unwrap_or_default())
}

/// The other scenes that have an `extends`, in the folder trees of these files. Bases often have a
/// folder of their own, so the current folder's tree is searched too, if they are in it.
pub fn near(files: &[&Path]) -> Vec<SceneFile> {
    let mut seen: BTreeSet<_> = files.iter().map(|file| identity(file)).collect();
    let mut folders = Vec::new();
    let tops: BTreeSet<_> = files.iter().filter_map(|file| file.parent()).collect();
    for top in tops {
        if !folders.iter().any(|folder| folder == top) {
            folders.extend([top.to_path_buf()].into_iter().chain(folders_below(top)));
        }
    }
    let here = Path::new(".").canonicalize();
    if here.is_ok_and(|here| seen.iter().any(|file| file.starts_with(&here))) {
        folders.push(PathBuf::new());
        folders.extend(folders_below(Path::new("")).take(MOST_FOLDERS));
    }
    let is_scene = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            && path.is_file()
    };
    let paths = folders.iter().flat_map(|folder| entries(folder)).filter(is_scene);
    let others =
        paths.filter(|path| seen.insert(identity(path))).flat_map(|path| SceneFile::read(&path));
    others.filter(|file| file.text().get("extends").is_some()).collect()
}
