//! The syntax tree. Chains of operators are lists, so a tree is only as deep as its brackets.

use std::ops::Range;

/// Statements in order. Where a block must have a value, that is its last statement's.
pub struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    pub bytes: Range<usize>,
}

pub enum Statement<'a> {
    Assign { name: &'a str, bytes: Range<usize>, value: Term<'a> },
    Value(Term<'a>),
}

/// An expression, with its place in the source.
pub struct Term<'a> {
    pub kind: Kind<'a>,
    pub bytes: Range<usize>,
}

pub enum Kind<'a> {
    Number([f64; 2]),
    Name(&'a str),
    Call(&'a str, Vec<Term<'a>>),
    Negate(Box<Term<'a>>),
    Not(Box<Term<'a>>),
    /// The operators apply from left to right.
    Chain(Box<Term<'a>>, Vec<(Operator, Term<'a>)>),
    /// Each condition with its block, then the block of the last `else`.
    If(Vec<(Term<'a>, Block<'a>)>, Option<Block<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Operator {
    /// The comparison that holds where this one fails, if this is a comparison.
    pub fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            _ => return None,
        })
    }

    /// Whether its value is always 1 or 0.
    pub fn gives_truth(self) -> bool {
        matches!(self, Self::And | Self::Or) || self.opposite().is_some()
    }
}

impl<'a> Term<'a> {
    /// `first` alone if `rest` is empty.
    pub fn chain(first: Self, rest: Vec<(Operator, Self)>) -> Self {
        match rest.last() {
            Some((_, last)) => Self {
                bytes: first.bytes.start..last.bytes.end,
                kind: Kind::Chain(Box::new(first), rest),
            },
            None => first,
        }
    }
}
