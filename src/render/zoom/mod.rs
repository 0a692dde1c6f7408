//! Draws the frames of a zoom from an exponential map.
//!
//! The map samples the plane on rings round the zoom's centre, whose radii grow by equal factors.
//! Every frame is a window on those rings, so a sample is iterated once and serves dozens of frames.
//! It is shaded again for each, since the fit, the palette and the light may all move.
//!
//! | File | Job |
//! |---|---|
//! | `lattice` | Where the samples lie. |
//! | `map` | Samples the rings that are in view, and forgets the others. |
//! | `packing` | How a ring's samples are held in memory. |
//! | `interior` | Finds the samples that lie too deep inside the set to matter. |
//! | `splat` | Spreads coloured samples over the pixels round them. |
//! | `source` | Draws one frame's strips. |

mod interior;
mod lattice;
mod map;
mod packing;
mod source;
mod splat;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

pub use self::lattice::samples_per_doubling;
use self::map::{Map, Sighting};
use self::source::ZoomSource;
use super::steady::spaced;
use crate::compose::Composer;
use crate::diagnostic::Result;
use crate::fractal::Subject;
use crate::sample::Context;
use crate::scene::animation::Animation;
use crate::scene::{Picture, Settings};
use crate::shade::Source;
use crate::shade::escape::EscapeSource;
use crate::sync::lock;

/// Besides the keyframes, this many evenly spaced frames show how the iterations grow with depth.
const SURVEYED_FRAMES: u32 = 64;

/// The maps of one animation.
pub struct Zoom {
    animation: Animation,
    survey: OnceLock<Vec<Picture>>,
    /// By the place among a picture's subjects of the first one that a map serves.
    maps: Mutex<BTreeMap<usize, Arc<Map>>>,
}

impl Zoom {
    pub fn new(animation: &Animation) -> Self {
        Self { animation: animation.clone(), survey: OnceLock::new(), maps: Mutex::default() }
    }

    /// Makes one of the animation's frames ready to draw.
    pub fn composer(&self, picture: &Picture, context: &Context) -> Result<Composer> {
        Composer::with_sources(picture, &|group| self.source(picture, group, context))
    }

    fn source(
        &self,
        picture: &Picture,
        group: &[&Subject],
        context: &Context,
    ) -> Result<Box<dyn Source>> {
        let layers: Vec<_> = group.iter().filter_map(|subject| subject.as_escape()).collect();
        let index = picture.subjects().position(|(_, subject)| std::ptr::eq(subject, group[0]));
        // A figure in a layer is drawn as it always is.
        let Some(index) = index.filter(|_| !layers.is_empty()) else {
            return Subject::source(group, context);
        };
        let (view, channels) = EscapeSource::sampling(&layers);
        let density = lattice::density(view.viewport.size, layers[0].antialiasing.side);
        let mut maps = lock(&self.maps);
        // A keyframe may turn on something that needs another channel, such as filaments.
        let map = maps.get(&index).filter(|map| map.serves(&channels, density)).cloned();
        let map = map
            .unwrap_or_else(|| Arc::new(Map::new(view, channels, density, self.sightings(index))));
        maps.insert(index, map.clone());
        drop(maps);
        Ok(Box::new(ZoomSource::new(map, &layers)?))
    }

    /// One subject in the surveyed frames, in order of time.
    fn sightings(&self, subject: usize) -> Vec<Sighting> {
        let survey = self.survey.get_or_init(|| {
            let frames = &spaced(&self.animation, SURVEYED_FRAMES) | &self.animation.keyframes();
            // A frame's fault is reported when that frame is drawn.
            let stills = frames
                .into_iter()
                .flat_map(|frame| self.animation.frame(frame, &Settings::default()));
            stills.map(|still| still.picture).collect()
        });
        let views =
            survey.iter().filter_map(|picture| picture.subjects().nth(subject)?.1.as_escape());
        views.map(|escape| Sighting::of(&escape.view)).collect()
    }
}
