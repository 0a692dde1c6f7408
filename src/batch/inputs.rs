//! Turns a command line's files, folders and globs into scene files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;

/// The scene files that these arguments name, each once, and a fault for each that names none.
pub fn expand(arguments: &[PathBuf]) -> (Vec<PathBuf>, Vec<Diagnostic>) {
    let (mut files, mut faults) = (Vec::new(), Vec::new());
    for argument in arguments {
        let pattern =
            argument.to_str().filter(|text| !argument.exists() && text.contains(['*', '?', '[']));
        let options =
            glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let matches = match pattern {
            Some(pattern) => {
                glob::glob_with(pattern, options).into_iter().flatten().flatten().collect()
            }
            None => vec![argument.clone()],
        };
        let before = files.len();
        files.extend(
            matches
                .into_iter()
                .flat_map(|path| if path.is_dir() { scenes_in(&path) } else { vec![path] }),
        );
        if files.len() == before {
            let message = if pattern.is_some() {
                "no scene matches this pattern"
            } else {
                "this folder has no .toml files"
            };
            faults.push(Diagnostic::new(message).in_file(argument.display()));
        }
    }
    let mut seen = BTreeSet::new();
    // Two links to one file are two scenes, as their images have different names.
    let identity = |path: &Path| {
        (path.canonicalize().unwrap_or(path.into()), path.file_name().map(ToOwned::to_owned))
    };
    files.retain(|path| seen.insert(identity(path)));
    (files, faults)
}

/// The scenes directly in a folder, in order of name.
fn scenes_in(folder: &Path) -> Vec<PathBuf> {
    let is_scene = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
            && !path.is_dir()
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut scenes: Vec<_> = entries.map(|entry| entry.path()).filter(is_scene).collect();
    scenes.sort();
    scenes
}
