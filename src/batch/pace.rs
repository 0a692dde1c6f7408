//! Counts an animation's frames as they are done, and estimates the time left.
//!
//! The estimate starts from the time that the latest frames took. A [`Forecast`] then says how much
//! more or less sampling the remaining frames have than those had.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::render::Forecast;

/// The estimate rests on the last eighth of the frames that were drawn, within these bounds.
const WINDOW: [u32; 2] = [16, 1000];

/// How far an animation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FramesDone {
    pub done: u32,
    /// The frames that this run answers for. Those of other shards are not among them.
    pub total: u32,
    /// It is unknown until a few frames have been drawn.
    pub time_left: Option<Duration>,
}

pub(super) struct Pace {
    total: u32,
    /// The frames that an earlier run drew. They say nothing about the speed.
    kept: u32,
    drawn: u32,
    /// When each of the latest frames was finished, with the seconds that were forecast for it.
    finished: VecDeque<(Instant, f64)>,
    /// With the number of frames that were done when it was made. It covers the rest.
    forecast: Option<(Forecast, u32)>,
    regression: Regression,
}

/// A straight line through the frames so far, from the seconds forecast to the seconds taken.
#[derive(Default)]
struct Regression {
    frames: f64,
    /// Sums over those frames.
    forecast: f64,
    taken: f64,
    forecast_squared: f64,
    product: f64,
}

impl Regression {
    fn add(&mut self, forecast: f64, taken: f64) {
        self.frames += 1.0;
        self.forecast += forecast;
        self.taken += taken;
        self.forecast_squared += forecast * forecast;
        self.product += forecast * taken;
    }

    /// The seconds that one more forecast second really takes. It stays near 1 until the forecasts
    /// have varied by enough to show in the frames' times.
    fn slope(&self) -> f64 {
        let (forecast, taken) = (self.forecast / self.frames, self.taken / self.frames);
        let variance = self.forecast_squared / self.frames - forecast * forecast;
        let covariance = self.product / self.frames - forecast * taken;
        let prior = 0.02 * taken * taken + 1e-18;
        ((covariance + prior) / (variance + prior)).clamp(0.25, 4.0)
    }
}

impl Pace {
    pub fn new(total: u32, kept: u32) -> Self {
        let (finished, forecast, regression) = Default::default();
        Self { total, kept, drawn: 0, finished, forecast, regression }
    }

    pub fn has_forecast(&self) -> bool {
        self.forecast.is_some()
    }

    /// Takes a forecast for the frames that are not done yet.
    pub fn set_forecast(&mut self, forecast: Forecast) {
        self.forecast = Some((forecast, self.done()));
    }

    pub fn add_kept(&mut self) {
        self.kept += 1;
    }

    pub fn drawn(&self) -> u32 {
        self.drawn
    }

    fn done(&self) -> u32 {
        (self.kept + self.drawn).min(self.total)
    }

    /// The forecast, and the place in it of the next frame.
    fn outlook(&self) -> Option<(&Forecast, f64)> {
        let (forecast, start) = self.forecast.as_ref()?;
        let steps = (self.total - start).saturating_sub(1).max(1);
        Some((forecast, f64::from(self.done() - start) / f64::from(steps)))
    }

    pub fn add_drawn(&mut self, now: Instant) {
        let expected = self.outlook().map_or(0.0, |(forecast, place)| forecast.at(place));
        if let Some((before, _)) = self.finished.back() {
            self.regression.add(expected, (now - *before).as_secs_f64());
        }
        self.drawn += 1;
        self.finished.push_back((now, expected));
        if self.finished.len() as u32 > (self.drawn / 8).clamp(WINDOW[0], WINDOW[1]) {
            self.finished.pop_front();
        }
    }

    pub fn report(&self) -> FramesDone {
        let left = f64::from(self.total - self.done());
        let time_left =
            self.seconds_a_frame().and_then(|each| Duration::try_from_secs_f64(each * left).ok());
        FramesDone { done: self.done(), total: self.total, time_left }
    }

    /// The mean time that the remaining frames should take.
    fn seconds_a_frame(&self) -> Option<f64> {
        // Time is counted from the end of a frame, which leaves out the work before the first one.
        let gaps = self.finished.len().checked_sub(1).filter(|gaps| *gaps >= 2)? as f64;
        let taken = (self.finished.back()?.0 - self.finished.front()?.0).as_secs_f64() / gaps;
        let lately = self.finished.iter().skip(1).map(|(_, seconds)| seconds).sum::<f64>() / gaps;
        let ahead = self.outlook().map_or(0.0, |(forecast, place)| forecast.mean(place, 1.0));
        // Sampling cannot have taken more than the frames' whole time.
        let slope = self.regression.slope().min(taken / lately);
        Some((taken + slope * (ahead - lately)).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_latest_frames_and_ignores_kept_ones() {
        let (mut pace, mut now) = (Pace::new(1000, 500), Instant::now());
        (0..300).for_each(|_| pace.add_kept());
        assert_eq!(pace.report(), FramesDone { done: 800, total: 1000, time_left: None });
        for frame in 0..100 {
            now += Duration::from_secs(if frame < 60 { 1 } else { 5 });
            pace.add_drawn(now);
        }
        assert_eq!(pace.report().time_left, Some(Duration::from_secs(500)));
    }

    /// A frame takes a second and its sampling, which the forecast gets wrong by a fixed factor.
    #[test]
    fn the_time_left_allows_for_frames_that_slow_down_or_speed_up() {
        let deeper: fn(f64) -> f64 = |place| 30.0 * place * place;
        let shallower: fn(f64) -> f64 = |place| 30.0 * (1.0 - place) * (1.0 - place);
        for (sampling, factor, first) in
            [(deeper, 1.0, 3), (deeper, 0.6, 120), (shallower, 1.5, 120)]
        {
            let (mut pace, mut now) = (Pace::new(500, 100), Instant::now());
            let timed = (0..=32).map(|end| factor * sampling(f64::from(end) / 32.0));
            pace.set_forecast(Forecast::from_seconds(timed.collect()));
            let times: Vec<_> =
                (0..400).map(|frame| 1.0 + sampling(f64::from(frame) / 399.0)).collect();
            for (frame, time) in times.iter().enumerate().take(300) {
                now += Duration::from_secs_f64(*time);
                pace.add_drawn(now);
                if frame >= first {
                    let truth: f64 = times[frame + 1..].iter().sum();
                    let share = pace.report().time_left.unwrap().as_secs_f64() / truth;
                    assert!((0.85..1.25).contains(&share), "{factor} {frame}: {share}");
                }
            }
        }
    }
}
