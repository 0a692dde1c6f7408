//! Tests of the language as a whole.

mod errors;
mod functions;
mod language;
mod naive;
mod orbits;
mod random;

use super::driver::INSIDE;
use super::*;
use crate::simd::Simd;

type Number = [f64; 2];

fn names() -> Names {
    Names::default().constant("escape_radius", [256.0, 0.0]).constant("k", [0.5, -0.25])
}

fn expression(text: &str) -> Expression {
    let compiled = Expression::compile(Source::new("value", text), &names().complex("z"));
    compiled.unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
}

fn formula<'a>(start: &'a str, step: &'a str, until: &'a str) -> Rule<'a> {
    Rule::Formula {
        start: Source::new("start", start),
        step: Source::new("step", step),
        until: Source::new("until", until),
    }
}

fn newton(function: &str) -> Rule<'_> {
    let function = Source::new("function", function);
    Rule::Newton { function, relaxation: [1.0, 0.0], tolerance: 1e-6 }
}

fn run_on(simd: Simd, orbit: &Orbit, pixels: &[Number], limit: u64) -> Samples {
    let (re, im): (Vec<_>, Vec<_>) = pixels.iter().map(|[x, y]| (*x, *y)).unzip();
    orbit.run(simd, [&re, &im], limit, &|| Ok(()), &mut Scratch::default()).unwrap().clone()
}

fn run(rule: Rule<'_>, wanted: Wanted<'_>, pixels: &[Number], limit: u64) -> Samples {
    run_on(Simd::fastest(), &Orbit::compile(rule, &names(), wanted).unwrap(), pixels, limit)
}

/// A square of pixels, `side` by `side`, that reaches `reach` from the origin.
fn grid(side: u32, reach: f64) -> Vec<Number> {
    let place = |index: u32| (f64::from(index) / f64::from(side - 1) * 2.0 - 1.0) * reach;
    (0..side * side).map(|index| [place(index % side), place(index / side)]).collect()
}

fn at(columns: &[Vec<f64>; 2], row: usize) -> Number {
    [columns[0][row], columns[1][row]]
}

fn distance(a: Number, b: Number) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

fn size(a: Number) -> f64 {
    distance(a, [0.0; 2])
}
