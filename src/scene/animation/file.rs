//! Lets `output.file` end in a video's extension.

use crate::keys::Version;
use crate::keys::output::NEWER_EXTENSIONS;
use crate::keys::parse::{self, Node, Table, Value};

const EXTENSIONS: [&str; 3] = ["gif", "mp4", "webm"];

/// Takes such an extension off `output.file`, since the format gives it back. If the scene names
/// no format, the extension does.
pub fn take_extension(tree: &mut Table) {
    let text = |path| parse::deserialize::<String>(&tree.entry(path)?.node, path).ok();
    let Some(file) = text("output.file") else { return };
    let Some((stem, extension)) = file.rsplit_once('.') else { return };
    let extension = extension.to_lowercase();
    let is_video = |name: &str| EXTENSIONS.contains(&&*parse::plain_name(name, ""));
    // In version 1, "a.mp4" names a folder of frames, unless the format is a video's.
    let may_choose = !NEWER_EXTENSIONS.contains(&&*extension)
        || Version::of(tree).is_ok_and(|version| version >= Version::Two);
    let format = text("animation.format");
    if !is_video(&extension) || !(may_choose || format.as_deref().is_some_and(is_video)) {
        return;
    }
    let Some(span) = tree.entry("output.file").map(|entry| entry.node.span.clone()) else { return };
    let node = |text: String| Node { value: Value::String(text), span: span.clone() };
    tree.overlay(Table::with("output.file", node(stem.into())));
    if format.is_none()
        && tree.entry("animation").is_some_and(|entry| entry.node.as_table().is_some())
    {
        tree.overlay(Table::with("animation.format", node(extension)));
    }
}
