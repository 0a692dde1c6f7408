//! The formula language, which `docs/formulas.md` describes. It knows nothing of scenes.
//!
//! There are three ways to run it:
//!
//! - an [`Expression`] gives a value, once or for whole columns of inputs;
//! - an [`Orbit`] repeats a step for each pixel until a condition holds;
//! - a [`Map`] repeats a step for ever, as an attractor does.
//!
//! Each is compiled once from [`Source`] strings and the [`Names`] that they may read, and can
//! then be shared between threads. A result depends only on its own inputs: never on the other
//! samples, the back end or the CPU.
//!
//! Two rules make that so. The sign of a zero changes nothing, which also lets the compiler drop
//! the imaginary part of a real number. And no result depends on the sign or payload of a NaN.
//!
//! A flame's transforms have no source. They build a graph and its program themselves.

// The modules are in the order that data flows. Each imports only from those above it.

// Text to a syntax tree.
mod problem;

mod lexer;
mod syntax;

mod parser;

// A tree of complex values to a graph of real operations.
mod op;

mod graph;

mod complex;
mod derivative;

mod functions;

mod names;

mod lower;

mod crossing;
mod recurrence;

mod track;

// A graph to instructions, and the machine that runs them.
mod machine;

mod fusion;

mod program;

mod stepper;

// The ways to run.
mod driver;
mod expression;

mod orbit;

mod map;

mod fuzz;
#[cfg(test)]
mod tests;

pub(crate) use driver::{Samples, Scratch};
pub(crate) use expression::Expression;
pub use fuzz::fuzz;
pub(crate) use graph::{Graph, Real};
pub(crate) use lower::{assigned_variables, mentioned_names};
pub(crate) use machine::{BLOCK, Register};
pub(crate) use map::{Map, Points};
pub(crate) use names::Names;
pub(crate) use op::Op;
pub(crate) use orbit::{DEFAULT_UNTIL, Orbit, Rule, Wanted, Watcher};
pub(crate) use problem::{Problem, Source};
pub(crate) use program::Program;
pub(crate) use syntax::Operator;
