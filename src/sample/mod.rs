//! Sources of strips: each family of fractal turns a checked scene into rows of linear light.
//!
//! A pixel depends only on the scene and its own position: never on the back end, the thread,
//! or which other strips were drawn.

mod blank;
mod context;
pub mod escape;
mod plane;
mod points;
mod shapes;

use std::ops::Range;

use self::blank::WarnIfBlank;
pub use self::context::{Context, Shared};
use self::points::PointSource;
use self::shapes::ShapeSource;
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::scene::Picture;
use crate::scene::fractal::Subject;
use crate::scene::viewport::{Bounds, Framing, Viewport};

/// One picture, made ready to draw. Many threads draw from it at once, mostly from the top down,
/// and some strips may never be asked for.
pub trait Source: Send + Sync {
    /// Draws these rows into `pixels`, which start transparent. The background comes later.
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()>;

    fn viewport(&self) -> &Viewport;

    /// The count at each pixel centre of these rows, if the fractal has counts.
    fn counts(&self, _rows: Range<u32>, _context: &Context) -> Result<Option<Vec<i64>>> {
        Ok(None)
    }

    /// What the user should know, once every strip is drawn.
    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// Does the work that all of a picture's strips share.
pub fn source(picture: &Picture, context: &Context) -> Result<Box<dyn Source>> {
    Ok(match &picture.subject {
        Subject::Escape(escape) => Box::new(escape::EscapeSource::new(escape, context)?),
        Subject::Points(points) => Box::new(WarnIfBlank::new(PointSource::new(points, context)?)),
        // Loading has already warned of this one.
        Subject::Shapes(shapes) if shapes.is_empty() => Box::new(ShapeSource::new(shapes)),
        Subject::Shapes(shapes) => Box::new(WarnIfBlank::new(ShapeSource::new(shapes))),
    })
}

/// The scene's framing and the box that it is fitted to, if the scene leaves that to the figure.
pub fn automatic_framing(picture: &Picture) -> Result<Option<(Framing, Bounds)>> {
    Ok(match &picture.subject {
        Subject::Points(points) if points.framing.is_automatic() => {
            Some((points.framing.clone(), points::bounds(points)))
        }
        Subject::Shapes(shapes) if shapes.framing.is_automatic() => {
            Some((shapes.framing.clone(), shapes::bounds(shapes)))
        }
        _ => None,
    })
}
