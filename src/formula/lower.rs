//! Checks a syntax tree, and turns it into nodes of a graph.
//!
//! Both sides of an `if` are always worked out, and each variable then selects its value.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::complex::Complex;
use super::functions::{self, Function};
use super::graph::{Graph, Real};
use super::names::{self, Meaning, Names};
use super::op::Op;
use super::parser::parse;
use super::problem::{MOST_VARIABLES, Problem, Source};
use super::syntax::{Block, Kind, Operator, Statement, Term};
use crate::diagnostic::quote;

const MOST_BRANCH_VARIABLES: usize = 1 << 20;
const MOST_WARNINGS: usize = 10;

type Result<T> = std::result::Result<T, Problem>;

pub type Variables<'a, 'g> = BTreeMap<&'a str, Complex<'g>>;

/// A source with its syntax tree.
pub struct Parsed<'a> {
    pub source: Source<'a>,
    block: Block<'a>,
}

impl<'a> Parsed<'a> {
    pub fn new(source: Source<'a>) -> Result<Self> {
        Ok(Self { source, block: parse(source)? })
    }

    /// Every name that some statement assigns to.
    pub fn assigned(&self) -> BTreeSet<&'a str> {
        self.assigned_and_read().0
    }

    fn assigned_and_read(&self) -> (BTreeSet<&'a str>, BTreeSet<&'a str>) {
        let (mut names, mut read) = (BTreeSet::new(), BTreeSet::new());
        let (mut blocks, mut terms) = (vec![&self.block], Vec::new());
        while let Some(block) = blocks.pop() {
            for statement in &block.statements {
                if let Statement::Assign { name, .. } = statement {
                    names.insert(*name);
                }
                let (Statement::Assign { value, .. } | Statement::Value(value)) = statement;
                terms.push(value);
            }
            while let Some(term) = terms.pop() {
                match &term.kind {
                    Kind::Number(_) => {}
                    Kind::Name(name) => read.extend([*name]),
                    Kind::Call(_, arguments) => terms.extend(arguments),
                    Kind::Negate(inner) | Kind::Not(inner) => terms.push(inner),
                    Kind::Chain(first, rest) => {
                        terms.extend(rest.iter().map(|link| &link.1).chain([&**first]));
                    }
                    Kind::If(branches, otherwise) => {
                        terms.extend(branches.iter().map(|branch| &branch.0));
                        blocks.extend(branches.iter().map(|branch| &branch.1).chain(otherwise));
                    }
                }
            }
        }
        (names, read)
    }
}

/// The variables that the sources assign to, in alphabetical order. It checks only the syntax.
pub fn assigned_variables(sources: &[Source<'_>]) -> Result<Vec<String>> {
    let mut names = BTreeSet::new();
    for source in sources {
        names.extend(Parsed::new(*source)?.assigned());
    }
    Ok(names.into_iter().map(str::to_owned).collect())
}

/// The names whose values the sources read. It checks only the syntax.
pub fn mentioned_names(sources: &[Source<'_>]) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for source in sources {
        names.extend(Parsed::new(*source)?.assigned_and_read().1.into_iter().map(str::to_owned));
    }
    Ok(names)
}

/// A condition's outcome. One that compares a NaN is neither true nor false.
#[derive(Clone, Copy)]
pub struct Truth<'g> {
    pub is_true: Real<'g>,
    pub is_false: Real<'g>,
}

impl Truth<'_> {
    fn opposite(self) -> Self {
        Self { is_true: self.is_false, is_false: self.is_true }
    }
}

/// What a formula can see at one point, and what has been learned of it so far.
pub struct Scope<'a, 'g> {
    graph: &'g Graph,
    source: Source<'a>,
    pub read_only: Variables<'a, 'g>,
    pub variables: Variables<'a, 'g>,
    /// The variables that `step` assigns to, which may lack a first value.
    pub stepped: BTreeSet<&'a str>,
    /// The read-only names that were read.
    pub read: BTreeSet<&'a str>,
    /// Whether all that was done to changing values has a complex derivative.
    pub is_analytic: bool,
    pub warnings: Vec<Problem>,
}

impl<'a, 'g> Scope<'a, 'g> {
    pub fn new(graph: &'g Graph, names: &'a Names) -> Self {
        let value = |meaning| match meaning {
            Meaning::Constant(value) => Complex::constant(graph, value),
            Meaning::Real(column) => graph.input(column).into(),
            Meaning::Complex(column) => Complex::new(graph.input(column), graph.input(column + 1)),
        };
        Self {
            graph,
            source: Source::new("", ""),
            read_only: names.meanings.iter().map(|(name, is)| (&**name, value(*is))).collect(),
            variables: Variables::new(),
            stepped: BTreeSet::new(),
            read: BTreeSet::new(),
            is_analytic: true,
            warnings: Vec::new(),
        }
    }

    /// Carries out a source that is all statements.
    pub fn run(&mut self, parsed: &Parsed<'a>) -> Result<()> {
        self.source = parsed.source;
        self.statements(&parsed.block.statements)
    }

    /// The value of a source. What it assigns is forgotten afterwards.
    pub fn value(&mut self, parsed: &Parsed<'a>) -> Result<Complex<'g>> {
        self.apart(parsed, Self::term)
    }

    /// The same, for a source that is a condition.
    pub fn truth(&mut self, parsed: &Parsed<'a>) -> Result<Truth<'g>> {
        self.apart(parsed, Self::condition)
    }

    fn apart<T>(
        &mut self,
        parsed: &Parsed<'a>,
        lower: fn(&mut Self, &Term<'a>) -> Result<T>,
    ) -> Result<T> {
        self.source = parsed.source;
        let before = self.variables.clone();
        let last = self.lead_up(&parsed.block)?;
        let result = lower(self, last);
        self.variables = before;
        result
    }

    /// Carries out all of a block but its last statement, which must be a value.
    fn lead_up<'b>(&mut self, block: &'b Block<'a>) -> Result<&'b Term<'a>> {
        match block.statements.split_last() {
            Some((Statement::Value(last), before)) => self.statements(before).map(|()| last),
            Some((Statement::Assign { bytes, value, .. }, _)) => {
                let message = "this is an assignment, but a value is needed here";
                let problem = self.source.problem(bytes.start..value.bytes.end, message);
                Err(problem.with_hint("write only the right side, or compare with `==`"))
            }
            None => Err(self.source.problem(block.bytes.clone(), "a value is needed here")),
        }
    }

    fn statements(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        for statement in statements {
            match statement {
                Statement::Assign { name, bytes, value } => self.assign(name, bytes, value)?,
                Statement::Value(Term { kind: Kind::If(branches, otherwise), .. }) => {
                    self.choose(branches, otherwise.as_ref(), false)?;
                }
                Statement::Value(term) => return Err(self.unused(term)),
            }
        }
        Ok(())
    }

    fn unused(&self, term: &Term<'a>) -> Problem {
        let written = &self.source.text[term.bytes.clone()];
        let hint = if written.starts_with(['+', '-']) {
            "to go on to the next line, end the line before with the operator".to_owned()
        } else {
            let name = if self.variables.contains_key("z") { "z" } else { "a" };
            format!("assign it, as in {}", quote(&format!("{name} = {written}")))
        };
        self.source.problem(term.bytes.clone(), "nothing is done with this value").with_hint(hint)
    }

    fn assign(&mut self, name: &'a str, bytes: &Range<usize>, value: &Term<'a>) -> Result<()> {
        if self.read_only.contains_key(name) {
            let message = format!("{} cannot be changed", quote(name));
            let problem = self.source.problem(bytes.clone(), message);
            return Err(problem.with_hint("use a variable with another name"));
        }
        if name == "Z" && self.variables.contains_key("z") {
            let problem =
                self.source.problem(bytes.clone(), "`Z` is not the variable that is drawn");
            return Err(problem.with_hint("did you mean `z`? Capitals matter"));
        }
        let value = self.term(value)?;
        self.variables.insert(name, value);
        if self.variables.len() > MOST_VARIABLES {
            let message = format!("a formula may have at most {MOST_VARIABLES} variables");
            return Err(self.source.problem(bytes.clone(), message));
        }
        Ok(())
    }

    /// An `if`. Its value is 0 unless it `has_value`.
    fn choose(
        &mut self,
        branches: &[(Term<'a>, Block<'a>)],
        otherwise: Option<&Block<'a>>,
        has_value: bool,
    ) -> Result<Complex<'g>> {
        let zero = Complex::constant(self.graph, [0.0; 2]);
        let carry_out = |scope: &mut Self, block: &Block<'a>| match has_value {
            true => scope.lead_up(block).and_then(|last| scope.term(last)),
            false => scope.statements(&block.statements).map(|()| zero),
        };
        let mut outcomes = Vec::new();
        for (condition, block) in branches {
            let truth = self.condition(condition)?.is_true;
            self.is_analytic &= !truth.varies();
            let before = self.variables.clone();
            let value = carry_out(self, block)?;
            outcomes.push((truth, value, std::mem::replace(&mut self.variables, before)));
            // Each branch holds a copy of every variable, so this bounds the memory too.
            if outcomes.len() * self.variables.len() > MOST_BRANCH_VARIABLES {
                return Err(self.source.too_large());
            }
        }
        let mut result = otherwise.map_or(Ok(zero), |block| carry_out(self, block))?;
        for (truth, value, variables) in outcomes.into_iter().rev() {
            result = Complex::select(truth, value, result);
            for name in variables.keys() {
                self.variables.entry(name).or_insert(zero);
            }
            for (name, other) in &mut self.variables {
                let chosen = variables.get(name).copied().unwrap_or(zero);
                if chosen != *other {
                    *other = Complex::select(truth, chosen, *other);
                }
            }
            self.check_size()?;
        }
        Ok(result)
    }

    fn check_size(&self) -> Result<()> {
        if self.graph.is_too_large() { Err(self.source.too_large()) } else { Ok(()) }
    }

    fn term(&mut self, term: &Term<'a>) -> Result<Complex<'g>> {
        self.check_size()?;
        match &term.kind {
            Kind::Number(value) => Ok(Complex::constant(self.graph, *value)),
            Kind::Name(name) => self.look_up(name, &term.bytes),
            Kind::Call(name, arguments) => self.call(name, arguments, &term.bytes),
            Kind::Negate(operand) => Ok(-self.term(operand)?),
            Kind::Chain(first, rest) if is_arithmetic(rest[0].0) => {
                let mut result = self.term(first)?;
                for (operator, operand) in rest {
                    let operand = self.term(operand)?;
                    result = match operator {
                        Operator::Add => result + operand,
                        Operator::Subtract => result - operand,
                        Operator::Multiply => result * operand,
                        Operator::Divide => result / operand,
                        _ => result.pow(operand),
                    };
                }
                Ok(result)
            }
            Kind::Chain(..) | Kind::Not(_) => Ok(self.condition(term)?.is_true.into()),
            Kind::If(branches, Some(otherwise)) => self.choose(branches, Some(otherwise), true),
            Kind::If(_, None) => {
                let problem = self.source.problem(term.bytes.clone(), "this `if` has no `else`");
                Err(problem.with_hint("an `if` that gives a value needs one for every case"))
            }
        }
    }

    fn look_up(&mut self, name: &'a str, bytes: &Range<usize>) -> Result<Complex<'g>> {
        if let Some(value) = self.variables.get(name) {
            return Ok(*value);
        }
        if let Some(value) = self.read_only.get(name) {
            self.read.insert(name);
            return Ok(*value);
        }
        let (message, hint) = if self.stepped.contains(name) && name != "Z" {
            let hint = format!(
                "give it a first value in `start`, such as {}",
                quote(&format!("{name} = 1"))
            );
            (format!("{} has no value yet", quote(name)), hint)
        } else {
            let known: Vec<_> =
                self.variables.keys().chain(self.read_only.keys()).copied().collect();
            (format!("unknown name {}", quote(name)), names::advise_on_value(name, &known))
        };
        Err(self.source.problem(bytes.clone(), message).with_hint(hint))
    }

    fn call(
        &mut self,
        name: &str,
        terms: &[Term<'a>],
        bytes: &Range<usize>,
    ) -> Result<Complex<'g>> {
        let Some(function) = functions::find(name) else {
            let is_value = self.variables.contains_key(name) || self.read_only.contains_key(name);
            let problem =
                self.source.problem(bytes.clone(), format!("{} is not a function", quote(name)));
            return Err(problem.with_hint(names::advise_on_function(name, is_value)));
        };
        let arguments = terms.iter().map(|term| self.term(term)).collect::<Result<Vec<_>>>()?;
        let varies = arguments.iter().flat_map(|argument| argument.parts()).any(Real::varies);
        self.is_analytic &= matches!(function, Function::Analytic(_)) || !varies;
        match (function, &arguments[..]) {
            (Function::Analytic(apply) | Function::Unary(apply), [z]) => Ok(apply(*z)),
            (Function::Binary(apply), [a, b]) => Ok(apply(*a, *b)),
            _ => {
                let is_binary = matches!(function, Function::Binary(_));
                let wanted = if is_binary { "two arguments" } else { "one argument" };
                let message = format!("`{name}` takes {wanted}, not {}", arguments.len());
                Err(self.source.problem(bytes.clone(), message))
            }
        }
    }

    fn condition(&mut self, term: &Term<'a>) -> Result<Truth<'g>> {
        match &term.kind {
            Kind::Not(operand) => Ok(self.condition(operand)?.opposite()),
            Kind::Chain(first, rest) if matches!(rest[0].0, Operator::And | Operator::Or) => {
                // An `or` is the opposite of the `and` of the opposites.
                let turn = |truth: Truth<'g>| match rest[0].0 {
                    Operator::Or => truth.opposite(),
                    _ => truth,
                };
                let mut all = turn(self.condition(first)?);
                for (_, operand) in rest {
                    let Truth { is_true, is_false } = turn(self.condition(operand)?);
                    all = Truth {
                        is_true: all.is_true.and(is_true),
                        is_false: all.is_false.or(is_false),
                    };
                }
                Ok(turn(all))
            }
            Kind::Chain(left, rest) if !is_arithmetic(rest[0].0) => {
                let (operator, right) = &rest[0];
                let (a, b) = (self.term(left)?, self.term(right)?);
                if !matches!(operator, Operator::Equal | Operator::Unequal) {
                    self.warn_if_complex(left, a);
                    self.warn_if_complex(right, b);
                }
                Ok(match operator {
                    Operator::Less => less(a.re, b.re),
                    Operator::Greater => less(b.re, a.re),
                    Operator::AtMost => less(b.re, a.re).opposite(),
                    Operator::AtLeast => less(a.re, b.re).opposite(),
                    Operator::Equal => equal(a, b),
                    _ => equal(a, b).opposite(),
                })
            }
            _ => {
                let re = self.term(term)?.re;
                Ok(Truth { is_true: re.number(0.0).less(re.abs()), is_false: re.equal(0.0) })
            }
        }
    }

    /// `z > 4` is nearly always a slip. Other values that might be complex, such as `log(x)`,
    /// are usually real in fact.
    fn warn_if_complex(&mut self, term: &Term<'a>, value: Complex<'g>) {
        if let Kind::Name(name @ ("z" | "pixel")) = term.kind
            && !value.is_real()
        {
            let message = format!("`{name}` is complex, and only its real part is compared");
            let hint =
                format!("write `abs({name})` for its size, or `re({name})` if that is meant");
            let warning = self.source.problem(term.bytes.clone(), message).with_hint(hint);
            if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}

fn is_arithmetic(operator: Operator) -> bool {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    matches!(operator, Add | Subtract | Multiply | Divide | Power)
}

/// `a < b`. A modulus is compared with a constant by their squares, as in the built-in types.
fn less<'g>(a: Real<'g>, b: Real<'g>) -> Truth<'g> {
    let squares = |modulus: Real<'g>, radius: Real<'g>| {
        let [x, y] = modulus.made_by(Op::Hypot)?;
        let has_square = (1e-150..=1e150).contains(&radius.value()?);
        has_square.then(|| (Complex::new(x, y).norm(), radius * radius))
    };
    let (a, b) = squares(a, b).or_else(|| squares(b, a).map(|(b, a)| (a, b))).unwrap_or((a, b));
    Truth { is_true: a.less(b), is_false: b.at_most(a) }
}

fn equal<'g>(a: Complex<'g>, b: Complex<'g>) -> Truth<'g> {
    let differ = |x: Real<'g>, y: Real<'g>| x.less(y).or(y.less(x));
    Truth {
        is_true: a.re.equal(b.re).and(a.im.equal(b.im)),
        is_false: differ(a.re, b.re).or(differ(a.im, b.im)),
    }
}
