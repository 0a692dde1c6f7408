//! A picture as paths, for SVG. It has the framing and the colours that its pixels would have.

mod outlines;
mod overlaps;
mod trails;

use std::collections::BTreeMap;

use super::axes::AxisLines;
use super::labels::{self, Mark};
use super::srgb::{to_srgb, unit};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::{Shape, Shapes, Subject};
use crate::keys::BlendMode;
use crate::math::Bounds;
use crate::math::affine::Point;
use crate::scene::Picture;

/// A filled path takes no more polygons after this many corners, which keeps it short enough for
/// XML readers.
const MOST_CORNERS: usize = 400_000;

/// All is in the image's coordinates, and each list runs from the bottom up.
pub struct Drawing {
    pub groups: Vec<Group>,
    /// The part of the image in which the groups show.
    pub area: Bounds,
    /// The axes and their labels.
    pub marks: Vec<Mark>,
}

/// The scene's own figure, or a layer's.
pub struct Group {
    pub blend_mode: BlendMode,
    pub opacity: f64,
    pub paths: Vec<Path>,
}

/// All that is drawn with one pen, or filled with one colour.
pub struct Path {
    pub paint: Paint,
    /// The pen's width. Without one, each of the `runs` is closed, and all that they wind round is filled.
    pub width: Option<f64>,
    pub runs: Vec<Vec<Point>>,
}

/// 8-bit sRGB, with straight alpha.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Paint(pub [u8; 4]);

impl From<Rgba> for Paint {
    fn from(Rgba([r, g, b, alpha]): Rgba) -> Self {
        let [r, g, b] = [r, g, b].map(|light| to_srgb(unit(light / alpha)));
        Self([r, g, b, unit(alpha)].map(|level| (level * 255.0).round() as u8))
    }
}

/// A place to a hundredth of a pixel. Two points with the same one are taken to be the same.
type Spot = [i64; 2];

fn spot(point: Point) -> Spot {
    // Figures are full of round numbers, and the odd offset keeps those away from where it rounds.
    point.map(|part| (part * 100.0 + 0.4871).floor() as i64)
}

/// Whether a run goes straight on at `middle`, which it then does not need.
fn is_straight(before: Point, middle: Point, after: Point) -> bool {
    let [a, b] =
        [[before, middle], [middle, after]].map(|[from, to]| [to[0] - from[0], to[1] - from[1]]);
    (a[0] * b[1] - a[1] * b[0]).abs() < 1e-6 * (a[0] * b[0] + a[1] * b[1])
}

fn without_straight_corners(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut kept = Vec::new();
    for point in points {
        if matches!(kept[..], [.., before, middle] if is_straight(before, middle, point)) {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

/// Each subject that shows, with the start of its keys' paths, its blend mode and its opacity.
fn figures(picture: &Picture) -> impl Iterator<Item = Result<(String, &Shapes, BlendMode, f64)>> {
    let looks = picture.layers.iter().map(|layer| (layer.blend_mode, layer.opacity));
    let all = picture.subjects().zip([(BlendMode::Normal, 1.0)].into_iter().chain(looks));
    all.filter(|(_, (_, opacity))| *opacity > 0.0).map(|((prefix, subject), (blend_mode, opacity))| {
        let Subject::Shapes(shapes) = subject else {
            let key = format!("{prefix}fractal.type");
            let message = format!("this `{key}` has no SVG, because it is made of pixels and not of shapes");
            let hint = "write a PNG, or use cantor, sierpinski-triangle, sierpinski-carpet, menger-sponge, tree or l-system";
            return Err(Diagnostic::new(message).about(key).with_hint(hint));
        };
        Ok((prefix, shapes, blend_mode, opacity))
    })
}

fn in_layer(error: Diagnostic, prefix: &str) -> Diagnostic {
    let key = format!("{prefix}{}", error.key().unwrap_or_default());
    error.about(key)
}

impl Drawing {
    /// Refuses a picture that is not all shapes, or has too many.
    pub fn check(picture: &Picture) -> Result<()> {
        let area = labels::plot_area(
            picture.labels.as_ref(),
            [picture.canvas.width, picture.canvas.height],
        );
        figures(picture).try_for_each(|figure| {
            let (prefix, shapes, ..) = figure?;
            shapes.trace(area).map(drop).map_err(|error| in_layer(error, &prefix))
        })
    }

    pub fn new(picture: &Picture) -> Result<Self> {
        let canvas = &picture.canvas;
        let area = labels::plot_area(picture.labels.as_ref(), [canvas.width, canvas.height]);
        let mut drawing = Self { groups: Vec::new(), area, marks: Vec::new() };
        for figure in figures(picture) {
            let (prefix, shapes, blend_mode, opacity) = figure?;
            let (viewport, shapes) =
                shapes.trace(area).map_err(|error| in_layer(error, &prefix))?;
            if drawing.groups.is_empty() {
                drawing.marks.extend(
                    canvas
                        .axes
                        .into_iter()
                        .flat_map(|axes| AxisLines::new(axes, &viewport).marks(area)),
                );
                drawing.marks.extend(
                    picture
                        .labels
                        .iter()
                        .flat_map(|labels| labels::marks(labels, &viewport, canvas.background)),
                );
            }
            drawing.groups.push(Group { blend_mode, opacity, paths: paths(shapes) });
        }
        Ok(drawing)
    }

    pub fn is_empty(&self) -> bool {
        self.groups.iter().all(|group| group.paths.is_empty())
    }
}

/// Gathers shapes, which come front first, into as few paths as their colours and widths allow.
/// A path lies where its first shape did, so no shape may join one across a polygon that is ordered.
fn paths(shapes: Vec<(Shape, Rgba)>) -> Vec<Path> {
    let (mut paths, mut lines) = (Vec::<Path>::new(), Vec::new());
    // For each colour and width, the path that it goes into, and the corners that that has.
    let mut places = BTreeMap::<(Paint, Option<u64>), (usize, usize)>::new();
    let mut last_ordered = 0;
    for (shape, color) in shapes {
        let (paint, width) = (
            Paint::from(color),
            match shape {
                Shape::Line { width, .. } => Some((width * 1000.0).round().max(1.0) / 1000.0),
                Shape::Polygon { .. } => None,
            },
        );
        let (place, corner_count) =
            places.entry((paint, width.map(f64::to_bits))).or_insert((paths.len(), 0));
        let is_ordered = matches!(shape, Shape::Polygon { is_ordered: true, .. });
        let is_behind_others = *place < last_ordered || is_ordered && *place + 1 < paths.len();
        if *place == paths.len() || is_behind_others || *corner_count >= MOST_CORNERS {
            (*place, *corner_count) = (paths.len(), 0);
            paths.push(Path { paint, width, runs: Vec::new() });
        }
        last_ordered = if is_ordered { *place } else { last_ordered };
        match shape {
            Shape::Line { ends, .. } => {
                lines.push(overlaps::Line { ends, width: width.unwrap_or(0.0), path: *place })
            }
            Shape::Polygon { corners, .. } => {
                *corner_count += corners.len();
                paths[*place].runs.push(corners);
            }
        }
    }
    let mut segments = vec![Vec::new(); paths.len()];
    for line in overlaps::without_overlaps(lines) {
        segments[line.path].push(line.ends);
    }
    for (path, segments) in paths.iter_mut().zip(segments) {
        path.runs = match path.width {
            Some(_) => trails::join(&segments),
            None => outlines::merge(std::mem::take(&mut path.runs)),
        };
    }
    paths.into_iter().rev().filter(|path| !path.runs.is_empty()).collect()
}
