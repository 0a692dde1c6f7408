//! The JSON Schema of a scene file, and the hints that come from knowing every key.

use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::Value;

use super::keys::SceneKeys;
use crate::diagnostic::Diagnostic;

pub static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    // A key's default depends on other keys, so its description gives it.
    let tidy = RecursiveTransform(|schema: &mut schemars::Schema| {
        schema.remove("default");
        schema.remove("format");
        // A number may always be written in quotes.
        if let Some(kind) =
            schema.get("type").filter(|kind| *kind == "number" || *kind == "integer")
        {
            schema.insert("type".into(), serde_json::json!([kind, "string"]));
        }
    });
    let generator = SchemaSettings::draft07().with_transform(tidy).into_generator();
    generator.into_root_schema_for::<SceneKeys>().to_value()
});

fn has_key(table: &Value, name: &str) -> bool {
    !table["properties"][name].is_null()
}

/// The fractal types that have a key of this name.
pub(super) fn types_with(name: &str) -> Vec<&'static str> {
    let variants = SCHEMA["definitions"]["FractalKeys"]["oneOf"].as_array().into_iter().flatten();
    variants
        .filter(|variant| has_key(variant, name))
        .filter_map(|variant| variant["properties"]["type"]["const"].as_str())
        .collect()
}

/// Improves the hint for a key that is known, but in another table or for another type.
pub(super) fn redirect(error: Diagnostic) -> Diagnostic {
    let Some(path) = error.key() else { return error };
    let (table, name) = path.rsplit_once('.').unwrap_or(("", path));
    let types = types_with(name);
    let home = ["Output", "Viewport", "Palette", "Coloring", "Lighting", "Animation"]
        .into_iter()
        .find(|table| has_key(&SCHEMA["definitions"][format!("{table}Keys")], name));
    let hint = match home {
        _ if table == "fractal" && !types.is_empty() => {
            format!("`{name}` does not apply to this type, only to: {}", types.join(", "))
        }
        Some(home) => format!("`{name}` belongs under [{}]", home.to_lowercase()),
        None if !types.is_empty() => format!("`{name}` belongs under [fractal]"),
        None if has_key(&SCHEMA, name) => format!("`{name}` belongs at the top of the file"),
        None => return error,
    };
    error.with_hint(hint)
}
