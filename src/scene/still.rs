//! Resolves a still scene, or one frame of an animation, from its tree of values.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::layers::{self, Layer, LayerKeys, LayerOutputKeys};
use super::top_level::SceneKeys;
use super::{Picture, Scene, chart, hints, schema, warnings};
use crate::diagnostic::{Diagnostic, Result, Span, Text, is_unprintable, quote};
use crate::fractal::{FractalKeys, Subject};
use crate::keys::output::OutputKeys;
use crate::keys::parse::{self, Entry, Key, Node, Table, Value};
use crate::keys::{BlendMode, Tables, Version};

pub(super) fn resolve(mut tree: Table, name: &str) -> Result<Scene> {
    layers::detach(&mut tree);
    let Resolved { picture, mut warnings, mut keys, layer_keys } = resolve_keys(&tree, name)?;
    warnings.extend(warnings::hidden_background(&tree, &picture));
    warnings.extend(warnings::commented_color(&tree));
    warnings.extend(warnings::garbled_text(&tree));
    warnings.extend(keys.output.misleading_extension(picture.canvas.format));
    let file = keys.output.file(picture.canvas.format).map_err(|error| tree.locate(error))?;

    let mut resolved = as_read(&keys, &without_layers(&tree))?;
    let layers = layer_keys.iter().zip(layers::list(&tree)?).enumerate();
    let layers = layers
        .map(|(index, (keys, tree))| as_read(keys, tree).map_err(|error| in_layer(error, index)));
    if let layers @ [_, ..] = &layers.collect::<Result<Vec<_>>>()?[..] {
        resolved.insert("layers".into(), layers.to_vec().into());
    }
    let warnings = warnings.into_iter().map(|warning| tree.locate(warning).in_file(name)).collect();
    let (resolved, name) = (resolved.to_string(), name.into());
    Ok(Scene {
        picture,
        animation: None,
        sweep: None,
        resolved,
        meaning: None,
        file,
        warnings,
        tree,
        name,
    })
}

/// The picture alone, which is quicker to get than the scene with its resolved text.
pub(super) fn resolve_picture(tree: &Table, name: &str) -> Result<Picture> {
    let mut tree = tree.clone();
    layers::detach(&mut tree);
    Ok(resolve_keys(&tree, name)?.picture)
}

/// A picture, with the keys that it was read from. They now know which of them were read.
struct Resolved {
    picture: Picture,
    warnings: Vec<Diagnostic>,
    keys: SceneKeys,
    layer_keys: Vec<LayerKeys>,
}

fn resolve_keys(tree: &Table, name: &str) -> Result<Resolved> {
    let explain = |error, tree: &Table| tree.locate(hints::for_color(error, tree));
    let mut keys: SceneKeys = read(without_layers(tree), name)?;
    let version = Version::new(keys.version.or(1)).unwrap_or(Version::NEWEST);
    let (mut picture, mut warnings) =
        picture(&mut keys, version).map_err(|error| explain(error, tree))?;
    warnings.retain(|warning| !is_about_spare_key(warning, tree));
    let (size, mut layer_keys) = ([picture.canvas.width, picture.canvas.height], Vec::new());
    let whole = tree;
    for (index, tree) in layers::list(whole)?.into_iter().enumerate() {
        let attempt = |tree: Table| {
            let mut keys: LayerKeys = read(tree, name)?;
            keys.viewport.margin = picture.margin();
            layer(&mut keys, version, size).map(|(layer, warnings)| (keys, layer, warnings))
        };
        let outcome = attempt(tree.clone()).or_else(|error| {
            // A layer of another type may not have the scene's mode, and then it takes its own.
            let mut tree = tree.clone();
            let mode = tree.remove("coloring.mode").filter(|mode| mode.inherited);
            if mode.is_some() && error.key() == Some("coloring.mode") {
                attempt(tree)
            } else {
                Err(error)
            }
        });
        let (keys, layer, found) =
            outcome.map_err(|error| in_layer(explain(error, tree), index))?;
        let found = found.into_iter().filter(|warning| !is_about_spare_key(warning, tree));
        warnings.extend(found.map(|warning| in_layer(tree.locate(warning), index)));
        layer_keys.push(keys);
        picture.layers.push(layer);
        layers::check_memory(&picture).map_err(|error| whole.locate(error))?;
    }
    let layers = picture.layers.iter_mut().map(|layer| &mut layer.subject);
    let subjects = [&mut picture.subject].into_iter().chain(layers).collect();
    Subject::place(subjects, picture.canvas.background);
    Ok(Resolved { picture, warnings, keys, layer_keys })
}

/// Whether a warning says only that an inherited key has no effect. It may serve another picture.
fn is_about_spare_key(warning: &Diagnostic, tree: &Table) -> bool {
    let entry = warning.key().and_then(|path| tree.entry(path));
    warning.is_inapplicable() && entry.is_some_and(|entry| entry.inherited)
}

fn without_layers(tree: &Table) -> Table {
    Table(tree.0.iter().filter(|entry| entry.name != "layers").cloned().collect())
}

/// Makes a diagnostic about a layer's key name that key by its whole path.
fn in_layer(diagnostic: Diagnostic, index: usize) -> Diagnostic {
    let path = format!("layers.{index}.{}", diagnostic.key().unwrap_or_default());
    diagnostic.about(path)
}

fn read<Keys: DeserializeOwned>(mut tree: Table, name: &str) -> Result<Keys> {
    loop {
        let root =
            Node { value: Value::Table(tree.clone()), span: Span::new(&Text::new(name, ""), 0..0) };
        match parse::deserialize(&root, "") {
            Ok(keys) => return Ok(keys),
            Err(error) => drop_key_of_other_type(&mut tree, error)?,
        }
    }
}

/// A base file may hold the keys of other types. Any other error is given back, with a better hint.
fn drop_key_of_other_type(tree: &mut Table, error: Diagnostic) -> Result<()> {
    let path = error.key().unwrap_or_default().to_owned();
    let is_for_another_type =
        path.strip_prefix("fractal.").is_some_and(|key| !schema::types_with(key).is_empty());
    if !is_for_another_type {
        return Err(hints::for_unknown_key(error, tree));
    } else if !tree.entry(&path).is_some_and(|entry| entry.inherited) {
        return Err(hints::for_unknown_key(error, tree).inapplicable());
    }
    tree.remove(&path);
    Ok(())
}

fn picture(keys: &mut SceneKeys, version: Version) -> Result<(Picture, Vec<Diagnostic>)> {
    if let Some(title) = keys.title.get_mut() {
        *title = title.replace(is_unprintable, " ");
    }
    keys.viewport.margin = chart::prepare(keys, version)?;
    let tables = Tables {
        version,
        size: keys.output.size()?,
        viewport: &mut keys.viewport,
        palette: &mut keys.palette,
        coloring: &mut keys.coloring,
        lighting: &mut keys.lighting,
        output: &mut keys.output,
        warnings: Vec::new(),
    };
    let (subject, mut warnings) = subject(&mut keys.fractal, tables)?;
    let (axes, labels) = chart::resolve(keys, &subject, &mut warnings)?;
    let is_covered = subject.is_opaque() && keys.viewport.margin == [0; 2];
    let canvas = keys.output.canvas(is_covered, axes, version)?;
    Ok((Picture { canvas, subject, layers: Vec::new(), labels }, warnings))
}

fn layer(
    keys: &mut LayerKeys,
    version: Version,
    size: [u32; 2],
) -> Result<(Layer, Vec<Diagnostic>)> {
    let LayerOutputKeys { supersample, adaptive, refine } = std::mem::take(&mut keys.output);
    let mut output = OutputKeys { supersample, adaptive, refine, ..OutputKeys::default() };
    let tables = Tables {
        version,
        size,
        viewport: &mut keys.viewport,
        palette: &mut keys.palette,
        coloring: &mut keys.coloring,
        lighting: &mut keys.lighting,
        output: &mut output,
        warnings: Vec::new(),
    };
    let (subject, warnings) = subject(&mut keys.fractal, tables)?;
    let OutputKeys { supersample, adaptive, refine, .. } = output;
    keys.output = LayerOutputKeys { supersample, adaptive, refine };
    // The resolved layer has all its keys written out, so it must take no others.
    keys.inherit.set(false);
    let (blend_mode, opacity) =
        (keys.blend_mode.or(BlendMode::Normal), keys.opacity.within(0.0..=1.0, 1.0)?);
    Ok((Layer { subject, blend_mode, opacity }, warnings))
}

fn subject(
    fractal: &mut Key<FractalKeys>,
    mut tables: Tables,
) -> Result<(Subject, Vec<Diagnostic>)> {
    let Some(fractal) = fractal.get_mut() else {
        return Err(Diagnostic::new("the scene has no `fractal.type`")
            .with_hint("add a line [fractal], and below it: type = \"mandelbrot\""));
    };
    Ok((fractal.resolve(&mut tables)?, tables.warnings))
}

/// The keys that were read, with their defaults. It is an error if `tree` gives any other.
fn as_read(keys: &impl Serialize, tree: &Table) -> Result<toml::Table> {
    checked_against(toml::Table::try_from(keys).map_err(Diagnostic::new)?, tree)
}

fn checked_against(mut resolved: toml::Table, tree: &Table) -> Result<toml::Table> {
    untag(&mut resolved);
    if let Some((path, entry)) = unread(tree, &resolved) {
        return Err(inapplicable(&path, &resolved).at(&entry.name_span));
    }
    // A palette's name has become its colours, and where and how an image is saved does not change it.
    for (table, key) in [("palette", "name"), ("output", "file"), ("output", "format")] {
        if let Some(toml::Value::Table(table)) = resolved.get_mut(table) {
            table.retain(|name, _| name != key);
        }
    }
    resolved.retain(|_, value| value.as_table().is_none_or(|table| !table.is_empty()));
    Ok(resolved)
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
    let needs_auto = ["coloring.passes", "coloring.fit_counts"].contains(&path)
        && matches!(choice("coloring", "mode"), Some("smooth" | "bands" | "formula"));
    let message = match choice("coloring", "mode").filter(|_| path.starts_with("coloring.")) {
        _ if path == "output.orientation" => format!("`{path}` applies only with `output.paper`"),
        _ if path.starts_with("axes.") => {
            format!("{} applies only with labels = true", quote(path))
        }
        _ if kind == "l-system" && path.starts_with("fractal.") => {
            format!("{} applies only with notation = \"textbook\"", quote(path))
        }
        _ if needs_auto => format!("{} applies only with period = \"auto\"", quote(path)),
        Some(mode) => {
            format!("{} does not apply to the type `{kind}` in the mode `{mode}`", quote(path))
        }
        None => format!("{} does not apply to the type `{kind}`", quote(path)),
    };
    let is_for_formula = ["coloring.value", "coloring.start", "coloring.step"].contains(&path)
        && choice("coloring", "interior").is_some();
    let hint = if is_for_formula { "set mode = \"formula\", or remove it" } else { "remove it" };
    Diagnostic::new(message).with_hint(hint).about(path).inapplicable()
}
