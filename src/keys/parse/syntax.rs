//! Parses TOML into a tree.

use std::collections::BTreeSet;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Node, Table, Value, plain_name, typos};
use crate::diagnostic::{Diagnostic, Result, Span, Text, quote};
use crate::sort;

const MAX_NESTING: usize = 16;
const MAX_KEYS: usize = 1000;

pub fn parse(text: &Arc<Text>) -> Result<Table> {
    let root = DeTable::parse(&text.content).map_err(|error| explain(text, &error))?;
    table(text, "", root.into_inner(), 0)
}

/// Parses `KEY=VALUE` from a command line, where a word needs no quotes.
pub fn parse_setting(setting: &str) -> Result<Table> {
    let Some((key, value)) = setting.split_once('=').filter(|(key, _)| !key.trim().is_empty())
    else {
        return Err(Diagnostic::new(format!("{} is not a setting", quote(setting)))
            .with_hint("write KEY=VALUE, as in fractal.iterations=5000"));
    };
    let text = |value: &str| Text::new("--set", format!("{} = {value}", key.trim()));
    let value = value.trim();
    match parse(&text(value)) {
        Err(_) if !value.starts_with(['[', '{', '"', '\'']) => {
            parse(&text(&toml::Value::from(value).to_string()))
        }
        outcome => outcome,
    }
}

/// The loader's spelling of a key in the table called `parent`.
pub fn key_name(parent: &str, written: &str) -> String {
    match parent {
        // An L-system's symbols, and the names in a formula, differ by letter case.
        "rules" | "parameters" => written.into(),
        _ => plain_name(written, "_"),
    }
}

fn table(text: &Arc<Text>, parent: &str, parsed: DeTable<'_>, depth: usize) -> Result<Table> {
    let mut entries = Vec::new();
    let mut seen = BTreeSet::new();
    for (key, value) in parsed {
        let name_span = Span::new(text, key.span());
        let name = key_name(parent, key.get_ref());
        if !seen.insert(name.clone()) {
            return Err(Diagnostic::new(format!("{} is given twice", quote(&name)))
                .with_hint("letter case and British spelling make no difference; remove one")
                .at(&name_span));
        } else if seen.len() > MAX_KEYS {
            let message = format!("{} is over the limit of {MAX_KEYS} keys", quote(parent));
            return Err(Diagnostic::new(message).at(&name_span));
        }
        let node = node(text, &name, value, depth + 1)?;
        entries.push(Entry { name, name_span, node, inherited: false });
    }
    sort::by_key(&mut entries, |entry| entry.name_span.bytes.start);
    Ok(Table(entries))
}

fn node(text: &Arc<Text>, name: &str, parsed: Spanned<DeValue<'_>>, depth: usize) -> Result<Node> {
    let span = Span::new(text, parsed.span());
    if depth > MAX_NESTING {
        return Err(too_deep().at(&span));
    }
    let value = match parsed.into_inner() {
        DeValue::String(string) => Value::String(string.into_owned()),
        DeValue::Integer(integer) => {
            match u128::from_str_radix(integer.as_str(), integer.radix()) {
                Ok(whole) => Value::Number(whole.to_string()),
                Err(_) => Value::Number(integer.to_string()),
            }
        }
        DeValue::Float(float) => Value::Number(float.as_str().into()),
        DeValue::Boolean(flag) => Value::Boolean(flag),
        DeValue::Datetime(date) => Value::String(date.to_string()),
        DeValue::Array(items) => {
            let items = items.into_iter().map(|item| node(text, name, item, depth + 1));
            Value::Array(items.collect::<Result<_>>()?)
        }
        DeValue::Table(entries) => Value::Table(table(text, name, entries, depth)?),
    };
    Ok(Node { value, span })
}

fn too_deep() -> Diagnostic {
    Diagnostic::new(format!("the nesting is over the limit of {MAX_NESTING} levels"))
}

fn explain(text: &Arc<Text>, error: &toml::de::Error) -> Diagnostic {
    let span = Span::new(text, error.span().unwrap_or_default());
    match error.message() {
        message if message.contains("recurs") => too_deep().at(&span),
        message => typos::explain(message, span),
    }
}
