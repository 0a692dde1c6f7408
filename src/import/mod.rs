//! Turns other programs' files into scenes.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};

pub enum Imported {
    /// A scene as TOML, with a warning for each setting that affects the picture and was dropped.
    Scene { toml: String, warnings: Vec<Diagnostic> },
    /// The names to choose from, as the file has several entries and none was named.
    Entries(Vec<String>),
}

pub fn import(path: &Path, _entry: Option<&str>) -> Result<Imported> {
    Err(Diagnostic::new("unknown format").in_file(path.display()))
}
