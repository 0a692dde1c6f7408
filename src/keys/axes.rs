//! The `[axes]` table: the lines, ticks, numerals and words that lie over a picture.

use serde::{Deserialize, Serialize};

use super::parse::Key;
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result, is_unprintable, quote};
use crate::font;

const MAX_CAPTION: usize = 1000;
const MAX_NAME: usize = 100;
/// The default size of text, as a share of the image's height.
const FONT_SHARE: f64 = 0.025;
/// Smaller text than this many pixels cannot be read.
const LEAST_FONT: f64 = 10.0;
/// Text is held in memory as pixels, so its size needs a limit.
const MOST_FONT: f64 = 2000.0;
/// The distance between lines of text, in ems.
pub const LEADING: f64 = 1.35;

/// Draws the x and y axes over the picture.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct AxesKeys {
    /// A CSS colour. The default is white, or black for labels on a light background.
    color: Key<String>,
    /// In thousandths of the image's height. The default is 1, or a pixel if that is more.
    line_width: Key<f64>,
    /// Whether the two lines through the origin are drawn. The default is true, but for a framed `bifurcation`.
    lines: Key<bool>,
    /// Adds ticks, numerals and the axes' names.
    labels: Key<bool>,
    /// The names of the two axes. The default depends on the fractal's type.
    names: Key<[String; 2]>,
    /// Draws a faint line from each tick. The default is true only for a slanted view.
    grid: Key<bool>,
    /// Puts the labels in a margin round the picture. The default is true only for `bifurcation`.
    margin: Key<bool>,
    /// Words to print on the picture.
    caption: Key<String>,
    /// In thousandths of the image's height. The default is 25, or ten pixels if that is more.
    font_size: Key<f64>,
}

/// The two lines through the origin.
#[derive(Clone, Copy, Debug)]
pub struct Axes {
    pub color: Rgba,
    /// In pixels.
    pub line_width: f64,
}

/// The writing on a picture. Lengths are in pixels.
#[derive(Clone, Debug)]
pub struct Labels {
    pub style: Axes,
    /// The axes' names, if there are ticks and numerals.
    pub names: Option<[String; 2]>,
    /// Absent, it depends on the view.
    pub grid: Option<bool>,
    /// The lines of the caption.
    pub caption: Vec<String>,
    pub font_size: f64,
    /// The width of the margin at each side, and its height at the top and at the bottom.
    pub margin: Option<[u32; 2]>,
}

/// What a fractal type and its background suggest.
pub struct AxesDefaults {
    pub names: [&'static str; 2],
    pub has_margin: bool,
    pub is_on_light: bool,
}

impl AxesKeys {
    /// Whether there are labels, and they are in a margin.
    pub fn has_margin(&mut self, default: bool) -> bool {
        self.labels.get() == Some(true) && self.margin.get().unwrap_or(default)
    }

    /// The margin's size, which the view must know before it is resolved.
    pub fn margin(&mut self, size: [u32; 2], default: bool) -> Result<Option<[u32; 2]>> {
        if !self.has_margin(default) {
            return Ok(None);
        }
        let em = self.font_size(size)?;
        // Numerals and a name go below the picture. The other name and the caption go above it.
        let above = 2.4 + LEADING * self.caption(size, em)?.len() as f64;
        let wanted = [5.0 * em, above.max(3.9) * em];
        Ok(Some([0, 1].map(|axis| (wanted[axis].round() as u32).min(size[axis] / 3))))
    }

    pub fn resolve(
        &mut self,
        size: [u32; 2],
        defaults: &AxesDefaults,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Option<Axes>, Option<Labels>)> {
        let (rows, has_ticks) = (f64::from(size[1]), self.labels.get() == Some(true));
        let has_text = has_ticks || self.caption.is_given();
        let line_width =
            self.line_width.within(0.0..=1000.0, (1000.0 / rows).max(1.0))? * rows / 1000.0;
        let color =
            self.color.color(if has_text && defaults.is_on_light { "black" } else { "white" })?;
        let style = Axes { color, line_width };
        // A chart's frame stands in for them.
        let is_framed_chart = defaults.has_margin && self.has_margin(true);
        let lines = self.lines.get().unwrap_or(!is_framed_chart).then_some(style);
        if !has_text {
            return Ok((lines, None));
        }
        let font_size = self.font_size(size)?;
        let labels = Labels {
            style,
            names: has_ticks.then(|| self.names(defaults.names)).transpose()?,
            grid: if has_ticks { self.grid.get() } else { None },
            caption: self.caption(size, font_size)?,
            font_size,
            margin: self.margin(size, defaults.has_margin)?,
        };
        warnings.extend(missing_glyph(&self.caption, &labels.caption));
        warnings.extend(labels.names.iter().filter_map(|names| missing_glyph(&self.names, names)));
        Ok((lines, Some(labels)))
    }

    fn font_size(&mut self, size: [u32; 2]) -> Result<f64> {
        let [width, height] = size.map(f64::from);
        let pixels = match self.font_size.is_given() {
            true => self.font_size.within(1.0..=200.0, 1.0)? * height / 1000.0,
            // A tall image has no more room across than a wide one of its width.
            false => (FONT_SHARE * height.min(0.8 * width)).max(LEAST_FONT),
        };
        Ok(pixels.min(MOST_FONT))
    }

    fn names(&mut self, defaults: [&str; 2]) -> Result<[String; 2]> {
        let names = self.names.get().unwrap_or(defaults.map(String::from));
        match names.iter().all(|name| name.chars().count() <= MAX_NAME) {
            true => Ok(names.map(|name| name.replace(is_unprintable, " "))),
            false => Err(self.names.fault(format!("is over the limit of {MAX_NAME} characters"))),
        }
    }

    /// The caption, broken into lines that fit across the image and fill at most a quarter of it.
    fn caption(&mut self, size: [u32; 2], em: f64) -> Result<Vec<String>> {
        let text = self.caption.get().unwrap_or_default();
        if text.chars().count() > MAX_CAPTION {
            return Err(self
                .caption
                .fault(format!("is over the limit of {MAX_CAPTION} characters")));
        }
        let room = f64::from(size[0]) - 2.0 * em;
        let mut lines: Vec<String> = Vec::new();
        for paragraph in text.trim().lines() {
            let mut line = String::new();
            for word in
                paragraph.replace(is_unprintable, " ").split(' ').filter(|word| !word.is_empty())
            {
                let longer = if line.is_empty() { word.into() } else { format!("{line} {word}") };
                if line.is_empty() || font::width(&longer, em) <= room {
                    line = longer;
                } else {
                    lines.push(std::mem::replace(&mut line, word.into()));
                }
            }
            lines.push(line);
        }
        let most = ((f64::from(size[1]) / 4.0 / em - 1.0) / LEADING).max(1.0) as usize;
        if lines.len() > most {
            lines.truncate(most);
            lines[most - 1].push('…');
        }
        Ok(lines.iter().map(|line| font::shortened(line, em, room)).collect())
    }
}

fn missing_glyph<T>(key: &Key<T>, texts: &[String]) -> Option<Diagnostic> {
    let missing = texts.iter().flat_map(|text| text.chars()).find(|c| !font::has(*c))?;
    let complaint = format!("has {}, which the built-in font lacks", quote(&missing.to_string()));
    Some(
        key.fault(complaint)
            .with_hint("it has Latin and Greek letters, and common mathematical signs"),
    )
}
