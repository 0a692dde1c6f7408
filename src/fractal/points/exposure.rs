//! Measures how dense a cloud is, from a coarse picture of the same view. That picture is the same
//! for any image size, so the exposure is too.

use super::accumulator::Accumulator;
use super::cell::CellKind;
use super::counter::Counter;
use super::density::Density;
use super::grid::Grid;
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::sort;

/// The count in a typical cell that has any points: their geometric mean, which a few dense cells
/// hardly move.
pub fn typical(counter: &Counter, context: &Context) -> Result<f64> {
    let mean = |counts: &[f64]| {
        let filled = counts.iter().filter(|count| **count > 0.0);
        let (sum, number) =
            filled.fold((0.0, 0.0), |(sum, number), count| (sum + libm::log(*count), number + 1.0));
        [libm::exp(sum / f64::max(number, 1.0))]
    };
    Ok(measure(counter, ("typical", CellKind::Plain, 65_536.0), mean, context)?[0])
}

/// The weight in a bright cell, of the first of its three sums, of the first two, and of all.
pub fn bright(counter: &Counter, context: &Context) -> Result<[f64; 3]> {
    /// The share of the cells that are brighter.
    const BRIGHTER: f64 = 0.015;
    let quantiles = |sums: &[f64]| {
        [1, 2, 3].map(|classes| {
            let totals = sums.chunks(3).map(|cell| cell[..classes].iter().sum::<f64>());
            let mut filled: Vec<_> = totals.filter(|total| *total > 0.0).collect();
            sort::floats(&mut filled);
            filled.reverse();
            filled.get((filled.len() as f64 * BRIGHTER) as usize).copied().unwrap_or(1.0)
        })
    };
    measure(counter, ("bright", CellKind::Sorted, 4096.0), quantiles, context)
}

/// Some levels of a coarse picture with about this many cells, scaled to the counter's own cells.
/// The cache knows them by `name`.
fn measure<const N: usize>(
    counter: &Counter,
    (name, kind, cells): (&str, CellKind, f64),
    levels: impl Fn(&[f64]) -> [f64; N],
    context: &Context,
) -> Result<[f64; N]> {
    let Counter { points, viewport, grid, cached, .. } = counter;
    let recalled = cached.read(name).and_then(|bytes| bytes.as_chunks().0.try_into().ok());
    if let Some(levels) = recalled as Option<[[u8; 8]; N]> {
        return Ok(levels.map(f64::from_le_bytes));
    }
    let [width, height] = viewport.size.map(f64::from);
    let across = (cells * width / height).sqrt().clamp(16.0, cells / 16.0);
    let coarse = Grid::new(viewport, [across as u32, (cells / across) as u32]);
    let probe = points.cloud.probe(&coarse, viewport.size[1], context)?;

    let length = coarse.size[0] as usize * kind.sums();
    let density = Density::new(&coarse, 0..coarse.size[1], &[kind]);
    let mut accumulator = Accumulator::new(&density, context.shared);
    for chunk in 0..probe.chunks() {
        context.check()?;
        probe.plot(chunk, &mut accumulator, context.shared.simd);
        accumulator.end_chunk();
    }
    accumulator.finish();
    let mut sums = vec![0.0; length * coarse.size[1] as usize];
    for (row, sums) in (0..).zip(sums.chunks_mut(length)) {
        density.read(0, [0, row], sums);
    }

    let all = counter.plotter(context)?.points();
    let scale = |level: f64| level / probe.points().max(1.0) * all * coarse.cells() / grid.cells();
    let levels = levels(&sums).map(scale);
    cached.write_with_next(name, levels.map(f64::to_le_bytes).concat());
    Ok(levels)
}
