//! Reads linear sums and rows.
//!
//! ```text
//! row    = sum ("<=" | ">=" | "==") sum
//! sum    = term { ("+" | "-") term }
//! term   = factor { ("*" | "/") factor }
//! factor = number | name | "`" text "`" | "(" sum ")" | ("+" | "-") factor
//! ```

use std::collections::HashMap;

use unknown_lp_numbers::Rational;

use super::sparse::{Sparse, Work};
use crate::levels::decimal;
use crate::{Linear, Variable, did_you_mean, nearest_name};

/// The deepest nesting of brackets and signs, which bounds the recursion.
const MAX_DEPTH: usize = 32;
/// The longest row, in bytes.
const MAX_LENGTH: usize = 100_000;
/// The most characters of a row that an error repeats.
const MAX_QUOTED: usize = 120;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

pub(crate) fn sum(text: &str, variables: &[Variable]) -> Result<Linear, String> {
    let sum = Parser::read(text, variables, false, &mut Work::default(), |parser| parser.sum(0))?;
    Ok(sum.dense(variables.len()))
}

/// A row's greater side less its smaller, or an equality's left side less its right.
pub(crate) fn row(
    text: &str,
    variables: &[Variable],
    is_decimal: bool,
    work: &mut Work,
) -> Result<(Linear, Relation), String> {
    let (sum, relation) = Parser::read(text, variables, is_decimal, work, Parser::row)?;
    Ok((sum.dense(variables.len()), relation))
}

fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

struct Parser<'a> {
    rest: &'a str,
    variables: &'a [Variable],
    index_by_name: HashMap<&'a str, usize>,
    /// Whether numbers stand for their decimals, and not for the nearest doubles.
    is_decimal: bool,
    work: &'a mut Work,
}

impl<'a> Parser<'a> {
    fn read<T>(
        text: &'a str,
        variables: &'a [Variable],
        is_decimal: bool,
        work: &'a mut Work,
        rule: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("it is longer than the limit of {MAX_LENGTH} bytes"));
        }
        let index_by_name = variables.iter().map(Variable::name).zip(0..).collect();
        let mut parser = Self { rest: text.trim(), variables, index_by_name, is_decimal, work };
        let parsed = rule(&mut parser).and_then(|value| match parser.rest {
            "" => Ok(value),
            _ => Err(parser.unexpected("the end")),
        });
        parsed.map_err(|cause| format!("in {}, {cause}", quoted(text)))
    }

    fn row(&mut self) -> Result<(Sparse, Relation), String> {
        let (left, relation, right) = (self.sum(0)?, self.relation()?, self.sum(0)?);
        let (mut greater, smaller) =
            if relation == Relation::AtMost { (right, left) } else { (left, right) };
        greater.add_scaled(&Rational::from(-1), &smaller, self.work)?;
        Ok((greater, relation))
    }

    fn relation(&mut self) -> Result<Relation, String> {
        let signs = [("<=", Relation::AtMost), (">=", Relation::AtLeast), ("==", Relation::Equal)];
        if let Some((_, relation)) = signs.into_iter().find(|(sign, _)| self.eat(sign)) {
            return Ok(relation);
        }
        Err(match self.rest.chars().next() {
            Some('<' | '>') => "`<` and `>` are not allowed; use `<=` or `>=`".into(),
            Some('=') => "`=` is not a relation; use `==`, `<=` or `>=`".into(),
            _ => self.unexpected("`<=`, `>=` or `==`"),
        })
    }

    fn sum(&mut self, depth: usize) -> Result<Sparse, String> {
        let mut total = self.term(depth)?;
        while let Some(sign) = self.sign() {
            let term = self.term(depth)?;
            total.add_scaled(&sign, &term, self.work)?;
            total.check_size_at(&term)?;
        }
        Ok(total)
    }

    fn term(&mut self, depth: usize) -> Result<Sparse, String> {
        let mut product = self.factor(depth)?;
        loop {
            product.check_size_at(&product)?;
            product = if self.rest.starts_with('^') || self.rest.starts_with("**") {
                return Err("a power is not linear".into());
            } else if self.eat("*") {
                product.multiply(&self.factor(depth)?, self.work)?
            } else if self.eat("/") {
                product.divide(&self.factor(depth)?, self.work)?
            } else {
                return Ok(product);
            };
        }
    }

    fn factor(&mut self, depth: usize) -> Result<Sparse, String> {
        if depth > MAX_DEPTH {
            return Err(format!("brackets are nested more than {MAX_DEPTH} deep"));
        }
        self.work.spend(1)?;
        if let Some(sign) = self.sign() {
            return self.factor(depth + 1)?.times(&sign, self.work);
        }
        if self.eat("(") {
            let inner = self.sum(depth + 1)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.unexpected("`)`")) };
        }
        if let Some(quoted) = self.rest.strip_prefix('`') {
            let (name, rest) = quoted.split_once('`').ok_or("a backtick is not closed")?;
            self.rest = rest.trim_start();
            return self.variable(name);
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_alphabetic() || first == '_' => self.name(),
            _ => Err(self.unexpected("a number or a variable")),
        }
    }

    fn number(&mut self) -> Result<Sparse, String> {
        let mut previous = ' ';
        let word = self.take_while(|c| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            c.is_alphanumeric() || c == '.' || signs_exponent
        });
        let read =
            |value| if self.is_decimal { Some(decimal(value)) } else { Rational::from_f64(value) };
        let value = word.parse().ok().filter(|value: &f64| value.is_finite()).and_then(read);
        let cause = || format!("`{word}` is not a finite number; write products as `2*x`");
        Ok(Sparse::constant(value.ok_or_else(cause)?))
    }

    fn name(&mut self) -> Result<Sparse, String> {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if self.rest.starts_with('(') {
            return Err(format!("`{name}(...)` is not linear"));
        }
        self.variable(name)
    }

    fn variable(&self, name: &str) -> Result<Sparse, String> {
        let Some(&index) = self.index_by_name.get(name) else {
            let names = || self.variables.iter().map(Variable::name);
            let nearest = nearest_name(name, names()).unwrap_or_default();
            let is_plain = nearest.chars().all(|c| c.is_alphanumeric() || c == '_');
            let advice = if is_plain {
                did_you_mean(name, names())
            } else {
                format!("; did you mean `{nearest}`, with its backticks?")
            };
            return Err(format!("`{name}` is not a variable{advice}"));
        };
        if self.variables[index].choices().is_some() {
            return Err(format!("`{name}` is a choice among words, so it cannot be in a sum"));
        }
        Ok(Sparse::variable(index))
    }

    fn sign(&mut self) -> Option<Rational> {
        let (_, sign) = [("+", 1), ("-", -1)].into_iter().find(|(sign, _)| self.eat(sign))?;
        Some(Rational::from(sign))
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest.trim_start();
        word
    }

    fn unexpected(&self, expected: &str) -> String {
        match self.rest.chars().next() {
            None => format!("{expected} is missing at the end"),
            Some('<' | '>' | '=') if expected == "the end" => {
                "there is a relation too many; a known row has one, and an objective none".into()
            }
            Some(sign @ ('–' | '—' | '−' | '×' | '·' | '≤' | '≥')) => {
                format!("`{sign}` is not read; use the plain signs `-`, `*`, `<=` and `>=`")
            }
            Some(_) => format!("expected {expected} at {:?}; products need a `*`", self.rest),
        }
    }
}
