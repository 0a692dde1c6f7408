//! Proves that whole patches of neighbouring samples are inside, before any of them is iterated.
//!
//! Under `z^2 + c`, one [`Model`] bounds all the orbits of a patch. If it comes to lie within an
//! earlier model of its own, or reaches the limit, none of them escapes. That costs a small share of
//! what a proof for each sample does. Near a bulb's edge it fails, and the kernel takes over.

use super::Direct;
use super::interior::{apart, furthest, rounding};
use crate::diagnostic::Result;
use crate::fractal::escape::wave::sample::{C, COUNT, STATE};
use crate::fractal::escape::wave::{Columns, INSIDE};
use crate::sample::Context;
use crate::sample::complex::{Complex, add, multiply, norm, square};
use crate::simd::{Lanes, Task};

/// The samples in a patch. They follow each other in the wave.
const PATCH: usize = 32;
/// How much a model is widened when it is remembered, so that a later one can fit inside it.
const WIDENING: f64 = 1.5;
/// The steps between looks at whether any patch is still undecided.
const STRETCH: u64 = 8;

// The columns of the table of patches: a disc round the first z, one round c, and the first row.
const Z_DISC: usize = 0;
const C_DISC: usize = 3;
const FIRST: usize = 6;

pub fn table() -> Columns {
    Columns::new(FIRST + 1)
}

/// A Taylor model of the first order. Each sample has a complex `t`, of size at most 1, that says
/// where it is in its patch. Its z is then within `error` of `center + slope * t`.
#[derive(Clone, Copy)]
struct Model<L> {
    center: Complex<L>,
    slope: Complex<L>,
    error: L,
}

impl<L: Lanes> Model<L> {
    /// Takes a step in which a sample's constant is `c + c_slope * t`. Gives a bound on the size
    /// of every z before the step.
    #[inline(always)]
    fn step(&mut self, c: Complex<L>, c_slope: L) -> L {
        let Self { center, slope, error } = *self;
        let (size, radius) = (norm(center).sqrt(), apart(slope, [L::splat(0.0); 2]) + error);
        let [x, y] = multiply(add(center, center), slope);
        *self = Self {
            center: add(square(center), c),
            slope: [x + c_slope, y],
            error: ((size + size) * error + L::splat(rounding(2))) + radius * radius,
        };
        size + radius
    }

    #[inline(always)]
    fn is_within(&self, other: &Self) -> L::Mask {
        let moved = apart(self.center, other.center) + apart(self.slope, other.slope);
        (moved + self.error).lt(other.error)
    }
}

/// Marks samples as inside, in a wave that has each one's c and first z. Gives how many.
pub struct Prove<'a> {
    pub direct: &'a Direct,
    pub samples: &'a mut Columns,
    pub table: &'a mut Columns,
    pub context: &'a Context<'a>,
}

impl Task for Prove<'_> {
    type Output = Result<usize>;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(mut self) -> Result<usize> {
        if const { L::WIDTH == 1 } {
            unreachable!("the scalar back end takes no shortcut")
        } else {
            self.prove::<L>()
        }
    }
}

impl Prove<'_> {
    #[inline(always)]
    fn prove<L: Lanes>(&mut self) -> Result<usize> {
        self.list();
        let mut marked = 0;
        for first in (0..self.table.len).step_by(L::WIDTH) {
            let proved = L::bits(self.follow::<L>(first)?);
            for patch in (0..L::WIDTH).filter(|patch| proved >> patch & 1 == 1) {
                let row = self.table.get::<f64>(FIRST, first + patch) as usize;
                (row..row + PATCH).for_each(|row| self.samples.set(COUNT, row, INSIDE));
                marked += PATCH;
            }
        }
        Ok(marked)
    }

    /// Lists the patches that are not known to be inside already.
    fn list(&mut self) {
        let Self { samples, table, .. } = self;
        table.len = 0;
        for (patch, counts) in samples.column(COUNT).chunks_exact(PATCH).enumerate() {
            if counts.iter().any(|count| *count != INSIDE) {
                let [z, c] = [STATE, C].map(|column| enclose(samples, column, patch * PATCH));
                table.set_many(Z_DISC, table.len, z);
                table.set_many(C_DISC, table.len, c);
                table.set(FIRST, table.len, (patch * PATCH) as f64);
                table.len += 1;
            }
        }
    }

    /// Finds which of a vector of patches, from `first` on, are inside.
    #[inline(always)]
    fn follow<L: Lanes>(&self, first: usize) -> Result<L::Mask> {
        let Self { direct, table, context, .. } = self;
        // Either z or c is the same for every sample, so one t serves both.
        let [x, y, z_radius, a, b, c_radius] = table.get_many(Z_DISC, first);
        let (zero, furthest) = (L::splat(0.0), L::splat(furthest(direct, 2)));
        let mut model = Model { center: [x, y], slope: [z_radius, zero], error: zero };
        let (mut hopeful, mut proved) = (table.within::<L>(first), !L::always());
        let (mut done, mut earlier, mut remember_at) = (0, model, STRETCH);
        while done <= direct.limit && L::bits(hopeful & !proved) != 0 {
            if done >= remember_at {
                // As in Brent's method, the waits grow until they are longer than the period.
                model.error = model.error * L::splat(WIDENING);
                (earlier, remember_at) = (model, done + done / 3);
            }
            for _ in 0..STRETCH {
                hopeful = hopeful & model.step([a, b], c_radius).le(furthest);
                proved = proved | hopeful & model.is_within(&earlier);
            }
            done += STRETCH;
            context.check()?;
        }
        // A patch that is still hopeful has reached the limit.
        Ok(proved | hopeful)
    }
}

/// The centre and radius of a disc round a patch's points, which are in two neighbouring columns.
fn enclose(samples: &Columns, column: usize, first: usize) -> [f64; 3] {
    let point = |index: usize| samples.get_many::<f64, 2>(column, first + index);
    let center = [0, 1].map(|axis| f64::midpoint(point(0)[axis], point(PATCH - 1)[axis]));
    let radius = (0..PATCH).map(|index| apart(point(index), center)).fold(0.0, f64::max);
    [center[0], center[1], radius * 1.000001]
}
