//! The keys of these types, with their defaults.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Result};
use crate::formula::{DEFAULT_UNTIL, Problem, Wanted};
use crate::fractal::escape::iterations;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::parameters::{self, Parameters};
use crate::keys::parse::{Key, RealOrComplex};
use crate::keys::viewport::Viewport;
use crate::math::Bounds;
use crate::sample::{Method, Rule, RuleSampler, View};
use crate::shade::escape::Escape;

/// Nothing is known of a formula's shape, and most lie within this box.
const HOME: Bounds = Bounds { min: [-2.0, -1.5], max: [2.0, 1.5] };
const PARAMETERS: &str = "fractal.parameters";

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct FormulaKeys {
    /// The statements that begin each pixel's orbit. The default is "z = 0".
    start: Key<String>,
    /// The statements that are repeated. The default is "z = z^2 + pixel".
    step: Key<String>,
    /// The condition that ends an orbit. The default is "abs(z) > escape_radius".
    until: Key<String>,
    /// Named numbers for the formulas to read. Each is real, or [re, im].
    parameters: Key<Parameters>,
    /// A point whose orbit has not ended after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
    /// The radius in the default `until`. The default is 256.
    escape_radius: Key<f64>,
}

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct NewtonKeys {
    /// The function of z whose roots are sought. The default is "z^3 - 1".
    function: Key<String>,
    /// Multiplies each step. It is real, or [re, im]. The default is 1.
    relaxation: Key<RealOrComplex>,
    /// An orbit ends when a step is shorter than this. The default is 1e-6.
    tolerance: Key<f64>,
    /// Named numbers for the function to read. Each is real, or [re, im].
    parameters: Key<Parameters>,
    /// A point that has found no root after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
}

impl FormulaKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Escape> {
        let viewport = tables.viewport.resolve(tables.size)?.fit(HOME);
        let radius = self.escape_radius.quietly_within(1e-100..=1e150, 256.0)?;
        let mut rule = Rule {
            method: Method::Formula {
                start: self.start.or("z = 0".into()),
                step: self.step.or("z = z^2 + pixel".into()),
                until: self.until.or(DEFAULT_UNTIL.into()),
            },
            constants: self.parameters.constants(PARAMETERS)?,
            limit: iterations(&mut self.iterations, &viewport)?,
        };
        rule.constants.push(("escape_radius".into(), [radius, 0.0]));
        let (escape, unread) = resolve(rule, viewport, Mode::Smooth, tables)?;
        if !unread.iter().any(|name| name == "escape_radius") {
            self.escape_radius.set(radius);
        }
        for name in unread {
            let path = match name.as_str() {
                "pixel" => {
                    tables.warnings.push(same_everywhere());
                    continue;
                }
                "escape_radius" if self.escape_radius.is_given() => format!("fractal.{name}"),
                "escape_radius" => continue,
                _ => format!("{PARAMETERS}.{name}"),
            };
            tables.warnings.push(parameters::unread(&path));
        }
        Ok(escape)
    }
}

impl NewtonKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Escape> {
        let viewport = tables.viewport.resolve(tables.size)?.fit(HOME);
        let RealOrComplex(relaxation) = self.relaxation.or(RealOrComplex([1.0, 0.0]));
        if relaxation == [0.0; 2] {
            let error = self.relaxation.fault("cannot be 0, because no point would move");
            return Err(error.with_hint("use a value between 0 and 2; 1 is Newton's own method"));
        }
        let rule = Rule {
            method: Method::Newton {
                function: self.function.or("z^3 - 1".into()),
                relaxation,
                tolerance: self.tolerance.within(1e-100..=1e100, 1e-6)?,
            },
            constants: self.parameters.constants(PARAMETERS)?,
            limit: iterations(&mut self.iterations, &viewport)?,
        };
        let (escape, unread) = resolve(rule, viewport, Mode::Roots, tables)?;
        // The orbit starts at the pixel, so the function need not read it.
        for name in unread.iter().filter(|name| *name != "pixel") {
            tables.warnings.push(parameters::unread(&format!("{PARAMETERS}.{name}")));
        }
        Ok(escape)
    }
}

/// Checks a rule and gives it its colouring, whose default is `mode`. It also gives the names that
/// no formula reads, out of the rule's constants and `pixel`.
fn resolve(
    rule: Rule,
    viewport: Viewport,
    mode: Mode,
    tables: &mut Tables,
) -> Result<(Escape, Vec<String>)> {
    let orbit = rule.compile(Wanted::default())?;
    tables.warnings.extend(orbit.warnings().iter().map(Problem::to_diagnostic));
    let view = View::new(Arc::new(rule.clone()), viewport);
    if let Some(least) = view.least_height_for_rule() {
        return Err(too_deep(tables, least));
    }
    let escape = Escape::resolve_with_roots(view, mode, tables)?;
    // What the colouring records may take the formula over its limit of operations.
    let Escape { view, coloring, .. } = &escape;
    RuleSampler::new(rule.clone(), &view.viewport, &coloring.channels(), &view.watchers).orbit()?;

    let is_read = |name: &str| {
        orbit.reads(name) || coloring.formula.as_ref().is_some_and(|value| value.mentions(name))
    };
    let names = rule.constants.into_iter().map(|(name, _)| name).chain(["pixel".into()]);
    let unread = names.filter(|name| !is_read(name)).collect();
    Ok((escape, unread))
}

fn too_deep(tables: &Tables, least_height: f64) -> Diagnostic {
    let keys = &tables.viewport;
    let sizes = [
        ("zoom", keys.zoom.is_given()),
        ("height", keys.height.is_given()),
        ("width", keys.width.is_given()),
        ("y", keys.y.is_given()),
        ("x", keys.x.is_given()),
    ];
    let name = sizes.into_iter().find(|size| size.1).map_or("center", |size| size.0);
    Diagnostic::new(format!(
        "`viewport.{name}` is too deep for a formula, which is worked out in 64-bit numbers"
    ))
    .about(format!("viewport.{name}"))
    .with_hint(format!(
        "at this image size, the limit is a view about {least_height:.1e} high; \
         `mandelbrot`, `julia`, `burning-ship` and `tricorn` have no limit"
    ))
}

fn same_everywhere() -> Diagnostic {
    Diagnostic::new("every point has the same orbit, because no formula reads `pixel`")
        .with_hint("for a Julia set, write start = \"z = pixel\"")
        .about("fractal.step")
}
