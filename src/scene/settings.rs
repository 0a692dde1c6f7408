//! `--set` and `--size`: values that replace a scene's own, and what they displace.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::animation::curves;
use super::layers;
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::keys::output::OutputKeys;
use crate::keys::parse::{self, Node, Table, Value};

/// Each key that chooses which other keys apply, with the start that those keys' paths share.
const CHOICES: [(&str, &str); 3] =
    [("fractal.type", ""), ("coloring.mode", "coloring."), ("coloring.trap", "coloring.trap_")];

/// Values that replace a scene's own.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    values: Table,
    /// Whether a setting gave a whole list of layers.
    replaces_layers: bool,
    /// Text to read in place of what a base file holds, by the file's canonical path.
    pub(crate) unsaved_bases: BTreeMap<PathBuf, String>,
}

impl Settings {
    /// Adds `KEY=VALUE`, over any earlier value.
    pub fn set(&mut self, setting: &str) -> Result<()> {
        self.add(parse::parse_setting(setting)?);
        Ok(())
    }

    pub(super) fn add(&mut self, mut setting: Table) {
        self.replaces_layers |= layers::prepare_overlay(&mut self.values, &mut setting);
        self.values.overlay(setting);
    }

    pub(super) fn table(&self) -> &Table {
        &self.values
    }

    pub fn is_empty(&self) -> bool {
        self.values.0.is_empty()
    }

    /// If `error` is about a key of the type, mode or trap that a setting has replaced, takes that
    /// key out of the scene and its keyframes. Tells whether it did.
    pub(super) fn set_aside(&self, error: &Diagnostic, tree: &mut Table) -> bool {
        let Some(path) = error.key().filter(|_| error.is_inapplicable()) else { return false };
        let (is_set, (layer, plain)) =
            (|path: &str| self.values.entry(path).is_some(), layers::split_path(path));
        let is_chosen = |key| is_set(key) || is_set(&format!("{layer}{key}"));
        let is_displaced =
            CHOICES.iter().any(|(key, keys)| is_chosen(key) && plain.starts_with(keys));
        if !is_displaced || is_set(path) {
            return false;
        }
        let from_keyframes = keyframes(tree).filter_map(|keyframe| keyframe.remove(path)).count();
        tree.remove(path).is_some() || from_keyframes > 0
    }
}

/// Lays the settings over a scene, and warns of effects that go beyond their own keys.
pub(super) fn apply(settings: &Settings, tree: &mut Table) -> Vec<Diagnostic> {
    if settings.replaces_layers {
        tree.remove("layers");
        keyframes(tree).for_each(|keyframe| drop(keyframe.remove("layers")));
    }
    if settings.values.entry("layers").is_some() {
        for keyframe in keyframes(tree) {
            layers::number(keyframe);
        }
    }
    let settings = settings.values.clone();
    let mut warnings = stop_tracks(&settings, tree);
    for [key, rival] in [["fractal.angle", "fractal.angles"], ["fractal.angles", "fractal.angle"]] {
        if settings.entry(key).is_some() {
            tree.remove(rival);
        }
    }
    warnings.extend(changed_shape(&settings, tree));
    tree.overlay(settings);
    warnings
}

fn keyframes(tree: &mut Table) -> impl Iterator<Item = &mut Table> {
    let items = match tree.entry_mut("animation.keyframes").map(|entry| &mut entry.node.value) {
        Some(Value::Array(items)) => &mut items[..],
        _ => &mut [],
    };
    items.iter_mut().filter_map(Node::as_table_mut)
}

/// Takes out of the keyframes each key that would hide a setting in every frame. A key that one
/// later keyframe sets stays, because the setting is then the value that it moves from.
fn stop_tracks(settings: &Table, tree: &mut Table) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut tables: Vec<_> = settings.0.iter().map(|table| (table.name.clone(), table)).collect();
    while let Some((table_path, table)) = tables.pop() {
        for setting in table.node.as_table().into_iter().flat_map(|table| &table.0) {
            if setting.node.as_table().is_some() {
                tables.push((format!("{table_path}.{}", setting.name), setting));
                continue;
            }
            let rivals = parse::rivals(&table.name, &setting.name).iter().copied();
            for name in rivals.chain([setting.name.as_str()]) {
                let path = format!("{table_path}.{name}");
                let frames: Vec<_> = keyframes(tree)
                    .filter(|keyframe| keyframe.entry(&path).is_some())
                    .map(|keyframe| {
                        let when = keyframe.entry("frame").or(keyframe.entry("time"))?;
                        Some(parse::deserialize::<f64>(&when.node, "").ok()? > 0.0)
                    })
                    .collect();
                if !curves::remove(tree, &path) && matches!(frames[..], [] | [Some(true)]) {
                    continue;
                }
                keyframes(tree).for_each(|keyframe| drop(keyframe.remove(&path)));
                let message = format!("this replaces {} in every keyframe", quote(&path));
                let warning = Diagnostic::new(message).about(path).at(&setting.name_span);
                warnings.push(warning.with_hint("to keep it moving, edit the keyframes instead"));
            }
        }
    }
    warnings
}

/// A warning if the settings give one side of the image, and the scene holds the other still.
fn changed_shape(settings: &Table, tree: &Table) -> Option<Diagnostic> {
    const SIDES: [&str; 2] = ["output.width", "output.height"];
    let (side, setting) = match SIDES.map(|path| settings.entry(path)) {
        [Some(width), None] => (0, width),
        [None, Some(height)] => (1, height),
        _ => return None,
    };
    tree.entry(SIDES[1 - side]).or(tree.entry("output.paper"))?;
    let size = |tree: &Table| {
        let mut output: OutputKeys =
            parse::deserialize(&tree.entry("output")?.node, "output").ok()?;
        Some(output.size().ok()?.map(u64::from))
    };
    let mut changed = tree.clone();
    changed.overlay(settings.clone());
    let (old, new) = (size(tree)?, size(&changed)?);
    let mut scaled = old;
    scaled[side] = new[side];
    scaled[1 - side] = ((old[1 - side] * new[side] + old[side] / 2) / old[side]).max(1);
    if new == scaled {
        return None;
    }
    let [old, new, scaled] = [old, new, scaled].map(|[width, height]| format!("{width}x{height}"));
    let message = format!("`{}` alone changes the image's shape, from {old} to {new}", SIDES[side]);
    let hint = format!("use --size {scaled} to keep the shape, or --size {new} if this is meant");
    Some(Diagnostic::new(message).with_hint(hint).about(SIDES[side]).at(&setting.name_span))
}
