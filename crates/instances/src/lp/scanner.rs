//! The words, numbers and signs of an `.lp` file, across line ends and past comments.

use std::cmp::Ordering;

use crate::program::{Lines, lines, quoted};

/// Longer spellings come first. The strict signs mean the same as the others.
const RELATIONS: [(&str, Ordering); 8] = [
    ("<=", Ordering::Less),
    ("=<", Ordering::Less),
    (">=", Ordering::Greater),
    ("=>", Ordering::Greater),
    ("==", Ordering::Equal),
    ("<", Ordering::Less),
    (">", Ordering::Greater),
    ("=", Ordering::Equal),
];
/// What ends a name, outside its square brackets.
const OPERATORS: &str = "+-*^<>=:";
/// What a word processor puts for an operator. In a name, it would change a row in silence.
const TYPOGRAPHIC: &str = "−–—×·≤≥";

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    lines: Lines<'a>,
    /// The current line's number, and what is left of it. That is empty only at the file's end.
    line: usize,
    rest: &'a str,
    starts_line: bool,
    is_indented: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let lines = lines(text);
        let mut scanner = Self { lines, line: 1, rest: "", starts_line: true, is_indented: false };
        scanner.take(0);
        scanner
    }

    pub(super) fn line(&self) -> usize {
        self.line
    }

    /// What is left of the current line.
    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    pub(super) fn starts_line(&self) -> bool {
        self.starts_line
    }

    pub(super) fn is_indented(&self) -> bool {
        self.is_indented
    }

    /// Takes some bytes of the current line, and moves on to whatever comes next.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.starts_line) = (rest.trim_start(), false);
        while self.rest.is_empty() {
            self.starts_line = true;
            let Some((number, line)) = self.lines.next() else { break };
            self.rest = line.split('\\').next().unwrap_or_default().trim();
            (self.line, self.is_indented) = (number, line.starts_with(char::is_whitespace));
        }
        taken
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        let is_next = self.rest.starts_with(sign);
        if is_next {
            self.take(sign.len());
        }
        is_next
    }

    /// The relation that comes next, as the left side's order to the right.
    pub(super) fn relation(&mut self) -> Option<Ordering> {
        RELATIONS.into_iter().find(|(sign, _)| self.eat(sign)).map(|(_, relation)| relation)
    }

    /// Takes a run of signs, if one comes next, and says whether they make a minus.
    pub(super) fn signs(&mut self) -> Option<bool> {
        let mut is_minus = None;
        while self.rest.starts_with(['+', '-']) {
            is_minus = Some((self.take(1) == "-") != is_minus.unwrap_or(false));
        }
        is_minus
    }

    /// Reads an unsigned number or infinity, if one comes next. A name may follow with no space.
    pub(super) fn number<T>(
        &mut self,
        read: fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let Some(word) = self.next_number() else { return Ok(None) };
        let value = read(word)?;
        self.take(word.len());
        Ok(Some(value))
    }

    pub(super) fn next_number(&self) -> Option<&'a str> {
        let name = self.next_name();
        if ["inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
            return Some(name);
        }
        if !self.rest.starts_with(is_in_number) {
            return None;
        }
        let after = self.rest.trim_start_matches(is_in_number);
        let exponent =
            after.strip_prefix(['e', 'E']).map(|e| e.strip_prefix(['+', '-']).unwrap_or(e));
        let digits = exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()));
        let after =
            digits.map_or(after, |digits| digits.trim_start_matches(|c: char| c.is_ascii_digit()));
        Some(&self.rest[..self.rest.len() - after.len()])
    }

    /// Whether the current line is the last that holds anything.
    pub(super) fn is_last_line(&self) -> bool {
        let mut ahead = self.clone();
        ahead.take(self.rest.len());
        ahead.rest.is_empty()
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        let name = self.next_name();
        (!name.is_empty()).then(|| self.take(name.len()))
    }

    /// The name that comes next, which is empty if none does.
    pub(super) fn next_name(&self) -> &'a str {
        if self.rest.starts_with(|c: char| is_in_number(c) || ",;/[]".contains(c)) {
            return "";
        }
        self.word(OPERATORS)
    }

    /// A row's name and its colon.
    pub(super) fn label(&mut self) -> Option<&'a str> {
        let label = self.next_label()?;
        self.take(label.len());
        self.eat(":");
        Some(label)
    }

    /// At the start of a line, a label may hold what a name may not, as in `2nd-shift:`.
    pub(super) fn next_label(&self) -> Option<&'a str> {
        let label = if self.starts_line { self.word("<>=:") } else { self.next_name() };
        (!label.is_empty() && self.rest[label.len()..].trim_start().starts_with(':'))
            .then_some(label)
    }

    /// Why what comes next cannot be read.
    pub(super) fn unexpected(&self, expected: &str) -> String {
        match self.rest.chars().next() {
            None => "the file ends without `End`; is it empty or cut short?".into(),
            Some('[' | '^' | '*') => {
                "a product or a power is not linear; only linear programs are read".into()
            }
            Some(sign) if TYPOGRAPHIC.contains(sign) => {
                format!("`{sign}` is not read; use the plain signs `-`, `<=` and `>=`")
            }
            Some(',') => "a number needs a decimal point, and no comma".into(),
            Some(_) => format!("expected {expected} at {}", quoted(self.rest)),
        }
    }

    fn word(&self, ends: &str) -> &'a str {
        let mut depth = 0usize;
        let is_end = |c: char| {
            depth = (depth + usize::from(c == '[')).saturating_sub(usize::from(c == ']'));
            c.is_whitespace() || (depth == 0 && (ends.contains(c) || TYPOGRAPHIC.contains(c)))
        };
        self.rest.split(is_end).next().unwrap_or_default()
    }
}

fn is_in_number(c: char) -> bool {
    c.is_ascii_digit() || c == '.'
}
