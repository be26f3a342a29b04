//! A simplex dictionary in rationals: each basic variable as a sum of the others.

use unknown_lp_numbers::Rational;

use super::{Program, Solution};

/// Pivots per row and column before greedy choices give way to Bland's rule, which cannot cycle.
const GREEDY_PIVOTS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    /// A coordinate of the point.
    Free(usize),
    /// The slack of an inequality, which may not be negative.
    Slack(usize),
    /// The slack of an equality, which must be zero.
    Zero(usize),
}

use Variable::{Free, Slack, Zero};

/// Each line has a coefficient for each column, then a constant, then their positive denominator.
/// All are integers, so that a pivot cancels one common factor in a line, and not one in each entry.
pub(crate) struct Dictionary {
    basic: Vec<Variable>,
    columns: Vec<Variable>,
    lines: Vec<Vec<Rational>>,
    /// The real objective, then any that guides the search for a feasible point.
    objectives: Vec<Vec<Rational>>,
    pivots: usize,
}

impl Dictionary {
    pub(crate) fn new(program: &Program<Rational>) -> Self {
        let line = |normal: &[Rational], constant| {
            let mut line = [normal, &[constant, Rational::one()]].concat();
            Rational::make_primitive(&mut line);
            line
        };
        let variable = |row| if row < program.rows().len() { Slack(row) } else { Zero(row) };
        let lines: Vec<_> = program.all_rows().map(|row| line(&row.normal, -&row.offset)).collect();
        Self {
            basic: (0..lines.len()).map(variable).collect(),
            columns: (0..program.objective().len()).map(Free).collect(),
            objectives: vec![line(program.objective(), Rational::zero())],
            lines,
            pivots: 0,
        }
    }

    /// Moves to a feasible point, trying the rows of `guess` first, or names rows that conflict.
    pub(crate) fn become_feasible(&mut self, guess: &[usize]) -> Result<(), Vec<usize>> {
        let equalities: Vec<usize> = self.lines_where(|v| matches!(v, Zero(_))).collect();
        for line in equalities {
            if !self.solve_for_a_coordinate(line) && !self.constant(line).is_zero() {
                return Err(self.rows_in(line));
            }
        }
        for line in guess.iter().copied().chain(0..self.lines.len()) {
            if matches!(self.basic[line], Slack(_)) {
                self.solve_for_a_coordinate(line);
            }
        }
        self.dual_simplex()
    }

    /// The primal simplex method, from a feasible point.
    pub(crate) fn optimize(&mut self) -> Solution<Rational> {
        let mut unblocked = self.columns.iter().zip(&self.objectives[0]);
        if unblocked.any(|(variable, gain)| matches!(variable, Free(_)) && !gain.is_zero()) {
            return Solution::Unbounded;
        }
        loop {
            let gains = &self.objectives[0];
            let improving = self.slack_columns().filter(|&column| gains[column].is_positive());
            let greedy = |column: usize| self.is_greedy().then(|| -&gains[column]);
            let Some(column) = improving.min_by_key(|&c| (greedy(c), self.columns[c])) else {
                return Solution::Optimal(self.point());
            };
            let blocking = self.slack_lines().filter(|&l| self.lines[l][column].is_negative());
            let step = |line: usize| self.constant(line) / -&self.lines[line][column];
            let Some(line) = blocking.min_by_key(|&l| (step(l), self.basic[l])) else {
                return Solution::Unbounded;
            };
            self.pivot(line, column);
        }
    }

    /// At an optimum, the tight inequalities and the weights under which they cancel the objective.
    pub(crate) fn multipliers(&self) -> Vec<(usize, Rational)> {
        let gains = &self.objectives[0];
        let weighted = |(variable, gain): (&Variable, &Rational)| match *variable {
            Slack(row) => Some((row, -gain / &gains[gains.len() - 1])),
            Free(_) | Zero(_) => None,
        };
        self.columns.iter().zip(gains).filter_map(weighted).collect()
    }

    fn dual_simplex(&mut self) -> Result<(), Vec<usize>> {
        // Any objective for which this basis is optimal will do.
        let mut guide = vec![Rational::from(-1); self.columns.len() + 1];
        guide.push(Rational::one());
        self.objectives.push(guide);
        loop {
            let violated = self.slack_lines().filter(|&line| self.constant(line).is_negative());
            let greedy = |line: usize| self.is_greedy().then(|| self.value(line));
            let Some(line) = violated.min_by_key(|&l| (greedy(l), self.basic[l])) else {
                self.objectives.pop();
                return Ok(());
            };
            let helping = self.slack_columns().filter(|&c| self.lines[line][c].is_positive());
            let cost = |column: usize| -&self.objectives[1][column] / &self.lines[line][column];
            let column = helping.min_by_key(|&c| (cost(c), self.columns[c]));
            self.pivot(line, column.ok_or_else(|| self.rows_in(line))?);
        }
    }

    fn solve_for_a_coordinate(&mut self, line: usize) -> bool {
        let mut terms = self.columns.iter().zip(&self.lines[line]);
        let column = terms.position(|(variable, a)| matches!(variable, Free(_)) && !a.is_zero());
        column.map(|column| self.pivot(line, column)).is_some()
    }

    fn pivot(&mut self, line: usize, column: usize) {
        let mut solved = std::mem::take(&mut self.lines[line]);
        let last = solved.len() - 1;
        solved.swap(column, last);
        for (place, entry) in solved.iter_mut().enumerate() {
            if place != column && place != last {
                *entry = -&*entry;
            }
        }
        if solved[last].is_negative() {
            solved.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        for other in self.lines.iter_mut().chain(&mut self.objectives) {
            if let Some(factor) = other.get_mut(column).map(std::mem::take).filter(|f| !f.is_zero())
            {
                other.iter_mut().for_each(|entry| *entry = &*entry * &solved[last]);
                Rational::add_scaled(other, &factor, &solved[..last]);
                Rational::make_primitive(other);
            }
        }
        self.lines[line] = solved;
        std::mem::swap(&mut self.basic[line], &mut self.columns[column]);
        self.pivots += 1;
    }

    fn is_greedy(&self) -> bool {
        self.pivots < GREEDY_PIVOTS * (self.lines.len() + self.columns.len())
    }

    fn constant(&self, line: usize) -> &Rational {
        &self.lines[line][self.columns.len()]
    }

    fn value(&self, line: usize) -> Rational {
        self.constant(line) / &self.lines[line][self.columns.len() + 1]
    }

    fn lines_where(&self, wanted: fn(Variable) -> bool) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(move |&line| wanted(self.basic[line]))
    }

    fn slack_lines(&self) -> impl Iterator<Item = usize> {
        self.lines_where(|variable| matches!(variable, Slack(_)))
    }

    fn slack_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| matches!(self.columns[column], Slack(_)))
    }

    /// The program's rows that a line is made from.
    fn rows_in(&self, line: usize) -> Vec<usize> {
        let used = self.columns.iter().zip(&self.lines[line]).filter(|(_, a)| !a.is_zero());
        let variables = used.map(|(variable, _)| variable).chain([&self.basic[line]]);
        let row = |variable: &Variable| match *variable {
            Slack(row) | Zero(row) => Some(row),
            Free(_) => None,
        };
        let mut rows: Vec<usize> = variables.filter_map(row).collect();
        rows.sort_unstable();
        rows
    }

    fn point(&self) -> Vec<Rational> {
        let mut point = vec![Rational::zero(); self.columns.len()];
        for (line, variable) in self.basic.iter().enumerate() {
            if let Free(axis) = *variable {
                point[axis] = self.value(line);
            }
        }
        point
    }
}
