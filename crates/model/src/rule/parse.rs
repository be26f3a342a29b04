//! Reads a rule.
//!
//! ```text
//! either     = both { "or" both }
//! both       = negation { "and" negation }
//! negation   = "not" negation | comparison
//! comparison = sum { ("<" | "<=" | ">" | ">=" | "==" | "!=") sum }
//! sum        = product { ("+" | "-") product }
//! product    = power { ("*" | "/") power }
//! power      = ("+" | "-") power | atom [ "^" power ]
//! atom       = number | name | "'" choice "'" | name "(" either { "," either } ")" | "(" either ")"
//! ```

use super::token::{Mistake, Token, marked, tokens};
use super::tree::{Condition, Operation, Relation, Term};
use crate::{Variable, nearest_name};

/// The longest rule in bytes, its deepest nesting, and its most operations once `!=` and the like are spelt out.
const MAX_LENGTH: usize = 10_000;
const MAX_DEPTH: usize = 32;
pub(crate) const MAX_SIZE: usize = 10_000;
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
const FUNCTIONS: [(&str, Operation); 6] = [
    ("abs", Operation::Abs),
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("sqrt", Operation::Sqrt),
    ("log", Operation::Log),
    ("exp", Operation::Exp),
];

pub(super) fn condition(text: &str, variables: &[Variable]) -> Result<Condition, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("it is longer than the limit of {MAX_LENGTH} bytes"));
    }
    let parsed =
        tokens(text).and_then(|tokens| Parser { tokens: &tokens, variables, depth: 0 }.whole());
    parsed.map_err(|mistake| marked(text, mistake))
}

/// A part of a rule, and the byte at which it starts.
#[derive(Clone)]
struct Part<'a>(usize, Kind<'a>);

#[derive(Clone)]
enum Kind<'a> {
    Term(Term),
    Condition(Condition),
    /// A variable that has choices.
    Chooser(usize),
    Text(&'a str),
}

struct Parser<'t, 'a> {
    tokens: &'t [(usize, Token<'a>)],
    variables: &'a [Variable],
    depth: usize,
}

type Parsed<'a> = Result<Part<'a>, Mistake>;

impl<'a> Parser<'_, 'a> {
    fn whole(mut self) -> Result<Condition, Mistake> {
        let part = self.either()?;
        match self.tokens[0] {
            (_, Token::End) => self.condition(part),
            (at, _) => Err((at, "a sign such as `*`, `<=` or `and` is missing before this".into())),
        }
    }

    fn either(&mut self) -> Parsed<'a> {
        self.joined("or", Self::both, Condition::any)
    }

    fn both(&mut self) -> Parsed<'a> {
        self.joined("and", Self::negation, Condition::all)
    }

    fn joined(
        &mut self,
        word: &'static str,
        part: fn(&mut Self) -> Parsed<'a>,
        join: fn(Vec<Condition>) -> Condition,
    ) -> Parsed<'a> {
        let mut parts = vec![part(self)?];
        while self.eat(&[word]).is_some() {
            parts.push(part(self)?);
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Ok(Part(parts[0].0, Kind::Condition(join(self.conditions(parts)?))))
    }

    fn negation(&mut self) -> Parsed<'a> {
        let at = self.tokens[0].0;
        if self.eat(&["not"]).is_none() {
            return self.comparison();
        }
        let inner = self.nested(Self::negation)?;
        modest(at, self.condition(inner)?.negated())
    }

    /// `a < b < c` says that `a < b and b < c`.
    fn comparison(&mut self) -> Parsed<'a> {
        let (mut left, mut links) = (self.sum()?, Vec::new());
        let at = left.0;
        while let Some(sign) = self.eat(&COMPARISONS) {
            let right = self.sum()?;
            links.push(self.compared(std::mem::replace(&mut left, right.clone()), sign, right)?);
        }
        match links.len() {
            0 => Ok(left),
            1 => modest(at, links.remove(0)),
            _ => modest(at, Condition::all(links)),
        }
    }

    fn sum(&mut self) -> Parsed<'a> {
        self.chain(["+", "-"], [Operation::Add, Operation::Negate], Self::product)
    }

    fn product(&mut self) -> Parsed<'a> {
        self.chain(["*", "/"], [Operation::Multiply, Operation::Invert], Self::power)
    }

    /// Operands that are joined by an operation, or after the second sign by its inverse.
    fn chain(
        &mut self,
        signs: [&'static str; 2],
        [join, invert]: [Operation; 2],
        operand: fn(&mut Self) -> Parsed<'a>,
    ) -> Parsed<'a> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(sign) = self.eat(&signs) {
            let next = operand(self).and_then(|part| self.term(part))?;
            rest.push(if sign == signs[0] { next } else { Term::Apply(invert, vec![next]) });
        }
        if rest.is_empty() {
            return Ok(first);
        }
        let at = first.0;
        rest.insert(0, self.term(first)?);
        let counted = rest
            .iter()
            .map(|it| if let Term::Count(parts) = it { Some(parts.clone()) } else { None });
        let counted: Option<Vec<_>> = counted.collect();
        Ok(Part(
            at,
            Kind::Term(match counted.filter(|_| join == Operation::Add) {
                Some(parts) => Term::Count(parts.concat()),
                None => Term::Apply(join, rest),
            }),
        ))
    }

    fn power(&mut self) -> Parsed<'a> {
        let at = self.tokens[0].0;
        if let Some(sign) = self.eat(&["+", "-"]) {
            return Ok(Part(
                at,
                Kind::Term(match self.nested(Self::power).and_then(|part| self.term(part))? {
                    term if sign == "+" => term,
                    Term::Number(number) => Term::Number(-number),
                    term => Term::Apply(Operation::Negate, vec![term]),
                }),
            ));
        }
        let base = self.atom()?;
        if self.eat(&["^"]).is_none() {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        Ok(Part(
            at,
            Kind::Term(Term::Apply(Operation::Power, vec![self.term(base)?, self.term(exponent)?])),
        ))
    }

    fn atom(&mut self) -> Parsed<'a> {
        let (at, token) = self.tokens[0];
        if matches!(token, Token::End | Token::Sign(_)) && token != Token::Sign("(") {
            return Err((at, "a number or a variable is missing here".into()));
        }
        self.tokens = &self.tokens[1..];
        let kind = match token {
            Token::Number(number) => Kind::Term(Term::Number(number)),
            Token::Text(text) => Kind::Text(text),
            Token::Name(name) if self.eat(&["("]).is_some() => Kind::Term(self.call(at, name)?),
            Token::Name(name) => self.named(name).map_err(|cause| (at, cause))?,
            Token::Sign(_) | Token::End => {
                let inner = self.nested(Self::either)?;
                self.close()?;
                inner.1
            }
        };
        Ok(Part(at, kind))
    }

    fn call(&mut self, at: usize, name: &str) -> Result<Term, Mistake> {
        let mut parts = vec![self.nested(Self::either)?];
        while self.eat(&[","]).is_some() {
            parts.push(self.nested(Self::either)?);
        }
        self.close()?;
        if name == "count" {
            return Ok(Term::Count(self.conditions(parts)?));
        }
        let unknown = (
            at,
            format!("`{name}` is no function; they are abs, min, max, sqrt, log, exp and count"),
        );
        let (_, operation) = FUNCTIONS.into_iter().find(|(own, _)| *own == name).ok_or(unknown)?;
        if parts.len() > 1 && !matches!(operation, Operation::Min | Operation::Max) {
            return Err((parts[1].0, format!("`{name}` takes just one number")));
        }
        Ok(Term::Apply(
            operation,
            parts.into_iter().map(|part| self.term(part)).collect::<Result<_, _>>()?,
        ))
    }

    fn named(&self, name: &str) -> Result<Kind<'a>, String> {
        match self.variables.iter().position(|variable| variable.name() == name) {
            Some(k) if self.variables[k].choices().is_some() => Ok(Kind::Chooser(k)),
            Some(k) => Ok(Kind::Term(Term::Variable(k))),
            None if name.eq_ignore_ascii_case("true") => Ok(Kind::Text("true")),
            None if name.eq_ignore_ascii_case("false") => Ok(Kind::Text("false")),
            None if self
                .variables
                .iter()
                .filter_map(Variable::choices)
                .flatten()
                .any(|it| it == name) =>
            {
                Err(format!("`{name}` is not a variable; a choice goes in quotes, as in '{name}'"))
            }
            None => {
                let nearest = nearest_name(name, self.variables.iter().map(Variable::name))
                    .unwrap_or_default();
                let is_plain = nearest.chars().all(|c| c.is_alphanumeric() || c == '_');
                Err(format!(
                    "`{name}` is not a variable; the nearest is `{nearest}`{}",
                    if is_plain { "" } else { ", with its backticks" }
                ))
            }
        }
    }

    fn compared(&self, left: Part<'a>, sign: &str, right: Part<'a>) -> Result<Condition, Mistake> {
        let equal = match (sign, &left.1, &right.1) {
            ("==" | "!=", &Kind::Chooser(k), &Kind::Text(word)) => {
                self.chosen(k, word).map_err(|cause| (right.0, cause))?
            }
            ("==" | "!=", &Kind::Text(word), &Kind::Chooser(k)) => {
                self.chosen(k, word).map_err(|cause| (left.0, cause))?
            }
            ("==" | "!=", &Kind::Chooser(a), &Kind::Chooser(b)) => {
                let both = |word: &String| {
                    Some(Condition::all(vec![
                        self.chosen(a, word).ok()?,
                        self.chosen(b, word).ok()?,
                    ]))
                };
                Condition::any(
                    self.variables[a]
                        .choices()
                        .unwrap_or_default()
                        .iter()
                        .filter_map(both)
                        .collect(),
                )
            }
            _ => return Ok(self.in_order(self.term(left)?, sign, self.term(right)?)),
        };
        Ok(if sign == "==" { equal } else { equal.negated() })
    }

    fn in_order(&self, left: Term, sign: &str, right: Term) -> Condition {
        let is_continuous =
            |&k: &usize| self.variables[k].levels().is_none() && !self.variables[k].is_fixed();
        match (left, sign, right) {
            (left, ">", right) => self.in_order(right, "<", left),
            (left, ">=", right) => self.in_order(right, "<=", left),
            (left, "!=", right) => self.in_order(left, "==", right).negated(),
            // In this form, a search can tell which of the conditions to aim for.
            (Term::Number(number), "<=", Term::Count(parts)) => {
                Condition::AtLeast(number.ceil() as usize, parts)
            }
            (Term::Number(number), "<", Term::Count(parts)) => {
                Condition::AtLeast((number.floor() + 1.0) as usize, parts)
            }
            (count @ Term::Count(_), "<=", number @ Term::Number(_)) => {
                self.in_order(number, "<", count).negated()
            }
            (count @ Term::Count(_), "<", number @ Term::Number(_)) => {
                self.in_order(number, "<=", count).negated()
            }
            (left @ Term::Count(_), "==", right @ Term::Number(_))
            | (left @ Term::Number(_), "==", right @ Term::Count(_)) => Condition::all(vec![
                self.in_order(left.clone(), "<=", right.clone()),
                self.in_order(right, "<=", left),
            ]),
            (left, "<", right) => Condition::compare(left, Relation::Below, right),
            (left, "<=", right) => Condition::compare(left, Relation::AtMost, right),
            (left, _, right) => {
                let is_rounded = |side: &Term| {
                    matches!(side, Term::Apply(..)) && side.variables().iter().any(is_continuous)
                };
                let relation = if is_rounded(&left) || is_rounded(&right) {
                    Relation::Near
                } else {
                    Relation::Equal
                };
                Condition::compare(left, relation, right)
            }
        }
    }

    fn chosen(&self, variable: usize, word: &str) -> Result<Condition, String> {
        let choice =
            self.variables[variable].read(word).map_err(|error| error.to_string())? as usize;
        let count = self.variables[variable].choices().unwrap_or_default().len();
        Ok(Condition::Choice(variable, (0..count).map(|own| own == choice).collect()))
    }

    /// A condition counts as one where it holds, and otherwise as zero.
    fn term(&self, part: Part<'a>) -> Result<Term, Mistake> {
        match part.1 {
            Kind::Term(term) => Ok(term),
            _ => {
                let advice = |(at, _)| {
                    (
                        at,
                        "a choice is no number; compare its variable with it by `==` or `!=`"
                            .into(),
                    )
                };
                Ok(Term::Count(vec![self.condition(part).map_err(advice)?]))
            }
        }
    }

    fn condition(&self, Part(at, kind): Part<'a>) -> Result<Condition, Mistake> {
        match kind {
            Kind::Condition(condition) => Ok(condition),
            Kind::Chooser(k) if self.variables[k].is_switch() => {
                self.chosen(k, "true").map_err(|cause| (at, cause))
            }
            _ => Err((
                at,
                "this is neither true nor false; compare it with something, as by `<=` or `==`"
                    .into(),
            )),
        }
    }

    fn conditions(&self, parts: Vec<Part<'a>>) -> Result<Vec<Condition>, Mistake> {
        parts.into_iter().map(|part| self.condition(part)).collect()
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        if self.depth == MAX_DEPTH {
            return Err((self.tokens[0].0, format!("it nests more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        part(self).inspect(|_| self.depth -= 1)
    }

    fn close(&mut self) -> Result<(), Mistake> {
        self.eat(&[")"]).map(drop).ok_or((self.tokens[0].0, "a `)` is missing here".into()))
    }

    fn eat(&mut self, signs: &[&'static str]) -> Option<&'static str> {
        let sign = signs.iter().find(|&&sign| self.tokens[0].1 == Token::Sign(sign))?;
        self.tokens = &self.tokens[1..];
        Some(sign)
    }
}

/// Some comparisons use their sides twice, so nesting them could double a rule's size again and again.
fn modest<'a>(at: usize, condition: Condition) -> Parsed<'a> {
    if condition.size() > MAX_SIZE {
        return Err((at, format!("it comes to more than the limit of {MAX_SIZE} operations")));
    }
    Ok(Part(at, Kind::Condition(condition)))
}
