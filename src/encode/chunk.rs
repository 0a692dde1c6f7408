//! PNG's framing, which part files share: a length, a name, the data, and a CRC.

use std::io::{self, Read, Write};

pub type Name = [u8; 4];

/// The bytes that framing adds to a chunk's data.
pub const OVERHEAD: u64 = 12;

pub struct Chunk {
    pub name: Name,
    pub data: Vec<u8>,
}

fn crc(name: Name, data: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&name);
    hasher.update(data);
    hasher.finalize().to_be_bytes()
}

pub fn write(to: &mut impl Write, name: Name, data: &[u8]) -> io::Result<()> {
    let length = u32::try_from(data.len()).map_err(io::Error::other)?;
    [&length.to_be_bytes(), &name, data, &crc(name, data)]
        .iter()
        .try_for_each(|part| to.write_all(part))
}

/// The next chunk, or `None` if the input ends, is cut short or is damaged.
pub fn read(from: &mut dyn Read) -> Option<Chunk> {
    let [mut length, mut name, mut check] = [[0; 4]; 3];
    from.read_exact(&mut length).and_then(|()| from.read_exact(&mut name)).ok()?;
    // A damaged length must not reserve gigabytes.
    let length = u32::from_be_bytes(length);
    let mut data = Vec::with_capacity(length.min(1 << 20) as usize);
    Read::take(&mut *from, length.into()).read_to_end(&mut data).ok()?;
    from.read_exact(&mut check).ok()?;
    (check == crc(name, &data)).then_some(Chunk { name, data })
}
