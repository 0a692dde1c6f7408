//! A number of which every digit counts.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::math::Decimal;

/// The name by which this type asks the scene's deserialiser for every digit.
pub(super) const DECIMAL: &str = "$decimal";

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "$decimal")]
        struct Digits(String);

        Digits::deserialize(deserializer)?.0.parse().map_err(D::Error::custom)
    }
}
