//! The hot loops. Each goes through a table of orbits, `K` vectors at a time.

use super::vectors::Vectors;
use super::{Direct, interior};
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::wave::{Columns, sample};
use crate::simd::Lanes;

// The kinds of pass.
/// Tests only at its end.
pub const UNTESTED: u8 = 0;
/// For a radius so small that an orbit may leave it and come back.
pub const TESTED: u8 = 1;
/// Also looks for proofs of being inside.
pub const SEEKING: u8 = 2;

/// The lanes of a group, from row `first` on, that a pass brought to an end.
#[derive(Clone, Copy, Default)]
pub struct Ended {
    pub first: usize,
    pub escaped: u64,
    pub inside: u64,
}

/// One pass: every orbit goes `steps` further, from one state column to the other.
pub struct Pass<'a> {
    pub orbits: &'a mut Columns,
    pub columns: [usize; 2],
    pub steps: u64,
    pub may_return: bool,
    /// Has room for every group.
    pub ended: &'a mut [Ended],
}

impl Pass<'_> {
    /// Gives the number of groups that it listed as having lanes that ended.
    #[inline(always)]
    pub fn run<L: Lanes, const N: usize, const K: usize, const KIND: u8>(
        self,
        direct: &Direct,
        recurrence: impl Recurrence,
    ) -> usize {
        let Self { orbits, columns: [from, to], steps, may_return, ended } = self;
        L::isolate(
            #[inline(always)]
            move || {
                let (two, mut listed) = (L::opaque(2.0), 0);
                for first in (0..orbits.len).step_by(K * L::WIDTH) {
                    let mut group = Vectors::<L, N, K>::load(orbits, from, first);
                    let (mut held, mut proved) = ([L::always(); K], [!L::always(); K]);
                    if const { KIND == UNTESTED } {
                        group.run_untested(direct, recurrence, steps, two);
                    } else if const { KIND == TESTED } {
                        held = group.run_tested(direct, recurrence, steps);
                    } else {
                        (held, proved) =
                            interior::seek(direct, recurrence, &mut group, steps, may_return);
                    }
                    let (mut escaped, mut inside) = (0, 0);
                    for k in 0..K {
                        orbits.set_many(to, first + k * L::WIDTH, group.states[k]);
                        let is_bounded = held[k] & direct.is_bounded(&group.states[k]);
                        escaped |= u64::from(L::bits(!is_bounded)) << (k * L::WIDTH);
                        inside |= u64::from(L::bits(proved[k])) << (k * L::WIDTH);
                    }
                    let filled = u64::MAX >> (64 - (orbits.len - first).min(K * L::WIDTH));
                    ended[listed] = Ended {
                        first,
                        escaped: escaped & filled,
                        inside: inside & filled & !escaped,
                    };
                    listed += usize::from((escaped | inside) & filled != 0);
                }
                listed
            },
        )
    }
}

/// Steps each orbit whose count is positive until its next step would escape, or for `steps` at
/// most, and adds the steps taken to its count.
#[inline(always)]
pub fn masked<L: Lanes, const N: usize, const K: usize>(
    direct: &Direct,
    recurrence: impl Recurrence,
    orbits: &mut Columns,
    steps: u64,
) {
    L::isolate(
        #[inline(always)]
        move || {
            for first in (0..orbits.len).step_by(K * L::WIDTH) {
                let mut group = Vectors::<L, N, K>::load(orbits, sample::STATE, first);
                let (mut sound, mut counts, mut going) =
                    (group.states, [L::splat(0.0); K], [L::always(); K]);
                for k in 0..K {
                    counts[k] = orbits.get(sample::COUNT, first + k * L::WIDTH);
                    going[k] =
                        L::splat(0.0).lt(counts[k]) & orbits.within::<L>(first + k * L::WIDTH);
                }
                for _ in 0..steps {
                    let mut any = !L::always();
                    for k in 0..K {
                        group.states[k] =
                            direct.tracker.step(recurrence, group.states[k], group.c[k]);
                        going[k] = going[k] & direct.is_bounded(&group.states[k]);
                        for (field, next) in sound[k].iter_mut().zip(group.states[k]) {
                            *field = L::select(going[k], next, *field);
                        }
                        (counts[k], any) = (counts[k] + L::one_where(going[k]), any | going[k]);
                    }
                    if L::bits(any) == 0 {
                        break;
                    }
                }
                for k in 0..K {
                    orbits.set(sample::COUNT, first + k * L::WIDTH, counts[k]);
                    orbits.set_many(sample::STATE, first + k * L::WIDTH, sound[k]);
                }
            }
        },
    );
}
