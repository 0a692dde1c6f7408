//! Cuts a reference orbit into legs, and lists the skips that start at each.
//!
//! A pixel leaves the linear regime first where the reference dips near zero. So each dip is a leg
//! of its own, and skips are merged to run from dip to dip: they line up with the reference's
//! periods. Between dips they merge in pairs. Every choice looks only backwards, so a higher
//! iteration limit makes a longer route with the same start, and changes no escaped pixel.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::linear::{Linear, Matrix, PLAIN_FLOOR, TOLERANCE, length};
use super::orbit::Orbit;
use crate::diagnostic::{Diagnostic, Result};
use crate::math::Extended;
use crate::sample::Context;
use crate::sample::escape::direct::Direct;
use crate::sample::escape::formula::General;

/// Short legs waste less of a short orbit, and long ones take less handling.
const LEG_STEPS: RangeInclusive<usize> = 8..=32;
/// Legs lengthen once the orbit has this many, which bounds the route's memory.
const LEGS_A_DOUBLING: usize = 1 << 15;
/// With less nonlinearity than this, a pixel can neither escape nor need a new reference.
const CALM: f64 = 0.125;

/// A few steps of the reference. The last leg of a route has none.
pub struct Leg {
    pub start: usize,
    pub steps: usize,
    /// Offsets under this size can take the steps with no tests.
    pub calm: Extended,
    /// Offsets whose log2 is under this need a wide exponent.
    pub floor: f64,
    pub has_brink: bool,
    /// Shortest first.
    pub skips: Vec<Skip>,
}

pub struct Skip {
    pub linear: Linear,
    /// For offsets under this size.
    pub radius: Extended,
    /// The leg at which it lands.
    pub to: usize,
}

pub struct Route {
    pub orbit: Arc<Orbit>,
    pub legs: Vec<Leg>,
    /// The least that the view shrank to along the way.
    pub narrowest: Extended,
}

/// How far the view's corners are from the reference: in its first z, and in c.
#[derive(Clone, Copy)]
pub struct Reach {
    pub z: Extended,
    pub c: Extended,
}

pub struct Survey<'a> {
    pub formula: General,
    pub direct: &'a Direct,
    pub bits: usize,
    /// Whether to give up on an orbit that has too few bits.
    pub is_strict: bool,
    pub context: &'a Context<'a>,
}

impl Survey<'_> {
    /// The step of the reference from `index`.
    pub fn step(&self, orbit: &Orbit, index: usize) -> Linear {
        let (tracker, points) =
            (&self.direct.tracker, [orbit.point(index), orbit.point(index + 1)]);
        let bound = self.direct.radius.min(tracker.horizon.sqrt());
        Linear::step(self.formula, tracker, bound, points, Matrix::of_step(self.formula, points[0]))
    }

    /// Follows the orbit for as long as it is needed. Gives `None` if it needs more bits.
    ///
    /// It is needed only until the view's image covers zero. From there on, pixels are far enough
    /// apart that `f64` holds their whole z, and they start the reference again.
    pub fn route(&self, mut orbit: Arc<Orbit>, reach: Reach) -> Result<Option<Route>> {
        let mut builder =
            Builder { survey: self, largest_dc: reach.c, legs: Vec::new(), stack: Vec::new() };
        let is_critical = orbit.point(0) == [Extended::ZERO; 2];
        let mut spread =
            Spread { by_z: Matrix::IDENTITY, by_c: Matrix::ZERO, error: Extended::ONE, reach };
        let (mut narrowest, mut open, mut last_dip) =
            (reach.z.max(reach.c), None::<Linear>, (0, 0));
        let first_size = narrowest.exponent();
        let (mut index, mut widest) = (0_usize, first_size);
        loop {
            let (size, view) = (length(orbit.point(index)), spread.view());
            let error = spread.error * Extended::new(1.0, 50 - self.bits as i64);
            if self.is_strict && index > 0 && error > size.max(view) {
                return Ok(None);
            }
            narrowest = if index > 0 { narrowest.min(view) } else { narrowest };
            let leg_steps = (index / 64)
                .clamp(*LEG_STEPS.start(), *LEG_STEPS.end())
                .max(index / LEGS_A_DOUBLING);
            let is_over = size <= view
                || (size * size).to_f64() > self.direct.tracker.horizon
                || orbit.settled_at == Some(index)
                || open.is_none() && index as u64 > self.direct.limit + 2 * leg_steps as u64;
            if is_over && index > 0 {
                break;
            }
            widest = widest.max(view.exponent());
            if index.is_multiple_of(((1 << 22) / self.bits).max(1)) {
                // It ends at the limit, or sooner when the view has grown to a size of about 1.
                let grown = 1.0 - widest as f64 / first_size.min(-1) as f64;
                let share = grown.max(index as f64 / self.direct.limit as f64).min(1.0);
                (self.context.stage)("reference orbit", (share * 1000.0) as u64, 1000);
                self.context.check()?;
            }
            self.provide(&mut orbit, index + 1)?;
            let step = self.step(&orbit, index);
            spread.advance(step.a, index == 0 && is_critical, self.formula.power);
            // Dips of like depth share a class. Crowded ones would make legs too short to be quick.
            let class = if size.exponent() < -6 {
                (size.exponent() as f64 * size.exponent() as f64).to_bits() >> 52
            } else {
                0
            };
            if class > 0 && (class > last_dip.1 || index >= last_dip.0 + 2 * leg_steps) {
                open.take().inspect(|linear| builder.push(&orbit, linear, 0));
                builder.push(&orbit, &step, class);
                last_dip = (index, class);
            } else {
                open = Some(open.map_or(step, |linear| linear.then(&step, &self.direct.tracker)));
                open.take_if(|linear| linear.steps >= leg_steps)
                    .inspect(|linear| builder.push(&orbit, linear, 0));
            }
            index += 1;
        }
        open.inspect(|linear| builder.push(&orbit, linear, 0));
        Ok(Some(Route { legs: builder.finish(index), orbit, narrowest }))
    }

    /// Makes sure that the orbit has the point at `index`.
    fn provide(&self, orbit: &mut Arc<Orbit>, index: usize) -> Result<()> {
        let budget = self.context.shared.orbit_budget;
        if index.is_multiple_of(1 << 10) && orbit.bytes(index) > budget {
            let message =
                format!("the reference orbit would pass its memory budget of {} MiB", budget >> 20);
            let hint = format!(
                "set `fractal.iterations` under {}, or move the centre to a point that escapes sooner",
                index - index / 100
            );
            return Err(Diagnostic::new(message).with_hint(hint).about("fractal.iterations"));
        }
        if index == orbit.points.len() {
            Arc::make_mut(orbit).advance();
        }
        Ok(())
    }
}

/// How the view, and the reference's own rounding, have grown along the orbit.
struct Spread {
    by_z: Matrix,
    by_c: Matrix,
    /// In units of the last bit.
    error: Extended,
    reach: Reach,
}

impl Spread {
    /// The radius of a disc that the view's image is no narrower than.
    fn view(&self) -> Extended {
        match self.reach.c == Extended::ZERO {
            true => self.by_z.stretches()[1] * self.reach.z,
            false => self.by_c.stretches()[1] * self.reach.c,
        }
    }

    fn advance(&mut self, a: Matrix, is_at_zero: bool, power: u32) {
        self.error = self.error * a.stretches()[0] + f64::from(4 * power).into();
        if self.reach.c != Extended::ZERO {
            self.by_c = a.times(self.by_c).plus(Matrix::IDENTITY);
        } else if is_at_zero {
            self.reach.z = (1..power).fold(self.reach.z, |raised, _| raised * self.reach.z);
        } else {
            self.by_z = a.times(self.by_z);
        }
    }
}

/// A skip that may yet be merged with its neighbours.
struct Pending {
    linear: Linear,
    /// Its first leg.
    from: usize,
    /// That of the dip that it starts with, or 0.
    class: u64,
    /// How often it has been doubled within its class.
    rank: u32,
}

struct Builder<'a> {
    survey: &'a Survey<'a>,
    largest_dc: Extended,
    legs: Vec<Leg>,
    /// Covers the route so far. Classes fall towards the top, and so do ranks within a class.
    stack: Vec<Pending>,
}

impl Builder<'_> {
    fn end(&self) -> usize {
        self.legs.last().map_or(0, |leg| leg.start + leg.steps)
    }

    fn push(&mut self, orbit: &Orbit, linear: &Linear, class: u64) {
        self.settle(class);
        let (start, power) = (self.end(), f64::from(self.survey.formula.power));
        // Going backwards: a step shrinks an offset by the derivative, or at worst to its power.
        let floor = (start..start + linear.steps).rev().fold(PLAIN_FLOOR, |floor, index| {
            let [x, y] = orbit.point(index);
            let shrink = (power - 1.0) * x.exponent().max(y.exponent()) as f64 + 1.0;
            (floor - shrink).min(floor / power).max(PLAIN_FLOOR)
        });
        self.stack.push(Pending { linear: *linear, from: self.legs.len(), class, rank: 0 });
        self.legs.push(Leg {
            start,
            steps: linear.steps,
            calm: linear.radius(CALM, self.largest_dc),
            floor,
            has_brink: (start..=start + linear.steps).any(|index| orbit.brink(index).is_some()),
            skips: Vec::new(),
        });
        self.offer_top();
    }

    /// Merges all that a new leg of this class brings to an end.
    fn settle(&mut self, class: u64) {
        while let [.., below, top] = &mut self.stack[..] {
            let is_pair = (below.class, below.rank) == (top.class, top.rank) && top.class == class;
            if top.class < class && below.class > class {
                (top.class, top.rank) = (class, 0);
            }
            if top.class >= class && !is_pair {
                break;
            }
            below.rank += u32::from(is_pair);
            below.linear = below.linear.then(&top.linear, &self.survey.direct.tracker);
            self.stack.pop();
            self.offer_top();
        }
    }

    /// Lists the top of the stack, which ends where the route now does, as a skip.
    fn offer_top(&mut self) {
        let Some(&Pending { linear, from, .. }) = self.stack.last() else { return };
        let radius =
            linear.radius(TOLERANCE * linear.steps as f64 / self.end() as f64, self.largest_dc);
        if radius > Extended::ZERO {
            let to = self.legs.len();
            let skips = &mut self.legs[from].skips;
            // A pixel takes the longest skip that it may, so a shorter one must admit more.
            skips.retain(|shorter| shorter.radius > radius);
            skips.reserve_exact(1);
            skips.push(Skip { linear, radius, to });
        }
    }

    fn finish(mut self, end: usize) -> Vec<Leg> {
        self.settle(u64::MAX);
        self.legs.push(Leg {
            start: end,
            steps: 0,
            calm: Extended::ZERO,
            floor: PLAIN_FLOOR,
            has_brink: false,
            skips: Vec::new(),
        });
        self.legs
    }
}
