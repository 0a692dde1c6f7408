//! Relates the images of two views, however deep they are.

use crate::edit::viewport;
use crate::keys::viewport::Viewport;
use crate::math::Decimal;
use crate::math::affine::Affine;
use crate::scene::Scene;

/// The part of the plane that a scene's image shows.
#[derive(Clone, Debug)]
pub struct Place(Viewport);

impl Place {
    pub fn of(scene: &Scene) -> Self {
        Self(viewport(&scene.picture.subject))
    }

    /// The image's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    pub fn center(&self) -> &[Decimal; 2] {
        &self.0.center
    }

    /// The base-10 logarithm of the view's `zoom`.
    pub fn decades(&self) -> f64 {
        (2.0 - self.0.height().log2()) * std::f64::consts::LOG10_2
    }

    /// Where this image lies in another, as the six numbers of a CSS matrix. There are none if the
    /// two are too far apart, in place or in size, for one to stand in for the other.
    pub fn within(&self, other: &Self) -> Option<[f64; 6]> {
        let map = between(&self.0, &other.0);
        let matrix = [map.u[0], map.u[1], map.v[0], map.v[1], map.origin[0], map.origin[1]];
        let is_near = matrix.iter().all(|number| number.abs() < 1e9);
        (is_near && (1e-10..1e10).contains(&map.determinant().abs())).then_some(matrix)
    }
}

/// The map from one image's coordinates to another's. It is not finite if they are far apart.
pub(super) fn between(from: &Viewport, to: &Viewport) -> Affine {
    // Lengths in the plane are measured in units near the size of a pixel, which `f64` can hold.
    let shift = -to.spacing[1].exponent();
    let apart = [0, 1].map(|axis| (&from.center[axis] - &to.center[axis]).to_extended());
    let into_plane = Affine::scaling(1.0, apart.map(|length| length.scaled(shift)));
    inverse(&to_offset(to, shift)).after(&into_plane).after(&to_offset(from, shift))
}

/// The map from an image's coordinates to offsets from its centre, multiplied by `2^shift`.
fn to_offset(viewport: &Viewport, shift: i64) -> Affine {
    let projection = viewport.projection(shift);
    let [x, y] = viewport.size.map(|pixels| f64::from(pixels) / 2.0);
    Affine {
        u: projection.to_offset([x + 1.0, y]),
        v: projection.to_offset([x, y + 1.0]),
        origin: projection.to_offset([0.0; 2]),
    }
}

fn inverse(map: &Affine) -> Affine {
    let determinant = map.determinant();
    let linear = Affine {
        u: [map.v[1] / determinant, -map.u[1] / determinant],
        v: [-map.v[0] / determinant, map.u[0] / determinant],
        origin: [0.0; 2],
    };
    Affine { origin: linear.linear(map.origin).map(|part| -part), ..linear }
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use super::*;

    fn place(viewport: &str) -> Place {
        let rest = "fractal.type = 'mandelbrot'\noutput = { width = 200, height = 100 }";
        Place::of(&Scene::from_toml(&format!("viewport = {{ {viewport} }}\n{rest}")).unwrap())
    }

    #[test]
    fn an_image_is_placed_in_another_at_any_depth() {
        let wide = place("center = [0, 1], height = '1e-1000'");
        for (viewport, expected) in [
            // Half the size, and ten of the wide view's pixels to the right.
            ("center = ['1e-1001', 1], height = '5e-1001'", [0.5, 0.0, 0.0, 0.5, 60.0, 25.0]),
            ("center = [0, 1], height = '1e-1000', flip = true", [1.0, 0.0, 0.0, -1.0, 0.0, 100.0]),
            // This view's right is the wide view's top.
            (
                "center = [0, 1], height = '1e-1000', rotation = 90",
                [0.0, -1.0, 1.0, 0.0, 50.0, 150.0],
            ),
        ] {
            let matrix = place(viewport).within(&wide).unwrap();
            let is_right = matrix.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9);
            assert!(is_right, "{viewport}: {matrix:?}");
        }
        assert_eq!(place("center = [0, 1], height = 1").within(&wide), None);
        assert_eq!(place("center = [0, 0], height = '1e-1000'").within(&wide), None);
    }
}
