//! Sampling: what a fractal measures, before any colour is chosen.
//!
//! An escape-time [`View`] has a [`Sampler`], which turns points of the image into [`RawSamples`]. Nothing here
//! knows of palettes, so samples can be kept in the [`cache`] and coloured again and again.
//!
//! A sample depends only on the scene and its own position: never on the back end, the thread, or
//! which other samples were taken.

pub mod cache;
pub mod complex;
mod context;
mod pixels;
mod raw;
mod rule;
mod rule_sampler;
mod statistic;
mod view;

pub use self::context::{Context, Progress, Shared, Shares};
pub use self::pixels::{Block, PixelSampler};
pub use self::raw::{Channel, RawSamples};
pub use self::rule::{Method, Rule, Watcher};
pub use self::rule_sampler::{Placement, RuleSampler};
pub use self::statistic::{Statistic, TrapShape};
pub use self::view::{EscapeTime, Sampler, Symmetry, View, WAVE, allows_series};
