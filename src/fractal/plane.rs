//! Places a figure's plane on the image, in `f64`. The point and shape families share this.

use crate::diagnostic::{Diagnostic, Result};
use crate::keys::Tables;
use crate::keys::viewport::{Framing, Viewport};
use crate::math::affine::{Affine, length};
use crate::math::{Bounds, ROUNDER};

/// The largest angle, in degrees either way. It leaves room to animate many turns.
pub const MAX_ANGLE: f64 = 1e6;

/// The least pixel, as a share of the coordinates. It keeps rounding under 1/1000 of a pixel.
const FINEST_PIXEL: f64 = 1.0 / (1_u64 << 42) as f64;

/// Reads the viewport of a figure that lies within about `reach` of the origin.
pub fn framing(tables: &mut Tables, reach: f64) -> Result<Framing> {
    let framing = tables.viewport.resolve(tables.size)?;
    let Some(spacing) = framing.spacing else { return Ok(framing) };
    let center = framing.center.iter().flatten().map(|part| part.to_f64().abs());
    let finest = center.fold(reach.max(1e-30), f64::max) * FINEST_PIXEL;
    let Some(axis) = spacing.iter().position(|pixel| pixel.to_f64() < finest) else {
        return Ok(framing);
    };
    let keys = &tables.viewport;
    let name = match axis {
        _ if keys.zoom.is_given() => "zoom",
        _ if keys.height.is_given() => "height",
        _ if keys.width.is_given() => "width",
        0 if keys.x.is_given() => "x",
        _ => "y",
    };
    let least = finest * f64::from(tables.size[1]);
    Err(Diagnostic::new(format!(
        "`viewport.{name}` is too deep for this type, which is drawn in 64-bit numbers"
    ))
    .about(format!("viewport.{name}"))
    .with_hint(format!("at this image size, the limit is a view about {least:.1e} high")))
}

/// The map from the plane to the image's coordinates.
pub fn to_image(viewport: &Viewport) -> Affine {
    let [cos, sin] = viewport.turn;
    let [across, up] = viewport.spacing.map(|spacing| 1.0 / spacing.to_f64());
    let down = if viewport.flip { up } else { -up };
    let middle = viewport.size.map(|pixels| f64::from(pixels) / 2.0);
    let centered =
        Affine { u: [cos * across, -sin * down], v: [sin * across, cos * down], origin: middle };
    centered.after(&Affine::scaling(1.0, [0, 1].map(|axis| -viewport.center[axis].to_f64())))
}

/// Widens a figure's bounds where they are too small to fit a view to.
pub fn frameable(bounds: Bounds) -> Bounds {
    let least = (1e-6 * length(bounds.middle())).max(1e-30);
    match bounds.longer_side() {
        side if side >= least => bounds,
        side if side >= 0.0 => Bounds::around(bounds.middle(), least.max(1.0)),
        _ => Bounds::around([0.0; 2], 1.0),
    }
}

/// Rounds a number that fits, by adding one so large that the sum has no fraction. Unlike a cast,
/// this vectorises.
#[inline(always)]
pub fn nearest(value: f64) -> i32 {
    (value + ROUNDER).to_bits() as i32
}
