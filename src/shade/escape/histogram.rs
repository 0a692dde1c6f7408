//! Histogram colouring: each colour of the palette covers a like area.
//!
//! The histogram is measured on a fixed grid, so its memory is fixed too, and a larger print gets
//! the same colours.

use crate::diagnostic::Result;
use crate::sample::{Channel, Context, PixelSampler};
use crate::sort;

/// Samples along each side of the view.
const GRID: u32 = 128;
const QUANTILES: usize = 129;

/// The smooth counts of the grid's points that escape.
pub fn counts(sampler: &PixelSampler, context: &Context) -> Result<Vec<f64>> {
    Ok(sampler.probe(GRID, context)?.escaped(Channel::Smooth))
}

/// The counts that split these into equal shares, from the least to the greatest.
pub fn quantiles(mut counts: Vec<f64>) -> Vec<f64> {
    sort::floats(&mut counts);
    let last = counts.len().saturating_sub(1);
    (0..QUANTILES)
        .map(|index| counts.get(index * last / (QUANTILES - 1)).copied().unwrap_or(0.0))
        .collect()
}

/// The share of the picture whose smooth count is lower than this one.
#[inline(always)]
pub(super) fn share_below(count: f64, quantiles: &[f64]) -> f64 {
    let above = quantiles.partition_point(|quantile| *quantile <= count);
    match (above, quantiles.get(above)) {
        (0, _) => 0.0,
        (_, None) => 1.0,
        (_, Some(high)) => {
            let share = (high - count) / (high - quantiles[above - 1]);
            (above as f64 - share) / (quantiles.len() - 1) as f64
        }
    }
}
