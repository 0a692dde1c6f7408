//! A bucket holds the samples that are at the same step of the reference orbit.
//!
//! They all need the same reference point next, so a vector of them can use one scalar load.

use crate::fractal::escape::wave::Columns;
use crate::simd::{Lanes, Real, Wide, math};

// The columns of a bucket.
/// The first of four: the sample's row in its wave, its count so far, and the two parts of its
/// scaled offset in the plane.
const TAGS: usize = 0;
pub const ROW: usize = 0;
pub const COUNT: usize = 1;
/// The size of its delta, as [`Bucket::measure`] last found it.
const SIZE: usize = 4;
/// The state, with that delta in place of z. In a wide scene the exponents follow.
pub const STATE: usize = 5;

pub struct Bucket {
    pub columns: Columns,
    is_wide: bool,
    column_count: usize,
}

/// As many samples of a bucket as one vector holds.
#[derive(Clone, Copy)]
pub struct Packet<R: Real, const N: usize> {
    pub row: R::Lanes,
    pub count: R::Lanes,
    pub offset: [R::Lanes; 2],
    pub state: [R; N],
}

impl Bucket {
    pub fn new(state_length: usize, is_wide: bool) -> Self {
        let column_count = STATE + state_length * (1 + usize::from(is_wide));
        Self { columns: Columns::new(column_count), is_wide, column_count }
    }

    #[inline(always)]
    pub fn load<R: Real, const N: usize>(&self, at: usize) -> Packet<R, N> {
        let [row, count, x, y] = self.columns.get_many(TAGS, at);
        let values: [R::Lanes; N] = self.columns.get_many(STATE, at);
        let mut state = [R::constant(0.0); N];
        if R::IS_WIDE || self.is_wide {
            let exponents: [R::Lanes; N] = self.columns.get_many(STATE + N, at);
            for i in 0..N {
                state[i] = R::from_wide(Wide { mantissa: values[i], exponent: exponents[i] });
            }
        } else {
            for i in 0..N {
                state[i] = R::from_lanes(values[i]);
            }
        }
        Packet { row, count, offset: [x, y], state }
    }

    /// Appends the lanes whose bits are set.
    #[inline(always)]
    pub fn push<R: Real, const N: usize>(&mut self, packet: &Packet<R, N>, bits: u32) {
        if bits == 0 {
            return;
        }
        let (mut values, mut exponents) = ([packet.row; N], [packet.row; N]);
        if R::IS_WIDE || self.is_wide {
            for i in 0..N {
                Wide { mantissa: values[i], exponent: exponents[i] } = packet.state[i].to_wide();
            }
            self.columns.pack_many(STATE + N, self.columns.len, exponents, bits);
        } else {
            for (value, field) in values.iter_mut().zip(packet.state) {
                *value = field.to_lanes();
            }
        }
        self.columns.pack_many(
            TAGS,
            self.columns.len,
            [packet.row, packet.count, packet.offset[0], packet.offset[1]],
            bits,
        );
        self.columns.pack_many(STATE, self.columns.len, values, bits);
        self.columns.len += bits.count_ones() as usize;
    }

    /// Gives the vector at `at` the state that it has after some more steps.
    #[inline(always)]
    pub fn advance<L: Lanes, const N: usize>(&mut self, at: usize, steps: f64, mut state: [L; N]) {
        if self.is_wide {
            let mut exponents = state;
            for i in 0..N {
                Wide { mantissa: state[i], exponent: exponents[i] } = state[i].to_wide();
            }
            self.columns.set_many(STATE + N, at, exponents);
        }
        self.columns.set(COUNT, at, self.columns.get::<L>(COUNT, at) + L::splat(steps));
        self.columns.set_many(STATE, at, state);
    }

    /// Removes a sample, and puts the last one in its place.
    pub fn swap_remove(&mut self, at: usize) {
        self.columns.len -= 1;
        for column in 0..self.column_count {
            self.columns.set(column, at, self.columns.get::<f64>(column, self.columns.len));
        }
    }

    /// Removes the samples whose sizes are outside a range.
    #[inline(always)]
    pub fn retain<L: Lanes>(&mut self, sizes: [f64; 2]) {
        let mut kept = 0;
        for at in (0..self.columns.len).step_by(L::WIDTH) {
            let bits = self.between::<L>(at, sizes);
            if bits != 0 {
                for column in 0..self.column_count {
                    let values = self.columns.get_many::<L, 1>(column, at);
                    self.columns.pack_many(column, kept, values, bits);
                }
            }
            kept += bits.count_ones() as usize;
        }
        self.columns.len = kept;
    }

    /// Takes in all the samples of another bucket, which is left with leftovers.
    pub fn merge(&mut self, other: &mut Self) {
        if other.columns.len > self.columns.len {
            std::mem::swap(self, other);
        }
        for column in 0..self.column_count {
            for (at, value) in (self.columns.len..).zip(other.columns.column(column)) {
                self.columns.set(column, at, *value);
            }
        }
        self.columns.len += other.columns.len;
    }

    /// Finds each delta's size, and gives the least and the greatest. A size is the larger part's
    /// magnitude, or in a wide scene about the log2 of that.
    #[inline(always)]
    pub fn measure<L: Lanes>(&mut self, state_length: usize) -> [f64; 2] {
        let (mut least, mut greatest) = (L::splat(f64::INFINITY), L::splat(f64::NEG_INFINITY));
        let (is_wide, whole) = (self.is_wide, self.columns.len / L::WIDTH);
        let powers = if is_wide { state_length } else { 0 };
        let read = [0, 1, powers, powers + 1].map(|part| STATE + part);
        let (sizes, [xs, ys, x_powers, y_powers]) = self.columns.vectors::<L, 4>(SIZE, read);
        let parts = xs.zip(ys).zip(x_powers.zip(y_powers));
        for (index, (to, ((x, y), (x_power, y_power)))) in sizes.zip(parts).enumerate() {
            let (mut x, mut y) = (math::abs(L::load(x)), math::abs(L::load(y)));
            if is_wide {
                (x, y) = (x + L::load(x_power), y + L::load(y_power));
            }
            let size = x.greater(y);
            size.store(to);
            if index < whole {
                (least, greatest) = (size.lesser(least), size.greater(greatest));
            }
        }
        let mut lanes = [[0.0; 8]; 2];
        least.store(&mut lanes[0]);
        greatest.store(&mut lanes[1]);
        let rest = &self.columns.column(SIZE)[self.columns.len / L::WIDTH * L::WIDTH..];
        let all = |side: usize| lanes[side][..L::WIDTH].iter().chain(rest).copied();
        [all(0).fold(f64::INFINITY, f64::min), all(1).fold(f64::NEG_INFINITY, f64::max)]
    }

    /// The lanes of the vector at `at` whose size is at least `low` and under `high`.
    #[inline(always)]
    pub fn between<L: Lanes>(&self, at: usize, [low, high]: [f64; 2]) -> u32 {
        let size: L = self.columns.get(SIZE, at);
        L::bits(L::splat(low).le(size) & size.lt(L::splat(high))) & self.columns.filled::<L>(at)
    }

    /// Keeps the lanes whose bits are set out of every later range of sizes.
    #[inline(always)]
    pub fn withdraw(&mut self, at: usize, mut bits: u32) {
        while bits != 0 {
            self.columns.set(SIZE, at + bits.trailing_zeros() as usize, f64::NAN);
            bits &= bits - 1;
        }
    }
}
