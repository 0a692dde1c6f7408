//! Reads other programs' palette files.

use std::path::Path;

use crate::color::Blend;
use crate::diagnostic::{Diagnostic, Result};

/// A palette file's content, in the terms of a scene's `[palette]` table.
pub struct Colors {
    /// CSS colours with optional positions, as `palette.colors` takes them.
    pub colors: Vec<String>,
    pub blend: Blend,
}

pub fn read(path: &Path, _entry: Option<&str>) -> Result<Colors> {
    Err(Diagnostic::new("unknown palette format").in_file(path.display()))
}
