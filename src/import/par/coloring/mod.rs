//! Writes Fractint's way from an orbit to an index of the palette as a colouring formula.

mod case;
mod distance;
mod inside;
mod outside;

use self::case::{Case, Range};
use self::distance::GAP;
pub use self::inside::clamped;
use super::compress;
use super::palette::{COLORS, Palette};
use super::rules::{Inside, Outside, Rules};
use super::view::View;
use crate::diagnostic::Result;
use crate::formula::{Expression, Names, Problem, Source, mentioned_names};
use crate::import::builder::SceneBuilder;
use crate::import::frm::Constants;

/// What a colouring's value assigns to. A fractal's variable of the same name would forbid that.
pub const NAMES: [&str; 6] = ["index", "rise", "gain", "turns", "gap", "lyapunov"];

/// How a scene's orbits stand to Fractint's.
#[derive(Clone)]
pub struct Orbits {
    /// The statements that set `last`, if that is not `z`.
    pub preamble: Vec<String>,
    /// Fractint's count at a point that escapes.
    pub count: String,
    /// Whether that is a number of steps. Some types put the root that they found in its place.
    pub is_count: bool,
    /// Fractint's last z there.
    pub last: &'static str,
    /// 1 if Fractint numbers the steps from 0, and otherwise 0.
    pub lag: i64,
    /// Whether Fractint takes its shortcut for `mandel` and `julia`.
    pub is_shortcut: bool,
    /// Whether the type leaves the size of z to be measured by the colouring.
    pub has_own_test: bool,
    /// Whether the pixel is added at each step, as the distance estimate assumes.
    pub adds_pixel: bool,
    /// The condition that the orbit ended at an attractor, if there are any.
    pub is_attracted: Option<String>,
    pub bailout: f64,
    /// The value of `logmap`, once any automatic one is measured.
    pub logmap: i64,
    /// Statements that set `index`, for a type that colours in a way of its own.
    pub own_index: Option<Vec<String>>,
}

/// Whether the colouring needs more of an orbit than its count and where it escaped to.
pub fn watches_orbit(rules: &Rules) -> bool {
    watches_inside(rules) || watches_outside(rules) || rules.estimator.is_some()
}

pub fn watches_inside(rules: &Rules) -> bool {
    match rules.inside {
        Inside::Index(_) | Inside::Maxiter | Inside::Period => false,
        Inside::EpsilonCross | Inside::StarTrail => true,
        _ => rules.potential.is_none(),
    }
}

pub fn watches_outside(rules: &Rules) -> bool {
    let is_replaced = rules.potential.is_some() || rules.decomp.is_some();
    matches!(rules.outside, Outside::Fmod | Outside::Tdis) && !is_replaced
}

/// Whether the colour outside depends on more than the count.
pub fn reads_last(rules: &Rules) -> bool {
    let extras = [rules.potential.is_some(), rules.decomp.is_some(), rules.biomorph.is_some()];
    extras.contains(&true) || !matches!(rules.outside, Outside::Iter | Outside::Index(_))
}

/// Writes the colouring and the palette. `view` and `size` are those of the picture.
pub fn write(
    rules: &Rules,
    orbits: &Orbits,
    (view, size): (&View, [u32; 2]),
    palette: Option<&Palette>,
    scene: &mut SceneBuilder,
) -> Result<()> {
    let (potential, maxiter) = (rules.potential, rules.maxiter as f64);
    let constants = [
        ("maxiter", Some(maxiter)),
        ("proximity", Some(rules.proximity.abs())),
        ("potential_top", potential.map(|given| given.top)),
        ("potential_slope", potential.map(|given| given.slope)),
    ];
    let constants =
        constants.iter().filter_map(|(name, value)| Some(((*name).into(), [(*value)?, 0.0])));
    let mut writer = Writer {
        rules,
        orbits,
        start: Vec::new(),
        step: Vec::new(),
        constants: constants.collect(),
    };
    let (cases, solid) = writer.cases(view, size);

    palette.inspect(|palette| palette.write(scene));
    let solid = solid.map(|case| writer.evaluate(case)).transpose()?;
    match (palette, solid) {
        (Some(palette), Some(index)) => scene.set_text("palette.inside", &palette.color(index)),
        (None, Some(1..)) => rules.dropped("inside", "the inside is black", scene),
        _ => {}
    }
    let is_plain = solid.is_some() && cases.len() == 1 && !reads_last(rules);
    let is_count = rules.outside == Outside::Iter && orbits.is_count;
    if palette.is_none() && is_plain && is_count && rules.logmap == 0 && rules.ranges.is_empty() {
        return Ok(());
    }

    let value = writer.value(cases);
    scene.set_text("coloring.mode", "formula");
    if solid.is_none() {
        scene.set_text("coloring.interior", "formula");
    }
    let Writer { start, step, mut constants, .. } = writer;
    let texts = [("start", start), ("step", step), ("value", value)];
    texts.iter().for_each(|(key, lines)| scene.set_lines(&format!("coloring.{key}"), lines));
    let texts = texts.map(|(_, lines)| lines.join("\n"));
    let read = mentioned_names(&texts.each_ref().map(|text| Source::new("coloring", text)));
    let read = read.map_err(Problem::into_diagnostic)?;
    constants.retain(|(name, _)| read.contains(name));
    scene.set_parameters("coloring.parameters", &constants);
    scene.set_period(COLORS as f64);
    let advice = "Each pixel has one sample, as in Fractint. To anti-alias, add supersample = 3.";
    scene.comment("output.adaptive", advice);
    Ok(())
}

struct Writer<'a> {
    rules: &'a Rules,
    orbits: &'a Orbits,
    /// The statements that watch the orbit.
    start: Vec<String>,
    step: Vec<String>,
    constants: Constants,
}

impl Writer<'_> {
    fn watch(&mut self, start: &[&str], step: &[&str]) {
        self.start.extend(start.iter().map(|line| (*line).into()));
        self.step.extend(step.iter().map(|line| (*line).into()));
    }

    /// Keeps a variable's value from before the step that escapes, which is not on the way, under
    /// its name with `_before`. A step that ends at an attractor is on the way.
    fn keep_before(&mut self, name: &str) {
        let copy = format!("{name}_before = {name}");
        self.step.extend(self.orbits.is_attracted.iter().map(|is| format!("if {is} {{ {copy} }}")));
        self.step.insert(0, copy);
    }

    /// The cases of the value in order, and the inside if it is one colour that the value leaves out.
    fn cases(&mut self, view: &View, size: [u32; 2]) -> (Vec<Case>, Option<Case>) {
        let Self { rules, orbits, .. } = *self;
        if let Some(lines) = orbits.own_index.clone() {
            return (vec![Case { lines, ..Case::fixed(COLORS - 1).compressed(false) }], None);
        }
        let mut cases =
            Vec::from_iter((rules.inside == Inside::EpsilonCross).then(|| self.cross()));
        let (inside, outside) = match rules.potential {
            Some(potential) => (self.flat_potential(potential), self.potential(potential)),
            None => (self.inside(), self.outside()),
        };
        let is_solid = !watches_inside(rules) && rules.estimator.is_none();
        let (mut inside, solid) = match is_solid {
            true => (None, Some(inside)),
            false => (Some(inside.when("inside")), None),
        };
        let by_distance = rules.estimator.and_then(|estimator| {
            let is_edge = self.estimate(estimator, view, size);
            match (estimator.mode, &mut inside) {
                (1.., Some(inside)) => inside.condition += &format!(" or {is_edge}"),
                (mode, _) => cases.push(Case::fixed(mode.abs()).compressed(false).when(is_edge)),
            }
            (estimator.mode > 1).then(|| self.distance(estimator))
        });
        cases.extend(inside);
        match (by_distance, rules.outside) {
            (Some(by_distance), _) => cases.push(by_distance),
            (None, Outside::Index(index)) if rules.potential.is_none() => {
                cases.extend(orbits.is_attracted.as_deref().map(|near| outside.when(near)));
                cases.push(Case::fixed(index).compressed(orbits.is_shortcut));
            }
            _ => cases.push(outside),
        }
        (cases, solid)
    }

    /// The text of a value that picks among the cases.
    fn value(&self, cases: Vec<Case>) -> Vec<String> {
        let Self { rules, orbits, .. } = *self;
        let can_reach_limit = |case: &Case| match case.range {
            Range::UpTo(most) => most >= rules.maxiter,
            range => range == Range::Any,
        };
        let compression = |reaches| compress::statements(rules, orbits.logmap, reaches);
        let is_changed = !compression(false).is_empty();
        let can_overflow = |case: &Case| match case.range {
            _ if case.is_compressed && is_changed => compress::can_overflow(rules, orbits.logmap),
            Range::UpTo(most) => most >= COLORS,
            _ => true,
        };
        let is_shared = cases.iter().all(|case| case.is_compressed);
        let mut lines = Vec::new();
        for (at, case) in cases.iter().enumerate() {
            let mut own = case.lines.clone();
            if case.is_compressed && !is_shared {
                own.extend(compression(can_reach_limit(case)));
            }
            if cases.len() == 1 {
                lines = own;
                break;
            }
            lines.push(match at {
                0 => format!("if {} {{", case.condition),
                _ if at + 1 < cases.len() => format!("}} else if {} {{", case.condition),
                _ => "} else {".into(),
            });
            lines.extend(own.iter().map(|line| format!("    {line}")));
        }
        lines.extend((cases.len() > 1).then(|| "}".into()));
        if is_shared {
            lines.extend(compression(cases.iter().any(can_reach_limit)));
        }
        if cases.iter().any(can_overflow) {
            lines.push("# Past its end, the palette starts again at colour 1.".into());
            lines.push(match cases.iter().all(|case| case.range == Range::Counts) && !is_changed {
                true => "mod(index - 1, 255) + 1".into(),
                false => "if index > 0 { mod(index - 1, 255) + 1 } else { 0 }".into(),
            });
        } else {
            // If the last statement sets the index, its value is the result.
            let last = lines.iter_mut().rfind(|line| !line.starts_with([' ', '}']));
            match last.filter(|line| line.starts_with("index = ")) {
                Some(line) => line.replace_range(.."index = ".len(), ""),
                None => lines.push("index".into()),
            }
        }
        let is_needed = |name: &str| lines.iter().any(|line| line.contains(name));
        let mut preamble = Vec::from_iter(is_needed("gap").then(|| GAP.to_owned()));
        if is_needed("(last)") {
            preamble.extend(orbits.preamble.iter().cloned());
        }
        [preamble, lines].concat()
    }

    /// The index of a case that reads nothing of the orbit.
    fn evaluate(&self, case: Case) -> Result<i64> {
        let text = self.value(vec![case]);
        let constants = self.constants.iter();
        let names = constants.fold(Names::default(), |names, (name, is)| names.constant(name, *is));
        let expression = Expression::compile(Source::new("coloring", &text.join("\n")), &names);
        Ok(expression.map_err(Problem::into_diagnostic)?.evaluate(&[])[0] as i64)
    }
}
