//! From TOML text to typed keys, keeping every digit and the place of every value.

mod complex;
mod decimal;
mod deserialize;
mod key;
pub mod length;
mod period;
pub mod slips;
mod string;
mod syntax;
mod tree;
mod typos;

pub use complex::RealOrComplex;
pub use deserialize::{deserialize, plain_name};
pub use key::Key;
pub use period::Period;
pub use syntax::{key_name, parse, parse_setting};
pub use tree::{Entry, Node, Table, Value, rivals};

/// The name that a scene gives to one choice of an enum.
pub fn name_of(choice: impl serde::Serialize) -> String {
    match toml::Value::try_from(choice) {
        Ok(toml::Value::String(name)) => name,
        _ => String::new(),
    }
}
