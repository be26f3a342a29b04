//! What the entries of an MPS file mean. On an error, no method here changes anything.

use std::collections::HashMap;

use super::sets::Sets;
use crate::LinearProgram;
use crate::program::{number, quoted};
use crate::table::{Limit, Limits, Row, Sum, Table};

#[derive(Default)]
pub(super) struct Entries {
    table: Table,
    /// One for each of the table's rows.
    sides: Vec<Sides>,
    row_by_name: HashMap<String, usize>,
    /// The column that a blank name continues.
    current: Option<usize>,
    in_integers: bool,
    /// Whether each column began between integer markers.
    is_integer: Vec<bool>,
    objective: Option<String>,
    rhs_sets: Sets,
    range_sets: Sets,
    bound_sets: Sets,
}

/// What sets a row's limits.
struct Sides {
    kind: char,
    rhs: Limit,
    range: Option<Limit>,
}

impl Entries {
    pub(super) fn knows(&self, name: &str) -> bool {
        self.row_by_name.contains_key(name) || self.table.find_column(name).is_some()
    }

    pub(super) fn set_sense(&mut self, fields: &[&str]) -> Result<(), String> {
        self.table.maximize = match fields.concat().to_ascii_uppercase().as_str() {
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
        self.table.add_row(Row { name: name.into(), sum: Sum::default(), limits: Limit::NONE })?;
        self.row_by_name.insert(name.into(), self.sides.len());
        self.sides.push(Sides { kind, rhs: Limit::whole(0), range: None });
        Ok(())
    }

    pub(super) fn add_entries(&mut self, fields: &[&str]) -> Result<(), String> {
        if let [.., marker, event] = fields
            && marker.eq_ignore_ascii_case("'MARKER'")
        {
            self.in_integers = match event.to_ascii_uppercase().as_str() {
                "'INTORG'" => true,
                "'INTEND'" => false,
                _ => {
                    return Err(format!(
                        "the marker {} is neither 'INTORG' nor 'INTEND'; only linear programs are read",
                        quoted(event)
                    ));
                }
            };
            return Ok(());
        }
        let (name, pairs) = name_and_pairs(fields);
        let entries = self.by_row(pairs, number)?;
        let column = match name {
            Some(name) => self.table.find_or_add_column(name)?,
            None => self.current.ok_or("the first entry needs a column's name")?,
        };
        self.current = Some(column);
        self.is_integer.resize(self.table.columns.len(), self.in_integers);
        entries.into_iter().for_each(|(row, value)| self.table.rows[row].sum.add(column, value));
        Ok(())
    }

    pub(super) fn set_right_hand_sides(&mut self, fields: &[&str]) -> Result<(), String> {
        let (set, pairs) = name_and_pairs(fields);
        let values = self.by_row(pairs, Limit::read)?;
        if self.rhs_sets.enter(set) {
            values.into_iter().for_each(|(row, value)| self.sides[row].rhs = value);
        }
        Ok(())
    }

    pub(super) fn set_ranges(&mut self, fields: &[&str]) -> Result<(), String> {
        let (set, pairs) = name_and_pairs(fields);
        let values = self.by_row(pairs, Limit::read)?;
        if self.range_sets.enter(set) {
            values.into_iter().for_each(|(row, value)| self.sides[row].range = Some(value));
        }
        Ok(())
    }

    pub(super) fn set_bound(&mut self, fields: &[&str]) -> Result<(), String> {
        let kind = fields[0].to_ascii_uppercase();
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind.as_str());
        let is_column = |name| self.table.find_column(name).is_some() || Limit::read(name).is_err();
        let (set, name, value) = match fields[1..] {
            [name] if !needs_value => (None, name, None),
            [set, name] if !needs_value && is_column(name) => (Some(set), name, None),
            [name, value] => (None, name, Some(Limit::read(value)?)),
            [set, name, value] => (Some(set), name, Some(Limit::read(value)?)),
            _ => return Err("a bound needs a kind, a column and a value".into()),
        };
        let unknown = || format!("the column {} is not in COLUMNS", quoted(name));
        let index = self.table.find_column(name).ok_or_else(unknown)?;
        let column = &mut self.table.columns[index];
        let [lower, upper] = column.bounds.clone();
        let bounds = match kind.as_str() {
            "LO" | "LI" => [value, upper],
            "UP" | "UI" | "SC" => [lower, value],
            "FX" => [value.clone(), value],
            "FR" => Limit::NONE.map(Some),
            "MI" => [Some(Limit::MinusInfinity), upper],
            "PL" => [lower, Some(Limit::PlusInfinity)],
            "BV" => [0, 1].map(Limit::whole).map(Some),
            _ => return Err(format!("{} is not a kind of bound", quoted(&kind))),
        };
        if self.bound_sets.enter(set) {
            column.bounds = bounds;
            column.is_semi_continuous |= kind == "SC";
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<LinearProgram, String> {
        self.table.objective = self.objective_sum()?;
        let sets =
            [(&self.rhs_sets, "RHS"), (&self.range_sets, "RANGES"), (&self.bound_sets, "BOUNDS")];
        self.table.notes.extend(sets.iter().filter_map(|(sets, section)| sets.note(section)));
        self.table.note_negative_upper_bounds("it is taken to have no lower bound, rather than 0");
        for (row, sides) in self.table.rows.iter_mut().zip(self.sides) {
            row.limits = sides.limits();
        }
        for (column, is_integer) in self.table.columns.iter_mut().zip(self.is_integer) {
            column.is_binary = is_integer && column.bounds == [None, None];
            if column.has_only_a_negative_upper_bound() {
                column.bounds[0] = Some(Limit::MinusInfinity);
            }
        }
        self.table.finish()
    }

    fn objective_sum(&self) -> Result<Option<Sum>, String> {
        let is_named = |row: &Row| self.objective.as_ref().is_none_or(|name| *name == row.name);
        let mut rows = self.table.rows.iter().zip(&self.sides);
        match (rows.find(|(row, sides)| sides.kind == 'N' && is_named(row)), &self.objective) {
            (Some((row, sides)), _) => {
                let rhs = sides
                    .rhs
                    .clone()
                    .finite()
                    .ok_or("the objective's right-hand side is infinite")?;
                Ok(Some(Sum { constant: -rhs, ..row.sum.clone() }))
            }
            (None, Some(name)) => Err(format!("OBJNAME gives {}, which is no N row", quoted(name))),
            (None, None) => Ok(None),
        }
    }

    fn by_row<T>(
        &self,
        pairs: &[&str],
        read: fn(&str) -> Result<T, String>,
    ) -> Result<Vec<(usize, T)>, String> {
        let mut values = Vec::new();
        for pair in pairs.chunks_exact(2) {
            let unknown = || format!("the row {} is not in ROWS", quoted(pair[0]));
            values.push((*self.row_by_name.get(pair[0]).ok_or_else(unknown)?, read(pair[1])?));
        }
        Ok(values)
    }
}

impl Sides {
    fn limits(self) -> Limits {
        let unranged = if self.kind == 'E' { Limit::whole(0) } else { Limit::PlusInfinity };
        let range = self.range.unwrap_or(unranged);
        let reaches_down = self.kind == 'L' || (self.kind == 'E' && range < Limit::whole(0));
        let (rhs, width) = (self.rhs.clone().finite(), range.finite().map(|range| range.abs()));
        match (self.kind, rhs.zip(width)) {
            ('N', _) => Limit::NONE,
            (_, Some((rhs, width))) if reaches_down => [Limit::At(rhs - width), self.rhs],
            (_, Some((rhs, width))) => [self.rhs, Limit::At(rhs + width)],
            (_, None) if reaches_down => [Limit::MinusInfinity, self.rhs],
            (_, None) => [self.rhs, Limit::PlusInfinity],
        }
    }
}

/// A line's first field, unless it was left blank, and its pairs of a row and a value.
fn name_and_pairs<'a, 'b>(fields: &'a [&'b str]) -> (Option<&'b str>, &'a [&'b str]) {
    let (name, pairs) = fields.split_at(fields.len() % 2);
    (name.first().copied(), pairs)
}
