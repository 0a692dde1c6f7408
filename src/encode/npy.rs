//! NumPy's `.npy` format, for a grid of counts.

use std::io::{self, Write};

pub fn write_header(to: &mut impl Write, width: u32, height: u32) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    // The format pads the header to a multiple of 64 bytes. Any size of ours fits in 128.
    const LENGTH: usize = 128 - MAGIC.len() - 2;
    let fields =
        format!("{{'descr': '<i8', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    to.write_all(MAGIC)?;
    to.write_all(&(LENGTH as u16).to_le_bytes())?;
    writeln!(to, "{fields:0$}", LENGTH - 1)
}

pub fn write_counts(to: &mut impl Write, counts: &[i64]) -> io::Result<()> {
    to.write_all(&counts.iter().flat_map(|count| count.to_le_bytes()).collect::<Vec<_>>())
}
