//! What each figure provides, and a checked scene of one.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::strip::{FigureStrip, Setting};
use super::trace::{Shape, Tracer};
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::fractal::plane;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::viewport::{Framing, Viewport};
use crate::math::Bounds;
use crate::shade::Ink;

pub const MAX_LEVELS: u32 = 100;

pub trait Figure: Send + Sync + RefUnwindSafe {
    fn bounds(&self) -> Bounds;

    fn draw(&self, strip: &mut FigureStrip, pixels: &mut [Rgba]) -> Result<()>;

    fn trace(&self, tracer: &mut Tracer) -> Result<()>;
}

impl fmt::Debug for dyn Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Figure")
    }
}

#[derive(Clone, Debug)]
pub struct Shapes {
    pub(super) figure: Arc<dyn Figure>,
    pub framing: Framing,
    pub(super) mode: Mode,
    pub(super) ink: Ink,
    /// The key to blame for a figure that is too much to draw.
    pub(super) depth_key: &'static str,
    /// Whether it draws nothing at all.
    pub is_empty: bool,
    /// How many parts were built in loading it, which is what makes some figures slow to load.
    pub built_parts: u64,
    /// The size of the L-system word that it keeps in memory as shapes, if it keeps one.
    pub kept_symbols: usize,
}

/// What a type chooses when the scene does not.
pub struct Defaults<'a> {
    /// The modes that it has, with the default first.
    pub modes: &'a [Mode],
    pub colors: &'a [&'a str],
    /// The levels, or the colour indices, that the palette is spread over.
    pub levels: u32,
}

impl Shapes {
    /// The figure lies within about `reach` of the origin.
    pub(super) fn resolve(
        figure: impl Figure + 'static,
        reach: f64,
        defaults: Defaults,
        tables: &mut Tables,
    ) -> Result<Self> {
        // Shapes are always anti-aliased, but `--set output.supersample` must suit any batch.
        tables.output.supersample(1)?;
        let framing = plane::framing(tables, reach)?;
        let mode = tables.coloring.mode(defaults.modes)?;
        let is_counted = matches!(mode, Mode::Level | Mode::Index);
        let period = if is_counted { f64::from(defaults.levels.max(2) - 1) } else { 1.0 };
        let ink = Ink::resolve(tables, mode, period, defaults.colors)?;
        let (figure, depth_key) = (Arc::new(figure), "fractal.levels");
        Ok(Self {
            figure,
            framing,
            mode,
            ink,
            depth_key,
            is_empty: false,
            built_parts: 0,
            kept_symbols: 0,
        })
    }

    /// The box that an automatic viewport is fitted to.
    pub fn bounds(&self) -> Bounds {
        plane::frameable(self.figure.bounds())
    }

    pub(super) fn setting(&self) -> Setting {
        let bounds = if self.framing.is_automatic() { self.bounds() } else { Bounds::EMPTY };
        let (mode, depth_key) = (self.mode, self.depth_key);
        Setting { viewport: self.framing.fit(bounds), shades: self.ink.shades(), mode, depth_key }
    }

    /// The view, and the lines and polygons that show in this part of the image, front first.
    pub fn trace(&self, area: Bounds) -> Result<(Viewport, Vec<(Shape, Rgba)>)> {
        let setting = self.setting();
        let mut tracer = Tracer::new(&setting, area);
        self.figure.trace(&mut tracer)?;
        Ok((setting.viewport.clone(), tracer.shapes))
    }
}
