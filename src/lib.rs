//! Fractal art as code: load a TOML scene, and render it to a PNG file or to memory.
//!
//! ```
//! use fracscene::{Renderer, Scene};
//!
//! let scene = Scene::from_toml(
//!     r#"
//!     fractal = { type = "julia", c = [-0.73, 0.19] }
//!     output = { width = 320, height = 180 }
//!     "#,
//! )?;
//! let image = Renderer::new().to_memory(&scene)?;
//! assert_eq!((image.width, image.height), (320, 180));
//! # Ok::<(), fracscene::Diagnostic>(())
//! ```
//!
//! A scene gives the same pixels on every CPU and with any number of threads. The library never
//! prints and never exits.

// The modules are in the order that data flows. Each imports only from those above it.

// Foundations.
mod diagnostic;
mod hash;
mod math;
mod simd;
mod sort;
mod sync;
mod text;
mod windows;

// What scenes are written in: formulas, colours, other programs' files, and keys.
mod formula;

mod color;
mod font;
mod lexer;
mod palette;

mod keys;

// The two halves of drawing: measuring a fractal, and colouring what was measured.
mod sample;
mod shade;

// The fractal types, which are built on those.
mod fractal;

// TOML to a checked scene, and other programs' files to TOML.
mod scene;

mod import;

// Layers of light to integers, and then to compressed bytes.
mod compose;
mod encode;

// Strips over threads, into files, for one scene or many.
mod render;
mod store;

mod api;
mod batch;

// Changes to scene files.
mod edit;

// Previews that sharpen, for the explorer.
mod explore;

pub use api::{Image, Renderer};
pub use diagnostic::Diagnostic;
pub use sample::Progress;
pub use scene::Scene;

/// Names all that decides the bytes which this build writes: the release, then a hash of the
/// library's source and its pinned dependencies, which `build.rs` makes. Whatever is stored for a
/// later run to trust must be keyed on it.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("FRACSCENE_SOURCE_HASH"));

/// What the binary, the benchmarks and the fuzz targets need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::batch::{
        FramesDone, Inputs, Observer, Options, Plan, Report, Status, lock, merge, render,
    };
    pub use crate::diagnostic::{printable, report};
    pub use crate::formula::fuzz as fuzz_formula;
    pub use crate::fractal::{ATTRACTOR_STARTERS, FORMULA_STARTERS, STARTERS};
    pub use crate::import::{ImportOptions, Imported, import, import_all};
    pub use crate::keys::size::size_setting;
    pub use crate::palette::named as palettes;
    pub use crate::sample::Shared;
    pub use crate::sample::cache::{Cache, Disk, Usage};
    pub use crate::scene::{SCHEMA, Settings};
    pub use crate::simd::Simd;
    pub use crate::store::part::Shard;
    pub use crate::store::{extract, finished_edition};
    pub use crate::windows::is_device;

    /// The editing of scene files.
    pub mod edit {
        pub use crate::edit::*;
    }

    /// What the explorer draws with.
    pub mod explore {
        pub use crate::explore::*;
    }

    /// The readers of other programs' files, for the tests and the fuzz targets.
    pub mod readers {
        pub use crate::import::{Imported, import_bytes};
        pub use crate::palette::file::read_bytes;
    }

    pub mod sync {
        pub use crate::sync::lock;
    }

    /// The same renderer, on a chosen back end.
    pub fn with_simd(mut renderer: crate::Renderer<'_>, simd: Simd) -> crate::Renderer<'_> {
        renderer.shared.simd = simd;
        renderer
    }
}
