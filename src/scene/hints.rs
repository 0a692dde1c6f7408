//! Better hints for the errors whose cure takes knowing the whole scene, or every key.

use super::schema;
use crate::diagnostic::{Diagnostic, nearest};
use crate::fractal::{ATTRACTOR_STARTERS, FORMULA_STARTERS};
use crate::keys::parse::{Table, Value, plain_name, slips};

/// Improves the hint for a key that is known elsewhere, for another type, or by another name.
pub fn for_unknown_key(error: Diagnostic, tree: &Table) -> Diagnostic {
    if let Some(hint) = for_format(&error, tree) {
        return error.with_hint(hint);
    }
    let Some(path) = error.key() else { return for_formula_as_type(error, tree) };
    let (table, name) = path.rsplit_once('.').unwrap_or(("", path));
    let hint = match table.starts_with("animation.keyframes[") {
        true => in_keyframe(name, tree),
        false => in_table(table, name, tree),
    };
    match hint {
        Some(hint) => error.with_hint(hint),
        None => error,
    }
}

/// A still's format and an animation's have a key each. This is for a name given to the wrong one.
fn for_format(error: &Diagnostic, tree: &Table) -> Option<String> {
    let (path, _) = error.message().strip_prefix('`')?.split_once("` cannot be")?;
    let Value::String(given) = &tree.find(path)?.value else { return None };
    let given = plain_name(given, "");
    let hint = match (path, &*given) {
        ("output.format", "apng" | "gif" | "mp4" | "webm") => {
            "that is an animation's format: write it under [animation]"
        }
        ("animation.format", "svg" | "exr") => {
            "that is the format of each frame: write it under [output]"
        }
        _ => return None,
    };
    Some(hint.into())
}

/// Improves the hint for a `type` that is the name of a well-known formula.
fn for_formula_as_type(error: Diagnostic, tree: &Table) -> Diagnostic {
    let Some(Value::String(given)) = tree.find("fractal.type").map(|node| &node.value) else {
        return error;
    };
    match FORMULA_STARTERS
        .iter()
        .chain(ATTRACTOR_STARTERS)
        .find(|(name, _)| plain_name(name, "") == plain_name(given, ""))
    {
        Some((name, _)) if error.message().starts_with("`fractal.type`") => {
            error.with_hint(format!("that is a formula: `fracscene new {name}` prints its scene"))
        }
        _ => error,
    }
}

fn in_table(table: &str, name: &str, tree: &Table) -> Option<String> {
    // Only a layer has `inherit`, which it is given before its keys are read.
    if table.is_empty() && tree.entry("inherit").is_some() && name != "inherit" {
        let meant = if name == "alpha" {
            Some("opacity")
        } else {
            nearest(name, &["blend_mode", "opacity"])
        };
        if let Some(meant) = meant {
            return Some(format!("did you mean `{meant}`?"));
        } else if schema::keys_in("").contains(&name)
            && !schema::tables().any(|table| table == name)
            || ["axes", "animation"].contains(&name)
        {
            return Some(format!("a layer cannot have its own `{name}`"));
        }
    } else if table == "output" && tree.entry("inherit").is_some() {
        return Some(
            "a layer can set only `supersample`, `adaptive` and `refine` of [output]".into(),
        );
    } else if table.is_empty() && name == "layer" {
        return Some("start each layer with the line [[layers]]".into());
    }
    let types = schema::types_with(name);
    let own_keys = keys_in(table, tree);
    if let Some(meant) = slips::synonym(name, &own_keys) {
        return Some(format!("did you mean `{meant}`?"));
    } else if table == "fractal" && !types.is_empty() {
        let elsewhere = match homes(name, tree).first() {
            Some(home) => format!("; there is also `{home}.{name}`"),
            None => String::new(),
        };
        let types = types.join(", ");
        return Some(format!("`{name}` does not apply to this type, only to: {types}{elsewhere}"));
    } else if name == "keyframes" || name == "keyframe" {
        return Some("start each keyframe with the line [[animation.keyframes]]".into());
    } else if name == "size" || name == "resolution" {
        return Some("give `width` and `height` in pixels, under [output]".into());
    } else if schema::tables().any(|table| table == name) {
        let path = format!("{table}.{name}");
        return Some(slips::table_hint(name, tree.find(&path)?));
    } else if schema::keys_in("").contains(&name) {
        return Some(format!("`{name}` belongs at the top of the file"));
    }
    let all = all_keys(tree);
    let name = match slips::synonym(name, &all) {
        _ if all.contains(&name) || !types.is_empty() => name,
        meant => meant.filter(|_| nearest(name, &own_keys).is_none())?,
    };
    let homes: Vec<_> = homes(name, tree).iter().map(|home| format!("[{home}]")).collect();
    let homes = if homes.is_empty() { "[fractal]".into() } else { homes.join(" or ") };
    Some(format!("`{name}` belongs under {homes}"))
}

/// In a keyframe, every key but `frame`, `time` and `easing` needs the name of its table.
fn in_keyframe(name: &str, tree: &Table) -> Option<String> {
    const OWN: [&str; 3] = ["frame", "time", "easing"];
    if name == "seconds" {
        return Some("a keyframe gives its place in seconds as `time`".into());
    }
    if let Some(meant) = slips::synonym(name, &OWN).or(nearest(name, &OWN)) {
        return Some(format!("did you mean `{meant}`?"));
    }
    let all = all_keys(tree);
    let known = all.iter().copied().find(|key| *key == name);
    let Some(name) = known.or(slips::synonym(name, &all)).or(nearest(name, &all)) else {
        return Some(
            "a keyframe has `frame`, `easing`, and numbers such as `viewport.zoom`".into(),
        );
    };
    let homes = homes(name, tree);
    if homes == ["animation"] {
        return Some(format!("`{name}` belongs under [animation], above the first keyframe"));
    }
    // The image's size cannot be animated, so `width` and `height` are another table's.
    let can_move = |home: &&&str| **home != "output" || homes.len() == 1;
    let paths: Vec<_> =
        homes.iter().filter(can_move).map(|home| format!("`{home}.{name}`")).collect();
    Some(format!("in a keyframe, write {}", paths.join(" or ")))
}

/// The keys that a table may have in this scene, whose type decides those of `[fractal]`.
fn keys_in(table: &str, tree: &Table) -> Vec<&'static str> {
    if table == "fractal"
        && let Some(Value::String(given)) = tree.find("fractal.type").map(|node| &node.value)
        && let Some((_, keys)) =
            schema::types().find(|(kind, _)| plain_name(kind, "") == plain_name(given, ""))
    {
        return keys;
    }
    schema::keys_in(table)
}

fn all_keys(tree: &Table) -> Vec<&'static str> {
    schema::tables().flat_map(|table| keys_in(table, tree)).collect()
}

/// The tables that have a key of this name.
fn homes(name: &str, tree: &Table) -> Vec<&'static str> {
    schema::tables().filter(|table| keys_in(table, tree).contains(&name)).collect()
}

/// Improves the hint for a colour that is written as a number, such as `0xff8800` or a channel.
pub fn for_color(error: Diagnostic, tree: &Table) -> Diagnostic {
    let node =
        error.key().filter(|path| slips::is_color_key(path)).and_then(|path| tree.find(path));
    let Some(node) = node.filter(|node| matches!(node.value, Value::Number(_))) else {
        return error;
    };
    let written = &node.span.text.content[node.span.bytes.clone()];
    error.with_hint(match written.strip_prefix("0x").unwrap_or(written) {
        digits if digits.len() == 6 => format!("did you mean \"#{digits}\"?"),
        _ => r##"write each colour as text in quotes: "rgb(255, 136, 0)" or "#ff8800""##.into(),
    })
}
