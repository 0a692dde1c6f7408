//! Colouring formulas: a `value` for each sample, and the `start` and `step` that watch its orbit.
//!
//! The value is worked out from raw samples, so it belongs to shading. Whatever must follow the
//! orbit becomes a [`Watcher`] of the view.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Result};
use crate::formula::{self, Expression, Problem, Source, Wanted};
use crate::keys::{Tables, parameters};
use crate::sample::{Channel, RawSamples, Rule, View, Watcher};
use crate::simd::Simd;

const PARAMETERS: &str = "coloring.parameters";
/// The most variables that a value may read, since each takes room in every sample.
pub const MOST_VARIABLES: usize = 32;

/// The points that a formula colours.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    pub outside: bool,
    pub inside: bool,
}

#[derive(Debug)]
pub struct ColoringFormula {
    value: Expression,
    /// One for each column that `value` takes.
    inputs: Vec<Input>,
    pub coverage: Coverage,
    /// Every name that any of its texts reads.
    mentioned: BTreeSet<String>,
}

/// Where one real input of the value comes from.
#[derive(Clone, Copy, Debug)]
enum Input {
    Channel(Channel),
    /// A channel that means nothing at inside points, with what stands for it there.
    Outside(Channel, f64),
    IsInside,
}

impl ColoringFormula {
    /// Reads and checks the keys. If the orbit must be watched, it adds a watcher to the view.
    pub fn resolve(view: &mut View, coverage: Coverage, tables: &mut Tables) -> Result<Self> {
        let (keys, rule) = (&mut *tables.coloring, view.fractal.rule());
        let Some(text) = keys.value.get() else {
            let key = if coverage.outside { "coloring.mode" } else { "coloring.interior" };
            let error = Diagnostic::new("a colouring formula needs a `coloring.value`").about(key);
            return Err(error.with_hint("add one, such as value = \"count + arg(z) / pi\""));
        };
        let source = Source::new("coloring.value", &text);
        let mut watcher = Watcher {
            start: keys.start.get().unwrap_or_default(),
            step: keys.step.get().unwrap_or_default(),
            constants: keys.parameters.constants(PARAMETERS)?,
            variables: Vec::new(),
            covers_inside: coverage.inside,
        };
        tables.warnings.extend(check(&watcher, &rule)?);
        let mentions = |sources: &[Source<'_>]| {
            formula::mentioned_names(sources).map_err(Problem::into_diagnostic)
        };
        let watched = mentions(&watcher.sources())?;
        let mentioned = &watched | &mentions(&[source])?;
        for (name, _) in watcher.constants.iter().filter(|(name, _)| !mentioned.contains(name)) {
            tables.warnings.push(parameters::unread(&format!("{PARAMETERS}.{name}")));
        }

        let constants = rule.names(&watcher.constants);
        let mut variables = rule.variables()?;
        variables.retain(|name| !watcher.constants.iter().any(|constant| constant.0 == *name));
        let own = formula::assigned_variables(&watcher.sources());
        variables.extend(own.map_err(Problem::into_diagnostic)?);
        // A parameter that only the value reads can then change without a new pass of sampling.
        let hidden = [&rule.constants[..], &watcher.constants].concat();
        watcher.constants.retain(|(name, _)| watched.contains(name));
        let mut offered = recorded(&rule);
        offered.retain(|(name, _)| !hidden.iter().any(|constant| constant.0 == *name));
        // The fast kernels leave an inside point's orbit unfinished, so its last z must be watched.
        variables.retain(|name| name != "z");
        variables.extend(coverage.inside.then(|| "z".into()));
        offered.retain(|(name, _)| !variables.iter().any(|variable| variable == name));

        // The first compilation knows every name, for its hints. The second takes only those read.
        let compile = |offered: &[(&str, Vec<Input>)], variables: &[String]| {
            let names = offered.iter().fold(constants.clone(), |names, (name, parts)| {
                if parts.len() == 1 { names.real(name) } else { names.complex(name) }
            });
            let names = variables.iter().fold(names, |names, name| names.complex(name));
            Expression::compile(source, &names).map_err(Problem::into_diagnostic)
        };
        let trial = compile(&offered, &variables)?;
        tables.warnings.extend(trial.warnings().iter().map(Problem::to_diagnostic));
        offered.retain(|(name, _)| trial.reads(name));
        let read: BTreeSet<_> = variables.into_iter().filter(|name| trial.reads(name)).collect();
        watcher.variables = read.into_iter().collect();
        let value = compile(&offered, &watcher.variables)?;
        let inputs = offered.into_iter().flat_map(|(_, parts)| parts);
        let inputs = inputs.chain(watcher.all_channels().into_iter().map(Input::Channel)).collect();
        watch(view, watcher)?;
        Ok(Self { value, inputs, coverage, mentioned })
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.mentioned.contains(name)
    }

    /// What must be recorded of each sample, besides its counts. It has the last z and the pixel
    /// even if they are not read, so that the cache can serve a changed value.
    pub fn channels(&self) -> Vec<Channel> {
        let mut channels = vec![Channel::LastX, Channel::LastY, Channel::PixelX, Channel::PixelY];
        channels.extend(self.inputs.iter().filter_map(|input| match input {
            Input::Channel(channel) | Input::Outside(channel, _) => Some(*channel),
            Input::IsInside => None,
        }));
        channels
    }

    /// Whether it colours the samples that have this count.
    #[inline(always)]
    pub fn covers(&self, count: f64) -> bool {
        if count < 0.0 { self.coverage.inside } else { self.coverage.outside }
    }

    /// The real part of the value at each sample. It is NaN where the value is undefined, and at
    /// the points that the formula does not colour.
    pub fn values(&self, samples: &RawSamples, simd: Simd) -> Vec<f64> {
        let counts = samples.column(Channel::Count);
        let column = |input: &Input| match *input {
            Input::Outside(channel, inside) if self.coverage.inside => {
                let pairs = counts.iter().zip(samples.column(channel));
                pairs.map(|(count, value)| if *count < 0.0 { inside } else { *value }).collect()
            }
            Input::Channel(channel) | Input::Outside(channel, _) => samples.column(channel).into(),
            Input::IsInside => counts.iter().map(|count| f64::from(*count < 0.0)).collect(),
        };
        let columns: Vec<Cow<'_, [f64]>> = self.inputs.iter().map(column).collect();
        let columns: Vec<_> = columns.iter().map(|column| &column[..]).collect();
        let mut values = vec![0.0; counts.len()];
        self.value.evaluate_columns(simd, &columns, &mut values, None);
        for (value, count) in values.iter_mut().zip(counts) {
            *value = if self.covers(*count) { *value } else { f64::NAN };
        }
        values
    }
}

/// The names that a value can read from any sampler's own channels, each with its one or two parts.
fn recorded(rule: &Rule) -> Vec<(&'static str, Vec<Input>)> {
    let limit = rule.limit as f64;
    vec![
        ("count", vec![Input::Outside(Channel::Count, limit)]),
        ("smooth", vec![Input::Outside(Channel::Smooth, limit)]),
        ("distance", vec![Input::Outside(Channel::Distance, 0.0)]),
        ("inside", vec![Input::IsInside]),
        ("z", [Channel::LastX, Channel::LastY].map(Input::Channel).into()),
        ("pixel", [Channel::PixelX, Channel::PixelY].map(Input::Channel).into()),
    ]
}

/// Compiles a watcher's texts beside the rule, and gives their warnings.
fn check(watcher: &Watcher, rule: &Rule) -> Result<Vec<Diagnostic>> {
    let ([start, step], names) = (watcher.sources(), &rule.names(&watcher.constants));
    let watchers = &[formula::Watcher { start, step, names, variables: &[] }];
    let orbit = rule.compile(Wanted { watchers, ..Wanted::default() })?;
    let own = orbit.warnings().iter().filter(|warning| warning.key.starts_with("coloring."));
    Ok(own.map(Problem::to_diagnostic).collect())
}

/// Adds the watcher to the view, if the value reads any of its variables.
fn watch(view: &mut View, watcher: Watcher) -> Result<()> {
    let Some(first) = watcher.variables.first() else { return Ok(()) };
    if watcher.variables.len() > MOST_VARIABLES {
        let message =
            format!("`coloring.value` reads over the limit of {MOST_VARIABLES} variables");
        let error = Diagnostic::new(message).about("coloring.value");
        return Err(error.with_hint("combine some of them in `coloring.step`"));
    }
    if let Some(least) = view.least_height_for_rule() {
        let needed = match first.as_str() {
            "z" => "the last `z` of inside points".into(),
            _ => format!("`{first}`"),
        };
        return Err(Diagnostic::new(format!(
            "the view is too deep for `coloring.value` to read {needed}, \
             because that is worked out in 64-bit numbers"
        ))
        .with_hint(format!(
            "at this image size, the limit is a view about {least:.1e} high; at any depth, \
             a value can read `count`, `smooth`, `distance`, and `z` where the orbit escapes"
        ))
        .about("coloring.value"));
    }
    view.watchers.push(watcher);
    Ok(())
}
