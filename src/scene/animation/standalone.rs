//! Writes an animation as TOML that needs no other file.

use std::collections::BTreeMap;

use super::course::Course;
use crate::diagnostic::Result;
use crate::keys::parse::Table;
use crate::scene::{Scene, layers};

/// Defaults can differ from frame to frame, so they are not filled in.
pub fn text(tree: &Table, first: &Scene, course: &Course) -> Result<String> {
    let mut used = first.resolved_keys()?;
    if course.starts_from_own_view()
        && let Some(viewport) = tree.entry("viewport")
    {
        used.insert("viewport".into(), viewport.node.to_toml());
    }
    let mut written = tree.clone();
    let animation = written.remove("animation");
    written.remove("output.file");
    written.remove("output.format");
    written.drop_inherited_unless_in(&used);
    let layers = standalone_layers(tree, &written, &used)?;
    written.remove("layers");
    written.0.extend(animation);
    let mut written = written.to_toml();
    written.extend((!layers.is_empty()).then(|| ("layers".into(), layers.into())));
    written.extend(used.remove_entry("palette"));
    written.extend(used.remove_entry("version"));
    Ok(written
        .into_iter()
        .collect::<BTreeMap<_, _>>()
        .into_iter()
        .collect::<toml::Table>()
        .to_string())
}

/// The layers for [`text`]. They go on inheriting, so that they follow the scene's keyframes.
/// Each gets its own palette, and the keys of a base file that it uses and the scene has not `kept`.
fn standalone_layers(tree: &Table, kept: &Table, used: &toml::Table) -> Result<Vec<toml::Table>> {
    let mut dropped = tree.clone();
    for table in &kept.0 {
        for key in table.node.as_table().into_iter().flat_map(|keys| &keys.0) {
            dropped.remove(&format!("{}.{}", table.name, key.name));
        }
    }
    // An empty `[lighting]` that only a layer uses still turns the light on.
    dropped.0.retain(|table| {
        kept.entry(&table.name).is_none()
            || table.node.as_table().is_some_and(|keys| !keys.0.is_empty())
    });
    let mut tree = tree.clone();
    layers::inherit(&mut tree, &dropped);
    let used = used.get("layers").and_then(toml::Value::as_array).into_iter().flatten();
    let layers = layers::list(&tree)?.into_iter().zip(used.filter_map(toml::Value::as_table));
    let standalone = layers.map(|(layer, used)| {
        let mut layer = layer.clone();
        layer.drop_inherited_unless_in(used);
        let mut layer = layer.to_toml();
        layer.extend(used.get("palette").map(|palette| ("palette".into(), palette.clone())));
        layer
    });
    Ok(standalone.collect())
}
