//! How a ring's samples are held in memory.
//!
//! Every frame reads a few samples from each of hundreds of rings, so it would mostly wait for
//! memory. All the channels of a run therefore lie together, in as few bytes as colours need.

use super::lattice::RUN;
use crate::sample::{Channel, RawSamples};

/// 32 bits for each sample of a run.
pub type Words = [u32; RUN];

/// How one channel is held.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Single,
    /// Its difference from the count, in single precision.
    OverCount,
    /// In two words, with the low bits first.
    Double,
}

/// Where each channel lies in a run.
pub struct Packing {
    /// Each channel with its first word. The count comes first.
    places: Vec<(Channel, Precision, usize)>,
    /// The words in a run.
    pub length: usize,
}

/// The samples of one ring.
pub struct Packed {
    /// Those of each run in turn.
    pub words: Vec<Words>,
    /// Whether each run lies wholly inside the set.
    pub is_inside: Vec<bool>,
}

/// What makes stored samples the ones that a frame would have taken itself.
pub struct Unpacking<'a> {
    pub words: &'a [Words],
    /// What turns their distances into heights of the frame.
    pub distance_scale: f64,
}

impl Packing {
    /// No count is over `limit`.
    pub fn new(channels: &[Channel], limit: u64) -> Self {
        let others = channels.iter().filter(|channel| **channel != Channel::Count);
        let (mut places, mut length) = (Vec::new(), 0);
        for channel in [&Channel::Count].into_iter().chain(others) {
            let precision = match channel {
                Channel::Count if limit <= 1 << f32::MANTISSA_DIGITS => Precision::Single,
                Channel::Distance | Channel::AwayX | Channel::AwayY => Precision::Single,
                Channel::Smooth => Precision::OverCount,
                _ => Precision::Double,
            };
            places.push((*channel, precision, length));
            length += if precision == Precision::Double { 2 } else { 1 };
        }
        Self { places, length }
    }

    /// Packs a whole number of runs.
    pub fn pack(&self, samples: &RawSamples) -> Packed {
        let counts = samples.column(Channel::Count).as_chunks::<RUN>().0;
        let mut words = vec![[0; RUN]; counts.len() * self.length];
        for (channel, precision, first) in &self.places {
            let values = samples.column(*channel).as_chunks::<RUN>().0;
            for ((words, values), counts) in words.chunks_mut(self.length).zip(values).zip(counts) {
                for (lane, value) in values.iter().enumerate() {
                    words[*first][lane] = match precision {
                        Precision::Single => (*value as f32).to_bits(),
                        Precision::OverCount => ((value - counts[lane]) as f32).to_bits(),
                        Precision::Double => {
                            words[first + 1][lane] = (value.to_bits() >> 32) as u32;
                            value.to_bits() as u32
                        }
                    };
                }
            }
        }
        let is_inside = counts.iter().map(|run| run.iter().all(|count| *count < 0.0));
        Packed { words, is_inside: is_inside.collect() }
    }

    /// Replaces the samples with those of some runs. `limit` is the frame's iterations.
    #[inline(always)]
    pub fn unpack(&self, runs: &[Unpacking], limit: f64, samples: &mut RawSamples) {
        samples.clear();
        samples.grow(runs.len() * RUN);
        let has_long_counts = self.places[0].1 == Precision::Double;
        for &(channel, precision, first) in &self.places {
            let Some(column) = samples.padded_mut(channel, 0) else { continue };
            for (to, run) in column.as_chunks_mut::<RUN>().0.iter_mut().zip(runs) {
                let mut values = read(run.words, first, precision == Precision::Double);
                if precision == Precision::OverCount {
                    let counts = read(run.words, 0, has_long_counts);
                    for lane in 0..RUN {
                        values[lane] += counts[lane];
                    }
                } else if matches!(channel, Channel::Distance) {
                    for value in &mut values {
                        *value *= run.distance_scale;
                    }
                } else if first == 0 {
                    // A ring has the iterations of the deepest frame that sees it.
                    for count in &mut values {
                        *count = if *count > limit { -1.0 } else { *count };
                    }
                }
                *to = values;
            }
        }
    }
}

#[inline(always)]
fn read(words: &[Words], first: usize, is_double: bool) -> [f64; RUN] {
    let (low, mut values) = (words[first], [0.0; RUN]);
    if is_double {
        let high = words[first + 1];
        for lane in 0..RUN {
            values[lane] = f64::from_bits(u64::from(high[lane]) << 32 | u64::from(low[lane]));
        }
    } else {
        for lane in 0..RUN {
            values[lane] = f32::from_bits(low[lane]).into();
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_come_back_with_a_frames_limit_and_its_unit_of_distance() {
        let channels = [Channel::Smooth, Channel::Count, Channel::Distance, Channel::LastX];
        for count in [1000.0, 1e12] {
            let mut samples = RawSamples::new(&channels);
            samples.grow(2 * RUN);
            let counts = (0..2 * RUN).map(|at| if at < RUN { count + at as f64 } else { -1.0 });
            samples.fill(Channel::Count, 0, counts.clone());
            samples.fill(Channel::Smooth, 0, counts.map(|count| count + 0.375));
            samples.fill(Channel::Distance, 0, std::iter::repeat(0.25));
            samples.fill(Channel::LastX, 0, std::iter::repeat(1e200 / 3.0));
            let packing = Packing::new(&channels, count as u64 + 100);
            let packed = packing.pack(&samples);
            assert_eq!(packed.is_inside, [false, true]);
            let run = Unpacking { words: &packed.words, distance_scale: 3.0 };
            packing.unpack(&[run], count + 2.0, &mut samples);
            let third = channels.map(|channel| samples.column(channel)[2]);
            assert_eq!(third, [count + 2.375, count + 2.0, 0.75, 1e200 / 3.0]);
            assert_eq!(samples.column(Channel::Count)[3..], [-1.0; 5]);
        }
    }
}
