//! File formats. Each strip is compressed on its own, so strips can be made in any order, on any
//! thread or machine, and joined later.

pub mod chunk;
mod deflate;
mod filter;
pub mod npy;
pub mod png;

pub use deflate::{Checksum, Compressor, Deflated};
