//! Chooses one palette for a whole animation.
//!
//! The colours are split into groups, always where the squared error is greatest, and the groups'
//! means are then improved by Lloyd's algorithm. Memory does not grow with the number of frames.
//!
//! The `gif` crate's own quantiser needs all the pixels at once. It would give each frame a palette
//! of its own, and the colours would flicker.

use std::collections::BTreeSet;

use super::LEAST_ALPHA;
use crate::sort;

/// Colours that agree in this many leading bits of each channel are counted together.
const BITS: u32 = 6;
const ROUNDS: usize = 6;
/// A cell with this share of all pixels is a flat area, which gets its very own colour.
const FLAT_SHARE: f64 = 0.02;

/// How often each colour occurs.
pub struct Census {
    /// For each cell of the colour cube, the sums of its pixels' channels, and their number.
    cells: Vec<[u64; 4]>,
    /// The very colours, for as long as they fit in a palette.
    exact: Option<BTreeSet<[u8; 3]>>,
}

/// The mean colour of a cell or a group, and its number of pixels.
#[derive(Clone, Copy)]
struct Shade {
    color: [f64; 3],
    weight: f64,
}

impl Default for Census {
    fn default() -> Self {
        Self { cells: vec![[0; 4]; 1 << (3 * BITS)], exact: Some(BTreeSet::new()) }
    }
}

impl Census {
    /// Counts some 8-bit pixels, which have 3 or 4 channels.
    pub fn add(&mut self, pixels: &[u8], channels: usize) {
        for pixel in pixels.chunks_exact(channels) {
            if pixel.get(3).is_some_and(|alpha| *alpha < LEAST_ALPHA) {
                continue;
            }
            let color = [pixel[0], pixel[1], pixel[2]];
            let cell = color.iter().fold(0, |cell, c| cell << BITS | usize::from(c >> (8 - BITS)));
            for (sum, value) in self.cells[cell].iter_mut().zip([color[0], color[1], color[2], 1]) {
                *sum += u64::from(value);
            }
            self.exact.take_if(|exact| exact.insert(color) && exact.len() > 256);
        }
    }

    /// From one to `most` colours.
    pub fn palette(&self, most: usize) -> Vec<[u8; 3]> {
        match &self.exact {
            Some(exact) if exact.is_empty() => return vec![[0; 3]],
            Some(exact) if exact.len() <= most => return exact.iter().copied().collect(),
            _ => {}
        }
        let shades = self.cells.iter().filter(|cell| cell[3] > 0).map(|cell| Shade {
            color: [0, 1, 2].map(|channel| cell[channel] as f64 / cell[3] as f64),
            weight: cell[3] as f64,
        });
        let total: f64 = shades.clone().map(|shade| shade.weight).sum();
        let (flat, mut rest): (Vec<_>, Vec<_>) =
            shades.partition(|shade| shade.weight >= total * FLAT_SHARE);
        let mut colors: Vec<_> = flat.iter().map(|shade| shade.color).collect();
        colors.extend(split(&mut rest, most - flat.len()));
        for _ in 0..ROUNDS {
            let mut groups = vec![Vec::new(); colors.len()];
            for shade in &rest {
                groups[nearest(&colors, shade.color)].push(*shade);
            }
            for (color, group) in colors.iter_mut().zip(&groups).skip(flat.len()) {
                *color = if group.is_empty() { *color } else { mean(group) };
            }
        }
        colors.into_iter().map(|color| color.map(|channel| (channel + 0.5) as u8)).collect()
    }
}

/// The means of at most `count` groups of the shades.
fn split(shades: &mut [Shade], count: usize) -> Vec<[f64; 3]> {
    if shades.is_empty() {
        return Vec::new();
    }
    let mut groups = vec![(widest_channel(shades), shades)];
    while groups.len() < count {
        let divisible = groups.iter().enumerate().filter(|(_, (_, group))| group.len() > 1);
        let worst = divisible.max_by(|(_, (a, _)), (_, (b, _))| a.1.total_cmp(&b.1));
        let Some((worst, _)) = worst else { break };
        let ((channel, _), group) = groups.remove(worst);
        let middle = mean(group)[channel];
        sort::by(group, |a, b| a.color[channel].total_cmp(&b.color[channel]));
        let cut = group.partition_point(|shade| shade.color[channel] < middle);
        let (low, high) = group.split_at_mut(cut.clamp(1, group.len() - 1));
        groups.extend([low, high].map(|half| (widest_channel(half), half)));
    }
    groups.into_iter().map(|(_, group)| mean(group)).collect()
}

fn mean(shades: &[Shade]) -> [f64; 3] {
    let total: f64 = shades.iter().map(|shade| shade.weight).sum();
    [0, 1, 2].map(|c| shades.iter().map(|shade| shade.color[c] * shade.weight).sum::<f64>() / total)
}

/// The channel in which some shades differ most, and the squared error of their mean in it.
fn widest_channel(shades: &[Shade]) -> (usize, f64) {
    let middle = mean(shades);
    let error = |channel: usize| {
        let each =
            shades.iter().map(|shade| (shade.color[channel] - middle[channel], shade.weight));
        (channel, each.map(|(gap, weight)| gap * gap * weight).sum::<f64>())
    };
    (0..3).map(error).fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

fn nearest(colors: &[[f64; 3]], to: [f64; 3]) -> usize {
    let mut best = (0, f64::INFINITY);
    for (index, color) in colors.iter().enumerate() {
        let [r, g, b] = [color[0] - to[0], color[1] - to[1], color[2] - to[2]];
        let distance = r * r + g * g + b * b;
        if distance < best.1 {
            best = (index, distance);
        }
    }
    best.0
}
