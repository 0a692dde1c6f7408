//! Where a lock is, and how paths from there and paths from the current folder correspond.

use std::path::{Component, Path, PathBuf};

use crate::batch::folders::or_current;
use crate::diagnostic::{Diagnostic, Result};

pub const FILE: &str = "fracscene.lock";

/// The folder of a lock. The default is the current folder.
#[derive(Clone, Default, PartialEq)]
pub struct Home {
    /// The way down from the lock's folder to the current one. It passes through no link.
    down: PathBuf,
}

impl Home {
    /// The nearest folder with a lock, from the current one upwards, or else the current one.
    pub fn nearest() -> Self {
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let home = here.ancestors().find(|folder| folder.join(FILE).symlink_metadata().is_ok());
        Self {
            down: home
                .and_then(|home| here.strip_prefix(home).ok())
                .unwrap_or(Path::new(""))
                .into(),
        }
    }

    /// The lock's path from the current folder.
    pub fn file(&self) -> PathBuf {
        up(self.down.iter().count()).join(FILE)
    }

    pub fn has_lock(&self) -> bool {
        self.file().symlink_metadata().is_ok()
    }

    pub(super) fn folder(&self) -> PathBuf {
        or_current(&up(self.down.iter().count())).into()
    }

    /// The path from the current folder to a scene of the lock.
    pub(super) fn path_from_here(&self, path_in_lock: &str) -> PathBuf {
        match self.down.as_os_str().is_empty() {
            true => path_in_lock.into(),
            false => way(&self.down, Path::new(path_in_lock)),
        }
    }

    /// A scene's path from the lock's folder, in the same form on every system.
    pub(super) fn path_in_lock(&self, path: &Path) -> Result<String> {
        let fault = |why: &dyn std::fmt::Display| {
            Diagnostic::new(format!("cannot lock this path: {why}")).in_file(path.display())
        };
        let from_home = match self.as_typed(path) {
            Some(from_home) => from_home,
            None => {
                let home = self.folder().canonicalize().map_err(|error| fault(&error))?;
                way(&home, &with_real_folder(path).map_err(|error| fault(&error))?)
            }
        };
        let names: Option<Vec<_>> = from_home.iter().map(|name| name.to_str()).collect();
        let not_unicode = || fault(&"it is not Unicode").with_hint("rename the file or its folder");
        Ok(names.ok_or_else(not_unicode)?.join("/"))
    }

    /// A path from the lock's folder that keeps the links which the user named, as they may lead
    /// elsewhere on another machine. There is none if only the file system can tell the way.
    fn as_typed(&self, path: &Path) -> Option<PathBuf> {
        let mut from_home = self.down.clone();
        let mut components = path.components().filter(|part| *part != Component::CurDir).peekable();
        while components.next_if_eq(&Component::ParentDir).is_some() {
            from_home.pop().then_some(())?;
        }
        for component in components {
            let Component::Normal(name) = component else { return None };
            from_home.push(name);
        }
        Some(from_home)
    }
}

/// What all the paths to one scene have in common. A link to a scene is a scene of its own, since
/// the files that it names are looked for beside the link.
pub(super) fn identity(path: &Path) -> PathBuf {
    with_real_folder(path).or_else(|_| std::path::absolute(path)).unwrap_or(path.into())
}

fn with_real_folder(path: &Path) -> std::io::Result<PathBuf> {
    let folder = or_current(path.parent().unwrap_or(path)).canonicalize()?;
    Ok(folder.join(path.file_name().unwrap_or_default()))
}

fn up(levels: usize) -> PathBuf {
    std::iter::repeat_n(Component::ParentDir, levels).collect()
}

/// The relative path from a folder to a file, where both are given from the same place.
fn way(folder: &Path, file: &Path) -> PathBuf {
    let common = folder.iter().zip(file).take_while(|(a, b)| a == b).count();
    up(folder.iter().count() - common).join(file.iter().skip(common).collect::<PathBuf>())
}
