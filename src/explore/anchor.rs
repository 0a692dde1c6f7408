//! Lets the previews of neighbouring deep views share a reference orbit.
//!
//! A deep view's reference orbit starts at its centre, so every move would need a new one. A preview
//! instead samples a larger region round an earlier centre, which is its anchor. The counts are just
//! as right, but their rounding differs, so the sharp picture never uses an anchor.

use std::sync::Arc;

use super::place::between;
use crate::diagnostic::Result;
use crate::keys::viewport::Viewport;
use crate::math::Decimal;
use crate::math::affine::{Affine, distance, length};
use crate::sample::{Channel, Context, Sampler, View};

/// A view that is higher than this has no reference orbit, whatever its size in pixels.
const SHALLOW: f64 = 1e-6;
/// How far a region reaches past the view that it is made for, in radii of that view.
const MARGIN: f64 = 4.0;
/// The furthest that an anchor may be from a view, in the same radii. A larger region has larger
/// offsets, which skip fewer steps.
const REACH: f64 = 64.0;
/// Each fractal and set of channels needs a region of its own.
const MOST_REGIONS: usize = 4;

#[derive(Default)]
pub struct Anchors {
    /// The latest centre whose reference orbit was worked out.
    center: Option<[Decimal; 2]>,
    /// The newest first.
    regions: Vec<Region>,
}

/// A square round an anchor, with a sampler that has its orbit and its BLA table ready.
#[derive(Clone)]
struct Region {
    /// The fractal and the channels, as text.
    purpose: String,
    viewport: Viewport,
    sampler: Arc<dyn Sampler>,
}

/// A prepared sampler for one view, which may have been made for another.
pub struct Anchored {
    pub sampler: Arc<dyn Sampler>,
    /// From the view's image coordinates to the sampler's.
    pub to_sampler: Affine,
    /// The height of the sampler's image, in heights of the view.
    pub height: f64,
}

impl Anchors {
    /// Notes that a view's own reference orbit has been worked out, and is kept.
    pub fn move_to(&mut self, viewport: &Viewport) {
        self.center = Some(viewport.center.clone());
    }

    pub fn sampler(
        &mut self,
        view: &View,
        channels: &[Channel],
        context: &Context,
    ) -> Result<Anchored> {
        let purpose = format!("{:?} {channels:?}", view.fractal);
        let serves = |region: &&Region| region.purpose == purpose && region.suits(&view.viewport);
        let region = match self.regions.iter().find(serves) {
            Some(region) => region.clone(),
            None => {
                let is_deep = view.viewport.height().to_f64() < SHALLOW;
                let viewport =
                    if is_deep { self.square_for(&view.viewport) } else { view.viewport.clone() };
                let sampler: Arc<dyn Sampler> =
                    view.fractal.sampler(&viewport, channels, &view.watchers).into();
                sampler.prepare(context)?;
                let region = Region { purpose, viewport, sampler };
                if is_deep {
                    self.move_to(&region.viewport);
                    self.regions.insert(0, region.clone());
                    self.regions.truncate(MOST_REGIONS);
                }
                region
            }
        };
        Ok(Anchored {
            sampler: region.sampler,
            to_sampler: between(&view.viewport, &region.viewport),
            height: (region.viewport.height() / view.viewport.height()).to_f64(),
        })
    }

    /// A square that covers a view and a margin. Its centre is the anchor if that is near enough.
    /// Its pixels are the view's, so that it asks for an orbit of the same precision.
    fn square_for(&self, view: &Viewport) -> Viewport {
        let pixel = view.spacing[0].min(view.spacing[1]);
        let square = |center: &[Decimal; 2]| {
            let point = Viewport {
                center: center.clone(),
                spacing: [pixel; 2],
                size: [0; 2],
                reference: None,
                ..*view
            };
            let (apart, radius) = extent(view, &point);
            let side = (2.0 * (apart + (1.0 + MARGIN) * radius)).ceil() as u32;
            (apart <= REACH * radius && side < u32::MAX)
                .then_some(Viewport { size: [side; 2], ..point })
        };
        let anchored = self.center.as_ref().and_then(square);
        anchored.or_else(|| square(&view.center)).unwrap_or_else(|| view.clone())
    }
}

impl Region {
    /// Whether it holds all of a view, and is not needlessly large.
    fn suits(&self, view: &Viewport) -> bool {
        let (apart, radius) = extent(view, &self.viewport);
        let own = f64::from(self.viewport.size[0].min(self.viewport.size[1])) / 2.0;
        apart + radius <= own && own <= 2.0 * REACH * radius
    }
}

/// How far a view's centre is from a region's, and from its own corners, in the region's pixels.
fn extent(view: &Viewport, region: &Viewport) -> (f64, f64) {
    let half = |viewport: &Viewport| viewport.size.map(|pixels| f64::from(pixels) / 2.0);
    let map = between(view, region);
    (distance(map.apply(half(view)), half(region)), length(map.linear(half(view))))
}
