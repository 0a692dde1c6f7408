//! Exact sums of the points in each cell, which many threads add to at once.

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::cell::{CellKind, Hit};
use super::grid::Grid;
use super::sheet::Sheet;
use super::tally::{Recorder, Recording};

/// Some whole tiles of a grid.
pub struct Density {
    pub rows: Range<u32>,
    pub width: u32,
    pub tile_rows: u32,
    pub kinds: Vec<CellKind>,
    /// With this, points go to a tally, and reach the sheets when each tile is finished.
    pub recorder: Option<Arc<Recorder>>,
    tiles: Vec<RwLock<Tile>>,
}

pub struct Tile {
    /// One for each kind of cell.
    pub sheets: Vec<Sheet>,
    pub recording: Recording,
    /// Whether the sheets have all its sums, so that it must take no more points.
    pub is_finished: bool,
}

impl Density {
    /// The rows must start a tile.
    pub fn new(grid: &Grid, rows: Range<u32>, kinds: &[CellKind]) -> Self {
        let tile_rows = grid.tile_rows();
        let tile = |_| {
            let sheets = kinds.iter().map(|_| Sheet::default()).collect();
            RwLock::new(Tile { sheets, recording: Recording::default(), is_finished: false })
        };
        let tiles = rows.clone().step_by(tile_rows as usize).map(tile).collect();
        Self { rows, width: grid.size[0], tile_rows, kinds: kinds.into(), recorder: None, tiles }
    }

    /// Takes over the memory of an earlier density of the same grid. Were it freed, each thread's
    /// allocator might keep its own part for itself, and the total would grow.
    pub fn recycle(&mut self, old: Self) {
        for (number, old) in self.tiles().zip(old.tiles) {
            let old = old.into_inner().unwrap_or_else(PoisonError::into_inner);
            for (sheet, old) in self.tile_mut(number).sheets.iter_mut().zip(old.sheets) {
                *sheet = old;
                sheet.clear();
            }
        }
    }

    /// The tiles that hold any of these rows. Tiles are numbered from the top of the whole grid.
    pub fn tiles_of(&self, rows: &Range<u32>) -> Range<u32> {
        rows.start / self.tile_rows..rows.end.min(self.rows.end).div_ceil(self.tile_rows)
    }

    pub fn tiles(&self) -> Range<u32> {
        self.tiles_of(&self.rows)
    }

    pub fn cells_in(&self, tile: u32) -> usize {
        (self.rows.end - tile * self.tile_rows).min(self.tile_rows) as usize * self.width as usize
    }

    fn lock(&self, tile: u32) -> &RwLock<Tile> {
        &self.tiles[(tile - self.rows.start / self.tile_rows) as usize]
    }

    pub fn tile(&self, tile: u32) -> RwLockReadGuard<'_, Tile> {
        self.lock(tile).read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tile_mut(&self, tile: u32) -> RwLockWriteGuard<'_, Tile> {
        self.lock(tile).write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether another thread is writing to a tile.
    pub fn is_busy(&self, tile: u32) -> bool {
        self.lock(tile).try_read().is_err()
    }

    pub fn deposit(&self, tile: u32, hits: &[impl Hit]) {
        let cells = self.cells_in(tile);
        let Tile { sheets, recording, is_finished } = &mut *self.tile_mut(tile);
        let mut record =
            |to: &Recorder| to.add(hits, (tile, cells), recording, (&self.kinds, sheets));
        if *is_finished || self.recorder.as_deref().is_some_and(&mut record) {
            return;
        }
        for (kind, sheet) in self.kinds.iter().zip(sheets) {
            match sheet.is_blank() {
                true => sheet.open(cells * kind.sums()),
                false => sheet.fetch(hits.iter().map(|hit| hit.parts().0 * kind.sums())),
            }
            kind.deposit(hits, sheet);
        }
    }

    /// Fills `to` with the sums of the cells along a row from this column on, for the kind of cell
    /// with this number.
    pub fn read(&self, kind: usize, [column, row]: [u32; 2], to: &mut [f64]) {
        let cell = (row % self.tile_rows) as usize * self.width as usize + column as usize;
        self.tile(row / self.tile_rows).sheets[kind].read(cell * self.kinds[kind].sums(), to);
    }
}
