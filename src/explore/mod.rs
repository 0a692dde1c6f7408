//! What `fracscene explore` needs from the engine: quick previews that sharpen into the real
//! picture, and the keys that a scene offers to change. The server and the page are in `cli/explore`.

mod anchor;
mod controls;
mod grid;
mod painter;
mod place;
mod preview;

pub use self::controls::{Choices, controls, is_same_picture};
pub use self::painter::{Painter, Screen, sharp_size};
pub use self::place::Place;

#[cfg(all(test, feature = "slow-tests"))]
mod tests;
