//! A formula as a graph of operations on real numbers, in static single assignment form.
//!
//! A node is simplified as it is added, and an equal node is never added twice. A node's operands
//! come before it, so a pass over the graph is a plain loop, however deep the formula is.
//!
//! Simplifying keeps every bit but a zero's sign, with one exception: a constant 0 times or over
//! anything is 0, even if that is infinite or NaN. This is what keeps a real number real.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::op::{Op, canonical};
use super::problem::MOST_OPERATIONS;

/// A node's place in its graph.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// The bits of a number.
    Constant(u64),
    /// A number that the caller gives for each sample.
    Input(usize),
    /// A number that is carried from step to step, as it is before a step.
    Slot(usize),
    /// The places past the arity repeat the first operand.
    Apply(Op, [Id; 3]),
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        match self {
            Self::Apply(op, operands) => &operands[..op.arity()],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    /// It may still be NaN.
    is_never_negative: bool,
    /// It is 1 or 0.
    is_truth: bool,
    /// It depends on a slot.
    varies: bool,
}

#[derive(Default)]
pub struct Graph {
    entries: RefCell<Vec<Entry>>,
    ids: RefCell<BTreeMap<Node, Id>>,
    /// For the real part of a complex quotient: the four operands, and the imaginary part.
    quotients: RefCell<BTreeMap<Id, ([Id; 4], Id)>>,
}

impl Graph {
    pub fn size(&self) -> usize {
        self.entries.borrow().len()
    }

    pub fn is_too_large(&self) -> bool {
        self.size() > MOST_OPERATIONS
    }

    /// Forgets every node.
    pub fn clear(&self) {
        self.entries.borrow_mut().clear();
        self.ids.borrow_mut().clear();
        self.quotients.borrow_mut().clear();
    }

    pub fn at(&self, id: Id) -> Real<'_> {
        Real { graph: self, id }
    }

    pub fn constant(&self, value: f64) -> Real<'_> {
        self.insert(Node::Constant(canonical(value).to_bits()))
    }

    pub fn input(&self, index: usize) -> Real<'_> {
        self.insert(Node::Input(index))
    }

    pub fn slot(&self, index: usize) -> Real<'_> {
        self.insert(Node::Slot(index))
    }

    /// The node for a sum or a product, if there is one already.
    pub fn find(&self, op: Op, a: Id, b: Id) -> Option<Id> {
        self.ids.borrow().get(&Node::Apply(op, [a.min(b), a.max(b), a.min(b)])).copied()
    }

    /// Remembers a complex division, whose nodes would be hard to recognise later.
    pub fn note_quotient(&self, operands: [Real<'_>; 4], [re, im]: [Real<'_>; 2]) {
        self.quotients.borrow_mut().insert(re.id, (operands.map(|operand| operand.id), im.id));
    }

    /// The operands and the imaginary part of the complex quotient with this real part.
    pub fn quotient(&self, re: Id) -> Option<([Real<'_>; 4], Real<'_>)> {
        let (operands, im) = *self.quotients.borrow().get(&re)?;
        Some((operands.map(|id| self.at(id)), self.at(im)))
    }

    /// The roots and all that they are made from, in order. It does not look behind a leaf.
    pub fn reach(&self, roots: &[Real<'_>], is_leaf: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_reached = vec![false; self.size()];
        roots.iter().for_each(|root| is_reached[root.id] = true);
        for (id, entry) in self.entries.borrow().iter().enumerate().rev() {
            if is_reached[id] && !is_leaf(id) {
                entry.node.operands().iter().for_each(|operand| is_reached[*operand] = true);
            }
        }
        (0..is_reached.len()).filter(|id| is_reached[*id]).collect()
    }

    fn insert(&self, node: Node) -> Real<'_> {
        let mut entries = self.entries.borrow_mut();
        let id = *self.ids.borrow_mut().entry(node).or_insert(entries.len());
        if id == entries.len() {
            let entry = describe(node, &entries);
            entries.push(entry);
        }
        self.at(id)
    }
}

fn describe(node: Node, entries: &[Entry]) -> Entry {
    let operands = node.operands();
    let none_negative = |ids: &[Id]| ids.iter().all(|id| entries[*id].is_never_negative);
    let is_truth = match node {
        Node::Constant(bits) => [0.0, 1.0].contains(&f64::from_bits(bits)),
        Node::Apply(op, _) => matches!(op, Op::Less | Op::AtMost | Op::Equal | Op::And | Op::Or),
        _ => false,
    };
    let is_never_negative = match node {
        Node::Constant(bits) => f64::from_bits(bits) >= 0.0,
        Node::Apply(Op::Abs | Op::Sqrt | Op::Exp | Op::Cosh | Op::Hypot, _) => true,
        Node::Apply(Op::Multiply, [a, b, _]) if a == b => true,
        Node::Apply(Op::Add | Op::Multiply | Op::Divide | Op::Min | Op::Max | Op::Floor, _) => {
            none_negative(operands)
        }
        Node::Apply(Op::Select, _) => none_negative(&operands[1..]),
        _ => is_truth,
    };
    let varies = matches!(node, Node::Slot(_)) || operands.iter().any(|id| entries[*id].varies);
    Entry { node, is_never_negative, is_truth, varies }
}

/// A real number in a graph. Arithmetic on it adds nodes.
#[derive(Clone, Copy)]
pub struct Real<'g> {
    pub graph: &'g Graph,
    pub id: Id,
}

impl PartialEq for Real<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<'g> Real<'g> {
    fn entry(self) -> Entry {
        self.graph.entries.borrow()[self.id]
    }

    pub fn node(self) -> Node {
        self.entry().node
    }

    pub fn is_never_negative(self) -> bool {
        self.entry().is_never_negative
    }

    fn is_truth(self) -> bool {
        self.entry().is_truth
    }

    /// Whether it can change from step to step.
    pub fn varies(self) -> bool {
        self.entry().varies
    }

    /// Its value, if it is a constant.
    pub fn value(self) -> Option<f64> {
        match self.node() {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether it is this constant.
    pub fn is(self, value: f64) -> bool {
        self.value() == Some(value)
    }

    /// Its operation and operands, unless it is a constant, an input or a slot.
    pub fn parts(self) -> Option<(Op, [Self; 3])> {
        match self.node() {
            Node::Apply(op, operands) => Some((op, operands.map(|id| self.graph.at(id)))),
            _ => None,
        }
    }

    /// Its first two operands, if it is the result of `op`.
    pub fn made_by(self, op: Op) -> Option<[Self; 2]> {
        self.parts().filter(|parts| parts.0 == op).map(|(_, [a, b, _])| [a, b])
    }

    /// A constant in the same graph.
    pub fn number(self, value: f64) -> Self {
        self.graph.constant(value)
    }

    pub fn unary(self, op: Op) -> Self {
        Self::apply(op, [self; 3])
    }

    pub fn binary(self, op: Op, other: impl Operand<'g>) -> Self {
        Self::apply(op, [self, other.beside(self), self])
    }

    pub fn select(self, yes: impl Operand<'g>, no: impl Operand<'g>) -> Self {
        Self::apply(Op::Select, [self, yes.beside(self), no.beside(self)])
    }

    pub fn abs(self) -> Self {
        self.unary(Op::Abs)
    }

    pub fn less(self, other: impl Operand<'g>) -> Self {
        self.binary(Op::Less, other)
    }

    pub fn at_most(self, other: impl Operand<'g>) -> Self {
        self.binary(Op::AtMost, other)
    }

    pub fn equal(self, other: impl Operand<'g>) -> Self {
        self.binary(Op::Equal, other)
    }

    pub fn and(self, other: Self) -> Self {
        self.binary(Op::And, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.binary(Op::Or, other)
    }

    /// The places past the arity must repeat the first operand.
    pub fn apply(op: Op, operands: [Self; 3]) -> Self {
        let [a, b, _] = operands;
        if op == Op::Multiply && (a.is(0.0) || b.is(0.0)) {
            return a.number(0.0);
        }
        if let [Some(x), Some(y), Some(z)] = operands.map(Self::value) {
            return a.number(op.apply([x, y, z]));
        }
        if matches!(op, Op::Add | Op::Multiply) && b.id < a.id {
            return b.binary(op, a);
        }
        simplify(op, operands)
            .unwrap_or_else(|| a.graph.insert(Node::Apply(op, operands.map(|operand| operand.id))))
    }
}

/// A cheaper equal of an operation whose operands are not all constant.
fn simplify<'g>(op: Op, [a, b, c]: [Real<'g>; 3]) -> Option<Real<'g>> {
    let negated = |x: Real<'g>| x.made_by(Op::Negate).map(|operands| operands[0]);
    let either_way =
        |rule: &dyn Fn(Real<'g>, Real<'g>) -> Option<Real<'g>>| rule(a, b).or_else(|| rule(b, a));
    match op {
        Op::Negate => negated(a),
        Op::Abs if a.is_never_negative() => Some(a),
        Op::Abs => negated(a).map(Real::abs),
        Op::Add => either_way(&|x, y| if y.is(0.0) { Some(x) } else { Some(x - negated(y)?) }),
        Op::Subtract if a.is(0.0) => Some(-b),
        Op::Subtract if b.value().is_some() || negated(b).is_some() => Some(a + -b),
        // Signs move outwards, where a sum takes them in for nothing.
        Op::Multiply => either_way(&|x, y| match y.value() {
            Some(1.0) => Some(x),
            Some(-1.0) => Some(-x),
            _ => Some(-(x * negated(y)?)),
        }),
        Op::Divide if a.is(0.0) => Some(a),
        Op::Divide => {
            let is_power_of_two = |x: &f64| x.is_normal() && x.to_bits() << 12 == 0;
            b.value().filter(is_power_of_two).map(|divisor| a * (1.0 / divisor))
        }
        Op::Hypot => either_way(&|x, y| y.is(0.0).then(|| x.abs())),
        Op::LogHypot => either_way(&|x, y| y.is(0.0).then(|| x.abs().unary(Op::Log))),
        Op::Atan2 if a.is(0.0) => Some(b.less(0.0).select(std::f64::consts::PI, 0.0)),
        Op::Less if a.is_never_negative() && b.is(0.0) => Some(b),
        Op::Less if a.is(0.0) && b.is_truth() => Some(b),
        Op::And => either_way(&|x, y| y.value().map(|truth| if truth == 0.0 { y } else { x })),
        Op::Or => either_way(&|x, y| y.value().map(|truth| if truth == 0.0 { x } else { y })),
        Op::Select if b == c || a.is(1.0) => Some(b),
        Op::Select if a.is(0.0) => Some(c),
        Op::Select if b.is(1.0) && c.is(0.0) => Some(a),
        _ => None,
    }
}

/// A [`Real`], or a plain number that stands for a constant.
pub trait Operand<'g> {
    fn beside(self, other: Real<'g>) -> Real<'g>;
}

impl<'g> Operand<'g> for Real<'g> {
    fn beside(self, _: Self) -> Self {
        self
    }
}

impl<'g> Operand<'g> for f64 {
    fn beside(self, other: Real<'g>) -> Real<'g> {
        other.number(self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $op:ident),*) => {$(
        impl<'g, T: Operand<'g>> $operator<T> for Real<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Op::$op, other)
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Real<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Op::Negate)
    }
}
