//! What must hold for any text at all.

use super::driver::{Samples, Scratch};
use super::expression::Expression;
use super::map::Map;
use super::names::Names;
use super::orbit::{DEFAULT_UNTIL, Orbit, Rule, Wanted, Watcher};
use super::problem::{Problem, Source};
use crate::simd::Simd;

const PIXELS: [&[f64]; 2] = [
    &[0.0, -0.0, 0.3, -1.0, 2.5, 1e-310, 1e200, f64::INFINITY, f64::NAN],
    &[0.0, -1.0, 0.5, -0.0, -7.0, 1e-160, -1e9, 1.0, 0.0],
];

/// Compiles the bytes in every way that the language is used, and runs whatever compiles.
///
/// An `@` parts them into `step`, `start`, `until`, and a watcher's `step` and `start`. The first
/// part is also tried as an expression and as a function for Newton's method.
///
/// # Panics
///
/// If a problem points outside its source, or two back ends differ in any bit.
pub fn fuzz(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut texts = text.split('@');
    let defaults = [
        ("step", ""),
        ("start", "z = pixel"),
        ("until", DEFAULT_UNTIL),
        ("watch", ""),
        ("begin", ""),
    ];
    let sources = defaults.map(|(key, default)| Source::new(key, texts.next().unwrap_or(default)));
    let [step, start, until, watch, begin] = sources;
    let check = |problem: &Problem| {
        let source = sources.iter().find(|source| source.key == problem.key);
        let marked = source.and_then(|source| source.text.get(problem.bytes.clone()));
        assert!(marked.is_some(), "{problem:?}");
        assert!(!problem.to_diagnostic().to_string().contains(char::is_control), "{problem:?}");
    };
    let names = Names::default().constant("escape_radius", [4.0, 0.0]).constant("k", [0.5, -0.25]);

    let expression = Expression::compile(step, &names.clone().complex("z"));
    if let Ok(expression) = expression.inspect_err(check) {
        let once = PIXELS[0].iter().zip(PIXELS[1]).map(|(x, y)| expression.evaluate(&[*x, *y]));
        let once: Vec<_> = once.map(|value| value.map(f64::to_bits)).collect();
        for (name, simd) in Simd::available() {
            let [mut re, mut im] = PIXELS.map(<[f64]>::to_vec);
            expression.evaluate_columns(simd, &PIXELS, &mut re, Some(&mut im));
            let columns = re.iter().zip(im).map(|(re, im)| [re.to_bits(), im.to_bits()]);
            assert_eq!(columns.collect::<Vec<_>>(), once, "{name}");
        }
    }

    if let Ok(map) = Map::compile(start, step, &names).inspect_err(check) {
        assert_same_everywhere(&|simd| {
            let mut points = map.start(simd, PIXELS);
            points.advance(5);
            points.z().concat()
        });
    }

    let variables = super::assigned_variables(&[begin, watch]).unwrap_or_default();
    let variables: Vec<_> = variables.iter().map(String::as_str).collect();
    let watchers = &[Watcher { start: begin, step: watch, names: &names, variables: &variables }];
    let wanted = Wanted { smooth: true, distance: true, variables: &[], watchers };
    let newton = Rule::Newton { function: step, relaxation: [1.0, 0.0], tolerance: 1e-6 };
    for rule in [Rule::Formula { start, step, until }, newton] {
        if let Ok(orbit) = Orbit::compile(rule, &names, wanted).inspect_err(check) {
            orbit.warnings().iter().for_each(check);
            assert_same_everywhere(&|simd| {
                let mut scratch = Scratch::default();
                let samples = orbit.run(simd, PIXELS, 80, &|| Ok(()), &mut scratch);
                every_number(samples.expect("nothing cancels the run"))
            });
        }
    }
}

pub(super) fn every_number(samples: &Samples) -> Vec<f64> {
    let Samples { count, z, smooth, distance, downhill, variables } = samples;
    let pairs = [z, downhill].into_iter().chain(variables).flatten();
    [count, smooth, distance].into_iter().chain(pairs).flatten().copied().collect()
}

fn assert_same_everywhere(numbers: &dyn Fn(Simd) -> Vec<f64>) {
    let bits = |simd| numbers(simd).into_iter().map(f64::to_bits).collect::<Vec<_>>();
    let reference = bits(Simd::SCALAR);
    for (name, simd) in Simd::available().into_iter().filter(|other| other.1 != Simd::SCALAR) {
        assert_eq!(bits(simd), reference, "{name}");
    }
}
