//! Scene versions. Like a Rust edition, a version changes only what keys default to.

use super::parse::{self, Key, Table};
use crate::diagnostic::{Diagnostic, Result};

/// Any change to the pixels of a scene that leaves a key out needs a new version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    Two = 2,
}

impl Version {
    pub const NEWEST: Self = Self::Two;

    pub fn new(number: u64) -> Option<Self> {
        [Self::One, Self::Two].into_iter().find(|version| *version as u64 == number)
    }

    /// The version that a tree gives. It is read first, as a later one may have unknown keys.
    pub fn of(tree: &Table) -> Result<Self> {
        let Some(entry) = tree.entry("version") else { return Ok(Self::One) };
        let number = parse::deserialize::<u64>(&entry.node, "version")?;
        let error = match (Self::new(number), Self::NEWEST as u64) {
            (Some(version), _) => return Ok(version),
            _ if number == 0 => {
                Diagnostic::new("there is no `version` 0").with_hint("versions start at 1")
            }
            (_, newest) => Diagnostic::new(format!(
                "this scene is `version` {number}, and this fracscene reads up to {newest}"
            ))
            .with_hint("upgrade fracscene to render it"),
        };
        Err(error.at(&entry.node.span))
    }

    /// A default that version 2 changed.
    pub fn pick<T>(self, in_version_1: T, from_version_2: T) -> T {
        if self < Self::Two { in_version_1 } else { from_version_2 }
    }
}

impl<T: Clone> Key<T> {
    /// Reads a key that is newer than version 1, and whose default version 2 may change. The old
    /// default stays out of the resolved scene, which users' locks hash. The new one is written.
    pub fn or_by_version(&mut self, version: Version, old: T, new: Option<T>) -> T {
        match version.pick(None, new) {
            Some(new) => self.or(new),
            None => self.get().unwrap_or(old),
        }
    }
}
