//! Colours, and gradients between them. Nothing here calls the platform's `pow`.

mod css;
mod gradient;
mod space;

pub use css::Stop;
pub use gradient::{Gradient, Ramp, Wrap};
pub use space::{Blend, Color, Rgba};
