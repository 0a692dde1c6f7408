//! Places a figure's plane on the image, in `f64`.

use crate::scene::figure::{Affine, length};
use crate::scene::viewport::{Bounds, Viewport};

/// The map from the plane to the image's coordinates.
pub fn to_image(viewport: &Viewport) -> Affine {
    let [cos, sin] = viewport.turn;
    let [across, up] = viewport.spacing.map(|spacing| 1.0 / spacing.to_f64());
    let down = if viewport.flip { up } else { -up };
    let middle = viewport.size.map(|pixels| f64::from(pixels) / 2.0);
    let centred =
        Affine { u: [cos * across, -sin * down], v: [sin * across, cos * down], origin: middle };
    centred.after(&Affine::scaling(1.0, [0, 1].map(|axis| -viewport.center[axis].to_f64())))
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
    (value + (3_u64 << 51) as f64).to_bits() as i32
}
