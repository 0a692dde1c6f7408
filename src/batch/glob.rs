//! Finds the paths that a glob matches.
//!
//! The `glob` crate matches each name, but the walk is done here. The crate's own walk panics
//! beside a name that is not UTF-8, and does not tell which folders it looked in.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern, PatternError};

use super::folders::{entries, folders_below, is_hidden};

/// A wildcard matches neither a slash nor the dot that hides a name. On Windows, where letter case
/// does not tell names apart, the shell leaves every glob to us.
const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: !cfg!(windows),
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

pub struct Glob {
    parts: Vec<Part>,
    /// Whether the glob ends in a slash.
    only_folders: bool,
}

/// The text between two slashes.
enum Part {
    Literal(OsString),
    Wildcard(Pattern),
    /// `**`, which stands for any number of folders.
    AnyFolders,
}

impl Glob {
    /// Whether an argument is a glob. The name of a file that exists is never one.
    pub fn is_glob(argument: &Path) -> bool {
        has_wildcard(argument.as_os_str()) && !argument.exists()
    }

    pub fn new(glob: &Path) -> Result<Self, PatternError> {
        let part = |component| match component {
            Component::Normal(name) if name == "**" => Ok(Part::AnyFolders),
            Component::Normal(name) if has_wildcard(name) => {
                Pattern::new(&name.to_string_lossy()).map(Part::Wildcard)
            }
            other => Ok(Part::Literal(other.as_os_str().into())),
        };
        let components = glob.components().filter(|component| *component != Component::CurDir);
        Ok(Self {
            parts: components.map(part).collect::<Result<_, _>>()?,
            only_folders: glob.to_string_lossy().ends_with(std::path::is_separator),
        })
    }

    /// The paths that match, in order. Each folder that was listed is added to `listed`.
    pub fn find(&self, listed: &mut BTreeSet<PathBuf>) -> BTreeSet<PathBuf> {
        let mut paths = BTreeSet::from([PathBuf::new()]);
        for (index, part) in self.parts.iter().enumerate() {
            let mut next = BTreeSet::new();
            for path in paths {
                match part {
                    Part::Literal(name) => next.extend([path.join(name)]),
                    Part::Wildcard(pattern) => {
                        let is_match = |entry: &PathBuf| {
                            entry.file_name().is_some_and(|name| matches(pattern, name))
                        };
                        next.extend(entries(&path).into_iter().filter(is_match));
                        listed.insert(path);
                    }
                    Part::AnyFolders => {
                        let below: Vec<_> = folders_below(&path).collect();
                        listed.extend(below.iter().chain([&path]).cloned());
                        next.extend(below);
                        // At the end of a glob, `**` stands for one folder or more.
                        next.extend((index + 1 < self.parts.len()).then_some(path));
                    }
                }
            }
            paths = next;
        }
        paths.retain(|path| match self.only_folders {
            true => path.is_dir(),
            false => path.symlink_metadata().is_ok(),
        });
        paths
    }

    /// Whether the glob would match this path, if it existed.
    pub fn would_match(&self, path: &Path) -> bool {
        fn rest_matches(parts: &[Part], names: &[&OsStr]) -> bool {
            match (parts, names) {
                ([], []) => true,
                ([], _) | (_, []) => false,
                ([part, later_parts @ ..], [name, later_names @ ..]) => match part {
                    Part::Literal(literal) => {
                        literal == name && rest_matches(later_parts, later_names)
                    }
                    Part::Wildcard(pattern) => {
                        matches(pattern, name) && rest_matches(later_parts, later_names)
                    }
                    Part::AnyFolders => {
                        let visible = names.iter().take_while(|name| !is_hidden(name)).count();
                        (0..=visible).any(|count| rest_matches(later_parts, &names[count..]))
                    }
                },
            }
        }
        rest_matches(&self.parts, &path.iter().collect::<Vec<_>>())
    }
}

pub fn has_wildcard(text: &OsStr) -> bool {
    text.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}

fn matches(pattern: &Pattern, name: &OsStr) -> bool {
    pattern.matches_with(&name.to_string_lossy(), OPTIONS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_walk_finds_what_the_glob_crate_finds() {
        let top = tempfile::tempdir().unwrap();
        let files = "a.toml b.txt .c.toml x/a.toml x/y/b.toml x/y/z/a.toml x/.h/a.toml w/[a].toml";
        for file in files.split(' ').map(|name| top.path().join(name)) {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, "").unwrap();
        }
        let patterns = "* */ ?.toml [!a].* */*.toml **/*.toml **/a.toml x/** x/**/**/*.toml \
                        **/y/*.toml x/.h/* */../*.txt w/[[]a].toml";
        for pattern in patterns.split(' ').map(|pattern| top.path().join(pattern)) {
            let theirs = glob::glob_with(pattern.to_str().unwrap(), OPTIONS).unwrap();
            let theirs: Vec<_> = theirs.flatten().collect();
            let glob = Glob::new(&pattern).unwrap();
            assert_eq!(Vec::from_iter(glob.find(&mut BTreeSet::new())), theirs, "{pattern:?}");
            assert!(!theirs.is_empty() && theirs.iter().all(|path| glob.would_match(path)));
            assert!(!glob.would_match(&top.path().join("x/.hidden/a.toml")));
        }
    }
}
