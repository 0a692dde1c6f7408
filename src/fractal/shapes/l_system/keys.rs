//! An L-system's keys, with their defaults and limits.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::grammar::{Grammar, Size, plain};
use super::path::{self, LSystem};
use super::textbook::{Plant, System, Turtle};
use super::turtle::{self, Glyph};
use crate::diagnostic::{Diagnostic, Result};
use crate::formula::Names;
use crate::fractal::plane::MAX_ANGLE;
use crate::fractal::shapes::figure::{Defaults, Figure, Shapes};
use crate::fractal::shapes::skeleton::Skeleton;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Index, Level, Path, Solid};
use crate::keys::parse::Key;
use crate::math::affine::length;
use crate::math::cos_sin_degrees;

const MAX_STEPS: u32 = 1000;
/// The characters in the axiom, the rules, `draw` and `move` together.
pub const MAX_TEXT: usize = 100_000;
/// Those characters times the steps, which bounds the glyphs' memory.
pub const MAX_TEXT_STEPS: usize = 1_000_000;
const MAX_LINES: f64 = 1e9;
const MAX_SYMBOLS: f64 = 1e12;
const MAX_REACH: f64 = 1e25;
/// Without `steps`, a figure is grown for as long as it has no more lines than this.
const DEFAULT_LINES: f64 = 20_000.0;
const MOST_DEFAULT_STEPS: usize = 16;

const CURVE_COLORS: &[&str] = &["#35d0e6", "#5b7cff", "#d65be0", "#ff7a59", "#ffd966"];
const PLANT_COLORS: &[&str] = &["#a8743f", "#7f9c38", "#3fae4a", "#8fdc55", "#f0f79a"];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct LSystemKeys {
    /// The word to start from.
    axiom: Key<String>,
    /// What each symbol becomes at each step, as in { F = "F+F--F+F" }.
    rules: Key<BTreeMap<String, String>>,
    /// The degrees by which + turns anticlockwise, and - clockwise. The default is 90.
    angle: Key<f64>,
    /// How many times the rules are applied. The default gives up to 20,000 lines.
    steps: Key<u32>,
    /// The turtle's first heading, in degrees anticlockwise from +x. The default is 0.
    heading: Key<f64>,
    /// The symbols that draw a step. The default is "FG", less those in `move`.
    draw: Key<String>,
    /// The symbols that take a step without drawing. The default is "f".
    #[serde(rename = "move")]
    moves: Key<String>,
    /// In thousandths of the image's height. The default suits the length of the lines.
    line_width: Key<f64>,
    /// How the axiom and the rules are read. The default is basic, unless there are `productions`.
    notation: Key<Notation>,
    /// Rules as textbooks write them, in order: "A(t) : t > 0 -> F(t)[+A(t-1)]".
    productions: Key<Vec<String>>,
    /// In the textbook notation, named numbers for formulas to read.
    parameters: Key<BTreeMap<String, f64>>,
    /// In the textbook notation, the symbols that a context looks past.
    ignore: Key<String>,
    /// In the textbook notation, what `!` multiplies the width by. The default is 0.7.
    taper: Key<f64>,
    /// In the textbook notation, picks the random numbers. The default is 0.
    seed: Key<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum Notation {
    /// One rule for each symbol, and lines of one width. It can grow a billion lines.
    Basic,
    /// Parameters, conditions, weights, contexts, polygons, widths and colours.
    Textbook,
}

impl LSystemKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let usual = if self.productions.is_given() { Notation::Textbook } else { Notation::Basic };
        let shapes = match self.notation.get().unwrap_or(usual) {
            Notation::Basic => self.basic(tables)?,
            Notation::Textbook => self.textbook(tables)?,
        };
        if shapes.is_empty {
            let warning = Diagnostic::new("this L-system draws nothing").about("fractal.axiom");
            let hint = "no symbol in it is one of `fractal.draw`: add yours, as in draw = \"AB\"";
            tables.warnings.push(warning.with_hint(hint));
        }
        Ok(Shapes { depth_key: "fractal.steps", ..shapes })
    }

    fn basic(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let (grammar, text) = self.grammar(&mut tables.warnings)?;
        let steps = self.steps(&grammar, text)?;
        let angle = self.angle.within(-MAX_ANGLE..=MAX_ANGLE, 90.0)?;
        let glyphs = turtle::glyphs(&grammar, angle, steps);
        let whole = &glyphs[glyphs.len() - 1];
        let (reach, levels) = (length(whole.center) + whole.radius, whole.nesting + 1);
        if !(reach <= MAX_REACH && glyphs.iter().all(Glyph::is_finite)) {
            let error = Diagnostic::new(format!(
                "`fractal.steps` is {steps}, at which `@` grows the figure past the limit of \
                 {MAX_REACH:e} steps across"
            ));
            return Err(error.about("fractal.steps").with_hint("use fewer, or smaller factors"));
        }
        let system = LSystem {
            glyphs: glyphs.into(),
            heading: cos_sin_degrees(self.heading.within(-MAX_ANGLE..=MAX_ANGLE, 0.0)?),
            line_width: self.line_width()?,
        };
        // The choice is made from the text, so that it holds while `steps` is animated.
        let rules = self.rules.get().unwrap_or_default();
        let defaults = match rules.values().any(|rule| rule.contains('[')) {
            true => Defaults { modes: &[Level, Path, Solid], colors: PLANT_COLORS, levels },
            false => Defaults { modes: &[Path, Level, Solid], colors: CURVE_COLORS, levels },
        };
        let is_empty = system.figure().lines == 0;
        let built_parts = system.glyphs.iter().map(|glyph| 1 + glyph.parts.len() as u64).sum();
        let shapes = Shapes::resolve(path::Path(system).into_figure(), reach, defaults, tables)?;
        Ok(Shapes { is_empty, built_parts, ..shapes })
    }

    fn textbook(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let (system, turtle) = self.system()?;
        tables.warnings.extend(system.warnings(&turtle));
        let seed = self.seed.or(0);
        let grown = match self.steps.is_given() {
            true => system.grow(seed, self.steps.within(0..=MAX_STEPS, 0)?, None)?,
            false => {
                let most = MOST_DEFAULT_STEPS as u32;
                system.grow(
                    seed,
                    most,
                    Some(&|word| turtle.shapes_in(word) as f64 > DEFAULT_LINES),
                )?
            }
        };
        self.steps.set(grown.steps);
        let drawn = turtle.walk(&grown.word);
        let ends = drawn.lines.iter().flat_map(|line| &line.ends);
        let mut points = ends.chain(drawn.polygons.iter().flat_map(|polygon| &polygon.corners));
        if !points.all(|point| length(*point) <= MAX_REACH) {
            let message =
                format!("this L-system grows past the limit of {MAX_REACH:e} steps across");
            let error = Diagnostic::new(message).about("fractal.steps");
            return Err(error.with_hint("use fewer `steps`, or shorter lines"));
        }
        let (modes, colors) = match (system.has_colors(), system.has_branches()) {
            (true, _) => ([Index, Level, Path, Solid], PLANT_COLORS),
            (_, true) => ([Level, Path, Index, Solid], PLANT_COLORS),
            _ => ([Path, Level, Index, Solid], CURVE_COLORS),
        };
        let mode = tables.coloring.mode(&modes)?;
        let tags = drawn
            .lines
            .iter()
            .map(|line| line.tag)
            .chain(drawn.polygons.iter().map(|polygon| polygon.tag));
        let highest =
            tags.map(|tag| if mode == Index { tag.index.ceil() as u32 } else { tag.level }).max();
        // Index 1 is the second colour of a palette that has enough of them.
        let listed =
            tables.palette.colors.get().filter(|_| mode == Index).map_or(0, |colors| colors.len());
        let defaults = Defaults {
            modes: &modes,
            colors,
            levels: (highest.unwrap_or(0) + 1).max(listed as u32),
        };
        let plant = Plant::new(drawn, mode, self.line_width()?);
        let reach = highest
            .map_or(0.0, |_| plant.bounds().corners().map(length).into_iter().fold(0.0, f64::max));
        let shapes = Shapes::resolve(plant, reach, defaults, tables)?;
        Ok(Shapes {
            is_empty: highest.is_none(),
            built_parts: grown.work,
            kept_symbols: grown.word.size(),
            ..shapes
        })
    }

    fn system(&mut self) -> Result<(System, Turtle)> {
        let (axiom, rules) = (self.axiom()?, self.rules.get().unwrap_or_default());
        let productions = self.productions.get().unwrap_or_default();
        let parameters = self.parameters.get().unwrap_or_default();
        let texts =
            [&axiom].into_iter().chain(&productions).chain(rules.keys()).chain(rules.values());
        check_length(texts.chain(parameters.keys()))?;
        let mut constants = Names::default();
        for (name, value) in &parameters {
            if let Some(objection) = Names::objection(name) {
                return Err(self.parameters.at(Diagnostic::new(objection).with_hint("rename it")));
            }
            constants = constants.constant(name, [*value, 0.0]);
        }
        let symbols =
            |text: String| text.chars().filter(|c| !c.is_whitespace()).map(plain).collect();
        let ignored = symbols(self.ignore.get().unwrap_or_default());
        let system = System::read(&axiom, &productions, &rules, &constants, ignored)?;
        let (draw, moves) = self.pen_symbols(|symbol| system.writes(symbol))?;
        let turtle = Turtle {
            draw: symbols(draw),
            moves: symbols(moves),
            angle: self.angle.within(-MAX_ANGLE..=MAX_ANGLE, 90.0)?,
            heading: self.heading.within(-MAX_ANGLE..=MAX_ANGLE, 0.0)?,
            taper: self.taper.within(0.001..=1.0, 0.7)?,
        };
        Ok((system, turtle))
    }

    fn line_width(&mut self) -> Result<Option<f64>> {
        self.line_width.get().map(|width| self.line_width.check(width, 0.0..=1000.0)).transpose()
    }

    fn axiom(&mut self) -> Result<String> {
        self.axiom.get().ok_or_else(|| {
            Diagnostic::new("the type `l-system` needs `fractal.axiom` and its `rules`")
                .about("fractal.type")
                .with_hint("`fracscene new l-system` prints an example")
        })
    }

    /// The symbols that draw, and those that only move.
    fn pen_symbols(&mut self, is_used: impl Fn(char) -> bool) -> Result<(String, String)> {
        let moves = self.moves.or("f".into());
        // `move` takes a symbol out of the default `draw`. One that no word uses stays in, because
        // locks hash the resolved text, which shows `draw`.
        let draw = self.draw.or("FG".replace(|c| moves.contains(c) && is_used(c), ""));
        for (key, symbols) in [(&self.draw, &draw), (&self.moves, &moves)] {
            if let Some(symbol) = symbols.chars().find(|symbol| "[]@".contains(*symbol)) {
                return Err(key.fault(format!("cannot have `{symbol}`")).with_hint("use letters"));
            }
        }
        Ok((draw, moves))
    }

    /// The grammar, and the number of characters that it was written in.
    fn grammar(&mut self, warnings: &mut Vec<Diagnostic>) -> Result<(Grammar, usize)> {
        let (axiom, rules) = (self.axiom()?, self.rules.get().unwrap_or_default());
        let are_both_given = self.draw.is_given() && self.moves.is_given();
        let is_used = |symbol| rules.values().chain([&axiom]).any(|word| word.contains(symbol));
        let (draw, moves) = self.pen_symbols(is_used)?;
        let text = check_length(
            [&axiom, &draw, &moves].into_iter().chain(rules.keys()).chain(rules.values()),
        )?;
        let grammar = Grammar::new(&axiom, &rules, &draw, &moves)?;
        let drawn: BTreeSet<_> = draw.chars().filter(|symbol| !symbol.is_whitespace()).collect();
        if are_both_given && let Some(symbol) = moves.chars().find(|c| drawn.contains(c)) {
            let complaint = format!("has `{symbol}`, which draws, as `fractal.draw` has it too");
            let hint = "take it out of `draw` to lift the pen, or out of `move` to keep the line";
            warnings.push(self.moves.fault(complaint).with_hint(hint));
        }
        let words = rules.iter().map(|(name, rule)| (format!("fractal.rules.{name}"), &**rule));
        let words = [("fractal.axiom".into(), &*axiom)].into_iter().chain(words);
        warnings.extend(grammar.skipped_notation(words));
        Ok((grammar, text))
    }

    fn steps(&mut self, grammar: &Grammar, text: usize) -> Result<u32> {
        let most = MAX_TEXT_STEPS / text.max(1);
        let steps_within = |lines: f64, most: usize| {
            let fits = |size: &Size| size.lines <= lines && size.symbols <= MAX_SYMBOLS;
            grammar.sizes().skip(1).take(most).take_while(fits).count() as u32
        };
        let default = match self.steps.is_given() {
            true => 0,
            false => steps_within(DEFAULT_LINES, most.min(MOST_DEFAULT_STEPS)),
        };
        let steps = self.steps.within(0..=MAX_STEPS, default)? as usize;
        if steps > most {
            let complaint = format!("is {steps}, over the limit of {most} for rules this long");
            return Err(self.steps.fault(complaint).with_hint("use fewer, or shorter rules"));
        }
        let size = grammar.sizes().nth(steps).unwrap_or_default();
        let (count, things, limit) = match size {
            Size { lines, .. } if lines > MAX_LINES => (lines, "lines", MAX_LINES),
            Size { symbols, .. } if symbols > MAX_SYMBOLS => (symbols, "symbols", MAX_SYMBOLS),
            _ => return Ok(steps as u32),
        };
        let count = if count.is_finite() { format!("{count:.2e}") } else { "over 1e308".into() };
        let complaint =
            format!("is {steps}, which gives {count} {things}, over the limit of {limit:e}");
        let hint = format!("use at most {} steps", steps_within(MAX_LINES, steps));
        Err(self.steps.fault(complaint).with_hint(hint))
    }
}

/// The number of characters in all these texts, if that is within the limit.
fn check_length<'a>(texts: impl Iterator<Item = &'a String>) -> Result<usize> {
    let length = texts.map(|text| text.chars().count()).sum();
    if length <= MAX_TEXT {
        return Ok(length);
    }
    let error = Diagnostic::new(format!(
        "`fractal.axiom` and `fractal.rules` have {length} characters, over the limit of {MAX_TEXT}"
    ));
    Err(error.about("fractal.type").with_hint("let a rule write what repeats"))
}
