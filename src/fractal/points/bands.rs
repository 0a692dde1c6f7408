//! Holds a large grid one band of rows at a time, in bounded memory.
//!
//! A band is freed once all its rows are read, or when its place is wanted and nobody is using it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError, RwLock};
use std::time::Duration;

use super::cell::CellKind;
use super::density::Density;
use super::grid::Grid;
use super::tally::Recorder;
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::sync::lock;

/// How long a thread waits before it looks again for a band to free.
const PAUSE: Duration = Duration::from_millis(20);
/// The only band is freed with rows unread after this many pauses. A slow thread may yet want it,
/// and would have to plot it again. But a render that was resumed never reads its first rows.
const PATIENCE: u32 = 50;

/// How a grid is cut into bands.
#[derive(Clone, Copy)]
pub struct Banding {
    /// The rows that reading may start in.
    pub rows: u32,
    /// How many rows past those a reader may look.
    pub overlap: u32,
    /// The size of one band, and how many may be held at once. With two, some threads can start on
    /// a band while others finish reading the one before.
    pub bytes: usize,
    pub most_held: usize,
}

pub struct Bands {
    grid: Grid,
    kinds: Vec<CellKind>,
    recorder: Option<Arc<Recorder>>,
    banding: Banding,
    band_rows: u32,
    /// Each band by its number, with how many of its rows were read.
    held: Mutex<BTreeMap<u32, (Arc<Band>, u32)>>,
    released: Condvar,
    /// What is left of the bands that were freed.
    spare: Mutex<Vec<Density>>,
}

pub struct Band {
    pub number: u32,
    pub density: Density,
    /// How many chunks were handed out to be plotted.
    pub chunks_taken: AtomicU64,
    /// Read by each thread that is plotting, so that to write is to wait for them all.
    pub plotting: RwLock<()>,
    /// It is set once every chunk is in the band, to whether the cache should keep it.
    pub plotted: OnceLock<bool>,
}

impl Bands {
    /// Only a grid that fits in one band may have a recorder.
    pub fn new(
        grid: Grid,
        kinds: Vec<CellKind>,
        recorder: Option<Recorder>,
        banding: Banding,
    ) -> Self {
        let row_bytes = grid.size[0] as usize * kinds.iter().map(CellKind::bytes).sum::<usize>();
        let (fitting, tile_rows) = (banding.bytes / row_bytes, grid.tile_rows());
        let band_rows = match u32::try_from(fitting) {
            Ok(rows) if rows < grid.size[1] => {
                let own = rows.saturating_sub(banding.overlap.next_multiple_of(tile_rows));
                (own / tile_rows).max(1) * tile_rows
            }
            _ => grid.size[1],
        };
        let (held, spare, recorder) = (Mutex::default(), Mutex::default(), recorder.map(Arc::new));
        Self { grid, kinds, recorder, banding, band_rows, held, released: Condvar::new(), spare }
    }

    pub fn count(&self) -> u32 {
        self.banding.rows.div_ceil(self.band_rows)
    }

    /// Gives each band that has any of these rows in turn, with those that it has.
    pub fn visit(
        &self,
        rows: Range<u32>,
        context: &Context,
        mut each: impl FnMut(&Band, Range<u32>) -> Result<()>,
    ) -> Result<()> {
        for number in rows.start / self.band_rows..rows.end.div_ceil(self.band_rows) {
            let all = number * self.band_rows..self.banding.rows.min((number + 1) * self.band_rows);
            let wanted = rows.start.max(all.start)..rows.end.min(all.end);
            let band = self.acquire(number, &all, context)?;
            each(&band, wanted.clone())?;
            drop(band);
            self.release(number, wanted.len() as u32, all.len() as u32);
        }
        Ok(())
    }

    fn acquire(&self, number: u32, rows: &Range<u32>, context: &Context) -> Result<Arc<Band>> {
        let is_hasty = self.banding.most_held > 1 || context.shared.threads == 1;
        let (mut held, mut idle_pauses) = (lock(&self.held), 0);
        while !held.contains_key(&number) && held.len() >= self.banding.most_held {
            context.check()?;
            let idle = held.iter().find(|(_, (band, _))| Arc::strong_count(band) == 1);
            let idle = idle.map(|(number, _)| *number);
            if let Some(idle) = idle.filter(|_| is_hasty || idle_pauses >= PATIENCE) {
                self.free(held.remove(&idle));
            } else {
                idle_pauses = if idle.is_some() { idle_pauses + 1 } else { 0 };
                // A thread that is cancelled lets go of its band without a word.
                let woken = self.released.wait_timeout(held, PAUSE);
                held = woken.unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        Ok(held.entry(number).or_insert_with(|| (self.band(number, rows).into(), 0)).0.clone())
    }

    fn band(&self, number: u32, rows: &Range<u32>) -> Band {
        let end = (rows.end + self.banding.overlap).next_multiple_of(self.grid.tile_rows());
        let mut density =
            Density::new(&self.grid, rows.start..end.min(self.grid.size[1]), &self.kinds);
        density.recorder = self.recorder.clone();
        lock(&self.spare).pop().into_iter().for_each(|old| density.recycle(old));
        Band {
            number,
            density,
            chunks_taken: AtomicU64::new(0),
            plotting: RwLock::default(),
            plotted: OnceLock::new(),
        }
    }

    fn free(&self, held: Option<(Arc<Band>, u32)>) {
        let band = held.and_then(|(band, _)| Arc::into_inner(band));
        let is_last = |band: &Band| band.number + 1 == self.count();
        lock(&self.spare).extend(band.filter(|band| !is_last(band)).map(|band| band.density));
    }

    fn release(&self, number: u32, rows_read: u32, all_rows: u32) {
        let mut held = lock(&self.held);
        if let Some((_, read)) = held.get_mut(&number) {
            *read += rows_read;
            if *read >= all_rows {
                self.free(held.remove(&number));
            }
        }
        self.released.notify_all();
    }
}
