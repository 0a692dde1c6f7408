//! Orbit statistics: running values that take in every step of an orbit.

use super::complex::{Complex, multiply, norm, raise};
use crate::formula::Names;
use crate::keys::coloring::Trap;
use crate::simd::{Lanes, math};

/// Each forgets the start of the orbit, and remembers about its last `memory` steps. That start is
/// the same for every pixel of a deep view, and would drown their differences.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    /// The average sine of a multiple of z's angle.
    Stripes { stripes: u32, memory: f64, whole_orbit: bool },
    /// The least distance from a shape.
    Trap { shape: TrapShape, memory: f64, whole_orbit: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrapShape {
    pub kind: Trap,
    pub center: [f64; 2],
    pub radius: f64,
    /// The cosine and sine of the angle.
    pub turn: [f64; 2],
}

impl Statistic {
    /// The most that one pass along an orbit can gather.
    pub const MOST: usize = 3;

    /// The variables of [`Self::as_watcher`]: its value after the last step, and before it.
    pub const VARIABLES: [&str; 2] = ["now", "before"];

    /// The same statistic in the formula language: a `start` and a `step`, with their constants.
    pub fn as_watcher(&self) -> ([&'static str; 2], Names) {
        let real = |names: Names, name, value| names.constant(name, [value, 0.0]);
        let names = real(real(Names::default(), "first", self.start()), "fading", self.fading());
        let (step, names) = match *self {
            Self::Stripes { stripes, .. } => (
                "before = now
                 now = now*fading + im((z * (1/sqrt(norm(z) + 1e-300)))^stripes) * (1 - fading)",
                real(names, "stripes", stripes.into()),
            ),
            Self::Trap { shape: TrapShape { kind, center, radius, turn }, .. } => {
                let step = match kind {
                    Trap::Point | Trap::Circle => {
                        "before = now; now = min(now*fading, abs(sqrt(norm(z - center)) - radius))"
                    }
                    Trap::Line => {
                        "before = now; now = min(now*fading, abs(im((z - center) * conj(turn))))"
                    }
                    Trap::Cross => {
                        "before = now; w = (z - center) * conj(turn)
                         now = min(now*fading, min(abs(re(w)), abs(im(w))))"
                    }
                };
                let names = names.constant("center", center).constant("turn", turn);
                (step, real(names, "radius", radius))
            }
        };
        (["now = first; before = first", step], names)
    }

    /// Its value before any step.
    pub fn start(&self) -> f64 {
        match self {
            Self::Stripes { .. } => 0.0,
            Self::Trap { .. } => 1e100,
        }
    }

    /// How many of an orbit's last steps are enough, unless it must be gathered over all of them.
    pub fn tail(&self) -> Option<u64> {
        // The steps before the tail have faded by e^8 and e^14. A trap needs the longer one, as a
        // single step that came very near can outweigh all that follow.
        let (memories, memory, whole_orbit) = match *self {
            Self::Stripes { memory, whole_orbit, .. } => (8.0, memory, whole_orbit),
            Self::Trap { memory, whole_orbit, .. } => (14.0, memory, whole_orbit),
        };
        (!whole_orbit).then(|| (memories * memory).ceil() as u64)
    }

    /// The centre of a point trap that may be gathered as its square, with no square root at each
    /// step. That rounds differently, so a trap of the whole orbit never is.
    pub fn squared_trap(&self) -> Option<[f64; 2]> {
        match *self {
            Self::Trap { shape, whole_orbit: false, .. } if shape.kind == Trap::Point => {
                Some(shape.center)
            }
            _ => None,
        }
    }

    /// What each step multiplies the old value by.
    #[inline(always)]
    pub fn fading(&self) -> f64 {
        match self {
            Self::Stripes { memory, .. } => 1.0 - 1.0 / memory,
            Self::Trap { memory, .. } => 1.0 + 1.0 / memory,
        }
    }

    /// An old value that has faded by a factor, joined with what was seen since.
    #[inline(always)]
    pub fn merge<L: Lanes>(&self, old: L, faded: f64, seen: L) -> L {
        match self {
            Self::Stripes { .. } => old * L::splat(faded) + seen,
            Self::Trap { .. } => (old * L::splat(faded)).lesser(seen),
        }
    }

    /// What one point of the orbit adds. `fading` is [`Self::fading`], worked out in advance.
    #[inline(always)]
    pub fn observe<L: Lanes>(&self, z: Complex<L>, fading: f64) -> L {
        match *self {
            Self::Stripes { stripes, .. } => {
                // The sine of a multiple of z's angle, with no trigonometry.
                let scale = L::splat(1.0) / (norm(z) + L::splat(1e-300)).sqrt();
                raise([z[0] * scale, z[1] * scale], stripes)[1] * L::splat(1.0 - fading)
            }
            Self::Trap { shape: TrapShape { kind, center, radius, turn }, .. } => {
                let offset = [z[0] - L::splat(center[0]), z[1] - L::splat(center[1])];
                let [along, across] = multiply(offset, [L::splat(turn[0]), L::splat(-turn[1])]);
                match kind {
                    Trap::Point | Trap::Circle => math::abs(norm(offset).sqrt() - L::splat(radius)),
                    Trap::Line => math::abs(across),
                    Trap::Cross => math::abs(across).lesser(math::abs(along)),
                }
            }
        }
    }
}
