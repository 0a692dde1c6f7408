//! The source for figures made of shapes.
//!
//! Each strip walks down the figure's recursion by itself. It skips what is outside the strip and
//! stops below a pixel, so the work follows the image and not the number of levels.
//!
//! Shapes are never blended one over another, which would let the background show through where
//! two meet. A [`Tiling`] adds up exact areas, and a [`Skeleton`]'s strokes claim samples.

mod area;
mod cantor;
mod l_system;
mod sierpinski;
mod skeleton;
mod sponge;
mod strokes;
mod tiling;
mod tree;

use std::ops::Range;

use self::l_system::Path;
use self::sierpinski::{Carpet, Triangle};
use self::skeleton::Skeleton;
use self::sponge::Sponge;
use self::tiling::Tiling;
use self::tree::Branches;
use super::{Context, Source, plane};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::scene::figure::{Affine, Shades};
use crate::scene::shapes::{Shape, Shapes, most_pieces};
use crate::scene::viewport::{Bounds, Viewport};

trait Figure: Send + Sync {
    fn bounds(&self) -> Bounds;

    fn draw(&self, strip: &mut Strip, pixels: &mut [Rgba]) -> Result<()>;
}

fn figure(shape: &Shape) -> Box<dyn Figure> {
    match shape {
        Shape::Cantor(cantor) => Box::new(cantor.into_figure()),
        Shape::Triangle { levels } => Box::new(Triangle { levels: *levels }.into_figure()),
        Shape::Carpet { levels } => Box::new(Carpet { levels: *levels }.into_figure()),
        Shape::Sponge { levels } => Box::new(Sponge::new(*levels).into_figure()),
        Shape::Tree(tree) => Box::new(Branches::new(tree).into_figure()),
        Shape::LSystem(system) => Box::new(Path(system.clone()).into_figure()),
    }
}

/// The box that an automatic viewport is fitted to.
pub fn bounds(shapes: &Shapes) -> Bounds {
    plane::frameable(figure(&shapes.shape).bounds())
}

pub struct ShapeSource {
    figure: Box<dyn Figure>,
    viewport: Viewport,
    shades: Shades,
    by_level: bool,
    /// The key to blame for a figure that is too much to draw.
    depth_key: &'static str,
}

impl ShapeSource {
    pub fn new(shapes: &Shapes) -> Self {
        let bounds = if shapes.framing.is_automatic() { bounds(shapes) } else { Bounds::EMPTY };
        let is_grown = matches!(shapes.shape, Shape::LSystem(_));
        Self {
            figure: figure(&shapes.shape),
            viewport: shapes.framing.fit(bounds),
            shades: shapes.ink.shades(),
            by_level: shapes.by_level,
            depth_key: if is_grown { "fractal.steps" } else { "fractal.levels" },
        }
    }
}

impl Source for ShapeSource {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        let (width, to_image) = (self.viewport.size[0], plane::to_image(&self.viewport));
        let bounds = Bounds { min: [0.0, rows.start.into()], max: [width.into(), rows.end.into()] };
        let mut strip =
            Strip { source: self, context, rows, width, bounds, to_image, work: 0, next_check: 0 };
        self.figure.draw(&mut strip, pixels)
    }

    fn viewport(&self) -> &Viewport {
        &self.viewport
    }
}

/// What a figure is told about the strip that it is drawing.
struct Strip<'a> {
    source: &'a ShapeSource,
    context: &'a Context<'a>,
    rows: Range<u32>,
    width: u32,
    /// In the image's coordinates.
    bounds: Bounds,
    to_image: Affine,
    work: u64,
    next_check: u64,
}

impl Strip<'_> {
    /// The colour of a piece at this level, counted from 0, and this place along the path.
    #[inline(always)]
    fn color(&self, level: u32, path: f64) -> Rgba {
        self.source.shades.at(if self.source.by_level { level.into() } else { path })
    }

    /// Counts pieces visited or pixels touched, and fails if cancelled or past the limit.
    #[inline(always)]
    fn spend(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        self.next_check = self.work + (1 << 14);
        let (limit, key) = (4 * most_pieces(self.source.viewport.size), self.source.depth_key);
        if self.work > limit {
            let error = Diagnostic::new(format!(
                "`{key}` makes the figure draw over itself so often that one strip of the image \
                 takes more than the limit of {limit} steps"
            ));
            return Err(error.about(key).with_hint("lower it"));
        }
        self.context.check()
    }
}
