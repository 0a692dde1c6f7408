//! Iterated function systems, and Barnsley's fern among them.

mod attractor;
mod chaos;
mod game;
mod subdivide;
mod system;
mod window;

use serde::{Deserialize, Serialize};

use self::system::{Ifs, MAX_MAPS, NEARLY_ONE};
use super::cloud::{Defaults, MAX_POINTS, Points};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::plane;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Density, Maps, Solid};
use crate::keys::parse::Key;
use crate::math::affine::{distance, length};

const MAX_COEFFICIENT: f64 = 1e9;
const POINTS_A_PIXEL: u64 = 20;

const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];
const FERN_COLORS: &[&str] = &["#06401c", "#12802e", "#45bd3a", "#b4e85c", "#f4ffc9"];
const IFS_COLORS: &[&str] = &["#2f6bff", "#a64dff", "#ff4f9a", "#ff9d3c", "#ffe98a"];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct FernKeys {
    /// How many points are plotted. The default is 20 for each pixel.
    points: Key<u64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct IfsKeys {
    /// Each is [a, b, c, d, e, f, weight]: x' = ax + by + e, y' = cx + dy + f. The weight is optional.
    maps: Key<Vec<Vec<f64>>>,
    /// How many points are plotted. The default is 20 for each pixel.
    points: Key<u64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

impl FernKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let ifs = system(&FERN.map(Vec::from), (&mut self.points, &mut self.seed), tables)?;
        resolve(
            ifs,
            Defaults { modes: &[Density, Maps, Solid], colors: FERN_COLORS, brightness: 1.0 },
            tables,
        )
    }
}

impl IfsKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let ifs = system(&self.rows()?, (&mut self.points, &mut self.seed), tables)?;
        if ifs.weights.iter().any(|weight| weight.is_nan()) {
            return Err(self.maps.fault("has only weights of zero").with_hint("leave them out"));
        } else if !ifs.contracts() {
            return Err(self.divergence(&ifs));
        }
        let start = ifs.start();
        if ifs.used().all(|map| distance(map.apply(start), start) <= 1e-12 * length(start)) {
            let warning = self.maps.fault("draws a single point, which every map leaves in place");
            tables.warnings.push(warning.with_hint("give the maps different values of e and f"));
        }
        // Most systems spread their points evenly, and at a brightness of 1 they look half empty.
        let brightness = tables.version.pick(1.0, 4.0);
        resolve(
            ifs,
            Defaults { modes: &[Maps, Density, Solid], colors: IFS_COLORS, brightness },
            tables,
        )
    }

    fn rows(&mut self) -> Result<Vec<Vec<f64>>> {
        let rows = self.maps.get().unwrap_or_default();
        if rows.is_empty() {
            let error =
                Diagnostic::new("the type `ifs` needs `fractal.maps`").about("fractal.type");
            return Err(error.with_hint("`fracscene new ifs` prints an example"));
        } else if rows.len() > MAX_MAPS {
            let complaint = format!("has {} maps, over the limit of {MAX_MAPS}", rows.len());
            return Err(self.maps.fault(complaint).with_hint("use fewer maps"));
        }
        for (index, row) in rows.iter().enumerate() {
            let complaint = match row.len() {
                count if count != 6 && count != 7 => format!("has {count} numbers, not 6 or 7"),
                _ if row.iter().any(|number| number.abs() > MAX_COEFFICIENT) => {
                    format!("has a number over the limit of {MAX_COEFFICIENT:e}")
                }
                7 if row[6] < 0.0 => "has a negative weight".into(),
                _ => continue,
            };
            let error = Diagnostic::new(format!("map {} of `fractal.maps` {complaint}", index + 1));
            let hint = "write [a, b, c, d, e, f] or [a, b, c, d, e, f, weight]";
            return Err(self.maps.at_item(index, error.with_hint(hint)));
        }
        Ok(rows)
    }

    fn divergence(&self, ifs: &Ifs) -> Diagnostic {
        const MOST_NAMED: usize = 8;
        let stretch = |index: usize| ifs.maps[index].stretch();
        let guilty: Vec<_> = (0..ifs.maps.len())
            .filter(|index| ifs.weights[*index] > 0.0 && stretch(*index) >= NEARLY_ONE)
            .collect();
        let name = |index: &usize| format!("map {} scales by {:.3}", index + 1, stretch(*index));
        let mut names: Vec<_> = guilty.iter().take(MOST_NAMED).map(name).collect();
        if guilty.len() > MOST_NAMED {
            names.push(format!("and {} more do not shrink", guilty.len() - MOST_NAMED));
        }
        let complaint =
            format!("does not contract, so its points fly off to infinity: {}", names.join(", "));
        let error = self.maps.fault(complaint).with_hint(
            "the maps must shrink on average: make a, b, c and d smaller there, or lower the weight",
        );
        self.maps.at_item(guilty.first().copied().unwrap_or(0), error)
    }
}

fn system(
    rows: &[Vec<f64>],
    (points, seed): (&mut Key<u64>, &mut Key<u64>),
    tables: &Tables,
) -> Result<Ifs> {
    let default = u64::from(tables.size[0]) * u64::from(tables.size[1]) * POINTS_A_PIXEL;
    Ok(Ifs::new(rows, points.within(1..=MAX_POINTS, default.min(MAX_POINTS))?, seed.or(0)))
}

fn resolve(ifs: Ifs, defaults: Defaults, tables: &mut Tables) -> Result<Points> {
    let start = ifs.start();
    let reach = ifs.used().map(|map| length(map.apply(start))).fold(0.0, f64::max);
    Points::resolve(ifs, plane::framing(tables, reach)?, defaults, tables)
}
