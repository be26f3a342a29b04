//! What the entries of an MPS file mean.

use std::collections::HashMap;

use unknown_lp_numbers::{Halfspace, Rational};

use crate::LinearProgram;
use crate::program::{Goal, check_size, number, quoted};

/// By convention, a bound of this size is no bound.
const INFINITE: f64 = 1e30;

#[derive(Default)]
pub(super) struct Table {
    rows: Vec<Row>,
    columns: Vec<Column>,
    row_by_name: HashMap<String, usize>,
    column_by_name: HashMap<String, usize>,
    /// The column that a blank name continues.
    current: Option<usize>,
    in_integers: bool,
    objective: Option<String>,
    maximize: bool,
}

#[derive(Default)]
pub(super) struct Row {
    name: String,
    kind: char,
    entries: HashMap<usize, Rational>,
    pub(super) rhs: Option<Rational>,
    pub(super) range: Option<Rational>,
}

struct Column {
    name: String,
    /// The lower and upper bound, where an entry has set one. An infinite one is `Some(None)`.
    bounds: [Option<Option<Rational>>; 2],
    integer: bool,
    semi_continuous: bool,
}

impl Table {
    pub(super) fn set_sense(&mut self, fields: &[&str]) -> Result<(), String> {
        self.maximize = match fields.concat().to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            other => return Err(format!("{} should be MAX or MIN", quoted(other))),
        };
        Ok(())
    }

    pub(super) fn name_objective(&mut self, fields: &[&str]) -> Result<(), String> {
        let [name] = fields else { return Err("OBJNAME needs one name".into()) };
        self.objective = Some(name.to_string());
        Ok(())
    }

    pub(super) fn add_row(&mut self, fields: &[&str]) -> Result<(), String> {
        let &[kind, name] = fields else { return Err("a row needs a kind and a name".into()) };
        let letter =
            kind.to_ascii_uppercase().parse().ok().filter(|&letter: &char| "NLGE".contains(letter));
        let kind = letter
            .ok_or_else(|| format!("{} is not a kind of row; use N, L, G or E", quoted(kind)))?;
        if self.row_by_name.contains_key(name) {
            return Err(format!("the row {} is declared twice", quoted(name)));
        }
        check_size(self.rows.len() + 1, self.columns.len())?;
        self.row_by_name.insert(name.into(), self.rows.len());
        self.rows.push(Row { name: name.into(), kind, ..Row::default() });
        Ok(())
    }

    pub(super) fn add_entries(&mut self, fields: &[&str]) -> Result<(), String> {
        if let [.., marker, event] = fields
            && marker.eq_ignore_ascii_case("'MARKER'")
        {
            self.in_integers = event.eq_ignore_ascii_case("'INTORG'");
            return Ok(());
        }
        let (name, pairs) = fields.split_at(fields.len() % 2);
        let entries = self.pairs(pairs)?;
        let column = match name {
            [name] => self.find_or_add_column(name)?,
            _ => self.current.ok_or("the first entry needs a column's name")?,
        };
        self.current = Some(column);
        entries
            .into_iter()
            .for_each(|(row, value)| *self.rows[row].entries.entry(column).or_default() += value);
        Ok(())
    }

    pub(super) fn set_row_values(
        &mut self,
        fields: &[&str],
        place: fn(&mut Row) -> &mut Option<Rational>,
    ) -> Result<(), String> {
        for (row, value) in self.pairs(&fields[fields.len() % 2..])? {
            *place(&mut self.rows[row]) = Some(value);
        }
        Ok(())
    }

    pub(super) fn set_bound(&mut self, fields: &[&str]) -> Result<(), String> {
        let kind = fields[0].to_ascii_uppercase();
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind.as_str());
        let (name, value) = match fields[1..] {
            [_, name] if !needs_value && self.column_by_name.contains_key(name) => (name, None),
            [name] if !needs_value => (name, None),
            [_, name] if !needs_value && bound(name).is_err() => (name, None),
            [name, value] | [_, name, value] => (name, bound(value)?),
            _ => return Err("a bound needs a kind, a column and a value".into()),
        };
        let unknown = || format!("the column {} is not in COLUMNS", quoted(name));
        let column = &mut self.columns[*self.column_by_name.get(name).ok_or_else(unknown)?];
        match kind.as_str() {
            "LO" | "LI" => column.bounds[0] = Some(value),
            "UP" | "UI" => column.bounds[1] = Some(value),
            "SC" => (column.bounds[1], column.semi_continuous) = (Some(value), true),
            "FX" => column.bounds = [Some(value.clone()), Some(value)],
            "FR" => column.bounds = [Some(None), Some(None)],
            "MI" => column.bounds[0] = Some(None),
            "PL" => column.bounds[1] = Some(None),
            "BV" => column.bounds = [0, 1].map(|end| Some(Some(end.into()))),
            _ => return Err(format!("{} is not a kind of bound", quoted(&kind))),
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<LinearProgram, String> {
        if self.columns.is_empty() {
            return Err("there are no columns".into());
        }
        let width = self.columns.len();
        let dense = |row: &Row| {
            (0..width).map(|k| row.entries.get(&k).cloned().unwrap_or_default()).collect()
        };
        let is_objective =
            |row: &&Row| row.kind == 'N' && self.objective.as_ref().is_none_or(|o| *o == row.name);
        let goal = |row: &Row| Goal {
            sum: Halfspace::new(dense(row), row.rhs()),
            maximize: self.maximize,
        };
        let mut program = LinearProgram {
            objective: self.rows.iter().find(is_objective).map(goal),
            ..Default::default()
        };
        for row in &self.rows {
            program.add_limits(&row.name, false, dense(row), row.limits());
        }
        for (index, column) in self.columns.iter().enumerate() {
            let axis = (0..width).map(|k| i64::from(k == index).into()).collect();
            program.add_limits(&column.name, true, axis, column.limits());
            program.columns.push(column.name.clone());
        }
        Ok(program)
    }

    fn pairs(&self, fields: &[&str]) -> Result<Vec<(usize, Rational)>, String> {
        let pair = |pair: &[&str]| {
            let unknown = || format!("the row {} is not in ROWS", quoted(pair[0]));
            Ok((*self.row_by_name.get(pair[0]).ok_or_else(unknown)?, number(pair[1])?))
        };
        fields.chunks_exact(2).map(pair).collect()
    }

    fn find_or_add_column(&mut self, name: &str) -> Result<usize, String> {
        if !self.column_by_name.contains_key(name) {
            check_size(self.rows.len(), self.columns.len() + 1)?;
            self.column_by_name.insert(name.into(), self.columns.len());
            let (name, integer) = (name.into(), self.in_integers);
            self.columns.push(Column {
                name,
                bounds: [None, None],
                integer,
                semi_continuous: false,
            });
        }
        Ok(self.column_by_name[name])
    }
}

impl Row {
    fn rhs(&self) -> Rational {
        self.rhs.clone().unwrap_or_default()
    }

    fn limits(&self) -> [Option<Rational>; 2] {
        let (rhs, width) = (self.rhs(), self.range.as_ref().map(Rational::abs));
        let (below, above) = (width.as_ref().map(|w| &rhs - w), width.as_ref().map(|w| &rhs + w));
        let limits = match (self.kind, &self.range) {
            ('N', _) => [None, None],
            ('E', None) => [Some(rhs.clone()), Some(rhs)],
            ('E', Some(range)) if range.is_negative() => [below, Some(rhs)],
            ('L', _) => [below, Some(rhs)],
            _ => [Some(rhs), above],
        };
        limits.map(|limit| limit.filter(|limit| limit.to_f64().abs() < INFINITE))
    }
}

impl Column {
    fn limits(&self) -> [Option<Rational>; 2] {
        let zero = Some(Rational::zero());
        match self.bounds.clone() {
            [None, None] if self.integer => [zero, Some(Rational::one())],
            [_, upper] if self.semi_continuous => [zero, upper.flatten()],
            // A negative upper bound would contradict the default lower one, so it lifts that.
            [None, Some(Some(upper))] if upper.is_negative() => [None, Some(upper)],
            [lower, upper] => [lower.unwrap_or(zero), upper.flatten()],
        }
    }
}

impl LinearProgram {
    fn add_limits(
        &mut self,
        name: &str,
        is_bound: bool,
        sum: Vec<Rational>,
        limits: [Option<Rational>; 2],
    ) {
        let [lower, upper] =
            limits.map(|limit| limit.map(|limit| Halfspace::new(sum.clone(), limit)));
        if lower == upper {
            return self.equalities.extend(lower.map(|row| (name.to_owned(), row)));
        }
        let has_sides = is_bound || (lower.is_some() && upper.is_some());
        let named = |side: &str, row| {
            (if has_sides { format!("{name}.{side}") } else { name.to_owned() }, row)
        };
        self.inequalities.extend(lower.map(|row| named("lower", row)));
        self.inequalities.extend(upper.map(|row| named("upper", row.exact_opposite())));
    }
}

/// A bound's value, or none if it is infinite.
fn bound(word: &str) -> Result<Option<Rational>, String> {
    match word.parse::<f64>() {
        Ok(value) if value.abs() >= INFINITE => Ok(None),
        _ => number(word).map(Some),
    }
}
