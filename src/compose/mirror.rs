//! Copies the lower half of a symmetric picture from the upper half, and so draws only that.

use std::ops::Range;
use std::sync::Mutex;

use crate::keys::output::Canvas;
use crate::sample::Symmetry;
use crate::sync::lock;

/// A picture is drawn whole if half of it takes more memory than this.
const MOST_BYTES: usize = 32 << 20;

pub struct Mirror {
    symmetry: Symmetry,
    canvas: Canvas,
    /// The rows of the upper half that are drawn, and have not been copied yet.
    upper: Mutex<Vec<Option<Box<[u8]>>>>,
}

impl Mirror {
    pub fn new(symmetry: Symmetry, canvas: Canvas) -> Option<Self> {
        let half = canvas.height as usize / 2;
        (half * canvas.row_bytes() <= MOST_BYTES).then(|| Self {
            symmetry,
            canvas,
            upper: vec![None; half].into(),
        })
    }

    /// Keeps those of these rows that are in the upper half.
    pub fn keep(&self, rows: Range<u32>, bytes: &[u8]) {
        let upper = rows.take_while(|row| *row < self.canvas.height / 2);
        for (row, line) in upper.zip(bytes.chunks(self.canvas.row_bytes())) {
            let line = line.into();
            lock(&self.upper)[row as usize] = Some(line);
        }
    }

    /// The bytes of these rows, if the mirror image of every one is drawn already.
    pub fn copy(&self, rows: Range<u32>) -> Option<Vec<u8>> {
        let opposite = |row: u32| (self.canvas.height - row) as usize;
        let lines: Vec<_> = {
            let mut upper = lock(&self.upper);
            let lines = upper.get_mut(opposite(rows.end)..opposite(rows.start))?;
            lines.iter_mut().rev().map(Option::take).collect::<Option<_>>()?
        };
        let mut bytes = lines.concat();
        if self.symmetry == Symmetry::HalfTurn {
            for line in bytes.chunks_mut(self.canvas.row_bytes()) {
                match self.canvas.pixel_bytes() {
                    3 => line.as_chunks_mut::<3>().0.reverse(),
                    4 => line.as_chunks_mut::<4>().0.reverse(),
                    6 => line.as_chunks_mut::<6>().0.reverse(),
                    _ => line.as_chunks_mut::<8>().0.reverse(),
                }
            }
        }
        Some(bytes)
    }
}
