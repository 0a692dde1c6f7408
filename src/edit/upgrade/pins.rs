//! Makes an edited scene draw what the original drew, by writing out each default that differs.
//!
//! Nothing here knows which defaults a version changes. It compares the two resolved scenes, pins
//! the first key that differs to its old value, and compares again.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Diagnostic, Result, quote};
use crate::edit::{SceneText, number, string};
use crate::keys::output::NEWER_EXTENSIONS;
use crate::math::Decimal;
use crate::palette::named;
use crate::scene::{SCHEMA, Scene, Settings};

/// The frames of one scene that are compared, beside its keyframes. Defaults depend on which keys
/// are given, and that is the same in every frame, so a longer animation is sampled evenly.
const MOST_FRAMES: usize = 1000;

/// A scene as it was, to compare others with.
pub struct Original {
    text: SceneText,
    scene: Scene,
    /// Each image, as a combination of the sweep and a frame.
    images: Vec<(usize, u32)>,
}

/// The first way in which an edited scene draws something else.
enum Difference {
    /// This key had this value.
    Key(String, toml::Value),
    /// No key says why.
    Unexplained,
}

impl Original {
    pub fn load(text: SceneText) -> Result<Self> {
        let scene = text.load()?;
        let combinations = scene.sweep.as_ref().map_or(1, |sweep| sweep.count());
        let frames = scene.animation.as_ref().map_or(BTreeSet::from([0]), |animation| {
            let stride = (animation.frames as usize * combinations).div_ceil(MOST_FRAMES);
            animation.keyframes().into_iter().chain((0..animation.frames).step_by(stride)).collect()
        });
        let images =
            frames.into_iter().flat_map(|frame| (0..combinations).map(move |index| (index, frame)));
        Ok(Self { text, scene, images: images.collect() })
    }

    /// Whether this text draws the same, when it is loaded with these `bases`.
    pub fn is_drawn_by(&self, text: &SceneText, bases: &Settings) -> bool {
        matches!(self.difference(text, bases), Ok(None))
    }

    /// Writes into the text the fewest keys with which it draws the same, and gives their paths.
    pub fn pin(&self, text: &mut SceneText, bases: &Settings) -> Result<Vec<String>> {
        let with = |pins: &[(String, String)]| {
            let mut pinned = text.clone();
            pins.iter().try_for_each(|(key, value)| pinned.set(key, value)).map(|()| pinned)
        };
        // Without this pin the edited scene may not even load. It is dropped below if it is needless.
        let mut pins = Vec::from_iter(self.file_pin());
        while let Some(difference) = self.difference(&with(&pins)?, bases)? {
            let reason = match difference {
                Difference::Key(key, value) => match written(&key, &value) {
                    (key, _) if pins.iter().any(|(pinned, _)| *pinned == key) => {
                        format!("no one value of {} suits all its images", quote(&key))
                    }
                    pin => {
                        pins.push(pin);
                        continue;
                    }
                },
                Difference::Unexplained => "no key brings its picture back".into(),
            };
            return Err(Diagnostic::new(format!("the scene cannot keep its pixels: {reason}"))
                .with_hint("leave it as it is, since its version will always be read")
                .in_file(text.name()));
        }
        // One key's default may follow another key, so a later pin can make an earlier one needless.
        for index in (0..pins.len()).rev() {
            let fewer = [&pins[..index], &pins[index + 1..]].concat();
            if self.is_drawn_by(&with(&fewer)?, bases) {
                pins = fewer;
            }
        }
        *text = with(&pins)?;
        Ok(pins.into_iter().map(|(key, _)| key).collect())
    }

    /// The whole name of a file such as `a.exr.png`. A newer version would take `a.exr` for OpenEXR.
    fn file_pin(&self) -> Option<(String, String)> {
        let file = self.scene.file.as_ref()?;
        let inner = file.with_extension("").extension()?.to_str()?.to_lowercase();
        let pin = ("output.file".into(), string(file.to_str()?));
        NEWER_EXTENSIONS.contains(&&*inner).then_some(pin)
    }

    fn difference(&self, text: &SceneText, bases: &Settings) -> Result<Option<Difference>> {
        let edited = text.load_with(bases, &mut Vec::new())?;
        if edited.file != self.scene.file {
            return Ok(Some(Difference::Unexplained));
        }
        for image in &self.images {
            // A frame that could not be drawn before has no pixels to keep.
            let Ok(old) = still(&self.scene, *image) else { continue };
            let new = still(&edited, *image)?;
            let (old_keys, new_keys) = (keys(&old)?, keys(&new)?);
            let changed = old_keys.iter().filter(|(key, value)| new_keys.get(*key) != Some(value));
            // The scene's own keys go first, as its layers inherit them. A key that the edited scene
            // does not read goes last, as it may apply only once another is pinned.
            let turn = |key: &String| (key.starts_with("layers."), !new_keys.contains_key(key));
            // The camera's default belongs to the animation, so a frame shows only its effect.
            let flies = |scene: &Scene| scene.animation.as_ref().is_some_and(|it| it.flies());
            let has_moved = changed.clone().any(|(key, _)| key.contains("viewport."));
            if has_moved && flies(&edited) && !flies(&self.scene) {
                return Ok(Some(Difference::Key("animation.camera".into(), "straight".into())));
            } else if let Some((key, value)) = changed.min_by_key(|(key, _)| turn(key)) {
                return Ok(Some(Difference::Key(key.clone(), value.clone())));
            } else if drawing(&old) == drawing(&new) {
                continue;
            }
            // A key that is newer than a version stays out of that version's resolved text.
            let mut added = new_keys.iter().filter(|(key, _)| !old_keys.contains_key(*key));
            let unstated = added.find_map(|(key, now)| {
                let value =
                    self.unstated_default(key, *image, &old).filter(|value| value != now)?;
                Some(Difference::Key(key.clone(), value))
            });
            return Ok(unstated.or(Some(Difference::Unexplained)));
        }
        Ok(None)
    }

    /// The value of a key that changes nothing when the original is given it.
    fn unstated_default(&self, key: &str, image: (usize, u32), old: &Scene) -> Option<toml::Value> {
        let plain = [false.into(), true.into(), 0.0.into(), 1.0.into()];
        choices(key.rsplit('.').next()?).into_iter().chain(plain).find(|value| {
            let mut settings = Settings::default();
            let stated = settings
                .set(&format!("{key} = {value}"))
                .and_then(|()| still(&self.text.load_with(&settings, &mut Vec::new())?, image));
            stated.is_ok_and(|stated| drawing(&stated) == drawing(old))
        })
    }
}

/// One image of a scene, before anything in it is measured.
fn still(scene: &Scene, (combination, frame): (usize, u32)) -> Result<Scene> {
    let scene = match &scene.sweep {
        Some(sweep) => &sweep.combination(combination, &mut Vec::new())?,
        None => scene,
    };
    match &scene.animation {
        Some(animation) => animation.frame(frame, &Settings::default()),
        None => Ok(scene.clone()),
    }
}

/// All that the renderer is given, which knows of no version.
fn drawing(still: &Scene) -> String {
    format!("{:?}", still.picture)
}

/// The resolved keys of a still by their paths, apart from its version.
fn keys(still: &Scene) -> Result<BTreeMap<String, toml::Value>> {
    let table = still.resolved_keys()?;
    let (mut pending, mut keys) = (Vec::from_iter(table), BTreeMap::new());
    while let Some((path, value)) = pending.pop() {
        match value {
            toml::Value::Table(table) => {
                pending.extend(
                    table.into_iter().map(|(name, value)| (format!("{path}.{name}"), value)),
                );
            }
            toml::Value::Array(layers) if path == "layers" => {
                let layers = layers.into_iter().enumerate();
                pending.extend(layers.map(|(index, layer)| (format!("layers.{index}"), layer)));
            }
            _ if path == "version" => {}
            _ => drop(keys.insert(path, value)),
        }
    }
    Ok(keys)
}

/// The words that the schema offers for the keys of this name.
fn choices(name: &str) -> Vec<toml::Value> {
    let tables = SCHEMA["definitions"].as_object().into_iter().flat_map(|all| all.values());
    let mut pending: Vec<_> = tables.map(|table| &table["properties"][name]).collect();
    let mut words = Vec::new();
    while let Some(schema) = pending.pop() {
        words.extend(schema["const"].as_str().map(toml::Value::from));
        pending
            .extend(schema["$ref"].as_str().and_then(|to| SCHEMA.pointer(to.strip_prefix('#')?)));
        let lists =
            ["allOf", "anyOf", "oneOf"].into_iter().filter_map(|list| schema[list].as_array());
        pending.extend(lists.flatten());
    }
    words
}

/// A resolved key and its value, as a person would write them.
fn written(key: &str, value: &toml::Value) -> (String, String) {
    if let Some(palette) = key.strip_suffix("palette.colors") {
        let has_these =
            |name: &&str| named::colors(name).map(toml::Value::from).as_ref() == Some(value);
        return match named::names().into_iter().find(has_these) {
            Some(name) => (format!("{palette}palette.name"), string(name)),
            None => (key.into(), value.to_string()),
        };
    }
    (key.into(), plain(value))
}

fn plain(value: &toml::Value) -> String {
    match value {
        toml::Value::Float(float) => number(&Decimal::from_f64(*float)),
        toml::Value::String(text) => match text.parse::<Decimal>() {
            Ok(digits) if digits.to_string() == *text => number(&digits),
            _ => string(text),
        },
        toml::Value::Array(items) => {
            format!("[{}]", items.iter().map(plain).collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}
