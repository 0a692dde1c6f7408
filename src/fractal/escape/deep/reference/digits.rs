//! A complex fixed-point number, held as the digits that the FFT squares.
//!
//! The digits of `x + iy` are the coefficients of a polynomial, so one complex squaring gives both
//! `x^2 - y^2` and `2xy`. Digits are signed, which keeps the sums of their products small. Those
//! sums are whole numbers, and rounding the FFT's output recovers them exactly. So a step here
//! gives the very same bits as a step in big integers.

use dashu_int::{IBig, Sign, UBig};

use super::fft::{Fft, ROW, Row, round};
use crate::math::{Extended, ROUNDER, power_of_two};
use crate::simd::{Lanes, Simd, Task};

/// Both parts of z and of c must be under this, for `z^2 + c` to fit in one whole digit.
pub const LARGEST: f64 = 64.0;
/// If a coefficient is further than this from a whole number, the square is not trusted. Digits
/// that look random stay under a third of it, but a repeating pattern may not.
const MOST_ROUNDOFF: f64 = 0.25;

pub struct Digits {
    /// The bits in a digit.
    width: u32,
    /// The digits after the point. One more comes before it.
    places: usize,
    /// The lowest bits of the lowest digit, which lie past the precision and are always zero.
    padding: u32,
    /// The lowest digits first. None is much over half the base in magnitude.
    z: Vec<Row>,
    c: Vec<Row>,
    fft: Fft,
    /// For each part, the coefficients of the square, and its upper half after one round of carries.
    product: [Vec<f64>; 2],
    carried: Vec<f64>,
}

impl Digits {
    /// Zero, with `bits` bits after the point. Gives `None` if they are too many for the FFT.
    pub fn new(bits: usize, c: &[IBig; 2]) -> Option<Self> {
        // No sum of products may pass 2^51, whatever the digits are.
        let fits = |width: &u32| bits.div_ceil(*width as usize) < 1 << (52 - 2 * width);
        let width = (16..=21).rfind(fits)?;
        let places = bits.div_ceil(width as usize);
        let rows = (places + 1).div_ceil(ROW);
        let mut digits = Self {
            width,
            places,
            padding: (places * width as usize - bits) as u32,
            z: vec![Row::default(); rows],
            c: vec![Row::default(); rows],
            fft: Fft::new(rows),
            product: [(); 2].map(|()| vec![0.0; 2 * rows * ROW]),
            carried: vec![0.0; (rows + 1) * ROW],
        };
        digits.set(c);
        std::mem::swap(&mut digits.z, &mut digits.c);
        Some(digits)
    }

    fn digit(&self, part: usize, place: usize) -> i64 {
        to_integer(self.z[place / ROW].0[part][place % ROW])
    }

    /// Takes z from whole numbers, in units of the last bit.
    pub fn set(&mut self, z: &[IBig; 2]) {
        for (part, value) in z.iter().enumerate() {
            let (sign, magnitude) = (value << self.padding as usize).into_parts();
            let sign = if sign == Sign::Negative { -1 } else { 1 };
            let mut bytes = magnitude.to_le_bytes().into_iter();
            let (mut waiting, mut waiting_bits) = (0_i64, 0);
            for place in 0..=self.places {
                while waiting_bits < self.width {
                    waiting += i64::from(bytes.next().unwrap_or(0)) << waiting_bits;
                    waiting_bits += 8;
                }
                let above = (waiting + (1 << (self.width - 1))) >> self.width;
                self.z[place / ROW].0[part][place % ROW] =
                    (sign * (waiting - (above << self.width))) as f64;
                (waiting, waiting_bits) = (above, waiting_bits - self.width);
            }
        }
    }

    /// Gives z as whole numbers, in units of the last bit.
    pub fn get(&self) -> [IBig; 2] {
        [0, 1].map(|part| {
            let sign = self.sign_below(part, self.places + 1);
            let (mut bytes, mut waiting, mut waiting_bits) = (Vec::new(), 0_i64, 0);
            for place in 0..=self.places {
                waiting += (sign * self.digit(part, place)) << waiting_bits;
                waiting_bits += self.width;
                while waiting_bits >= 8 {
                    bytes.push(waiting as u8);
                    (waiting, waiting_bits) = (waiting >> 8, waiting_bits - 8);
                }
            }
            bytes.push(waiting as u8);
            IBig::from(UBig::from_le_bytes(&bytes) >> self.padding as usize) * sign
        })
    }

    /// The sign of the number that the digits below a place make up.
    fn sign_below(&self, part: usize, place: usize) -> i64 {
        let mut digits = (0..place).rev().map(|place| self.digit(part, place));
        digits.find(|digit| *digit != 0).map_or(0, i64::signum)
    }

    /// The lowest 16 bits of each part, as two's complement has them.
    pub fn lowest_bits(&self) -> [u16; 2] {
        [0, 1].map(|part| {
            ((self.digit(part, 0) + (self.digit(part, 1) << self.width)) >> self.padding) as u16
        })
    }

    /// One part, rounded down to 64 bits and then to the nearest 53.
    pub fn to_extended(&self, part: usize) -> Extended {
        let (mut top, mut place) = (0_i128, self.places + 1);
        while place >= ROW && self.z[(place - 1) / ROW].0[part] == [0.0; ROW] {
            place = (place - 1) / ROW * ROW;
        }
        while place > 0 && top.unsigned_abs() >> 66 == 0 {
            place -= 1;
            top = (top << self.width) + i128::from(self.digit(part, place));
        }
        top -= i128::from(self.sign_below(part, place) < 0);
        let dropped = 64_u32.saturating_sub(top.unsigned_abs().leading_zeros());
        let exponent = (place as i64 - self.places as i64) * i64::from(self.width);
        // Each half is exact as an `f64`, so their sum is rounded only once.
        let (high, low) = ((top >> dropped >> 32) as i64, (top >> dropped) as u32);
        Extended::new(
            high as f64 * power_of_two(32) + f64::from(low),
            exponent + i64::from(dropped),
        )
    }

    pub fn negate(&mut self, part: usize) {
        self.z.iter_mut().flat_map(|row| &mut row.0[part]).for_each(|digit| *digit = -*digit);
    }

    /// Replaces z with `z^2 + c`, rounding each part of the square down. If the FFT was not exact
    /// enough, this changes nothing and gives false.
    pub fn square_and_add(&mut self, simd: Simd) -> bool {
        simd.run(SquareAndAdd(self))
    }

    /// What the square's coefficients from `first` up to the point carry past it, if those below
    /// `first` cannot change that.
    fn carry_past_point(&self, part: usize, first: usize) -> Option<i64> {
        let unknown = if first == 0 { 0 } else { 1_i64 << (53 - self.width) };
        let [least, most] = self.product[part][first..self.places]
            .iter()
            .fold([-unknown, unknown], |carries, value| {
                carries.map(|carry| (carry + to_integer(*value)) >> self.width)
            });
        (least == most).then_some(least)
    }

    /// Makes one part of z from the upper half of the square, what the lower half carries, and c.
    #[inline(always)]
    fn carry<L: Lanes>(&mut self, part: usize, from_below: i64) {
        let upper = &mut self.product[part][self.places - 1..];
        let lowest = (to_integer(upper[1]) + from_below) >> self.padding << self.padding;
        (upper[0], upper[1]) = (0.0, lowest as f64);
        // All places carry at once. Two such rounds bring 51 bits down to a digit's width.
        let base = power_of_two(self.width.into());
        let carried = self.carried[ROW..].as_chunks_mut::<ROW>().0;
        for ((from, to), c) in upper.windows(ROW + 1).step_by(ROW).zip(carried).zip(&self.c) {
            for at in (0..ROW).step_by(L::WIDTH) {
                (carry_once::<L>(&from[at..], base) + L::load(&c.0[part][at..]))
                    .store(&mut to[at..]);
            }
        }
        for (from, z) in self.carried[ROW - 1..].windows(ROW + 1).step_by(ROW).zip(&mut self.z) {
            for at in (0..ROW).step_by(L::WIDTH) {
                carry_once::<L>(&from[at..], base).store(&mut z.0[part][at..]);
            }
        }
    }
}

/// A whole number under 2^51, as an integer. This is quicker than `as`, which must saturate.
fn to_integer(value: f64) -> i64 {
    (value + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64
}

/// The values from the second on, each less what it carries and plus what the one before does.
#[inline(always)]
fn carry_once<L: Lanes>(values: &[f64], base: f64) -> L {
    let (below, own) = (L::load(values), L::load(&values[1..]));
    (own - round(own, base)) + round(below, base) * L::splat(1.0 / base)
}

struct SquareAndAdd<'a>(&'a mut Digits);

impl Task for SquareAndAdd<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> bool {
        let digits = self.0;
        digits.fft.square::<L>(&digits.z);
        // The lower half of the square is dropped, and its top few coefficients nearly always
        // settle what it carries. They do not where it ends in zeros, as on the real axis.
        let (mut first, mut end) = (digits.places.saturating_sub(4), 2 * digits.z.len());
        let carries = loop {
            let [re, im] = &mut digits.product;
            let roundoff = digits.fft.read::<L>(first / ROW..end, [re, im]);
            if L::bits(L::splat(MOST_ROUNDOFF).lt(roundoff)) != 0 {
                return false;
            }
            match [0, 1].map(|part| digits.carry_past_point(part, first)) {
                [Some(x), Some(y)] => break [x, y],
                _ => (first, end) = (0, first / ROW),
            }
        };
        for (part, carry) in carries.into_iter().enumerate() {
            digits.carry::<L>(part, carry);
        }
        true
    }
}
