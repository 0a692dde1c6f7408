//! One key of a scene file, which remembers whether anything read it.
//!
//! A key that was read is part of the resolved scene, with its default if it had no value. A key
//! that was given and never read does not apply to the scene, which is an error.

use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::diagnostic::{Diagnostic, Result};

/// The name by which a key asks the scene's deserialiser for its path too.
pub(super) const KEY: &str = "$key";

#[derive(Clone, Debug)]
pub struct Key<T> {
    value: Option<T>,
    /// The dotted path, known only if the scene gave a value.
    path: String,
    read: bool,
}

impl<T> Default for Key<T> {
    fn default() -> Self {
        Self { value: None, path: String::new(), read: false }
    }
}

impl<T> Key<T> {
    /// A key with a value that the scene did not write.
    pub fn with(value: T) -> Self {
        Self { value: Some(value), ..Self::default() }
    }

    /// Whether the key has a value. Asking does not count as reading it.
    pub fn is_given(&self) -> bool {
        self.value.is_some()
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.read = true;
        self.value.as_mut()
    }

    /// An error that points at the key's value: "`path` {complaint}".
    pub fn fault(&self, complaint: impl Display) -> Diagnostic {
        fault(&self.path, &complaint)
    }

    /// Gives back a number of this key if it lies in `range`, and else an error about the key.
    pub fn check<N: Copy + PartialOrd + fmt::Debug>(
        &self,
        value: N,
        range: RangeInclusive<N>,
    ) -> Result<N> {
        if range.contains(&value) {
            return Ok(value);
        }
        let (low, high) = range.into_inner();
        Err(out_of_range(&self.path, [&value, &low, &high], value > high))
    }

    /// Points a diagnostic at one item of the key's array.
    pub fn at_item(&self, index: usize, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.about(format!("{}[{index}]", self.path))
    }

    /// Points a diagnostic at the key's value.
    pub fn at(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.about(&self.path)
    }
}

impl<T: Clone> Key<T> {
    pub fn get(&mut self) -> Option<T> {
        self.get_mut().cloned()
    }

    pub fn or(&mut self, default: T) -> T {
        self.read = true;
        self.value.get_or_insert(default).clone()
    }

    /// Replaces the value that the resolved scene shows.
    pub fn set(&mut self, value: T) {
        (self.value, self.read) = (Some(value), true);
    }
}

impl<T: Copy + PartialOrd + fmt::Debug> Key<T> {
    /// The value or the default, which must lie in `range`.
    pub fn within(&mut self, range: RangeInclusive<T>, default: T) -> Result<T> {
        let value = self.or(default);
        self.check(value, range)
    }

    /// The same, but the default stays out of the resolved scene. A key that is added to a released
    /// version must be read so, or the hashes in users' locks would change.
    pub fn quietly_within(&mut self, range: RangeInclusive<T>, default: T) -> Result<T> {
        let value = self.get().unwrap_or(default);
        self.check(value, range)
    }
}

fn fault(path: &str, complaint: &dyn Display) -> Diagnostic {
    Diagnostic::new(format!("`{path}` {complaint}")).about(path)
}

fn out_of_range(path: &str, numbers: [&dyn fmt::Debug; 3], is_over: bool) -> Diagnostic {
    let [value, low, high] =
        numbers.map(|number| format!("{number:?}").trim_end_matches(".0").to_owned());
    let complaint = match is_over {
        true => format!("is {value}, over the limit of {high}"),
        false => format!("is {value}, but must be at least {low}"),
    };
    fault(path, &complaint).with_hint(format!("use a value from {low} to {high}"))
}

impl<T: Serialize> Serialize for Key<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value.as_ref().filter(|_| self.read).serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Key<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PathAndValue<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for PathAndValue<T> {
            type Value = Key<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a key's path and value")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<Key<T>, A::Error> {
                let path = pair.next_element()?.unwrap_or_default();
                Ok(Key { path, value: pair.next_element()?, read: false })
            }
        }

        deserializer.deserialize_tuple_struct(KEY, 2, PathAndValue(PhantomData))
    }
}
