//! Named rows and columns with limits, as MPS and `.lp` files both give them.

use std::collections::HashMap;

use unknown_lp_numbers::{Halfspace, Rational};

use crate::LinearProgram;
use crate::program::{Goal, check_size, number, quoted};

/// By the convention of most solvers, a limit of this size is no limit.
const INFINITE: f64 = 1e20;

/// A lower and an upper limit.
pub(crate) type Limits = [Limit; 2];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Limit {
    MinusInfinity,
    At(Rational),
    PlusInfinity,
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) rows: Vec<Row>,
    pub(crate) columns: Vec<Column>,
    column_by_name: HashMap<String, usize>,
    pub(crate) objective: Option<Sum>,
    pub(crate) maximize: bool,
    pub(crate) notes: Vec<String>,
}

/// Coefficients by column, and a constant.
#[derive(Clone, Default)]
pub(crate) struct Sum {
    pub(crate) entries: HashMap<usize, Rational>,
    pub(crate) constant: Rational,
}

pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) sum: Sum,
    pub(crate) limits: Limits,
}

pub(crate) struct Column {
    pub(crate) name: String,
    /// The lower and upper bound, where the file sets one.
    pub(crate) bounds: [Option<Limit>; 2],
    pub(crate) is_binary: bool,
    pub(crate) is_semi_continuous: bool,
}

impl Limit {
    pub(crate) const NONE: Limits = [Self::MinusInfinity, Self::PlusInfinity];

    /// Reads a number, `inf` or `infinity`, with any sign.
    pub(crate) fn read(word: &str) -> Result<Self, String> {
        match word.replace(['d', 'D'], "e").parse::<f64>() {
            Ok(value) if value >= INFINITE => Ok(Self::PlusInfinity),
            Ok(value) if value <= -INFINITE => Ok(Self::MinusInfinity),
            _ => number(word).map(Self::At),
        }
    }

    pub(crate) fn whole(value: i64) -> Self {
        Self::At(value.into())
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::MinusInfinity => Self::PlusInfinity,
            Self::At(value) => Self::At(-value),
            Self::PlusInfinity => Self::MinusInfinity,
        }
    }

    pub(crate) fn finite(self) -> Option<Rational> {
        if let Self::At(value) = self { Some(value) } else { None }
    }
}

impl Sum {
    pub(crate) fn add(&mut self, column: usize, coefficient: Rational) {
        *self.entries.entry(column).or_default() += coefficient;
    }

    /// The half-space whose slack is this sum.
    fn dense(mut self, width: usize) -> Halfspace<Rational> {
        let normal = (0..width).map(|k| self.entries.remove(&k).unwrap_or_default()).collect();
        Halfspace::new(normal, -self.constant)
    }
}

impl Column {
    pub(crate) fn has_only_a_negative_upper_bound(&self) -> bool {
        matches!(&self.bounds, [None, Some(upper)] if *upper < Limit::whole(0))
    }

    /// The narrowest limits that hold every value which the column may take.
    fn limits(&self) -> Limits {
        let [lower, upper] = self.bounds.clone();
        let (mut lower, mut upper) =
            (lower.unwrap_or(Limit::whole(0)), upper.unwrap_or(Limit::PlusInfinity));
        if self.is_binary {
            (lower, upper) = (lower.max(Limit::whole(0)), upper.min(Limit::whole(1)));
        }
        if self.is_semi_continuous {
            (lower, upper) = (lower.min(Limit::whole(0)), upper.max(Limit::whole(0)));
        }
        [lower, upper]
    }
}

impl Table {
    pub(crate) fn find_column(&self, name: &str) -> Option<usize> {
        self.column_by_name.get(name).copied()
    }

    pub(crate) fn find_or_add_column(&mut self, name: &str) -> Result<usize, String> {
        if let Some(column) = self.find_column(name) {
            return Ok(column);
        }
        check_size(self.rows.len(), self.columns.len() + 1)?;
        self.column_by_name.insert(name.into(), self.columns.len());
        let (name, bounds) = (name.into(), [None, None]);
        self.columns.push(Column { name, bounds, is_binary: false, is_semi_continuous: false });
        Ok(self.columns.len() - 1)
    }

    pub(crate) fn add_row(&mut self, row: Row) -> Result<(), String> {
        check_size(self.rows.len() + 1, self.columns.len())?;
        self.rows.push(row);
        Ok(())
    }

    /// Notes what was made of the columns that have a negative upper bound and no lower one.
    pub(crate) fn note_negative_upper_bounds(&mut self, outcome: &str) {
        let mut columns = self.columns.iter().filter(|c| c.has_only_a_negative_upper_bound());
        let Some(first) = columns.next() else { return };
        let others = match columns.count() {
            0 => String::new(),
            count => format!(" The same goes for {count} more."),
        };
        let name = quoted(&first.name);
        self.notes.push(format!(
            "The column {name} has a negative upper bound and no lower one, so {outcome}.{others}"
        ));
    }

    pub(crate) fn finish(self) -> Result<LinearProgram, String> {
        let (width, maximize) = (self.columns.len(), self.maximize);
        if width == 0 {
            return Err("there are no columns".into());
        }
        let objective = self.objective.map(|sum| Goal { sum: sum.dense(width), maximize });
        let mut program = LinearProgram { objective, notes: self.notes, ..Default::default() };
        for Row { name, sum, limits } in self.rows {
            program.add_limits(&name, false, sum.dense(width), limits)?;
        }
        for (index, column) in self.columns.into_iter().enumerate() {
            let mut axis = Sum::default();
            axis.add(index, Rational::one());
            program.add_limits(&column.name, true, axis.dense(width), column.limits())?;
            program.columns.push(column.name);
        }
        Ok(program)
    }
}

impl LinearProgram {
    fn add_limits(
        &mut self,
        name: &str,
        is_bound: bool,
        sum: Halfspace<Rational>,
        limits: Limits,
    ) -> Result<(), String> {
        if limits[0] == Limit::PlusInfinity || limits[1] == Limit::MinusInfinity {
            let name = quoted(name);
            return Err(format!(
                "{name} must be infinite, as a limit of size 1e20 or more counts as that; check its sign"
            ));
        }
        let at_least = |limit| Halfspace::new(sum.normal.clone(), limit + &sum.offset);
        let [lower, upper] = limits.map(|limit| limit.finite().map(at_least));
        if lower == upper {
            self.equalities.extend(lower.map(|row| (name.to_owned(), row)));
            return Ok(());
        }
        let has_sides = is_bound || (lower.is_some() && upper.is_some());
        let named = |side: &str, row| {
            (if has_sides { format!("{name}.{side}") } else { name.to_owned() }, row)
        };
        self.inequalities.extend(lower.map(|row| named("lower", row)));
        self.inequalities.extend(upper.map(|row| named("upper", row.exact_opposite())));
        Ok(())
    }
}
