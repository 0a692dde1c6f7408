//! The tree's keys, with their defaults and limits.

use serde::{Deserialize, Serialize};

use super::branches::{Branches, Tree};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::plane::MAX_ANGLE;
use crate::fractal::shapes::figure::{Defaults, MAX_LEVELS, Shapes};
use crate::fractal::shapes::skeleton::Skeleton;
use crate::fractal::shapes::strip::most_shapes;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Level, Path, Solid};
use crate::keys::parse::Key;
use crate::keys::viewport::Framing;
use crate::math::affine::length;
use crate::math::cos_sin_degrees;

const MAX_BRANCHES: u32 = 32;
const COLORS: &[&str] = &["#7a4a2e", "#9c6b3a", "#8a9a3c", "#4fb548", "#d6f57a"];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct TreeKeys {
    /// Level 1 is the trunk. The default is 14 for two branches, and less for more.
    levels: Key<u32>,
    /// How many branches grow from each tip. The default is 2.
    branches: Key<u32>,
    /// The degrees from a branch to its outermost children, either side. The default is 26.
    angle: Key<f64>,
    /// Each child's degrees anticlockwise from its parent, instead of `branches` and `angle`.
    angles: Key<Vec<f64>>,
    /// A branch's length over its parent's. The default is 0.78 for two branches, and less for more.
    ratio: Key<f64>,
    /// The trunk's width at its foot, where its length is 1. The default is 0.16.
    width: Key<f64>,
    /// A branch's width at its tip over that at its foot. The default is 0.92 times `ratio`.
    taper: Key<f64>,
    /// How much angles and lengths vary at random, from 0 to 1. The default is 0.3.
    jitter: Key<f64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

impl TreeKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let turns: Vec<_> = self.angles()?.into_iter().map(cos_sin_degrees).collect();
        // By default, any tree has about as many twigs, and they cover about as much.
        let branches = turns.len().max(2) as u32;
        let levels = self.levels.within(1..=MAX_LEVELS, 1 + 10_000_u32.ilog(branches))?;
        let ratio = self.ratio.within(0.0..=1.0, 0.78 * (2.0 / f64::from(branches)).sqrt())?;
        let tree = Tree {
            levels,
            turns,
            ratio,
            width: self.width.within(0.0..=10.0, 0.16)?,
            taper: self.taper.within(0.0..=1.0, 0.92 * ratio)?,
            jitter: self.jitter.within(0.0..=1.0, 0.3)?,
            seed: self.seed.or(0),
        };
        let defaults =
            Defaults { modes: &[Level, Path, Solid], colors: COLORS, levels: levels.min(16) };
        let shapes = Shapes::resolve(
            Branches::new(&tree).into_figure(),
            tree.reach(levels),
            defaults,
            tables,
        )?;
        tree.check_size(&shapes.framing, tables.size)?;
        Ok(shapes)
    }

    fn angles(&mut self) -> Result<Vec<f64>> {
        let Some(angles) = self.angles.get() else {
            let count = self.branches.within(1..=MAX_BRANCHES, 2)?;
            let angle = self.angle.within(-MAX_ANGLE..=MAX_ANGLE, 26.0)?;
            let share = |index| 1.0 - 2.0 * f64::from(index) / f64::from(count.max(2) - 1);
            return Ok((0..count).map(|index| angle * share(index)).collect());
        };
        let is_other_count =
            self.branches.get().is_some_and(|count| count as usize != angles.len());
        let error = if self.angle.is_given() {
            self.angle.fault("and `fractal.angles` both give the angles").with_hint("keep one")
        } else if angles.is_empty() || angles.len() > MAX_BRANCHES as usize {
            self.angles.fault(format!("must have from 1 to the limit of {MAX_BRANCHES} angles"))
        } else if is_other_count {
            self.branches.fault("is not the number of `fractal.angles`").with_hint("remove it")
        } else if angles.iter().any(|angle| angle.abs() > MAX_ANGLE) {
            self.angles.fault(format!("has an angle over the limit of {MAX_ANGLE:e}"))
        } else {
            return Ok(angles);
        };
        Err(error)
    }
}

impl Tree {
    /// Estimates the branches that are in view and larger than a pixel, and refuses too many.
    fn check_size(&self, framing: &Framing, size: [u32; 2]) -> Result<()> {
        let (whole, pixels) = (self.reach(self.levels), size.map(f64::from));
        let pixel = framing.spacing.map_or(whole / pixels[1], |[x, y]| x.max(y).to_f64());
        let (view, limit) = (pixel * length(pixels), most_shapes(size) as f64);
        let (mut count, mut branch, mut total) = (1.0, 1.0, 0.0);
        for level in 1..=self.levels {
            let reach = branch * self.reach(self.levels + 1 - level);
            let share = ((view + 2.0 * reach) / whole).min(1.0);
            total += count * share * share;
            if total > limit {
                let error = Diagnostic::new(format!(
                    "`fractal.levels` is {}, which gives more than the limit of {limit:.1e} \
                     visible branches for an image of this size",
                    self.levels
                ));
                let hint = format!("use {} levels, fewer branches, or a lower `ratio`", level - 1);
                return Err(error.about("fractal.levels").with_hint(hint));
            } else if reach < 4.0 * pixel && branch < pixel {
                break;
            }
            count *= self.turns.len() as f64;
            branch *= self.ratio * (1.0 - self.shortening() / 2.0);
        }
        Ok(())
    }
}
