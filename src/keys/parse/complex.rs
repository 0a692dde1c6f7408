//! A value that is a real number, or a complex one written as `[re, im]`.

use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The name by which this type asks the scene's deserialiser for either form.
pub(super) const COMPLEX: &str = "$complex";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RealOrComplex(pub [f64; 2]);

impl Serialize for RealOrComplex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [re, 0.0] => re.serialize(serializer),
            parts => parts.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for RealOrComplex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct EitherForm;

        impl<'de> Visitor<'de> for EitherForm {
            type Value = RealOrComplex;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, or [re, im]")
            }

            fn visit_f64<E: Error>(self, re: f64) -> Result<RealOrComplex, E> {
                Ok(RealOrComplex([re, 0.0]))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<RealOrComplex, A::Error> {
                let parts = [parts.next_element()?, parts.next_element()?];
                Ok(RealOrComplex(parts.map(Option::unwrap_or_default)))
            }
        }

        deserializer.deserialize_newtype_struct(COMPLEX, EitherForm)
    }
}
