//! Files in an output folder. Nothing gets its final name until it is complete.

mod draft;
mod image;
pub mod part;

use std::io;
use std::path::Path;

pub use self::draft::{Draft, sweep};
pub use self::image::{ImageFile, extract, fingerprint, header, is_up_to_date};
use crate::diagnostic::Diagnostic;

/// Lower-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

pub fn sha256(text: &str) -> String {
    hex(&<sha2::Sha256 as sha2::Digest>::digest(text))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let hint = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "free some space, and run again"
        }
        _ => "check that the folder can be written to, or choose another",
    };
    Diagnostic::new(format!("cannot write {}: {error}", path.display())).with_hint(hint)
}
