//! The rows and bounds of an `.lp` file.
//!
//! ```text
//! row   = [label] sum relation limit | [label] limit relation sum [relation limit]
//! bound = name "free" | [limit relation] name [relation limit]
//! sum   = [term] { sign term }
//! term  = number | [number ["*"]] name
//! ```

use std::cmp::Ordering;

use unknown_lp_numbers::Rational;

use super::Reader;
use crate::program::number;
use crate::table::{Column, Limit, Row, Sum};

/// A lower and an upper limit, where one is given.
type Sides = [Option<Limit>; 2];

impl Reader<'_> {
    pub(super) fn row(&mut self) -> Result<(), String> {
        let label = self.scanner.label();
        let name = label.map_or_else(|| format!("c{}", self.table.rows.len() + 1), String::from);
        let mut sides = self.leading_limit()?;
        let is_reversed = sides != Sides::default();
        // Such a row has nothing to mark its end, so without a label it keeps to one line.
        let sum = self.sum(label.is_some() || !is_reversed)?;
        match self.scanner.relation() {
            Some(relation) => set_side(&mut sides, relation, self.limit()?)?,
            None if is_reversed => {}
            None => return Err(self.scanner.unexpected("a sign, `<=`, `>=` or `=`")),
        }
        self.end_of_row()?;
        let [lower, upper] = sides;
        let limits = [lower.unwrap_or(Limit::MinusInfinity), upper.unwrap_or(Limit::PlusInfinity)];
        self.table.add_row(Row { name, sum, limits })
    }

    pub(super) fn bound(&mut self) -> Result<(), String> {
        let mut sides = self.leading_limit()?;
        let index = self.column_index()?;
        if let Some(relation) = self.scanner.relation() {
            set_side(&mut sides, relation, self.limit()?)?;
        } else if sides == Sides::default() {
            if !self.scanner.next_name().eq_ignore_ascii_case("free") {
                return Err(self.scanner.unexpected("`<=`, `>=`, `=` or `free`"));
            }
            self.scanner.name();
            sides = Limit::NONE.map(Some);
        }
        for (bound, side) in self.table.columns[index].bounds.iter_mut().zip(sides) {
            *bound = side.or(bound.take());
        }
        Ok(())
    }

    pub(super) fn column(&mut self) -> Result<&mut Column, String> {
        let index = self.column_index()?;
        Ok(&mut self.table.columns[index])
    }

    pub(super) fn sum(&mut self, may_wrap: bool) -> Result<Sum, String> {
        let mut sum = Sum::default();
        if self.is_name_next() || self.scanner.next_number().is_some() {
            self.add_term(&mut sum, false)?;
        }
        while (may_wrap || !self.scanner.starts_line())
            && let Some(is_minus) = self.scanner.signs()
        {
            self.add_term(&mut sum, is_minus)?;
        }
        Ok(sum)
    }

    fn add_term(&mut self, sum: &mut Sum, is_minus: bool) -> Result<(), String> {
        let written = self.scanner.number(number)?;
        let is_constant = written.is_some() && !self.scanner.eat("*") && !self.is_name_next();
        let size = written.unwrap_or_else(Rational::one);
        let value = if is_minus { -size } else { size };
        if is_constant {
            sum.constant += value;
        } else {
            sum.add(self.column_index()?, value);
        }
        Ok(())
    }

    fn is_name_next(&self) -> bool {
        !self.scanner.next_name().is_empty()
            && self.heading().is_none()
            && self.scanner.next_label().is_none()
    }

    fn column_index(&mut self) -> Result<usize, String> {
        let name = self.scanner.name().ok_or_else(|| self.scanner.unexpected("a variable"))?;
        self.table.find_or_add_column(name)
    }

    /// The side that a limit and a relation give, if the statement starts with those.
    fn leading_limit(&mut self) -> Result<Sides, String> {
        let (mut sides, mut ahead) = (Sides::default(), self.scanner.clone());
        ahead.signs();
        if let Some(relation) =
            ahead.number(Limit::read).ok().flatten().and_then(|_| ahead.relation())
        {
            set_side(&mut sides, relation.reverse(), self.limit()?)?;
            self.scanner = ahead;
        }
        Ok(sides)
    }

    fn limit(&mut self) -> Result<Limit, String> {
        let is_minus = self.scanner.signs() == Some(true);
        let limit =
            self.scanner.number(Limit::read)?.ok_or_else(|| self.scanner.unexpected("a number"))?;
        Ok(if is_minus { limit.negated() } else { limit })
    }

    /// Whatever else is on the line would be taken for the start of the next row.
    fn end_of_row(&self) -> Result<(), String> {
        if self.scanner.rest().starts_with("->") {
            Err("an indicator is not linear; only linear programs are read".into())
        } else if self.scanner.starts_line() || self.scanner.next_label().is_some() {
            Ok(())
        } else {
            Err(self.scanner.unexpected("the row's end, after one number on the right,"))
        }
    }
}

/// Records that a sum or a column stands in this relation to a limit.
fn set_side([lower, upper]: &mut Sides, relation: Ordering, limit: Limit) -> Result<(), String> {
    let repeats_lower = relation.is_ge() && lower.replace(limit.clone()).is_some();
    let repeats_upper = relation.is_le() && upper.replace(limit).is_some();
    if repeats_lower || repeats_upper {
        return Err("two relations must point the same way, as in `1 <= x <= 5`".into());
    }
    Ok(())
}
