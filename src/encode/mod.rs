//! File formats. Each strip is compressed on its own, so strips can be made in any order, on any
//! thread or machine, and joined later.

pub mod chunk;
pub mod decode;
mod deflate;
pub mod exr;
mod filter;
pub mod gif;
pub mod npy;
pub mod png;
mod runs;
pub mod seal;
pub mod svg;

pub use deflate::{Checksum, Compressor, Deflated};
