//! A flame's `<xform>`, `<finalxform>` and `<symmetry>` elements.

use std::collections::BTreeMap;

use super::xml::{self, Element};
use crate::diagnostic::{Result, quote};
use crate::fractal::flame::{MAX_TRANSFORMS, turn, variations};
use crate::import::builder::{SceneBuilder, number};
use crate::lexer::FileSlice;
use crate::math::Decimal;
use crate::math::affine::Affine;
use crate::sort;

/// The attributes of a transform that are not variations. Those after `chaos` change no still
/// picture, or belong to another program's own way of colouring.
const SETTINGS: &str = "weight color color_speed symmetry opacity plotmode coefs post var var1 \
    chaos name animate enabled flatten var_color color_type motion_frequency motion_function";
const SETTING_STARTS: [&str; 4] = ["material", "mod_", "mirror_", "wfield_"];

enum Part<'a, 'b> {
    Written(&'b Element<'a>),
    Symmetry(Affine),
}

pub fn import(
    flame: &Element<'_>,
    children: &[Element<'_>],
    scene: &mut SceneBuilder,
) -> Result<()> {
    let (mut parts, mut last) = (Vec::new(), None);
    for child in children {
        match child.name.as_str() {
            "xform" => parts.push(Part::Written(child)),
            "finalxform" if child.number("enabled")? == Some(0.0) => {}
            "finalxform" if last.replace(child).is_some() => {
                let error = child.name.fault("this is a second `finalxform`, and a flame has one");
                return Err(error.with_hint("remove one of them"));
            }
            "symmetry" => parts.extend(symmetries(child, scene)?.into_iter().map(Part::Symmetry)),
            _ => {}
        }
        if parts.len() > MAX_TRANSFORMS {
            let message = format!("the flame is over the limit of {MAX_TRANSFORMS} transforms");
            return Err(child.name.fault(message));
        }
    }
    let written = parts.iter().filter_map(|part| match part {
        Part::Written(element) => Some(*element),
        Part::Symmetry(_) => None,
    });
    refuse_unknown(written.clone().chain(last))?;
    if written.count() == 0 {
        return Err(flame.name.fault("the flame has no `xform`"));
    }

    let solo = flame.number("soloxform")?.filter(|solo| *solo >= 0.0);
    for (index, part) in parts.iter().enumerate() {
        let mut table = Table { path: format!("fractal.transforms.{index}"), scene };
        let is_hidden = solo.is_some_and(|solo| solo != index as f64);
        match part {
            Part::Written(element) => {
                table.number("weight", element.number("weight")?.unwrap_or(0.0));
                table.transform(element, index, is_hidden)?;
                table.xaos(element, parts.len())?;
            }
            Part::Symmetry(Affine { u, v, .. }) => {
                table.number("color_speed", 0.0);
                if is_hidden {
                    table.number("opacity", 0.0);
                }
                table.affine("affine", [u[0], u[1], v[0], v[1], 0.0, 0.0]);
            }
        }
    }
    let mut table = Table { path: "fractal.final".into(), scene };
    last.map_or(Ok(()), |last| table.transform(last, parts.len(), false))
}

fn symmetries(element: &Element<'_>, scene: &mut SceneBuilder) -> Result<Vec<Affine>> {
    let Some(kind) = element.get("kind") else { return Ok(Vec::new()) };
    let order = kind.whole(-1000..=1000)? as i32;
    if order == 0 {
        scene.dropped(&kind, "the flame has no symmetry, where flam3 would pick one at random");
    }
    let (count, mirror) = (order.abs(), Affine { u: [-1.0, 0.0], ..Affine::IDENTITY });
    let turns = (1..count).map(|step| turn(360.0 * f64::from(step) / f64::from(count)));
    Ok((order < 0).then_some(mirror).into_iter().chain(turns).collect())
}

/// The scene's name for a variation or a parameter, if there is one.
fn known_name(name: &str) -> Option<String> {
    let name = match name.split_once('_') {
        _ if name == "linear3D" => "linear".into(),
        Some(("oscope", rest)) => format!("oscilloscope_{rest}"),
        Some(("Re" | "Im", _)) => format!("mobius_{}", name.to_lowercase()),
        _ => name.into(),
    };
    variations::find(&name).or_else(|| variations::with_parameter(&name)).map(|_| name)
}

fn is_setting(name: &str) -> bool {
    SETTINGS.split(' ').any(|setting| setting == name)
        || SETTING_STARTS.iter().any(|start| name.starts_with(start))
        || name.ends_with("_fx_priority")
        || name.contains("Curve_")
}

/// Refuses a flame that gives a weight to a variation that flam3 lacks.
fn refuse_unknown<'a: 'b, 'b>(transforms: impl Iterator<Item = &'b Element<'a>>) -> Result<()> {
    const MOST_NAMED: usize = 8;
    // Each unknown name, with where it first has a weight.
    let mut unknown: BTreeMap<&str, Option<FileSlice>> = BTreeMap::new();
    for (name, value) in transforms.flat_map(|transform| &transform.attributes) {
        if !is_setting(name) && known_name(name).is_none() {
            let is_used = value.parse::<f64>().is_ok_and(|weight| weight != 0.0);
            let place = unknown.entry(name.as_str()).or_default();
            *place = place.or(is_used.then_some(*name));
        }
    }
    let is_parameter = |name: &str| {
        name.match_indices('_').take(MOST_NAMED).any(|(at, _)| unknown.contains_key(&name[..at]))
    };
    let mut used: Vec<_> = unknown.values().flatten().filter(|name| !is_parameter(name)).collect();
    sort::by_key(&mut used, |name| name.start());
    let Some(first) = used.first() else { return Ok(()) };
    let mut names: Vec<_> = used.iter().take(MOST_NAMED).map(|name| quote(name)).collect();
    names
        .extend((used.len() > MOST_NAMED).then(|| format!("and {} more", used.len() - MOST_NAMED)));
    let noun = if used.len() > 1 { "variations" } else { "a variation" };
    Err(first
        .fault(format!("the flame uses {noun} that cannot be drawn: {}", names.join(", ")))
        .with_hint("only flam3's 99 variations can be; replace the others in a flame editor"))
}

/// One transform's table in the scene.
struct Table<'a> {
    path: String,
    scene: &'a mut SceneBuilder,
}

impl Table<'_> {
    fn number(&mut self, key: &str, value: f64) {
        self.scene.set(&format!("{}.{key}", self.path), text(value));
    }

    /// Sets a map from flam3's order of its numbers, which goes down the columns.
    fn affine(&mut self, key: &str, [a, c, b, d, e, f]: [f64; 6]) {
        if [a, b, c, d, e, f] != [1.0, 0.0, 0.0, 1.0, 0.0, 0.0] {
            self.scene.set_list(&format!("{}.{key}", self.path), &[a, b, c, d, e, f].map(text));
        }
    }

    fn numbers(&mut self, key: &str, numbers: impl Iterator<Item = (String, f64)>) {
        let pairs: Vec<_> = numbers.map(|(name, x)| format!(" {name} = {}", text(x))).collect();
        self.scene.set(&format!("{}.{key}", self.path), format!("{{{} }}", pairs.join(",")));
    }

    fn transform(&mut self, element: &Element<'_>, index: usize, is_hidden: bool) -> Result<()> {
        let colors = element.get("color").map(|color| xml::list(&color)).transpose()?;
        self.number(
            "color",
            colors.and_then(|all| all.first().copied()).unwrap_or((index % 2) as f64),
        );
        // Each of these has an older spelling, and the later attribute wins.
        let (mut speed, mut opacity) = (0.5, 1.0);
        for (name, value) in &element.attributes {
            let number = || value.value(&quote(name)).number();
            match name.as_str() {
                "color_speed" => speed = number()?,
                "symmetry" => speed = (1.0 - number()?) / 2.0,
                "opacity" => opacity = number()?,
                "plotmode" if value.as_str() == "off" => opacity = 0.0,
                _ if name.ends_with("_fx_priority") && number().is_ok_and(|x| x != 0.0) => {
                    let effect = "that variation is added to the others";
                    self.scene.dropped(&value.value(&quote(name)), effect);
                }
                _ => {}
            }
        }
        self.number("color_speed", speed);
        if is_hidden || opacity != 1.0 {
            self.number("opacity", if is_hidden { 0.0 } else { opacity });
        }
        for (attribute, key) in [("coefs", "affine"), ("post", "post")] {
            element.numbers(attribute)?.into_iter().for_each(|numbers| self.affine(key, numbers));
        }
        let values = variation_values(element)?;
        let value = |name: String| values.get(&name).map(|value| (name, *value));
        let used = variations::all().filter(|one| values.get(one.name).is_some_and(|x| *x != 0.0));
        let names =
            used.flat_map(|one| [one.name.into()].into_iter().chain(one.keys().map(|k| k.0)));
        self.numbers("variations", names.filter_map(value));
        Ok(())
    }

    fn xaos(&mut self, element: &Element<'_>, transforms: usize) -> Result<()> {
        let factors = element.get("chaos").map(|row| xml::list(&row)).transpose()?;
        let factors = factors.into_iter().flatten().take(transforms).enumerate();
        let mut changed = factors.filter(|(_, factor)| *factor != 1.0).peekable();
        if changed.peek().is_some() {
            self.numbers("xaos", changed.map(|(index, factor)| (index.to_string(), factor)));
        }
        Ok(())
    }
}

/// The weights and parameters of a transform, by the scene's names.
fn variation_values(element: &Element<'_>) -> Result<BTreeMap<String, f64>> {
    let mut values = BTreeMap::new();
    // The oldest files give variations by number: a list of weights, or just one variation.
    if let Some(weights) = element.get("var") {
        values.extend(variations::all().map(|one| one.name.into()).zip(xml::list(&weights)?));
    }
    if let Some(only) = element.get("var1") {
        let only = variations::all().nth(only.whole(0..=98)? as usize);
        values = only.map(|only| (only.name.into(), 1.0)).into_iter().collect();
    }
    for (name, value) in element.attributes.iter().filter(|(name, _)| name.as_str() != "linear3D") {
        if let Some(known) = known_name(name) {
            values.insert(known, value.value(&quote(name)).number()?);
        }
    }
    *values.entry("linear".into()).or_default() += element.number("linear3D")?.unwrap_or(0.0);
    Ok(values)
}

/// A number as TOML. One that is not finite is written as a number that loading refuses.
pub fn text(value: f64) -> String {
    number(&Decimal::from_f64(if value.is_finite() { value + 0.0 } else { f64::MAX }))
}
