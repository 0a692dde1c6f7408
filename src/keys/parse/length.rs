//! One side of an image, which is a number of pixels or a length with its unit.

use std::fmt;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The name by which this type asks the scene's deserialiser for either form.
pub(super) const LENGTH: &str = "$length";

/// In millimetres.
pub const INCH: f64 = 25.4;
/// Each unit of length, in millimetres.
pub const UNITS: [(&str, f64); 3] = [("mm", 1.0), ("cm", 10.0), ("in", INCH)];

/// One side of an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Pixels(u32),
    /// A number above zero, and the unit that it was written in.
    Physical(f64, (&'static str, f64)),
}

impl Length {
    pub const HINT: &str = "write pixels as 1920, or a length as \"30cm\", \"297mm\" or \"11in\"";

    pub fn millimeters(self) -> Option<f64> {
        if let Self::Physical(number, (_, unit)) = self { Some(number * unit) } else { None }
    }
}

impl FromStr for Length {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase().replace("inches", "in").replace("inch", "in");
        let number = text.trim_end_matches(char::is_alphabetic);
        let (number, unit) = (number.trim(), &text[number.len()..]);
        let Some(unit) = UNITS.into_iter().find(|known| known.0 == unit) else {
            let pixels = number.parse().ok().filter(|_| ["", "px"].contains(&unit));
            return pixels.map(Self::Pixels).ok_or("is not a number of pixels or a length");
        };
        match number.parse::<f64>() {
            Ok(number) if number > 0.0 && number.is_finite() => Ok(Self::Physical(number, unit)),
            Ok(_) => Err("must be a finite length above zero"),
            Err(_) if number.contains(',') => Err("has a decimal comma"),
            Err(_) => Err("needs a number before its unit"),
        }
    }
}

/// As TOML.
impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pixels(pixels) => write!(f, "{pixels}"),
            Self::Physical(number, (unit, _)) => write!(f, "\"{number}{unit}\""),
        }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Pixels(pixels) => serializer.serialize_u32(*pixels),
            Self::Physical(number, (unit, _)) => {
                serializer.serialize_str(&format!("{number}{unit}"))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// The scene's deserialiser gives text with a unit as it is, and a whole number as digits.
        #[derive(Deserialize)]
        #[serde(rename = "$length")]
        struct Text(String);

        Text::deserialize(deserializer)?.0.parse().map_err(D::Error::custom)
    }
}
