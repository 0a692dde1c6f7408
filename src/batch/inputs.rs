//! Turns a command line's files, folders and globs into scene files.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::folders::{entries, folders_below, or_current};
use super::glob::{Glob, has_wildcard};
use crate::diagnostic::Diagnostic;

/// How many folders of one subfolder are searched for scenes that were left out. The search only
/// serves a warning, so a huge tree must not hold up the render.
const MAX_SEARCHED: usize = 500;
/// How many subfolders one warning names.
const MAX_NAMED: usize = 8;

/// What some arguments name.
#[derive(Default)]
pub struct Inputs {
    /// The scene files, each once.
    pub scenes: Vec<PathBuf>,
    /// A fault for each argument that names no scene.
    pub faults: Vec<Diagnostic>,
    /// The folders that were listed, in which a new file might be one more scene.
    pub listed: BTreeSet<PathBuf>,
    /// The folders that stand for the scenes in them.
    folders: BTreeSet<PathBuf>,
}

impl Inputs {
    pub fn new(arguments: &[PathBuf]) -> Self {
        let mut inputs = Self::default();
        for argument in arguments {
            if let Err(fault) = inputs.add(argument) {
                inputs.faults.push(fault.in_file(argument.display()));
            }
        }
        let mut seen = BTreeSet::new();
        inputs.scenes.retain(|path| seen.insert(identity(path)));
        inputs
    }

    fn add(&mut self, argument: &Path) -> Result<(), Diagnostic> {
        const NO_MATCH: &str = "no scene matches this pattern";
        let (is_glob, before) = (Glob::is_glob(argument), self.scenes.len());
        let paths = match is_glob {
            true => Glob::new(argument)
                .map_err(|error| Diagnostic::new(NO_MATCH).with_hint(error.msg))?
                .find(&mut self.listed),
            false => BTreeSet::from([argument.into()]),
        };
        for path in paths {
            if path.is_dir() {
                self.scenes.extend(scenes_in(&path));
                self.listed.insert(path.clone());
                self.folders.insert(path);
            } else {
                self.scenes.push(path);
            }
        }
        if self.scenes.len() > before {
            return Ok(());
        }
        Err(match argument.read_dir() {
            _ if is_glob => Diagnostic::new(NO_MATCH),
            Ok(_) => Diagnostic::new("this folder has no .toml files"),
            Err(error) => Diagnostic::new(format!("cannot read the folder: {error}")),
        })
    }

    /// A warning for each folder whose subfolders hold scenes that no argument names.
    ///
    /// `read` gives the files that the scenes read, since a base file is not left out. It is
    /// called only if there may be something to warn of.
    pub fn left_out(&self, read: impl FnOnce() -> BTreeSet<PathBuf>) -> Vec<Diagnostic> {
        let mut used: BTreeSet<_> = self.scenes.iter().map(|path| identity(path)).collect();
        let mut read = Some(read);
        let mut is_left_out = |scene: PathBuf| {
            let scene = identity(&scene);
            if let Some(read) = read.take_if(|_| !used.contains(&scene)) {
                used.extend(read().iter().map(|path| identity(path)));
            }
            !used.contains(&scene)
        };
        let mut warnings = Vec::new();
        for folder in &self.folders {
            let mut subfolders = entries(folder);
            subfolders.retain(|path| path.is_dir() && !self.folders.contains(path));
            subfolders.retain(|subfolder| {
                let tree = std::iter::once(subfolder.clone()).chain(folders_below(subfolder));
                tree.take(MAX_SEARCHED).flat_map(|folder| scenes_in(&folder)).any(&mut is_left_out)
            });
            if !subfolders.is_empty() {
                warnings.push(left_out_warning(folder, &subfolders));
            }
        }
        warnings
    }
}

fn left_out_warning(folder: &Path, subfolders: &[PathBuf]) -> Diagnostic {
    let mut names: Vec<_> =
        subfolders.iter().take(MAX_NAMED).map(|path| path.display().to_string()).collect();
    if subfolders.len() > MAX_NAMED {
        names.push(format!("and {} more", subfolders.len() - MAX_NAMED));
    }
    let glob = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join("**/*.toml");
    Diagnostic::new(format!("the scenes in subfolders are left out: {}", names.join(", ")))
        .with_hint(format!("to take them in, write \"{}\", with the quotes", glob.display()))
        .in_file(folder.display())
}

/// Whether an argument would name this scene, if the scene's file existed.
pub(super) fn would_name(argument: &Path, scene: &Path) -> bool {
    let folder = or_current(scene.parent().unwrap_or(scene));
    if !Glob::is_glob(argument) {
        return resolve(argument) == resolve(folder);
    }
    // The folder where the glob starts may be spelt in many ways, so it is compared as a place.
    let start = argument.ancestors().find(|path| !has_wildcard(path.as_os_str()));
    let start = start.unwrap_or(Path::new(""));
    let Ok(glob) = Glob::new(argument.strip_prefix(start).unwrap_or(argument)) else {
        return false;
    };
    let start = resolve(or_current(start));
    let spellings = |path| [resolve(path), std::path::absolute(path).unwrap_or_default()];
    let mut paths = [scene, folder].into_iter().flat_map(spellings);
    paths.any(|path| path.strip_prefix(&start).is_ok_and(|rest| glob.would_match(rest)))
}

/// The absolute path, with the links resolved in as much of it as exists.
fn resolve(path: &Path) -> PathBuf {
    let resolve_from = |start: &Path| {
        Some(or_current(start).canonicalize().ok()?.join(path.strip_prefix(start).ok()?))
    };
    path.ancestors().find_map(resolve_from).unwrap_or(path.into())
}

/// Two links to one file are two scenes, as their images have different names.
fn identity(path: &Path) -> (PathBuf, Option<OsString>) {
    (path.canonicalize().unwrap_or(path.into()), path.file_name().map(ToOwned::to_owned))
}

/// The scenes directly in a folder, in order of name.
fn scenes_in(folder: &Path) -> Vec<PathBuf> {
    let mut scenes = entries(folder);
    scenes.retain(|path| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            && !path.is_dir()
    });
    scenes
}
