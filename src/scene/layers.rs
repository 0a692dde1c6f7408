//! `[[layers]]`: more pictures over the scene's own.
//!
//! In the tree of values the list of layers is a table whose keys are `0`, `1` and so on. So a
//! path such as `layers.0.opacity` works in keyframes and settings like any other.

use serde::{Deserialize, Serialize};

use super::Picture;
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::fractal::{FractalKeys, Subject};
use crate::keys::BlendMode;
use crate::keys::coloring::{ColoringKeys, LightingKeys};
use crate::keys::output::Refine;
use crate::keys::palette::PaletteKeys;
use crate::keys::parse::{self, Entry, Key, Node, Table, Value};
use crate::keys::viewport::ViewportKeys;
use crate::sort;

const MAX_LAYERS: usize = 16;
/// Each thread holds at least one row of the picture, and of each layer.
const MAX_ROW_PIXELS: usize = 2_000_000;
/// Each layer keeps its own figure.
const MAX_SYMBOLS: usize = 6_000_000;
/// The keys and tables that a layer takes from the scene.
const INHERITED: [&str; 8] = [
    "fractal",
    "viewport",
    "palette",
    "coloring",
    "lighting",
    "output.supersample",
    "output.adaptive",
    "output.refine",
];

/// A picture over the scene's own. What it leaves out is the scene's.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct LayerKeys {
    /// How it is mixed with what lies under it. The default is normal.
    pub blend_mode: Key<BlendMode>,
    /// From 0 to 1, the default.
    pub opacity: Key<f64>,
    /// If false, what the layer leaves out has its default, and is not the scene's.
    pub inherit: Key<bool>,
    pub fractal: Key<FractalKeys>,
    pub viewport: ViewportKeys,
    pub palette: PaletteKeys,
    pub coloring: ColoringKeys,
    pub lighting: Key<LightingKeys>,
    pub output: LayerOutputKeys,
}

/// A layer's own anti-aliasing.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct LayerOutputKeys {
    /// Averages a regular n x n grid of samples in each pixel.
    pub supersample: Key<u32>,
    /// Supersamples only the pixels that need it.
    pub adaptive: Key<bool>,
    /// What marks the pixels that adaptive sampling refines.
    pub refine: Key<Refine>,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub subject: Subject,
    pub blend_mode: BlendMode,
    pub opacity: f64,
}

/// Splits a path into its layer's part, such as `layers.0.` or nothing, and the rest.
pub fn split_path(path: &str) -> (&str, &str) {
    let rest = path.strip_prefix("layers.").and_then(|rest| rest.split_once('.'));
    path.split_at(rest.map_or(0, |(_, rest)| path.len() - rest.len()))
}

/// The start of the paths in the scene's own picture, which is empty, and in each layer of a tree.
pub fn prefixes(tree: &Table) -> Vec<String> {
    let layers = tree.entry("layers").and_then(|entry| entry.node.as_table());
    let layers = layers.into_iter().flat_map(|table| &table.0);
    [String::new()]
        .into_iter()
        .chain(layers.map(|layer| format!("layers.{}.", layer.name)))
        .collect()
}

/// Turns a list of layers into a table by number, and says whether there was such a list.
pub fn number(tree: &mut Table) -> bool {
    let Some(Entry { node: Node { value, .. }, inherited, .. }) = tree.entry_mut("layers") else {
        return false;
    };
    let Value::Array(items) = value else { return false };
    let entry = |(index, node): (usize, Node)| Entry {
        name: index.to_string(),
        name_span: node.span.clone(),
        node,
        inherited: *inherited,
    };
    *value = Value::Table(Table(items.drain(..).enumerate().map(entry).collect()));
    true
}

/// Readies a later file or setting to be laid over a tree. A numbered layer changes only that one,
/// but a list of layers replaces all the earlier ones. Says whether it has such a list.
pub fn prepare_overlay(tree: &mut Table, over: &mut Table) -> bool {
    let is_list = number(over);
    if is_list {
        tree.remove("layers");
    }
    is_list
}

/// Each layer's table, from the bottom up.
pub fn list(tree: &Table) -> Result<Vec<&Table>> {
    let Some(entry) = tree.entry("layers") else { return Ok(Vec::new()) };
    let misshapen = |span| {
        Diagnostic::new("`layers` must be a list of tables")
            .with_hint("start each layer with the line [[layers]]")
            .at(span)
    };
    let all = entry.node.as_table().ok_or_else(|| misshapen(&entry.node.span))?;
    if all.0.len() > MAX_LAYERS {
        let message = format!("`layers` is over the limit of {MAX_LAYERS}");
        return Err(Diagnostic::new(message).at(&all.0[MAX_LAYERS].name_span));
    }
    let mut numbered = Vec::new();
    for layer in &all.0 {
        let (Ok(number), Some(table)) = (layer.name.parse::<usize>(), layer.node.as_table()) else {
            return Err(misshapen(&layer.name_span));
        };
        if number >= all.0.len() || number.to_string() != layer.name {
            let message = format!("there is no layer {}", quote(&layer.name));
            return Err(Diagnostic::new(message)
                .with_hint("layers are numbered from 0")
                .at(&layer.name_span));
        }
        numbered.push((number, table));
    }
    sort::by_key(&mut numbered, |(number, _)| *number);
    Ok(numbered.into_iter().map(|(_, table)| table).collect())
}

/// Gives each layer what it takes from `scene`. Those keys are marked as inherited, so that they
/// need not apply to the layer.
pub fn inherit(tree: &mut Table, scene: &Table) {
    let mut base = Table::default();
    for (path, entry) in INHERITED.iter().filter_map(|path| Some((path, scene.entry(path)?))) {
        base.overlay(Table::with(path, entry.node.clone()));
    }
    base.mark_inherited();
    for layer in each(tree) {
        let inherits =
            layer.entry("inherit").map(|entry| parse::deserialize::<bool>(&entry.node, ""));
        if matches!(inherits, None | Some(Ok(true))) {
            let own = std::mem::replace(layer, base.clone());
            layer.overlay(own);
        }
    }
}

/// Makes every layer stand alone, so that later changes to the scene's own keys do not reach it.
pub fn detach(tree: &mut Table) {
    let Some(span) = tree.entry("layers").map(|entry| entry.node.span.clone()) else { return };
    inherit(tree, &tree.clone());
    for layer in each(tree) {
        if layer
            .entry("inherit")
            .is_none_or(|entry| parse::deserialize::<bool>(&entry.node, "").is_ok())
        {
            layer.overlay(Table::with(
                "inherit",
                Node { value: Value::Boolean(false), span: span.clone() },
            ));
        }
    }
}

fn each(tree: &mut Table) -> impl Iterator<Item = &mut Table> {
    let layers = tree.entry_mut("layers").and_then(|entry| entry.node.as_table_mut());
    layers.into_iter().flat_map(|table| &mut table.0).filter_map(|layer| layer.node.as_table_mut())
}

/// Refuses layers that are each within the limits, but together would take too much memory.
pub(super) fn check_memory(picture: &Picture) -> Result<()> {
    let count = picture.layers.len() + 1;
    let symbols = picture.subjects().map(|(_, subject)| match subject {
        Subject::Shapes(shapes) => shapes.kept_symbols,
        _ => 0,
    });
    let (complaint, hint) = if picture.canvas.width as usize * count > MAX_ROW_PIXELS {
        (
            format!(
                "the widths of the picture and its layers are over the limit of {MAX_ROW_PIXELS} pixels in all"
            ),
            "use fewer layers, or a narrower image",
        )
    } else if symbols.sum::<usize>() > MAX_SYMBOLS {
        (
            format!(
                "the L-systems of the picture and its layers are over the limit of {MAX_SYMBOLS} symbols in all"
            ),
            "use fewer layers, or fewer `steps`",
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(complaint).with_hint(hint).about("layers"))
}
