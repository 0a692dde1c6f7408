//! The keys of the `[animation]` table and of its keyframes, as they are written.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::keys::parse::Key;

/// Makes the scene a series of frames.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct AnimationKeys {
    /// How many frames there are.
    pub frames: Key<u32>,
    /// How long it lasts, instead of `frames`.
    pub seconds: Key<f64>,
    /// Frames a second. The default is 30.
    pub fps: Key<f64>,
    /// What is written. The default is frames.
    pub format: Key<Format>,
    /// Makes the frame after the last the first again, so that every key returns to its start.
    pub r#loop: Key<bool>,
    /// How the frames are drawn. The default is direct.
    pub method: Key<Method>,
    /// How values pass through their keyframes. The default is linear.
    pub interpolation: Key<Interpolation>,
    /// How the view moves between two distant places. The default from version 2 is fly.
    pub camera: Key<Camera>,
    /// Formulas of `t` that keys follow, as in { "fractal.c" = "0.7885 * exp(2*pi*i*t)" }.
    #[cfg_attr(test, schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub curves: Key<BTreeMap<String, String>>,
    /// The values that numbers, colours and palettes pass through.
    pub keyframes: Key<Vec<KeyframeKeys>>,
}

/// A frame, and the values of any numeric keys there, such as `viewport.zoom = 100`.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct KeyframeKeys {
    /// Which frame, counted from 0.
    pub frame: Key<u32>,
    /// When, in seconds, instead of `frame`.
    pub time: Key<f64>,
    /// How values arrive at this keyframe, or leave it if it is their first. The default is linear.
    pub easing: Key<Easing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// NAME/0000.png onwards.
    Frames,
    /// One looping animated PNG.
    Apng,
    /// One looping GIF, with one palette for all frames.
    Gif,
    /// H.264 video, which needs ffmpeg.
    Mp4,
    /// VP9 video, which needs ffmpeg.
    Webm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Each frame is sampled on its own.
    Direct,
    /// The frames of a zoom are resampled from one log-polar strip, which is many times quicker.
    Exponential,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Interpolation {
    /// Straight from each keyframe to the next.
    Linear,
    /// Along a smooth curve, with no jolt at a keyframe.
    Spline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Camera {
    /// It zooms out, travels, and zooms in.
    Fly,
    /// It travels at the zoom that the keyframes give.
    Straight,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Easing {
    Linear,
    /// Starts slowly.
    EaseIn,
    /// Ends slowly.
    EaseOut,
    /// Starts and ends slowly.
    EaseInOut,
    /// Keeps the old value, and jumps at the keyframe.
    Hold,
}

impl Easing {
    /// The share of the way that a value has moved, at the share `t` of the time.
    pub fn apply(self, t: f64) -> f64 {
        match self {
            Self::Linear => t,
            Self::EaseIn => t * t,
            Self::EaseOut => t * (2.0 - t),
            Self::EaseInOut => t * t * (3.0 - 2.0 * t),
            Self::Hold => 0.0,
        }
    }
}
