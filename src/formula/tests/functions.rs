//! The functions, against high-precision values and against `libm`.

use super::random::Random;
use super::*;
use crate::formula::derivative::differentiate;
use crate::formula::functions::{FUNCTIONS, Function};
use crate::formula::graph::{Graph, Real};
use crate::formula::lower::{Parsed, Scope};
use crate::formula::program::Program;

fn ulps(found: f64, expected: f64) -> f64 {
    let ulp = expected.abs().next_up() - expected.abs();
    match found == expected || (found.is_nan() && expected.is_nan()) {
        true => 0.0,
        false => (found - expected).abs() / ulp,
    }
}

#[test]
fn complex_functions_match_high_precision_values() {
    let mut lines = 0;
    for line in include_str!("values.tsv").lines() {
        let (name, numbers) = line.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers.split('\t').map(|part| part.parse().unwrap()).collect();
        let (z, expected) = ([numbers[0], numbers[1]], [numbers[2], numbers[3]]);
        // The compiler takes other paths for a number that it knows to be real or imaginary.
        let forms = [("z", true), ("re(z)", z[1] == 0.0), ("i*im(z)", z[0] == 0.0)];
        for (argument, _) in forms.into_iter().filter(|form| form.1) {
            let function = expression(&format!("{name}({argument})"));
            let found = function.evaluate(&z);
            let allowed =
                1e-15 * size(expected) + if name.starts_with("log") { 2e-16 } else { 5e-324 };
            assert!(distance(found, expected) <= allowed, "{line} of {argument}: {found:?}");
            let negative_zeros = z.map(|part| if part == 0.0 { -0.0 } else { part });
            assert_eq!(
                function.evaluate(&negative_zeros).map(f64::to_bits),
                found.map(f64::to_bits)
            );
        }
        lines += 1;
    }
    assert!(lines > 500);
}

/// `libm` is itself within an ulp, so these bounds are as tight as it can show.
#[test]
fn real_functions_are_as_close_as_stated() {
    use crate::simd::elementary::*;
    let mut random = Random::new(1);
    let special =
        [0.0, 1.0, -1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 710.6, 711.0, -746.0];
    let mut numbers = special.to_vec();
    for reach in [1.0, 3.0, 10.0, 22.0, 1074.0] {
        for _ in 0..20_000 {
            numbers.push(random.within(1.0) * libm::exp2(random.within(reach).min(1023.0)));
        }
    }
    let neighbours = numbers.iter().zip(&numbers[1..]).map(|(x, y)| (*x, *y));
    for (x, y) in neighbours.chain(special.into_iter().flat_map(|x| special.map(|y| (x, y)))) {
        let cases = [
            ("sin", sin_cos(x)[0], libm::sin(x), 3.0),
            ("cos", sin_cos(x)[1], libm::cos(x), 3.0),
            ("exp", exp(x), libm::exp(x), 2.0),
            ("sinh", sinh_cosh(x)[0], libm::sinh(x), 3.0),
            ("cosh", sinh_cosh(x)[1], libm::cosh(x), 3.0),
            ("log", log(x), libm::log(x), 2.0),
            ("floor", floor(x), x.floor(), 0.0),
            ("atan2", atan2(y, x), libm::atan2(y + 0.0, x + 0.0), 3.0),
        ];
        for (name, found, expected, allowed) in cases {
            let is_tiny_angle = name == "atan2" && x.is_infinite() && found.abs() < 1e-300;
            assert!(
                ulps(found, expected) <= allowed || is_tiny_angle,
                "{name} {x:e} {y:e}: {found:e} {expected:e}"
            );
        }
        if !x.is_nan() && !y.is_nan() {
            assert!(ulps(hypot(x, y), libm::hypot(x, y)) <= 2.0, "{x:e} {y:e}");
        }
    }
}

fn calls() -> impl Iterator<Item = String> {
    let calls = FUNCTIONS.iter().map(|(name, function)| match function {
        Function::Binary(_) => format!("{name}(z, z*k + 0.3)"),
        _ => format!("{name}(z)"),
    });
    let others = ["z^2.5", "k^z", "z^z", "z^-3", "k/z", "if re(z) < 0 { z*z } else { conj(z) }"];
    calls.chain(others.map(String::from))
}

#[test]
fn every_function_gives_the_same_bits_on_every_back_end() {
    for call in calls() {
        fuzz(call.as_bytes());
        fuzz(format!("z = {call} + pixel").as_bytes());
    }
}

#[test]
fn constants_fold_to_the_bits_that_the_machine_gives() {
    let mut random = Random::new(2);
    for call in calls() {
        let z = [random.within(3.0), random.within(3.0)];
        let folded =
            Expression::compile(Source::new("", &call), &names().constant("z", z)).unwrap();
        let (mut re, mut im) = ([0.0], [0.0]);
        let inputs = z.each_ref().map(std::slice::from_ref);
        expression(&call).evaluate_columns(Simd::fastest(), &inputs, &mut re, Some(&mut im));
        assert_eq!(folded.evaluate(&[]), [re[0], im[0]], "{call}");
    }
}

#[test]
fn first_and_second_derivatives_match_finite_differences() {
    let (mut random, names) = (Random::new(3), names().complex("z"));
    for call in calls() {
        let graph = &Graph::default();
        let parsed = Parsed::new(Source::new("", &call)).unwrap();
        let value = Scope::new(graph, &names).value(&parsed).unwrap().parts();
        let inputs = [graph.input(0), graph.input(1)];
        for axis in 0..2 {
            let of_leaf = |leaf: Real<'_>| graph.constant(f64::from(leaf.id == inputs[axis].id));
            let first = differentiate(graph, &value, &of_leaf);
            let second = differentiate(graph, &first, &of_leaf);
            let program =
                Program::new(graph, &inputs, &[&value[..], &first, &second].concat(), None);
            let mut registers = Vec::new();
            program.prepare(&mut registers);
            for _ in 0..10 {
                registers[..2].iter_mut().for_each(|input| input.0.fill(random.within(2.0)));
                registers[axis].0[1] -= 1e-6;
                registers[axis].0[2] += 1e-6;
                program.run(Simd::fastest(), &mut registers, 3);
                for output in 2..6 {
                    let estimate = (registers[output].0[2] - registers[output].0[1]) / 2e-6;
                    let found = registers[output + 2].0[0];
                    assert!(
                        (found - estimate).abs() < 1e-6 * (1.0 + found.abs()),
                        "{call}: {found} {estimate}"
                    );
                }
            }
        }
    }
}
