//! The camera's way between two distant places: it zooms out, travels, and zooms in.
//!
//! This is the path of van Wijk and Nuij, "Smooth and efficient zooming and panning" (2003), along
//! which the picture seems to move at one speed. Its `rho` is the square root of 2 here, which rises
//! just far enough to show both places at once. All lengths are natural logarithms, so that any
//! depth works.

use std::f64::consts::{LN_2, LN_10};

use super::segment::{power_of_ten, towards};
use crate::math::{Decimal, Extended};

pub struct Flight<'a> {
    places: [&'a [Decimal]; 2],
    /// The logarithms of the distance, and of the view's height at each end.
    distance: f64,
    heights: [f64; 2],
    /// The path's parameter at each end. It is negative on the way up, and zero at the top.
    ends: [f64; 2],
}

impl<'a> Flight<'a> {
    /// There is no flight if the places are less than the wider view's height apart.
    pub fn new(places: [&'a [Decimal]; 2], heights: [Extended; 2]) -> Option<Self> {
        let gaps = places[0].iter().zip(places[1]).map(|(from, to)| (to - from).to_extended());
        let distance = gaps.fold(Extended::ZERO, |sum, gap| sum + gap * gap).sqrt();
        if heights.iter().any(|height| *height <= Extended::ZERO || distance <= *height) {
            return None;
        }
        let [first, last] = heights.map(|height| (height / distance).to_f64());
        let (distance, heights) =
            (distance.log2() * LN_2, heights.map(|height| height.log2() * LN_2));
        let end = |height: f64, growth: f64| {
            asinh_of_exp(distance - height + libm::log(1.0 + growth / 4.0))
        };
        let growth = last * last - first * first;
        Some(Self {
            places,
            distance,
            heights,
            ends: [-end(heights[0], growth), end(heights[1], -growth)],
        })
    }

    /// The centre, and the view's height times `factor` and raised to `power`, at the share `t`.
    pub fn at(&self, t: f64, factor: f64, power: f64) -> (Vec<Decimal>, Decimal) {
        let now = self.ends[0] + (self.ends[1] - self.ends[0]) * t;
        // Measuring from the nearer end keeps the error far below a pixel, however deep that lies.
        let near = usize::from(now > 0.0);
        let height = self.heights[near] + log_cosh(self.ends[near]) - log_cosh(now);
        let way = (now - self.ends[near]).abs().max(1e-300);
        let travelled = self.heights[near] - LN_2 + log_sinh(way) - log_cosh(now);
        let share = Decimal::from_log10((travelled - self.distance) / LN_10);
        let center = towards(self.places[near], self.places[1 - near], &share);
        // Near an end, the way travelled has twice the view's exponent, which a number may not hold.
        let center = center.iter().map(|part| part.round_to(-Decimal::MAX_EXPONENT)).collect();
        (center, power_of_ten((height + libm::log(factor)) * power / LN_10))
    }
}

fn log_cosh(x: f64) -> f64 {
    x.abs() + libm::log1p(libm::exp(-2.0 * x.abs())) - LN_2
}

fn log_sinh(x: f64) -> f64 {
    x + libm::log(-libm::expm1(-2.0 * x)) - LN_2
}

/// `asinh(e^x)`, for an `x` that is not far below zero.
fn asinh_of_exp(x: f64) -> f64 {
    x + libm::log1p((1.0 + libm::exp(-2.0 * x)).sqrt())
}
