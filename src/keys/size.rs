//! An image's size: in pixels, as lengths on paper, or as a named paper.

use serde::{Deserialize, Serialize};

use super::parse::Key;
use super::parse::length::{INCH, Length, UNITS};
use crate::diagnostic::{Diagnostic, Result};

const MAX_SIDE: u32 = 1_000_000;
const MAX_PIXELS: u64 = 100_000_000_000;
const MAX_DPI: f64 = 100_000.0;
/// What print shops ask for.
const DEFAULT_DPI: f64 = 300.0;

impl Length {
    fn scaled(self, over: u32, under: u32) -> Self {
        match self {
            Self::Pixels(side) => {
                Self::Pixels(((side.min(MAX_SIDE) * over + under / 2) / under).clamp(1, MAX_SIDE))
            }
            Self::Physical(number, unit) => {
                let exact = number * f64::from(over) / f64::from(under);
                Self::Physical((exact * 1e6).round().max(1.0) / 1e6, unit)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Paper {
    A0,
    A1,
    A2,
    A3,
    A4,
    A5,
    A6,
    A7,
    A8,
    Letter,
    Legal,
    Tabloid,
    Ledger,
    Executive,
}

impl Paper {
    /// The shorter side and the longer.
    fn sides(self) -> [Length; 2] {
        /// Each A paper is half of the one before, to the millimetre below.
        const A: [f64; 10] = [1189.0, 841.0, 594.0, 420.0, 297.0, 210.0, 148.0, 105.0, 74.0, 52.0];
        let [millimeters, _, inches] = UNITS;
        let (sides, unit) = match self {
            Self::Letter => ([8.5, 11.0], inches),
            Self::Legal => ([8.5, 14.0], inches),
            Self::Tabloid | Self::Ledger => ([11.0, 17.0], inches),
            Self::Executive => ([7.25, 10.5], inches),
            a => ([A[a as usize + 1], A[a as usize]], millimeters),
        };
        sides.map(|side| Length::Physical(side, unit))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Orientation {
    /// Taller than it is wide.
    Portrait,
    /// Wider than it is tall.
    Landscape,
}

/// How large an image is on paper.
#[derive(Clone, Copy, Debug)]
pub struct Print {
    pub dpi: f64,
    /// The width and the height as they were asked for, before rounding to pixels.
    pub millimeters: [f64; 2],
}

impl Print {
    pub fn pixels_per_meter(&self) -> u32 {
        (self.dpi * 1000.0 / INCH).round() as u32
    }
}

/// The keys of `[output]` that give the size.
pub(super) struct SizeKeys<'a> {
    pub width: &'a mut Key<Length>,
    pub height: &'a mut Key<Length>,
    pub paper: &'a mut Key<Paper>,
    pub orientation: &'a mut Key<Orientation>,
    pub dpi: &'a mut Key<f64>,
}

impl SizeKeys<'_> {
    /// The size in pixels, and on paper if the scene says anything of that.
    pub fn resolve(mut self) -> Result<([u32; 2], Option<Print>)> {
        let sides = self.sides()?;
        let is_printed =
            self.dpi.is_given() || sides.iter().any(|side| side.millimeters().is_some());
        let dpi = match is_printed {
            true => self.dpi.within(1.0..=MAX_DPI, DEFAULT_DPI)?,
            false => DEFAULT_DPI,
        };
        let size = [self.pixels(0, sides[0], dpi)?, self.pixels(1, sides[1], dpi)?];
        if u64::from(size[0]) * u64::from(size[1]) > MAX_PIXELS {
            let error = Diagnostic::new(format!(
                "`output.width` times `output.height` is over the limit of {MAX_PIXELS} pixels"
            ));
            let hint = if is_printed {
                "use a smaller image, or a lower `dpi`"
            } else {
                "use a smaller image"
            };
            return Err(error.about("output.width").with_hint(hint));
        }
        let millimeters = [0, 1]
            .map(|axis| sides[axis].millimeters().unwrap_or(f64::from(size[axis]) * INCH / dpi));
        Ok((size, is_printed.then_some(Print { dpi, millimeters })))
    }

    fn sides(&mut self) -> Result<[Length; 2]> {
        let Some(paper) = self.paper.get() else {
            let default = self.height.get().map_or(Length::Pixels(1920), |side| side.scaled(16, 9));
            let width = self.width.or(default);
            return Ok([width, self.height.or(width.scaled(9, 16))]);
        };
        if let Some(side) = [&self.width, &self.height].into_iter().find(|side| side.is_given()) {
            return Err(side
                .fault("and `output.paper` both give the image's size")
                .with_hint("keep one of them; `dpi` sets the pixels on a paper"));
        }
        // Ledger is the name of tabloid paper on its side.
        let usual =
            if paper == Paper::Ledger { Orientation::Landscape } else { Orientation::Portrait };
        let [short, long] = paper.sides();
        Ok(match self.orientation.or(usual) {
            Orientation::Portrait => [short, long],
            Orientation::Landscape => [long, short],
        })
    }

    fn pixels(&self, axis: usize, side: Length, dpi: f64) -> Result<u32> {
        let pixels = match side {
            Length::Pixels(pixels) => {
                return [&self.width, &self.height][axis].check(pixels, 1..=MAX_SIDE);
            }
            Length::Physical(number, (_, unit)) => (number * (unit / INCH) * dpi).round(),
        };
        let (complaint, hint) = match pixels {
            ..1.0 => ("less than one pixel".into(), "use a larger size, or a higher `dpi`"),
            _ if pixels <= f64::from(MAX_SIDE) => return Ok(pixels as u32),
            _ => (
                format!("over the limit of {MAX_SIDE} pixels"),
                "use a smaller size, or a lower `dpi`",
            ),
        };
        let key = if self.paper.is_given() {
            "output.paper"
        } else {
            ["output.width", "output.height"][axis]
        };
        let error = Diagnostic::new(format!("`{key}` is {complaint} at {dpi} dpi"));
        Err(error.about(key).with_hint(hint))
    }
}

/// The setting that `--size` stands for. It takes `1920x1080`, `30x20cm`, `A3` or `A3-landscape`.
pub fn size_setting(text: &str) -> Option<String> {
    let text = text.trim().to_lowercase();
    let (name, orientation) = text.split_once([' ', '-', '_', ',', ':']).unwrap_or((&text, ""));
    if toml::Value::from(name).try_into::<Paper>().is_ok() {
        return match orientation.trim() {
            "" => Some(format!("output.paper = '{name}'")),
            way @ ("portrait" | "landscape") => {
                Some(format!("output = {{ paper = '{name}', orientation = '{way}' }}"))
            }
            _ => None,
        };
    }
    let text = text.replace("px", "").replace('×', "x");
    let (width, height) = text.split_once('x')?;
    let height: Length = height.parse().ok()?;
    // One unit at the end serves both sides.
    let width = match height {
        Length::Physical(_, (unit, _)) if !width.trim().ends_with(char::is_alphabetic) => {
            format!("{width}{unit}").parse().ok()?
        }
        _ => width.parse::<Length>().ok()?,
    };
    (![width, height].contains(&Length::Pixels(0)))
        .then(|| format!("output = {{ width = {width}, height = {height} }}"))
}
