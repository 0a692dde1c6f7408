//! A Buddhabrot's `iterations`: one number, or three.

use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

const FORMS: &str = "`fractal.iterations` must be one number, or three as in [5000, 500, 50]";

#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
#[cfg_attr(test, schemars(inline))]
pub enum Limits {
    One(u32),
    /// For red, green and blue.
    Three([u32; 3]),
}

impl Limits {
    pub fn each(self) -> [u32; 3] {
        match self {
            Self::One(limit) => [limit; 3],
            Self::Three(limits) => limits,
        }
    }
}

impl<'de> Deserialize<'de> for Limits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherForm)
    }
}

struct EitherForm;

impl<'de> Visitor<'de> for EitherForm {
    type Value = Limits;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one number or three for `fractal.iterations`")
    }

    /// An animated limit is rounded.
    fn visit_f64<E: Error>(self, limit: f64) -> Result<Limits, E> {
        Ok(Limits::One(limit.round() as u32))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Limits, E> {
        self.visit_f64(text.trim().replace('_', "").parse().map_err(|_| E::custom(FORMS))?)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Limits, A::Error> {
        let mut limits = Vec::new();
        while let Some(limit) = items.next_element()? {
            limits.push(limit);
        }
        limits.try_into().map(Limits::Three).map_err(|_| A::Error::custom(FORMS))
    }
}
