//! Raw samples as bytes, with no bit lost.
//!
//! A record has the runs of pixels, the number of samples, and then each channel: its name, the
//! bytes in one of its values, and the values. Numbers are little-endian.

use std::ops::Range;

use crate::sample::{Channel, RawSamples};

pub fn most_bytes(samples: &RawSamples) -> usize {
    samples.len() * samples.channels().len() * size_of::<f64>()
}

pub fn write(runs: &[Range<u32>], samples: &RawSamples) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(most_bytes(samples) + 8 * runs.len() + 1024);
    let put = |bytes: &mut Vec<u8>, number: usize| bytes.extend((number as u32).to_le_bytes());
    put(&mut bytes, runs.len());
    bytes.extend(runs.iter().flat_map(|run| [run.start, run.end]).flat_map(u32::to_le_bytes));
    put(&mut bytes, samples.len());
    for channel in samples.channels() {
        let (name, values) = (name(channel), samples.column(*channel));
        // Whole counts nearly always fit in half the room.
        let is_narrow = values.iter().all(|x| f64::from(*x as f32).to_bits() == x.to_bits());
        put(&mut bytes, name.len());
        bytes.extend(name.bytes());
        put(&mut bytes, if is_narrow { 4 } else { 8 });
        match is_narrow {
            true => append(&mut bytes, values, |value| (value as f32).to_le_bytes()),
            false => append(&mut bytes, values, f64::to_le_bytes),
        }
    }
    bytes
}

/// The compiler turns this loop into a plain copy, which it does not do for `extend`.
fn append<const WIDTH: usize>(
    bytes: &mut Vec<u8>,
    values: &[f64],
    encode: impl Fn(f64) -> [u8; WIDTH],
) {
    let start = bytes.len();
    bytes.resize(start + WIDTH * values.len(), 0);
    for (to, value) in bytes[start..].as_chunks_mut().0.iter_mut().zip(values) {
        *to = encode(*value);
    }
}

/// Replaces `samples` with a record's, and gives its runs. The record may have more channels than
/// `samples`. If it lacks one, or is malformed, the result is `None`.
pub fn read(mut bytes: &[u8], samples: &mut RawSamples) -> Option<Vec<Range<u32>>> {
    let bytes = &mut bytes;
    let runs = (0..number(bytes)?).map(|_| Some(number(bytes)?..number(bytes)?));
    let runs = runs.collect::<Option<Vec<_>>>()?;
    let length = number(bytes)? as usize;
    let mut columns = Vec::new();
    while !bytes.is_empty() {
        let name_length = number(bytes)? as usize;
        let name = bytes.split_off(..name_length)?;
        let width = number(bytes).filter(|width| matches!(width, 4 | 8))? as usize;
        columns.push((name, width, bytes.split_off(..length.checked_mul(width)?)?));
    }
    let find = |channel: &Channel| {
        let found = columns.iter().find(|column| column.0 == name(channel).as_bytes())?;
        Some((*channel, found.1, found.2))
    };
    let wanted = samples.channels().iter().map(find).collect::<Option<Vec<_>>>()?;
    samples.clear();
    samples.grow(length);
    for (channel, width, stored) in wanted {
        let values = samples.padded_mut(channel, 0)?.iter_mut();
        if width == 4 {
            let pairs = values.zip(stored.as_chunks().0);
            pairs.for_each(|(value, bytes)| *value = f32::from_le_bytes(*bytes).into());
        } else {
            let pairs = values.zip(stored.as_chunks().0);
            pairs.for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
        }
    }
    Some(runs)
}

fn name(channel: &Channel) -> String {
    format!("{channel:?}")
}

fn number(bytes: &mut &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_keeps_every_bit_and_a_cut_one_is_refused() {
        let values = [[3.0, -1.0, 16_777_216.0], [0.1, -0.0, 1e-310]];
        let mut samples = RawSamples::new(&[Channel::Count, Channel::Smooth]);
        samples.grow(3);
        samples.padded_mut(Channel::Count, 0).unwrap()[..3].copy_from_slice(&values[0]);
        samples.padded_mut(Channel::Smooth, 0).unwrap()[..3].copy_from_slice(&values[1]);
        let bytes = write(&[7..9, 1..2], &samples);

        let mut back = RawSamples::new(&[Channel::Smooth, Channel::Count]);
        assert_eq!(read(&bytes, &mut back), Some(vec![7..9, 1..2]));
        for (channel, values) in [Channel::Count, Channel::Smooth].into_iter().zip(values) {
            assert!(back.column(channel).iter().map(|x| x.to_bits()).eq(values.map(f64::to_bits)));
        }
        assert_eq!(read(&bytes, &mut RawSamples::new(&[Channel::Distance])), None);
        assert!((0..bytes.len()).all(|end| read(&bytes[..end], &mut back).is_none()));
    }
}
