//! An L-system's text as symbols, and the size of what it grows into.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Result, quote};

#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// An index into [`Grammar::symbols`].
    Symbol(usize),
    Push,
    Pop,
    Scale(f64),
}

/// What the turtle does at a symbol that is not rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Draw,
    Move,
    Left,
    Right,
    TurnRound,
    Mirror,
    Nothing,
}

pub struct Symbol {
    pub action: Action,
    /// Its brackets are balanced.
    pub rule: Option<Vec<Token>>,
}

pub struct Grammar {
    pub axiom: Vec<Token>,
    pub symbols: Vec<Symbol>,
    indices: BTreeMap<char, usize>,
}

/// How long a word grows. It is in `f64`, as it may be far past any limit.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub symbols: f64,
    pub lines: f64,
}

/// The minus sign and the dashes that books and web pages print for one.
fn plain(character: char) -> char {
    if matches!(character, '\u{2212}' | '\u{2010}'..='\u{2014}') { '-' } else { character }
}

impl Grammar {
    pub fn new(
        axiom: &str,
        rules: &BTreeMap<String, String>,
        draw: &str,
        moves: &str,
    ) -> Result<Self> {
        let mut grammar = Self { axiom: Vec::new(), symbols: Vec::new(), indices: BTreeMap::new() };
        grammar.axiom = grammar.tokens(axiom, "fractal.axiom")?;
        for (name, text) in rules {
            let path = format!("fractal.rules.{name}");
            let fault = |complaint: &str, hint: &str| {
                Diagnostic::new(format!("{} {complaint}", quote(&path)))
                    .about(&path)
                    .with_hint(hint)
            };
            let index = match name.trim().chars().collect::<Vec<_>>()[..] {
                ['[' | ']' | '@'] => return Err(fault("cannot be rewritten", "use a letter")),
                [symbol] => grammar.index(symbol),
                _ => return Err(fault("must be for one symbol", "write a rule as F = \"F+F\"")),
            };
            let rule = grammar.tokens(text, &path)?;
            if grammar.symbols[index].rule.replace(rule).is_some() {
                return Err(fault("is a second rule for its symbol", "keep one of them"));
            }
        }
        for (characters, action) in [(moves, Action::Move), (draw, Action::Draw)] {
            for character in characters.chars() {
                let index = grammar.index(character);
                grammar.symbols[index].action = action;
            }
        }
        Ok(grammar)
    }

    fn index(&mut self, character: char) -> usize {
        *self.indices.entry(plain(character)).or_insert_with_key(|character| {
            let action = match character {
                '+' => Action::Left,
                '-' => Action::Right,
                '|' => Action::TurnRound,
                '!' => Action::Mirror,
                _ => Action::Nothing,
            };
            self.symbols.push(Symbol { action, rule: None });
            self.symbols.len() - 1
        })
    }

    fn tokens(&mut self, text: &str, path: &str) -> Result<Vec<Token>> {
        let fault = |complaint: &str, at: usize, hint: &str| {
            let message = format!("{} {complaint}, at character {}", quote(path), at + 1);
            Diagnostic::new(message).about(path).with_hint(hint)
        };
        let balance = "the axiom and each rule must close every bracket that they open";
        let (mut tokens, mut open) = (Vec::new(), Vec::new());
        let mut characters = text.chars().enumerate().peekable();
        while let Some((at, character)) = characters.next() {
            tokens.push(match character {
                _ if character.is_whitespace() => continue,
                '[' => {
                    open.push(at);
                    Token::Push
                }
                ']' if open.pop().is_some() => Token::Pop,
                ']' => {
                    return Err(fault("has an unbalanced bracket: a `]` with no `[`", at, balance));
                }
                '@' => {
                    let digit = || characters.next_if(|(_, c)| c.is_ascii_digit() || *c == '.');
                    match std::iter::from_fn(digit).map(|(_, c)| c).collect::<String>().parse() {
                        Ok(factor) if factor <= 1e9 => Token::Scale(factor),
                        _ => {
                            let hint = "write a factor from 0 to the limit of 1e9, as in @0.5";
                            return Err(fault("has an `@` with no usable number", at, hint));
                        }
                    }
                }
                _ => Token::Symbol(self.index(character)),
            });
        }
        match open.pop() {
            Some(at) => Err(fault("has an unbalanced bracket: a `[` with no `]`", at, balance)),
            None => Ok(tokens),
        }
    }

    /// The axiom's size after each number of steps, from none onwards.
    pub fn sizes(&self) -> impl Iterator<Item = Size> {
        let total = |word: &[Token], sizes: &[Size]| {
            word.iter().fold(Size::default(), |sum, token| {
                let size = match token {
                    Token::Symbol(index) => sizes[*index],
                    _ => Size { symbols: 1.0, lines: 0.0 },
                };
                Size { symbols: sum.symbols + size.symbols, lines: sum.lines + size.lines }
            })
        };
        let alone = |symbol: &Symbol| Size {
            symbols: 1.0,
            lines: f64::from(u8::from(symbol.action == Action::Draw)),
        };
        let first: Vec<_> = self.symbols.iter().map(alone).collect();
        std::iter::successors(Some(first), move |sizes| {
            let grown = |symbol: &Symbol| match &symbol.rule {
                Some(rule) => total(rule, sizes),
                None => alone(symbol),
            };
            Some(self.symbols.iter().map(grown).collect())
        })
        .map(move |sizes| total(&self.axiom, &sizes))
    }
}
