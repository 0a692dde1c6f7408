//! Draws and measures figures that are strokes, grouped into parts within parts.

use super::figure::Figure;
use super::strip::{FigureStrip, Setting};
use super::strokes::{Samples, Stroke};
use super::trace::Tracer;
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::math::Bounds;
use crate::math::affine::{Affine, Point};
use crate::sort;

/// A stroke in the plane, and what colours it.
pub struct Line {
    pub stroke: Stroke,
    /// Counted from 0.
    pub level: u32,
    /// From 0 to 1.
    pub path: f64,
}

pub trait Skeleton: Send + Sync + std::panic::RefUnwindSafe + Sized {
    type Part: Copy;

    fn whole(&self) -> Option<Self::Part>;

    /// The parts within a part, front first.
    fn parts(&self, part: &Self::Part) -> impl Iterator<Item = Self::Part>;

    /// The centre and radius of a disc that holds a part's lines, and how far they spread past it.
    fn disc(&self, part: &Self::Part) -> (Point, f64, f64);

    /// The size of what is lost if one line stands for a part, whose disc has this radius.
    fn detail(&self, part: &Self::Part, radius: f64) -> f64;

    /// One line of the part, or one that can stand for it all when it is below a pixel.
    fn line(&self, part: &Self::Part) -> Line;

    /// Whether that line is drawn as well as the parts within.
    fn is_drawn(&self, part: &Self::Part) -> bool;

    /// Pixels that are added to each stroke's radius, given the pixels in a unit of the plane and
    /// in the image's height.
    fn pen(&self, _scale: f64, _height: f64) -> f64 {
        0.0
    }

    fn into_figure(self) -> Stroked<Self> {
        Stroked(self)
    }
}

pub struct Stroked<S>(S);

impl<S: Skeleton> Figure for Stroked<S> {
    /// Goes down level by level, through only the parts that could still widen the box.
    fn bounds(&self) -> Bounds {
        /// Keeps the search short, whatever the figure.
        const MOST_VISITS: usize = 1 << 22;
        let (mut bounds, mut visits) = (Bounds::EMPTY, 0);
        let mut level = Vec::from_iter(self.0.whole());
        while !level.is_empty() && visits < MOST_VISITS {
            let lines = level.iter().map(|part| self.0.line(part).stroke.bounds());
            bounds = lines.fold(bounds, Bounds::union);
            let slack = 1e-5 * bounds.longer_side();
            let mut next = Vec::new();
            for part in level.iter().flat_map(|part| self.0.parts(part)).take(MOST_VISITS) {
                let (center, radius, spread) = self.0.disc(&part);
                visits += 1;
                if !bounds.holds(&Bounds::around(center, radius + spread - slack)) {
                    next.push(part);
                }
                if next.len() >= 8 * OUTERMOST {
                    next = self.outermost(next);
                }
            }
            level = next;
        }
        bounds
    }

    fn draw(&self, strip: &mut FigureStrip, pixels: &mut [Rgba]) -> Result<()> {
        let (setting, within) = (strip.setting, strip.bounds);
        let samples =
            Samples::new(strip.width, strip.rows.clone(), pixels, strip.context.shared.simd);
        self.walk(setting, within, &mut Pixels { strip, samples })
    }

    fn trace(&self, tracer: &mut Tracer) -> Result<()> {
        self.walk(tracer.setting, tracer.area, tracer)
    }
}

/// When too many parts could widen the box, this many on each side are followed.
const OUTERMOST: usize = 512;

impl<S: Skeleton> Stroked<S> {
    fn walk(&self, setting: &Setting, within: Bounds, surface: &mut impl Surface) -> Result<()> {
        let Some(whole) = self.0.whole() else { return Ok(()) };
        let (to_image, scales) = (setting.to_image(), setting.scales());
        let scale = scales[0].min(scales[1]);
        let pen = self.0.pen(scale, setting.viewport.size[1].into());
        StrokeVisitor { skeleton: &self.0, surface, within, to_image, scales, scale, pen }
            .visit(&whole)
    }

    fn outermost(&self, mut parts: Vec<S::Part>) -> Vec<S::Part> {
        let mut kept = Vec::new();
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let reach = |part: &S::Part| {
                let (center, radius, _) = self.0.disc(part);
                sign * center[axis] + radius
            };
            // A stable sort, as ties must fall the same way in every build.
            let mut ranked: Vec<_> = parts.iter().map(reach).zip(0..).collect();
            sort::by(&mut ranked, |a, b| a.0.total_cmp(&b.0));
            parts = ranked.into_iter().map(|(_, index): (_, usize)| parts[index]).collect();
            kept.extend(parts.drain(parts.len() - OUTERMOST..));
        }
        kept
    }
}

/// What strokes are drawn on.
trait Surface {
    /// Counts a part that is looked at.
    fn count(&mut self) -> Result<()>;

    /// Whether nothing more can show in this box.
    fn is_full(&self, bounds: &Bounds) -> bool;

    fn draw(&mut self, stroke: &Stroke, level: u32, path: f64) -> Result<()>;
}

struct Pixels<'a, 'b> {
    strip: &'a mut FigureStrip<'b>,
    samples: Samples<'a>,
}

impl Surface for Pixels<'_, '_> {
    #[inline(always)]
    fn count(&mut self) -> Result<()> {
        self.strip.spend(1)
    }

    #[inline(always)]
    fn is_full(&self, bounds: &Bounds) -> bool {
        self.samples.is_full(bounds)
    }

    #[inline(always)]
    fn draw(&mut self, stroke: &Stroke, level: u32, path: f64) -> Result<()> {
        let work = self.samples.draw(stroke, self.strip.color(level, path));
        self.strip.spend(work)
    }
}

impl Surface for Tracer<'_> {
    fn count(&mut self) -> Result<()> {
        self.visit()
    }

    fn is_full(&self, _: &Bounds) -> bool {
        false
    }

    fn draw(&mut self, stroke: &Stroke, level: u32, path: f64) -> Result<()> {
        self.stroke(stroke, self.setting.value(level, path))
    }
}

struct StrokeVisitor<'a, S, T> {
    skeleton: &'a S,
    surface: &'a mut T,
    /// The part of the image that is wanted.
    within: Bounds,
    to_image: Affine,
    /// The pixels in a unit of the plane, across and down, and the lesser of the two.
    scales: [f64; 2],
    scale: f64,
    pen: f64,
}

impl<S: Skeleton, T: Surface> StrokeVisitor<'_, S, T> {
    fn visit(&mut self, part: &S::Part) -> Result<()> {
        /// A part with no larger detail in pixels is drawn as one line.
        const SPECK: f64 = 0.75;
        /// Only for a part this small is it worth looking whether it is hidden.
        const SMALL: f64 = 16.0;
        self.surface.count()?;
        let (center, radius, spread) = self.skeleton.disc(part);
        let [x, y] = self.to_image.apply(center);
        let [across, down] = self.scales.map(|scale| (radius + spread) * scale + self.pen);
        let bounds = Bounds { min: [x - across, y - down], max: [x + across, y + down] };
        let is_small = across.max(down) < SMALL;
        if !bounds.meets(&self.within) || is_small && self.surface.is_full(&bounds) {
            return Ok(());
        }
        // A wide pen hides detail as a pixel does.
        let is_speck =
            self.skeleton.detail(part, radius) * self.scale <= SPECK.max(self.pen / 16.0);
        if is_speck || self.skeleton.is_drawn(part) {
            let Line { stroke, level, path } = self.skeleton.line(part);
            let ends = stroke.ends.map(|end| self.to_image.apply(end));
            let radii = stroke.radii.map(|radius| radius * self.scale + self.pen);
            let stroke = Stroke { ends, radii };
            if stroke.bounds().meets(&self.within) {
                self.surface.draw(&stroke, level, path)?;
            }
        }
        if !is_speck {
            for inner in self.skeleton.parts(part) {
                self.visit(&inner)?;
            }
        }
        Ok(())
    }
}
