//! Shading: raw samples become colours, in linear light.
//!
//! There is one way to shade for each kind of sample, whichever fractal made it: [`escape`] for
//! orbits, a [`Tone`] for counted points, and plain [`Ink`] for shapes. A [`flame`] and a
//! Buddhabrot, with its [`Glow`], have tones of their own.

mod curve;
pub mod escape;
pub mod flame;
mod glow;
mod ink;
mod tone;

use std::ops::Range;

pub use self::glow::{Glow, GlowMap};
pub use self::ink::{Ink, Shades};
pub use self::tone::{FULL_TINT, Tone, ToneMap};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::viewport::Viewport;
use crate::sample::{Context, Symmetry};

/// Draws one or more layers that share their samples. Many threads draw from it at once, mostly
/// from the top down, and some strips may never be asked for.
pub trait Source: Send + Sync {
    /// Draws these rows of each of its layers into `pixels`, one layer after another. The pixels
    /// start transparent, and the background comes later.
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()>;

    fn viewport(&self) -> &Viewport;

    /// A symmetry that every layer has, to the last bit.
    fn symmetry(&self) -> Option<Symmetry> {
        None
    }

    /// The count at each pixel centre of these rows, if the fractal has counts.
    fn counts(&self, _rows: Range<u32>, _context: &Context) -> Result<Option<Vec<i64>>> {
        Ok(None)
    }

    /// What the user should know. It is asked only once every strip is drawn.
    fn warning(&self) -> Option<Diagnostic> {
        None
    }
}
