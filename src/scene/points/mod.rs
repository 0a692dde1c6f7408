//! The types that are clouds of points: iterated function systems, and the bifurcation diagram.

mod bifurcation;
mod ifs;

pub use self::bifurcation::{Bifurcation, BifurcationKeys};
pub use self::ifs::{FernKeys, Ifs, IfsKeys, Picker};
use super::Tables;
use super::coloring::Mode;
use super::figure::Ink;
use super::viewport::Framing;
use crate::diagnostic::Result;

/// The most cells in one row of pixels, which is the least that a pass can hold.
const MAX_ROW_CELLS: u64 = 1 << 24;

#[derive(Clone, Debug)]
pub struct Points {
    pub cloud: Cloud,
    pub framing: Framing,
    /// Cells along each side of a pixel. Each is counted and coloured on its own.
    pub supersample: u32,
    pub tone: Tone,
}

#[derive(Clone, Debug)]
pub enum Cloud {
    Ifs(Ifs),
    Bifurcation(Bifurcation),
}

/// How the points in a cell become its colour.
#[derive(Clone, Debug)]
pub struct Tone {
    pub mode: Mode,
    pub gamma: f64,
    pub brightness: f64,
    pub ink: Ink,
}

impl Points {
    fn resolve(
        cloud: Cloud,
        framing: Framing,
        mode: Mode,
        colors: &[&str],
        tables: &mut Tables,
    ) -> Result<Self> {
        let supersample = tables.output.supersample(1)?;
        if u64::from(tables.size[0]) * u64::from(supersample * supersample) > MAX_ROW_CELLS {
            let complaint =
                format!("squared, times the width, is over the limit of {MAX_ROW_CELLS}");
            return Err(tables.output.supersample.fault(complaint).with_hint("use a smaller one"));
        }
        let keys = &mut *tables.coloring;
        let (gamma, brightness) = match mode {
            Mode::Solid => (1.0, 1.0),
            _ => (keys.gamma.within(0.1..=10.0, 1.0)?, keys.brightness.within(0.0..=1e6, 1.0)?),
        };
        let tone = Tone { mode, gamma, brightness, ink: Ink::resolve(tables, mode, 1.0, colors)? };
        Ok(Self { cloud, framing, supersample, tone })
    }
}
