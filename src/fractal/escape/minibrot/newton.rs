//! Newton's method in big numbers, which takes a rough nucleus to the precision of its minibrot.
//!
//! Each step doubles the number of right bits, counted from the scale of the view. So a step works
//! with only as many bits as it can get right, and its derivative with only as many as it adds.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::escape::iteration::Fold;
use crate::fractal::escape::recurrence::AnyPower;
use crate::sample::Context;

const MOST_STEPS: u64 = 64;

/// A complex number: `parts * 2^exponent`.
#[derive(Clone, Debug, Default)]
pub struct Big {
    pub parts: [IBig; 2],
    pub exponent: i64,
}

/// `value * 2^shift`.
pub fn shifted(value: &IBig, shift: i64) -> IBig {
    if shift >= 0 { value << shift as usize } else { value >> -shift as usize }
}

impl Big {
    /// The power of two that both parts are below.
    fn magnitude(&self) -> i64 {
        self.exponent + self.parts[0].bit_len().max(self.parts[1].bit_len()) as i64
    }

    /// The same number, in multiples of `2^exponent`.
    fn at(&self, exponent: i64) -> Self {
        Self {
            parts: self.parts.each_ref().map(|part| shifted(part, self.exponent - exponent)),
            exponent,
        }
    }

    /// Its first `bits` bits.
    fn rounded(&self, bits: i64) -> Self {
        self.at(self.magnitude() - bits)
    }

    fn times(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (&self.parts, &other.parts);
        Self { parts: [a * c - b * d, a * d + b * c], exponent: self.exponent + other.exponent }
    }

    fn squared(&self) -> Self {
        let [x, y] = &self.parts;
        Self { parts: [(x + y) * (x - y), (x * y) << 1], exponent: 2 * self.exponent }
    }

    /// The number to a power, with each product cut short by `round`.
    fn raised(self, power: u32, round: impl Fn(Self) -> Self) -> Self {
        let mut raised = None;
        for bit in (0..power.ilog2()).rev() {
            let square = round(raised.as_ref().unwrap_or(&self).squared());
            raised = Some(if power >> bit & 1 == 1 { round(square.times(&self)) } else { square });
        }
        raised.unwrap_or(self)
    }

    fn mirror(&mut self, mirrors: [bool; 2]) {
        for (part, _) in self.parts.iter_mut().zip(mirrors).filter(|(_, is_mirrored)| *is_mirrored)
        {
            *part = -std::mem::take(part);
        }
    }
}

/// How precise each number is, as the bits after the point that are right.
pub struct Precision {
    /// Those that the view's size stands for. Newton's method doubles the bits beyond them.
    pub view: i64,
    pub start: i64,
    pub goal: i64,
    /// The bits that are lost to a skewed derivative.
    pub skew: i64,
}

/// The nucleus of this period that `c` is near.
pub fn refine(
    recurrence: AnyPower,
    period: u64,
    mut c: Big,
    precision: &Precision,
    context: &Context,
) -> Result<Big> {
    let Precision { view, start, goal, skew } = *precision;
    let guard = 32 + skew + i64::from(period.ilog2());
    let mut right = start;
    for done in 0..MOST_STEPS {
        let beyond_view = (right - view).max(8);
        let gain = (beyond_view + 8).min(goal + 8 - right).max(8);
        let bits = right + gain + guard;
        c = c.at(-bits);
        // The last step only shows that the one before it arrived.
        let doublings =
            ((goal - view).max(1) as u64).div_ceil(beyond_view as u64).next_power_of_two();
        let total = (done + 1 + u64::from(doublings.ilog2())) * period;
        let report = |steps| context.report("finding the nucleus", done * period + steps, total);
        let Some(step) = newton_step(recurrence, period, &c, gain + guard, context, report)? else {
            break;
        };
        for (part, change) in c.parts.iter_mut().zip(&step.parts) {
            *part -= change;
        }
        let was_right = (-step.magnitude()).min(right + gain);
        if was_right >= goal {
            return Ok(c);
        } else if was_right < view - 4 {
            break;
        }
        right = (2 * was_right - view).min(right + gain).max(start);
    }
    Err(Diagnostic::new(format!(
        "there is a minibrot of period {period} in view, but Newton's method did not settle on it"
    ))
    .with_hint("zoom in a little, and try again"))
}

/// What to take from `c`, unless its orbit escapes. Derivatives have `derivative_bits` bits.
fn newton_step(
    AnyPower { fold, power }: AnyPower,
    period: u64,
    c: &Big,
    derivative_bits: i64,
    context: &Context,
    report: impl Fn(u64),
) -> Result<Option<Big>> {
    let unit =
        |axis: usize| Big { parts: [0, 1].map(|part| u8::from(part == axis).into()), exponent: 0 };
    // The derivatives of z by c's real part and by its imaginary part. With no fold, the second is
    // i times the first.
    let mut columns: Vec<_> = (0..if fold == Fold::None { 1 } else { 2 }).map(unit).collect();
    let mut z = c.clone();
    for steps in 1..period {
        if steps % 256 == 1 {
            report(steps);
        }
        context.check()?;
        if z.magnitude() > 8 {
            return Ok(None);
        }
        let mirrors = fold.mirrors(z.parts.each_ref().map(|part| *part < IBig::ZERO));
        z.mirror(mirrors);
        let mut slope =
            z.rounded(derivative_bits).raised(power - 1, |z| z.rounded(derivative_bits));
        slope.parts.iter_mut().for_each(|part| *part *= power);
        for (axis, column) in columns.iter_mut().enumerate() {
            column.mirror(mirrors);
            let product = column.times(&slope);
            *column = product.at(product.magnitude().max(1) - derivative_bits);
            if column.exponent <= 0 {
                column.parts[axis] += IBig::ONE << -column.exponent as usize;
            }
        }
        z = z.raised(power, |z| z.at(c.exponent));
        z.parts.iter_mut().zip(&c.parts).for_each(|(part, c)| *part += c);
    }
    if fold == Fold::None {
        columns.push(columns[0].times(&unit(1)));
    }
    // Cramer's rule.
    let cross = |[a, b]: &[IBig; 2], [c, d]: &[IBig; 2]| a * d - b * c;
    let (across, up) = (&columns[0], &columns[1]);
    let determinant = cross(&across.parts, &up.parts);
    if determinant.is_zero() {
        return Ok(None);
    }
    let parts = [
        shifted(&cross(&z.parts, &up.parts), -across.exponent) / &determinant,
        shifted(&cross(&across.parts, &z.parts), -up.exponent) / &determinant,
    ];
    Ok(Some(Big { parts, exponent: c.exponent }))
}
