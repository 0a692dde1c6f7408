//! What is iterated, and when an orbit ends.

use crate::math::Decimal;

/// What a step does to z before raising it to the power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    None,
    /// The Burning Ship's.
    Absolute,
    /// The Tricorn's.
    Conjugate,
}

impl Fold {
    /// Which parts of z it negates, given which of them are negative.
    pub fn mirrors(self, is_negative: [bool; 2]) -> [bool; 2] {
        match self {
            Self::None => [false; 2],
            Self::Absolute => is_negative,
            Self::Conjugate => [false, true],
        }
    }
}

/// The iteration `z' = fold(z)^power + c`, and when it ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Iteration {
    pub fold: Fold,
    pub power: u32,
    /// A Julia set's constant. Without it, c is the pixel and z starts at 0.
    pub julia: Option<[Decimal; 2]>,
    pub limit: u64,
    pub escape_radius: f64,
}
