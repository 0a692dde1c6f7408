//! One machine's share of a picture's points.
//!
//! Each machine plots every nth chunk. The sums of all the shares are exactly those of one machine,
//! so whoever adds them up can draw the same picture.

use super::cloud::Points;
use super::counter::{CELL_BYTES, Counter, Share};
use super::source::cell_kinds;
use crate::diagnostic::Result;
use crate::sample::Context;

/// Counts a share of each cloud in a picture.
pub struct ShareCounter(Vec<Counter>);

impl ShareCounter {
    /// `layers` are all those that show, from the bottom up. The share is number `index` of `count`,
    /// from 0.
    pub fn new(layers: &[&Points], [index, count]: [u32; 2], context: &Context) -> Self {
        let mut clouds: Vec<Vec<&Points>> = Vec::new();
        for layer in layers {
            match clouds.iter_mut().find(|cloud| cloud[0].identity() == layer.identity()) {
                Some(cloud) => cloud.push(layer),
                None => clouds.push(vec![layer]),
            }
        }
        let share = Some(Share { index: index.into(), count: count.into() });
        let counter = |layers: Vec<&Points>| {
            let bytes = CELL_BYTES / layers[0].clouds;
            Counter::new(layers[0], cell_kinds(&layers).0, bytes, share, context)
        };
        Self(clouds.into_iter().map(counter).collect())
    }

    /// Each cloud's name, and how many tiles it has.
    pub fn clouds(&self) -> Vec<(String, u32)> {
        self.0.iter().map(|counter| (counter.name.clone(), counter.grid.tiles())).collect()
    }

    /// A tile's sums as bytes. The tiles are numbered through all the clouds, and should be asked
    /// for in about that order.
    pub fn tile(&self, mut number: u32, context: &Context) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for counter in &self.0 {
            if let Some(later) = number.checked_sub(counter.grid.tiles()) {
                number = later;
                continue;
            }
            let step = counter.grid.tile_rows();
            let rows = number * step..counter.grid.size[1].min((number + 1) * step);
            counter.read(rows, context, |density, _| {
                for sheet in density.tile(number).sheets.iter().map(|sheet| sheet.encode()) {
                    bytes.extend((sheet.len() as u32).to_le_bytes());
                    bytes.extend(sheet);
                }
                Ok(())
            })?;
            break;
        }
        Ok(bytes)
    }
}
