//! The keys at the top of a scene file.

use serde::{Deserialize, Serialize};

use super::keyframes::AnimationKeys;
use super::layers::LayerKeys;
use super::sweep::SweepKeys;
use crate::fractal::FractalKeys;
use crate::keys::axes::AxesKeys;
use crate::keys::coloring::{ColoringKeys, LightingKeys};
use crate::keys::output::OutputKeys;
use crate::keys::palette::PaletteKeys;
use crate::keys::parse::Key;
use crate::keys::viewport::ViewportKeys;

/// A fracscene scene file.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[cfg_attr(test, schemars(title = "fracscene scene"))]
pub(super) struct SceneKeys {
    /// The scene version. Absent means 1, and the newest is 2.
    pub version: Key<u64>,
    /// A base file whose settings this one starts from.
    pub extends: Key<String>,
    /// The picture's name.
    pub title: Key<String>,
    pub fractal: Key<FractalKeys>,
    pub viewport: ViewportKeys,
    pub palette: PaletteKeys,
    pub coloring: ColoringKeys,
    pub lighting: Key<LightingKeys>,
    pub axes: Key<AxesKeys>,
    pub output: OutputKeys,
    /// More pictures over the scene's own, from the bottom up.
    pub layers: Key<Vec<LayerKeys>>,
    pub animation: Key<AnimationKeys>,
    pub sweep: Key<SweepKeys>,
}
