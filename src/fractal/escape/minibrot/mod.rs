//! Locates the minibrot of lowest period in a view. `docs/finding.md` has the method.
//!
//! A minibrot is a small copy of the whole set. Its nucleus is the c whose orbit comes back to
//! exactly zero, and its period is the number of steps that this takes.

mod cell;
mod complex;
mod newton;
mod orbit;
mod search;
mod shape;

use std::ops::RangeInclusive;

use dashu_int::IBig;

use self::complex::Complex;
use self::newton::{Big, Precision, shifted};
use self::orbit::Plane;
use self::search::{Nucleus, Outcome, Search};
pub use self::shape::{Shape, exp2};
use super::iteration::Fold;
use super::recurrence::AnyPower;
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::viewport::Viewport;
use crate::math::{Decimal, Extended};
use crate::sample::Context;

/// The bits of a nucleus that are right, beyond those that its minibrot's size stands for.
const NUCLEUS_BITS: i64 = 48;

/// A fractal that has minibrots.
#[derive(Clone, Copy, Debug)]
pub struct Family(AnyPower);

#[derive(Clone, Debug)]
pub struct Minibrot {
    pub period: u64,
    pub nucleus: [Decimal; 2],
    pub shape: Shape,
    /// If the search ran out of work, the lowest period that another minibrot in view might have.
    pub unsearched: Option<u64>,
}

impl Family {
    /// The family with this `fractal.type` and `fractal.power`, if that type has minibrots.
    pub fn new(kind: &str, power: u32) -> Option<Self> {
        let fold = match kind {
            "mandelbrot" => Fold::None,
            "burning-ship" => Fold::Absolute,
            "tricorn" => Fold::Conjugate,
            _ => return None,
        };
        Some(Self(AnyPower { fold, power }))
    }

    /// The minibrot whose period is the lowest of these, among those with their nucleus in view.
    pub fn find(
        self,
        viewport: &Viewport,
        periods: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Minibrot> {
        let mut search = Search::new(Plane::new(self.0, viewport, context.shared.simd), context);
        let Outcome { found, unsearched } = search.run(periods.clone())?;
        let Nucleus { position, mut orbit } =
            found.ok_or_else(|| not_found(*periods.start(), unsearched))?;
        let view = search.plane.view;
        if self.0.fold == Fold::Absolute {
            // The ships on the real axis lie on a fold, and take their shape from the side below it.
            let down = Complex(Extended::ZERO, view.stretches()[1] * (-1e-8).into());
            let below =
                position + view.inverse().map_or(Complex::ZERO, |to_view| to_view.apply(down));
            orbit = search.orbit(below, orbit.steps)?.unwrap_or(orbit);
        }
        let shape = Shape::new(&search.plane, &orbit).ok_or_else(|| not_found(1, None))?;
        drop(search);

        let least = shape.map.stretches()[1];
        if least.log2() * std::f64::consts::LOG10_2 < (100 - Decimal::MAX_EXPONENT) as f64 {
            return Err(Diagnostic::new(format!(
                "the minibrot in view has period {}, and lies past the deepest zoom, of 1e{}",
                orbit.steps,
                Decimal::MAX_EXPONENT
            )));
        }
        let view_bits = -view.stretches()[0].exponent().min(0);
        let precision = Precision {
            view: view_bits,
            start: view_bits + 24,
            goal: (NUCLEUS_BITS - least.exponent()).max(view_bits + NUCLEUS_BITS),
            skew: libm::log2(shape.skew()) as i64,
        };
        let (bits, offset) = (precision.start + 64, view.apply(position));
        let parts = [(0, offset.0), (1, offset.1)].map(|(axis, offset)| {
            let mantissa = IBig::from(offset.scaled(52 - offset.exponent()) as i64);
            viewport.center[axis].to_fixed(bits)
                + shifted(&mantissa, (offset.exponent() - 52 + bits).max(-64))
        });
        let start = Big { parts, exponent: -bits };
        let nucleus = newton::refine(self.0, orbit.steps, start, &precision, context)?;
        let places = (precision.goal as f64 * std::f64::consts::LOG10_2) as i64;
        let nucleus = nucleus.parts.map(|part| {
            let scaled = part * IBig::from(10).pow(places as usize + 2);
            Decimal::new(shifted(&scaled, nucleus.exponent), -places - 2).round_to(-places)
        });
        Ok(Minibrot { period: orbit.steps, nucleus, shape, unsearched })
    }
}

/// The error for a search from the `lowest` period, which may have stopped at another.
fn not_found(lowest: u64, stopped_at: Option<u64>) -> Diagnostic {
    let which = match (lowest, stopped_at) {
        (..=1, None) => String::new(),
        (..=1, Some(end)) => format!(" with a period below {end}"),
        (_, None) => format!(" with a period of {lowest} or more"),
        (_, Some(end)) => format!(" with a period of {lowest} or more, and below {end}"),
    };
    let end = stopped_at.map_or("", |_| ", where the search stopped");
    Diagnostic::new(format!("there is no minibrot in view{which}{end}"))
        .with_hint("minibrots lie along the set's filaments; move the view to one, or zoom out")
}
