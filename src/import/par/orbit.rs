//! Writes an entry's fractal as a scene's `formula`, from a built-in type or from a formula's text.

use super::coloring::{self, Orbits, clamped};
use super::grid::{self, Grid};
use super::lyapunov::Lyapunov;
use super::picture::Picture;
use super::recipes::{Choices, Recipe};
use super::rules::Inside;
use super::words::comments;
use crate::diagnostic::{Result, Text, quote};
use crate::import::builder::SceneBuilder;
use crate::import::frm::{self, Constants, Dialect, Ending, Probe, Program, Shown, Surroundings};
use crate::lexer::FileSlice;
use crate::lexer::entries::Entry;

/// The square of the distance within which an attractor catches an orbit.
const CATCH: f64 = 1.0 / 32_768.0;

/// Writes the fractal of `type=formula`.
pub fn write_formula(
    picture: &Picture<'_>,
    formula: &Entry<'_>,
    scene: &mut SceneBuilder,
) -> Result<(Program, Orbits)> {
    let (rules, params, body) = (&picture.rules, picture.params(), formula.body()?);
    let parameters =
        (0..5).map(|at| (format!("p{}", at + 1), [params[2 * at], params[2 * at + 1]]));
    let switch = ("ismand".into(), [f64::from(rules.is_mandelbrot), 0.0]);
    let mut around = surroundings(picture, parameters.chain([switch]).collect(), 0);
    around.dialect.power_of_zero = f64::from(rules.release < 1900);

    let points = Grid::new(&picture.frame).scattered();
    let (program, warnings) = frm::settle(&frm::parse(body)?, formula.head, &around, &points)?;
    warnings.into_iter().for_each(|warning| scene.warn(warning));
    if let (Some(name), [columns, rows]) = (program.screen_names.first(), picture.frame.size) {
        let message = format!(
            "the formula reads {}, so its pattern of pixels is tied to a size of {columns}x{rows}",
            quote(name)
        );
        scene.warn(formula.head.fault(message).with_hint("for another, import it with --size"));
    }
    let file = formula.head.file().name.rsplit(['/', '\\']).next().unwrap_or_default();
    scene.comment("fractal.start", &format!("The formula {}, from {file}.", formula.name));
    let opening = body.rows().take_while(|line| line.starts_with(';'));
    comments(opening).for_each(|text| scene.comment("fractal.start", text));
    write(&program, scene);
    Ok((program, Orbits { has_own_test: true, ..picture.orbits(0) }))
}

/// Writes the fractal of any other type.
pub fn write_built_in(
    picture: &Picture<'_>,
    scene: &mut SceneBuilder,
) -> Result<(Program, Orbits)> {
    let (program, orbits) = built_in(picture)?;
    scene.comment("fractal.start", &format!("Fractint's type {}.", picture.kind.name));
    if picture.kind.name == "lyapunov" && Lyapunov::is_random(picture.params()) {
        let message = "Fractint starts each pixel from a random population, or from the last \
                       pixel's, and the scene starts from 0.5";
        scene.warn(picture.head.fault(message));
    }
    write(&program, scene);
    Ok((program, orbits))
}

pub fn built_in(picture: &Picture<'_>) -> Result<(Program, Orbits)> {
    let (Picture { kind, rules, .. }, params) = (picture, picture.params());
    let first_function = functions(picture)[0];
    let bailout = picture.bailout();
    let mut recipe = Recipe::new(&Choices { kind, rules, params, first_function, bailout });
    let mut orbits = Orbits { has_own_test: recipe.has_own_test, ..picture.orbits(recipe.lag) };

    let mut near = Vec::new();
    for (at, point) in attractors(picture, &recipe)?.into_iter().enumerate() {
        let name = format!("attractor{}", at + 1);
        recipe.test = format!("({}) && |z - {name}| >= capture", recipe.test);
        near.push(format!("norm(z - {name}) < capture"));
        recipe.constants.push((name, point));
    }
    recipe.constants.push(("capture".into(), [CATCH, 0.0]));
    orbits.is_attracted = (!near.is_empty()).then(|| near.join(" or "));

    let mut around = surroundings(picture, recipe.constants.clone(), recipe.lag);
    if kind.name == "julia" && orbits.is_shortcut {
        around.ending = Ending::TestedFrom(2);
    }
    if let Some(basin) = &recipe.basin {
        orbits.count.clone_from(basin);
        orbits.is_count = false;
        around.watched.push("w");
    }
    if kind.name == "lyapunov" {
        let lyapunov = Lyapunov::new(rules, params);
        (around.iterations, around.ending) = (lyapunov.iterations(), Ending::TestedFrom(1));
        around.watched.push("total");
        orbits.own_index = Some(lyapunov.index());
    }
    let points = Grid::new(&picture.frame).scattered();
    let mut program = settled(picture, &recipe, &around, &points)?;
    if around.ending == Ending::Never {
        program.step.push(format!("z = complex({}, {})", clamped("re"), clamped("im")));
    }
    Ok((program, orbits))
}

fn settled(
    picture: &Picture<'_>,
    Recipe { start, step, test, .. }: &Recipe,
    around: &Surroundings,
    points: &[[f64; 2]],
) -> Result<Program> {
    let text = Text::new("type", format!("{start} : {step}, {test}"));
    let formula = frm::parse(FileSlice::whole(&text)?)?;
    Ok(frm::settle(&formula, picture.head, around, points)?.0)
}

fn write(program: &Program, scene: &mut SceneBuilder) {
    scene.set_text("fractal.type", "formula");
    let start = ["z = 0".to_owned()];
    let step = ["z = z".to_owned()];
    scene
        .set_lines("fractal.start", if program.start.is_empty() { &start } else { &program.start });
    scene.set_lines("fractal.step", if program.step.is_empty() { &step } else { &program.step });
    scene.set_text("fractal.until", &program.until);
    scene.set("fractal.iterations", program.iterations);
    scene.set_parameters("fractal.parameters", &program.parameters);
}

/// What `fn1` to `fn4` stand for.
fn functions(Picture { kind, rules, .. }: &Picture<'_>) -> [&'static str; 4] {
    let (defaults, given) = match (kind.name, rules.release) {
        ("popcornjul", ..=1960) => (["sin", "tan", "sin", "tan"], &[][..]),
        ("popcornjul", _) if rules.functions.is_empty() => (["sin", "tan", "sin", "tan"], &[][..]),
        _ => (["sin", "sqr", "sinh", "cosh"], &rules.functions[..]),
    };
    std::array::from_fn(|at| given.get(at).copied().flatten().unwrap_or(defaults[at]))
}

fn surroundings(picture: &Picture<'_>, mut constants: Constants, lag: i64) -> Surroundings {
    /// The steps of a star trail, whatever `maxiter` says.
    const TRAIL: i64 = 15;
    let (Picture { kind, rules, .. }, grid) = (picture, Grid::new(&picture.frame));
    let is_uninverted = match kind.name {
        "formula" => rules.release < 1824,
        name => name.starts_with("quat") || name.starts_with("hypercomplex"),
    };
    let inversion = rules.inversion.filter(|_| !is_uninverted);
    constants.extend(grid.constants(&picture.view, inversion));
    let (ending, steps, maxit) = match rules.inside {
        Inside::StarTrail => (Ending::Never, TRAIL, rules.maxiter.to_string()),
        _ => (Ending::TestedFrom(1), rules.maxiter - 1, "iterations + 1".into()),
    };
    Surroundings {
        dialect: Dialect {
            functions: functions(picture),
            release: rules.release,
            power_of_zero: 0.0,
        },
        constants,
        maxit,
        point: grid.moves(inversion.is_some()),
        screen: grid.screen(),
        reserved: [&grid::NAMES[..], &coloring::NAMES].concat(),
        watched: Vec::new(),
        shown: match (coloring::watches_orbit(rules), coloring::reads_last(rules)) {
            (true, _) => Shown::Orbit,
            (false, true) => Shown::Escape,
            (false, false) => Shown::Count,
        },
        ending,
        iterations: (steps + lag).max(1),
    }
}

/// The points near which Fractint ends an orbit as if it had escaped. Besides a magnet's, they are
/// where the orbits of the recipe's seeds settle into a short cycle.
fn attractors(picture: &Picture<'_>, recipe: &Recipe) -> Result<Vec<[f64; 2]>> {
    const LONGEST_CYCLE: i64 = 10;
    let is_magnet = picture.kind.name.starts_with("magnet");
    let mut found = Vec::from_iter(is_magnet.then_some([1.0, 0.0]));
    if recipe.seeds.is_empty() || !is_magnet && !picture.rules.finds_attractors {
        return Ok(found);
    }
    let mut around = surroundings(picture, recipe.constants.clone(), 0);
    (around.point, around.ending) = (Vec::new(), Ending::TestedFrom(1));
    around.shown = Shown::Orbit;
    let mut probe = Probe::new(&settled(picture, recipe, &around, &recipe.seeds)?, &[])?;
    let steps = (picture.rules.maxiter.max(500) - 1).min(probe.most_steps(recipe.seeds.len()));
    let tolerance = Grid::new(&picture.frame).smallest_step();
    for seed in &recipe.seeds {
        let mut after = |steps: i64| {
            let samples = probe.run(&[*seed], steps).ok()?;
            (samples.count[0] < 0.0).then(|| samples.z.each_ref().map(|part| part[0]))
        };
        let Some(end) = after(steps) else { continue };
        let mut later = (1..=LONGEST_CYCLE).map_while(|more| after(steps + more));
        found.extend(later.find(|z| (0..2).all(|part| (z[part] - end[part]).abs() < tolerance)));
    }
    Ok(found)
}

/// The least of Fractint's counts on the picture's border, if that can be found in bounded time.
pub fn least_border_count(picture: &Picture<'_>, program: &Program, lag: i64) -> Option<i64> {
    let (border, mut probe) = (Grid::new(&picture.frame).border(), Probe::new(program, &[]).ok()?);
    let most = program.iterations.min(probe.most_steps(border.len()));
    let mut steps = 16;
    loop {
        steps = most.min(steps * 4);
        let counts = probe.run(&border, steps).ok()?.count.iter().filter(|count| **count >= 0.0);
        match counts.map(|count| *count as i64).min() {
            Some(least) => return Some((least - lag).max(1)),
            None if steps == most => return (most == program.iterations).then_some(most + 1 - lag),
            None => {}
        }
    }
}
