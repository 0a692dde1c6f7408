//! The syntax tree of both languages. Before translation, its functions and comparisons have
//! Fractint's meanings, and afterwards they have fracscene's.

use std::collections::BTreeSet;

pub(super) use crate::formula::Operator;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Number([f64; 2]),
    Name(String),
    Call(&'static str, Box<Term>),
    Negate(Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
    /// A condition, the value if it holds, and the value otherwise. Fractint has none.
    Choice(Box<[Term; 3]>),
}

impl Term {
    pub fn real(value: f64) -> Self {
        Self::Number([value, 0.0])
    }

    pub fn name(name: &str) -> Self {
        Self::Name(name.into())
    }

    /// The function of this term.
    pub fn through(self, function: &'static str) -> Self {
        Self::Call(function, Box::new(self))
    }

    pub fn with(self, operator: Operator, right: Self) -> Self {
        Self::Binary(operator, Box::new([self, right]))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Number(parts) => Self::Number(parts.map(|part| 0.0 - part)),
            _ => Self::Negate(Box::new(self)),
        }
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Name(_) => &[],
            Self::Call(_, inner) | Self::Negate(inner) => std::slice::from_ref(inner),
            Self::Binary(_, pair) => &pair[..],
            Self::Choice(parts) => &parts[..],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Number(_) | Self::Name(_) => &mut [],
            Self::Call(_, inner) | Self::Negate(inner) => std::slice::from_mut(inner),
            Self::Binary(_, pair) => &mut pair[..],
            Self::Choice(parts) => &mut parts[..],
        }
    }

    /// Visits this term and every term within it.
    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Self)) {
        visitor(self);
        self.operands().iter().for_each(|operand| operand.visit(visitor));
    }

    /// Adds the names that it reads.
    pub fn add_names(&self, names: &mut BTreeSet<String>) {
        self.visit(&mut |term| match term {
            Self::Name(name) if !names.contains(name) => names.extend([name.clone()]),
            _ => {}
        });
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Assign(String, Term),
    /// A value that is not assigned. Only Fractint has these.
    Value(Term),
    /// A condition, what is done if it holds, and what is done otherwise.
    If(Term, [Vec<Statement>; 2]),
}

/// Visits each statement's own term, with the variable that it is assigned to, if any.
pub fn visit<'a>(block: &'a [Statement], visitor: &mut dyn FnMut(Option<&'a str>, &'a Term)) {
    for statement in block {
        match statement {
            Statement::Assign(name, value) => visitor(Some(name), value),
            Statement::Value(value) => visitor(None, value),
            Statement::If(condition, branches) => {
                visitor(None, condition);
                branches.iter().for_each(|branch| visit(branch, visitor));
            }
        }
    }
}

/// The variables that the blocks assign to.
pub fn assigned(blocks: &[&[Statement]]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    blocks.iter().for_each(|block| visit(block, &mut |name, _| names.extend(name.map(Into::into))));
    names
}

/// The names that the blocks read.
pub fn read(blocks: &[&[Statement]]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    blocks.iter().for_each(|block| visit(block, &mut |_, term| term.add_names(&mut names)));
    names
}
