//! The types that are made of shapes: tiles that never overlap, and strokes that may.
//!
//! Each strip goes down the figure's recursion by itself. It skips what is outside the strip and
//! stops below a pixel, so the work follows the image and not the number of levels.
//!
//! Shapes are never blended one over another, which would let the background show through where
//! two meet. A `Tiling` adds up exact areas, and a `Skeleton`'s strokes claim samples.

mod area;
mod cantor;
mod figure;
mod l_system;
mod sierpinski;
mod skeleton;
mod source;
mod sponge;
mod strip;
mod strokes;
mod tiling;
mod trace;
mod tree;

pub use self::cantor::CantorKeys;
pub use self::figure::Shapes;
pub use self::l_system::{LSystemKeys, MAX_TEXT, MAX_TEXT_STEPS};
pub use self::sierpinski::{CarpetKeys, TriangleKeys};
pub use self::source::ShapeSource;
pub use self::sponge::SpongeKeys;
pub use self::trace::Shape;
pub use self::tree::TreeKeys;
