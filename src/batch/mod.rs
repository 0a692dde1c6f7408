//! Many scenes at once: rendering them into a folder, locking and verifying them, and sharing
//! them among machines. What happens is reported to an [`Observer`].

mod draw;
pub mod folders;
mod glob;
mod inputs;
pub mod lock;
pub mod merge;
mod pace;
mod plan;
mod points;
mod report;
mod shard;
mod sheet;

pub use draw::{Options, render};
pub use inputs::Inputs;
pub use pace::FramesDone;
pub use plan::Plan;
pub use report::{Observer, Report, Status};
