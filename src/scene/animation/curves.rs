//! `animation.curves`: keys that follow a formula of the time.

use std::sync::Arc;

use super::timing::Timing;
use crate::diagnostic::{Diagnostic, Result, Span, quote};
use crate::formula::{Expression, Names, Source};
use crate::keys::parse::{self, Entry, Node, Table, Value};
use crate::math::Decimal;
use crate::scene::layers;

pub const TABLE: &str = "animation.curves";
/// The keys that take a point of the plane, which a real curve moves along the real axis.
pub const POINTS: [&str; 3] = ["fractal.c", "viewport.center", "coloring.trap_center"];

/// The most formulas in all curves, and the most frames at which loading tries each.
const MAX_FORMULAS: usize = 64;
const TRIED_FRAMES: u32 = 1024;
/// An imaginary part under this share of the real one is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Debug)]
pub struct Curve {
    pub path: String,
    pub span: Span,
    shape: Shape,
    formulas: Vec<Arc<Expression>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Real,
    /// One formula, whose two parts make a pair.
    Complex,
    /// A real formula for each number of a list.
    List,
}

/// Each curve's entry, with the path of its key. A path may be in quotes or not.
fn entries<'a>(table: &'a Table, parent: &str) -> Vec<(String, &'a Entry)> {
    let each = table.0.iter().flat_map(|entry| match entry.node.as_table() {
        Some(inner) => entries(inner, &format!("{parent}{}.", entry.name)),
        None => vec![(format!("{parent}{}", entry.name), entry)],
    });
    each.collect()
}

/// Takes the curve for a key out of a scene's tree, and says whether there was one.
pub fn remove(tree: &mut Table, path: &str) -> bool {
    let Some(curves) = tree.entry_mut(TABLE).and_then(|entry| entry.node.as_table_mut()) else {
        return false;
    };
    let quoted = curves.0.extract_if(.., |entry| entry.name == path).count();
    curves.remove(path).is_some() || quoted > 0
}

pub fn read(node: &Node, timing: Timing, still: &Table) -> Result<Vec<Curve>> {
    let Some(table) = node.as_table() else {
        return Err(Diagnostic::new(format!("`{TABLE}` must be a table"))
            .with_hint("write curves = { \"coloring.offset\" = \"t\" }")
            .at(&node.span));
    };
    let mut curves: Vec<Curve> = Vec::new();
    for (path, entry) in entries(table, "") {
        let nodes = match &entry.node.value {
            Value::Array(items) => &items[..],
            _ => std::slice::from_ref(&entry.node),
        };
        let parts = path.split('.').count();
        if !(2..=8).contains(&parts) || path.starts_with("animation.") || path.starts_with("sweep.")
        {
            return Err(Diagnostic::new(format!(
                "{} is not a key that a curve can move",
                quote(&path)
            ))
            .with_hint("give the key with its table, as in \"fractal.c\"")
            .at(&entry.name_span));
        }
        // A later form of the same path, as from `--set`, replaces the earlier one.
        curves.retain(|curve| curve.path != path);
        if nodes.len() + curves.iter().map(|curve| curve.formulas.len()).sum::<usize>()
            > MAX_FORMULAS
        {
            let message = format!("the curves are over the limit of {MAX_FORMULAS} formulas");
            return Err(Diagnostic::new(message).at(&entry.name_span));
        }
        let formulas = nodes.iter().map(|node| compile(node, &path)).collect::<Result<_>>()?;
        let mut curve = Curve { path, span: entry.node.span.clone(), shape: Shape::List, formulas };
        curve.settle_shape(matches!(entry.node.value, Value::Array(_)), timing, still)?;
        curves.push(curve);
    }
    Ok(curves)
}

fn compile(node: &Node, path: &str) -> Result<Arc<Expression>> {
    let text: String = parse::deserialize(node, path)?;
    let names = ["t", "time", "frame", "frames"].into_iter().fold(Names::default(), Names::real);
    let compiled = Expression::compile(Source::new("curve", &text), &names).map_err(|problem| {
        Table::with("curve", node.clone()).locate(problem.into_diagnostic()).about(TABLE)
    });
    compiled.map(Arc::new)
}

impl Curve {
    fn values(&self, timing: Timing, frame: u32) -> impl Iterator<Item = [f64; 2]> {
        let (frame, end) = (f64::from(frame), f64::from(timing.end().max(1)));
        let inputs = [frame / end, frame / timing.fps, frame, f64::from(timing.frames)];
        self.formulas.iter().map(move |formula| formula.evaluate(&inputs))
    }

    /// Tries the formulas over the whole animation, to find their faults and whether they are real.
    fn settle_shape(&mut self, is_list: bool, timing: Timing, still: &Table) -> Result<()> {
        let key = layers::split_path(&self.path).1;
        let is_pair = POINTS.contains(&key)
            || matches!(still.find(&self.path), Some(Node { value: Value::Array(items), .. }) if items.len() == 2);
        let may_be_complex = !is_list && (is_pair || key.starts_with("fractal.parameters."));
        let (tried, mut is_complex) = (timing.frames.min(TRIED_FRAMES), false);
        for frame in (0..tried).map(|index| index * (timing.frames - 1) / (tried - 1).max(1)) {
            for value in self.values(timing, frame) {
                let complaint = if !value.iter().all(|part| part.is_finite()) {
                    "has no finite value"
                } else if !is_real(value) && !may_be_complex {
                    "is not a real number"
                } else {
                    is_complex |= !is_real(value);
                    continue;
                };
                return Err(Diagnostic::new(format!(
                    "the curve for {} {complaint}",
                    quote(&self.path)
                ))
                .with_hint("`t` starts at 0; `re`, `im` and `abs` give real numbers")
                .in_frame(frame)
                .at(&self.span));
            }
        }
        self.shape = match is_list {
            true => Shape::List,
            false if is_pair || is_complex => Shape::Complex,
            false => Shape::Real,
        };
        Ok(())
    }

    /// The key's value at a frame.
    pub fn at(&self, timing: Timing, frame: u32) -> Node {
        let node = |value| Node { value, span: self.span.clone() };
        // At a frame that loading did not try, reading the key reports a value that is no number.
        let number = |number: f64| match number.is_finite() {
            true => node(Value::Computed(Decimal::from_f64(number))),
            false => node(Value::Number("nan".into())),
        };
        let mut numbers = self.values(timing, frame).flat_map(|value| match self.shape {
            Shape::Complex => value.to_vec(),
            _ => vec![if is_real(value) { value[0] } else { f64::NAN }],
        });
        match self.shape {
            Shape::Real => number(numbers.next().unwrap_or(f64::NAN)),
            _ => node(Value::Array(numbers.map(number).collect())),
        }
    }
}

fn is_real([re, im]: [f64; 2]) -> bool {
    im.abs() <= NEGLIGIBLE * re.abs().max(1.0)
}
