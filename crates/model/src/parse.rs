//! Reads linear sums and rows.
//!
//! ```text
//! row    = sum ("<=" | ">=" | "==") sum
//! sum    = term { ("+" | "-") term }
//! term   = factor { ("*" | "/") factor }
//! factor = number | name | "`" text "`" | "(" sum ")" | ("+" | "-") factor
//! ```

use unknown_lp_numbers::Rational;

use crate::builder::MAX_MAGNITUDE;
use crate::{Linear, Variable, nearest_name};

/// The deepest nesting of brackets and signs, which bounds the recursion.
const MAX_DEPTH: usize = 32;
/// The longest row, in bytes.
const MAX_LENGTH: usize = 100_000;
/// The longest coefficient, in bits: enough for any sum of doubles.
const MAX_BITS: u64 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

pub(crate) fn sum(text: &str, variables: &[Variable]) -> Result<Linear, String> {
    Parser::read(text, variables, |parser| parser.sum(0))
}

pub(crate) fn row(text: &str, vars: &[Variable]) -> Result<(Linear, Relation, Linear), String> {
    Parser::read(text, vars, |parser| Ok((parser.sum(0)?, parser.relation()?, parser.sum(0)?)))
}

struct Parser<'a> {
    rest: &'a str,
    variables: &'a [Variable],
}

impl<'a> Parser<'a> {
    fn read<T>(
        text: &'a str,
        variables: &'a [Variable],
        rule: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("it is longer than the limit of {MAX_LENGTH} bytes"));
        }
        let mut parser = Self { rest: text.trim(), variables };
        let parsed = rule(&mut parser).and_then(|value| match parser.rest {
            "" => Ok(value),
            _ => Err(parser.unexpected("the end")),
        });
        parsed.map_err(|cause| format!("in {text:?}, {cause}"))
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

    fn sum(&mut self, depth: usize) -> Result<Linear, String> {
        let mut total = self.term(depth)?;
        while let Some(sign) = self.sign() {
            total.add_scaled(&sign, &self.term(depth)?);
            check_size(&total)?;
        }
        Ok(total)
    }

    fn term(&mut self, depth: usize) -> Result<Linear, String> {
        let mut product = self.factor(depth)?;
        loop {
            check_size(&product)?;
            product = if self.rest.starts_with('^') || self.rest.starts_with("**") {
                return Err("a power is not linear".into());
            } else if self.eat("*") {
                multiply(&product, &self.factor(depth)?)?
            } else if self.eat("/") {
                divide(&product, &self.factor(depth)?)?
            } else {
                return Ok(product);
            };
        }
    }

    fn factor(&mut self, depth: usize) -> Result<Linear, String> {
        if depth > MAX_DEPTH {
            return Err(format!("brackets are nested more than {MAX_DEPTH} deep"));
        }
        if let Some(sign) = self.sign() {
            return Ok(self.factor(depth + 1)?.times(&sign));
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

    fn number(&mut self) -> Result<Linear, String> {
        let mut previous = ' ';
        let word = self.take_while(|c| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            c.is_alphanumeric() || c == '.' || signs_exponent
        });
        let value = word.parse().ok().and_then(Rational::from_f64);
        let cause = || format!("`{word}` is not a finite number; write products as `2*x`");
        Ok(self.constant(value.ok_or_else(cause)?))
    }

    fn name(&mut self) -> Result<Linear, String> {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if self.rest.starts_with('(') {
            return Err(format!("`{name}(...)` is not linear"));
        }
        self.variable(name)
    }

    fn variable(&self, name: &str) -> Result<Linear, String> {
        let names = || self.variables.iter().map(Variable::name);
        let Some(index) = names().position(|candidate| candidate == name) else {
            let nearest = nearest_name(name, names()).unwrap_or_default();
            let plain = nearest.chars().all(|c| c.is_alphanumeric() || c == '_');
            let advice = if plain { "" } else { ", with its backticks" };
            return Err(format!("`{name}` is not a variable; did you mean `{nearest}`{advice}?"));
        };
        let mut sum = self.constant(Rational::zero());
        sum.coefficients[index] = Rational::one();
        Ok(sum)
    }

    fn constant(&self, constant: Rational) -> Linear {
        Linear { coefficients: vec![Rational::zero(); self.variables.len()], constant }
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

fn as_constant(sum: &Linear) -> Option<&Rational> {
    sum.coefficients.iter().all(Rational::is_zero).then_some(&sum.constant)
}

fn multiply(left: &Linear, right: &Linear) -> Result<Linear, String> {
    match (as_constant(left), as_constant(right)) {
        (Some(factor), _) => Ok(right.times(factor)),
        (_, Some(factor)) => Ok(left.times(factor)),
        _ => Err("a product of variables is not linear".into()),
    }
}

fn divide(left: &Linear, right: &Linear) -> Result<Linear, String> {
    let divisor = as_constant(right).ok_or("dividing by a variable is not linear")?;
    Ok(left.times(&Rational::one().checked_div(divisor).ok_or("it divides by zero")?))
}

fn check_size(sum: &Linear) -> Result<(), String> {
    let modest = |n: &Rational| n.bits() <= MAX_BITS && n.to_f64().abs() <= MAX_MAGNITUDE;
    if sum.coefficients.iter().chain([&sum.constant]).filter(|n| !n.is_zero()).all(modest) {
        Ok(())
    } else {
        Err(format!("a coefficient is beyond ±1e100 or longer than {MAX_BITS} bits"))
    }
}
