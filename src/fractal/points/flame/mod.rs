//! Fractal flames: iterated function systems with curved maps, coloured by their history.

mod dealer;
mod keys;
mod orbits;
mod plotter;
mod random;
mod recipes;
mod system;
pub mod variations;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::keys::{Place, TransformKeys};
use self::system::{Flame, Transform};
pub use self::system::{MAX_TRANSFORMS, turn};
use super::cloud::{Look, Points, point_count};
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::fractal::plane::{self, MAX_ANGLE};
use crate::keys::Tables;
use crate::keys::flame::PaletteMode;
use crate::keys::parse::Key;
use crate::shade::flame::FlameTone;

const POINTS_A_PIXEL: f64 = 100.0;
const MAX_SYMMETRY: i32 = 64;
const COLORS: &[&str] = &["#2346c8", "#27b4e6", "#f5f0d8", "#ffb52e", "#f0481f", "#a3176b"];
const BRIGHTNESS: f64 = 4.0;

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct FlameKeys {
    /// Picks the random numbers. With no transforms, it picks a whole flame. The default is 0.
    seed: Key<u64>,
    /// How many points are plotted in all. It is the other way to give `quality`.
    points: Key<u64>,
    /// How many points are plotted for each pixel. The default is 100, or fewer in a large image.
    quality: Key<f64>,
    /// The order of a symmetry about the origin. A negative order has mirrors too. The default is 1.
    symmetry: Key<f64>,
    /// Degrees that are added to every transform's `rotate`. From 0 to 360 is a loop.
    spin: Key<f64>,
    /// A table for each transform, under any name.
    transforms: Key<BTreeMap<String, TransformKeys>>,
    /// A transform that changes each point as it is plotted, and leaves the orbit as it is.
    r#final: Key<Box<TransformKeys>>,
}

impl FlameKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let (colors, brightness) = match self.transforms.is_given() {
            true => (COLORS, BRIGHTNESS),
            false => random::fill(self),
        };
        let points = point_count(&mut self.points, &mut self.quality, POINTS_A_PIXEL, tables)?;
        let (flame, framing) = (self.flame(points)?, plane::framing(tables, 1.0)?);
        let tone = FlameTone::resolve(tables, colors, brightness)?;
        let blends = tables.coloring.palette_mode.or(PaletteMode::Step) == PaletteMode::Linear;
        Points::new(Arc::new(Flame { blends, ..flame }), framing, Look::Flame(tone), tables)
    }

    fn flame(&mut self, points: u64) -> Result<Flame> {
        let (symmetry, spin) = (self.order()?, self.spin.within(-MAX_ANGLE..=MAX_ANGLE, 0.0)?);
        let keys = self.transforms.get_mut().into_iter().flatten();
        let (names, keys): (Vec<_>, Vec<_>) = keys.map(|(name, keys)| (name.clone(), keys)).unzip();
        let mut transforms = Vec::new();
        for (index, keys) in keys.into_iter().enumerate().take(MAX_TRANSFORMS) {
            let default_color = index as f64 / (names.len().max(2) - 1) as f64;
            transforms.push(keys.resolve(Place {
                names: &names,
                default_color,
                spin,
                symmetry,
            })?);
        }
        self.check(&names, &transforms)?;
        let place = Place { names: &[], default_color: 0.0, spin: 0.0, symmetry: 1 };
        let last = self.r#final.get_mut().map(|keys| keys.resolve(place)).transpose()?;
        Ok(Flame { transforms, last, blends: false, points, seed: self.seed.or(0) })
    }

    fn order(&mut self) -> Result<i32> {
        let order = self.symmetry.within(f64::from(-MAX_SYMMETRY)..=MAX_SYMMETRY.into(), 1.0)?;
        match order.round() as i32 {
            0 => Err(self.symmetry.fault("cannot be 0").with_hint("1 is none, and -1 is a mirror")),
            order => Ok(order),
        }
    }

    fn check(&self, names: &[String], transforms: &[Transform]) -> Result<()> {
        let is_dead_end = |transform: &&Transform| {
            let next = transforms.iter().zip(&transform.xaos);
            !transform.xaos.is_empty() && next.into_iter().all(|(next, by)| next.weight * by == 0.0)
        };
        let mut used = names.iter().zip(transforms).filter(|(_, transform)| transform.weight > 0.0);
        let (complaint, hint) = if names.len() > MAX_TRANSFORMS {
            (format!("is over the limit of {MAX_TRANSFORMS}"), "use fewer transforms")
        } else if let Some(name) = names.iter().find(|name| name.contains(['.', '['])) {
            (format!("cannot have the name {}", quote(name)), "use letters, digits and `_`")
        } else if used.clone().next().is_none() {
            let hint = "add a table such as [fractal.transforms.a], or remove them all";
            ("has none with a weight".into(), hint)
        } else if let Some((name, _)) = used.find(|(_, transform)| is_dead_end(transform)) {
            let error = Diagnostic::new(format!("no transform can follow {}", quote(name)));
            let error = error.about(format!("fractal.transforms.{name}.xaos"));
            return Err(error.with_hint("give one that has a weight a factor above 0"));
        } else {
            return Ok(());
        };
        Err(self.transforms.fault(complaint).with_hint(hint))
    }
}
