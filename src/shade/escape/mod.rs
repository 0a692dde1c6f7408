//! Shades escape-time samples, and decides how many of them each pixel gets.

mod coloring;
mod fit;
mod formula;
pub mod histogram;
mod lighting;
mod refine;
mod roots;
mod shader;
mod source;

use self::coloring::MODES;
pub use self::coloring::{Coloring, Measure};
pub use self::fit::Fit;
pub use self::shader::Shader;
pub use self::source::EscapeSource;
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::output::Refine;
use crate::sample::View;
use crate::sort;

/// An escape-time picture: what is sampled, and how the samples are coloured.
#[derive(Clone, Debug)]
pub struct Escape {
    pub view: View,
    pub coloring: Coloring,
    pub antialiasing: Antialiasing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Antialiasing {
    /// The samples along each side of a pixel that is supersampled.
    pub side: u32,
    /// What picks the pixels to supersample. Without it, all are.
    pub refine: Option<Refine>,
}

impl Escape {
    pub fn resolve(view: View, tables: &mut Tables) -> Result<Self> {
        Self::resolve_in(view, &MODES, tables)
    }

    /// For a fractal whose orbits may converge, which also has the mode `roots`.
    pub fn resolve_with_roots(view: View, default: Mode, tables: &mut Tables) -> Result<Self> {
        let mut modes = [&MODES[..], &[Mode::Roots]].concat();
        sort::by_key(&mut modes, |mode| *mode != default);
        Self::resolve_in(view, &modes, tables)
    }

    fn resolve_in(mut view: View, modes: &[Mode], tables: &mut Tables) -> Result<Self> {
        // With no background, a transparent colour in the palette leaves a transparent picture.
        tables.output.background.color("transparent")?;
        let antialiasing = Antialiasing::resolve(tables)?;
        let coloring = Coloring::resolve(&mut view, modes, tables)?;
        Ok(Self { view, antialiasing, coloring })
    }
}

impl Antialiasing {
    fn resolve(tables: &mut Tables) -> Result<Self> {
        let (keys, version) = (&mut *tables.output, tables.version);
        // Someone who gives `supersample` alone means every pixel to get it.
        let is_adaptive = keys.adaptive.or(version.pick(false, !keys.supersample.is_given()));
        let side = keys.supersample(if is_adaptive { version.pick(4, 2) } else { 1 })?;
        let refine = keys.refine.or_by_version(
            version,
            Refine::Colors,
            is_adaptive.then_some(Refine::Detail),
        );
        Ok(Self { side, refine: (is_adaptive && side > 1).then_some(refine) })
    }
}
