//! The `[animation]` table. A frame is a still scene: the file with that frame's values laid over it.

mod track;

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::track::{Easing, Tracks};
use super::parse::{self, Key, Table, Value};
use super::{Scene, Settings, keys};
use crate::diagnostic::{Diagnostic, Result};

const MAX_FRAMES: u32 = 1_000_000;
const MAX_KEYFRAMES: usize = 1000;

/// Makes the scene a series of frames.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AnimationKeys {
    /// How many frames there are.
    frames: Key<u32>,
    /// Frames a second. The default is 30.
    fps: Key<f64>,
    /// What is written. The default is frames.
    format: Key<Format>,
    /// The values that numeric keys pass through.
    keyframes: Key<Vec<KeyframeKeys>>,
}

/// A frame, and the values of any numeric keys there, such as `viewport.zoom = 100`.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct KeyframeKeys {
    /// Which frame, counted from 0.
    frame: Key<u32>,
    /// How values arrive at this keyframe, or leave it if it is their first. The default is linear.
    easing: Key<Easing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// NAME/0000.png onwards.
    Frames,
    /// One looping animated PNG.
    Apng,
}

#[derive(Clone, Debug)]
pub struct Animation {
    pub frames: u32,
    pub fps: f64,
    pub format: Format,
    tracks: Tracks,
    /// The scene without its `[animation]`.
    still: Table,
    name: String,
}

impl Animation {
    /// One frame as a still scene, with `steady` values that all frames share.
    pub fn frame(&self, frame: u32, steady: &Settings) -> Result<Scene> {
        let mut tree = self.still.clone();
        tree.overlay(self.tracks.at(frame));
        tree.overlay(steady.0.clone());
        keys::resolve(tree, &self.name).map_err(|error| error.in_file(&self.name))
    }

    /// The keyframes, with the first and last frames, in order.
    pub fn keyframes(&self) -> BTreeSet<u32> {
        self.tracks.frames().chain([0, self.frames - 1]).collect()
    }
}

pub(super) fn resolve(tree: Table, name: &str) -> Result<Scene> {
    let animation = read(&tree, name).map_err(|error| tree.locate(error))?;
    let first = animation.frame(0, &Settings::default())?;
    for frame in animation.keyframes() {
        let canvas = animation.frame(frame, &Settings::default())?.picture.canvas;
        if (canvas.width, canvas.height, canvas.depth)
            != (first.width(), first.height(), first.picture.canvas.depth)
        {
            let error = Diagnostic::new("all frames must have the same size and depth").with_hint(
                "take `output.width`, `output.height` and `output.depth` out of the keyframes",
            );
            return Err(tree.locate(error.about("animation.keyframes")));
        }
    }
    let resolved = standalone(&tree, &first)?;
    Ok(Scene { resolved, animation: Some(animation), tree, ..first })
}

/// The animation as TOML that needs no other file. Defaults can differ from frame to frame, so
/// they are not filled in.
fn standalone(tree: &Table, first: &Scene) -> Result<String> {
    let mut used: toml::Table = first.resolved.parse().map_err(Diagnostic::new)?;
    let mut written = tree.clone();
    let animation = written.remove("animation");
    written.remove("output.file");
    written.drop_inherited_unless_in(&used);
    written.0.extend(animation);
    let mut written = written.to_toml();
    written.extend(used.remove_entry("palette"));
    written.extend(used.remove_entry("version"));
    Ok(written
        .into_iter()
        .collect::<BTreeMap<_, _>>()
        .into_iter()
        .collect::<toml::Table>()
        .to_string())
}

fn read(tree: &Table, name: &str) -> Result<Animation> {
    let mut still = tree.clone();
    let Some(mut table) = still.remove("animation").map(|entry| entry.node) else {
        return Err(Diagnostic::new("the scene has no [animation]"));
    };
    // Serde reads each keyframe's own keys. The rest of it is values for the tracks.
    let mut values = Vec::new();
    if let Value::Table(table) = &mut table.value
        && let Some(Value::Array(keyframes)) =
            table.entry_mut("keyframes").map(|entry| &mut entry.node.value)
    {
        for keyframe in keyframes {
            let Value::Table(Table(entries)) = &mut keyframe.value else { continue };
            let is_value = |entry: &mut parse::Entry| entry.node.as_table().is_some();
            values.push(Table(entries.extract_if(.., is_value).collect()));
        }
    }
    let mut keys: AnimationKeys = parse::deserialize(&table, "animation")?;
    if !keys.frames.is_given() {
        let error = Diagnostic::new("the animation has no `frames`").about("animation");
        return Err(error.with_hint("say how many it has, as in frames = 300"));
    }
    let frames = keys.frames.within(1..=MAX_FRAMES, 1)?;
    if values.len() > MAX_KEYFRAMES {
        return Err(keys.keyframes.fault(format!("is over the limit of {MAX_KEYFRAMES}")));
    }
    let mut tracks = Tracks::default();
    for (index, (keyframe, values)) in
        keys.keyframes.get_mut().into_iter().flatten().zip(values).enumerate()
    {
        if !keyframe.frame.is_given() {
            let error = Diagnostic::new("this keyframe has no `frame`")
                .with_hint("add one, as in frame = 0");
            return Err(error.about(format!("animation.keyframes[{index}]")));
        }
        let frame = keyframe.frame.within(0..=frames - 1, 0)?;
        tracks.add(frame, keyframe.easing.get(), "", &values)?;
    }
    tracks.finish(&still)?;
    Ok(Animation {
        frames,
        fps: keys.fps.within(0.01..=1000.0, 30.0)?,
        format: keys.format.or(Format::Frames),
        tracks,
        still,
        name: name.into(),
    })
}
