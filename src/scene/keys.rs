//! The whole file's keys, and the resolving of a still scene.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde::{Deserialize, Serialize};

use super::animation::AnimationKeys;
use super::coloring::{ColoringKeys, LightingKeys};
use super::fractal::FractalKeys;
use super::output::{AxesKeys, OutputKeys};
use super::palette::PaletteKeys;
use super::parse::{self, Entry, Key, Node, Table, Value};
use super::viewport::ViewportKeys;
use super::{Picture, Scene};
use crate::diagnostic::{Diagnostic, Result, Span, Text, quote};

/// The newest scene version. A change to any scene's pixels needs a new one.
pub const VERSION: u64 = 1;

/// A fracscene scene file.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "fracscene scene")]
struct SceneKeys {
    /// The scene version. Absent means 1.
    version: Key<u64>,
    /// A base file whose settings this one starts from.
    extends: Key<String>,
    /// The picture's name.
    title: Key<String>,
    fractal: Key<FractalKeys>,
    viewport: ViewportKeys,
    palette: PaletteKeys,
    coloring: ColoringKeys,
    lighting: Key<LightingKeys>,
    axes: Key<AxesKeys>,
    output: OutputKeys,
    animation: Key<AnimationKeys>,
}

/// The tables that each fractal type reads in its own way.
pub struct Tables<'a> {
    /// The image's width and height in pixels.
    pub size: [u32; 2],
    pub viewport: &'a mut ViewportKeys,
    pub palette: &'a mut PaletteKeys,
    pub coloring: &'a mut ColoringKeys,
    pub lighting: &'a mut Key<LightingKeys>,
    pub output: &'a mut OutputKeys,
    pub warnings: Vec<Diagnostic>,
}

/// The JSON Schema of a scene file.
pub fn schema() -> serde_json::Value {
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
}

pub(super) fn resolve(tree: Table, name: &str) -> Result<Scene> {
    let span = Span::new(&Text::new(name, ""), 0..0);
    let root = Node { value: Value::Table(tree.clone()), span };
    let mut keys: SceneKeys = parse::deserialize(&root, "").map_err(redirect)?;
    let (picture, warnings) = picture(&mut keys).map_err(|error| tree.locate(error))?;
    let file = keys.output.file().map_err(|error| tree.locate(error))?;

    let mut resolved = toml::Table::try_from(&keys).map_err(Diagnostic::new)?;
    untag(&mut resolved);
    if let Some((path, entry)) = unread(&tree, &resolved) {
        return Err(inapplicable(&path, &resolved).at(&entry.name_span));
    }
    // A palette's name has become its colours, and where an image is saved does not change it.
    for (table, key) in [("palette", "name"), ("output", "file")] {
        if let Some(toml::Value::Table(table)) = resolved.get_mut(table) {
            table.retain(|name, _| name != key);
        }
    }
    resolved.retain(|_, value| value.as_table().is_none_or(|table| !table.is_empty()));
    let warnings = warnings.into_iter().map(|warning| tree.locate(warning).in_file(name)).collect();
    let resolved = resolved.to_string();
    Ok(Scene { picture, animation: None, resolved, file, warnings, tree, name: name.into() })
}

fn picture(keys: &mut SceneKeys) -> Result<(Picture, Vec<Diagnostic>)> {
    keys.version.or(1);
    keys.title.get();
    let Some(fractal) = keys.fractal.get_mut() else {
        return Err(Diagnostic::new("the scene has no `fractal.type`")
            .with_hint("add a line [fractal], and below it: type = \"mandelbrot\""));
    };
    let mut tables = Tables {
        size: keys.output.size()?,
        viewport: &mut keys.viewport,
        palette: &mut keys.palette,
        coloring: &mut keys.coloring,
        lighting: &mut keys.lighting,
        output: &mut keys.output,
        warnings: Vec::new(),
    };
    let subject = fractal.resolve(&mut tables)?;
    let warnings = tables.warnings;
    let canvas = keys.output.canvas(subject.is_opaque(), keys.axes.get_mut())?;
    Ok((Picture { canvas, subject }, warnings))
}

/// Turns serde's `fractal.julia.c` into the file's `fractal.type` and `fractal.c`.
fn untag(resolved: &mut toml::Table) {
    if let Some(toml::Value::Table(fractal)) = resolved.get_mut("fractal")
        && let Some((kind, toml::Value::Table(keys))) = std::mem::take(fractal).into_iter().next()
    {
        fractal.insert("type".into(), kind.into());
        fractal.extend(keys);
    }
}

/// The first key that the scene itself gave and nothing read. A base file serves many scenes,
/// so its keys need not all apply.
fn unread<'a>(given: &'a Table, resolved: &toml::Table) -> Option<(String, &'a Entry)> {
    given.0.iter().filter(|entry| !entry.inherited).find_map(|entry| {
        let Some(value) = resolved.get(&entry.name) else {
            return Some((entry.name.clone(), entry));
        };
        let (path, inner) = unread(entry.node.as_table()?, value.as_table()?)?;
        Some((format!("{}.{path}", entry.name), inner))
    })
}

fn inapplicable(path: &str, resolved: &toml::Table) -> Diagnostic {
    let choice = |table: &str, key: &str| resolved.get(table)?.get(key)?.as_str();
    let kind = choice("fractal", "type").unwrap_or_default();
    let message = match choice("coloring", "mode").filter(|_| path.starts_with("coloring.")) {
        Some(mode) => {
            format!("{} does not apply to the type `{kind}` in the mode `{mode}`", quote(path))
        }
        None => format!("{} does not apply to the type `{kind}`", quote(path)),
    };
    Diagnostic::new(message).with_hint("remove it")
}

/// Improves the hint for a key that is known, but in another table or for another type.
fn redirect(error: Diagnostic) -> Diagnostic {
    let Some(path) = error.key() else { return error };
    let (table, name) = path.rsplit_once('.').unwrap_or(("", path));
    let schema = schema();
    let has_key = |keys: &serde_json::Value| !keys["properties"][name].is_null();
    let variants = schema["definitions"]["FractalKeys"]["oneOf"].as_array().into_iter().flatten();
    let kinds: Vec<_> = variants
        .filter(|variant| has_key(variant))
        .filter_map(|variant| variant["properties"]["type"]["const"].as_str())
        .collect();
    let home = ["Output", "Viewport", "Palette", "Coloring", "Lighting", "Animation"]
        .into_iter()
        .find(|table| has_key(&schema["definitions"][format!("{table}Keys")]));
    let hint = match home {
        _ if table == "fractal" && !kinds.is_empty() => {
            format!("`{name}` does not apply to this type, only to: {}", kinds.join(", "))
        }
        Some(home) => format!("`{name}` belongs under [{}]", home.to_lowercase()),
        None if !kinds.is_empty() => format!("`{name}` belongs under [fractal]"),
        None if has_key(&schema) => format!("`{name}` belongs at the top of the file"),
        None => return error,
    };
    error.with_hint(hint)
}
