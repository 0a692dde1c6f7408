//! Fractint's `.par`, whose named entries are `key=value` words, and its `.frm`.
//!
//! An entry that a kernel can draw exactly becomes `mandelbrot` or `julia`. Any other becomes a
//! `formula`. Either way, a colouring formula gives each point its index in Fractint's palette.

// The modules are in the order that data flows. Each imports only from those above it.

mod words;

mod palette;
mod view;

mod grid;

mod rules;
mod types;

mod compress;
mod lyapunov;

mod coloring;
mod recipes;

mod picture;

mod kernel;
mod orbit;

use self::grid::Grid;
use self::kernel::Kernel;
use self::palette::Palette;
use self::picture::Picture;
use self::rules::{Inside, Rules};
use self::types::Type;
use self::view::{Frame, ROWS, SCREEN, View};
use self::words::take_unless;
use super::builder::SceneBuilder;
use super::search::{self, FORMULAS, FileKind, Found, L_SYSTEMS, SYSTEMS};
use super::settings::Settings;
use super::{Request, ifs, lsystem};
use crate::diagnostic::{Diagnostic, Result, nearest, quote};
use crate::lexer::entries::{self, Entry};
use crate::lexer::{FileSlice, Value};

/// Settings of sound, the screen, files and precision, and those that only other types read.
const HARMLESS: &str = "reset float video viewwindows sound hertz volume attenuate polyphony \
    wavetype attack decay sustain srelease scalemap showorbit orbitdelay orbitinterval orbitsave \
    orbitcorners orbitdrawmode screencoords showdot cyclerange cyclelimit savename savetime \
    overwrite batch comment recordcolors maxcolorres mathtolerance bfdigits rseed formulafile \
    formulaname ifsfile ifs lfile lname textcolors askvideo aspectdrift perturbation \
    perturbation-tolerance passes periodicity";

/// Settings with no equal in a scene: the key, its neutral values, and what is lost.
const DROPPED: &[(&str, &[&str], &str)] = &[
    ("fillcolor", &["normal"], "the bands are filled with their own colours"),
    ("symmetry", &["none"], "no symmetry is forced on the picture"),
    ("truecolor", &["n", "no"], "the colours come from the palette"),
];

pub fn import(entry: &Entry<'_>, request: &Request) -> Result<SceneBuilder> {
    let body = entry.body()?;
    let mut settings = words::parse(body)?;
    let named = settings.take("type");
    let name = named.as_ref().map_or("mandel".into(), |kind| kind.text.to_lowercase());
    let mut scene = match (name.trim_end_matches('*'), &named) {
        ("ifs", Some(named)) => system(settings, named, request)?,
        ("lsystem", Some(named)) => l_system(settings, named, request)?,
        ("formula", Some(named)) => {
            let keys = ["formulaname", "formulafile"];
            let mut scene = SceneBuilder::new("Fractint");
            let found = look_up(&settings, named, keys, &FORMULAS, request, &mut scene)?;
            let formula = Some(&found.entry()?);
            escape_time(settings, entry.head, &types::FORMULA, formula, request, scene)?
        }
        (name, named) => {
            let kind = types::find(name).ok_or_else(|| unknown_type(named.as_ref(), entry.head))?;
            escape_time(settings, entry.head, kind, None, request, SceneBuilder::new("Fractint"))?
        }
    };
    words::comments(body.rows()).for_each(|text| scene.comment("title", text));
    Ok(scene)
}

/// The formulas of a `.frm` file.
pub fn formulas(file: FileSlice<'_>) -> Result<Vec<Entry<'_>>> {
    entries::named(search::definitions(file, &FORMULAS)?, file)
}

/// Imports a formula as Fractint first shows it.
pub fn import_formula(formula: &Entry<'_>, request: &Request) -> Result<SceneBuilder> {
    let (settings, scene) = (Settings::default(), SceneBuilder::new("Fractint"));
    escape_time(settings, formula.head, &types::FORMULA, Some(formula), request, scene)
}

fn unknown_type(named: Option<&Value>, head: FileSlice<'_>) -> Diagnostic {
    let Some(named) = named else { return head.fault("the entry has no type") };
    let error = named.fault(format!("{} cannot be imported", quote(&named.text)));
    let names = types::names();
    let is_slip = |near: &&str| strsim::damerau_levenshtein(near, &named.text.to_lowercase()) == 1;
    error.with_hint(match nearest(&named.text.to_lowercase(), &names).filter(is_slip) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "formulas, ifs, lsystem and most escape-time types can be".into(),
    })
}

/// Finds the entry of another file that two settings name: the entry's, and then the file's.
fn look_up(
    settings: &Settings,
    kind_setting: &Value,
    [name_key, file_key]: [&str; 2],
    kind: &FileKind,
    request: &Request,
    scene: &mut SceneBuilder,
) -> Result<Found> {
    let Some(name) = settings.get(name_key) else {
        let message = format!("is {}, which needs `{name_key}`", quote(&kind_setting.text));
        return Err(kind_setting.fault(message));
    };
    let given = settings.get(file_key).map(|file| file.text.clone());
    let file = given.clone().unwrap_or_else(|| format!("fractint{}", kind.ending));
    let (search, wanted) = (&request.search, quote(&name.text));
    let Some(found) = search.entry(kind, &name.text, &file, &name.span.text)? else {
        let state = if search.files(kind, &file).is_empty() { "was not found" } else { "lacks it" };
        let message = format!(
            "names {wanted}, but {} {state}, and no other {} file has it",
            quote(&file),
            kind.ending
        );
        return Err(name.fault(message).with_hint(search.advice(kind)));
    };
    if found.is_elsewhere && given.is_some() {
        let message = format!("names {wanted}, which was not found in {}", quote(&file));
        let source = format!(", so it is taken from `{}`", found.text.name);
        let hint = "if that is another of the same name, give the right file's folder to --search";
        scene.warn(name.fault(message + &source).with_hint(hint));
    }
    Ok(found)
}

/// Imports `type=ifs`, with its view if it has one.
fn system(mut settings: Settings, named: &Value, request: &Request) -> Result<SceneBuilder> {
    let mut notes = SceneBuilder::new("Fractint");
    let found = look_up(&settings, named, ["ifs", "ifsfile"], &SYSTEMS, request, &mut notes)?;
    let mut scene = ifs::import(&found.entry()?)?;
    if let Some(setting) = take_view(&mut settings) {
        let view = View::read(&setting, request.size.is_some())?;
        frame(&view, request).write(&mut scene);
        if view.skew.abs() > view::UNSEEN_SKEW {
            scene.warn(setting.fault("has a skew that was dropped, so the view is a rectangle"));
        }
    }
    Ok(figure(settings, notes, scene))
}

/// Imports `type=lsystem`, whose parameter is its number of steps. Fractint fits it to the screen.
fn l_system(mut settings: Settings, named: &Value, request: &Request) -> Result<SceneBuilder> {
    let mut notes = SceneBuilder::new("Fractint");
    let found = look_up(&settings, named, ["lname", "lfile"], &L_SYSTEMS, request, &mut notes)?;
    let mut scene = lsystem::import(&found.entry()?)?;
    let params = settings.take("params").map(|params| words::floats(&params)).transpose()?;
    scene.set("fractal.steps", params.map_or(2, |params| params[0] as i64));
    take_view(&mut settings);
    Ok(figure(settings, notes, scene))
}

/// Deals with the settings that a figure has no use for.
fn figure(mut settings: Settings, notes: SceneBuilder, mut scene: SceneBuilder) -> SceneBuilder {
    notes.into_warnings().into_iter().for_each(|warning| scene.warn(warning));
    if let Some(colors) = [settings.take("colors"), settings.take("map")].iter().flatten().next() {
        scene.dropped(colors, "the figure has colours of its own");
    }
    let unread = "params maxiter inside outside function bailout logmap fillcolor";
    settings.drop_rest(&format!("{HARMLESS} {unread}"), &mut scene);
    scene
}

fn take_view(settings: &mut Settings) -> Option<Value> {
    settings.take("corners").or_else(|| settings.take("center-mag"))
}

fn frame(view: &View, request: &Request) -> Frame {
    request.size.as_ref().map_or_else(|| view.framed(ROWS), |size| view.sampled(size.pixels))
}

fn escape_time(
    mut settings: Settings,
    head: FileSlice<'_>,
    kind: &'static Type,
    formula: Option<&Entry<'_>>,
    request: &Request,
    mut scene: SceneBuilder,
) -> Result<SceneBuilder> {
    refuse_other_pictures(&mut settings)?;
    let rules = Rules::read(&mut settings, &mut scene)?;
    let view_setting = take_view(&mut settings);
    let view = view_setting.as_ref().map(|setting| View::read(setting, request.size.is_some()));
    let view = view.transpose()?.unwrap_or_else(|| View::home(kind.home));
    let frame = frame(&view, request);
    let mut picture = Picture { head, kind, rules, view, view_setting, frame };

    let orbits = write_fractal(&mut picture, formula, request, &mut scene)?;
    picture.frame.write(&mut scene);
    let palette = Palette::read(&mut settings, &request.search, &mut scene)?;
    let place = (&picture.view, picture.frame.size);
    coloring::write(&picture.rules, &orbits, place, palette.as_ref(), &mut scene)?;
    warn_of_differences(&picture, &mut settings, &mut scene);
    settings.drop_rest(HARMLESS, &mut scene);
    Ok(scene)
}

fn write_fractal(
    picture: &mut Picture<'_>,
    formula: Option<&Entry<'_>>,
    request: &Request,
    scene: &mut SceneBuilder,
) -> Result<coloring::Orbits> {
    let is_deep = Grid::new(&picture.frame).is_deep();
    let kernel = Kernel::of(picture).filter(|kernel| is_deep || kernel.is_faithful(picture));
    let (program, mut orbits) = if let Some(kernel) = kernel {
        if is_deep {
            kernel.simplify(picture, scene);
        }
        let needs_probe = picture.has_automatic_logmap() && !is_deep;
        let probed = needs_probe.then(|| orbit::built_in(picture)).transpose()?;
        (probed.map(|(program, orbits)| (program, orbits.lag)), kernel.write(picture, scene))
    } else {
        if is_deep {
            shrink(picture, request, scene)?;
        }
        let (program, orbits) = match formula {
            Some(formula) => orbit::write_formula(picture, formula, scene)?,
            None => orbit::write_built_in(picture, scene)?,
        };
        (Some((program, orbits.lag)), orbits)
    };
    if picture.has_automatic_logmap() {
        let least =
            program.and_then(|(program, lag)| orbit::least_border_count(picture, &program, lag));
        orbits.logmap = least.unwrap_or(2) * orbits.logmap.signum();
        if let Some(setting) = picture.rules.given("logmap").filter(|_| least.is_none()) {
            let message = "starts from the least count on the border, which could not be measured";
            scene.warn(setting.fault(message).with_hint("put that count in its place"));
        }
    }
    Ok(orbits)
}

/// Finds a smaller image whose pixels are not too fine for a formula.
fn shrink(picture: &mut Picture<'_>, request: &Request, scene: &mut SceneBuilder) -> Result<()> {
    let frames = [768, 600, 480, 360, 240, 120].map(|rows| picture.view.framed(rows));
    let smaller = frames.into_iter().find(|frame| !Grid::new(frame).is_deep());
    let fault = |rest: &str| {
        let message = format!("is too deep for a formula's 64-bit numbers{rest}");
        let setting = picture.view_setting.as_ref();
        setting.map_or_else(
            || picture.head.fault(format!("this {message}")),
            |own| own.fault(&message),
        )
    };
    match smaller {
        Some(frame @ Frame { size: [columns, rows], .. }) if request.size.is_none() => {
            scene.warn(fault(&format!(" at the usual size, so the image is {columns}x{rows}")));
            picture.frame = frame;
            Ok(())
        }
        Some(Frame { size: [columns, rows], .. }) => {
            Err(fault(" at this size").with_hint(format!("try --size {columns}x{rows}")))
        }
        None => Err(fault("").with_hint("only plain Mandelbrot and Julia sets have no such limit")),
    }
}

fn warn_of_differences(picture: &Picture<'_>, settings: &mut Settings, scene: &mut SceneBuilder) {
    for &(key, neutral, effect) in DROPPED {
        if let Some(setting) = take_unless(settings, key, neutral) {
            scene.dropped(&setting, effect);
        }
    }
    let (rules, periodicity) = (&picture.rules, settings.take("periodicity"));
    let finds_cycles = periodicity.as_ref().is_none_or(|value| !value.text.starts_with(['0', 'n']));
    if let Some(shown) = periodicity.filter(|value| value.text.starts_with(['-', 's', 'S'])) {
        scene.dropped(&shown, "orbits that repeat have no colour of their own");
    }
    let difference = match rules.inside {
        Inside::Period if finds_cycles && rules.potential.is_none() => Some(
            "shows the cycles that Fractint happens to find, and the scene has one colour there",
        ),
        Inside::StarTrail if rules.release <= 1824 => {
            Some("is drawn as releases after 18.24 draw it, so the picture may differ")
        }
        _ => None,
    };
    if let Some((setting, difference)) = rules.given("inside").zip(difference) {
        scene.warn(setting.fault(difference));
    }
    let is_old_edge = rules.release < 1827 && rules.estimator.is_some_and(|given| given.mode == 1);
    if let Some(setting) = rules.given("distest").filter(|_| is_old_edge) {
        scene.warn(setting.fault("is measured as releases after 18.26 do, so its edge may differ"));
    }
    let [columns, rows] = picture.frame.size.map(f64::from);
    let is_near = |aspect: f64| (columns / rows / aspect - 1.0).abs() < 0.05;
    if !is_near(SCREEN) && !is_near(picture.view.aspect()) {
        let message = "the view is stretched over this size, as it would be in Fractint";
        let hint = "to keep its shape, give --size a width and a height in the ratio 4:3";
        scene.warn(picture.head.fault(message).with_hint(hint));
    }
}

/// Refuses the settings under which Fractint draws something other than the set.
fn refuse_other_pictures(settings: &mut Settings) -> Result<()> {
    if let Some(passes) = settings.get("passes").filter(|p| p.text.starts_with(['o', 'O'])) {
        return Err(passes
            .fault("is `o`, which plots orbits, and a scene cannot")
            .with_hint("remove it to import the set itself"));
    }
    match take_unless(settings, "3d", &["n", "no"]) {
        Some(setting) => Err(setting
            .fault("draws a landscape, and a scene cannot")
            .with_hint("remove it to import the plain set")),
        None => Ok(()),
    }
}
