//! Fractint's `.l`: named L-systems.
//!
//! Fractint's turtle has two headings. `F` and `G` follow the one that `+`, `-` and `|` turn, and
//! `D` and `M` the one that `\` and `/` turn. A scene's turtle has one, so a system translates when
//! it follows only one of the two. The turns of the other do nothing, and are left out.
//!
//! A system with colour commands is written in the textbook notation, which has them.

mod grammar;
mod vga;

use std::collections::BTreeMap;

use self::grammar::{Command, Grammar, Word};
use super::builder::SceneBuilder;
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::{MAX_TEXT, MAX_TEXT_STEPS};
use crate::lexer::FileSlice;
use crate::lexer::entries::Entry;

/// A space-filling curve with more lines than this blurs into a block at the default size.
const MOST_LINES: f64 = 20_000.0;
const MOST_SYMBOLS: f64 = 1_000_000.0;
const MOST_STEPS: u32 = 40;
/// Turns are compared in these parts of a degree.
const PARTS: f64 = 1e9;
/// The most signs that one turn may become.
const MOST_SIGNS: i64 = 360;

/// The heading that a system follows.
#[derive(Clone, Copy)]
enum Heading {
    /// `+` turns by one of this many divisions of the circle.
    Divided(i64),
    /// Every turn is a multiple of this many [`PARTS`].
    Free(i64),
}

pub fn import(entry: &Entry<'_>) -> Result<SceneBuilder> {
    let grammar = Grammar::parse(entry)?;
    let heading = heading(&grammar, entry)?;
    let names = names(&grammar, entry)?;
    let (angle, draw, only_move) = match heading {
        Heading::Divided(divisions) => (360.0 / divisions as f64, "F", "G"),
        Heading::Free(unit) => (unit as f64 / PARTS, "D", "M"),
    };
    let translator = Translator { grammar: &grammar, entry, heading, names, draw };
    let is_color = |command: &Command| matches!(command, Command::Color(_) | Command::Shift(_));
    let first_color = grammar.commands().find(|(command, _)| is_color(command));
    let plain = translator.translate(false)?;
    // The colours are not worth a coarser figure, or one that is too large to load.
    let colored = first_color.and_then(|_| translator.translate(true).ok());
    let colored =
        colored.filter(|colored| colored.steps == plain.steps && colored.symbols <= MOST_SYMBOLS);
    let has_colors = colored.is_some();
    let Translation { axiom, rules, steps, .. } = colored.unwrap_or(plain);

    let mut scene = SceneBuilder::new("Fractint");
    scene.set_text("fractal.type", "l-system");
    if has_colors {
        scene.set_text("fractal.notation", "textbook");
        set_palette(&mut scene, &grammar);
    }
    scene.set_text("fractal.axiom", &axiom);
    scene.set_number("fractal.angle", angle);
    scene.set("fractal.steps", steps);
    scene.set_text("fractal.draw", draw);
    scene.set_text("fractal.move", only_move);
    if rules.is_empty() {
        scene.set("fractal.rules", "{}");
    }
    for (symbol, rule) in &rules {
        scene.set_text(&format!("fractal.rules.{symbol}"), rule);
    }
    if let Some((_, color)) = first_color.filter(|_| !has_colors) {
        let message = "the colour commands `C`, `<` and `>` were dropped, as they make the entry \
                       too long, so the palette sets the colours";
        scene.warn(color.fault(message));
    }
    Ok(scene)
}

/// Gives each colour index the colour that it has in Fractint.
fn set_palette(scene: &mut SceneBuilder, grammar: &Grammar<'_>) {
    // A shift that lands on 0, which is the background, goes one further. So shifts of one at a
    // time go round 255 colours, of which the last is black as 0 is.
    let is_wide = |(command, _)| matches!(command, Command::Shift(..-1 | 2..));
    let last = if grammar.commands().any(is_wide) { 255 } else { 254 };
    scene.set_colors((0..=last).map(vga::color));
    scene.set_text("coloring.mode", "index");
    scene.set("coloring.period", u32::from(last) + 1);
    scene.set_text("coloring.wrap", "repeat");
}

struct Translator<'a> {
    grammar: &'a Grammar<'a>,
    entry: &'a Entry<'a>,
    heading: Heading,
    names: BTreeMap<char, char>,
    draw: &'static str,
}

struct Translation {
    axiom: String,
    rules: BTreeMap<char, String>,
    steps: u32,
    /// The characters in the word after those steps.
    symbols: f64,
}

impl Translator<'_> {
    fn translate(&self, with_colors: bool) -> Result<Translation> {
        let Self { grammar, entry, heading, names, draw } = self;
        // Fractint starts in white.
        let start = if with_colors { "'(15)" } else { "" };
        // The scene counts `draw`, `move` and the rules' own symbols too.
        let mut length = start.len() + 2 + grammar.rules.len();
        let mut translate = |word: &Word<'_>| -> Result<String> {
            let spelt = word.iter().map(|(command, text)| {
                let colored = spell_in_color(*command).filter(|_| with_colors);
                let spelt = colored.unwrap_or_else(|| spell(*command, *heading, names));
                length += spelt.len();
                if length > MAX_TEXT {
                    return Err(too_long(*command, *text));
                }
                Ok(spelt)
            });
            spelt.collect()
        };
        let axiom = format!("{start}{}", translate(&grammar.axiom)?);
        let rules =
            grammar.rules.iter().map(|(symbol, word)| Ok((names[symbol], translate(word)?)));
        let rules = rules.collect::<Result<BTreeMap<_, _>>>()?;
        let most_steps = MOST_STEPS.min((MAX_TEXT_STEPS / length) as u32);
        let (steps, symbols) = steps(&axiom, &rules, draw, most_steps).ok_or_else(|| {
            entry.head.fault("the entry draws nothing").with_hint("only `F` and `D` draw a line")
        })?;
        Ok(Translation { axiom, rules, steps, symbols })
    }
}

/// The error for the command that takes the scene's text past its limit.
fn too_long(command: Command, text: FileSlice<'_>) -> Diagnostic {
    let message = format!("the entry becomes more than a scene's limit of {MAX_TEXT} characters");
    text.fault(message).with_hint(match command {
        Command::Symbol('|') => {
            "with an odd `Angle`, each `|` becomes a run of `-`: use an even one"
        }
        Command::Turn(_) => "each turn becomes a run of `+` or `-`: use rounder angles",
        _ => "let a rule write what repeats",
    })
}

fn heading(grammar: &Grammar<'_>, entry: &Entry<'_>) -> Result<Heading> {
    let Some(free) = grammar.find("DM") else {
        let divisions =
            grammar.divisions.ok_or_else(|| entry.head.fault("the entry has no `Angle`"))?;
        return match grammar.find("|").filter(|_| divisions % 2 == 1).zip(grammar.find("!")) {
            // It is short of a half turn, on a side that `!` does not swap.
            Some((bar, _)) => {
                Err(bar.fault("`|` with an odd `Angle` and `!` cannot be translated"))
            }
            None => Ok(Heading::Divided(divisions)),
        };
    };
    if grammar.find("FG").is_some() {
        return Err(free
            .fault("`D` or `M` together with `F` or `G` cannot be translated")
            .with_hint("in Fractint they follow separate headings, and a scene's turtle has one"));
    }
    let (mut unit, mut widest) = (0, 0);
    for (command, text) in grammar.commands() {
        let Command::Turn(degrees) = command else { continue };
        let turn = parts(degrees).abs();
        (unit, widest) = (common_divisor(unit, turn), widest.max(turn));
        if widest > unit * MOST_SIGNS {
            return Err(text
                .fault("this turn and those before it are not multiples of one angle")
                .with_hint(format!(
                    "a scene turns by its `angle`, at most {MOST_SIGNS} times a turn"
                )));
        }
    }
    Ok(Heading::Free(if unit == 0 { parts(90.0) } else { unit }))
}

/// A turn in [`PARTS`], the shorter way round.
fn parts(degrees: f64) -> i64 {
    (libm::remainder(degrees, 360.0) * PARTS).round() as i64
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// The letter for each symbol that has a rule. A digit could run into the number of an `@`, so all
/// but letters take one of the lower-case letters, which Fractint leaves free.
fn names(grammar: &Grammar<'_>, entry: &Entry<'_>) -> Result<BTreeMap<char, char>> {
    let mut free = 'a'..='z';
    let name = |&symbol: &char| {
        Some((symbol, if symbol.is_ascii_uppercase() { symbol } else { free.next()? }))
    };
    let names: Option<_> = grammar.rules.keys().map(name).collect();
    names.ok_or_else(|| {
        entry.head.fault("the entry has over 26 rules for symbols that are not letters")
    })
}

fn spell(command: Command, heading: Heading, names: &BTreeMap<char, char>) -> String {
    let signs =
        |count: i64| if count < 0 { "-" } else { "+" }.repeat(count.unsigned_abs() as usize);
    match (command, heading) {
        (Command::Scale(factor), _) => format!("@{factor}"),
        (Command::Turn(degrees), Heading::Free(unit)) => signs(parts(degrees) / unit),
        // Fractint turns clockwise by as many whole divisions as fit in a half turn.
        (Command::Symbol('|'), Heading::Divided(count)) if count % 2 == 1 => signs(-(count / 2)),
        (Command::Symbol(symbol @ ('+' | '-' | '|')), Heading::Divided(_))
        | (Command::Symbol(symbol @ ('A'..='Z' | '!' | '[' | ']')), _) => symbol.into(),
        (Command::Symbol(symbol), _) => names.get(&symbol).into_iter().collect(),
        (Command::Turn(_) | Command::Color(_) | Command::Shift(_), _) => String::new(),
    }
}

/// A command in the textbook notation, where that differs.
fn spell_in_color(command: Command) -> Option<String> {
    Some(match command {
        Command::Color(index) => format!("'({index})"),
        Command::Shift(by) => if by < 0 { "," } else { ";" }.repeat(by.unsigned_abs().into()),
        // A turtle that has rolled onto its back turns the other way.
        Command::Symbol('!') => "/(180)".into(),
        _ => return None,
    })
}

/// The fewest steps that draw the most lines within the budget, or else the first that draw any.
/// The file gives none, as Fractint asks for them. The length of the word comes with them.
fn steps(
    axiom: &str,
    rules: &BTreeMap<char, String>,
    draw: &str,
    most_steps: u32,
) -> Option<(u32, f64)> {
    // The lines and the symbols that each rule's symbol has become.
    let mut grown: BTreeMap<char, [f64; 2]> = BTreeMap::new();
    let measure = |word: &str, grown: &BTreeMap<char, [f64; 2]>| {
        let plain = |symbol| [f64::from(draw.contains(symbol)), 1.0];
        let each = word.chars().map(|c| grown.get(&c).copied().unwrap_or_else(|| plain(c)));
        each.fold([0.0; 2], |sum, size| [sum[0] + size[0], sum[1] + size[1]])
    };
    let (mut best, mut most) = (None, 0.0);
    for steps in 0..=most_steps {
        let [lines, symbols] = measure(axiom, &grown);
        if (lines > MOST_LINES || symbols > MOST_SYMBOLS) && best.is_some() {
            break;
        } else if lines > most {
            (best, most) = (Some((steps, symbols)), lines);
        }
        grown = rules.iter().map(|(symbol, rule)| (*symbol, measure(rule, &grown))).collect();
    }
    best
}
