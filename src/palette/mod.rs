//! Where a palette's colours come from: a built-in name, or another program's file.

pub mod file;
pub mod named;

/// The most colours in one palette.
pub const MAX_COLORS: usize = 10_000;
