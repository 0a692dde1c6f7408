//! Compiles a formula that is repeated for each pixel until a condition holds.

use std::collections::BTreeSet;

use super::complex::Complex;
use super::crossing::{Crossing, crossing};
use super::derivative::differentiate;
use super::driver::{self, Programs, Samples, Scratch};
use super::graph::{Graph, Real};
use super::lower::Parsed;
use super::names::Names;
use super::op::Op;
use super::problem::{Problem, Source};
use super::program::Program;
use super::recurrence::Recurrence;
use super::stepper::Stepper;
use super::track::{STARTED, STEPPED, Track};
use crate::diagnostic::{self, quote};
use crate::simd::Simd;
use crate::sort;

/// The usual `until`. The [`Names`] must then hold the constant `escape_radius`.
pub const DEFAULT_UNTIL: &str = "abs(z) > escape_radius";

/// Newton's change is a variable so that its last size is at hand for the smooth count. No formula
/// can spell its name.
const CHANGE: &str = "last change";

/// How an orbit goes. Besides their [`Names`], the sources can read `pixel` and `count`.
#[derive(Clone, Copy, Debug)]
pub enum Rule<'a> {
    Formula {
        start: Source<'a>,
        step: Source<'a>,
        until: Source<'a>,
    },
    /// Newton's method from `z = pixel`. Each step takes `relaxation * f(z) / f'(z)` from `z`,
    /// until that is shorter than `tolerance`.
    Newton {
        function: Source<'a>,
        relaxation: [f64; 2],
        tolerance: f64,
    },
}

/// A program that follows an orbit with variables of its own, and cannot change the orbit.
///
/// It can read `z`, `pixel`, `count`, its own names, and those of the formula's variables that its
/// own do not hide. Its `start` runs after the formula's, and its `step` after each of the
/// formula's, the last one too.
#[derive(Clone, Copy, Debug)]
pub struct Watcher<'a> {
    pub start: Source<'a>,
    pub step: Source<'a>,
    pub names: &'a Names,
    /// The variables whose last values are wanted: its own, or else the formula's.
    pub variables: &'a [&'a str],
}

/// What to record besides the count and the last `z`. What is not wanted costs nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted<'a> {
    pub smooth: bool,
    /// The distance estimate and the downhill direction.
    pub distance: bool,
    /// The variables of the formula whose last values are wanted.
    pub variables: &'a [&'a str],
    pub watchers: &'a [Watcher<'a>],
}

/// A compiled rule.
#[derive(Debug)]
pub struct Orbit {
    pub(super) programs: Programs,
    read: BTreeSet<String>,
    warnings: Vec<Problem>,
}

/// An orbit as nodes of a graph. Each pair is the value after `start`, and after a step.
struct Lowered<'a, 'g> {
    goes_on: [Real<'g>; 2],
    z: [Complex<'g>; 2],
    /// What a step adds to `z`.
    change: Complex<'g>,
    variables: Vec<[Complex<'g>; 2]>,
    read: BTreeSet<&'a str>,
    warnings: Vec<Problem>,
}

impl Orbit {
    /// The names must all be constants.
    pub fn compile(rule: Rule<'_>, names: &Names, wanted: Wanted<'_>) -> Result<Self, Problem> {
        let graph = &Graph::default();
        let (mut recurrence, lowered) =
            Recurrence::solve(graph, |recurrence| lower(graph, recurrence, rule, names, wanted))?;
        let Lowered { goes_on, z, change, variables, read, warnings } = lowered;
        let (Rule::Formula { step: main, .. } | Rule::Newton { function: main, .. }) = rule;

        let (pixel, count) = ([graph.input(0), graph.input(1)], graph.input(2));
        let mut results = [STARTED, STEPPED].map(|time| {
            let values = std::iter::once(&z).chain(&variables);
            values.flat_map(|value| value[time].parts()).collect::<Vec<_>>()
        });
        // Only these slots decide what an inside point records.
        let deciding = recurrence.slots_behind(&[&results[STEPPED][..], &goes_on[1..]].concat());
        for time in [STARTED, STEPPED].into_iter().filter(|_| wanted.smooth || wanted.distance) {
            let crossing = crossing(goes_on[time], z[time].norm(), &mut |values| match time {
                STARTED => [graph.constant(f64::NAN); 2],
                _ => recurrence.earlier(values),
            });
            let is_inside = count.less(0.0);
            if wanted.smooth {
                results[time].push(is_inside.select(count, count + crossing.fraction));
            }
            if wanted.distance && !graph.is_too_large() {
                let converges = time == STEPPED && !crossing.is_converging.is(0.0);
                let relief = relief(&mut recurrence, crossing, converges.then_some(change));
                results[time].extend(relief.map(|value| is_inside.select(0.0, value)));
            }
        }
        if graph.is_too_large() {
            return Err(main.too_large());
        }

        let mut slots = recurrence.slots_behind(&[&results[STEPPED][..], &goes_on[1..]].concat());
        sort::by_key(&mut slots, |slot| deciding.binary_search(slot).is_err());
        let read_last = graph.reach(&results[STEPPED], |_| false);
        let kept: Vec<_> = (0..slots.len())
            .filter(|place| read_last.binary_search(&graph.slot(slots[*place]).id).is_ok())
            .collect();
        let mut inputs = vec![pixel[0], pixel[1], count];
        let unstepped = Program::for_results(graph, &inputs, &results[STARTED]);
        inputs.extend(kept.iter().map(|place| graph.slot(slots[*place])));
        let programs = Programs {
            stepper: Stepper::new(graph, &recurrence, &slots, goes_on),
            deciding: deciding.len(),
            finish: Program::for_results(graph, &inputs, &results[STEPPED]),
            kept,
            unstepped,
            variables: variables.len(),
            has_smooth: wanted.smooth,
            has_distance: wanted.distance,
        };
        Ok(Self { programs, read: read.into_iter().map(str::to_owned).collect(), warnings })
    }

    /// Whether the rule mentions `pixel`, `count`, or this one of its [`Names`].
    pub fn reads(&self, name: &str) -> bool {
        self.read.contains(name)
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Follows the orbit of each pixel for at most `limit` steps. A few thousand pixels at a time
    /// keep the lanes full. `check` is called every few milliseconds, and its error ends the run.
    pub fn run<'s>(
        &self,
        simd: Simd,
        pixels: [&[f64]; 2],
        limit: u64,
        check: &dyn Fn() -> diagnostic::Result<()>,
        scratch: &'s mut Scratch,
    ) -> diagnostic::Result<&'s Samples> {
        driver::run(&self.programs, simd, pixels, limit, check, scratch)
    }
}

fn lower<'a, 'g>(
    graph: &'g Graph,
    recurrence: &mut Recurrence<'g>,
    rule: Rule<'a>,
    names: &'a Names,
    wanted: Wanted<'a>,
) -> Result<Lowered<'a, 'g>, Problem> {
    let mut track = Track::new(graph, recurrence, names);
    let (goes_on, main) = match rule {
        Rule::Formula { start, step, until } => {
            let (start, step, until) =
                (Parsed::new(start)?, Parsed::new(step)?, Parsed::new(until)?);
            track.start(&start, &step)?;
            let at_start = track.scope.truth(&until)?.is_false;
            track.begin_step(recurrence, false);
            track.scope.run(&step)?;
            track.count_step();
            ([at_start, track.scope.truth(&until)?.is_false], step.source)
        }
        Rule::Newton { function, relaxation, tolerance } => {
            let pixel = track.scope.read_only["pixel"];
            track.scope.variables.extend([("z", pixel), (CHANGE, pixel.number(1.0))]);
            track.begin_step(recurrence, true);
            let z = track.scope.variables["z"];
            let value = track.scope.value(&Parsed::new(function)?)?;
            let Some(change) = newton_change(value, z, track.scope.is_analytic) else {
                let problem = function.problem_overall("this function does not change with `z`");
                return Err(problem.with_hint("write a function with roots, such as `z^3 - 1`"));
            };
            let change = Complex::constant(graph, relaxation) * change;
            track.scope.variables.extend([("z", z - change), (CHANGE, change)]);
            let goes_on = graph.constant(tolerance * tolerance).at_most(change.norm());
            ([graph.constant(1.0), goes_on], function)
        }
    };
    track.end_step(recurrence);

    let z = track.z();
    let mut variables = last_values(&[&track], wanted.variables, main)?;
    let mut warnings = track.scope.warnings.clone();
    for watcher in wanted.watchers {
        let watching = watch(graph, recurrence, watcher, &track)?;
        variables.extend(last_values(&[&watching, &track], watcher.variables, watcher.step)?);
        warnings.extend(watching.scope.warnings);
    }
    let change = track.change_of_z();
    Ok(Lowered { goes_on, z, change, variables, read: track.scope.read, warnings })
}

/// Follows a watcher through its start and one step, beside the track of the formula.
fn watch<'a, 'g>(
    graph: &'g Graph,
    recurrence: &mut Recurrence<'g>,
    watcher: &Watcher<'a>,
    formula: &Track<'a, 'g>,
) -> Result<Track<'a, 'g>, Problem> {
    let (start, step) = (Parsed::new(watcher.start)?, Parsed::new(watcher.step)?);
    let mut track = Track::new(graph, recurrence, watcher.names);
    let own = &start.assigned() | &step.assigned();
    let is_hidden = |name: &str| own.contains(name) || track.scope.read_only.contains_key(name);
    let names = formula.scope.variables.keys().copied();
    let seen = names.filter(|name| *name == "z" || *name != CHANGE && !is_hidden(name));
    let seen: Vec<_> = seen.filter_map(|name| Some((name, formula.variable(name)?))).collect();

    track.scope.read_only.extend(seen.iter().map(|(name, value)| (*name, value[STARTED])));
    track.start(&start, &step)?;
    track.begin_step(recurrence, false);
    track.scope.read_only.extend(seen.iter().map(|(name, value)| (*name, value[STEPPED])));
    track.count_step();
    track.scope.run(&step)?;
    track.end_step(recurrence);
    Ok(track)
}

/// The variable of each name, from the first of the tracks that has one.
fn last_values<'g>(
    tracks: &[&Track<'_, 'g>],
    names: &[&str],
    source: Source<'_>,
) -> Result<Vec<[Complex<'g>; 2]>, Problem> {
    let unknown = |name| source.problem_overall(format!("nothing gives {} a value", quote(name)));
    let find = |name| tracks.iter().find_map(|track| track.variable(name));
    names.iter().map(|name| find(name).ok_or_else(|| unknown(name))).collect()
}

/// `f(z) / f'(z)`, unless the derivative is always 0. A function with no complex derivative, such
/// as one with `conj`, is solved as a pair of real functions of x and y.
fn newton_change<'g>(f: Complex<'g>, z: Complex<'g>, is_analytic: bool) -> Option<Complex<'g>> {
    let along = |part: Real<'g>| {
        let of_leaf = |leaf: Real<'g>| leaf.number(f64::from(leaf == part));
        let derivative = differentiate(part.graph, &f.parts(), &of_leaf);
        Complex::new(derivative[0], derivative[1])
    };
    let (by_x, zero) = (along(z.re), z.number(0.0));
    let change = if is_analytic {
        (by_x != zero).then(|| f / by_x)?
    } else {
        let by_y = along(z.im);
        let cross = |a: Complex<'g>, b: Complex<'g>| a.re * b.im - a.im * b.re;
        let determinant = cross(by_x, by_y);
        if determinant.is(0.0) {
            // There is one real equation, so the step goes straight down its slope.
            let slope = Complex::new((by_x.conj() * f).re, (by_y.conj() * f).re);
            (slope != zero).then(|| slope / (by_x.norm() + by_y.norm()).into())?
        } else {
            Complex::new(cross(f, by_y), cross(by_x, f)) / determinant.into()
        }
    };
    // At a multiple root the derivative is 0 too.
    Some(Complex::select(f.is_zero(), zero, change))
}

/// The distance estimate and the two parts of the downhill direction. All are 0 after an overflow.
/// For an orbit that may converge, `change` is what a step adds to `z`.
fn relief<'g>(
    recurrence: &mut Recurrence<'g>,
    crossing: Crossing<'g>,
    change: Option<Complex<'g>>,
) -> [Real<'g>; 3] {
    let parts = change.into_iter().flat_map(Complex::parts);
    let roots: Vec<_> = crossing.gaps.into_iter().chain(parts).collect();
    let [by_x, by_y] = [0, 1].map(|input| recurrence.derivatives(&roots, input));
    let [before, after] = [0, 1].map(|time| Complex::new(by_x[time], by_y[time]));
    // Blending the gradients before and after the last step leaves no seam where the count changes.
    let blended = before + (after - before) * crossing.fraction.into();
    let is_finite = |value: Complex<'g>| (value.re.abs() + value.im.abs()).less(f64::INFINITY);
    let gradient = Complex::select(is_finite(blended), blended, before);
    let distance = (gradient.re.number(1.0) / gradient.abs()).binary(Op::Min, 1e300);
    let mut relief = [distance, gradient.re * distance, gradient.im * distance]
        .map(|value| is_finite(gradient).select(value, 0.0));
    if let Some(change) = change {
        // That estimate is also 0 at each point that lands exactly on the limit, far from the
        // fractal. But only near the fractal do neighbouring orbits part on their way. So this sums
        // the squares of how fast each step changes with the pixel, taking long steps by ratio.
        let squares = [&by_x, &by_y].map(|by| Complex::new(by[2], by[3]).norm());
        let (slot, earlier) = recurrence.carry_changing(change.re.number(0.0));
        let sum = earlier + (squares[0] + squares[1]) / (change.norm() + 1.0);
        recurrence.set_next(slot, sum);
        let parted = (sum.number(2.0) / sum).unary(Op::Sqrt).binary(Op::Max, 0.0);
        // A point exactly on a root takes no step at all. Its neighbours' estimates are near 1.
        let parted = sum.equal(0.0).select(1.0, parted);
        relief[0] = crossing.is_converging.select(parted.binary(Op::Min, 1e300), relief[0]);
    }
    relief
}
