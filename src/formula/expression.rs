//! A formula that gives one value.

use std::collections::BTreeSet;

use super::graph::{Graph, Node};
use super::lower::{Parsed, Scope};
use super::machine::BLOCK;
use super::names::Names;
use super::op::canonical;
use super::problem::{Problem, Source};
use super::program::Program;
use crate::simd::Simd;

/// A compiled expression, which may have statements before its value.
///
/// Its inputs are given in the order that they were added to the [`Names`]: one number for a real
/// input, and two for a complex one.
#[derive(Debug)]
pub struct Expression {
    program: Program,
    /// The nodes that the value needs, for working it out once, and the places of its two parts.
    nodes: Vec<Node>,
    value: [usize; 2],
    read: BTreeSet<String>,
    warnings: Vec<Problem>,
}

impl Expression {
    pub fn compile(source: Source<'_>, names: &Names) -> Result<Self, Problem> {
        let graph = Graph::default();
        let mut scope = Scope::new(&graph, names);
        let value = scope.value(&Parsed::new(source)?)?;
        let live = graph.reach(&value.parts(), |_| false);
        let place = |id| live.partition_point(|other| *other < id);
        let nodes = live.iter().map(|id| match graph.at(*id).node() {
            Node::Apply(op, operands) => Node::Apply(op, operands.map(place)),
            leaf => leaf,
        });
        let inputs: Vec<_> = (0..names.columns).map(|column| graph.input(column)).collect();
        Ok(Self {
            nodes: nodes.collect(),
            value: value.parts().map(|part| place(part.id)),
            program: Program::for_results(&graph, &inputs, &value.parts()),
            read: scope.read.into_iter().map(str::to_owned).collect(),
            warnings: scope.warnings,
        })
    }

    /// Whether the source mentions this one of its [`Names`].
    pub fn reads(&self, name: &str) -> bool {
        self.read.contains(name)
    }

    /// Whether the value is sure to be real, whatever the inputs are.
    #[cfg(test)]
    pub fn is_real(&self) -> bool {
        self.nodes[self.value[1]] == Node::Constant(0)
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// The value for one set of inputs. It has the same bits as a row of columns would.
    pub fn evaluate(&self, inputs: &[f64]) -> [f64; 2] {
        assert_eq!(inputs.len(), self.program.inputs, "each input needs a value");
        let mut values: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            values.push(match *node {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Input(column) => inputs[column],
                Node::Apply(op, operands) => op.apply(operands.map(|place| values[place])),
                Node::Slot(_) => unreachable!("an expression takes no steps"),
            });
        }
        self.value.map(|place| canonical(values[place]))
    }

    /// Writes the value for each row of `re`, and its imaginary part to `im` if that is given.
    pub fn evaluate_columns(
        &self,
        simd: Simd,
        inputs: &[&[f64]],
        re: &mut [f64],
        mut im: Option<&mut [f64]>,
    ) {
        assert_eq!(inputs.len(), self.program.inputs, "each input needs a column");
        let mut registers = Vec::new();
        self.program.prepare(&mut registers);
        for (first, re) in (0..).step_by(BLOCK).zip(re.chunks_mut(BLOCK)) {
            let (lanes, rows) = (re.len(), first..first + re.len());
            for (column, register) in inputs.iter().zip(&mut registers) {
                register.0[..lanes].copy_from_slice(&column[rows.clone()]);
            }
            self.program.run(simd, &mut registers, lanes);
            re.copy_from_slice(&registers[inputs.len()].0[..lanes]);
            if let Some(im) = &mut im {
                im[rows].copy_from_slice(&registers[inputs.len() + 1].0[..lanes]);
            }
        }
    }
}
