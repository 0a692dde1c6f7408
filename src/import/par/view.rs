//! The view of a `.par` entry. Fractint shows any parallelogram on a 4:3 screen.

use super::words::numbers;
use crate::diagnostic::Result;
use crate::import::builder::{SceneBuilder, number};
use crate::keys::viewport::MAX_COORDINATE;
use crate::lexer::Value;
use crate::math::{Decimal, cos_sin_degrees};

/// The height of the image, unless a size is asked for.
pub const ROWS: u32 = 1080;
pub const SCREEN: f64 = 4.0 / 3.0;
/// A skew of fewer degrees moves no point by a pixel, and comes from rounded corners.
pub const UNSEEN_SKEW: f64 = 0.1;
/// A view this near to 4:3 was meant to have square pixels.
const UNSEEN_STRETCH: f64 = 0.03;
/// Far finer than a pixel, and few enough to hide rounding.
const SHORT_DIGITS: usize = 12;
/// Enough to put each sample where Fractint does.
const EXACT_DIGITS: usize = 16;

/// A rectangle in the plane, and the skew that makes it a parallelogram.
#[derive(Clone)]
pub struct View {
    pub center: [Decimal; 2],
    pub width: Decimal,
    pub height: Decimal,
    /// `4 / height`, where that is what the file gives exactly.
    zoom: Option<Decimal>,
    pub rotation: f64,
    pub flip: bool,
    /// The degrees by which the left edge leans to the right.
    pub skew: f64,
}

/// A view, with the image that shows exactly it.
pub struct Frame {
    pub view: View,
    pub size: [u32; 2],
    has_square_pixels: bool,
}

impl View {
    /// The view of an entry that gives none, from its centre and its height.
    pub fn home([x, y, height]: [f64; 3]) -> Self {
        let [width, height] = [height * SCREEN, height].map(|side| scaled(side, 0, SHORT_DIGITS));
        let center = [x, y].map(Decimal::from_f64);
        Self { center, width, height, zoom: None, rotation: 0.0, flip: false, skew: 0.0 }
    }

    /// Reads `corners` or `center-mag`. An exact view is the one that Fractint draws, to the last
    /// digit. Any other is the one that the file gives, in short numbers.
    pub fn read(setting: &Value, is_exact: bool) -> Result<Self> {
        let has_corners = setting.name.eq_ignore_ascii_case("`corners`");
        let read = if has_corners { from_corners } else { from_center };
        let view = read(setting, if is_exact { EXACT_DIGITS } else { SHORT_DIGITS })?;
        let numbers = [&view.center[0], &view.center[1], &view.width, &view.height];
        if numbers.iter().any(|number| number.to_f64().abs() > MAX_COORDINATE) {
            return Err(setting.fault(format!("gives a view over the limit of {MAX_COORDINATE:e}")));
        }
        Ok(if is_exact { view.adjusted() } else { view })
    }

    pub fn aspect(&self) -> f64 {
        (self.width.to_extended() / self.height.to_extended()).to_f64()
    }

    /// The bottom edge and then the left edge, in the units of the sides that are given.
    pub fn edges(&self, [width, height]: [f64; 2]) -> [f64; 4] {
        let [cos, sin] = cos_sin_degrees(self.rotation);
        let lean = height * libm::tan(self.skew.to_radians());
        let rise = if self.flip { -height } else { height };
        [width * cos, width * sin, lean * cos - rise * sin, lean * sin + rise * cos]
    }

    /// Fractint makes a view that is nearly 4:3 exactly so, and an edge that is nearly along an
    /// axis exactly along it.
    fn adjusted(mut self) -> Self {
        const DRIFT: f64 = 0.02;
        const SLANT: f64 = 10_000.0;
        if (SCREEN / self.aspect() - 1.0).abs() <= DRIFT {
            self.width = times(&self.height, SCREEN);
        }
        let (sides, exponent) = normalized([&self.width, &self.height]);
        let edges @ [a, b, c, d] = self.edges(sides);
        // The bottom left corner moves, along one axis at a time.
        let straightened = |bottom: f64, left: f64| match (bottom.abs(), left.abs()) {
            (long, short) if short * SLANT < long => [bottom - left, 0.0],
            (short, long) if short * SLANT < long => [0.0, left - bottom],
            _ => [bottom, left],
        };
        let ([a, c], [b, d]) = (straightened(a, c), straightened(b, d));
        let moved = [a, b, c, d].map(|part| scaled(part, exponent, EXACT_DIGITS));
        let changed = (edges != [a, b, c, d]).then(|| self.center.clone());
        changed.and_then(|center| from_edges(center, moved, EXACT_DIGITS)).unwrap_or(self)
    }

    /// The frame of this height whose edges are the view's.
    pub fn framed(&self, rows: u32) -> Frame {
        let has_square_pixels = (self.aspect() / SCREEN - 1.0).abs() <= UNSEEN_STRETCH;
        let aspect = if has_square_pixels { self.aspect() } else { SCREEN };
        let size = [(f64::from(rows) * aspect).round() as u32, rows];
        let mut view = self.clone();
        if has_square_pixels {
            view.width = times(&view.height, f64::from(size[0]) / f64::from(rows));
        }
        if view.skew.abs() <= UNSEEN_SKEW {
            view.skew = 0.0;
        }
        Frame { view, size, has_square_pixels }
    }

    /// The frame whose samples are Fractint's. The view's corners are the centres of its pixels.
    pub fn sampled(&self, size: [u32; 2]) -> Frame {
        let [across, down] = size.map(|pixels| f64::from(pixels) / f64::from(pixels.max(2) - 1));
        let (width, height) = (times(&self.width, across), times(&self.height, down));
        Frame { view: Self { width, height, ..self.clone() }, size, has_square_pixels: false }
    }
}

impl Frame {
    /// Writes all of it but the skew.
    pub fn write(&self, scene: &mut SceneBuilder) {
        let view = &self.view;
        if self.has_square_pixels {
            scene.set_pair("viewport.center", &view.center);
            match &view.zoom {
                Some(zoom) => scene.set("viewport.zoom", number(zoom)),
                None => scene.set("viewport.height", number(&view.height)),
            }
        } else {
            // Only ranges can stretch the plane over the image.
            let sides = [("viewport.x", &view.width), ("viewport.y", &view.height)];
            for ((key, side), middle) in sides.into_iter().zip(&view.center) {
                scene.set_pair(key, &[middle - &half(side), middle + &half(side)]);
            }
        }
        scene.set_size(self.size[0].into(), self.size[1].into());
        scene.set_orientation(view.rotation, view.flip);
    }
}

/// Reads `x/y/mag[/xmag/rotation/skew]`.
fn from_center(setting: &Value, digits: usize) -> Result<View> {
    let mut parts = numbers(setting)?;
    if !(3..=6).contains(&parts.len()) {
        return Err(setting
            .fault(format!("takes 3 to 6 numbers, and has {}", parts.len()))
            .with_hint("write x/y/mag, or x/y/mag/xmag/rotation/skew"));
    }
    parts.resize(6, Decimal::default());
    let [stretch, rotation, skew] = [3, 4, 5].map(|index| parts[index].to_f64());
    let stretch = if stretch == 0.0 { 1.0 } else { stretch };
    let magnification = &parts[2];
    if !magnification.abs().is_positive() {
        return Err(setting.fault("has a magnification of zero"));
    } else if !(1e-100..1e100).contains(&stretch.abs()) || !(rotation + skew).is_finite() {
        return Err(setting.fault("has a stretch or an angle that is too large"));
    }
    let exponent = magnification.abs().log10().floor() as i64;
    let height = 2.0 / (&magnification.abs() * &Decimal::new(1, -exponent)).to_f64();
    // Left to right is top to bottom with half a turn. A negative magnification mirrors both ways.
    let is_turned = (stretch < 0.0) == magnification.is_positive();
    Ok(View {
        center: [parts[0].clone(), parts[1].clone()],
        width: scaled(height * SCREEN / stretch.abs(), -exponent, digits),
        height: scaled(height, -exponent, digits),
        zoom: Some(&magnification.abs() * &Decimal::new(2, 0)),
        // Fractint's angle turns the picture anticlockwise, and so the view clockwise.
        rotation: if is_turned { 180.0 - rotation } else { -rotation },
        flip: stretch < 0.0,
        skew: libm::atan(libm::tan(skew.to_radians())).to_degrees() * stretch.signum(),
    })
}

/// Reads `xmin/xmax/ymin/ymax[/x3/y3]`. The screen's top left is (xmin, ymax), its bottom right is
/// (xmax, ymin), and its bottom left is (x3, y3).
fn from_corners(setting: &Value, digits: usize) -> Result<View> {
    let parts = numbers(setting)?;
    let (left, right, bottom, top, x3, y3) = match &parts[..] {
        [left, right, bottom, top] => (left, right, bottom, top, left, bottom),
        [left, right, bottom, top, x3, y3] => (left, right, bottom, top, x3, y3),
        _ => {
            return Err(setting
                .fault(format!("takes 4 or 6 numbers, and has {}", parts.len()))
                .with_hint("write xmin/xmax/ymin/ymax, and x3/y3 for a turned view"));
        }
    };
    let center = [half(&(left + right)), half(&(bottom + top))];
    from_edges(center, [right - x3, bottom - y3, left - x3, top - y3], digits)
        .ok_or_else(|| setting.fault("gives a view with no area"))
}

/// The view whose bottom edge, and then left edge, have these parts.
fn from_edges(center: [Decimal; 2], edges: [Decimal; 4], digits: usize) -> Option<View> {
    let lengths = edges.each_ref().map(Decimal::abs);
    let ([a, b, c, d], exponent) = normalized(edges.each_ref());
    let (width, area) = (libm::hypot(a, b), a * d - b * c);
    if !area.is_normal() {
        return None;
    }
    let [width, height] = match lengths.each_ref().map(Decimal::is_positive) {
        // Edges along the axes keep every digit.
        [true, false, _, _] => [lengths[0].clone(), lengths[3].clone()],
        [false, true, _, _] => [lengths[1].clone(), lengths[2].clone()],
        _ => [width, area.abs() / width].map(|side| scaled(side, exponent, digits)),
    };
    Some(View {
        center,
        width,
        height,
        zoom: None,
        rotation: scaled(libm::atan2(b, a).to_degrees(), 0, digits).to_f64(),
        flip: area < 0.0,
        skew: libm::atan2(a * c + b * d, area.abs()).to_degrees(),
    })
}

/// The numbers over one power of ten, and its exponent. A deep view's lengths are beyond `f64`.
fn normalized<const N: usize>(numbers: [&Decimal; N]) -> ([f64; N], i64) {
    let lengths = numbers.map(Decimal::abs);
    let logs = lengths.iter().filter(|length| length.is_positive()).map(Decimal::log10);
    let exponent = logs.reduce(f64::max).unwrap_or(0.0).floor() as i64;
    (numbers.map(|number| (number * &Decimal::new(1, -exponent)).to_f64()), exponent)
}

fn times(length: &Decimal, factor: f64) -> Decimal {
    let ([length], exponent) = normalized([length]);
    scaled(length * factor, exponent, EXACT_DIGITS)
}

fn half(number: &Decimal) -> Decimal {
    number * &Decimal::new(5, -1)
}

/// `value * 10^exponent`, to so many digits.
fn scaled(value: f64, exponent: i64, digits: usize) -> Decimal {
    let rounded = format!("{value:.*e}", digits - 1).parse::<Decimal>().unwrap_or_default();
    &rounded * &Decimal::new(1, exponent)
}
