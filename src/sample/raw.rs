//! Raw samples: the numbers that sampling hands to shading.

use super::Statistic;

/// Room past the last sample, so that a whole vector can be read or written at any sample.
const SLACK: usize = 8;

/// One number that is recorded for each sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    /// The steps until the orbit escaped, or -1 if it is inside. Inside, the only other channels
    /// that mean anything are `Nearest`, the pixel, and the variables of a watcher that covers it.
    Count,
    /// The count, with a fraction that hides its steps.
    Smooth,
    /// An estimate of the distance to the set, in heights of the view.
    Distance,
    /// The unit vector in the plane that points away from the set.
    AwayX,
    AwayY,
    /// The least squared magnitude of the orbit, apart from zero.
    Nearest,
    Statistic(Statistic),
    /// The value of z with which the orbit ended. It may be infinite or NaN.
    LastX,
    LastY,
    /// The sample's place in the plane.
    PixelX,
    PixelY,
    /// The real part, 0, or the imaginary part, 1, of a variable that a
    /// [`Watcher`](super::Watcher) records.
    Variable {
        id: u64,
        part: u8,
    },
}

impl Channel {
    /// Whether a built-in colouring gathers it step by step along the orbit.
    pub fn is_gathered(&self) -> bool {
        matches!(self, Self::Nearest | Self::Statistic(_))
    }
}

/// A table with a column for each channel, and a row for each sample.
#[derive(Default)]
pub struct RawSamples {
    channels: Vec<Channel>,
    columns: Vec<Vec<f64>>,
    len: usize,
}

impl RawSamples {
    pub fn new(channels: &[Channel]) -> Self {
        Self { channels: channels.to_vec(), columns: vec![Vec::new(); channels.len()], len: 0 }
    }

    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Removes every sample, and keeps the memory.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds samples for the caller to fill in, and gives the row of the first.
    pub fn grow(&mut self, samples: usize) -> usize {
        self.len += samples;
        for column in self.columns.iter_mut().filter(|column| column.len() < self.len + SLACK) {
            column.resize(self.len + SLACK, 0.0);
        }
        self.len - samples
    }

    fn place(&self, channel: Channel) -> Option<usize> {
        self.channels.iter().position(|known| *known == channel)
    }

    /// A channel's value at each sample. It is empty if the channel is not recorded.
    pub fn column(&self, channel: Channel) -> &[f64] {
        let column = self.padded(channel, 0);
        &column[..self.len.min(column.len())]
    }

    /// The same from row `first` on, with some meaningless values after the last sample.
    pub fn padded(&self, channel: Channel, first: usize) -> &[f64] {
        self.place(channel).map_or(&[], |place| &self.columns[place][first..])
    }

    pub fn padded_mut(&mut self, channel: Channel, first: usize) -> Option<&mut [f64]> {
        self.place(channel).map(|place| &mut self.columns[place][first..])
    }

    /// Writes a channel's values from row `first` on, if it is recorded.
    pub fn fill(&mut self, channel: Channel, first: usize, values: impl Iterator<Item = f64>) {
        if let Some(column) = self.padded_mut(channel, first) {
            column.iter_mut().zip(values).for_each(|(to, value)| *to = value);
        }
    }

    /// A channel's values at the samples that escaped.
    pub fn escaped(&self, channel: Channel) -> Vec<f64> {
        let pairs = self.column(Channel::Count).iter().zip(self.column(channel));
        pairs.filter(|(count, _)| **count >= 0.0).map(|(_, value)| *value).collect()
    }
}
