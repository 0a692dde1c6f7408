//! The cells that points are counted in.

use crate::fractal::plane;
use crate::keys::viewport::Viewport;
use crate::math::affine::Affine;

/// Cells that cover the view. Whole coordinates are at their centres.
///
/// Its rows are grouped into tiles. A tile is the unit of locking, of the cache and of a shard's
/// part, so its size depends only on the grid's.
#[derive(Clone, Copy)]
pub struct Grid {
    pub size: [u32; 2],
    pub from_plane: Affine,
}

impl Grid {
    pub fn new(viewport: &Viewport, size: [u32; 2]) -> Self {
        let [x, y] = [0, 1].map(|axis| f64::from(size[axis]) / f64::from(viewport.size[axis]));
        let from_image = Affine { u: [x, 0.0], v: [0.0, y], origin: [-0.5; 2] };
        Self { size, from_plane: from_image.after(&plane::to_image(viewport)) }
    }

    /// The same cells, with `margin` more on every side.
    pub fn widened(mut self, margin: u32) -> Self {
        self.size = self.size.map(|side| side + 2 * margin);
        self.from_plane.origin = self.from_plane.origin.map(|part| part + f64::from(margin));
        self
    }

    pub fn cells(&self) -> f64 {
        f64::from(self.size[0]) * f64::from(self.size[1])
    }

    /// The rows in a tile. It is a power of two.
    pub fn tile_rows(&self) -> u32 {
        let [width, height] = self.size;
        // A thread keeps a queue for each tile, so they must be few. But a tile should also fit in a
        // core's own cache.
        let cells = (u64::from(width) * u64::from(height) / 256).clamp(1 << 13, 1 << 16) as u32;
        cells.div_ceil(width).next_power_of_two()
    }

    pub fn tiles(&self) -> u32 {
        self.size[1].div_ceil(self.tile_rows())
    }
}
