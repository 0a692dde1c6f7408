//! One key's value at one keyframe.

use super::SIZES;
use crate::color::Color;
use crate::diagnostic::Result;
use crate::keys::palette::PaletteKeys;
use crate::keys::parse::slips::COLOR_KEYS;
use crate::keys::parse::{self, Node, Table, Value};
use crate::math::Decimal;
use crate::scene::keyframes::Easing;
use crate::scene::layers;

/// The keys besides the sizes of which every digit counts. The rest end as an `f64` or a whole number.
const COORDINATES: [&str; 4] = ["viewport.center", "viewport.x", "viewport.y", "fractal.c"];
/// An `f64` lies between 1e-324 and 1e309, so digits further than this from the point are lost.
const F64_PLACES: i64 = 400;
const PALETTE: &str = "palette.colors";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A number, or a list of them.
    Numbers,
    /// One colour. Its numbers are its sRGB channels and its alpha.
    Color,
    /// A list of colours, which has no numbers and cross-fades.
    Palette,
}

#[derive(Clone, Debug)]
pub struct Pose {
    pub frame: u32,
    pub easing: Option<Easing>,
    pub node: Node,
    pub form: Form,
    /// The numbers in the node, depth first.
    pub numbers: Vec<Decimal>,
}

/// Turns a palette's name into its colours, so that named and listed palettes share a track.
pub fn named_as_listed(path: String, node: &Node) -> Result<(String, Node)> {
    let (layer, "palette.name") = layers::split_path(&path) else {
        return Ok((path, node.clone()));
    };
    let table =
        Node { value: Value::Table(Table::with("name", node.clone())), span: node.span.clone() };
    let mut keys: PaletteKeys = parse::deserialize(&table, "palette")?;
    let colors = keys.named("").map_err(|error| error.at(&node.span))?;
    let with = |value| Node { value, span: node.span.clone() };
    let colors = colors.into_iter().map(|color| with(Value::String(color)));
    Ok((format!("{layer}{PALETTE}"), with(Value::Array(colors.collect()))))
}

impl Pose {
    pub fn new(frame: u32, easing: Option<Easing>, node: &Node, path: &str) -> Result<Self> {
        let (form, numbers) = match layers::split_path(path).1 {
            PALETTE => (Form::Palette, Vec::new()),
            key if COLOR_KEYS.contains(&key) => {
                let text: String = parse::deserialize(node, path)?;
                let color = Color::parse(&text.trim().to_lowercase());
                let Color { rgb: [r, g, b], alpha } =
                    color.map_err(|error| error.at(&node.span))?;
                (Form::Color, [r, g, b, alpha].map(Decimal::from_f64).into())
            }
            key => (Form::Numbers, numbers_in(node, path, key)?),
        };
        Ok(Self { frame, easing, node: node.clone(), form, numbers })
    }

    pub fn with_numbers(&self, numbers: Vec<Decimal>) -> Self {
        Self { node: self.node_with(&numbers), numbers, ..*self }
    }

    /// A value of the same form, with other numbers in it.
    pub fn node_with(&self, numbers: &[Decimal]) -> Node {
        let (Form::Color, [r, g, b, alpha]) = (self.form, numbers) else {
            return refill(&self.node, &mut numbers.iter().cloned());
        };
        let [r, g, b] = [r, g, b].map(|channel| channel.to_f64() * 100.0);
        let text = format!("rgb({r:.3}% {g:.3}% {b:.3}% / {:.4})", alpha.to_f64());
        Node { value: Value::String(text), span: self.node.span.clone() }
    }
}

fn numbers_in(node: &Node, path: &str, key: &str) -> Result<Vec<Decimal>> {
    let hint = match key {
        "palette.file" => "in a keyframe, give a palette by `palette.name` or `palette.colors`",
        _ => "a keyframe can set only numbers, colours and palettes",
    };
    let mut numbers = Vec::new();
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        match &node.value {
            Value::Array(items) if !items.is_empty() => pending.extend(items.iter().rev()),
            _ => {
                numbers.push(parse::deserialize(node, path).map_err(|error| error.with_hint(hint))?)
            }
        }
    }
    if !SIZES.contains(&key) && !COORDINATES.contains(&key) {
        // Exact arithmetic between 1e-99999 and 1 would take 100,000 digits for each number.
        numbers = numbers.iter().map(|number: &Decimal| number.confined(F64_PLACES)).collect();
    }
    Ok(numbers)
}

/// A node of the same shape, with other numbers in it.
fn refill(node: &Node, numbers: &mut impl Iterator<Item = Decimal>) -> Node {
    let value = match &node.value {
        Value::Array(items) => {
            Value::Array(items.iter().map(|item| refill(item, numbers)).collect())
        }
        _ => Value::Computed(numbers.next().unwrap_or_default()),
    };
    Node { value, span: node.span.clone() }
}
