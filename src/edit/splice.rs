//! Changes a scene's text one key at a time. Every byte outside the change stays as it is.

use std::ops::Range;

use super::layout::{Form, Layout, Pair, Table, is_bare};
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::math::Decimal;

/// The order of the tables in the reference, which says where a new one goes.
const TABLE_ORDER: [&str; 9] = [
    "fractal",
    "viewport",
    "palette",
    "coloring",
    "lighting",
    "axes",
    "output",
    "layers",
    "animation",
];

/// Gives a pair a new value, whose list items are `items`. A list of the same length keeps its
/// lines and the comments in it.
pub fn replace_value(text: &mut String, pair: &Pair, value: &str, items: &[&str]) {
    if items.is_empty() || items.len() != pair.items.len() {
        return replace_keeping_quotes(text, pair.value.clone(), value);
    }
    for (old, new) in pair.items.iter().zip(items).rev() {
        replace_keeping_quotes(text, old.clone(), new);
    }
}

/// A number that takes the place of a quoted number is quoted in the same way.
fn replace_keeping_quotes(text: &mut String, bytes: Range<usize>, new: &str) {
    let is_number = |text: &str| text.trim_matches(['"', '\'']).parse::<Decimal>().is_ok();
    let old = &text[bytes.clone()];
    let new = match old.chars().next() {
        Some(mark @ ('"' | '\'')) if is_number(old) && is_number(new) => {
            format!("{mark}{}{mark}", new.trim_matches(['"', '\'']))
        }
        _ => new.to_owned(),
    };
    text.replace_range(bytes, &new);
}

/// Adds a key that the text lacks, in the manner of the keys around it.
pub fn insert(text: &mut String, layout: &Layout, path: &[String], value: &str) -> Result<()> {
    let parents = layout.tables.iter().filter(|table| path.starts_with(&table.path));
    let table = parents.max_by_key(|table| table.path.len()).unwrap_or(&layout.tables[0]);
    let rest = &path[table.path.len()..];
    let parent = &path[..table.path.len() + rest.len().min(1)];
    if rest.is_empty() || table.form == Form::List || layout.pair(parent).is_some() {
        let message = format!("the scene has no place for {}", quote(&path.join(".")));
        return Err(Diagnostic::new(message).about(path.join(".")));
    }
    let assignment = format!("{} = {value}", dotted(rest));
    let is_within = |pair: &&Pair| {
        pair.path.starts_with(&table.path)
            && pair.depth <= table.path.len()
            && pair.path != table.path
    };
    let last = layout.pairs.iter().rfind(is_within);
    match (&table.form, last) {
        (Form::Root, _) if rest.len() == 1 => insert_at_top(text, layout, &rest[0], &assignment),
        (Form::Root, last) => match last.filter(|_| layout.headers(&[]).is_empty()) {
            Some(last) if layout.tables.len() > 1 => insert_after(text, last, &assignment),
            _ => {
                let (name, header) = rest.split_last().unwrap_or((&rest[0], &[]));
                let lines = format!("[{}]\n{} = {value}\n", dotted(header), key(name));
                insert_table(text, next_header(layout, &rest[0]), &lines);
            }
        },
        (Form::Dotted, Some(last)) => {
            insert_after(text, last, &format!("{}.{assignment}", spelt(table, last.depth)));
        }
        (_, Some(last)) => insert_after(text, last, &assignment),
        (Form::Header(header), None) => insert_line(text, header.end, &assignment),
        (Form::Inline(braces), None) => {
            let inside = braces.start + 1..braces.end - 1;
            let kept =
                Some(&text[inside.clone()]).filter(|kept| kept.contains('\n')).unwrap_or(" ");
            text.replace_range(inside, &format!(" {assignment}{kept}"));
        }
        (_, None) => {
            let first = layout.headers(&table.path).first().map(|(_, bytes)| bytes.start);
            insert_table(text, first, &format!("[{}]\n{assignment}\n", spelt(table, 0)));
        }
    }
    Ok(())
}

/// The table's path from step `start` on, as the file spells it.
fn spelt(table: &Table, start: usize) -> String {
    table.spelling[start..].iter().flatten().cloned().collect::<Vec<_>>().join(".")
}

fn dotted(path: &[String]) -> String {
    path.iter().map(|name| key(name)).collect::<Vec<_>>().join(".")
}

fn key(name: &str) -> String {
    match name.chars().all(is_bare) && !name.is_empty() {
        true => name.into(),
        false => toml::Value::from(name).to_string(),
    }
}

fn line_start(text: &str, byte: usize) -> usize {
    text[..byte].rfind('\n').map_or(0, |at| at + 1)
}

fn line_end(text: &str, byte: usize) -> usize {
    text[byte..].find('\n').map_or(text.len(), |at| byte + at)
}

/// Adds a line below the one that holds `byte`.
fn insert_line(text: &mut String, byte: usize, line: &str) {
    text.insert_str(line_end(text, byte), &format!("\n{line}"));
}

fn insert_after(text: &mut String, pair: &Pair, assignment: &str) {
    if pair.is_inline {
        return text.insert_str(pair.value.end, &format!(", {assignment}"));
    }
    let indent = text[line_start(text, pair.start)..pair.start].to_owned();
    insert_line(text, pair.value.end, &format!("{indent}{assignment}"));
}

/// The start of the comment lines that lie directly above the line that holds `byte`. Comments
/// that open the file are about all of it, and do not count.
fn above_comments(text: &str, byte: usize) -> usize {
    let line = line_start(text, byte);
    let lines = text[..line].split_inclusive('\n').rev();
    let comments = lines.take_while(|line| line.trim_start().starts_with('#'));
    Some(line - comments.map(str::len).sum::<usize>()).filter(|start| *start > 0).unwrap_or(line)
}

/// Adds a key of the top level. `version` comes first, and any other follows those that are there.
fn insert_at_top(text: &mut String, layout: &Layout, name: &str, assignment: &str) {
    let top = || layout.pairs.iter().filter(|pair| pair.depth == 0);
    let header = layout.headers(&[]).first().map(|(_, bytes)| bytes.start);
    match (top().next(), top().next_back(), header) {
        (Some(first), _, _) if name == "version" => {
            text.insert_str(above_comments(text, first.start), &format!("{assignment}\n"));
        }
        (_, Some(last), _) => insert_after(text, last, assignment),
        _ => insert_table(text, header, &format!("{assignment}\n")),
    }
}

/// Where the first table starts that the reference lists after this one.
fn next_header(layout: &Layout, name: &str) -> Option<usize> {
    let rank = |name: &str| TABLE_ORDER.iter().position(|known| *known == name);
    let own = rank(name)?;
    let headers = layout.headers(&[]);
    headers.iter().find(|(path, _)| rank(&path[0]) > Some(own)).map(|(_, bytes)| bytes.start)
}

/// Adds whole lines, apart from their neighbours, above a header or else at the end.
fn insert_table(text: &mut String, header: Option<usize>, lines: &str) {
    if let Some(header) = header {
        return text.insert_str(above_comments(text, header), &format!("{lines}\n"));
    }
    while !text.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
    text.push_str(lines);
}

/// Takes out a pair. A comment after it stays.
pub fn remove_pair(text: &mut String, layout: &Layout, pair: &Pair) {
    let mut bytes = pair.start..pair.value.end;
    if pair.is_inline {
        let is_before = |other: &&Pair| {
            other.depth == pair.depth
                && other.start < pair.start
                && other.path.starts_with(&pair.path[..pair.depth])
        };
        let before = layout.pairs.iter().rfind(is_before).map(|other| other.value.end);
        // A pair takes the comma after it, and the last one takes the comma before it.
        match (comma_after(text, bytes.end), before.and_then(|end| comma_after(text, end))) {
            (Some(comma), _) => drop(text.remove(comma)),
            (None, Some(comma)) => {
                text.remove(comma);
                bytes = bytes.start - 1..bytes.end - 1;
            }
            (None, None) => {}
        }
    }
    remove_bytes(text, bytes);
}

/// The comma that follows a value in an inline table, past any space and comments.
fn comma_after(text: &str, mut byte: usize) -> Option<usize> {
    loop {
        byte = text.len() - text[byte..].trim_start().len();
        match text[byte..].chars().next()? {
            '#' => byte = line_end(text, byte),
            next => return (next == ',').then_some(byte),
        }
    }
}

/// Takes out some bytes and the spaces after them, with their line if that leaves it empty.
pub fn remove_bytes(text: &mut String, bytes: Range<usize>) {
    let (start, end) = (line_start(text, bytes.start), line_end(text, bytes.end));
    let after = text[bytes.end..end].trim_start().len();
    match after == 0 && text[start..bytes.start].trim().is_empty() {
        true => text.replace_range(start..text.len().min(end + 1), ""),
        false => text.replace_range(bytes.start..end - after, ""),
    }
}
