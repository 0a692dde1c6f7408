//! A small rectangle of cells that holds a whole sub-attractor, and stays in the CPU's fastest cache.

use std::ops::Range;

use crate::fractal::points::accumulator::Accumulator;
use crate::math::affine::{Affine, Point};
use crate::math::{Bounds, ROUNDER};

/// The most cells in a window.
pub const CELLS: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Window {
    /// Its first column and row, which may lie outside the grid.
    corner: [i64; 2],
    /// Its width and height are 2 to these powers.
    side_bits: [u32; 2],
}

impl Window {
    /// A window round a box on the grid, unless the box is too large.
    pub fn round(bounds: &Bounds) -> Option<Self> {
        let sides = [0, 1].map(|axis| bounds.max[axis] - bounds.min[axis] + 3.0);
        let is_small = sides[0] * sides[1] <= CELLS as f64;
        if !(is_small && bounds.min.iter().all(|start| start.abs() < 1e9)) {
            return None;
        }
        let window = Self {
            corner: bounds.min.map(|start| start.floor() as i64),
            side_bits: sides.map(|side| (side as u32).next_power_of_two().ilog2()),
        };
        (window.cells() <= CELLS).then_some(window)
    }

    pub fn cells(self) -> usize {
        1 << (self.side_bits[0] + self.side_bits[1])
    }

    /// Gives the accumulator those of the window's cells that lie in these rows of the grid.
    pub fn hand_over(self, cells: &[u64], rows: &Range<u32>, to: &mut Accumulator) {
        let lines = cells[..self.cells()].chunks(1 << self.side_bits[0]);
        for (row, line) in (self.corner[1]..).zip(lines) {
            let Some(row) = u32::try_from(row).ok().filter(|row| rows.contains(row)) else {
                continue;
            };
            for (column, sums) in (self.corner[0]..).zip(line).filter(|(_, sums)| **sums > 0) {
                if let Ok(column) = u32::try_from(column) {
                    to.add([column, row], *sums as u32, (sums >> 32) as u32);
                }
            }
        }
    }
}

/// Finds the cells of `N` orbits' points, each in its own window. Every field has a value for each
/// orbit, so that the compiler can vectorise across them.
pub struct Placing<const N: usize> {
    /// For the column and for the row: the factors of x and of y, and the constant.
    to_grid: [[[f64; N]; 3]; 2],
    /// The bits of the window's first column and row, after rounding.
    corner: [[u64; N]; 2],
    width_bits: [u64; N],
    /// Where the window starts in the list of all the windows' cells.
    first: [u64; N],
    /// Every bit that was set in any column or row, counted from the corner.
    reached: [[u64; N]; 2],
}

impl<const N: usize> Placing<N> {
    /// `first` gives the place of each orbit's window, which is a multiple of [`CELLS`].
    pub fn new(first: impl Fn(usize) -> usize) -> Self {
        Self {
            to_grid: [[[0.0; N]; 3]; 2],
            corner: [[0; N]; 2],
            width_bits: [0; N],
            first: std::array::from_fn(|orbit| first(orbit) as u64),
            reached: [[0; N]; 2],
        }
    }

    /// Starts an orbit afresh.
    pub fn aim(&mut self, orbit: usize, to_grid: &Affine, window: Option<Window>) {
        let Some(Window { corner, side_bits }) = window else { return };
        self.width_bits[orbit] = side_bits[0].into();
        for (axis, start) in corner.into_iter().enumerate() {
            let parts = [to_grid.u[axis], to_grid.v[axis], to_grid.origin[axis]];
            (0..3).for_each(|part| self.to_grid[axis][part][orbit] = parts[part]);
            self.corner[axis][orbit] = (start as f64 + ROUNDER).to_bits();
            self.reached[axis][orbit] = 0;
        }
    }

    /// Whether any of an orbit's points fell outside its window, and so was put in a wrong cell.
    pub fn has_strayed(&self, orbit: usize, window: Window) -> bool {
        (0..2).any(|axis| self.reached[axis][orbit] >> window.side_bits[axis] != 0)
    }

    #[inline(always)]
    pub fn place(&mut self, path: &[[Point; N]], places: &mut [[u64; N]]) {
        let Self { to_grid: [across, down], corner, width_bits, first, mut reached } = *self;
        for (points, places) in path.iter().zip(places) {
            // Without this, the compiler vectorises along the path, which is slower.
            std::hint::black_box(());
            let (points, mut found) = (*points, [0; N]);
            for orbit in 0..N {
                let [x, y] = points[orbit];
                let column = across[0][orbit] * x + across[1][orbit] * y + across[2][orbit];
                let row = down[0][orbit] * x + down[1][orbit] * y + down[2][orbit];
                let column = (column + ROUNDER).to_bits().wrapping_sub(corner[0][orbit]);
                let row = (row + ROUNDER).to_bits().wrapping_sub(corner[1][orbit]);
                reached[0][orbit] |= column;
                reached[1][orbit] |= row;
                let cell = row.wrapping_shl(width_bits[orbit] as u32) | column;
                found[orbit] = (cell % CELLS as u64) | first[orbit];
            }
            *places = found;
        }
        self.reached = reached;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_gets_its_nearest_cell_and_one_outside_the_window_is_noticed() {
        let window = Window::round(&Bounds { min: [-2.3, 10.6], max: [1.0, 12.0] }).unwrap();
        let place = |point: Point| {
            let (mut placing, mut places) = (Placing::<1>::new(|_| CELLS), [[0]]);
            placing.aim(0, &Affine::IDENTITY, Some(window));
            placing.place(&[[point]], &mut places);
            (!placing.has_strayed(0, window)).then(|| places[0][0] as usize - CELLS)
        };
        assert_eq!([[-3.4, 9.6], [-2.3, 10.6], [1.0, 12.0]].map(place), [0, 9, 20].map(Some));
        for point in [[-3.6, 11.0], [4.6, 11.0], [0.0, 9.4], [0.0, 1e300], [f64::NAN, 11.0]] {
            assert_eq!(place(point), None, "{point:?}");
        }
    }
}
