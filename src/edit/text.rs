//! A scene's text in memory, and the setting and removing of its keys.

use std::path::{Path, PathBuf};

use super::layout::{KeyPath, Layout, key_path};
use super::splice;
use crate::diagnostic::{Diagnostic, Result, Text, quote};
use crate::fractal::STARTERS;
use crate::keys::parse::rivals;
use crate::math::Decimal;
use crate::scene::{Scene, Settings};

/// A scene's text, and the path that its own paths are relative to. It need not be a sound scene.
/// An edit that fails changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SceneText {
    text: String,
    path: Option<PathBuf>,
}

impl SceneText {
    /// The text, as if it lay at `path`. With no path, it lies in the current folder.
    pub fn new(text: &str, path: Option<&Path>) -> Self {
        Self { text: crate::text::decode(text.as_bytes()), path: path.map(Path::to_path_buf) }
    }

    /// The text, in which every line ends with a line feed.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What messages call it.
    pub(super) fn name(&self) -> String {
        self.path().map_or("scene".into(), |path| path.display().to_string())
    }

    /// Checks the scene, with the base and palette files that it names.
    pub fn load(&self) -> Result<Scene> {
        self.load_with(&Settings::default(), &mut Vec::new())
    }

    /// Loads with overrides, and adds to `read` every other file that it tried to read.
    pub fn load_with(&self, settings: &Settings, read: &mut Vec<PathBuf>) -> Result<Scene> {
        Scene::from_text(&Text::new(self.name(), &self.text), self.path(), settings, read)
    }

    fn layout(&self) -> Result<Layout> {
        Layout::of(&self.text, &self.name())
    }

    /// A key's value as this text writes it. A value that only a base file gives is not here.
    pub fn get(&self, key: &str) -> Option<&str> {
        Some(&self.text[self.layout().ok()?.pair(&key_path(key))?.value.clone()])
    }

    /// Gives a key such as `palette.name` or `layers.0.opacity` a value, which is written in TOML.
    ///
    /// The key takes the place of its rivals, as `viewport.zoom` does of `viewport.height`. A base
    /// file is never changed: the key is written here, where it overrides the base's and its rivals.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let (path, assignment) = (key_path(key), format!("value = {}", value.trim()));
        let parsed = Layout::of(&assignment, key)?;
        let Some(new) = parsed.pairs.first().filter(|new| new.value.end == assignment.len()) else {
            return Err(Diagnostic::new(format!("{} is not one TOML value", quote(value))));
        };
        let items: Vec<_> = new.items.iter().map(|item| &assignment[item.clone()]).collect();
        let value = &assignment[new.value.clone()];

        let mut edited = self.clone();
        edited.replace_rivals(&path)?;
        if edited.layout()?.pair(&path).is_none() {
            // It may be a table that is written in some other way.
            edited.remove_path(&path)?;
        }
        let layout = edited.layout()?;
        match layout.pair(&path) {
            Some(old) => splice::replace_value(&mut edited.text, old, value, &items),
            None => splice::insert(&mut edited.text, &layout, &path, value)
                .map_err(|error| error.in_file(self.name()))?,
        }
        edited.layout()?;
        *self = edited;
        Ok(())
    }

    /// Removes the key's rivals. If the text lacks the key, the first of them is renamed to it.
    fn replace_rivals(&mut self, path: &KeyPath) -> Result<()> {
        let [parents @ .., table, name] = &path[..] else { return Ok(()) };
        for rival in rivals(table, name).iter().filter(|rival| *rival != name) {
            // `entry` chooses within a `file`, so it is no stand-in for one.
            let can_rename = *rival != "entry";
            let rival = [parents, &[table.clone(), (*rival).into()]].concat();
            let layout = self.layout()?;
            match layout.pair(&rival) {
                Some(pair) if can_rename && layout.pair(path).is_none() => {
                    self.text.replace_range(pair.key.clone(), name);
                }
                Some(pair) => splice::remove_pair(&mut self.text, &layout, pair),
                None => {}
            }
        }
        Ok(())
    }

    /// Removes a key, or a whole table such as `lighting`. Its comments stay.
    ///
    /// What a base file gives cannot be removed here. See [`Self::inherits`].
    pub fn remove(&mut self, key: &str) -> Result<()> {
        let mut edited = self.clone();
        edited.remove_path(&key_path(key))?;
        *self = edited;
        Ok(())
    }

    fn remove_path(&mut self, path: &[String]) -> Result<()> {
        loop {
            let layout = self.layout()?;
            if let Some(pair) = layout.pairs.iter().find(|pair| pair.path.starts_with(path)) {
                splice::remove_pair(&mut self.text, &layout, pair);
                continue;
            }
            // All the headers go at once, since the next table of a list then takes this number.
            for (_, header) in layout.headers(path).into_iter().rev() {
                splice::remove_bytes(&mut self.text, header);
            }
            return Ok(());
        }
    }

    /// A starter suggests a view in comments such as `# zoom = 500`. This takes out those that
    /// would clash with a key of the text if their `#` were removed. Other comments stay.
    pub(super) fn remove_clashing_suggestions(&mut self) {
        let heading = self.text.lines().next();
        let starter = STARTERS.iter().find(|(_, starter)| starter.lines().next() == heading);
        let lines = starter.into_iter().flat_map(|(_, starter)| starter.lines());
        for line in
            lines.skip_while(|line| *line != "[viewport]").take_while(|line| !line.is_empty())
        {
            let Some((name, _)) = line.strip_prefix("# ").and_then(|rest| rest.split_once(" = "))
            else {
                continue;
            };
            let is_given = |name: &str| self.get(&format!("viewport.{name}")).is_some();
            if is_given(name) || rivals("viewport", name).iter().copied().any(is_given) {
                self.text = self.text.replacen(&format!("\n{line}\n"), "\n", 1);
            }
        }
    }

    /// Whether a base file would give this key or table a value, if the text did not.
    pub fn inherits(&self, key: &str) -> bool {
        let mut without = self.clone();
        without.remove(key).is_ok()
            && without.load().is_ok_and(|scene| scene.gives(&key_path(key).join(".")))
    }

    /// Removes the keys that do not apply to the scene's type, mode or trap, as some may not after
    /// one of those is set. Gives their paths.
    pub fn remove_inapplicable(&mut self) -> Vec<String> {
        let mut removed = Vec::new();
        while let Some(error) = self.load().err().filter(Diagnostic::is_inapplicable) {
            let (before, key) = (self.text.len(), error.key().unwrap_or_default());
            if self.remove(key).is_err() || self.text.len() == before {
                break;
            }
            removed.push(key.to_owned());
        }
        removed
    }
}

/// A number as a TOML value. It is quoted if other programs would not read all of it.
pub fn number(value: &Decimal) -> String {
    let float = value.to_f64();
    match float.is_finite() && Decimal::from_f64(float) == *value && value.places() < 300 {
        true if float.abs() >= 1e9 && value.to_string().len() > 12 => format!("{float:e}"),
        true => value.to_string(),
        false => format!("\"{value}\""),
    }
}

/// Text as a TOML value.
pub fn string(text: &str) -> String {
    toml::Value::from(text).to_string()
}
