//! Moves a scene's view, in exact decimals, and writes it in the form that the scene gave it.

use std::sync::atomic::AtomicBool;

use super::text::{SceneText, number};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::Subject;
use crate::keys::viewport::Viewport;
use crate::math::{Bounds, Decimal};
use crate::render::Frames;
use crate::sample::{Context, Shared};
use crate::scene::{Scene, Settings};
use crate::simd::Simd;

/// What is written is right to this many decimal places of a pixel.
const PIXEL_PLACES: i64 = 3;
/// A rotation is written to this many decimal places of a degree.
const DEGREE_PLACES: i64 = 4;

/// A change of view, as it is seen in the image. The default changes nothing.
#[derive(Clone, Debug)]
pub struct Move {
    /// The point of the present image that becomes the middle. It is measured in pixels from the
    /// top left corner, so the centre of the first pixel is `[0.5, 0.5]`.
    pub center: Option<[f64; 2]>,
    /// How many times larger the picture becomes. Below 1, it becomes smaller.
    pub magnify: Decimal,
    /// The degrees by which the picture turns clockwise about the new middle, flipped or not.
    pub turn: f64,
}

impl Default for Move {
    fn default() -> Self {
        Self { center: None, magnify: Decimal::new(1, 0), turn: 0.0 }
    }
}

/// The keys that give a view's size, with their values.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Size {
    Height(Decimal),
    Width(Decimal),
    Zoom(Decimal),
    /// The lengths of `x` and `y`.
    Ranges([Decimal; 2]),
}

/// One subject's view, with nothing left to be fitted.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Place {
    pub center: [Decimal; 2],
    pub size: Size,
    pub rotation: f64,
    pub flip: bool,
    /// The width and height that the viewport describes, inside any margin for labels.
    pub pixels: [u32; 2],
    pub margin: [u32; 2],
    /// Whether the scene gives the centre and the size in the keys that they would be written in.
    pub is_written: [bool; 2],
}

impl SceneText {
    /// Moves the view, and gives the scene as it then is. Layers with a view of their own move
    /// too, so that they stay where they are in the picture.
    pub fn move_view(&mut self, step: &Move) -> Result<Scene> {
        let numbers = step.center.into_iter().flatten().chain([step.turn]);
        if !step.magnify.is_positive() || !numbers.into_iter().all(f64::is_finite) {
            return Err(Diagnostic::new(
                "a move needs finite numbers, and a magnification above 0",
            ));
        }
        let before = places(&self.load()?)?;
        let mut edited = self.clone();
        let after = edited.write_own_place(&before[0], &before[0].moved(step))?;
        for (index, (old, now)) in before.iter().zip(&after).enumerate().skip(1) {
            let new = old.moved(step);
            if !now.is_same_view(&new) {
                edited.write_place(&format!("layers.{}.", index - 1), now, &new)?;
            }
        }
        let scene = edited.load()?;
        *self = edited;
        Ok(scene)
    }

    /// Writes the view of the scene's own picture, and gives all its [`places`] as they then are.
    pub(super) fn write_own_place(&mut self, old: &Place, new: &Place) -> Result<Vec<Place>> {
        let before = self.clone();
        self.write_place("", old, new)?;
        if *self != before {
            self.remove_clashing_suggestions();
        }
        let scene = self.load()?;
        let places = places(&scene)?;
        if scene.sweep.is_some() && !places[0].is_same_view(new) {
            return Err(Diagnostic::new(
                "the sweep sets the view, so there is no one view to move",
            )
            .with_hint("take the `viewport` keys out of [sweep]")
            .in_file(self.name()));
        }
        Ok(places)
    }

    /// Writes the keys in which `new` differs from `old`. `prefix` names a layer, or is empty.
    fn write_place(&mut self, prefix: &str, old: &Place, new: &Place) -> Result<()> {
        let mut set =
            |key: &str, value: String| self.set(&format!("{prefix}viewport.{key}"), &value);
        let pair = |[a, b]: &[Decimal; 2]| match [a, b].map(number) {
            [one, other] if one.starts_with('"') || other.starts_with('"') => {
                format!("[\"{a}\", \"{b}\"]")
            }
            [one, other] => format!("[{one}, {other}]"),
        };
        let is_new_center = new.center != old.center || !old.is_written[0];
        let is_new_size = new.size != old.size || !old.is_written[1];
        // Ranges that give way to a centre or a size take the other of the two with them.
        let is_new_form = matches!(old.size, Size::Ranges(_)) || old.is_written == [false; 2];
        let (key, size) = match &new.size {
            Size::Height(height) => ("height", height),
            Size::Width(width) => ("width", width),
            Size::Zoom(zoom) => ("zoom", zoom),
            Size::Ranges(lengths) => ("", &lengths[0]),
        };
        if let Size::Ranges(lengths) = &new.size {
            for (axis, key) in ["x", "y"].into_iter().enumerate() {
                let (middle, half) = (&new.center[axis], &lengths[axis] * &Decimal::new(5, -1));
                if is_new_center || is_new_size {
                    set(key, pair(&[middle - &half, middle + &half]))?;
                }
            }
        } else {
            if is_new_center || is_new_form {
                set("center", pair(&new.center))?;
            }
            if is_new_size || is_new_form {
                set(key, number(size))?;
            }
        }
        if new.rotation != old.rotation {
            set("rotation", number(&Decimal::from_f64(new.rotation)))?;
        }
        Ok(())
    }
}

/// The view of the scene's own picture, and then that of each layer.
pub(super) fn places(scene: &Scene) -> Result<Vec<Place>> {
    let mut keys = scene.resolved_keys()?;
    if keys.get("animation").is_some_and(names_viewport) {
        let error = Diagnostic::new(
            "the view differs from frame to frame, so there is no one view to move",
        )
        .with_hint(
            "move a copy of the scene without its [animation], and put that view in a keyframe",
        );
        return Err(scene.locate(error.about("animation")));
    }
    let mut first = scene.clone();
    if let Some(animation) = &scene.animation {
        first = animation.frame(0, &Settings::default())?;
        keys = first.resolved_keys()?;
        if first.picture.subjects().any(|(_, subject)| subject.automatic_framing().is_some()) {
            // A figure that moves is framed to hold all its frames.
            let (shared, cancel) = (Shared::new(Simd::fastest(), None), AtomicBool::new(false));
            let context = Context { shared: &shared, cancel: &cancel, progress: &drop };
            first = Frames::new(scene, &context)?.unfitted(0)?;
        }
    }
    let layers = keys.get("layers").and_then(toml::Value::as_array).into_iter().flatten();
    let tables = [keys.get("viewport")].into_iter().chain(layers.map(|keys| keys.get("viewport")));
    let margin = first.picture.margin();
    let subjects = first.picture.subjects().zip(tables);
    Ok(subjects.map(|((_, subject), keys)| Place::new(&viewport(subject), margin, keys)).collect())
}

fn names_viewport(value: &toml::Value) -> bool {
    match value {
        toml::Value::Table(table) => {
            table.iter().any(|(key, value)| key.contains("viewport") || names_viewport(value))
        }
        toml::Value::Array(items) => items.iter().any(names_viewport),
        _ => false,
    }
}

/// The viewport that a subject is drawn with.
pub(crate) fn viewport(subject: &Subject) -> Viewport {
    let framing = match subject {
        Subject::Escape(escape) => return escape.view.viewport.clone(),
        Subject::Points(points) => &points.framing,
        Subject::Shapes(shapes) => &shapes.framing,
    };
    framing.fit(subject.automatic_framing().map_or(Bounds::EMPTY, |(_, bounds)| bounds))
}

/// `dividend / divisor` to the nearest multiple of `10^exponent`, for a positive divisor.
pub(super) fn quotient(dividend: &Decimal, divisor: &Decimal, exponent: i64) -> Decimal {
    let whole =
        Decimal::new(1, (dividend.places() + divisor.places()) as i64 + 1 + exponent.max(0));
    let dividend = &(dividend * &whole) * &Decimal::new(1, 1 - exponent);
    let tenths = dividend.to_fixed(0) / (divisor * &whole).to_fixed(0);
    Decimal::new(tenths, exponent - 1).round_to(exponent)
}

impl Place {
    /// `keys` is the resolved `[viewport]`, which tells the form and has every digit of the size.
    fn new(view: &Viewport, margin: [u32; 2], keys: Option<&toml::Value>) -> Self {
        let pixels = [0, 1].map(|axis| view.size[axis] - 2 * margin[axis]);
        let get = |key: &str| keys?.get(key);
        let decimal = |value: &toml::Value| value.as_str()?.parse::<Decimal>().ok();
        let size = |key: &str| decimal(get(key)?);
        let range = |key: &str| Some(&decimal(get(key)?.get(1)?)? - &decimal(get(key)?.get(0)?)?);
        let fitted = [0, 1].map(|axis| {
            Decimal::from_extended(view.spacing[axis] * f64::from(pixels[axis]).into())
        });
        let given = (size("height").map(Size::Height))
            .or(size("width").map(Size::Width))
            .or(size("zoom").map(Size::Zoom));
        let has_center = get("center").is_some();
        let (size, is_written) = match (given, range("x"), range("y")) {
            (Some(size), _, _) => (size, [has_center, true]),
            (_, Some(x), Some(y)) => (Size::Ranges([x, y]), [true; 2]),
            _ if view.spacing[0] != view.spacing[1] => (Size::Ranges(fitted), [false; 2]),
            // One range cannot say where the view is along the other axis.
            (_, Some(x), None) => (Size::Width(x), [false; 2]),
            (_, None, Some(y)) => (Size::Height(y), [false; 2]),
            _ => (Size::Height(fitted[1].clone()), [has_center, false]),
        };
        let rotation = get("rotation").and_then(toml::Value::as_float).unwrap_or(0.0);
        let (center, flip) = (view.center.clone(), view.flip);
        Self { center, size, rotation, flip, pixels, margin, is_written }
    }

    pub fn is_same_view(&self, other: &Self) -> bool {
        Self { is_written: other.is_written, ..self.clone() } == *other
    }

    /// A pixel's length along one of the image's axes, as a numerator and a denominator.
    fn pixel(&self, axis: usize) -> [Decimal; 2] {
        let side = |axis: usize| Decimal::new(self.pixels[axis], 0);
        match &self.size {
            Size::Height(height) => [height.clone(), side(1)],
            Size::Width(width) => [width.clone(), side(0)],
            Size::Zoom(zoom) => [Decimal::new(4, 0), zoom * &side(1)],
            Size::Ranges(lengths) => [lengths[axis].clone(), side(axis)],
        }
    }

    /// The power of ten that a coordinate along this axis of the plane is written to.
    pub fn last_place(&self, axis: usize) -> i64 {
        let log = |axis| {
            let [numerator, denominator] = self.pixel(axis);
            numerator.log10() - denominator.log10()
        };
        // In a turned view, both of the pixel's sides lie along each axis of the plane.
        let finest = if self.rotation == 0.0 { log(axis) } else { log(0).min(log(1)) };
        (finest + 1e-9).floor() as i64 - PIXEL_PLACES
    }

    /// `dividend / divisor` as a size, with the digits that place the image's edges well enough.
    pub fn size_value(&self, dividend: &Decimal, divisor: &Decimal) -> Decimal {
        let digits = i64::from(self.pixels[0].max(self.pixels[1]).ilog10()) + 2 + PIXEL_PLACES;
        let first = (dividend.log10() - divisor.log10() + 1e-9).floor() as i64;
        quotient(dividend, divisor, first + 1 - digits)
    }

    /// Sets the rotation, from -180 to 180 degrees, with this many decimal places.
    pub fn set_rotation(&mut self, degrees: f64, places: i64) {
        let degrees = 180.0 - (180.0 - degrees).rem_euclid(360.0);
        self.rotation = Decimal::from_f64(degrees).round_to(-places).to_f64();
    }

    fn moved(&self, step: &Move) -> Self {
        let (mut new, one) = (self.clone(), Decimal::new(1, 0));
        if step.magnify != one || !self.is_written[1] {
            let shrunk = |length| self.size_value(length, &step.magnify);
            new.size = match &self.size {
                Size::Height(height) => Size::Height(shrunk(height)),
                Size::Width(width) => Size::Width(shrunk(width)),
                Size::Zoom(zoom) => Size::Zoom(self.size_value(&(zoom * &step.magnify), &one)),
                Size::Ranges(lengths) => Size::Ranges([shrunk(&lengths[0]), shrunk(&lengths[1])]),
            };
        }
        if step.turn != 0.0 {
            new.set_rotation(
                self.rotation + if self.flip { -step.turn } else { step.turn },
                DEGREE_PLACES,
            );
        }
        // A centre that does not move keeps all its digits, which may lead to some deeper place.
        if step.center.is_some() || !self.is_written[0] {
            let point = step.center.unwrap_or(self.middle());
            new.center = [0, 1].map(|axis| self.coordinate(point, axis, new.last_place(axis)));
        }
        new
    }

    /// The middle of the image.
    fn middle(&self) -> [f64; 2] {
        [0, 1].map(|axis| f64::from(self.pixels[axis]) / 2.0 + f64::from(self.margin[axis]))
    }

    /// One coordinate in the plane of a point of the image, to the nearest `10^exponent`.
    fn coordinate(&self, point: [f64; 2], axis: usize, exponent: i64) -> Decimal {
        let [cos, sin] = crate::math::cos_sin_degrees(self.rotation);
        let down = if self.flip { 1.0 } else { -1.0 };
        let shares = [[cos, -sin * down], [sin, cos * down]][axis];
        let mut sum = self.center[axis].clone();
        for (side, share) in shares.into_iter().enumerate() {
            let middle = Decimal::from_f64(self.middle()[side]);
            let pixels = &(&Decimal::from_f64(point[side]) - &middle) * &Decimal::from_f64(share);
            let [numerator, denominator] = self.pixel(side);
            sum = &sum + &quotient(&(&pixels * &numerator), &denominator, exponent - 2);
        }
        sum.round_to(exponent)
    }
}
