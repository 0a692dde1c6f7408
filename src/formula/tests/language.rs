//! What the notation means.

use std::f64::consts::{E, PI};

use super::*;

#[test]
fn expressions_mean_what_a_mathematician_expects() {
    let cases: &[(&str, Number)] = &[
        ("1 + 2*3 - 4/8", [6.5, 0.0]),
        ("10 - 3 - 2", [5.0, 0.0]),
        ("-2^2", [-4.0, 0.0]),
        ("2^3^2", [512.0, 0.0]),
        ("2^-1 + +.5 + 1e-1*10", [2.0, 0.0]),
        ("z² + z**2 − 2×z^2", [0.0, 0.0]),
        ("2⁻² + 2¹⁰", [1024.25, 0.0]),
        ("z*i + 0.5i", [-4.0, 3.5]),
        ("z/z", [1.0, 0.0]),
        ("(z*z*2^900) / (z*2^900) + (z*2^-900) / (z*2^-900)", [4.0, 4.0]),
        ("complex(pi, e) + π - pi", [PI, E]),
        ("abs(z) + norm(z)*i", [5.0, 25.0]),
        ("flip(conj(z)) + abs_parts(-z)", [-1.0, 7.0]),
        ("sqrt(-4) + sqrt(z)", [2.0, 3.0]),
        ("log(-1)", [0.0, PI]),
        ("arg(conj(-abs(z))) + arg(0)", [PI, 0.0]),
        ("(z - z)^2.5 + (z - z)^(z - z) + sign(z - z)", [1.0, 0.0]),
        ("floor(-1.5 + 1.5i) + 10*ceil(-1.5 + 1.5i)", [-12.0, 21.0]),
        ("round(-2.5 + 0.49999999999999994i) + 10*trunc(-1.7 + 1.7i)", [-13.0, 10.0]),
        ("mod(-1, 3) + mod(z, 2)", [3.0, 0.0]),
        ("min(1, 2) + max(z, -1)*i", [1.0, 3.0]),
        ("(1 < 2) + (2 <= 2) + (1 > 2) + (1 ≥ 2) + (z == 3) + (z != 3)", [3.0, 0.0]),
        ("1 or 0 and 0", [1.0, 0.0]),
        ("not 1 > 2 && !(0 || 0)", [1.0, 0.0]),
        ("if re(z) > 5 { 1 } else if re(z) > 2 { 2 } else { 3 }", [2.0, 0.0]),
        ("a = 1 # one\n a += 2; a *= 4\n\n a -\n 2", [10.0, 0.0]),
        ("λ = (1\n + 2)\r\n λ", [3.0, 0.0]),
        ("if im(z) < 0 { a = 1 }\nelse\n{ b = 2 }\n a + b", [2.0, 0.0]),
        ("a = 1; if z == z { if 0 { a = 2 } else { a = 3 } } a", [3.0, 0.0]),
    ];
    for (text, expected) in cases {
        assert_eq!(expression(text).evaluate(&[3.0, 4.0]), *expected, "{text}");
    }
}

#[test]
fn nan_and_the_sign_of_zero_have_one_outcome() {
    let value = |text| expression(text).evaluate(&[0.0, -0.0]).map(f64::to_bits);
    assert_eq!(value("-z"), [0, 0]);
    assert_eq!(value("-(re(z)/re(z))"), [0x7ff8 << 48, 0]);
    assert_eq!(value("1/im(z)"), [f64::INFINITY.to_bits(), 0]);
    assert_eq!(value("n = z/z; (n < 1) + (n >= 1) + (n == n) + (n != n) + (not n < 1)"), [0, 0]);
    assert_eq!(value("n = z/z; if n { 1 } else { min(n, 0) + max(0, n) }"), [0, 0]);
    assert_eq!(value("n = z/z; (n < 1 or 1) and not (n < 1 and 0)"), [1_f64.to_bits(), 0]);
}

#[test]
fn real_values_stay_real() {
    for text in ["log(abs(z))", "sqrt(norm(z) + 1)", "abs(z)^2.5", "tan(re(z))/im(z)", "2^re(z)"] {
        assert!(expression(text).is_real(), "{text}");
    }
    for text in ["log(re(z))", "sqrt(re(z))", "k*re(z)"] {
        assert!(!expression(text).is_real(), "{text}");
    }
}

#[test]
fn the_step_holds_only_what_changes() {
    let sizes = |start, step| {
        let orbit =
            Orbit::compile(formula(start, step, DEFAULT_UNTIL), &names(), Wanted::default());
        let stepper = orbit.unwrap().programs.stepper;
        (stepper.state, stepper.step.instructions.len())
    };
    let plain = sizes("z = 0", "z = z*z + pixel");
    assert_eq!(plain, (2, 1));
    assert_eq!(sizes("c = pixel; u = 1", "u = sin(u*z); z = z^(1 + 1) + exp(c)/k"), plain);
    assert_eq!(sizes("z = 0.5", "z = re(pixel)*z*(1 - z)").0, 1);
}

#[test]
fn columns_of_any_length_match_single_values() {
    let names = names().real("t").complex("z");
    let compiled = Expression::compile(Source::new("", "t*exp(z)"), &names).unwrap();
    assert!(compiled.reads("t") && !compiled.reads("k"));
    for rows in [0, 1, BLOCK, 2 * BLOCK + 17] {
        let x: Vec<_> = (0..rows).map(|row| row as f64 * 0.01).collect();
        let (mut re, mut im) = (x.clone(), x.clone());
        let inputs = [&vec![3.0; rows][..], &x, &x];
        compiled.evaluate_columns(Simd::fastest(), &inputs, &mut re, Some(&mut im));
        for row in 0..rows {
            assert_eq!([re[row], im[row]], compiled.evaluate(&[3.0, x[row], x[row]]));
        }
    }
}

#[test]
fn a_map_follows_the_henon_attractor() {
    let start = Source::new("start", "a = 1.4; z = pixel");
    let step = Source::new("step", "z = complex(1 - a*re(z)^2 + im(z), 0.3*re(z))");
    let map = Map::compile(start, step, &names()).unwrap();
    for (name, simd) in Simd::available() {
        let mut points = map.start(simd, [&[0.0, 0.1], &[0.0, 0.2]]);
        points.nudge([&[0.0, 0.01], &[0.0, 0.0]]);
        let (mut x, mut y) = (0.1 + 0.01, 0.2);
        for steps in 0..20 {
            points.advance(steps);
            (0..steps).for_each(|_| (x, y) = (1.0 - 1.4 * (x * x) + y, 0.3 * x));
            assert_eq!(points.z().map(|part| part[1]), [x, y], "{name}");
        }
    }
}

#[test]
fn the_manual_names_every_function() {
    let manual = include_str!("../../../docs/formulas.md");
    for (name, _) in crate::formula::functions::FUNCTIONS {
        assert!(
            manual.contains(&format!("`{name}`")) || manual.contains(&format!("`{name}(")),
            "{name}"
        );
    }
}
