//! Runs jobs: strips are drawn on all threads, and reach each job's sink in order.

mod forecast;
mod frames;
mod job;
mod schedule;
mod steady;
mod zoom;

pub use forecast::Forecast;
pub use frames::Frames;
pub use job::{Job, Opener, Openers, Product, Sink, Strip, paintings, strip_count};
pub use schedule::{run, run_one, run_opening};
