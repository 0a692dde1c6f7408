//! The `[viewport]` table: which part of the plane the image shows.

use serde::{Deserialize, Serialize};

use super::Version;
use super::parse::Key;
use crate::diagnostic::Result;
use crate::math::{Bounds, Decimal, Extended, cos_sin_degrees};

/// The part of the plane to show. What is left out is fitted to the fractal.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct ViewportKeys {
    /// The point in the middle of the image, as [x, y]. Every digit counts.
    pub center: Key<[Decimal; 2]>,
    /// The image's height in the plane.
    pub height: Key<Decimal>,
    /// The image's width in the plane.
    pub width: Key<Decimal>,
    /// The magnification: the height is 4 / zoom.
    pub zoom: Key<Decimal>,
    /// The left and right edges.
    pub x: Key<[Decimal; 2]>,
    /// The bottom and top edges.
    pub y: Key<[Decimal; 2]>,
    /// Degrees by which the view turns anticlockwise, so that the picture turns clockwise.
    pub rotation: Key<f64>,
    /// Mirrors the picture top to bottom.
    pub flip: Key<bool>,
    /// The point whose orbit a deep view is drawn from, as [x, y]. The default is the centre. While
    /// it stays the same, the centre can move and the cached orbit still serves.
    pub reference: Key<[Decimal; 2]>,
    /// How a deep view of the Mandelbrot set or a Julia set skips steps. The default from version 2 is series.
    pub approximation: Key<Approximation>,
    /// The pixels at each side, and at the top and the bottom, that a margin for labels will cover.
    /// The keys above describe what is left between them.
    #[serde(skip)]
    pub margin: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Approximation {
    /// By bilinear approximation (BLA) alone.
    Linear,
    /// By series too, which is faster and as exact.
    Series,
}

/// A viewport as the scene gave it, perhaps with no centre or no size.
#[derive(Clone, Debug)]
pub struct Framing {
    pub center: [Option<Decimal>; 2],
    pub spacing: Option<[Extended; 2]>,
    size: [u32; 2],
    /// The size of the image without its margin.
    pub shown: [u32; 2],
    turn: [f64; 2],
    flip: bool,
}

/// The map between the image and the plane.
///
/// Image coordinates run right and down from the top left corner, so the centre of the first
/// pixel is `[0.5, 0.5]`.
#[derive(Clone, Debug)]
pub struct Viewport {
    pub center: [Decimal; 2],
    /// A pixel's width and height in the plane.
    pub spacing: [Extended; 2],
    /// The image's width and height in pixels.
    pub size: [u32; 2],
    /// The cosine and sine of the rotation.
    pub turn: [f64; 2],
    pub flip: bool,
    /// These two matter only to deep zoom.
    pub reference: Option<[Decimal; 2]>,
    pub approximation: Approximation,
}

pub const MAX_COORDINATE: f64 = 1e30;
/// A view that is higher than this is not deep at any likely size in pixels.
const SHALLOW_HEIGHT: f64 = 1e-6;

impl ViewportKeys {
    pub fn resolve(&mut self, size: [u32; 2]) -> Result<Framing> {
        self.refuse_rivals()?;
        let shown = [0, 1].map(|axis| size[axis] - 2 * self.margin[axis]);
        let pixels = shown.map(|pixels| Extended::from(f64::from(pixels)));
        let mut center = [None, None];
        let mut spacing = [None, None];
        if let Some(point) = self.center.get() {
            check_coordinates(&self.center, &point)?;
            center = point.map(Some);
        }
        for (axis, key) in [&mut self.x, &mut self.y].into_iter().enumerate() {
            let Some(edges) = key.get() else { continue };
            check_coordinates(key, &edges)?;
            let length = &edges[1] - &edges[0];
            if !length.is_positive() {
                return Err(key
                    .fault("must run from a lower number to a higher one")
                    .with_hint("its size cannot be zero; to mirror the picture, use `flip`"));
            }
            center[axis] = Some(&(&edges[0] + &edges[1]) * &Decimal::new(5, -1));
            spacing[axis] = Some(length.to_extended() / pixels[axis]);
        }
        if let Some(width) = length(&mut self.width, |width| width)? {
            spacing[0] = Some(width / pixels[0]);
        }
        let zoomed = length(&mut self.zoom, |zoom| Extended::from(4.0) / zoom)?;
        if let Some(height) = length(&mut self.height, |height| height)?.or(zoomed) {
            spacing[1] = Some(height / pixels[1]);
        }
        let [x, y] = spacing;
        Ok(Framing {
            center,
            spacing: x.or(y).zip(y.or(x)).map(<[_; 2]>::from),
            size,
            shown,
            turn: cos_sin_degrees(self.rotation.or(0.0)),
            flip: self.flip.or(false),
        })
    }

    /// Reads the keys of deep zoom, for a type that has it.
    pub fn resolve_deep(
        &mut self,
        viewport: &mut Viewport,
        has_series: bool,
        version: Version,
    ) -> Result<()> {
        viewport.reference = self.reference.get();
        if let Some(point) = &viewport.reference {
            check_coordinates(&self.reference, point)?;
        }
        if has_series {
            let series =
                (viewport.height().to_f64() < SHALLOW_HEIGHT).then_some(Approximation::Series);
            viewport.approximation =
                self.approximation.or_by_version(version, Approximation::Linear, series);
        }
        Ok(())
    }

    fn refuse_rivals(&self) -> Result<()> {
        let given = |name: &'static str, is_given: bool| is_given.then_some(name);
        let range = given("x", self.x.is_given()).or(given("y", self.y.is_given()));
        let sizes = [("height", &self.height), ("width", &self.width), ("zoom", &self.zoom)];
        let mut earlier = range;
        for (name, key) in sizes.into_iter().filter(|(_, key)| key.is_given()) {
            if let Some(earlier) = earlier.replace(name) {
                return Err(key
                    .fault(format!("and `viewport.{earlier}` both give the view's size"))
                    .with_hint(
                        "keep one of them; the image's size in pixels goes under [output]",
                    ));
            }
        }
        match range.filter(|_| self.center.is_given()) {
            Some(range) => Err(self
                .center
                .fault(format!("and `viewport.{range}` both place the view"))
                .with_hint("use `center` with a size, or `x` and `y`")),
            None => Ok(()),
        }
    }
}

fn check_coordinates(key: &Key<[Decimal; 2]>, pair: &[Decimal; 2]) -> Result<()> {
    match pair.iter().all(|number| number.to_f64().abs() <= MAX_COORDINATE) {
        true => Ok(()),
        false => Err(key.fault(format!("is over the limit of {MAX_COORDINATE:e}"))),
    }
}

fn length(key: &mut Key<Decimal>, in_plane: fn(Extended) -> Extended) -> Result<Option<Extended>> {
    let Some(value) = key.get() else { return Ok(None) };
    if !value.is_positive() {
        return Err(key
            .fault("must be greater than zero")
            .with_hint("use a size such as 2.5 or 1e-6"));
    }
    match in_plane(value.to_extended()) {
        length if length.to_f64() <= MAX_COORDINATE => Ok(Some(length)),
        _ => Err(key.fault(format!("makes the view wider than the limit of {MAX_COORDINATE:e}"))),
    }
}

impl Framing {
    /// Whether it needs the fractal's bounds.
    pub fn is_automatic(&self) -> bool {
        self.spacing.is_none() || self.center.contains(&None)
    }

    /// Completes the viewport: by default it is centred on `bounds`, and shows all of them with
    /// a margin.
    pub fn fit(&self, bounds: Bounds) -> Viewport {
        /// The share of the image's tighter side that the bounds fill.
        const FILL: f64 = 0.9;
        let middle = bounds.middle();
        let center = [0, 1].map(|axis| {
            self.center[axis].clone().unwrap_or_else(|| Decimal::from_f64(middle[axis]))
        });
        let spacing = self.spacing.unwrap_or_else(|| {
            let [x, y] = [0, 1].map(|axis| bounds.max[axis] - bounds.min[axis]);
            let [cos, sin] = self.turn.map(f64::abs);
            let [width, height] = self.shown.map(|pixels| f64::from(pixels) * FILL);
            let spacing = ((x * cos + y * sin) / width).max((x * sin + y * cos) / height);
            [if spacing.is_normal() { spacing } else { 1.0 / height }.into(); 2]
        });
        Viewport {
            center,
            spacing,
            size: self.size,
            turn: self.turn,
            flip: self.flip,
            reference: None,
            approximation: Approximation::Linear,
        }
    }
}

impl Viewport {
    /// The view's height in the plane.
    pub fn height(&self) -> Extended {
        self.spacing[1] * f64::from(self.size[1]).into()
    }

    /// The map in `f64`, with lengths in the plane multiplied by `2^shift`.
    pub fn projection(&self, shift: i64) -> Projection {
        let [x, y] = self.spacing.map(|spacing| spacing.scaled(shift));
        Projection {
            middle: self.size.map(|pixels| f64::from(pixels) / 2.0),
            spacing: [x, if self.flip { y } else { -y }],
            turn: self.turn,
        }
    }
}

/// Converts image coordinates to offsets in the plane from the viewport's centre.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    middle: [f64; 2],
    spacing: [f64; 2],
    turn: [f64; 2],
}

impl Projection {
    #[inline(always)]
    pub fn to_offset(self, [column, row]: [f64; 2]) -> [f64; 2] {
        let x = (column - self.middle[0]) * self.spacing[0];
        let y = (row - self.middle[1]) * self.spacing[1];
        let [cos, sin] = self.turn;
        [x * cos - y * sin, x * sin + y * cos]
    }
}
