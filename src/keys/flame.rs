//! The choices in `[coloring]` that only a flame reads.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum PaletteMode {
    /// A point takes one of 256 colours.
    Step,
    /// It blends that colour towards the next.
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum FilterShape {
    Gaussian,
    Box,
    Triangle,
    Hermite,
    Bell,
    Quadratic,
    Bspline,
    Mitchell,
    Catrom,
    Blackman,
    Hanning,
    Hamming,
    Lanczos2,
    Lanczos3,
}
