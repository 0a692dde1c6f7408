//! Gives the finished sums of a cloud's cells. They come from the shards' parts or the cache if
//! those have them, and otherwise each thread that wants a band plots its chunks until none is left.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};
use std::time::Instant;

use super::accumulator::Accumulator;
use super::bands::{Band, Banding, Bands};
use super::cell::CellKind;
use super::cloud::{Plotter, Points};
use super::density::{Density, Tile};
use super::grid::Grid;
use super::sheet::Sheet;
use super::tally::{self, Recorder};
use crate::diagnostic::Result;
use crate::hash::sha256;
use crate::keys::viewport::Viewport;
use crate::math::Bounds;
use crate::sample::cache::{Cache, Entry};
use crate::sample::{Context, Shares};
use crate::sync::Once;

/// The memory for the cells of all the clouds in a picture.
pub const CELL_BYTES: usize = 660 << 20;
/// A band needs no more than this if it plots only its own points.
const LOCAL_BAND_BYTES: usize = 160 << 20;
/// A flame's sums of colours are kept beside its tally where that is this many times as large. Then
/// a change of tone alone need not read the tally.
const LARGE_TALLY: usize = 8;

/// Every `count`th chunk, from number `index` on.
#[derive(Clone, Copy)]
pub struct Share {
    pub index: u64,
    pub count: u64,
}

pub struct Counter {
    /// A hash of all that decides its sums.
    pub name: String,
    pub points: Points,
    pub viewport: Viewport,
    pub grid: Grid,
    pub cached: Arc<Entry>,
    bands: Bands,
    overlap: u32,
    share: Share,
    /// Made when the cache first lacks something.
    plotter: Once<Box<dyn Plotter>>,
}

impl Counter {
    /// Counts these kinds of cell in at most about `bytes`. With a `share` it counts only that, and
    /// is read tile by tile.
    pub fn new(
        points: &Points,
        kinds: Vec<CellKind>,
        bytes: usize,
        share: Option<Share>,
        context: &Context,
    ) -> Self {
        let bounds =
            if points.framing.is_automatic() { points.cloud.bounds() } else { Bounds::EMPTY };
        let (viewport, margin) = (points.framing.fit(bounds), points.margin());
        let size = viewport.size.map(|side| side * points.supersample);
        let grid = Grid::new(&viewport, size).widened(margin);
        let cache = if share.is_some() { &Cache::default() } else { &context.shared.cache };
        let cached = Arc::new(cache.entry(&points.identity()));
        let names: Vec<_> = kinds.iter().map(CellKind::name).collect();
        let name = sha256(&format!("{} {names:?}", points.identity()));

        // A tally gets most of the memory that the cells leave, if they leave a sixth or more.
        let cell_bytes: usize = kinds.iter().map(CellKind::bytes).sum();
        let spare = bytes.saturating_sub((grid.cells() * cell_bytes as f64) as usize);

        let recorder = (kinds[0].palette().is_some() && spare >= bytes / 6 && spare > 0)
            .then(|| Recorder::new(&cached, grid.tiles(), spare / 4 * 3))
            .flatten();

        let (rows, overlap) = match share {
            None if margin > 0 => (size[1], 2 * margin + points.supersample),
            _ => (grid.size[1], 0),
        };
        let (bytes, most_held) = match points.cloud.is_local() {
            true => (LOCAL_BAND_BYTES.min(bytes / 2), 2),
            false => (bytes, 1),
        };
        let bands = Bands::new(grid, kinds, recorder, Banding { rows, overlap, bytes, most_held });
        let (points, plotter) = (points.clone(), Once::default());
        let share = share.unwrap_or(Share { index: 0, count: 1 });
        Self { name, points, viewport, grid, cached, bands, overlap, share, plotter }
    }

    pub fn plotter(&self, context: &Context) -> Result<&dyn Plotter> {
        let Points { cloud, supersample, .. } = &self.points;
        Ok(&**self.plotter.get_or_try(|| cloud.plotter(&self.grid, *supersample, context))?)
    }

    /// Gives these rows in one or more runs, each with a density in which they are finished. If the
    /// grid has a margin, so are the rows of two margins and a pixel after them.
    pub fn read(
        &self,
        rows: Range<u32>,
        context: &Context,
        mut each: impl FnMut(&Density, Range<u32>) -> Result<()>,
    ) -> Result<()> {
        self.bands.visit(rows, context, |band, rows| {
            let tiles = band.density.tiles_of(&(rows.start..rows.end + self.overlap));
            // Threads on neighbouring rows want many of the same tiles, so each first takes those
            // that no other is working on.
            let free = tiles.clone().filter(|tile| !band.density.is_busy(*tile));
            free.chain(tiles.clone()).try_for_each(|tile| self.fill(band, tile, context))?;
            each(&band.density, rows)
        })
    }

    /// Finishes a tile.
    fn fill(&self, band: &Band, number: u32, context: &Context) -> Result<()> {
        let density = &band.density;
        if density.tile(number).is_finished {
            return Ok(());
        } else if let Some(shares) = &context.shared.shares {
            return self.add_up(&**shares, density, number);
        } else if band.plotted.get().is_none() && self.recall(density, number) {
            return Ok(());
        }
        let is_kept = match band.plotted.get() {
            Some(is_kept) => *is_kept,
            None => self.plot(band, context)?,
        };
        self.finish(density, number, is_kept);
        Ok(())
    }

    /// Fills a tile with the sums of all the shares.
    fn add_up(&self, shares: &dyn Shares, density: &Density, number: u32) -> Result<()> {
        let (mut tile, cells) = (density.tile_mut(number), density.cells_in(number));
        if !tile.is_finished {
            let mut sheets: Vec<_> = tile.sheets.iter_mut().map(Sheet::spare).collect();
            shares.read(&self.name, number, &mut |mut bytes| {
                for (kind, sheet) in density.kinds.iter().zip(&mut sheets) {
                    let length = u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?);
                    kind.add(bytes.split_off(..length as usize)?, false, cells, sheet)?;
                }
                bytes.is_empty().then_some(())
            })?;
            (tile.sheets, tile.is_finished) = (sheets, true);
        }
        Ok(())
    }

    /// Fills a tile from the cache, if that has all that the picture needs of it.
    fn recall(&self, density: &Density, number: u32) -> bool {
        let (mut tile, cells) = (density.tile_mut(number), density.cells_in(number));
        if tile.is_finished {
            return true;
        }
        let sheet = |(kind, old): (&CellKind, &mut Sheet)| {
            let read = |kind: &CellKind| self.cached.read(&record_name(kind, number));
            let own = read(kind).map(|bytes| (bytes, false));
            let mut sheet = old.spare();
            match own.or_else(|| Some((read(&kind.richer()?)?, true))) {
                Some((bytes, is_richer)) => kind.add(&bytes, is_richer, cells, &mut sheet)?,
                None => tally::recall(&self.cached, (number, cells), kind.palette()?, &mut sheet)?,
            }
            Some(sheet)
        };
        if let Some(sheets) = density.kinds.iter().zip(&mut tile.sheets).map(sheet).collect() {
            (tile.sheets, tile.is_finished) = (sheets, true);
        }
        tile.is_finished
    }

    /// Helps to plot the band, and returns when every chunk is in it. The result is whether the
    /// cache should keep it.
    fn plot(&self, band: &Band, context: &Context) -> Result<bool> {
        let (started, plotter) = (Instant::now(), self.plotter(context)?);
        let (chunks, bands) = (plotter.chunks(), u64::from(self.bands.count()));
        // Bands that plot only their own points are quick, and then the strips show the progress.
        let is_reported = bands == 1 || !self.points.cloud.is_local();
        let plotting = band.plotting.read().unwrap_or_else(PoisonError::into_inner);
        let mut accumulator = None;
        // A chunk that is taken is always finished, so cancelling leaves no hole in the band.
        let outcome = loop {
            if let Err(cancelled) = context.check() {
                break Err(cancelled);
            }
            let turn = band.chunks_taken.fetch_add(1, Relaxed);
            let chunk = turn * self.share.count + self.share.index;
            if chunk >= chunks {
                break Ok(());
            } else if is_reported
                && turn.is_multiple_of((chunks / self.share.count / 256).clamp(1, 64))
            {
                let done = u64::from(band.number) * chunks + chunk;
                context.report("plotting points", done, bands * chunks);
            }
            let accumulator =
                accumulator.get_or_insert_with(|| Accumulator::new(&band.density, context.shared));
            plotter.plot(chunk, accumulator, context.shared.simd);
            accumulator.end_chunk();
        };
        accumulator.into_iter().for_each(Accumulator::finish);
        self.cached.spend(started.elapsed());
        drop(plotting);
        outcome?;
        drop(band.plotting.write());
        Ok(*band.plotted.get_or_init(|| self.worth_keeping(&band.density)))
    }

    /// The cache keeps all of a band or none, since one missing tile costs as much as all of them.
    fn worth_keeping(&self, density: &Density) -> bool {
        if let Some(recorder) = &density.recorder {
            // A tally is the one record that is kept whatever its writing costs.
            return recorder.has_instalments() || self.cached.wants(0);
        }
        let is_used = |tile: &u32| !density.tile(*tile).sheets[0].is_blank();
        let cells = density.tiles().filter(is_used).map(|tile| density.cells_in(tile)).sum();
        self.cached.wants(stored_bytes(&density.kinds, cells))
    }

    /// Finishes a tile that was plotted, and writes to the cache what that should keep of it.
    fn finish(&self, density: &Density, number: u32, is_kept: bool) {
        let (kinds, cells) = (&density.kinds[..], density.cells_in(number));
        let mut tile = density.tile_mut(number);
        let Tile { sheets, recording, is_finished } = &mut *tile;
        if std::mem::replace(is_finished, true) {
            return;
        }
        let recording = std::mem::take(recording);
        let (earlier, recorder) = (recording.instalment_bytes, density.recorder.as_ref());
        let tally = recorder.and_then(|to| to.finish((number, cells), recording, (kinds, sheets)));
        drop(tile);
        if !is_kept {
            return;
        } else if let Some((name, bytes)) = tally {
            let is_large = earlier + bytes.len() > LARGE_TALLY * stored_bytes(kinds, cells);
            self.cached.write(&name, bytes);
            if !is_large {
                return;
            }
        }
        for (kind, sheet) in kinds.iter().zip(&density.tile(number).sheets) {
            self.cached.write(&record_name(kind, number), sheet.encode());
        }
    }
}

fn record_name(kind: &CellKind, tile: u32) -> String {
    format!("{}-{tile}", kind.name())
}

/// About how many bytes these cells take in the cache.
fn stored_bytes(kinds: &[CellKind], cells: usize) -> usize {
    cells * 2 * kinds.iter().map(CellKind::sums).sum::<usize>()
}
