//! Explains the mistakes that people make in typing TOML.

use super::slips;
use crate::diagnostic::{Diagnostic, Span};

/// The error to show for the TOML parser's `complaint` about this place.
pub fn explain(complaint: &str, span: Span) -> Diagnostic {
    if let Some(explained) = commented_color(&span) {
        return explained;
    }
    let line = &span.text.content[span.line_bytes()];
    let value = value_around(line, span.bytes.start - span.line_bytes().start);
    if let Some(hint) = slips::numbers_hint(value) {
        let message = "TOML has lists only in square brackets, and no complex numbers";
        return Diagnostic::new(message).with_hint(hint).at(&span);
    } else if let Some(hint) = value.split([',', '[', ']']).find_map(slips::number_hint) {
        return Diagnostic::new("this is not a plain number").with_hint(hint).at(&span);
    }
    let explained = match typing_mistake(line) {
        _ if complaint.contains("duplicate") && line.trim_start().starts_with('[') => {
            let hint = match line.to_lowercase().contains("keyframes") {
                true => slips::KEYFRAMES_HINT,
                false => "put all of its keys below one such line",
            };
            Diagnostic::new("this table is given twice").with_hint(hint)
        }
        Some((message, hint)) => Diagnostic::new(message).with_hint(hint),
        None if complaint.contains("must be quoted") => Diagnostic::new(complaint)
            .with_hint(r#"put a word or a colour in quotes, as in type = "julia""#),
        None => Diagnostic::new(format!("this is not valid TOML: {complaint}")),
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
        ("a number cannot have a decimal comma or a thousands comma", slips::DECIMAL_COMMA_HINT)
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
