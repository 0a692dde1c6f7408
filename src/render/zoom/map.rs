//! The samples of an exponential map, through a window that slides with the frames.
//!
//! A ring's samples depend only on the scene and on the ring's number, and never on the frame that
//! first asked for them. So a frame has the same bytes whichever other frames are drawn.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, Weak};

use super::lattice::{self, Level};
use super::packing::{Packed, Packing};
use crate::diagnostic::Result;
use crate::keys::viewport::{Approximation, Viewport};
use crate::math::Extended;
use crate::sample::{Channel, Context, EscapeTime, RawSamples, Sampler, View, WAVE};
use crate::sync::{Once, lock};

/// How far one frame sees from the centre, and its fractal, which has that frame's iterations.
pub struct Sighting {
    /// log2 of the distance in the plane.
    reach: f64,
    fractal: Arc<dyn EscapeTime>,
    approximation: Approximation,
}

impl Sighting {
    pub fn of(view: &View) -> Self {
        let Viewport { spacing, size, .. } = &view.viewport;
        Self {
            reach: spacing[1].log2() + libm::log2(lattice::corner(*size)),
            fractal: view.fractal.clone(),
            approximation: view.viewport.approximation,
        }
    }
}

pub struct Map {
    pub levels: Vec<Level>,
    pub channels: Vec<Channel>,
    pub packing: Packing,
    density: f64,
    /// Any frame's view. Only its centre and what watches its orbits are used.
    view: View,
    sightings: Vec<Sighting>,
    /// Each level's cosines and sines, at the precision that sampling needs.
    directions: Vec<Vec<[f64; 2]>>,
    window: Mutex<Window>,
}

#[derive(Default)]
struct Window {
    /// By level and number.
    rings: BTreeMap<(usize, i64), Arc<Ring>>,
    octaves: BTreeMap<i64, Weak<Octave>>,
}

/// What samples the rings with radii from `2^number` to twice that: a square view that holds them.
struct Octave {
    number: i64,
    sampler: Box<dyn Sampler>,
    /// The innermost ring's radius in that view's pixels, which is a quarter of its side.
    unit: f64,
}

pub struct Ring {
    pub level: usize,
    pub number: i64,
    octave: Arc<Octave>,
    samples: Once<Packed>,
}

impl Map {
    pub fn new(view: View, channels: Vec<Channel>, density: f64, sightings: Vec<Sighting>) -> Self {
        let levels = lattice::levels(view.viewport.size, density);
        let directions = |level: &Level| {
            (0..level.columns).map(|column| lattice::direction(column, level.columns)).collect()
        };
        let directions = levels.iter().map(directions).collect();
        let fractals = sightings.iter().map(|frame| &frame.fractal).chain([&view.fractal]);
        let packing = Packing::new(&channels, fractals.map(|it| it.limit()).max().unwrap_or(0));
        Self {
            levels,
            channels,
            packing,
            density,
            view,
            sightings,
            directions,
            window: Mutex::default(),
        }
    }

    pub fn serves(&self, channels: &[Channel], density: f64) -> bool {
        self.channels == channels && self.density == density
    }

    /// Slides the window to a frame, and gives its rings. `pixel` is log2 of its pixels' size.
    pub fn rings(&self, pixel: f64) -> Vec<Arc<Ring>> {
        let wanted: Vec<_> = self.levels.iter().map(|level| level.rings(pixel)).collect();
        let Window { rings, octaves } = &mut *lock(&self.window);
        // Frames do not start strictly in order, so a ring stays for an eighth of a doubling more.
        rings.retain(|(level, number), ring| {
            let (wanted, slack) = (&wanted[*level], self.levels[*level].rings_per_doubling / 8 + 1);
            Arc::strong_count(ring) > 1
                || (wanted.start() - slack..=wanted.end() + slack).contains(number)
        });
        octaves.retain(|_, octave| octave.strong_count() > 0);
        let mut all = Vec::new();
        for (level, numbers) in wanted.into_iter().enumerate() {
            for number in numbers {
                let new = || {
                    let place = number.div_euclid(self.levels[level].rings_per_doubling);
                    let octave = octaves.get(&place).and_then(Weak::upgrade);
                    let octave = octave.unwrap_or_else(|| Arc::new(self.octave(place)));
                    octaves.insert(place, Arc::downgrade(&octave));
                    Arc::new(Ring { level, number, octave, samples: Once::default() })
                };
                all.push(rings.entry((level, number)).or_insert_with(new).clone());
            }
        }
        all
    }

    fn octave(&self, number: i64) -> Octave {
        // It needs the iterations of every frame that sees it. Those lie between the neighbours in
        // time of the surveyed frames that do.
        let sees = |index: usize| {
            self.sightings.get(index).is_some_and(|frame| frame.reach >= number as f64)
        };
        let frames = self.sightings.iter().enumerate();
        let frames = frames.filter(|(index, _)| *index == 0 || (index - 1..=index + 1).any(sees));
        let fractal = frames.map(|(_, frame)| &frame.fractal).max_by_key(|fractal| fractal.limit());
        let unit = ((self.levels[0].columns as f64 / TAU) as u32).next_power_of_two();
        let deepest = self.sightings.iter().min_by(|a, b| a.reach.total_cmp(&b.reach));
        let viewport = Viewport {
            center: self.view.viewport.center.clone(),
            spacing: [Extended::new(1.0 / f64::from(unit), number); 2],
            size: [4 * unit; 2],
            turn: [1.0, 0.0],
            // Rows then run the same way as the plane's y axis.
            flip: true,
            reference: None,
            approximation: deepest.map_or(Approximation::Linear, |frame| frame.approximation),
        };
        let fractal = fractal.unwrap_or(&self.view.fractal).clone();
        let view = View { fractal, viewport, ..self.view.clone() };
        Octave { number, sampler: view.sampler(&self.channels), unit: unit.into() }
    }

    /// A ring's samples. The first thread that asks for them iterates them.
    pub fn samples<'a>(&self, ring: &'a Ring, context: &Context) -> Result<&'a Packed> {
        ring.samples.get_or_try(|| {
            let (Octave { sampler, unit, .. }, rings) =
                (&*ring.octave, self.levels[ring.level].rings_per_doubling);
            let radius = unit * libm::exp2(ring.number.rem_euclid(rings) as f64 / rings as f64);
            let (mut samples, directions) =
                (RawSamples::new(&self.channels), &self.directions[ring.level]);
            // Equal waves keep the lanes fuller than whole ones and a remainder.
            for directions in
                directions.chunks(directions.len().div_ceil(directions.len().div_ceil(WAVE)))
            {
                context.check()?;
                let along = |axis: usize| {
                    directions.iter().map(|to| 2.0 * unit + radius * to[axis]).collect()
                };
                let [across, down]: [Vec<f64>; 2] = [along(0), along(1)];
                sampler.sample([&across, &down], &mut samples, context)?;
            }
            Ok(self.packing.pack(&samples))
        })
    }
}

impl Ring {
    /// The height in the plane that its distances are measured in.
    pub fn unit_of_distance(&self) -> Extended {
        Extended::new(4.0, self.octave.number)
    }
}
