//! What a scene is allowed to say, but probably does not mean.

use super::Picture;
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Span};
use crate::fractal::Subject;
use crate::keys::coloring::Interior;
use crate::keys::parse::{Table, Value, slips};
use crate::shade::escape::Measure;
use crate::text;

/// A warning if the scene asks for a background that the fractal covers everywhere.
pub fn hidden_background(tree: &Table, picture: &Picture) -> Option<Diagnostic> {
    let entry = tree.entry("output.background")?;
    let Subject::Escape(escape) = &picture.subject else { return None };
    let (coloring, background) = (&escape.coloring, picture.canvas.background);
    let uses_inside = coloring.interior == Interior::Solid || coloring.draws_filaments();
    let is_palette_opaque = match (&coloring.measure, coloring.interior) {
        // This mode uses only the palette's last colour.
        (Measure::Solid, Interior::Solid) => coloring.gradient.within(1.0).alpha() == 1.0,
        _ => coloring.gradient.is_opaque(),
    };
    let can_show = picture.margin() != [0; 2]
        || !is_palette_opaque
        || uses_inside && coloring.inside.alpha() < 1.0;
    // A base file may give a colour for its figures, and nobody misses black.
    let is_harmless =
        background.alpha() == 1.0 && (entry.inherited || background == Rgba([0.0, 0.0, 0.0, 1.0]));
    if can_show || is_harmless || background == Rgba::TRANSPARENT && is_extracted(tree) {
        return None;
    }
    let hint = match uses_inside {
        true => r#"set palette.inside = "transparent", or end `palette.colors` with "transparent""#,
        false => r#"put "transparent" in `palette.colors`"#,
    };
    let message =
        "`output.background` can never show, because the fractal's colours are all opaque";
    Some(Diagnostic::new(message).with_hint(hint).about("output.background"))
}

/// Whether the scene has every default written out, as the one that `extract` prints does.
fn is_extracted(tree: &Table) -> bool {
    let defaults = ["supersample", "adaptive", "depth", "dither", "compression", "embed_scene"];
    defaults.iter().all(|key| tree.entry(&format!("output.{key}")).is_some())
}

/// A warning if a colour in the palette has no quotes, so that TOML reads it as a comment.
pub fn commented_color(tree: &Table) -> Option<Diagnostic> {
    let Span { text, bytes } = &tree.entry("palette.colors")?.node.span;
    let mut start = bytes.start;
    for line in text.content[bytes.clone()].split_inclusive('\n') {
        // After a colour, a comment may well give the same colour in hexadecimal.
        if let Some(color) =
            slips::unquoted_color(line).filter(|color| line[..color.start].trim().is_empty())
        {
            let warning = Diagnostic::new("this colour is left out, as # starts a comment")
                .with_hint(format!("put it in quotes: \"{}\"", &line[color.clone()]))
                .about("palette.colors");
            return Some(warning.at(&Span::new(text, start + color.start..start + color.end)));
        }
        start += line.len();
    }
    None
}

/// A warning if the title or the output name seems to have been saved in an unknown encoding.
pub fn garbled_text(tree: &Table) -> Option<Diagnostic> {
    let path = ["title", "output.file"].into_iter().find(|path| {
        let value = tree.entry(path).map(|entry| &entry.node.value);
        matches!(value, Some(Value::String(string)) if text::looks_garbled(string))
    })?;
    let message = format!("`{path}` looks garbled, as if it had been read in the wrong encoding");
    Some(Diagnostic::new(message).with_hint("save the file as UTF-8").about(path))
}
