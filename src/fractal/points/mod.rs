//! The types that are clouds of points, which are counted in a grid of cells and tone-mapped.
//!
//! A cloud is a fixed list of chunks, each of which always plots the same points. Counts are
//! integers, so neither the order of the chunks nor the cutting of the grid into bands changes one.

mod accumulator;
mod attractor;
mod bands;
mod bifurcation;
mod buddhabrot;
mod cell;
mod cloud;
mod counter;
mod density;
mod exposure;
pub mod flame;
mod grid;
mod ifs;
mod queues;
mod share;
mod sheet;
mod source;
mod tally;

pub use self::attractor::{ATTRACTOR_STARTERS, AttractorKeys};
pub use self::bifurcation::BifurcationKeys;
pub use self::buddhabrot::BuddhabrotKeys;
pub use self::cloud::Points;
pub use self::flame::FlameKeys;
pub use self::ifs::{FernKeys, IfsKeys};
pub use self::share::ShareCounter;
pub use self::source::PointSource;
