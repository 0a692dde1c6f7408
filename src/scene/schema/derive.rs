//! Derives `strict.json` from the keys and their doc comments.
//!
//! Only the tests do this, as the derived code is slow to compile. After changing a key, run
//! `UPDATE_SCHEMA=1 cargo test --lib schema`.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use crate::keys::parse::length::Length;
use crate::keys::parse::{Key, Period, RealOrComplex};
use crate::math::Decimal;
use crate::scene::sweep::SweepKeys;
use crate::scene::top_level::SceneKeys;

#[test]
fn the_stored_schema_is_the_derived_one() {
    // A key's default depends on other keys, so its description gives it.
    let tidy = RecursiveTransform(|schema: &mut Schema| {
        schema.remove("default");
        schema.remove("format");
    });
    let generator = SchemaSettings::draft07().with_transform(tidy).into_generator();
    let derived = format!("{:#}\n", generator.into_root_schema_for::<SceneKeys>().to_value());
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/scene/schema/strict.json");
        return std::fs::write(path, derived).unwrap();
    }
    let stored = format!("{:#}\n", *super::STRICT);
    assert!(derived == stored, "run `UPDATE_SCHEMA=1 cargo test --lib schema`");
}

impl JsonSchema for RealOrComplex {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "RealOrComplex".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "oneOf": [{ "type": "number" }, generator.subschema_for::<[f64; 2]>()] })
    }
}

impl JsonSchema for Decimal {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Decimal".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "number" })
    }
}

impl<T: JsonSchema> JsonSchema for Key<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

impl JsonSchema for Length {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Length".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let unit = "[mMcC][mM]|[pP][xX]|[iI][nN]([cC][hH]([eE][sS])?)?";
        let pattern = format!(r"^[-+−._0-9eE\s]+({unit})?\s*$");
        json_schema!({ "type": ["integer", "string"], "minimum": 0, "pattern": pattern })
    }
}

impl JsonSchema for Period {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Period".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "oneOf": [{ "type": "number" }, { "type": "string", "const": "auto" }] })
    }
}

impl JsonSchema for SweepKeys {
    fn schema_name() -> Cow<'static, str> {
        "SweepKeys".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "Draws every combination of some keys' values, as in \"fractal.power\" = [2, 3, 4].",
            "type": "object",
            "properties": {
                "sheet": { "description": "Also writes a labelled contact sheet.", "type": "boolean" },
            },
            "additionalProperties": {
                "description": "A list of values, or a range such as { from = 0, to = 1, count = 5 }.",
                "type": ["array", "object"],
            },
        })
    }
}
