//! A file's settings by name. An importer takes those that it knows, so none is lost in silence.

use std::collections::BTreeMap;

use super::builder::SceneBuilder;
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::keys::parse::{self, Node};
use crate::lexer::{FileSlice, Value};
use crate::math::Decimal;
use crate::sort;

/// No program has nearly this many.
pub const MAX_SETTINGS: usize = 1000;
/// Parsed TOML takes many times the memory of its text. The longest numbers fit in half of this.
const MAX_TOML_BYTES: usize = 1 << 20;
/// Bounds the memory for dotted keys, each of which repeats its table's name.
const MAX_KEY_BYTES: usize = 1000;
/// Unknown settings past this many share one warning, as each warning has to find its line.
const MAX_WARNINGS: usize = 10;

/// Values by lower-case key. Tables give dotted keys.
#[derive(Default)]
pub struct Settings {
    values: BTreeMap<String, Value>,
    /// How many the file has given, with those that it repeats.
    given: usize,
}

impl Settings {
    /// Reads TOML. An array of tables gives keys such as `formula.0.power`, and any other array
    /// gives its items with commas between.
    pub fn from_toml(file: FileSlice<'_>) -> Result<Self> {
        if file.len() > MAX_TOML_BYTES {
            return Err(file.file_fault("the file size is over the limit of 1 MiB for TOML"));
        }
        let mut settings = Self::default();
        for entry in &parse::parse(file.file())?.0 {
            settings.add_node(&entry.name, &entry.node)?;
        }
        Ok(settings)
    }

    fn add_node(&mut self, key: &str, node: &Node) -> Result<()> {
        if key.len() > MAX_KEY_BYTES {
            let message = format!("the key is over the limit of {MAX_KEY_BYTES} bytes");
            return Err(Diagnostic::new(message).at(&node.span));
        }
        match &node.value {
            parse::Value::Table(table) => (table.0.iter())
                .try_for_each(|entry| self.add_node(&format!("{key}.{}", entry.name), &entry.node)),
            parse::Value::Array(items) if items.iter().any(|item| item.as_table().is_some()) => {
                items.iter().enumerate().try_for_each(|(index, item)| {
                    // An empty table still counts as an item.
                    self.add_leaf(&format!("{key}.{index}"), item)?;
                    self.add_node(&format!("{key}.{index}"), item)
                })
            }
            _ => self.add_leaf(key, node),
        }
    }

    fn add_leaf(&mut self, key: &str, node: &Node) -> Result<()> {
        let value = Value { name: quote(key), text: plain_text(node), span: node.span.clone() };
        self.add(key, value).map(drop)
    }

    /// Adds a setting, and returns the one that it replaces.
    pub fn add(&mut self, key: &str, value: Value) -> Result<Option<Value>> {
        self.given += 1;
        if self.given > MAX_SETTINGS {
            return Err(value.fault(format!("is over the limit of {MAX_SETTINGS} settings")));
        }
        Ok(self.values.insert(key.to_lowercase(), value))
    }

    /// Whether there is this key, or a table with this name.
    pub fn has(&self, key: &str) -> bool {
        self.values.keys().any(|known| is_under(known, key))
    }

    /// Looks at a setting, and leaves it to be taken.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.values.get(key)
    }

    pub fn take(&mut self, key: &str) -> Option<Value> {
        self.values.remove(key)
    }

    /// Takes any one key of a table.
    pub fn take_under(&mut self, table: &str) -> Option<Value> {
        let key = self.values.keys().find(|known| is_under(known, table))?.clone();
        self.take(&key)
    }

    /// Takes a setting, and returns it unless it is the number `neutral`.
    pub fn unless(&mut self, key: &str, neutral: f64) -> Result<Option<Value>> {
        let Some(value) = self.take(key) else { return Ok(None) };
        Ok((value.number()? != neutral).then_some(value))
    }

    /// Takes a switch, and returns it if it is on.
    pub fn switch(&mut self, key: &str) -> Result<Option<Value>> {
        let Some(value) = self.take(key) else { return Ok(None) };
        match value.text.to_lowercase().as_str() {
            "true" | "1" => Ok(Some(value)),
            "false" | "0" => Ok(None),
            _ => {
                Err(value.fault(format!("must be true, false, 1 or 0, not {}", quote(&value.text))))
            }
        }
    }

    pub fn number(&mut self, key: &str) -> Result<Option<f64>> {
        self.take(key).map(|value| value.number()).transpose()
    }

    pub fn count(&mut self, key: &str) -> Result<Option<i64>> {
        self.take(key).map(|value| value.whole(1..=i64::MAX)).transpose()
    }

    /// Takes a number that may be wrapped over lines.
    pub fn coordinate(&mut self, key: &str) -> Result<Option<Decimal>> {
        self.take(key).map(|value| unwrapped(&value).decimal()).transpose()
    }

    pub fn zoom(&mut self, key: &str) -> Result<Option<Decimal>> {
        self.take(key).map(|value| unwrapped(&value).positive()).transpose()
    }

    /// Warns of every setting that is left, but for the keys and tables in `harmless`, which has
    /// spaces between them.
    pub fn drop_rest(self, harmless: &str, scene: &mut SceneBuilder) {
        let is_harmless = |key: &str| harmless.split_whitespace().any(|known| is_under(key, known));
        let left = self.values.into_iter().filter(|(key, _)| !is_harmless(key));
        let mut left: Vec<_> = left.map(|(_, value)| value).collect();
        sort::by_key(&mut left, |value| value.span.bytes.start);
        let (singles, rest) = left.split_at(left.len().min(MAX_WARNINGS));
        for value in singles {
            scene.dropped(value, "the picture may look different");
        }
        if let Some(first) = rest.first() {
            let names: Vec<_> = rest.iter().map(|value| value.name.as_str()).collect();
            let message = format!("these settings were dropped too: {}", names.join(", "));
            scene.warn(Diagnostic::new(message).at(&first.span));
        }
    }
}

fn is_under(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn unwrapped(value: &Value) -> Value {
    value.part(&value.text.lines().map(str::trim).collect::<String>())
}

fn plain_text(node: &Node) -> String {
    match &node.value {
        parse::Value::Number(text) | parse::Value::String(text) => text.trim().into(),
        parse::Value::Boolean(flag) => flag.to_string(),
        parse::Value::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(","),
        _ => String::new(),
    }
}
