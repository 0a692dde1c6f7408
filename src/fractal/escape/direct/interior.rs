//! Proofs that an orbit never escapes. Each holds for the rounded `f64` iteration itself, so none
//! can change a count.

use super::Direct;
use super::vectors::Vectors;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::pair;
use crate::sample::complex::{Complex, norm};
use crate::simd::{Lanes, math};

/// Whether c is in the Mandelbrot set's main cardioid or its largest bulb, by a margin that
/// rounding cannot cross. Such orbits stay within a radius of 2.
#[inline(always)]
pub fn in_bulbs<L: Lanes>([x, y]: Complex<L>) -> L::Mask {
    const MARGIN: f64 = 1e-9;
    let from_cusp = x - L::splat(0.25);
    let q = norm([from_cusp, y]);
    let in_cardioid = (q * (q + from_cusp) + L::splat(MARGIN)).lt(y * y * L::splat(0.25));
    in_cardioid | norm([x + L::splat(1.0), y]).lt(L::splat(0.0625 - MARGIN))
}

/// An upper bound on the distance between two points, which is zero only if they are equal.
#[inline(always)]
pub fn apart<L: Lanes>(a: Complex<L>, b: Complex<L>) -> L {
    math::abs(a[0] - b[0]) + math::abs(a[1] - b[1])
}

/// How far from zero a proof may follow an orbit. Within this reach, |z|^power is under 8.
pub fn furthest(direct: &Direct, power: u32) -> f64 {
    direct.radius.min(1.0 + 2.0 / f64::from(power)) * 0.999999
}

/// What a proof allows for rounding at each step. Within [`furthest`], rounding moves each of two
/// orbits by less than a quarter of this. The rest covers the rounding of the proof's own bounds.
#[inline(always)]
pub fn rounding(power: u32) -> f64 {
    f64::from(power) / (1_u64 << 46) as f64
}

/// Steps a group while watching how near each orbit comes back to where it began. Gives the
/// lanes that were not seen to escape, and the lanes proved inside.
#[inline(always)]
pub fn seek<L: Lanes, const N: usize, const K: usize>(
    direct: &Direct,
    recurrence: impl Recurrence,
    group: &mut Vectors<L, N, K>,
    steps: u64,
    may_return: bool,
) -> ([L::Mask; K], [L::Mask; K]) {
    let mut starts = [[L::splat(0.0); 2]; K];
    for (start, state) in starts.iter_mut().zip(&group.states) {
        *start = pair(state, 0);
    }
    let (gaps, held) = L::isolate(
        #[inline(always)]
        || {
            let (mut states, mut gaps, mut held) =
                (group.states, [L::splat(1.0); K], [L::always(); K]);
            for _ in 0..steps {
                for k in 0..K {
                    states[k] = direct.tracker.step(recurrence, states[k], group.c[k]);
                    gaps[k] = apart(pair(&states[k], 0), starts[k]).lesser(gaps[k]);
                    if may_return {
                        held[k] = held[k] & direct.is_bounded(&states[k]);
                    }
                }
            }
            group.states = states;
            (gaps, held)
        },
    );
    let (mut hopeful, mut inside) = ([L::always(); K], [L::always(); K]);
    for k in 0..K {
        // An orbit that met the same z twice is in a cycle for ever.
        inside[k] = gaps[k].le(L::splat(0.0));
        hopeful[k] = direct.is_bounded(&group.states[k]) & gaps[k].lt(L::splat(0.05)) & !inside[k];
    }
    let trapped = L::isolate(
        #[inline(always)]
        || trapped(direct, recurrence, starts, &group.c, gaps, hopeful, steps),
    );
    for k in 0..K {
        inside[k] = inside[k] | trapped[k];
    }
    (held, inside)
}

/// Follows a small disc round each start, growing it by all that the recurrence and rounding can
/// do. If it lands inside itself without touching the escape radius, no orbit in it ever leaves.
/// That shows within a few periods, long before z repeats exactly.
#[inline(always)]
fn trapped<L: Lanes, const K: usize>(
    direct: &Direct,
    recurrence: impl Recurrence,
    starts: [Complex<L>; K],
    c: &[Complex<L>; K],
    gaps: [L; K],
    mut hopeful: [L::Mask; K],
    steps: u64,
) -> [L::Mask; K] {
    let power = f64::from(recurrence.power());
    let furthest = L::splat(furthest(direct, recurrence.power()));
    let rounding = L::splat(rounding(recurrence.power()));
    let (mut centers, mut first_radii) = (starts, gaps);
    for radius in &mut first_radii {
        *radius = *radius * L::splat(8.0) + L::splat(1e-9);
    }
    let (mut radii, mut proved) = (first_radii, [!L::always(); K]);
    for _ in 0..steps {
        let mut any = !L::always();
        for k in 0..K {
            let reach = norm(centers[k]).sqrt() + radii[k];
            let mut slope = reach;
            for bit in (0..(recurrence.power() - 1).ilog2()).rev() {
                slope = slope * slope;
                if (recurrence.power() - 1) >> bit & 1 == 1 {
                    slope = slope * reach;
                }
            }
            radii[k] = radii[k] * L::splat(power) * slope + rounding;
            centers[k] = recurrence.step(centers[k], c[k]);
            hopeful[k] = hopeful[k] & reach.le(furthest);
            let moved = apart(centers[k], starts[k]);
            proved[k] = proved[k] | hopeful[k] & (moved + radii[k]).lt(first_radii[k]);
            // A disc that comes back larger will only go on growing.
            hopeful[k] = hopeful[k] & (first_radii[k].le(moved) | radii[k].lt(first_radii[k]));
            any = any | hopeful[k] & !proved[k];
        }
        if L::bits(any) == 0 {
            break;
        }
    }
    proved
}
