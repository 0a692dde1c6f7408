//! A palette's colours as a function of position.

use serde::{Deserialize, Serialize};

use super::{Blend, Rgba, Stop};

/// What happens past the ends of the palette.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Wrap {
    /// The last colour blends back into the first.
    Repeat,
    /// The palette runs forwards, then backwards.
    Mirror,
    /// The end colours go on for ever.
    Clamp,
}

impl Wrap {
    /// Brings any position into `0..=1`.
    #[inline(always)]
    pub fn apply(self, position: f64) -> f64 {
        match self {
            Self::Repeat => position - position.floor(),
            Self::Mirror => (position - 2.0 * (0.5 * position + 0.5).floor()).abs(),
            Self::Clamp => position.clamp(0.0, 1.0),
        }
    }
}

/// Colours at rising positions that cover `0..=1`.
#[derive(Clone, Debug)]
pub struct Gradient {
    knots: Vec<(f64, [f64; 4])>,
    blend: Blend,
    pub wrap: Wrap,
    /// Another gradient that shows through this one, and its share.
    fade: Option<(Box<Self>, f32)>,
}

impl Gradient {
    /// There must be at least one stop, and the given positions must not fall.
    pub fn new(stops: &[Stop], blend: Blend, wrap: Wrap) -> Self {
        let colors = stops.iter().map(|stop| blend.coordinates(stop.color));
        let mut knots: Vec<_> = positions(stops, wrap).into_iter().zip(colors).collect();
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let (before, after) = match wrap {
            Wrap::Repeat => ((last.0 - 1.0, last.1), (first.0 + 1.0, first.1)),
            _ => ((-1.0, first.1), (2.0, last.1)),
        };
        knots.insert(0, before);
        knots.push(after);
        Self { knots, blend, wrap, fade: None }
    }

    /// The gradient that is a `share` of the way through a cross-fade to `other`.
    pub fn fading_to(self, other: Self, share: f64) -> Self {
        Self { fade: Some((Box::new(other), share as f32)), ..self }
    }

    /// The exact colour at any position. For one look-up a pixel, use a [`Ramp`].
    pub fn at(&self, position: f64) -> Rgba {
        self.within(self.wrap.apply(position))
    }

    /// The exact colour at a position that is already within `0..=1`.
    pub fn within(&self, position: f64) -> Rgba {
        let next = self.knots.partition_point(|knot| knot.0 <= position && knot.0 < 1.0);
        let next = next.clamp(1, self.knots.len() - 1);
        let (from, to) = (self.knots[next - 1], self.knots[next]);
        let share = if to.0 > from.0 { (position - from.0) / (to.0 - from.0) } else { 0.0 };
        let color = self.blend.mix(from.1, to.1, share);
        self.fade.as_ref().map_or(color, |(other, share)| color.mix(other.within(position), *share))
    }

    pub fn is_opaque(&self) -> bool {
        self.knots.iter().all(|knot| knot.1[3] == 1.0)
            && self.fade.as_ref().is_none_or(|(other, _)| other.is_opaque())
    }
}

/// Every stop's position. A repeating palette leaves room to blend back to its first colour.
fn positions(stops: &[Stop], wrap: Wrap) -> Vec<f64> {
    let mut given: Vec<_> = stops.iter().map(|stop| stop.position).collect();
    let start = *given[0].get_or_insert(0.0);
    if wrap == Wrap::Repeat {
        given.push(Some(if given[stops.len() - 1].is_some() { start + 1.0 } else { 1.0 }));
    }
    let last = given.len() - 1;
    given[last].get_or_insert(1.0);
    let mut all = vec![start];
    for (index, position) in given.into_iter().enumerate().skip(1) {
        let Some(to) = position else { continue };
        let (from, gaps) = (all[all.len() - 1], index + 1 - all.len());
        all.extend((1..gaps).map(|gap| from + (to - from) * gap as f64 / gaps as f64));
        all.push(to);
    }
    all.truncate(stops.len());
    all
}

/// A gradient sampled into a table, for quick look-ups.
#[derive(Clone, Debug)]
pub struct Ramp {
    colors: Vec<Rgba>,
    steps: f64,
}

impl Ramp {
    pub fn new(gradient: &Gradient) -> Self {
        // Evenly spaced colours fall exactly on steps. Two of the knots lie outside the palette.
        let gaps = (gradient.knots.len() - 3 + usize::from(gradient.wrap == Wrap::Repeat)).max(1);
        let steps = (gaps * 64).clamp(2048, 1 << 15).next_multiple_of(gaps);
        let color = |step: usize| gradient.within(step.min(steps) as f64 / steps as f64);
        Self { colors: (0..steps + 2).map(color).collect(), steps: steps as f64 }
    }

    /// The colour at a position that is already within `0..=1`.
    #[inline(always)]
    pub fn at(&self, position: f64) -> Rgba {
        // Adding 2^36 leaves the step in the low bits, with 16 bits of fraction.
        let fixed = (position * self.steps + (1_u64 << 36) as f64).to_bits() as u32;
        let index = (fixed as usize >> 16).min(self.colors.len() - 2);
        self.colors[index].mix(self.colors[index + 1], f32::from(fixed as u16) / 65536.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::color::Color;

    fn assert_color(colors: &[&str], blend: Blend, wrap: Wrap, position: f64, expected: &str) {
        let stops: Vec<_> = colors.iter().map(|text| Stop::parse(text).unwrap()).collect();
        let gradient = Gradient::new(&stops, blend, wrap);
        let expected = Rgba::from(Color::parse(expected).unwrap());
        for actual in [gradient.at(position), Ramp::new(&gradient).at(wrap.apply(position))] {
            let close = (0..4).all(|i| (actual.0[i] - expected.0[i]).abs() < 1e-3);
            assert!(close, "{colors:?} at {position}: {actual:?}, not {expected:?}");
        }
    }

    #[test]
    fn each_space_has_its_own_middle() {
        let grey = ["black", "white"];
        assert_color(&grey, Blend::Srgb, Wrap::Clamp, 0.5, "rgb(50% 50% 50%)");
        assert_color(&grey, Blend::LinearRgb, Wrap::Clamp, 0.5, "color(srgb-linear 0.5 0.5 0.5)");
        assert_color(&grey, Blend::Oklab, Wrap::Clamp, 0.5, "oklab(0.5 0 0)");
        assert_color(&["blue", "red"], Blend::Hsl, Wrap::Clamp, 0.5, "magenta");
        assert_color(&["red", "transparent"], Blend::Oklab, Wrap::Clamp, 0.5, "rgb(255 0 0 / 0.5)");
    }

    #[test]
    fn wraps_and_positions_place_the_colours() {
        let three = ["red", "lime", "blue"];
        assert_color(&three, Blend::Srgb, Wrap::Repeat, 1.0 + 1.0 / 3.0, "lime");
        assert_color(&three, Blend::Srgb, Wrap::Repeat, -1.0 / 6.0, "rgb(50% 0% 50%)");
        assert_color(&three, Blend::Srgb, Wrap::Mirror, 1.75, "rgb(50% 50% 0%)");
        assert_color(&three, Blend::Srgb, Wrap::Clamp, 7.0, "blue");
        assert_color(&["red 50%", "lime", "blue"], Blend::Srgb, Wrap::Clamp, 0.75, "lime");
        assert_color(&["red 0.25", "blue 0.75"], Blend::Srgb, Wrap::Repeat, 0.0, "rgb(50% 0% 50%)");
        assert_color(&["teal"], Blend::Oklab, Wrap::Repeat, 0.3, "teal");
    }
}
