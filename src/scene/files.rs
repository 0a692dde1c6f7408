//! Gathers a scene, its bases, its palette file and its overrides into one tree.
//! No later stage of loading touches a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layers;
use super::settings::{self, Settings};
use crate::diagnostic::{Diagnostic, Result, Text, quote};
use crate::keys::Version;
use crate::keys::parse::{self, Node, Table, Value};
use crate::{palette, text};

pub const MAX_MEGABYTES: u64 = 1;
const MAX_BASES: usize = 32;

pub fn read_scene(path: &Path, read: &mut Vec<PathBuf>) -> Result<Arc<Text>> {
    read.push(path.into());
    check_file_name(path)?;
    text::read(path, MAX_MEGABYTES)
}

/// Refuses a file whose name shows that it is not a scene.
pub fn check_file_name(path: &Path) -> Result<()> {
    let name = path.to_string_lossy().to_lowercase();
    if [".kfr", ".par", ".ifs", ".l", ".f3.toml"].iter().any(|end| name.ends_with(end)) {
        return Err(not_a_scene(&path.display().to_string()));
    } else if name.ends_with(".png") {
        return Err(an_image(path));
    }
    // A scene may have one of these names too, so they are refused only if they hold no TOML.
    let is_toml = || text::read(path, MAX_MEGABYTES).is_ok_and(|text| parse::parse(&text).is_ok());
    let ends_in = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end)) && path.is_file();
    if ends_in(&[".frm", ".flame", ".flam3"]) && !is_toml() {
        return Err(not_a_scene(&path.display().to_string()));
    } else if ends_in(&[".svg", ".exr", ".gif", ".mp4", ".webm"]) && !is_toml() {
        return Err(an_image(path));
    }
    Ok(())
}

fn an_image(path: &Path) -> Diagnostic {
    Diagnostic::new("this is an image, not a scene")
        .with_hint("`fracscene extract` prints the scene that an image was drawn from")
        .in_file(path.display())
}

fn not_a_scene(name: &str) -> Diagnostic {
    Diagnostic::new("this is another program's file, not a scene")
        .with_hint(format!("convert it first: fracscene import \"{name}\" > scene.toml"))
        .in_file(name)
}

/// The scene's tree, and warnings of what the settings did to it.
pub fn assemble(
    text: &Arc<Text>,
    path: Option<&Path>,
    settings: &Settings,
    read: &mut Vec<PathBuf>,
) -> Result<(Table, Vec<Diagnostic>)> {
    let mut chain = Vec::from_iter(path.map(Path::to_path_buf));
    let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
    let mut folders = Vec::new();
    let mut tree = with_bases(text, folder, settings, &mut chain, &mut folders, read)?;
    if let Some(entry) = settings.table().entry("extends") {
        return Err(Diagnostic::new("`extends` works only in a file").at(&entry.name_span));
    }
    Version::of(settings.table())?;
    let mut warnings = settings::apply(settings, &mut tree);
    warnings.extend(drop_inherited_version(&mut tree)?);
    for prefix in layers::prefixes(&tree) {
        // A path is relative to the file that it is written in, and in a setting, to the scene.
        let folder_of = |node: &Node| {
            let found = folders.iter().find(|(text, _)| Arc::ptr_eq(text, &node.span.text));
            found.map_or(folder, |(_, folder)| folder).to_path_buf()
        };
        inline_palette_file(&mut tree, &format!("{prefix}palette"), folder_of, read)?;
    }
    Ok((tree, warnings))
}

/// `chain` has the files that led to this one. Each text that is read joins `folders`.
fn with_bases(
    text: &Arc<Text>,
    folder: &Path,
    settings: &Settings,
    chain: &mut Vec<PathBuf>,
    folders: &mut Vec<(Arc<Text>, PathBuf)>,
    read: &mut Vec<PathBuf>,
) -> Result<Table> {
    let mut tree = parse::parse(text)?;
    if tree.entry("fractal").is_none() && tree.entry("real").or(tree.entry("location")).is_some() {
        return Err(not_a_scene(&text.name));
    }
    Version::of(&tree)?;
    folders.push((text.clone(), folder.into()));
    let Some(extends) = tree.remove("extends") else {
        layers::number(&mut tree);
        return Ok(tree);
    };
    let path = relative_to(folder, &extends.node, "extends")?;
    let base_text = read_scene(&path, read).map_err(|error| unreadable(&error, &extends.node))?;
    let real = path.canonicalize().ok();
    let unsaved = real.as_ref().and_then(|real| settings.unsaved_bases.get(real));
    let base_text = unsaved.map_or(base_text.clone(), |text| Text::new(&base_text.name, text));
    let is_cycle = real.is_some() && chain.iter().any(|link| link.canonicalize().ok() == real);
    chain.push(path.clone());
    if is_cycle {
        let names: Vec<_> = chain.iter().map(|link| link.display().to_string()).collect();
        return Err(Diagnostic::new(format!("`extends` makes a cycle: {}", names.join(" -> ")))
            .with_hint("remove one of these `extends` lines")
            .at(&extends.node.span));
    } else if chain.len() > MAX_BASES + 1 {
        let message = format!("`extends` is over the limit of {MAX_BASES} base files");
        return Err(Diagnostic::new(message).at(&extends.node.span));
    }
    let mut base =
        with_bases(&base_text, path.parent().unwrap_or(folder), settings, chain, folders, read)?;
    base.mark_inherited();
    layers::prepare_overlay(&mut base, &mut tree);
    base.overlay(tree);
    Ok(base)
}

/// A file with no `version` is version 1 whatever its base is, so that upgrading a base moves no
/// other scene. This warns where the two differ.
fn drop_inherited_version(tree: &mut Table) -> Result<Option<Diagnostic>> {
    if !tree.entry("version").is_some_and(|entry| entry.inherited)
        || Version::of(tree)? == Version::One
    {
        return Ok(None);
    }
    let warning = Diagnostic::new("this `version` is not inherited, so a scene that extends this file and gives none is version 1")
        .with_hint("give that scene a `version` of its own")
        .about("version");
    Ok(tree.remove("version").map(|entry| warning.at(&entry.node.span)))
}

fn relative_to(folder: &Path, node: &Node, key: &str) -> Result<PathBuf> {
    // A path typed on Windows means the same file everywhere.
    Ok(folder.join(parse::deserialize::<String>(node, key)?.replace('\\', "/")))
}

/// Points at the key that names a file, if the fault is not at a place within the file.
fn unreadable(error: &Diagnostic, node: &Node) -> Diagnostic {
    if error.line().is_some() {
        return error.clone();
    }
    let hint = error.hint().unwrap_or("a path is relative to the file that it is written in");
    let message = format!("{}: {}", error.file().unwrap_or_default(), error.message());
    Diagnostic::new(message).with_hint(hint).at(&node.span)
}

/// Replaces the `file` of the palette table at this path with the colours in it.
fn inline_palette_file(
    tree: &mut Table,
    table: &str,
    folder_of: impl Fn(&Node) -> PathBuf,
    read: &mut Vec<PathBuf>,
) -> Result<()> {
    let Some(keys) = tree.entry_mut(table).and_then(|entry| entry.node.as_table_mut()) else {
        return Ok(());
    };
    let Some(file) = keys.remove("file") else { return Ok(()) };
    let path = relative_to(&folder_of(&file.node), &file.node, "palette.file")?;
    if let Some(rival) = keys.entry("name").or(keys.entry("colors")) {
        let message = format!("the palette has both `file` and {}", quote(&rival.name));
        return Err(Diagnostic::new(message).with_hint("keep one of them").at(&rival.name_span));
    }
    let entry = keys.remove("entry");
    let entry = entry.map(|entry| parse::deserialize::<String>(&entry.node, "palette.entry"));
    read.push(path.clone());
    let found = palette::file::read(&path, entry.transpose()?.as_deref())
        .map_err(|error| unreadable(&error, &file.node))?;
    let node = |value| Node { value, span: file.node.span.clone() };
    let colors = found.colors.into_iter().map(|color| node(Value::String(color))).collect();
    keys.overlay(Table::with("colors", node(Value::Array(colors))));
    if keys.entry("blend").is_none() {
        keys.overlay(Table::with("blend", node(Value::String(parse::name_of(found.blend)))));
    }
    Ok(())
}
