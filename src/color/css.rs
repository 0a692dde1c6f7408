//! Reads CSS colours, alone or with a position in a gradient.

use super::Color;
use crate::diagnostic::{Diagnostic, Result, quote};

impl Color {
    /// Reads any CSS Color 4 syntax. A colour outside sRGB is clipped to it.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_lowercase();
        // The crate converts between spaces with `libm`, as its `std` feature is off.
        let parsed = ::color::parse_color(&text).map(|c| c.to_alpha_color::<::color::Srgb>());
        match parsed.map(|color| color.components) {
            Ok(channels) if channels.iter().all(|channel| channel.is_finite()) => {
                let [r, g, b, alpha] = channels.map(|channel| f64::from(channel).clamp(0.0, 1.0));
                Ok(Self { rgb: [r, g, b], alpha })
            }
            _ => {
                let hint = match ::color::parse_color(&format!("#{text}")) {
                    Ok(_) => format!("did you mean \"#{text}\"?"),
                    Err(_) => {
                        r##"write a CSS colour: "teal", "#ff8800" or "hsl(40, 100%, 50%)""##.into()
                    }
                };
                Err(Diagnostic::new(format!("{} is not a colour", quote(&text))).with_hint(hint))
            }
        }
    }
}

/// One colour of a palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub color: Color,
    /// From 0 to 1. Stops without one are spaced evenly between their neighbours.
    pub position: Option<f64>,
}

impl Stop {
    /// Reads `"red"`, `"red 25%"` or `"red 0.25"`.
    pub fn parse(text: &str) -> Result<Self> {
        let split = text.trim().rsplit_once(' ').and_then(|(color, last)| {
            let (number, whole) = last.strip_suffix('%').map_or((last, 1.0), |n| (n, 100.0));
            Some((color, number.parse::<f64>().ok()? / whole))
        });
        match split {
            None => Ok(Self { color: Color::parse(text)?, position: None }),
            Some((color, position)) if (0.0..=1.0).contains(&position) => {
                Ok(Self { color: Color::parse(color)?, position: Some(position) })
            }
            Some(_) => Err(Diagnostic::new(format!("{} is outside the palette", quote(text)))
                .with_hint("a position is from 0% to 100%, or from 0 to 1")),
        }
    }
}
