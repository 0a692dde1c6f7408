//! Runs jobs: strips are drawn on all threads, and reach each job's sink in order.

mod frames;
mod job;
mod schedule;

pub use frames::Frames;
pub use job::{Job, Product, Progress, Sink, Strip, strip_count};
pub use schedule::run;
