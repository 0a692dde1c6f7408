//! Likely slips on the command line, and what to type instead.

use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};
use fracscene::Scene;
use fracscene::internal::{SCHEMA, STARTERS, printable};
use serde_json::Value;

use super::arguments::Command;
use super::console::{self, show};

/// The names that other programs give to our commands.
const COMMANDS: &[(&[&str], &str)] = &[
    (&["draw", "run", "build", "make", "generate", "plot"], "render SCENE"),
    (&["watch"], "render SCENE --watch"),
    (&["init", "create", "example", "template"], "new TYPE > scene.toml"),
    (&["validate", "lint"], "check SCENE"),
    (&["convert"], "import FILE > scene.toml"),
    (&["add", "update"], "lock --add SCENE"),
    (&["version"], "--version"),
];

/// The flags that other programs have for our scene keys. A key's own name need not be listed.
const KEYS: &[(&[&str], &str)] = &[
    (&["palette", "colormap", "cmap", "gradient"], "palette.name"),
    (&["iter", "iters", "max-iter", "maxiter", "max-iterations", "-i"], "fractal.iterations"),
    (&["bailout"], "fractal.escape_radius"),
    (&["fractal"], "fractal.type"),
    (&["-c"], "fractal.c"),
    (&["-z", "magnification"], "viewport.zoom"),
    (&["rotate"], "viewport.rotation"),
    (&["coloring"], "coloring.mode"),
    (&["aa", "antialias", "supersampling", "ssaa"], "output.supersample"),
    (&["bg"], "output.background"),
];

const SIZE_FLAGS: &[&str] = &["width", "height", "resolution", "res", "dimensions", "-w", "-s"];
const OUTPUT_FLAGS: &[&str] =
    &["output", "out", "outfile", "output-file", "outdir", "out-dir", "output-dir", "dir", "-o"];
const IMAGE_EXTENSIONS: &[&str] =
    &["png", "apng", "jpg", "jpeg", "gif", "webp", "tif", "tiff", "bmp", "svg", "exr", "mp4"];

/// Parses the command line. If it is wrong, this explains why and exits with status 2.
pub fn parse() -> Command {
    Command::try_parse().unwrap_or_else(|mut error| {
        let words: Vec<_> =
            std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        if let Some(tip) = tip(&error, &words) {
            // clap guesses from the spelling alone, which misleads in these cases.
            error.remove(ContextKind::SuggestedArg);
            error.remove(ContextKind::SuggestedSubcommand);
            error.remove(ContextKind::SuggestedValue);
            let tips = ContextValue::StyledStrs(vec![printable(&tip).into()]);
            error.insert(ContextKind::Suggested, tips);
        }
        error.exit()
    })
}

fn tip(error: &clap::Error, words: &[String]) -> Option<String> {
    let context = |kind| error.get(kind).map(ToString::to_string);
    match error.kind() {
        ErrorKind::InvalidSubcommand => command_tip(&context(ContextKind::InvalidSubcommand)?),
        ErrorKind::UnknownArgument => flag_tip(&context(ContextKind::InvalidArg)?, words),
        ErrorKind::InvalidValue if words.first()? == "new" => {
            type_tip(&context(ContextKind::InvalidValue)?)
        }
        _ => None,
    }
}

/// For a word that stands where a command should.
fn command_tip(word: &str) -> Option<String> {
    let (lower, quoted) = (word.to_lowercase(), quote(word));
    let ends_with = |ends: &[&str]| ends.iter().any(|end| lower.ends_with(end));
    let command = if let Some(command) = look_up(COMMANDS, &lower) {
        command.into()
    } else if ends_with(&[".kfr", ".par", ".frm", ".flame", ".ifs", ".l", ".f3.toml"]) {
        format!("import {quoted} > scene.toml")
    } else if ends_with(&[".png", ".svg", ".exr", ".gif", ".mp4", ".webm"]) {
        format!("extract {quoted}")
    } else if ends_with(&[".toml"]) || Path::new(word).exists() {
        format!("render {quoted}")
    } else {
        return absent_scene_tip(word);
    };
    Some(format!("did you mean `fracscene {command}`?"))
}

/// The scene loader knows the other names of the types, so it is asked.
fn type_tip(name: &str) -> Option<String> {
    let error = Scene::from_toml(&format!("fractal.type = {}", Value::from(name))).err()?;
    // clap lists the types itself, so a hint that lists them all adds nothing.
    let is_list = |hint: &&str| STARTERS.iter().all(|(name, _)| hint.contains(name));
    error.hint().filter(|hint| !is_list(hint)).map(Into::into)
}

/// For a flag, or another word, that the command does not take.
fn flag_tip(flag: &str, words: &[String]) -> Option<String> {
    let program = Command::command();
    let Some(command) = program.find_subcommand(words.first()?) else {
        let tip = "the command comes first, as in `fracscene render SCENE --size 800x600`";
        return (words.len() > 1).then(|| tip.into());
    };
    let has = |command: &clap::Command, flag: &str| {
        command.get_arguments().any(|known| {
            known.get_long().is_some_and(|long| flag == format!("--{long}"))
                || known.get_short().is_some_and(|short| flag == format!("-{short}"))
        })
    };
    let name = flag.strip_prefix("--").unwrap_or(flag).to_lowercase().replace('_', "-");
    let name = &*name.replace("colour", "color").replace("centre", "center");
    let (command_name, value) = (command.get_name(), value_of(flag, words));
    let only_prints = ["new", "import", "extract", "schema", "completions"].contains(&command_name);
    if only_prints && (OUTPUT_FLAGS.contains(&name) || flag.ends_with(".toml")) {
        let file = if flag.starts_with('-') { value.unwrap_or("FILE") } else { flag };
        return Some(format!(
            "`{command_name}` prints its result; save it with `> {}`",
            quote(file)
        ));
    } else if !flag.starts_with('-') {
        return None;
    }
    let owners = program.get_subcommands().filter(|other| has(other, flag));
    let owners: Vec<_> = owners.map(|owner| format!("`{}`", owner.get_name())).collect();
    if !owners.is_empty() {
        return Some(format!("`{flag}` goes only with {}", owners.join(", ")));
    }
    match name {
        "-w" if has(command, "--watch") && !value.is_some_and(is_number) => {
            Some("write `--watch`".into())
        }
        _ if OUTPUT_FLAGS.contains(&name) => {
            has(command, "-o").then(|| output_tip(Path::new(value.unwrap_or("DIR"))))
        }
        _ if SIZE_FLAGS.contains(&name) && has(command, "--size") => {
            let side = |flag, example| value_of(flag, words).unwrap_or(example);
            Some(match [side("--width", "WIDTH"), side("--height", "HEIGHT")] {
                ["WIDTH", "HEIGHT"] => "write the size as in `--size 1920x1080`".into(),
                [width, height] => format!("write `--size {width}x{height}`"),
            })
        }
        "recursive" | "-r" if ["render", "check", "lock", "verify"].contains(&command_name) => {
            Some("to take in subfolders, write \"DIR/**/*.toml\", with the quotes".into())
        }
        "jobs" | "cores" | "cpus" | "-t" if has(command, "-j") => {
            Some(format!("write `--threads {}`", value.unwrap_or("N")))
        }
        "overwrite" | "-f" if has(command, "--force") => Some("write `--force`".into()),
        "dry-run" if command_name == "render" => {
            Some("`fracscene check` checks scenes without rendering them".into())
        }
        "update" | "append" if has(command, "--add") => Some("write `--add`".into()),
        // A slip of one letter, which clap's own guess puts right.
        "frame" | "count" | "shards" | "thread" => None,
        _ => {
            let key = scene_key(name)?;
            Some(match has(command, "--set") {
                true => setting_tip(&key, value),
                false => format!("`{key}` is a key to write in the scene file"),
            })
        }
    }
}

/// What follows a flag on the command line, after a space or an equals sign.
fn value_of<'a>(flag: &str, words: &'a [String]) -> Option<&'a str> {
    let is_value = |word: &&str| !word.starts_with("--") && !word.is_empty();
    words.iter().enumerate().find_map(|(index, word)| match word.strip_prefix(flag)? {
        "" => words.get(index + 1).map(String::as_str).filter(is_value),
        rest => rest.strip_prefix('='),
    })
}

/// The dotted scene key that a flag's name stands for.
fn scene_key(name: &str) -> Option<String> {
    if let Some(key) = look_up(KEYS, name) {
        return Some(key.into());
    }
    let name = name.replace('-', "_");
    let (named_table, name) = name.split_once('.').unwrap_or(("", &name));
    let tables = SCHEMA["properties"].as_object()?;
    let mut tables =
        tables.iter().filter(|(table, _)| named_table.is_empty() || *table == named_table);
    match tables.find(|(_, schema)| has_key(schema, name)) {
        Some((table, _)) => Some(format!("{table}.{name}")),
        None => (name == "title").then(|| name.into()),
    }
}

/// Whether any form of a table has this key.
fn has_key(schema: &Value, name: &str) -> bool {
    let target = schema["$ref"].as_str().and_then(|path| SCHEMA.pointer(path.strip_prefix('#')?));
    let forms = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|list| schema[list].as_array());
    !schema["properties"][name].is_null()
        || forms.flatten().chain(target).any(|form| has_key(form, name))
}

fn setting_tip(key: &str, value: Option<&str>) -> String {
    let value = value.unwrap_or("VALUE");
    let is_pair = value.split(',').count() == 2 && value.split(',').all(is_number);
    let setting = match key {
        _ if is_pair => format!("{key}=[{value}]"),
        "viewport.center" | "fractal.c" if !value.starts_with('[') => format!("{key}=[X, Y]"),
        "palette.colors" if !value.starts_with('[') => {
            format!("{key}={}", Value::from_iter(value.split(',')))
        }
        "palette.name" if value.contains('.') => format!("palette.file={value}"),
        _ => format!("{key}={value}"),
    };
    format!("that is a key of the scene; write `--set {}`", quote(&setting))
}

fn is_number(text: &str) -> bool {
    text.trim().parse::<f64>().is_ok()
}

fn is_image_name(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    IMAGE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        && !path.to_string_lossy().ends_with(std::path::is_separator)
}

/// How to send the output to this image or folder.
fn output_tip(path: &Path) -> String {
    if !is_image_name(path) {
        return format!("write `-o {}`", quote(&show(path)));
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let name = Path::new(path.file_name().unwrap_or_default()).with_extension("png");
    let setting = quote(&format!("output.file={}", show(&name)));
    format!("to name the PNG, write `-o {} --set {setting}`", quote(&show(folder)))
}

/// `-o out.png` makes a folder of that name, which is allowed but seldom meant.
pub fn warn_of_image_as_folder(folder: &Path) {
    if is_image_name(folder) {
        let message = format!("-o names a folder, so the images go into {}/", show(folder));
        console::advise(&message, &output_tip(folder));
    }
}

/// Says what was probably meant by each argument that names no file.
pub fn explain_absent_scenes(arguments: &[PathBuf]) {
    let absent = arguments.iter().filter(|argument| argument.symlink_metadata().is_err());
    for tip in absent.filter_map(|argument| absent_scene_tip(argument.to_str()?)) {
        console::help(&tip);
    }
}

fn absent_scene_tip(word: &str) -> Option<String> {
    let file = format!("{word}.toml");
    if Path::new(&file).is_file() {
        Some(format!("the scene's name is {}, as in `fracscene render {0}`", quote(&file)))
    } else if STARTERS.iter().any(|(name, _)| name.eq_ignore_ascii_case(word)) {
        Some(format!("make a scene first: `fracscene new {word} > {file}`"))
    } else {
        let (name, value) = word.split_once('=')?;
        Some(setting_tip(&scene_key(name)?, Some(value)))
    }
}

fn look_up(table: &[(&[&str], &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.contains(&name)).map(|(_, ours)| *ours)
}

/// A word as it has to be typed in a shell.
fn quote(word: &str) -> String {
    match word.chars().all(|c| c.is_alphanumeric() || "+-./:=_".contains(c)) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
