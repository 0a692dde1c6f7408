//! The settings of an entry that decide its orbits and their colours, read and given defaults.

use std::collections::BTreeMap;

use super::grid::Inversion;
use super::words::{floats, numbers};
use crate::diagnostic::{Result, quote};
use crate::import::builder::SceneBuilder;
use crate::import::frm::function_named;
use crate::import::settings::Settings;
use crate::lexer::Value;
use crate::math::Decimal;

#[derive(Clone, Copy, PartialEq)]
pub enum Inside {
    Index(i64),
    Maxiter,
    Zmag,
    Bof60,
    Bof61,
    EpsilonCross,
    StarTrail,
    Period,
    Fmod,
    Atan,
}

/// Each with the start of its name, and the number that older files give.
const INSIDES: [(&str, i64, Inside); 9] = [
    ("maxiter", -1, Inside::Maxiter),
    ("zmag", -59, Inside::Zmag),
    ("bof60", -60, Inside::Bof60),
    ("bof61", -61, Inside::Bof61),
    ("eps", -100, Inside::EpsilonCross),
    ("star", -101, Inside::StarTrail),
    ("per", -102, Inside::Period),
    ("fmo", -103, Inside::Fmod),
    ("ata", -104, Inside::Atan),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    Index(i64),
    Iter,
    Real,
    Imag,
    Mult,
    Summ,
    Atan,
    Fmod,
    Tdis,
}

const OUTSIDES: [(&str, i64, Outside); 8] = [
    ("iter", -1, Outside::Iter),
    ("real", -2, Outside::Real),
    ("imag", -3, Outside::Imag),
    ("mult", -4, Outside::Mult),
    ("summ", -5, Outside::Summ),
    ("atan", -6, Outside::Atan),
    ("fmod", -7, Outside::Fmod),
    ("tdis", -8, Outside::Tdis),
];

/// `bailoutest`: what is compared with the bailout.
#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    Mod,
    Real,
    Imag,
    Or,
    And,
    Manh,
    Manr,
}

/// `initorbit`: where the orbit of a Mandelbrot type starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Usual,
    Pixel,
    Point([f64; 2]),
}

#[derive(Clone, Copy)]
pub struct Potential {
    pub top: f64,
    pub slope: f64,
    pub bailout: f64,
}

/// The bailout that the distance estimate needs.
pub const FAR: f64 = 535.5;

/// `distest`: colouring by the estimated distance to the set.
#[derive(Clone, Copy)]
pub struct Estimator {
    /// Below 0, the edge's index. 1 draws the edge as inside. More colours by distance too.
    pub mode: i64,
    /// The edge's width, in hundredths of a pixel.
    pub width: f64,
    /// The screen that those pixels belong to, if it is not the image.
    pub screen: Option<[f64; 2]>,
    pub has_old_colors: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LogMode {
    Usual,
    Fly,
    Table,
    Auto,
}

/// One part of `ranges`: its last count, and the width of its stripes if it has any.
pub type Band = (i64, Option<i64>);

pub struct Rules {
    /// The release of Fractint whose rules apply, as 1960 for 19.6.
    pub release: i64,
    pub maxiter: i64,
    /// `params`, with every digit. There are ten.
    pub params: Option<Vec<Decimal>>,
    pub functions: Vec<Option<&'static str>>,
    pub is_mandelbrot: bool,
    pub origin: Origin,
    pub inversion: Option<Inversion>,
    pub bailout: Option<f64>,
    pub test: Test,
    pub finds_attractors: bool,
    /// Whether `bof60` and `bof61` change where an orbit starts.
    pub moves_origin: bool,
    pub inside: Inside,
    pub outside: Outside,
    pub proximity: f64,
    pub potential: Option<Potential>,
    pub decomp: Option<i64>,
    pub biomorph: Option<i64>,
    pub estimator: Option<Estimator>,
    pub logmap: i64,
    pub log_mode: LogMode,
    pub ranges: Vec<Band>,
    /// The settings that these came from, for warnings to point at.
    given: BTreeMap<&'static str, Value>,
}

impl Rules {
    pub fn read(settings: &mut Settings, scene: &mut SceneBuilder) -> Result<Self> {
        let maxiter = settings.count("maxiter")?.unwrap_or(150);
        let params = settings.take("params").map(|params| read_params(&params)).transpose()?;
        let origin = settings.take("initorbit").map(|origin| read_origin(&origin)).transpose()?;
        let inversion =
            settings.take("invert").map(|circle| read_inversion(&circle)).transpose()?;
        let bailout = settings.take("bailout");
        let place = |value: Option<&Value>| value.map(|value| value.span.bytes.start);
        let is_decomp_later = place(settings.get("decomp")) > place(bailout.as_ref());
        let bailout = bailout.map(|value| value.whole(1..=i64::MAX)).transpose()?;

        let mut reader = Reader { settings, scene, given: BTreeMap::new() };
        let release = reader.read("reset", |text| match text {
            "" => Some(1730),
            _ => whole(text).map(|release| if release == 0 { 1730 } else { release }),
        });
        let release = release.unwrap_or(2004);
        let decomp = reader.read("decomp", wholes).unwrap_or_default();
        let of_decomp = decomp.get(1).copied().filter(|bailout| is_decomp_later && *bailout > 0);
        let inside = reader.read("inside", |text| choice(text, &INSIDES, Inside::Index));
        let inside = inside.unwrap_or(Inside::Index(1));
        let proximity = reader.read("proximity", |text| float(text).filter(|size| *size != 0.0));
        let is_fixed = inside == Inside::EpsilonCross && release < 1961;
        let potential = reader.read("potential", read_potential).filter(|given| given.top != 0.0);
        let has_old_colors = reader.read("olddemmcolors", switch).unwrap_or(false);
        let estimator = reader.read("distest", |text| read_estimator(text, has_old_colors));
        Ok(Self {
            release,
            maxiter,
            params,
            functions: reader.functions(),
            is_mandelbrot: reader.read("ismand", switch).unwrap_or(true),
            origin: origin.unwrap_or(Origin::Usual),
            inversion: inversion.flatten(),
            bailout: of_decomp.or(bailout).map(|bailout| bailout as f64),
            test: reader.read("bailoutest", read_test).unwrap_or(Test::Mod),
            finds_attractors: reader.read("finattract", switch).unwrap_or(false),
            moves_origin: !reader.read("nobof", switch).unwrap_or(false)
                && matches!(inside, Inside::Bof60 | Inside::Bof61),
            inside,
            outside: (reader.read("outside", |text| choice(text, &OUTSIDES, Outside::Index)))
                .unwrap_or(Outside::Iter),
            proximity: proximity.filter(|_| !is_fixed).unwrap_or(0.01),
            potential,
            decomp: decomp.first().copied().filter(|sectors| *sectors > 0),
            biomorph: reader.read("biomorph", whole).filter(|index| *index >= 0),
            estimator: estimator.filter(|estimator| estimator.mode != 0 && potential.is_none()),
            logmap: reader.read("logmap", read_logmap).unwrap_or(0),
            log_mode: reader.read("logmode", read_log_mode).unwrap_or(LogMode::Usual),
            ranges: reader.read("ranges", read_ranges).unwrap_or_default(),
            given: reader.given,
        })
    }

    /// The square of the escape radius, given the type's own.
    pub fn bailout(&self, usual: f64) -> f64 {
        let of_potential = self.potential.map(|given| given.bailout).filter(|size| *size > 0.0);
        let bailout = of_potential.or(self.bailout).or(self.biomorph.map(|_| 100.0));
        match self.estimator {
            Some(estimator) if estimator.mode != 1 => bailout.unwrap_or(usual).max(FAR),
            _ => bailout.unwrap_or(usual),
        }
    }

    /// Whether `mandel` and `julia` take Fractint's own shortcut, which colours a little differently.
    pub fn allow_shortcut(&self) -> bool {
        let extras = [self.decomp.is_some(), self.biomorph.is_some(), self.estimator.is_some()];
        extras == [false; 3]
            && matches!(self.inside, Inside::Index(_) | Inside::Maxiter)
            && !matches!(self.outside, Outside::Fmod | Outside::Tdis)
            && !matches!(self.origin, Origin::Point(_))
            && self.test == Test::Mod
    }

    /// The setting with this key, if the entry has it.
    pub fn given(&self, key: &str) -> Option<&Value> {
        self.given.get(key)
    }

    /// Warns that a setting is lost, if the entry has it.
    pub fn dropped(&self, key: &str, effect: &str, scene: &mut SceneBuilder) {
        self.given(key).inspect(|setting| scene.dropped(setting, effect));
    }
}

/// Reads the settings that change only the look, so that a bad one is a warning.
struct Reader<'a> {
    settings: &'a mut Settings,
    scene: &'a mut SceneBuilder,
    given: BTreeMap<&'static str, Value>,
}

impl Reader<'_> {
    fn read<T>(&mut self, key: &'static str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let setting = self.settings.take(key)?;
        let parsed = parse(&setting.text.to_lowercase());
        if parsed.is_some() {
            self.given.insert(key, setting);
        } else {
            let message = format!("was dropped, as Fractint takes no {}", quote(&setting.text));
            self.scene.warn(setting.fault(message));
        }
        parsed
    }

    /// As in Fractint, a name that is not known leaves its function as it was.
    fn functions(&mut self) -> Vec<Option<&'static str>> {
        let Some(setting) = self.settings.take("function") else { return Vec::new() };
        let names = setting.text.to_lowercase();
        let known = |name: &str| {
            let found = function_named(&name.chars().take(6).collect::<String>());
            if found.is_none() && !name.is_empty() {
                let message = format!("has no function {}, so the default is used", quote(name));
                self.scene.warn(setting.fault(message));
            }
            found
        };
        names.split('/').take(4).map(known).collect()
    }
}

fn read_params(setting: &Value) -> Result<Vec<Decimal>> {
    let mut params = numbers(setting)?;
    params.resize(10, Decimal::default());
    match params.iter().all(|param| param.to_f64().is_finite()) {
        true => Ok(params),
        false => Err(setting.fault("has a number that is too large")),
    }
}

fn read_origin(setting: &Value) -> Result<Origin> {
    if setting.text.eq_ignore_ascii_case("pixel") {
        return Ok(Origin::Pixel);
    }
    let point = floats(setting)?.try_into();
    point.map(Origin::Point).map_err(|_| setting.fault("takes `pixel`, or two numbers"))
}

fn read_inversion(setting: &Value) -> Result<Option<Inversion>> {
    match floats(setting)?[..] {
        [0.0, ..] => Ok(None),
        [radius] => Ok(Some(Inversion { radius, center: None })),
        [radius, x, y] => Ok(Some(Inversion { radius, center: Some([x, y]) })),
        _ => Err(setting.fault("takes a radius, or a radius and the two parts of a centre")),
    }
}

fn float(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.abs() < 1e15)
}

fn whole(text: &str) -> Option<i64> {
    float(text).map(|number| number as i64)
}

fn wholes(text: &str) -> Option<Vec<i64>> {
    text.split('/').map(whole).collect()
}

fn switch(text: &str) -> Option<bool> {
    match text.chars().next()? {
        'y' | '1' => Some(true),
        'n' | '0' => Some(false),
        _ => None,
    }
}

fn choice<T: Copy>(text: &str, named: &[(&str, i64, T)], index: fn(i64) -> T) -> Option<T> {
    let number = whole(text);
    let found =
        named.iter().find(|(name, code, _)| text.starts_with(name) || number == Some(*code));
    found.map(|found| found.2).or(number.filter(|number| *number >= 0).map(index))
}

fn read_test(text: &str) -> Option<Test> {
    Some(match text {
        "mod" => Test::Mod,
        "real" => Test::Real,
        "imag" => Test::Imag,
        "or" => Test::Or,
        "and" => Test::And,
        "manh" => Test::Manh,
        "manr" => Test::Manr,
        _ => return None,
    })
}

fn read_potential(text: &str) -> Option<Potential> {
    let mut parts =
        text.split('/').map(|part| if part.is_empty() { Some(0.0) } else { float(part) });
    let [top, slope, bailout] = [(); 3].map(|()| parts.next().unwrap_or(Some(0.0)));
    Some(Potential { top: top?.trunc(), slope: slope?, bailout: bailout?.trunc() })
}

fn read_estimator(text: &str, has_old_colors: bool) -> Option<Estimator> {
    let parts = wholes(text)?;
    let width = match parts.get(1).copied().unwrap_or(71) as f64 {
        0.0 => 1.0,
        width if width < 0.0 => -1.0 / width,
        width => width,
    };
    let screen = match parts[..] {
        [_, _, columns @ (2..), rows @ (2..)] => Some([columns as f64, rows as f64]),
        _ => None,
    };
    Some(Estimator { mode: parts[0], width, screen, has_old_colors })
}

fn read_logmap(text: &str) -> Option<i64> {
    match text.chars().next()? {
        'y' => Some(1),
        'n' => Some(0),
        'o' => Some(-1),
        _ => whole(text),
    }
}

fn read_log_mode(text: &str) -> Option<LogMode> {
    match text.chars().next()? {
        'f' => Some(LogMode::Fly),
        't' => Some(LogMode::Table),
        'a' => Some(LogMode::Auto),
        _ => None,
    }
}

/// A negative number is the width of the stripes in the band that follows it.
fn read_ranges(text: &str) -> Option<Vec<Band>> {
    const MOST: usize = 128;
    let (mut numbers, mut bands) = (wholes(text)?.into_iter(), Vec::new());
    while let Some(number) = numbers.next() {
        bands.push(if number < 0 { (numbers.next()?, Some(-number)) } else { (number, None) });
    }
    let rises = bands.is_sorted_by_key(|band| band.0) && bands[0].0 >= 0;
    (rises && bands.len() <= MOST).then_some(bands)
}
