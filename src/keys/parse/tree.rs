//! A scene's values before they have types. Base files, overrides and keyframes meet here.

use super::string;
use crate::diagnostic::{Diagnostic, Span};
use crate::math::Decimal;
use crate::sort;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// A number's text, as written.
    Number(String),
    /// A number that was worked out, and is rounded if its key takes whole numbers.
    Computed(Decimal),
    String(String),
    Boolean(bool),
    Array(Vec<Node>),
    Table(Table),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub name_span: Span,
    pub node: Node,
    /// Whether it comes from a base file.
    pub inherited: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Table(pub Vec<Entry>);

/// Keys that say the same thing in different ways: a later key replaces its rivals.
pub fn rivals(table: &str, name: &str) -> &'static [&'static str] {
    match (table, name) {
        ("viewport", "height" | "width" | "zoom") => &["height", "width", "zoom", "x", "y"],
        ("viewport", "center") => &["x", "y"],
        ("viewport", "x" | "y") => &["center", "height", "width", "zoom"],
        ("output", "width" | "height") => &["paper", "orientation"],
        ("output", "paper") => &["width", "height"],
        ("fractal", "points" | "quality") => &["points", "quality"],
        ("palette", "name" | "colors" | "file") => {
            &["name", "colors", "file", "entry", "fade_to", "fade"]
        }
        ("animation", "frames" | "seconds") => &["frames", "seconds"],
        _ => &[],
    }
}

impl Node {
    pub fn as_table(&self) -> Option<&Table> {
        match &self.value {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    pub fn as_table_mut(&mut self) -> Option<&mut Table> {
        match &mut self.value {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The value as TOML. A number that `f64` would not hold exactly becomes a string.
    pub fn to_toml(&self) -> toml::Value {
        let number = |number: &Decimal| match number.to_integer().map(i64::try_from) {
            Some(Ok(whole)) => whole.into(),
            _ => number.to_string().into(),
        };
        match &self.value {
            Value::Number(text) => text.parse().map_or(text.as_str().into(), |n| number(&n)),
            Value::Computed(value) => number(value),
            Value::String(text) => text.as_str().into(),
            Value::Boolean(flag) => (*flag).into(),
            Value::Array(items) => toml::Value::Array(items.iter().map(Self::to_toml).collect()),
            Value::Table(table) => table.to_toml().into(),
        }
    }
}

impl Table {
    /// A table that holds one value, at a dotted path.
    pub fn with(path: &str, node: Node) -> Self {
        let (name, node) = match path.split_once('.') {
            Some((name, rest)) => {
                let span = node.span.clone();
                (name, Node { value: Value::Table(Self::with(rest, node)), span })
            }
            None => (path, node),
        };
        Self(vec![Entry {
            name: name.into(),
            name_span: node.span.clone(),
            node,
            inherited: false,
        }])
    }

    /// The entry at a dotted path.
    pub fn entry(&self, path: &str) -> Option<&Entry> {
        match path.split_once('.') {
            Some((name, rest)) => self.entry(name)?.node.as_table()?.entry(rest),
            None => self.0.iter().find(|entry| entry.name == path),
        }
    }

    pub fn entry_mut(&mut self, path: &str) -> Option<&mut Entry> {
        match path.split_once('.') {
            Some((name, rest)) => self.entry_mut(name)?.node.as_table_mut()?.entry_mut(rest),
            None => self.0.iter_mut().find(|entry| entry.name == path),
        }
    }

    pub fn remove(&mut self, path: &str) -> Option<Entry> {
        match path.split_once('.') {
            Some((name, rest)) => self.entry_mut(name)?.node.as_table_mut()?.remove(rest),
            None => self.0.iter().position(|entry| entry.name == path).map(|at| self.0.remove(at)),
        }
    }

    /// Lays `over` on top: tables merge key by key, and any other value replaces the old one.
    pub fn overlay(&mut self, over: Self) {
        self.overlay_named("", over);
    }

    fn overlay_named(&mut self, table: &str, over: Self) {
        let replaced: Vec<_> = over.0.iter().flat_map(|new| rivals(table, &new.name)).collect();
        self.0.retain(|old| !replaced.contains(&&old.name.as_str()));
        for mut new in over.0 {
            let Some(old) = self.0.iter_mut().find(|old| old.name == new.name) else {
                self.0.push(new);
                continue;
            };
            match (&mut old.node.value, &mut new.node.value) {
                (Value::Table(below), Value::Table(above)) => {
                    below.overlay_named(&new.name, std::mem::take(above));
                    old.inherited &= new.inherited;
                }
                _ => *old = new,
            }
        }
    }

    pub fn mark_inherited(&mut self) {
        for entry in &mut self.0 {
            entry.inherited = true;
            if let Value::Table(table) = &mut entry.node.value {
                table.mark_inherited();
            }
        }
    }

    /// Drops each inherited key that `used` lacks. A base may have keys that do not apply, and a
    /// scene that stands alone may not.
    pub fn drop_inherited_unless_in(&mut self, used: &toml::Table) {
        self.0.retain_mut(|entry| match (used.get(&entry.name), &mut entry.node.value) {
            (Some(toml::Value::Table(used)), Value::Table(table)) => {
                table.drop_inherited_unless_in(used);
                true
            }
            (found, _) => found.is_some() || !entry.inherited,
        });
    }

    /// The value at a path that may go through lists, such as `animation.keyframes[1].frame`.
    pub fn find(&self, path: &str) -> Option<&Node> {
        self.nodes_along(path).get(path.split(['.', '[']).count() - 1).copied()
    }

    /// Points a diagnostic at the value of the key that it is about, or at the nearest table.
    pub fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        match (self.nodes_along(diagnostic.key().unwrap_or_default()).last(), diagnostic.part()) {
            (Some(Node { value: Value::String(text), span }), Some(bytes)) => {
                diagnostic.at(&string::place_of(bytes, text, span))
            }
            (Some(node), _) => diagnostic.at(&node.span),
            (None, _) => diagnostic,
        }
    }

    /// The value at each step of a path, for as far as the path exists.
    fn nodes_along(&self, path: &str) -> Vec<&Node> {
        let mut nodes: Vec<&Node> = Vec::new();
        for step in path.split(['.', '[']) {
            let index = step.strip_suffix(']').and_then(|index| index.parse::<usize>().ok());
            let next = match (nodes.last().map(|node| &node.value), index) {
                (None, _) => self.entry(step).map(|entry| &entry.node),
                (Some(Value::Table(table)), _) => table.entry(step).map(|entry| &entry.node),
                (Some(Value::Array(items)), Some(index)) => items.get(index),
                _ => None,
            };
            let Some(next) = next else { break };
            nodes.push(next);
        }
        nodes
    }

    /// The table as TOML, with its keys sorted.
    pub fn to_toml(&self) -> toml::Table {
        let mut entries: Vec<_> = self.0.iter().collect();
        sort::by_key(&mut entries, |entry| &entry.name);
        entries.into_iter().map(|entry| (entry.name.clone(), entry.node.to_toml())).collect()
    }
}
