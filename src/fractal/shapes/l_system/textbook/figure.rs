//! Draws a turtle's lines and polygons.
//!
//! What is drawn first is in front, as in the basic notation, and lines are in front of polygons so
//! that a leaf shows its veins. But a change of colour is meant to paint over what is there, so in
//! the mode `index` each shape is in front of all that were begun before it.

use std::cmp::Reverse;

use super::super::path::pen_radius;
use super::turtle::{Drawn, Line, Polygon, Tag};
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::fractal::shapes::figure::Figure;
use crate::fractal::shapes::strip::{FigureStrip, Setting};
use crate::fractal::shapes::strokes::{Samples, Stroke};
use crate::fractal::shapes::trace::Tracer;
use crate::keys::coloring::Mode;
use crate::math::Bounds;
use crate::math::affine::{Affine, Point, distance};
use crate::sort;

/// Shapes that follow each other lie close together, so a strip can pass over this many at once.
const RUN: usize = 64;

pub struct Plant {
    drawn: Drawn,
    /// The box round each run of lines, and round each run of polygons.
    line_runs: Vec<Bounds>,
    polygon_runs: Vec<Bounds>,
    /// The width of a line whose own width is 1, in thousandths of the image's height.
    line_width: Option<f64>,
    mean_length: f64,
    /// The least and the greatest of the lines' own widths.
    widths: [f64; 2],
}

/// A shape in the image's coordinates.
enum Placed {
    Stroke(Stroke),
    Polygon(Vec<Point>),
}

impl Plant {
    pub fn new(mut drawn: Drawn, mode: Mode, line_width: Option<f64>) -> Self {
        if mode == Mode::Index {
            drawn.lines.reverse();
            sort::by_key(&mut drawn.polygons, |polygon| Reverse(polygon.tag.order));
        }
        let Drawn { lines, polygons, .. } = &drawn;
        let corners =
            |run: &[Polygon]| Bounds::of(run.iter().flat_map(|polygon| &polygon.corners).copied());
        let widths = || lines.iter().map(|line| f64::from(line.width)).filter(|width| *width > 0.0);
        let length: f64 = lines.iter().map(|line| distance(line.ends[0], line.ends[1])).sum();
        Self {
            line_runs: lines
                .chunks(RUN)
                .map(|run| Bounds::of(run.iter().flat_map(|line| line.ends)))
                .collect(),
            polygon_runs: polygons.chunks(RUN).map(corners).collect(),
            line_width,
            mean_length: length / lines.len().max(1) as f64,
            widths: [f64::min, f64::max].map(|pick| widths().reduce(pick).unwrap_or(1.0)),
            drawn,
        }
    }

    /// The strokes that may show in a part of the image, each with its tag.
    fn strokes(&self, setting: &Setting, within: Bounds) -> impl Iterator<Item = (Stroke, Tag)> {
        let (to_image, height) = (setting.to_image(), f64::from(setting.viewport.size[1]));
        let [across, down] = setting.scales();
        let usual = pen_radius(self.line_width, self.mean_length, across.min(down), height);
        // By default the widest line is up to three times as wide as lines of one width would be.
        let [thinnest, widest] = self.widths;
        let unit = match self.line_width {
            Some(_) => usual,
            None => usual * (widest / thinnest).min(3.0) / widest,
        };
        let radius = move |width: f64| (unit * width).min(height);
        let lines =
            visible(&self.drawn.lines, &self.line_runs, to_image, within.grown(radius(widest)));
        let strokes =
            lines.filter(|line| line.width > 0.0).map(move |Line { ends, width, tag }| {
                let (ends, radii) =
                    (ends.map(|end| to_image.apply(end)), [radius((*width).into()); 2]);
                (Stroke { ends, radii }, *tag)
            });
        strokes.filter(move |(stroke, _)| stroke.bounds().meets(&within))
    }

    /// The same for the polygons.
    fn fills(&self, setting: &Setting, within: Bounds) -> impl Iterator<Item = (Vec<Point>, Tag)> {
        let to_image = setting.to_image();
        let polygons = visible(&self.drawn.polygons, &self.polygon_runs, to_image, within);
        polygons.map(move |Polygon { corners, tag }| {
            (corners.iter().map(|corner| to_image.apply(*corner)).collect(), *tag)
        })
    }

    /// Both, front first, each with its value for the palette.
    fn shapes(&self, setting: &Setting, within: Bounds) -> impl Iterator<Item = (Placed, f64)> {
        let (mut strokes, mut fills) =
            (self.strokes(setting, within).peekable(), self.fills(setting, within).peekable());
        std::iter::from_fn(move || {
            let later_fill =
                fills.peek().filter(|_| setting.mode == Mode::Index).map(|(_, tag)| tag.order);
            let (shape, tag) = match strokes.next_if(|(_, tag)| Some(tag.order) > later_fill) {
                Some((stroke, tag)) => (Placed::Stroke(stroke), tag),
                None => fills.next().map(|(corners, tag)| (Placed::Polygon(corners), tag))?,
            };
            Some((shape, self.value(&tag, setting)))
        })
    }

    fn value(&self, tag: &Tag, setting: &Setting) -> f64 {
        match setting.mode {
            Mode::Index => tag.index.into(),
            _ => setting
                .value(tag.level, f64::from(tag.order) / f64::from(self.drawn.count.max(2) - 1)),
        }
    }
}

/// The shapes in those runs whose boxes meet a part of the image.
fn visible<'a, T>(
    shapes: &'a [T],
    runs: &'a [Bounds],
    to_image: Affine,
    within: Bounds,
) -> impl Iterator<Item = &'a T> {
    let meets = move |run: &Bounds| {
        Bounds::of(run.corners().map(|corner| to_image.apply(corner))).meets(&within)
    };
    shapes.chunks(RUN).zip(runs).filter(move |(_, run)| meets(run)).flat_map(|(shapes, _)| shapes)
}

impl Figure for Plant {
    fn bounds(&self) -> Bounds {
        self.line_runs.iter().chain(&self.polygon_runs).copied().fold(Bounds::EMPTY, Bounds::union)
    }

    fn draw(&self, strip: &mut FigureStrip, pixels: &mut [Rgba]) -> Result<()> {
        let setting = strip.setting;
        let mut samples =
            Samples::new(strip.width, strip.rows.clone(), pixels, strip.context.shared.simd);
        self.shapes(setting, strip.bounds).try_for_each(|(shape, value)| {
            strip.spend(match shape {
                Placed::Stroke(stroke) => samples.draw(&stroke, setting.shades.at(value)),
                Placed::Polygon(corners) => samples.fill(&corners, setting.shades.at(value)),
            })
        })
    }

    fn trace(&self, tracer: &mut Tracer) -> Result<()> {
        self.shapes(tracer.setting, tracer.area).try_for_each(|(shape, value)| match shape {
            Placed::Stroke(stroke) => tracer.stroke(&stroke, value),
            Placed::Polygon(corners) => tracer.polygon(corners, value),
        })
    }
}
