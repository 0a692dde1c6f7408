//! The raw channels of an escape-time picture, as Kalles Fraktaler's manual defines them.

use std::ops::Range;

use crate::diagnostic::Result;
use crate::keys::viewport::Viewport;
use crate::sample::{Channel, Context, RawSamples, Sampler, View, WAVE};

const CHANNELS: [Channel; 5] =
    [Channel::Count, Channel::Smooth, Channel::Distance, Channel::AwayX, Channel::AwayY];

/// What is known of one pixel's centre. Inside the set, all but the count is zero.
#[derive(Clone, Copy, Default)]
pub struct RawPixel {
    /// `None` inside the set.
    pub count: Option<u64>,
    /// From 0 to just below 1. Added to the count, it hides the count's steps.
    pub fraction: f32,
    /// The way from the set to the pixel, in pixels to the right and up. Kalles Fraktaler,
    /// which reads these files back, takes it so, although their rows run down.
    pub distance: [f32; 2],
}

pub struct RawSampler {
    sampler: Box<dyn Sampler>,
    viewport: Viewport,
}

impl RawSampler {
    pub fn new(view: &View, context: &Context) -> Result<Self> {
        let sampler = view.fractal.sampler(&view.viewport, &CHANNELS, &[]);
        sampler.prepare(context)?;
        Ok(Self { sampler, viewport: view.viewport.clone() })
    }

    pub fn sample(&self, rows: Range<u32>, context: &Context) -> Result<Vec<RawPixel>> {
        let Viewport { size: [width, height], turn: [cos, sin], spacing, flip, .. } = self.viewport;
        let pixels_up = f64::from(height) * if flip { -1.0 } else { 1.0 };
        let pixels_across = f64::from(height) * (spacing[1] / spacing[0]).to_f64();
        // NaN's bits differ between CPUs, so none may reach a file.
        let stored = |value: f64| if value.is_nan() { 0.0 } else { value as f32 + 0.0 };
        let (mut samples, mut pixels) = (RawSamples::new(&CHANNELS), Vec::new());
        let all: Vec<_> =
            rows.flat_map(|row| (0..width).map(move |column| [column, row])).collect();
        for wave in all.chunks(WAVE) {
            let [across, down]: [Vec<f64>; 2] =
                [0, 1].map(|axis| wave.iter().map(|pixel| f64::from(pixel[axis]) + 0.5).collect());
            samples.clear();
            self.sampler.sample([&across, &down], &mut samples, context)?;
            let columns = CHANNELS.map(|channel| samples.column(channel));
            pixels.extend((0..wave.len()).map(|index| {
                let [count, smooth, distance, x, y] = columns.map(|column| column[index]);
                if count < 0.0 {
                    return RawPixel::default();
                }
                let away = [(x * cos + y * sin) * pixels_across, (y * cos - x * sin) * pixels_up];
                RawPixel {
                    count: Some(count as u64),
                    fraction: stored(smooth - count).clamp(0.0, 1.0_f32.next_down()),
                    distance: away.map(|part| stored(part * distance)),
                }
            }));
        }
        Ok(pixels)
    }
}
