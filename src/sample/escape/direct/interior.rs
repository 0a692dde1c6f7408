//! Proofs that an orbit never escapes. Each holds for the rounded `f64` iteration itself, so none
//! can change a count.

use super::Direct;
use super::kernel::Group;
use crate::sample::escape::formula::{Complex, Formula, norm};
use crate::sample::escape::tracker::pair;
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
fn apart<L: Lanes>(a: Complex<L>, b: Complex<L>) -> L {
    math::abs(a[0] - b[0]) + math::abs(a[1] - b[1])
}

/// Steps a group while watching how near each orbit comes back to where it began. Gives the
/// lanes that were not seen to escape, and the lanes proved inside.
#[inline(always)]
pub fn seek<L: Lanes, const N: usize, const K: usize>(
    direct: &Direct,
    formula: impl Formula,
    group: &mut Group<L, N, K>,
    steps: u64,
    may_return: bool,
) -> ([u32; K], [u32; K]) {
    let mut starts = [[L::splat(0.0); 2]; K];
    for k in 0..K {
        starts[k] = pair(&group.states[k], 0);
    }
    let (mut gaps, mut held) = ([L::splat(1.0); K], [u32::MAX; K]);
    for _ in 0..steps {
        for k in 0..K {
            group.states[k] = direct.tracker.step(formula, group.states[k], group.c[k]);
            gaps[k] = apart(pair(&group.states[k], 0), starts[k]).lesser(gaps[k]);
            if may_return {
                held[k] &= L::bits(direct.holds(&group.states[k]));
            }
        }
    }
    let (mut inside, mut hopeful) = ([0; K], [0; K]);
    for k in 0..K {
        // An orbit that met the same z twice is in a cycle for ever.
        inside[k] = L::bits(gaps[k].le(L::splat(0.0)));
        hopeful[k] =
            L::bits(direct.holds(&group.states[k]) & gaps[k].lt(L::splat(0.1))) & !inside[k];
    }
    let trapped = trapped(direct, formula, starts, group.c, gaps, hopeful, steps);
    for k in 0..K {
        inside[k] |= trapped[k];
    }
    (held, inside)
}

/// Follows a small disc round each start, growing it by all that the formula and rounding can
/// do. If it lands inside itself without touching the escape radius, no orbit in it ever leaves.
/// That shows within a few periods, long before z repeats exactly.
#[inline(always)]
fn trapped<L: Lanes, const K: usize>(
    direct: &Direct,
    formula: impl Formula,
    starts: [Complex<L>; K],
    c: [Complex<L>; K],
    gaps: [L; K],
    mut hopeful: [u32; K],
    steps: u64,
) -> [u32; K] {
    let power = f64::from(formula.power());
    // While |z|^power is at most 8, a step's rounding moves each of two orbits by less than a
    // tenth of this. The rest covers the rounding of the radius.
    let rounding = L::splat(power * crate::math::power_of_two(-44));
    let furthest = L::splat(direct.radius.min(1.0 + 2.0 / power) * 0.999999);
    let (mut centers, mut first_radii) = (starts, gaps);
    for radius in &mut first_radii {
        *radius = *radius * L::splat(3.0) + L::splat(1e-11);
    }
    let (mut radii, mut proved) = (first_radii, [0; K]);
    for _ in 0..steps {
        if hopeful == [0; K] {
            break;
        }
        for k in 0..K {
            let reach = norm(centers[k]).sqrt() + radii[k];
            let mut slope = reach;
            for bit in (0..(formula.power() - 1).ilog2()).rev() {
                slope = slope * slope;
                if (formula.power() - 1) >> bit & 1 == 1 {
                    slope = slope * reach;
                }
            }
            radii[k] = radii[k] * slope * L::splat(power) + rounding;
            centers[k] = formula.step(centers[k], c[k]);
            hopeful[k] &= L::bits(reach.le(furthest));
            let landed = L::bits((apart(centers[k], starts[k]) + radii[k]).lt(first_radii[k]));
            proved[k] |= hopeful[k] & landed;
            hopeful[k] &= !landed;
        }
    }
    proved
}
