//! The commands that print one thing.

use std::path::Path;

use anstyle::{RgbColor, Style};
use clap::CommandFactory;
use fracscene::internal;

use super::arguments::{Command, starters};
use super::console::{self, Outcome};

pub fn new(kind: &str) -> Outcome {
    let starter = starters().find(|(name, _)| name.eq_ignore_ascii_case(kind));
    Ok(starter.is_some_and(|(_, scene)| console::output(scene)))
}

pub fn extract(image: &Path) -> Outcome {
    Ok(console::output(&internal::extract(image)?))
}

pub fn palettes() -> Outcome {
    let has_color = anstream::stdout().current_choice() != anstream::ColorChoice::Never;
    let mut text = String::new();
    for name in internal::palettes::names() {
        let colors = match has_color {
            true => internal::palettes::swatch(name, 48).into_iter().map(block).collect(),
            false => internal::palettes::colors(name).unwrap_or_default().join(" "),
        };
        text += &format!("{name:10} {colors}\n");
    }
    Ok(console::output(&text))
}

fn block([r, g, b]: [u8; 3]) -> String {
    let style = Style::new().bg_color(Some(RgbColor(r, g, b).into()));
    format!("{style} {style:#}")
}

pub fn schema() -> Outcome {
    Ok(console::output(&format!("{:#}\n", *internal::SCHEMA)))
}

pub fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "fracscene", &mut script);
    let mut script = String::from_utf8_lossy(&script).into_owned();
    if shell == clap_complete::Shell::Fish {
        script += &fish_positionals();
    }
    Ok(console::output(&script))
}

/// clap's script for fish offers the values of flags, but not those of positional arguments.
fn fish_positionals() -> String {
    let mut lines = String::new();
    for command in Command::command().get_subcommands() {
        let values = command.get_positionals().flat_map(clap::Arg::get_possible_values);
        let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
        if !names.is_empty() {
            let condition = format!("__fish_fracscene_using_subcommand {}", command.get_name());
            let names = names.join(" ");
            lines += &format!("complete -c fracscene -n \"{condition}\" -f -a \"{names}\"\n");
        }
    }
    lines
}
