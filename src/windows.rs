//! The file names that Windows cannot hold. They are avoided everywhere, as scenes travel.

use std::path::Path;

use crate::diagnostic::{Diagnostic, quote};

/// A warning if a file or folder in this path cannot be made on Windows.
pub fn unfit_for_windows(path: &Path) -> Option<Diagnostic> {
    path.iter().find_map(|name| {
        let name = name.to_string_lossy();
        let is_forbidden = |c: &char| *c < ' ' || r#"<>:"\|?*"#.contains(*c);
        let reason = if let Some(forbidden) = name.chars().find(is_forbidden) {
            format!("a name there cannot have `{forbidden}`")
        } else if is_device(&name) {
            format!("`{}` is the name of a device there", device_name(&name))
        } else if name.ends_with(['.', ' ']) {
            "a name there cannot end with a dot or a space".into()
        } else {
            return None;
        };
        Some(Diagnostic::new(format!(
            "Windows cannot hold the output name {}: {reason}",
            quote(&name)
        )))
    })
}

/// Whether Windows keeps this file name for a device.
pub fn is_device(name: &str) -> bool {
    let device = device_name(name);
    let port = device.strip_prefix("COM").or(device.strip_prefix("LPT"));
    port.is_some_and(|n| n.chars().count() == 1 && "0123456789¹²³".contains(n))
        || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*device)
}

/// A device's name is reserved in any letter case, and whatever extension follows it.
fn device_name(name: &str) -> String {
    name.split('.').next().unwrap_or_default().trim_end_matches(' ').to_uppercase()
}
