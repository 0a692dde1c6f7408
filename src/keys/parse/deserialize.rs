//! Lets `serde` read the tree, forgiving what is clear and pointing at what is not.
//!
//! A number may be written in any form, and a name in any letter case. An unknown key is always
//! an error. A table read as an enum picks its variant with a `type` key.

use std::fmt::Display;

use serde::de::value::{MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::complex::COMPLEX;
use super::decimal::DECIMAL;
use super::key::KEY;
use super::length::{LENGTH, Length};
use super::period::PERIOD;
use super::{Entry, Node, Value, slips};
use crate::diagnostic::{Diagnostic, Result, quote, suggest};
use crate::math::Decimal;

/// Reads a typed value from the node at this dotted path.
pub fn deserialize<T: DeserializeOwned>(node: &Node, path: &str) -> Result<T> {
    T::deserialize(Reader { node, path: path.into(), variant: None }).map_err(|fault| fault.0)
}

/// A name in lower case and American spelling, with `joiner` between its words.
pub fn plain_name(name: &str, joiner: &str) -> String {
    let name = name.trim().to_lowercase().replace(['-', '_', ' '], joiner);
    name.replace("colour", "color").replace("centre", "center")
}

#[derive(Debug)]
struct Fault(Diagnostic);

impl Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self(Diagnostic::new(message))
    }
}

#[derive(Clone)]
struct Reader<'a> {
    node: &'a Node,
    path: String,
    /// The table's `type`, if that chose the struct being read.
    variant: Option<&'static str>,
}

impl<'a> Reader<'a> {
    fn fault(&self, complaint: impl Display, hint: impl Display) -> Fault {
        let message = format!("{} {complaint}", quote(&self.path));
        Fault(Diagnostic::new(message).with_hint(hint).at(&self.node.span))
    }

    fn child(&self, entry: &'a Entry) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { node: &entry.node, path: format!("{}{dot}{}", self.path, entry.name), variant: None }
    }

    fn number(&self) -> Result<Decimal, Fault> {
        let text = match &self.node.value {
            Value::Computed(number) => return Ok(number.clone()),
            Value::Number(text) | Value::String(text) => text,
            _ => return Err(self.fault("must be a number", "write one such as 2, 0.5 or 1e-30")),
        };
        // A long number in a string may be wrapped over lines.
        let joined: String = text.lines().map(str::trim).collect();
        joined.replace('−', "-").replace('_', "").parse().map_err(|reason| match reason {
            _ if text.contains(',') => self.fault("has a decimal comma", slips::DECIMAL_COMMA_HINT),
            _ if text.to_lowercase().contains("nan") => {
                self.fault("is NaN, not a number", "write a finite number")
            }
            reason => {
                let hint = slips::number_hint(text);
                self.fault(reason, hint.unwrap_or_else(|| format!("it is {}", quote(text))))
            }
        })
    }

    fn whole<T: TryFrom<i128>>(&self) -> Result<T, Fault> {
        let mut number = self.number()?;
        let rounded = number.round_to(0);
        if matches!(self.node.value, Value::Computed(_)) {
            number = rounded;
        } else if rounded != number {
            let mut hint = format!("try {}", quote(&rounded.to_string()));
            if self.path == "fractal.power" {
                hint += ", or start from the formula that `fracscene new fractional-power` prints";
            }
            return Err(self.fault("must be a whole number", hint));
        }
        let fitting = number.to_integer().filter(|whole| i64::try_from(*whole).is_ok());
        fitting.and_then(|whole| T::try_from(whole).ok()).ok_or_else(|| {
            match number.is_positive() {
                true => self.fault("is far over the limit", "use a smaller number"),
                false => self.fault("cannot be negative", "use a positive number"),
            }
        })
    }

    /// Text that ends in a unit, or else a whole number of pixels.
    fn length(&self) -> Result<String, Fault> {
        match &self.node.value {
            Value::String(text) if text.trim_end().ends_with(char::is_alphabetic) => {
                let parsed = text.parse::<Length>();
                parsed.map(|_| text.clone()).map_err(|reason| self.fault(reason, Length::HINT))
            }
            _ => Ok(self.whole::<u32>()?.to_string()),
        }
    }

    fn entries(&self) -> Result<&'a [Entry], Fault> {
        let hint = || slips::table_hint(&self.path, self.node);
        Ok(&self.node.as_table().ok_or_else(|| self.fault("must be a table", hint()))?.0)
    }

    fn items(&self) -> Result<Vec<Self>, Fault> {
        let Value::Array(items) = &self.node.value else {
            return Err(self.fault("must be a list", slips::list_hint(&self.path, self.node)));
        };
        let item = |(i, node)| Self { node, path: format!("{}[{i}]", self.path), variant: None };
        Ok(items.iter().enumerate().map(item).collect())
    }

    fn choice(&self, names: &'static [&'static str]) -> Result<&'static str, Fault> {
        let Value::String(text) = &self.node.value else {
            return Err(self.fault("must be a name in quotes", suggest("", names)));
        };
        let found = names.iter().find(|name| plain_name(name, "") == plain_name(text, ""));
        found.copied().ok_or_else(|| {
            let word = plain_name(text, "-");
            let meant = slips::synonym(&word, names).unwrap_or(&word);
            self.fault(format!("cannot be {}", quote(text)), suggest(meant, names))
        })
    }

    fn unknown_key(&self, entry: &Entry, known: &[&str]) -> Fault {
        let path = self.child(entry).path;
        let message = match self.variant {
            Some(variant) => format!("unknown key {} for the type `{variant}`", quote(&path)),
            None => format!("unknown key {}", quote(&path)),
        };
        let error = Diagnostic::new(message).with_hint(suggest(&entry.name, known));
        Fault(error.about(path).at(&entry.name_span))
    }

    /// The items of a list that must have this length.
    fn exactly(&self, length: usize) -> Result<Vec<Self>, Fault> {
        let items = self.items()?;
        let hint = match items.len() {
            given if given == length => return Ok(items),
            given if given > length => "a decimal comma splits a number in two: write 0.5, not 0,5",
            _ => "write them in brackets, with commas between",
        };
        Err(self.fault(format!("needs {length} values, but has {}", items.len()), hint))
    }

    /// The entries of a table. If it may have only some `fields`, any other is an error.
    fn pairs(&self, fields: Option<&[&str]>) -> Result<Vec<(&'a str, Self)>, Fault> {
        let mut pairs = Vec::new();
        for entry in self.entries()? {
            match fields.filter(|fields| !fields.contains(&entry.name.as_str())) {
                None => pairs.push((entry.name.as_str(), self.child(entry))),
                Some(_) if self.variant.is_some() && entry.name == "type" => {}
                Some(fields) => return Err(self.unknown_key(entry, fields)),
            }
        }
        Ok(pairs)
    }

    fn visit_table<'de, V: Visitor<'de>>(
        &self,
        fields: Option<&[&str]>,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let map = MapDeserializer::new(self.pairs(fields)?.into_iter());
        visitor.visit_map(map).map_err(|fault| Fault(fault.0.at(&self.node.span)))
    }

    /// The one of `names` that a name, or a table's `type`, picks.
    fn variant(&self, names: &'static [&'static str]) -> Result<&'static str, Fault> {
        match self.node.as_table().map(|table| table.entry("type")) {
            None => self.choice(names),
            Some(Some(tag)) => self.child(tag).choice(names),
            Some(None) => Err(self.fault("needs a `type`", suggest("", names))),
        }
    }
}

fn visit_list<'de, V: Visitor<'de>>(items: Vec<Reader<'_>>, visitor: V) -> Result<V::Value, Fault> {
    visitor.visit_seq(SeqDeserializer::new(items.into_iter()))
}

impl<'de> de::IntoDeserializer<'de, Fault> for Reader<'_> {
    type Deserializer = Self;
    fn into_deserializer(self) -> Self {
        self
    }
}

// These are compiled once for each type that is read, so they leave the work to the methods above.
impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::Number(_) | Value::Computed(_) => self.deserialize_f64(visitor),
            Value::String(_) => self.deserialize_string(visitor),
            Value::Boolean(_) => self.deserialize_bool(visitor),
            Value::Array(_) => self.deserialize_seq(visitor),
            Value::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            _ => match self.choice(&["true", "false"]) {
                Ok(word) => visitor.visit_bool(word == "true"),
                Err(_) => Err(self.fault("must be true or false", "write true or false")),
            },
        }
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u32(self.whole()?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u64(self.whole()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.number()?.to_f64() {
            number if number.is_finite() => visitor.visit_f64(number),
            _ => Err(self.fault("is far over the limit", "use a smaller number")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::String(text) | Value::Number(text) => visitor.visit_str(text),
            _ => Err(self.fault("must be text", slips::text_hint(&self.path, self.node))),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match name {
            DECIMAL => {
                visitor.visit_newtype_struct(StrDeserializer::new(&self.number()?.to_string()))
            }
            COMPLEX if matches!(self.node.value, Value::Array(_)) => {
                self.deserialize_tuple(2, visitor)
            }
            COMPLEX => self.deserialize_f64(visitor).map_err(|Fault(error)| {
                Fault(error.with_hint("write a real number as 0.5, and a complex one as [0.5, -1]"))
            }),
            LENGTH => visitor.visit_newtype_struct(StrDeserializer::new(&self.length()?)),
            PERIOD if self.choice(&["auto"]).is_ok() => {
                visitor.visit_newtype_struct(de::value::F64Deserializer::new(f64::NAN))
            }
            PERIOD if matches!(&self.node.value, Value::String(word) if word.starts_with(char::is_alphabetic)) => {
                Err(self
                    .fault("must be a number or \"auto\"", "\"auto\" fits the palette to the view"))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visit_list(self.items()?, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visit_list(self.exactly(length)?, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name != KEY {
            return self.deserialize_tuple(length, visitor);
        }
        let path = Node { value: Value::String(self.path.clone()), span: self.node.span.clone() };
        visit_list(vec![Reader { node: &path, path: String::new(), variant: None }, self], visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.visit_table(None, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.visit_table(Some(fields), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let variant = self.variant(names)?;
        visitor.visit_enum(Self { variant: Some(variant), ..self })
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 f32 char str bytes byte_buf option unit unit_struct identifier
        ignored_any
    }
}

impl<'de> de::EnumAccess<'de> for Reader<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        let name = StrDeserializer::<Fault>::new(self.variant.unwrap_or_default());
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        match self.node.as_table() {
            Some(_) => Err(self.fault("must be a name in quotes", "it cannot be a table")),
            None => Ok(()),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        de::Deserializer::deserialize_tuple(self, length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        de::Deserializer::deserialize_struct(self, "", fields, visitor)
    }
}
