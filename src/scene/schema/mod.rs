//! The JSON Schema of a scene file, and what it tells of where each key belongs.

#[cfg(test)]
mod derive;
mod lenient;

use std::sync::LazyLock;

use serde_json::Value;

/// The schema for editors. It offers each name in one spelling, and accepts all that the loader does.
pub static SCHEMA: LazyLock<Value> = LazyLock::new(|| lenient::widen(STRICT.clone()));

/// The schema of a scene that stands alone and spells everything as the reference does.
static STRICT: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("strict.json")).expect("a test checks this file")
});

/// Each table of a scene, with the name of its definition in the schema.
const TABLES: [(&str, &str); 8] = [
    ("fractal", "FractalKeys"),
    ("viewport", "ViewportKeys"),
    ("palette", "PaletteKeys"),
    ("coloring", "ColoringKeys"),
    ("lighting", "LightingKeys"),
    ("axes", "AxesKeys"),
    ("output", "OutputKeys"),
    ("animation", "AnimationKeys"),
];

fn keys_of(table: &'static Value) -> impl Iterator<Item = &'static str> {
    table["properties"].as_object().into_iter().flat_map(|keys| keys.keys().map(String::as_str))
}

/// Each fractal type, with the names of its keys.
pub(super) fn types() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    let variants = STRICT["definitions"]["FractalKeys"]["oneOf"].as_array().into_iter().flatten();
    variants.filter_map(|variant| {
        Some((variant["properties"]["type"]["const"].as_str()?, keys_of(variant).collect()))
    })
}

/// The fractal types that have a key of this name.
pub(super) fn types_with(name: &str) -> Vec<&'static str> {
    types().filter(|(_, keys)| keys.contains(&name)).map(|(kind, _)| kind).collect()
}

/// The names of the tables.
pub(super) fn tables() -> impl Iterator<Item = &'static str> {
    TABLES.into_iter().map(|(table, _)| table)
}

/// The keys of a table, or those at the top of the file for `""`. For `fractal`, it is every type's.
pub(super) fn keys_in(table: &str) -> Vec<&'static str> {
    match TABLES.iter().find(|(name, _)| *name == table) {
        Some(("fractal", _)) => types().flat_map(|(_, keys)| keys).collect(),
        Some((_, definition)) => keys_of(&STRICT["definitions"][definition]).collect(),
        None if table.is_empty() => keys_of(&STRICT).collect(),
        None => Vec::new(),
    }
}
