//! The value of `coloring.period`, which is a number or a word.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The name by which this type asks the scene's deserialiser for either form.
pub(super) const PERIOD: &str = "$period";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Period {
    /// Fitted to what is in view.
    Auto,
    Fixed(f64),
}

impl Serialize for Period {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Auto => serializer.serialize_str("auto"),
            Self::Fixed(period) => serializer.serialize_f64(*period),
        }
    }
}

impl<'de> Deserialize<'de> for Period {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// The scene's deserialiser gives NaN for "auto", which no number in a scene can be.
        #[derive(Deserialize)]
        #[serde(rename = "$period")]
        struct Number(f64);

        let Number(number) = Number::deserialize(deserializer)?;
        Ok(if number.is_nan() { Self::Auto } else { Self::Fixed(number) })
    }
}
