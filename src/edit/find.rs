//! Moves a scene's view to the minibrot of lowest period in it.

use std::sync::atomic::AtomicBool;

use super::SceneText;
use super::view::{Place, Size, places};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::minibrot::{Family, Minibrot, exp2};
use crate::keys::viewport::Viewport;
use crate::math::{Decimal, Extended};
use crate::sample::{Context, Progress, Shared};
use crate::scene::{Scene, Settings};
use crate::simd::Simd;

/// The search goes up to the scene's iterations, but at least and at most to these periods.
const HIGHEST_PERIODS: [u64; 2] = [20_000_000, 100_000_000];
/// A minibrot takes a period for each step of the whole set, whose outline needs this many.
const OUTLINE_STEPS: u64 = 1000;

/// What to look for, and how near to go.
#[derive(Clone, Copy, Debug)]
pub struct Find {
    /// How much of the zoom to the minibrot to make, from 0 to 1, counted in tenfold steps. At one
    /// half, what is now round the minibrot appears twice over, and at three quarters four times.
    pub depth: f64,
    /// Minibrots of lower period are passed over.
    pub min_period: u64,
}

impl Default for Find {
    fn default() -> Self {
        Self { depth: 1.0, min_period: 1 }
    }
}

/// The minibrot, and the view of it that the scene now has.
#[derive(Clone, Debug)]
pub struct Found {
    pub period: u64,
    /// The minibrot's nucleus, with the digits that framing it needs.
    pub center: [Decimal; 2],
    /// How large the minibrot is beside the whole set.
    pub size: Decimal,
    /// The view's width and height in the plane, and 4 over that height.
    pub width: Decimal,
    pub height: Decimal,
    pub zoom: Decimal,
    pub rotation: f64,
    pub iterations: u64,
    /// Whether the scene framed this minibrot already, and so is unchanged. To go on to another,
    /// search from the next period.
    pub was_framed: bool,
    /// What may keep the picture from showing the minibrot well.
    pub warnings: Vec<Diagnostic>,
    pub scene: Scene,
}

impl SceneText {
    /// Centres the view on the minibrot of lowest period in it, and frames that the usual way up,
    /// with enough iterations. It stops soon after `cancel` becomes true. On failure, the text is
    /// unchanged.
    pub fn find(
        &mut self,
        wanted: &Find,
        cancel: &AtomicBool,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Found> {
        if !(0.0..=1.0).contains(&wanted.depth) {
            return Err(Diagnostic::new("the depth must be from 0 to 1"));
        }
        let scene = self.load()?;
        let (family, viewport, iterations) = fractal(&scene)?;
        let before = places(&scene)?;
        let highest = iterations.clamp(HIGHEST_PERIODS[0], HIGHEST_PERIODS[1]);
        let shared = Shared::new(Simd::fastest(), None);
        let context = Context { shared: &shared, cancel, progress };
        let minibrot = (family.find(&viewport, wanted.min_period..=highest, &context))
            .map_err(|error| error.in_file(self.name()))?;

        let (place, center) = framed(&before[0], &viewport, &minibrot, wanted.depth);
        let mut edited = self.clone();
        edited.write_own_place(&before[0], &place)?;
        // The default iterations grow with the zoom, and may be enough.
        let needed = minibrot.period * OUTLINE_STEPS;
        if fractal(&edited.load()?)?.2 < needed {
            edited.set("fractal.iterations", &needed.to_string())?;
        }
        let scene = edited.load()?;
        let (_, viewport, iterations) = fractal(&scene)?;
        let [width, height] =
            [0, 1].map(|axis| viewport.spacing[axis] * f64::from(place.pixels[axis]).into());
        let (one, warnings) = (Decimal::new(1, 0), warnings(&scene, &minibrot)?);
        let short = |value| place.size_value(&Decimal::from_extended(value), &one);
        Ok(Found {
            period: minibrot.period,
            center,
            size: short(minibrot.shape.size()),
            width: short(width),
            height: short(height),
            zoom: short(Extended::from(4.0) / height),
            rotation: place.rotation,
            iterations,
            was_framed: std::mem::replace(self, edited) == *self,
            warnings,
            scene,
        })
    }
}

/// The scene's own fractal, with its viewport and its iterations.
fn fractal(scene: &Scene) -> Result<(Family, Viewport, u64)> {
    let first = scene.animation.as_ref().map(|frames| frames.frame(0, &Settings::default()));
    let first = first.transpose()?;
    let keys = first.as_ref().unwrap_or(scene).resolved_keys()?;
    let key = |name: &str| keys.get("fractal")?.get(name);
    let kind = key("type").and_then(toml::Value::as_str).unwrap_or_default();
    let power = key("power").and_then(toml::Value::as_integer).unwrap_or(2) as u32;
    let Some((family, escape)) = Family::new(kind, power).zip(scene.picture.subject.as_escape())
    else {
        let error = Diagnostic::new(format!("minibrots cannot be found in the type `{kind}`"))
            .with_hint("`find` serves mandelbrot, burning-ship and tricorn, and `zoom` every type");
        return Err(scene.locate(error.about("fractal.type")));
    };
    Ok((family, escape.view.viewport.clone(), escape.view.fractal.limit()))
}

/// The view that goes `depth` of the way from the present one to the minibrot, and the nucleus.
fn framed(
    old: &Place,
    viewport: &Viewport,
    minibrot: &Minibrot,
    depth: f64,
) -> (Place, [Decimal; 2]) {
    let frame = minibrot.shape.frame(old.pixels);
    let area = |[across, up]: [Extended; 2]| (across * up).log2();
    let short_by = exp2((area(viewport.spacing) - area(frame.spacing)) / 2.0 * (1.0 - depth));
    let view = |scale: Extended| {
        let [width, height] = [0, 1].map(|axis| {
            Decimal::from_extended(frame.spacing[axis] * scale * f64::from(old.pixels[axis]).into())
        });
        // The size is an estimate, so three digits say all that is known of it.
        let short = |value: &Decimal| value.round_to(value.log10().floor() as i64 - 2);
        let size = match old.size {
            _ if frame.spacing[0] != frame.spacing[1] => {
                Size::Ranges([short(&width), short(&height)])
            }
            Size::Zoom(_) => Size::Zoom(short(&old.size_value(&Decimal::new(4, 0), &height))),
            Size::Width(_) => Size::Width(short(&width)),
            _ => Size::Height(short(&height)),
        };
        let mut place = Place { size, ..old.clone() };
        // The more skewed a minibrot is, the more exactly the stretch must lie along it.
        place.set_rotation(frame.rotation, 2 + libm::log10(minibrot.shape.skew()).round() as i64);
        place
    };
    // A view that stops short keeps all the nucleus's digits, so that a zoom can go on from it.
    let finest = view(short_by.min(Extended::ONE));
    let center = [0, 1].map(|axis| minibrot.nucleus[axis].round_to(finest.last_place(axis)));
    (Place { center: center.clone(), ..view(short_by) }, center)
}

fn warnings(scene: &Scene, minibrot: &Minibrot) -> Result<Vec<Diagnostic>> {
    let (places, mut warnings) = (places(scene)?, Vec::new());
    if let Some(period) = minibrot.unsearched {
        let message = format!(
            "the view was too intricate to search in full, and may have another minibrot with a period as low as {period}"
        );
        warnings.push(Diagnostic::new(message).with_hint("a smaller view is easier to search"));
    }
    for (index, _) in
        places[1..].iter().enumerate().filter(|(_, layer)| !layer.is_same_view(&places[0]))
    {
        let warning = Diagnostic::new(format!(
            "layer {index} has a view of its own, so it does not frame the minibrot"
        ));
        warnings.push(
            warning
                .with_hint("remove its `viewport` keys, and it follows the scene")
                .about(format!("layers.{index}")),
        );
    }
    let keys = scene.resolved_keys()?;
    let key = |name: &str| keys.get("coloring")?.get(name);
    let is_count = matches!(key("mode").and_then(toml::Value::as_str), Some("smooth" | "bands"));
    if let Some(name) = ["fit_counts", "quantiles"].into_iter().find(|name| key(name).is_some()) {
        let warning =
            Diagnostic::new(format!("`coloring.{name}` fits the colours to another view"));
        warnings.push(
            warning
                .with_hint("remove it, and it is measured again")
                .about(format!("coloring.{name}")),
        );
    } else if is_count
        && key("period")
            .and_then(toml::Value::as_float)
            .is_some_and(|pass| pass < minibrot.period as f64)
    {
        let warning = Diagnostic::new(
            "the palette repeats too often for this minibrot, which will look noisy",
        );
        warnings
            .push(warning.with_hint("set `coloring.period = \"auto\"`").about("coloring.period"));
    }
    Ok(warnings.into_iter().map(|warning| scene.locate(warning)).collect())
}
