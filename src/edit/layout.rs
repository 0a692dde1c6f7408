//! Where each key and table of a scene is in its text, and how it is written there.
//!
//! `toml_edit` reads the layout, but the text is never printed from its document. That would gather
//! scattered dotted keys together, and it cannot hold a number such as `1e400`.

use std::ops::Range;

use toml_edit::{Document, Item, Key, Value};

use crate::diagnostic::{Diagnostic, Result, Text};
use crate::keys::parse::{self, key_name};
use crate::sort;

/// The steps to a key, in the loader's spelling. A table in a list has its number as a step.
pub type KeyPath = Vec<String>;

/// One `key = value`.
pub struct Pair {
    pub path: KeyPath,
    /// Where its first key starts, if it has several with dots between them.
    pub start: usize,
    /// Its last key.
    pub key: Range<usize>,
    pub value: Range<usize>,
    /// The items of a value that is a list.
    pub items: Vec<Range<usize>>,
    /// The length of the path of the header or inline table that it is written in.
    pub depth: usize,
    /// Whether it is between the braces of an inline table.
    pub is_inline: bool,
}

pub struct Table {
    pub path: KeyPath,
    /// The same steps as the file spells them, with `None` for a number in a list.
    pub spelling: Vec<Option<String>>,
    pub form: Form,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Form {
    Root,
    /// It starts with `[name]` or `[[name]]`, at these bytes.
    Header(Range<usize>),
    /// It is `{ ... }`, at these bytes.
    Inline(Range<usize>),
    /// It is made by keys such as `name.key = value`.
    Dotted,
    /// It is made only by headers such as `[name.inner]`.
    Implied,
    /// It is a list of tables.
    List,
}

#[derive(Default)]
pub struct Layout {
    /// In the order of the text.
    pub pairs: Vec<Pair>,
    /// Each comes before the tables inside it, so the first is the root.
    pub tables: Vec<Table>,
}

/// Splits a dotted path into its steps.
pub fn key_path(dotted: &str) -> KeyPath {
    dotted.split('.').fold(Vec::new(), |path, name| child(&path, name))
}

fn child(path: &[String], name: &str) -> KeyPath {
    [path, &[key_name(path.last().map_or("", String::as_str), name)]].concat()
}

impl Layout {
    /// `name` is what errors call the text.
    pub fn of(text: &str, name: &str) -> Result<Self> {
        let mut readable = text.to_owned();
        for entry in &parse::parse(&Text::new(name, text))?.0 {
            quote_numbers(&entry.node, &mut readable);
        }
        let document = Document::parse(readable)
            .map_err(|error| Diagnostic::new(error.message()).in_file(name))?;
        let mut walk = Walk { text, layout: Self::default() };
        let root = Table { path: Vec::new(), spelling: Vec::new(), form: Form::Root };
        walk.table(root, document.as_table(), 0, false);
        sort::by_key(&mut walk.layout.pairs, |pair| pair.start);
        Ok(walk.layout)
    }

    pub fn pair(&self, path: &[String]) -> Option<&Pair> {
        self.pairs.iter().find(|pair| pair.path == path)
    }

    /// The headers of the tables at or below `path`, in the order of the text.
    pub fn headers(&self, path: &[String]) -> Vec<(&KeyPath, Range<usize>)> {
        let below = self.tables.iter().filter(|table| table.path.starts_with(path));
        let mut headers: Vec<_> = below
            .filter_map(|table| match &table.form {
                Form::Header(bytes) => Some((&table.path, bytes.clone())),
                _ => None,
            })
            .collect();
        sort::by_key(&mut headers, |(_, bytes)| bytes.start);
        headers
    }
}

/// Turns each number that might not fit in 64 bits into a string of the same length.
fn quote_numbers(node: &parse::Node, text: &mut String) {
    match &node.value {
        parse::Value::Number(_) if node.span.bytes.len() > 2 => {
            let filler = "0".repeat(node.span.bytes.len() - 2);
            text.replace_range(node.span.bytes.clone(), &format!("'{filler}'"));
        }
        parse::Value::Array(items) => items.iter().for_each(|item| quote_numbers(item, text)),
        parse::Value::Table(table) => {
            table.0.iter().for_each(|entry| quote_numbers(&entry.node, text));
        }
        _ => {}
    }
}

struct Walk<'a> {
    text: &'a str,
    layout: Layout,
}

impl Walk<'_> {
    /// `depth` and `is_inline` are those of the [`Pair`]s that are directly in the table.
    fn table(
        &mut self,
        table: Table,
        keys: &dyn toml_edit::TableLike,
        depth: usize,
        is_inline: bool,
    ) {
        let (path, spelling) = (table.path.clone(), table.spelling.clone());
        self.layout.tables.push(table);
        for (name, item) in keys.iter() {
            let key = keys.key(name).and_then(Key::span).unwrap_or_default();
            let path = child(&path, name);
            let spelling = [&spelling[..], &[Some(self.text[key.clone()].to_owned())]].concat();
            let is_dotted = item.as_table_like().is_some_and(|table| table.is_dotted());
            if let Some(value) = item.as_value().filter(|_| !is_dotted) {
                let start = first_key_start(self.text, key.start);
                let items =
                    value.as_array().into_iter().flatten().filter_map(Value::span).collect();
                let (path, value) = (path.clone(), value.span().unwrap_or_default());
                self.layout.pairs.push(Pair { path, start, key, value, items, depth, is_inline });
            }
            match item.as_table_like().filter(|_| is_dotted) {
                Some(keys) => {
                    self.table(
                        Table { path, spelling, form: Form::Dotted },
                        keys,
                        depth,
                        is_inline,
                    );
                }
                None => self.item(path, spelling, item),
            }
        }
    }

    /// Visits the tables that an item is or holds, unless it is a dotted one.
    fn item(&mut self, path: KeyPath, spelling: Vec<Option<String>>, item: &Item) {
        let header = |table: &toml_edit::Table| match table.span() {
            Some(bytes) if !table.is_implicit() => Form::Header(self.header(bytes.start)),
            _ => Form::Implied,
        };
        let inline =
            |table: &toml_edit::InlineTable| Form::Inline(table.span().unwrap_or_default());
        let listed: Vec<(Form, &dyn toml_edit::TableLike)> = match item {
            Item::Table(keys) => {
                let (form, depth) = (header(keys), path.len());
                return self.table(Table { path, spelling, form }, keys, depth, false);
            }
            Item::Value(Value::InlineTable(keys)) => {
                let (form, depth) = (inline(keys), path.len());
                return self.table(Table { path, spelling, form }, keys, depth, true);
            }
            Item::ArrayOfTables(list) => {
                list.iter().map(|keys| (header(keys), keys as _)).collect()
            }
            Item::Value(Value::Array(list)) => {
                let tables = list.iter().filter_map(Value::as_inline_table);
                tables.map(|keys| (inline(keys), keys as _)).collect()
            }
            _ => return,
        };
        let list = Table { path: path.clone(), spelling: spelling.clone(), form: Form::List };
        self.layout.tables.push(list);
        for (index, (form, keys)) in listed.into_iter().enumerate() {
            let (path, spelling) =
                (child(&path, &index.to_string()), [&spelling[..], &[None]].concat());
            let (depth, is_inline) = (path.len(), matches!(form, Form::Inline(_)));
            self.table(Table { path, spelling, form }, keys, depth, is_inline);
        }
    }

    /// The bytes of the header that starts here.
    fn header(&self, start: usize) -> Range<usize> {
        let rest = &self.text[start..];
        let close = closing_bracket(rest).map_or(rest.len(), |at| at + 1);
        start..start + close + usize::from(rest.starts_with("[["))
    }
}

/// Where a dotted key starts, given where its last key does. A quoted key may hold any character.
fn first_key_start(text: &str, mut start: usize) -> usize {
    let blank = [' ', '\t'];
    while let Some(before) = text[..start].trim_end_matches(blank).strip_suffix('.') {
        let before = before.trim_end_matches(blank);
        start = if let Some(inside) = before.strip_suffix('\'') {
            inside.rfind('\'').unwrap_or(0)
        } else if let Some(inside) = before.strip_suffix('"') {
            let mut quotes = inside.rmatch_indices('"').map(|(at, _)| at);
            quotes.find(|at| !inside[..*at].ends_with('\\')).unwrap_or(0)
        } else {
            before.trim_end_matches(is_bare).len()
        };
    }
    start
}

/// Whether a key may have this character without quotes.
pub fn is_bare(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-')
}

/// The first `]` that is not in quotes.
fn closing_bracket(text: &str) -> Option<usize> {
    let (mut open_quote, mut characters) = (None, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match (open_quote, character) {
            (None, ']') => return Some(at),
            (None, '"' | '\'') => open_quote = Some(character),
            (Some('"'), '\\') => _ = characters.next(),
            (Some(quote), _) if quote == character => open_quote = None,
            _ => {}
        }
    }
    None
}
