//! Parses TOML into a tree, and explains the mistakes that people make in typing it.

use std::collections::BTreeSet;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Node, Table, Value, plain_name, slips};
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

fn table(text: &Arc<Text>, parent: &str, parsed: DeTable<'_>, depth: usize) -> Result<Table> {
    let mut entries = Vec::new();
    let mut seen = BTreeSet::new();
    for (key, value) in parsed {
        let name_span = Span::new(text, key.span());
        // The keys of an L-system's rules are its symbols, where `F` and `f` differ. Those of
        // `parameters` are names in formulas, where they differ too.
        let name = match parent {
            "rules" | "parameters" => key.into_inner().into_owned(),
            _ => plain_name(key.get_ref(), "_"),
        };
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
    if error.message().contains("recurs") {
        return too_deep().at(&span);
    } else if let Some(explained) = commented_color(&span) {
        return explained;
    }
    let line = &text.content[span.line_bytes()];
    let value = value_around(line, span.bytes.start - span.line_bytes().start);
    if let Some(hint) = slips::numbers_hint(value) {
        let message = "TOML has lists only in square brackets, and no complex numbers";
        return Diagnostic::new(message).with_hint(hint).at(&span);
    } else if let Some(hint) = value.split([',', '[', ']']).find_map(slips::number_hint) {
        return Diagnostic::new("this is not a plain number").with_hint(hint).at(&span);
    }
    let explained = match typing_mistake(line) {
        _ if error.message().contains("duplicate") && line.trim_start().starts_with('[') => {
            let hint = match line.to_lowercase().contains("keyframes") {
                true => slips::KEYFRAMES_HINT,
                false => "put all of its keys below one such line",
            };
            Diagnostic::new("this table is given twice").with_hint(hint)
        }
        Some((message, hint)) => Diagnostic::new(message).with_hint(hint),
        None if error.message().contains("must be quoted") => Diagnostic::new(error.message())
            .with_hint(r#"put a word or a colour in quotes, as in type = "julia""#),
        None => Diagnostic::new(format!("this is not valid TOML: {}", error.message())),
    };
    explained.at(&span)
}

/// The error for a colour without quotes. It comments out the rest of its line, so if that held a
/// closing bracket, TOML notices only on some later line.
fn commented_color(error: &Span) -> Option<Diagnostic> {
    let mut end = error.line_bytes().end;
    for line in error.text.content[..end].rsplit('\n') {
        let start = end - line.len();
        if let Some(color) = slips::unquoted_color(line) {
            let lacks_value = line[..color.start].trim_end().ends_with('=');
            let is_open = |[open, close]: [char; 2]| {
                let (code, comment) = line.split_at(color.start);
                comment.matches(close).count() > comment.matches(open).count()
                    && !code.contains(close)
            };
            if lacks_value || is_open(['[', ']']) {
                let span = Span::new(&error.text, start + color.start..start + color.end);
                let explained = Diagnostic::new("a colour needs quotes, as # starts a comment");
                return Some(
                    explained
                        .with_hint(format!("put it in quotes: \"{}\"", &line[color]))
                        .at(&span),
                );
            }
        }
        end = start.saturating_sub(1);
    }
    None
}

/// The value that this byte of a line is in: from its `=` to the next key, or to the line's end.
fn value_around(line: &str, byte: usize) -> &str {
    let Some(equals) = line[..byte].rfind('=') else { return "" };
    let rest = line[equals + 1..].split(['#', '}']).next().unwrap_or_default();
    match rest.split_once('=') {
        Some((with_next_key, _)) => with_next_key.rsplit_once(',').map_or("", |(value, _)| value),
        None => rest,
    }
}

/// The likely cause of a syntax error on this line, with its cure.
fn typing_mistake(line: &str) -> Option<(&'static str, &'static str)> {
    let unquoted: String = line.split('"').step_by(2).collect::<Vec<_>>().join("\"");
    let code = unquoted.split('#').next().unwrap_or_default();
    let value = code.split_once('=').map_or(code, |(_, value)| value);
    let spaced: Vec<char> = format!(" {value} ").chars().collect();
    let has = |pattern: fn(char, char, char) -> bool| {
        spaced.windows(3).any(|three| pattern(three[0], three[1], three[2]))
    };
    Some(if line.trim_start().starts_with("```") {
        ("this line is a Markdown code fence, not TOML", "remove the lines with ```")
    } else if code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        ("curly quotes do not make a string", "use straight quotes: \"")
    } else if value.contains(['−', '–', '—']) {
        ("this dash is not the minus sign that TOML reads", "type a plain hyphen: -")
    } else if code.chars().any(|c| !c.is_ascii() && (c.is_whitespace() || c == '\u{200b}')) {
        ("this line has a non-breaking or invisible space", "retype its spaces")
    } else if code.contains("//") || code.contains("/*") || code.trim_start().starts_with(';') {
        ("TOML has no comment of this kind", "start a comment with #")
    } else if !code.contains('=') && code.contains(':') {
        ("TOML has no colon after a key", "write key = value")
    } else if code.contains('=')
        && code.trim_end().ends_with([';', ','])
        && !code.contains(['[', '{'])
    {
        ("a line cannot end with a comma or a semicolon", "remove it")
    } else if ["rgb(", "rgba(", "hsl(", "hsla(", "lch(", "lab("]
        .iter()
        .any(|name| value.contains(name))
    {
        ("a colour needs quotes", "put it in quotes, as in \"rgb(255, 136, 0)\"")
    } else if value.trim_start().starts_with('(') {
        ("TOML has lists only in square brackets", "write [a, b]")
    } else if ["yes", "no", "on", "off"].contains(&&*value.trim().to_lowercase()) {
        ("TOML has no such word", "write true or false")
    } else if has(|a, b, c| !a.is_ascii_alphanumeric() && b == '.' && c.is_ascii_digit()) {
        ("a number needs a digit before its decimal point", "write 0.5, not .5")
    } else if has(|a, b, c| a.is_ascii_digit() && b == '.' && !c.is_ascii_digit()) {
        ("a number needs a digit after its decimal point", "write 5.0 or 5, not 5.")
    } else if has(|a, b, c| a.is_ascii_digit() && b == ',' && c.is_ascii_digit())
        && (!value.contains('[') || value.contains(';') || has(is_leading_zero))
    {
        ("a number cannot have a decimal comma or a thousands comma", DECIMAL_COMMA_HINT)
    } else if value.contains("NaN") || value.contains("NAN") {
        ("NaN is not a number", "write a finite number")
    } else if ["True", "TRUE", "False", "FALSE"].contains(&value.trim()) {
        ("TOML has `true` and `false` in lower case only", "write it in lower case")
    } else if value.trim().is_empty() && line.contains('=') && line.contains('#') {
        ("the value is missing, as # starts a comment", "put a colour in quotes: \"#ff8800\"")
    } else if line.contains('\\') && line.contains('"') {
        (
            "a backslash in double quotes starts an escape",
            match line.is_ascii() {
                true => "write a path with /, or use 'single quotes'",
                // In some Asian code pages, a character's second byte may be that of the backslash.
                false => "write a path with /; if you typed no backslash, save the file as UTF-8",
            },
        )
    } else {
        return None;
    })
}

fn is_leading_zero(a: char, b: char, c: char) -> bool {
    a == ',' && b == '0' && c.is_ascii_digit()
}

pub(super) const DECIMAL_COMMA_HINT: &str =
    "write a decimal point, as in 2.5, and 1000 with no separator";
