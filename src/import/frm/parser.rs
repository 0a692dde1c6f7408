//! Turns the tokens of a formula into statements, with Fractint's precedence.

use super::term::{Operator, Statement, Term};
use super::tokens::{Bracket, Placed, Token, tokens};
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::lexer::FileSlice;

/// The functions that a formula can call by name.
pub const FUNCTIONS: [&str; 34] = [
    "sin", "cos", "tan", "cotan", "sinh", "cosh", "tanh", "cotanh", "cosxx", "asin", "acos",
    "atan", "asinh", "acosh", "atanh", "exp", "log", "sqrt", "sqr", "conj", "cabs", "real", "imag",
    "flip", "abs", "floor", "ceil", "trunc", "round", "srand", "fn1", "fn2", "fn3", "fn4",
];
/// What `|a|` is a call of.
const BARS: &str = "norm";

/// These bound the recursion of every later pass. Fractint allows 200 `if` statements.
const MAX_DEPTH: usize = 300;
const MAX_BRANCHES: usize = 200;
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Debug)]
pub struct Formula {
    pub start: Vec<Statement>,
    pub step: Vec<Statement>,
    /// One for each place where Fractint does not read what its author can have meant.
    pub warnings: Vec<Diagnostic>,
}

/// Reads what lies between a formula's braces.
pub fn parse(body: FileSlice<'_>) -> Result<Formula> {
    let mut warnings = Vec::new();
    let tokens = tokens(body, &mut warnings)?;
    let mut colons = tokens.iter().enumerate().filter(|(_, placed)| placed.0 == Token::Colon);
    let (start, step) = match (colons.next(), colons.next()) {
        (_, Some((_, (_, place)))) => return Err(place.fault("a formula has only one `:`")),
        (Some((at, _)), None) => (&tokens[..at], &tokens[at + 1..]),
        (None, None) => (&tokens[..0], &tokens[..]),
    };
    let [start, step] = [start, step].map(|tokens| {
        let lines = tokens.split(|placed| placed.0 == Token::Separator);
        let mut lines = lines.filter(|line| !line.is_empty());
        let mut reader = Reader { lines: &mut lines, branches: 0, warnings: &mut warnings };
        match reader.block()? {
            (block, None) => Ok(block),
            (_, Some(stray)) => Err(stray[0].1.fault("there is no `if` for this to belong to")),
        }
    });
    let (start, step) = (start?, step?);
    if start.is_empty() && step.is_empty() {
        return Err(body.fault("the formula is empty"));
    }
    warnings.truncate(MAX_WARNINGS);
    Ok(Formula { start, step, warnings })
}

/// The tokens of one statement. There is at least one.
type Line<'t, 'a> = &'t [Placed<'a>];

struct Reader<'r, 't, 'a> {
    lines: &'r mut dyn Iterator<Item = Line<'t, 'a>>,
    branches: usize,
    warnings: &'r mut Vec<Diagnostic>,
}

fn keyword<'t>(line: Line<'t, '_>) -> Option<&'t str> {
    match &line[0].0 {
        Token::Name(name) if ["if", "elseif", "else", "endif"].contains(&&**name) => Some(name),
        _ => None,
    }
}

impl<'t, 'a> Reader<'_, 't, 'a> {
    /// The statements up to the next `elseif`, `else` or `endif`, and that line.
    fn block(&mut self) -> Result<(Vec<Statement>, Option<Line<'t, 'a>>)> {
        let mut block = Vec::new();
        while let Some(line) = self.lines.next() {
            match keyword(line) {
                Some("if") => block.push(self.branches(line)?),
                Some(_) => return Ok((block, Some(line))),
                None => self.statement(line, &mut block)?,
            }
        }
        Ok((block, None))
    }

    /// Reads from an `if` or an `elseif` to its `endif`.
    fn branches(&mut self, line: Line<'t, 'a>) -> Result<Statement> {
        let place = line[0].1;
        self.branches += 1;
        if self.branches > MAX_BRANCHES {
            return Err(place.fault(format!("this is over the limit of {MAX_BRANCHES} branches")));
        }
        let condition = self.term(&line[1..], place)?;
        let (then, end) = self.block()?;
        let (otherwise, end) = match end.map(|end| (keyword(end), end)) {
            Some((Some("elseif"), end)) => {
                return Ok(Statement::If(condition, [then, vec![self.branches(end)?]]));
            }
            Some((Some("else"), [_])) => self.block()?,
            _ => (Vec::new(), end),
        };
        match end {
            Some(end @ [_]) if keyword(end) == Some("endif") => {
                Ok(Statement::If(condition, [then, otherwise]))
            }
            Some(end) => {
                Err(end[0].1.fault("an `endif` is needed here, as a statement of its own"))
            }
            None => Err(place
                .fault("this `if` has no `endif`")
                .with_hint("an `if` must end on its own side of the `:`")),
        }
    }

    /// A chain such as `a = b = 1` becomes a statement for each variable.
    fn statement(&mut self, mut line: Line<'t, 'a>, block: &mut Vec<Statement>) -> Result<()> {
        let (mut names, mut place) = (Vec::new(), line[0].1);
        while let [(Token::Name(name), _), (Token::Assign, sign), rest @ ..] = line {
            names.push(name);
            (line, place) = (rest, *sign);
        }
        let mut value = self.term(line, place)?;
        if names.is_empty() {
            block.push(Statement::Value(value));
            return Ok(());
        }
        for name in names.into_iter().rev() {
            block.push(Statement::Assign(name.clone(), value));
            value = Term::name(name);
        }
        Ok(())
    }

    /// Reads a whole term. `before` is where to point if there is none.
    fn term(&mut self, tokens: &[Placed<'a>], before: FileSlice<'a>) -> Result<Term> {
        let (mut stacks, mut needs_value) = (Stacks::default(), true);
        for (at, (token, place)) in tokens.iter().enumerate() {
            let is_called = matches!(tokens.get(at + 1), Some((Token::Open(Bracket::Round), _)));
            let starts_value =
                matches!(token, Token::Number(_) | Token::Name(_) | Token::Negate | Token::Open(_));
            if starts_value != needs_value || *token == Token::Assign {
                return Err(misplaced(token, *place, needs_value));
            }
            match token {
                Token::Number(value) => stacks.values.push((Term::Number(*value), 0)),
                Token::Name(name) if is_called => {
                    stacks.pending.push(Pending::Call(function(name, *place)?));
                    continue;
                }
                Token::Name(name) => stacks.values.push((Term::name(name), 0)),
                Token::Negate => self.prefix(Pending::Negate, *place, &mut stacks)?,
                Token::Open(bracket) => {
                    if *bracket == Bracket::Bar {
                        self.prefix(Pending::Bars, *place, &mut stacks)?;
                    }
                    stacks.pending.push(Pending::Open(*bracket));
                }
                Token::Close(bracket) => {
                    stacks.apply_from(LOOSEST, *place)?;
                    if stacks.pending.pop() != Some(Pending::Open(*bracket)) {
                        return Err(place.fault("this bracket closes nothing"));
                    }
                }
                Token::Operator(operator) => {
                    stacks.apply_from(Pending::Binary(*operator).tightness(), *place)?;
                    stacks.pending.push(Pending::Binary(*operator));
                }
                Token::Assign | Token::Separator | Token::Colon => {}
            }
            needs_value = !matches!(token, Token::Number(_) | Token::Name(_) | Token::Close(_));
        }
        let last = tokens.last().map_or(before, |placed| placed.1);
        if needs_value {
            let error = last.fault("the statement ends where it needs a value");
            return Err(error.with_hint("to go on to the next line, end this one with `\\`"));
        }
        stacks.apply_from(LOOSEST, last)?;
        if !stacks.pending.is_empty() {
            return Err(last.fault("the statement ends with a bracket still open").with_hint(
                "a comma ends a statement, unless it is between two plain numbers, as in (1.5,-2)",
            ));
        }
        Ok(stacks.pop().0)
    }

    /// Fractint takes `-`, `^` and bars from left to right, even where two of them meet. The first
    /// is then applied before its operand has been read, to whatever value came before it.
    fn prefix(&mut self, new: Pending, place: FileSlice<'_>, stacks: &mut Stacks) -> Result<()> {
        match (stacks.pending.last(), new) {
            (Some(Pending::Binary(Operator::Power)), Pending::Negate) => {
                let error = place.fault("Fractint refuses a minus sign after `^`");
                return Err(error.with_hint("put the exponent in brackets"));
            }
            (Some(Pending::Binary(Operator::Power) | Pending::Negate), _) => {
                let message = "Fractint applies the operator before this one too soon, \
                               and so does the scene";
                let hint = "to get what was meant, put this value in brackets and import it again";
                self.warnings.push(place.fault(message).with_hint(hint));
                stacks.apply_from(new.tightness(), place)?;
            }
            _ => {}
        }
        stacks.pending.push(new);
        Ok(())
    }
}

fn function(name: &str, place: FileSlice<'_>) -> Result<&'static str> {
    FUNCTIONS.into_iter().find(|known| *known == name).ok_or_else(|| {
        let error = place.fault(format!("{} is not one of Fractint's functions", quote(name)));
        error.with_hint("a product needs its `*`")
    })
}

fn misplaced(token: &Token, place: FileSlice<'_>, needs_value: bool) -> Diagnostic {
    match token {
        Token::Assign => place
            .fault("`=` can come only after a variable at the start of a statement")
            .with_hint("to compare, write `==`"),
        Token::Close(Bracket::Bar) => place
            .fault("a value is needed before this bar")
            .with_hint("bars within bars need brackets, as in |a-(|b|)|"),
        _ if needs_value => place.fault(format!("a value is needed before {}", quote(&place))),
        _ => place.fault("an operator or a comma is needed before this"),
    }
}

/// What waits for the rest of its operands.
#[derive(Clone, Copy, PartialEq)]
enum Pending {
    Open(Bracket),
    Call(&'static str),
    Bars,
    Negate,
    Binary(Operator),
}

const LOOSEST: u8 = 1;

impl Pending {
    fn tightness(self) -> u8 {
        match self {
            Self::Open(_) => 0,
            Self::Binary(Operator::And | Operator::Or) => LOOSEST,
            Self::Binary(Operator::Add | Operator::Subtract) => 3,
            Self::Binary(Operator::Multiply | Operator::Divide) => 4,
            Self::Binary(Operator::Power) | Self::Negate | Self::Bars => 5,
            Self::Binary(_) => 2,
            Self::Call(_) => 6,
        }
    }
}

#[derive(Default)]
struct Stacks {
    /// Each term with its depth.
    values: Vec<(Term, usize)>,
    pending: Vec<Pending>,
}

impl Stacks {
    /// An operator that is applied too soon may find no value. Its result is then never used.
    fn pop(&mut self) -> (Term, usize) {
        self.values.pop().unwrap_or((Term::real(0.0), 0))
    }

    /// Applies the latest operators, for as long as they are at least this tight.
    fn apply_from(&mut self, tightness: u8, place: FileSlice<'_>) -> Result<()> {
        while let Some(pending) = self.pending.pop_if(|last| last.tightness() >= tightness) {
            let (last, depth) = self.pop();
            let (term, depth) = match pending {
                Pending::Binary(operator) => {
                    let (first, first_depth) = self.pop();
                    (first.with(operator, last), depth.max(first_depth))
                }
                Pending::Call(function) => (last.through(function), depth),
                Pending::Bars => (last.through(BARS), depth),
                Pending::Negate | Pending::Open(_) => (last.negated(), depth),
            };
            if depth == MAX_DEPTH {
                let message = format!("this is over the limit of {MAX_DEPTH} operations in a row");
                return Err(place.fault(message).with_hint("split the statement in two"));
            }
            self.values.push((term, depth + 1));
        }
        Ok(())
    }
}
