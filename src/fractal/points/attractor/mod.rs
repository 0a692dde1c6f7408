//! Strange attractors: the orbit of `z` under a formula.

mod orbits;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::orbits::{Attractor, Fate};
use super::cloud::{Defaults, Points, point_count};
use crate::diagnostic::{Diagnostic, Result};
use crate::formula::{Map, Names, Problem, Source};
use crate::fractal::plane;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::parameters::{self, Parameters};
use crate::keys::parse::Key;

const POINTS_A_PIXEL: f64 = 50.0;
const DEFAULT_WARMUP: u32 = 500;
const MAX_WARMUP: u32 = 100_000;
/// A warm-up cannot be interrupted, so a long formula may not have a long one.
const MAX_WARMUP_INSTRUCTIONS: usize = 50_000_000;
const PARAMETERS: &str = "fractal.parameters";
const CLIFFORD: &str = "z = complex(sin(-1.4*im(z)) + cos(1.4*re(z)), \
    sin(1.6*re(z)) + 0.7*cos(1.6*im(z)))";
const COLORS: &[&str] = &["#2f5bff", "#2fc4e6", "#fff3c4", "#ff9d3c", "#f0347a"];

/// Well-known attractors, each with a commented scene to start from.
pub const ATTRACTOR_STARTERS: &[(&str, &str)] = &[
    ("clifford", include_str!("../starters/clifford.toml")),
    ("de-jong", include_str!("../starters/de-jong.toml")),
];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct AttractorKeys {
    /// The statements that begin an orbit. The default is "z = 0.1 + 0.1i".
    start: Key<String>,
    /// The statements that are repeated. After each time, z is plotted. The default is a Clifford attractor.
    step: Key<String>,
    /// Named numbers for the formulas to read. Each is real, or [re, im].
    parameters: Key<Parameters>,
    /// The steps that an orbit takes to settle before it is plotted. The default is 500.
    warmup: Key<u32>,
    /// How many points are plotted in all. It is the other way to give `quality`.
    points: Key<u64>,
    /// How many points are plotted for each pixel. The default is 50, or fewer in a large image.
    quality: Key<f64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

impl AttractorKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let (start, step) = (self.start.or("z = 0.1 + 0.1i".into()), self.step.or(CLIFFORD.into()));
        let constants = self.parameters.constants(PARAMETERS)?;
        let names =
            constants.iter().fold(Names::default(), |all, (name, x)| all.constant(name, *x));
        let sources = [Source::new("fractal.start", &start), Source::new("fractal.step", &step)];
        let map = Map::compile(sources[0], sources[1], &names).map_err(|p| p.to_diagnostic())?;
        tables.warnings.extend(map.warnings().iter().map(Problem::to_diagnostic));
        for (name, _) in constants.iter().filter(|(name, _)| !map.reads(name)) {
            tables.warnings.push(parameters::unread(&format!("{PARAMETERS}.{name}")));
        }
        let affordable = (MAX_WARMUP_INSTRUCTIONS / map.instructions().max(1)) as u32;
        let most_warmup = affordable.clamp(DEFAULT_WARMUP, MAX_WARMUP);
        let attractor = Attractor {
            map: Arc::new(map),
            text: format!("{start:?} {step:?} {constants:?}"),
            warmup: self.warmup.within(0..=most_warmup, DEFAULT_WARMUP)?,
            points: point_count(&mut self.points, &mut self.quality, POINTS_A_PIXEL, tables)?,
            seed: self.seed.or(0),
        };
        let about = |message: String| Diagnostic::new(message).about("fractal.step");
        match attractor.fate() {
            Fate::Diverges(step) => {
                let message = format!("the orbit diverges: z is too large or NaN at step {step}");
                let hint = "change the parameters, or `start` nearer to the attractor";
                return Err(about(message).with_hint(hint));
            }
            Fate::Repeats(period, [x, y]) => {
                let message = match period {
                    1 => format!("the orbit collapses to the single point ({x:.4}, {y:.4})"),
                    _ => format!("the orbit collapses to a cycle of only {period} points"),
                };
                let hint = "change the parameters a little: only some values give chaos";
                tables.warnings.push(about(message).with_hint(hint));
            }
            Fate::Wanders => {}
        }
        let modes = &[Mode::Speed, Mode::Density, Mode::Solid];
        let defaults = Defaults { modes, colors: COLORS, brightness: 1.0 };
        Points::resolve(attractor, plane::framing(tables, 0.0)?, defaults, tables)
    }
}
