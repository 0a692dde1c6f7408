//! L-systems: a word that rules rewrite, and a turtle that draws it.

mod grammar;
mod keys;
mod path;
mod textbook;
mod turtle;

pub use self::keys::{LSystemKeys, MAX_TEXT, MAX_TEXT_STEPS};
