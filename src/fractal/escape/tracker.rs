//! What is carried along an orbit besides z, for the channels that need it.
//!
//! An orbit's state is an array of `N` numbers, so a scene pays only for what it tracks.

use super::iteration::Iteration;
use super::recurrence::Recurrence;
use crate::keys::viewport::Viewport;
use crate::math::Extended;
use crate::sample::complex::{Complex, multiply, norm};
use crate::sample::{Channel, Statistic, allows_series};
use crate::simd::{Lanes, Mask, Real};

/// The state's length with z alone.
pub const PLAIN: usize = 2;
/// With the derivative of the plain square, which one complex number holds.
pub const SLOPED: usize = 4;
/// With everything but the statistics.
pub const GENERAL: usize = STATISTICS;
/// With everything.
pub const FULL: usize = STATISTICS + 2 * Statistic::MOST;

/// Where the derivatives of z along the plane's x and y axes start.
pub const ALONG_X: usize = 2;
pub const ALONG_Y: usize = 4;
/// The least squared magnitude so far.
pub const NEAREST: usize = 6;
/// Where the statistics start. Each is a pair: its value, and its value one step earlier.
pub const STATISTICS: usize = 7;

/// Beyond any distance that an orbit reaches.
const FAR: f64 = 1e100;

#[inline(always)]
pub fn pair<R: Copy, const N: usize>(state: &[R; N], at: usize) -> Complex<R> {
    [state[at], state[at + 1]]
}

#[inline(always)]
pub fn set_pair<R: Copy, const N: usize>(state: &mut [R; N], at: usize, value: Complex<R>) {
    (state[at], state[at + 1]) = (value[0], value[1]);
}

#[derive(Clone, Copy, Debug)]
pub struct Tracker {
    pub has_derivative: bool,
    pub has_nearest: bool,
    /// Whether all that is tracked can be taken over a skip by series.
    pub allows_series: bool,
    /// The statistics that are gathered come first, each with its [`Statistic::fading`].
    statistics: [Option<(Statistic, f64)>; Statistic::MOST],
    /// The squared magnitude past which c no longer matters, and statistics are left alone.
    pub horizon: f64,
    /// Derivatives are per view height: those of z at the start, and those of c.
    pub z_unit: Extended,
    pub c_unit: Extended,
}

impl Tracker {
    pub fn new(iteration: &Iteration, viewport: &Viewport, channels: &[Channel]) -> Self {
        let mut statistics = channels.iter().filter_map(|channel| match channel {
            Channel::Statistic(statistic) => Some((*statistic, statistic.fading())),
            _ => None,
        });
        let height = viewport.height();
        let (z_unit, c_unit, c) = match &iteration.julia {
            Some(c) => (height, Extended::ZERO, norm([c[0].to_f64(), c[1].to_f64()]).sqrt()),
            None => (Extended::ZERO, height, 0.0),
        };
        Self {
            has_derivative: [Channel::Distance, Channel::AwayX]
                .iter()
                .any(|c| channels.contains(c)),
            has_nearest: channels.contains(&Channel::Nearest),
            allows_series: allows_series(viewport, channels),
            statistics: std::array::from_fn(|_| statistics.next()),
            horizon: libm::pow(65536.0 * c.max(1.0), 2.0 / f64::from(iteration.power)),
            z_unit,
            c_unit,
        }
    }

    /// Each statistic that is gathered, with its number and its fading.
    #[inline(always)]
    pub fn statistics(&self) -> impl Iterator<Item = (usize, &Statistic, f64)> {
        let gathered = self.statistics.iter().map_while(Option::as_ref).enumerate();
        gathered.map(|(number, (statistic, fading))| (number, statistic, *fading))
    }

    pub fn has_statistics(&self) -> bool {
        self.statistics[0].is_some()
    }

    /// The shortest state that holds what is tracked, apart from the statistics.
    pub fn length(&self, recurrence: impl Recurrence) -> usize {
        match (self.has_nearest, self.has_derivative) {
            (false, false) => PLAIN,
            (false, true) if recurrence.is_plain_square() => SLOPED,
            _ => GENERAL,
        }
    }

    #[inline(always)]
    pub fn start<R: Real, const N: usize>(&self, z: Complex<R>) -> [R; N] {
        let mut state = [R::constant(0.0); N];
        set_pair(&mut state, 0, z);
        if N >= SLOPED {
            state[ALONG_X] = R::from_extended(self.z_unit);
        }
        if N >= GENERAL {
            state[ALONG_Y + 1] = R::from_extended(self.z_unit);
            state[NEAREST] = R::constant(FAR);
        }
        if N == FULL {
            for (number, statistic, _) in self.statistics() {
                set_pair(&mut state, STATISTICS + 2 * number, [R::constant(statistic.start()); 2]);
            }
        }
        state
    }

    /// One whole step of an orbit that holds z itself.
    #[inline(always)]
    pub fn step<R: Real, const N: usize>(
        &self,
        recurrence: impl Recurrence,
        mut state: [R; N],
        c: Complex<R>,
    ) -> [R; N] {
        let z = pair(&state, 0);
        let next = recurrence.step(z, c);
        self.follow(recurrence, &mut state, z, next);
        set_pair(&mut state, 0, next);
        state
    }

    /// Updates all but z, for a step from `z` to `next`.
    #[inline(always)]
    pub fn follow<R: Real, const N: usize>(
        &self,
        recurrence: impl Recurrence,
        state: &mut [R; N],
        z: Complex<R>,
        next: Complex<R>,
    ) {
        if const { N == PLAIN } {
            return;
        }
        if N == SLOPED || self.has_derivative {
            let (slope, unit) = (recurrence.slope(z), R::from_extended(self.c_unit));
            let [x, y] = multiply(slope, recurrence.mirror(z, pair(state, ALONG_X)));
            set_pair(state, ALONG_X, [x + unit, y]);
            if N >= GENERAL {
                let [x, y] = multiply(slope, recurrence.mirror(z, pair(state, ALONG_Y)));
                set_pair(state, ALONG_Y, [x, y + unit]);
            }
        }
        if N >= GENERAL && self.has_nearest {
            // Zero itself is where every Mandelbrot orbit starts, so it tells nothing.
            let reached = norm(z);
            let is_nearer = reached.is_below(state[NEAREST]) & R::constant(0.0).is_below(reached);
            state[NEAREST] = R::choose(is_nearer, reached, state[NEAREST]);
        }
        if const { N == FULL } && self.has_statistics() {
            let is_near = norm(z).to_lanes().le(Lanes::splat(self.horizon));
            let next = [next[0].to_lanes(), next[1].to_lanes()];
            set_pair(state, STATISTICS, self.gather(0, pair(state, STATISTICS), is_near, next));
            if self.statistics[1].is_some() {
                // Only layers have more, so their code stays out of the hot loop.
                let mut rest = [pair(state, STATISTICS + 2), pair(state, STATISTICS + 4)];
                rest = R::Lanes::isolate(
                    #[inline(always)]
                    move || {
                        for (number, values) in (1..).zip(&mut rest) {
                            *values = self.gather(number, *values, is_near, next);
                        }
                        rest
                    },
                );
                set_pair(state, STATISTICS + 2, rest[0]);
                set_pair(state, STATISTICS + 4, rest[1]);
            }
        }
    }

    /// Adds a point of the orbit to one statistic's pair of values, in the lanes that are near.
    #[inline(always)]
    fn gather<R: Real>(
        &self,
        number: usize,
        [value, earlier]: [R; 2],
        is_near: Mask<R>,
        z: Complex<R::Lanes>,
    ) -> [R; 2] {
        let Some((statistic, fading)) = &self.statistics[number] else { return [value, earlier] };
        let merged = statistic.merge(value.to_lanes(), *fading, statistic.observe(z, *fading));
        [R::choose(is_near, R::from_lanes(merged), value), R::choose(is_near, value, earlier)]
    }
}
