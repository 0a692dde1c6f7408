//! Iterates one point in big fixed-point numbers.
//!
//! [`raise`] defines every bit of a step. At power 2, [`Digits`] gives the same bits faster.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, UnsignedAbs};

use super::OrbitKey;
use super::digits::{Digits, LARGEST};
use crate::fractal::escape::deep::bla::length;
use crate::fractal::escape::iteration::Fold;
use crate::fractal::escape::recurrence::AnyPower;
use crate::math::{Decimal, Extended};
use crate::simd::Simd;

/// With fewer bits than this, big integers are quicker than the FFT.
const LEAST_FFT_BITS: usize = 192;
/// A tapered precision keeps this many bits below the error.
const TAPER_MARGIN: i64 = 48;

/// One point of an orbit, and what only the big numbers can tell about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub z: [Extended; 2],
    /// `|z|^2 - radius^2`, if z is so near the escape radius that 53 bits cannot tell its side.
    pub radius_excess: Option<Extended>,
    /// The index of an earlier point that it equals in every bit. Only the first is reported.
    pub repeats: Option<usize>,
}

/// A point of an orbit, in every bit.
#[derive(Clone, Debug, PartialEq)]
pub struct BigPoint {
    pub index: usize,
    /// Bits after the point.
    pub bits: usize,
    /// In units of the last bit.
    pub z: [IBig; 2],
}

/// All that is needed to go on with an orbit.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    pub now: BigPoint,
    /// An earlier point that the orbit may come back to, until it has.
    pub checkpoint: Option<BigPoint>,
    /// If the precision tapers, a bound on z's error, in units of the last of the key's bits.
    pub error: Extended,
}

impl Position {
    pub fn start(key: &OrbitKey) -> Self {
        let z = key.start.each_ref().map(|part| part.to_fixed(key.bits as i64));
        let now = BigPoint { index: 0, bits: key.bits, z };
        Self { checkpoint: Some(now.clone()), now, error: Extended::ONE }
    }
}

pub struct Stepper {
    key: OrbitKey,
    simd: Simd,
    /// With all the key's bits, and with as many as z now has.
    whole_c: [IBig; 2],
    c: [IBig; 2],
    /// Its z is out of date while `digits` holds z.
    position: Position,
    digits: Option<Digits>,
    is_in_digits: bool,
    rounded: [Extended; 2],
    /// The checkpoint's lowest bits, which rule out nearly every other point at little cost.
    checkpoint_bits: [u16; 2],
}

impl Stepper {
    pub fn new(key: &OrbitKey, position: Position, simd: Simd) -> Self {
        let Position { now, checkpoint, .. } = &position;
        let mut stepper = Self {
            key: key.clone(),
            simd,
            whole_c: key.c.each_ref().map(|part| part.to_fixed(key.bits as i64)),
            c: Default::default(),
            digits: None,
            is_in_digits: false,
            rounded: now.z.each_ref().map(|part| to_extended(part, now.bits)),
            checkpoint_bits: checkpoint.as_ref().map_or([0; 2], |point| lowest_bits(&point.z)),
            position,
        };
        stepper.set_precision(stepper.position.now.bits);
        stepper
    }

    fn set_precision(&mut self, bits: usize) {
        let z = self.z().map(|part| (part << bits) >> self.position.now.bits);
        (self.position.now.z, self.position.now.bits, self.is_in_digits) = (z, bits, false);
        self.c = self.whole_c.each_ref().map(|part| part >> (self.key.bits - bits));
        let suits_fft = self.key.recurrence.power == 2
            && bits >= LEAST_FFT_BITS
            && is_small(self.c.each_ref().map(|part| to_extended(part, bits)));
        self.digits = suits_fft.then(|| Digits::new(bits, &self.c)).flatten();
    }

    /// Chooses the precision of the next step. Each step multiplies the error of the earlier ones,
    /// and bits that lie far below that error are not worth working out.
    fn taper(&mut self) {
        let error = self.position.error * length(self.rounded) * 2.0.into() + 8.0.into();
        self.position.error = error;
        let (most, bits) = (self.key.bits, self.position.now.bits);
        let needed = most.saturating_sub((error.exponent() - TAPER_MARGIN).max(0) as usize);
        // A change takes time, so it waits until a good part of the bits can go.
        let stride = most / 16;
        if needed > bits || needed.max(stride) + stride + 64 < bits {
            self.set_precision(needed.max(1).next_multiple_of(stride).min(most));
        }
    }

    fn z(&self) -> [IBig; 2] {
        match &self.digits {
            Some(digits) if self.is_in_digits => digits.get(),
            _ => self.position.now.z.clone(),
        }
    }

    pub fn position(&self) -> Position {
        Position { now: BigPoint { z: self.z(), ..self.position.now }, ..self.position.clone() }
    }

    /// The point that it is at.
    pub fn point(&self) -> Point {
        let (bits, radius) = (self.position.now.bits, self.key.escape_radius);
        let [x, y] = self.rounded.map(Extended::to_f64);
        let radius_excess = (((x * x + y * y) / (radius * radius) - 1.0).abs() < 1e-7).then(|| {
            let radius = Decimal::from_f64(radius).to_fixed(bits as i64).unsigned_abs();
            let [x, y] = self.z();
            to_extended(&(IBig::from(x.sqr() + y.sqr()) - radius.sqr()), 2 * bits)
        });
        Point { z: self.rounded, radius_excess, repeats: None }
    }

    /// Takes a step, and gives the point that it leads to.
    pub fn advance(&mut self) -> Point {
        if self.key.tapers {
            self.taper();
        }
        if !self.step_in_digits() {
            let bits = self.position.now.bits;
            let z =
                if self.is_in_digits { self.z() } else { std::mem::take(&mut self.position.now.z) };
            let [x, y] = raise(z, self.key.recurrence, bits);
            (self.position.now.z, self.is_in_digits) = ([x + &self.c[0], y + &self.c[1]], false);
            self.rounded = self.position.now.z.each_ref().map(|part| to_extended(part, bits));
        }
        self.position.now.index += 1;
        Point { repeats: self.watch_for_cycle(), ..self.point() }
    }

    /// Takes the step by FFT if it can, and otherwise leaves z as it was.
    fn step_in_digits(&mut self) -> bool {
        let Some(digits) = self.digits.as_mut().filter(|_| is_small(self.rounded)) else {
            return false;
        };
        if !std::mem::replace(&mut self.is_in_digits, true) {
            digits.set(&self.position.now.z);
        }
        // Negating both parts leaves the square as it is, so a fold need only negate one.
        let is_mirrored = match self.key.recurrence.fold {
            Fold::None => false,
            Fold::Conjugate => true,
            Fold::Absolute => self.rounded[0] * self.rounded[1] < Extended::ZERO,
        };
        if is_mirrored {
            digits.negate(1);
        }
        let is_exact = digits.square_and_add(self.simd);
        if is_exact {
            self.rounded = [digits.to_extended(0), digits.to_extended(1)];
        } else if is_mirrored {
            digits.negate(1);
        }
        is_exact
    }

    /// Brent's method: the checkpoint moves up at each power of two.
    fn watch_for_cycle(&mut self) -> Option<usize> {
        let (now, checkpoint) = (&self.position.now, self.position.checkpoint.as_ref()?);
        let lowest = match &self.digits {
            Some(digits) if self.is_in_digits => digits.lowest_bits(),
            _ => lowest_bits(&now.z),
        };
        if lowest == self.checkpoint_bits && checkpoint.bits == now.bits && checkpoint.z == self.z()
        {
            return self.position.checkpoint.take().map(|checkpoint| checkpoint.index);
        }
        if now.index.is_power_of_two() {
            self.position.checkpoint = Some(BigPoint { z: self.z(), ..*now });
            self.checkpoint_bits = lowest;
        }
        None
    }
}

/// `fold(z)^power`, with each product rounded down.
fn raise([x, y]: [IBig; 2], AnyPower { fold, power }: AnyPower, bits: usize) -> [IBig; 2] {
    let base = match fold {
        Fold::None => [x, y],
        Fold::Absolute => [x.abs(), y.abs()],
        Fold::Conjugate => [x, -y],
    };
    let mut raised: Option<[IBig; 2]> = None;
    for bit in (0..power.ilog2()).rev() {
        let [x, y] = raised.as_ref().unwrap_or(&base);
        let [x, y] = [((x + y) * (x - y)) >> bits, (x * y) >> (bits - 1)];
        raised = Some(match power >> bit & 1 {
            0 => [x, y],
            _ => [(&x * &base[0] - &y * &base[1]) >> bits, (x * &base[1] + y * &base[0]) >> bits],
        });
    }
    raised.unwrap_or(base)
}

fn is_small(z: [Extended; 2]) -> bool {
    z.iter().all(|part| part.to_f64().abs() < LARGEST)
}

fn to_extended(fixed: &IBig, bits: usize) -> Extended {
    let dropped = fixed.bit_len().saturating_sub(64);
    let top = i128::try_from(fixed >> dropped).unwrap_or_default();
    Extended::new(top as f64, dropped as i64 - bits as i64)
}

/// The lowest 16 bits of each part, as two's complement has them.
fn lowest_bits(z: &[IBig; 2]) -> [u16; 2] {
    z.each_ref().map(|part| {
        let (sign, words) = part.as_sign_words();
        let lowest = words.first().map_or(0, |word| *word as u16);
        if sign == dashu_int::Sign::Negative { lowest.wrapping_neg() } else { lowest }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(fold: Fold, start: [&str; 2], c: [&str; 2], bits: usize) -> OrbitKey {
        let [start, c] = [start, c].map(|pair| pair.map(|part| part.parse().unwrap()));
        OrbitKey {
            recurrence: AnyPower { fold, power: 2 },
            start,
            c,
            escape_radius: 2.0,
            bits,
            tapers: false,
        }
    }

    /// Compares some steps with those in big integers, and gives how many were taken by FFT.
    fn compare(key: &OrbitKey, start: Position, steps: usize, simd: Simd) -> usize {
        let mut fast = Stepper::new(key, start.clone(), simd);
        let mut plain = Stepper { digits: None, ..Stepper::new(key, start, simd) };
        let by_fft = (0..steps).filter(|step| {
            assert_eq!(fast.advance(), plain.advance(), "step {step} of {key:?}");
            assert!(fast.position() == plain.position(), "step {step} of {key:?}");
            fast.is_in_digits
        });
        by_fft.count()
    }

    #[test]
    fn the_fft_gives_the_bits_of_big_integers_at_every_length() {
        let lengths = (192..900).step_by(37).chain([1344, 2048, 3072, 5376, 6144, 21_483, 28_672]);
        for (bits, (_, simd)) in lengths.zip(Simd::available().into_iter().cycle()) {
            for fold in [Fold::None, Fold::Absolute, Fold::Conjugate] {
                let key = key(fold, ["0", "0"], ["-1.7548", "-0.0003"], bits);
                assert_eq!(compare(&key, Position::start(&key), 24, simd), 24, "{key:?}");
            }
        }
    }

    #[test]
    fn it_does_so_on_axes_in_cycles_near_zero_and_on_the_way_out() {
        for (start, c, steps) in [
            (["0", "0"], ["-1.9", "0"], 40),
            (["0", "0"], ["0", "1"], 20),
            (["0", "0"], ["-2", "1e-90"], 40),
            (["0", "0"], ["-2", "-1e-118"], 40),
            (["0", "0"], ["-0.01", "0.02"], 300),
            (["-0.3", "0.4"], ["0", "0"], 20),
            (["0", "0"], ["1", "-1"], 9),
            (["63.9", "-63.9"], ["-63.9", "63.9"], 3),
        ] {
            for (_, simd) in Simd::available() {
                let key = key(Fold::None, start, c, 400);
                assert!(compare(&key, Position::start(&key), steps, simd) > 0);
            }
        }
    }

    #[test]
    fn a_tapered_orbit_is_as_accurate_and_can_be_resumed_anywhere() {
        // A chaotic orbit loses most of a bit at each step.
        let whole = key(Fold::None, ["0", "0"], ["-1.99", "1e-600"], 2048);
        let [tapered, exact] =
            [OrbitKey { tapers: true, ..whole.clone() }, OrbitKey { bits: 2560, ..whole }];
        let stepper = |key| Stepper::new(key, Position::start(key), Simd::fastest());
        let (mut one, mut other) = (stepper(&tapered), stepper(&exact));
        for step in 0..1900 {
            let resumed = (step % 50 == 0)
                .then(|| Stepper::new(&tapered, one.position(), Simd::SCALAR).advance());
            let (point, _) = (one.advance(), other.advance());
            assert!(resumed.is_none_or(|resumed| resumed == point));
            let (Position { now, error, .. }, right) = (one.position(), other.z());
            for (part, right) in now.z.iter().zip(right) {
                let wrong_by = to_extended(&((part << (2560 - now.bits)) - right), 2560 - 2048);
                assert!(wrong_by.abs() <= error, "step {step}");
            }
        }
        assert!(one.position.now.bits <= 512, "{}", one.position.now.bits);
    }

    #[test]
    fn digits_that_are_all_at_their_largest_are_left_to_big_integers() {
        let key = key(Fold::None, ["0", "0"], ["0.1", "0.1"], 21 * 1023);
        let x = (0..1023).fold(IBig::ZERO, |x, _| (x << 21) + (1 << 20) - 3);
        let mut start = Position::start(&key);
        start.now.z = [x.clone(), x - 77];
        assert_eq!(compare(&key, start, 1, Simd::fastest()), 0);
    }
}
