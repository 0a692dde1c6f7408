//! The keys of a flame's transforms.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::system::{Term, Transform, turn};
use super::variations;
use crate::diagnostic::{Diagnostic, Result, nearest, quote, suggest};
use crate::fractal::plane::MAX_ANGLE;
use crate::keys::parse::Key;
use crate::math::affine::Affine;

const MAX_NUMBER: f64 = 1e9;
const IDENTITY: [f64; 6] = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

/// Numbers by name.
pub type Numbers = BTreeMap<String, Key<f64>>;

/// One of a flame's maps: an affine map, then a sum of variations, then another affine map.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct TransformKeys {
    /// How often it is picked, beside the others. The default is 1.
    pub weight: Key<f64>,
    /// The place in the palette, from 0 to 1, that it moves a point's colour towards.
    pub color: Key<f64>,
    /// The share of the way that the colour moves. The default is 0.5, or 0 for the final transform.
    pub color_speed: Key<f64>,
    /// How strongly its points show, or the chance that the final transform applies. The default is 1.
    pub opacity: Key<f64>,
    /// The first map, as [a, b, c, d, e, f]: x' = ax + by + e, y' = cx + dy + f.
    pub affine: Key<[f64; 6]>,
    /// Multiplies a, b, c and d. The default is 1.
    pub scale: Key<f64>,
    /// Degrees by which the first map turns its result about (e, f), from x towards y.
    pub rotate: Key<f64>,
    /// Is added to (e, f).
    pub offset: Key<[f64; 2]>,
    /// The last map, written like `affine`.
    pub post: Key<[f64; 6]>,
    /// Weights and parameters by flam3's names, as in { julian = 1, julian_power = 3 }. The default is linear.
    pub variations: Key<Numbers>,
    /// By a transform's name, what its weight is multiplied by after this one.
    pub xaos: Key<Numbers>,
}

/// What a transform's keys are read with.
pub struct Place<'a> {
    /// The names of all the transforms, in order. The final transform is given none.
    pub names: &'a [String],
    pub default_color: f64,
    /// Degrees that are added to `rotate`.
    pub spin: f64,
    pub symmetry: i32,
}

impl TransformKeys {
    pub fn resolve(&mut self, place: Place) -> Result<Transform> {
        let is_final = place.names.is_empty();
        let first = affine(&mut self.affine)?;
        let scale = self.scale.within(-MAX_NUMBER..=MAX_NUMBER, 1.0)?;
        let turn = turn(self.rotate.within(-MAX_ANGLE..=MAX_ANGLE, 0.0)? + place.spin);
        let [u, v] = [first.u, first.v].map(|axis| turn.linear(axis).map(|part| part * scale));
        let offset = numbers(&mut self.offset, [0.0; 2])?;
        Ok(Transform {
            weight: if is_final { 0.0 } else { self.weight.within(0.0..=MAX_NUMBER, 1.0)? },
            affine: Affine { u, v, origin: [0, 1].map(|axis| first.origin[axis] + offset[axis]) },
            terms: self.terms()?,
            post: affine(&mut self.post)?,
            symmetry: place.symmetry,
            color: self.color.within(-10.0..=10.0, place.default_color)?,
            color_speed: self.color_speed.within(-10.0..=10.0, if is_final { 0.0 } else { 0.5 })?,
            opacity: self.opacity.within(0.0..=4.0, 1.0)?,
            xaos: if is_final { Vec::new() } else { self.xaos(place.names)? },
        })
    }

    /// The variations that have a weight, in the order of their list.
    fn terms(&mut self) -> Result<Vec<Term>> {
        if !self.variations.is_given() {
            self.variations.set(Numbers::from([("linear".into(), Key::with(1.0))]));
        }
        let Some(keys) = self.variations.get_mut() else { return Ok(Vec::new()) };
        if let Some(error) = keys.iter().find_map(|(name, key)| Some(key.at(stray(name, keys)?))) {
            return Err(error);
        }
        let mut terms = Vec::new();
        for variation in variations::all() {
            let Some(weight) = keys.get_mut(variation.name) else { continue };
            let weight = weight.within(-MAX_NUMBER..=MAX_NUMBER, 0.0)?;
            let parameters = variation.keys().map(|(name, default)| {
                keys.entry(name).or_default().within(-MAX_NUMBER..=MAX_NUMBER, default)
            });
            let parameters = parameters.collect::<Result<_>>()?;
            terms.extend((weight != 0.0).then_some(Term { variation, weight, parameters }));
        }
        Ok(terms)
    }

    fn xaos(&mut self, names: &[String]) -> Result<Vec<f64>> {
        let Some(keys) = self.xaos.get_mut() else { return Ok(Vec::new()) };
        let mut factors = vec![1.0; names.len()];
        for (name, key) in keys {
            let Ok(index) = names.binary_search(name) else {
                let names: Vec<_> = names.iter().map(String::as_str).collect();
                let error = Diagnostic::new(format!("there is no transform {}", quote(name)));
                return Err(key.at(error.with_hint(suggest(name, &names))));
            };
            factors[index] = key.within(0.0..=MAX_NUMBER, 1.0)?;
        }
        Ok(factors)
    }
}

/// The error for a name that is neither a variation nor a parameter of one that is in `keys`.
fn stray(name: &str, keys: &Numbers) -> Option<Diagnostic> {
    if variations::find(name).is_some() {
        return None;
    } else if let Some(owner) = variations::with_parameter(name).map(|owner| owner.name) {
        let message = format!("`{name}` is a parameter of `{owner}`, which this transform lacks");
        let hint = format!("give it a weight too, as in {owner} = 1");
        return (!keys.contains_key(owner)).then(|| Diagnostic::new(message).with_hint(hint));
    }
    let used = variations::all().filter(|variation| keys.contains_key(variation.name));
    let parameters: Vec<_> = used.flat_map(|used| used.keys().map(|(name, _)| name)).collect();
    let known = variations::all().map(|variation| variation.name);
    let known: Vec<_> = parameters.iter().map(String::as_str).chain(known).collect();
    let hint = match nearest(name, &known) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "use one of flam3's 99, such as linear, spherical, swirl or julian".into(),
    };
    Some(Diagnostic::new(format!("there is no variation {}", quote(name))).with_hint(hint))
}

fn numbers<const N: usize>(key: &mut Key<[f64; N]>, default: [f64; N]) -> Result<[f64; N]> {
    let numbers = key.or(default);
    match numbers.iter().all(|number| number.abs() <= MAX_NUMBER) {
        true => Ok(numbers),
        false => Err(key.fault(format!("has a number over the limit of {MAX_NUMBER:e}"))),
    }
}

fn affine(key: &mut Key<[f64; 6]>) -> Result<Affine> {
    let [a, b, c, d, e, f] = numbers(key, IDENTITY)?;
    Ok(Affine { u: [a, c], v: [b, d], origin: [e, f] })
}
