//! Ultra Fractal's `.ugr` and `.gradient`: colours, and opacities, at indexes round a loop.
//!
//! `rotation=` is ignored, as saved indexes already include it: files give an opacity that was at
//! 0 as `rotation=-96 index=304`. `smooth=yes` is drawn with straight blends.

use super::stops::{self, mix};
use super::{Colors, MAX_COLORS, too_many_colors};
use crate::color::Blend;
use crate::diagnostic::{Result, quote};
use crate::lexer::{FileSlice, entries};
use crate::sort;

const LOOP: i64 = 400;

/// Values at indexes, or at positions from 0 to 1.
type Nodes<At> = Vec<(At, i64)>;

pub fn read(body: FileSlice<'_>) -> Result<Colors> {
    let (colors, opacities) = nodes(body)?;
    if colors.is_empty() {
        return Err(body
            .fault("the gradient has no colours")
            .with_hint("a colour is written as in: index=0 color=255"));
    }
    // Some converters write a longer table, one colour an index. Wrapped, it would overlap itself.
    let is_table = colors.iter().zip(0..).all(|(node, index)| node.0 == index);
    let length = match colors.len() as i64 {
        count if is_table && count > LOOP + 1 => count,
        _ => LOOP,
    };
    let (colors, opacities) = (place(colors, length), place(opacities, length));
    let alpha = |at| if opacities.is_empty() { 1.0 } else { channel(&opacities, 0, at) };
    let mut knots = Vec::new();
    for &(at, color) in &colors {
        let [r, g, b] = [0, 1, 2].map(|index| byte(color, index));
        knots.push((at, [r, g, b, alpha(at)]));
    }
    if opacities.iter().any(|node| node.1 != opacities[0].1) {
        for &(at, opacity) in &opacities {
            let [r, g, b] = [0, 1, 2].map(|index| channel(&colors, index, at));
            knots.push((at, [r, g, b, byte(opacity, 0)]));
        }
        sort::by(&mut knots, |a, b| a.0.total_cmp(&b.0));
    }
    knots.dedup();
    let colors = knots.iter().map(|&(at, color)| stops::placed(&stops::css(color), at));
    Ok(Colors { colors: colors.collect(), blend: Blend::Srgb })
}

/// The colours and the opacities, in the file's order.
fn nodes(body: FileSlice<'_>) -> Result<(Nodes<i64>, Nodes<i64>)> {
    let (mut colors, mut opacities) = (Vec::new(), Vec::new());
    let mut index: Option<FileSlice<'_>> = None;
    let unused =
        |index: FileSlice<'_>| index.fault("this `index` has no `color` or `opacity` after it");
    let mut tokens = entries::code(body).flat_map(tokens).peekable();
    while let Some(key) = tokens.next() {
        if key.starts_with("::") {
            return Err(key
                .fault("the gradient is compressed")
                .with_hint("save it again from Ultra Fractal with compression turned off"));
        } else if tokens.next_if(|token| &**token == "=").is_none() {
            // A section's title, such as `gradient:`. The keys tell the sections apart.
            if key.ends_with(':') {
                continue;
            }
            return Err(key.fault(format!("{} is not a `key=value` setting", quote(&key))));
        }
        let value =
            tokens.next().ok_or_else(|| key.fault(format!("{} has no value", quote(&key))))?;
        let (nodes, range) = match key.to_lowercase().as_str() {
            "index" => match index.replace(value) {
                Some(earlier) => return Err(unused(earlier)),
                None => continue,
            },
            // A fourth byte may be set, and has no meaning.
            "color" | "colour" => (&mut colors, i32::MIN.into()..=u32::MAX.into()),
            "opacity" | "alpha" => (&mut opacities, 0..=255),
            _ => continue,
        };
        let at =
            index.take().ok_or_else(|| key.fault(format!("{} has no `index`", quote(&key))))?;
        let at = at.value("`index`").whole(-1_000_000..=1_000_000)?;
        nodes.push((at, value.value(&quote(&key)).whole(range)?));
        if nodes.len() > MAX_COLORS {
            return Err(too_many_colors().at(&key.span()));
        }
    }
    index.map_or(Ok((colors, opacities)), |index| Err(unused(index)))
}

/// A line's words and its `=` signs, as a line may break on either side of one.
fn tokens(line: FileSlice<'_>) -> impl Iterator<Item = FileSlice<'_>> {
    let breaks = entries::unquoted(line.as_str()).filter(|&(_, c)| c == '=' || c.is_whitespace());
    let ends = breaks.flat_map(|(at, c)| [at, at + c.len_utf8()]).chain([line.len()]);
    let ranges = ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end));
    ranges
        .map(move |range| line.part(line.as_str()[range].trim()))
        .filter(|token| !token.is_empty())
}

/// Wraps indexes into rising positions. One at the very end stays there, after all the others.
fn place(mut nodes: Nodes<i64>, length: i64) -> Nodes<f64> {
    for (index, _) in nodes.iter_mut().filter(|node| node.0 != length) {
        *index = index.rem_euclid(length);
    }
    sort::by_key(&mut nodes, |node| node.0);
    nodes.into_iter().map(|(index, value)| (index as f64 / length as f64, value)).collect()
}

/// One byte of a value, from 0 to 1. Red is the lowest.
fn byte(value: i64, index: u32) -> f64 {
    f64::from((value >> (8 * index)) as u8) / 255.0
}

/// One byte of the nodes' values, blended at any position round the loop.
fn channel(nodes: &Nodes<f64>, index: u32, at: f64) -> f64 {
    let next = nodes.partition_point(|node| node.0 <= at);
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let from = if next == 0 { (last.0 - 1.0, last.1) } else { nodes[next - 1] };
    let to = nodes.get(next).copied().unwrap_or((first.0 + 1.0, first.1));
    let share = if to.0 > from.0 { (at - from.0) / (to.0 - from.0) } else { 0.0 };
    mix(byte(from.1, index), byte(to.1, index), share)
}
