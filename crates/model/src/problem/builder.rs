//! Putting a problem together, and checking it.

use std::collections::HashSet;

use super::aim::WrittenObjective;
use super::coefficients::{exact_tolerance, is_whole_row};
use super::error::require;
use super::rank::nearly_redundant;
use super::written::Tolerance;
use crate::limits::{MAX_CHECKS, MAX_VARIABLES, MIN_TOLERANCE};
use crate::linear::Work;
use crate::names::no_check_name;
use crate::{
    Field, Known, OracleKind, Problem, ProblemBuilder, ProblemError, Roam, Variable, is_check_name,
};

/// The most known rows.
const MAX_KNOWN: usize = 2000;

impl ProblemBuilder {
    /// Adds a variable. Equal ends fix it.
    pub fn variable(self, name: impl Into<String>, low: f64, high: f64) -> Self {
        self.declare(Variable::between(name, low, high))
    }

    /// Adds a variable of any kind: with steps, listed values, choices or a log scale.
    pub fn declare(mut self, variable: Variable) -> Self {
        self.variables.push(variable);
        self
    }

    /// Says which checks the checker names. The default is [`OracleKind::Any`].
    pub fn oracle(self, oracle: OracleKind) -> Self {
        Self { oracle, ..self }
    }

    /// Lists the checks, in the order that [`OracleKind::First`] follows.
    pub fn checks(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { checks: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets [`Problem::tolerance`]. The default is 0.001.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Tolerance { radius: tolerance, is_given: true }, ..self }
    }

    /// Vouches that every check is `a·x > b`, strictly, with whole numbers of at most this size.
    ///
    /// This sets the tolerance, so finely that "infeasible" means that no point passes at all.
    /// The ranges and known rows need whole numbers too.
    ///
    /// ```
    /// let problem = unknown_lp_model::Problem::builder().variable("x", 0.0, 100.0);
    /// assert!(problem.coefficients(20).build()?.tolerance() < 1e-5);
    /// # Ok::<(), unknown_lp_model::ProblemError>(())
    /// ```
    pub fn coefficients(self, size: u64) -> Self {
        Self { coefficients: Some(size), ..self }
    }

    /// Adds a row that every trial must obey, such as `"wax <= 2*oil"`.
    pub fn known(mut self, row: impl Into<String>) -> Self {
        self.known.push(row.into());
        self
    }

    /// Asks for the pass with the highest value of a linear sum.
    pub fn maximize(self, sum: impl Into<String>) -> Self {
        Self { maximize: Some(WrittenObjective::Sum(sum.into())), ..self }
    }

    /// Asks for the pass with the lowest value of a linear sum.
    pub fn minimize(self, sum: impl Into<String>) -> Self {
        Self { minimize: Some(WrittenObjective::Sum(sum.into())), ..self }
    }

    /// Sets [`Problem::gap`]. The default is 0.001.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Lets trials leave the ranges.
    pub fn roam(self, roam: Roam) -> Self {
        Self { roam, ..self }
    }

    /// Checks the problem.
    ///
    /// # Errors
    ///
    /// If a part has a mistake, or two contradict each other. The error names the part.
    pub fn build(mut self) -> Result<Problem, ProblemError> {
        self.prepare_variables()?;
        self.prepare_aims()?;

        self.check_checks()?;
        self.check_numbers()?;
        let ends = self.checked_ends()?;
        let mut readings: Vec<String> =
            self.limits.iter().flatten().map(|limit| limit.name().into()).collect();
        for (name, _) in self.measured_aims() {
            readings.extend((!readings.iter().any(|own| own == name)).then(|| name.into()));
        }
        self.check_nature(&readings, &ends)?;
        self.check_aim()?;
        let (mut known, objective) = (self.parse_known()?, self.parse_objective()?);
        let (rules, starts) = (self.parse_rules(&mut known)?, self.parse_starts()?);
        self.check_rank(&known)?;
        if let Some(size) = self.coefficients {
            self.tolerance.radius = self.tolerance_from(size, &known)?;
        }
        let mut curved_names: HashSet<String> = self.curved_names().iter().cloned().collect();
        let curved_ends =
            ends.iter().filter(|end| self.curved_names().contains(&readings[end.reading]));
        curved_names.extend(curved_ends.map(|end| end.check.clone()));
        Ok(Problem { known, objective, curved_names, readings, ends, rules, starts, source: self })
    }

    fn prepare_variables(&mut self) -> Result<(), ProblemError> {
        let count = self.variables.len();
        require(count > 0, Field::Variables, "there are none; add one, such as x = [0, 1]")?;
        let cause = format!("there are {count}, and the limit is {MAX_VARIABLES}");
        require(count <= MAX_VARIABLES, Field::Variables, cause)?;
        let mut seen = HashSet::new();
        for variable in &mut self.variables {
            let field = Field::Variable(variable.name.clone());
            variable.prepare().map_err(|cause| ProblemError::new(field.clone(), cause))?;
            require(seen.insert(&variable.name), field, "it is declared twice")?;
        }
        Ok(())
    }

    fn check_checks(&self) -> Result<(), ProblemError> {
        let Some(checks) = &self.checks else {
            let cause = "oracle \"first\" needs the checks listed in the order that they are run";
            return require(self.oracle != OracleKind::First, Field::Checks, cause);
        };
        require(!checks.is_empty(), Field::Checks, "the list is empty; name the checks")?;
        let cause = format!("there are {}, and the limit is {MAX_CHECKS}", checks.len());
        require(checks.len() <= MAX_CHECKS, Field::Checks, cause)?;
        let mut seen = HashSet::new();
        for name in checks {
            require(is_check_name(name), Field::Checks, no_check_name(name))?;
            require(seen.insert(name), Field::Checks, format!("`{name}` is listed twice"))?;
        }
        Ok(())
    }

    fn check_numbers(&self) -> Result<(), ProblemError> {
        let tolerance = self.tolerance.radius;
        let cause = format!("it must be from {MIN_TOLERANCE:e} to 1, not {tolerance}");
        require((MIN_TOLERANCE..=1.0).contains(&tolerance), Field::Tolerance, cause)?;
        let cause = format!("it must be a share from 0 to 1, not {}", self.gap);
        require((0.0..=1.0).contains(&self.gap), Field::Gap, cause)?;
        let sound = !matches!(self.roam, Roam::Times(f) if !(f.is_finite() && f >= 1.0));
        require(sound, Field::Roam, "it must be true, false or a finite number of at least 1")
    }

    fn tolerance_from(&self, size: u64, known: &[Known]) -> Result<f64, ProblemError> {
        let cause = "it sets the tolerance, so remove either it or `tolerance`";
        require(!self.tolerance.is_given, Field::Coefficients, cause)?;
        require(size > 0, Field::Coefficients, "it must be a whole number of at least 1")?;
        for Variable { name, range, .. } in &self.variables {
            let cause = "with `coefficients`, the ends of a range must be whole numbers";
            let is_whole = range.iter().all(|end| end.fract() == 0.0);
            require(is_whole, Field::Variable(name.clone()), cause)?;
        }
        for (index, row) in known.iter().enumerate() {
            let cause = "with `coefficients`, a known row needs whole numbers; multiply it through";
            require(is_whole_row(row), self.place_of(known, index), cause)?;
        }
        exact_tolerance(size, &self.variables, known)
            .map_err(|cause| ProblemError::new(Field::Coefficients, cause))
    }

    fn parse_known(&self) -> Result<Vec<Known>, ProblemError> {
        let cause = format!("the limit is {MAX_KNOWN} rows");
        require(self.known.len() <= MAX_KNOWN, Field::Known(MAX_KNOWN), cause)?;
        let mut work = Work::default();
        let parse = |(index, text): (usize, &String)| {
            Known::parse(text, &self.variables, &mut work).map_err(|cause| {
                let advice =
                    if cause.ends_with("not linear") { "; it can go in `rules`" } else { "" };
                ProblemError::new(Field::Known(index), cause + advice)
            })
        };
        self.known.iter().enumerate().map(parse).collect()
    }

    fn check_rank(&self, known: &[Known]) -> Result<(), ProblemError> {
        let Some(index) = nearly_redundant(known, &self.variables) else { return Ok(()) };
        let cause = "it follows from the equalities before it, or contradicts them, but for rounding; remove it";
        Err(ProblemError::new(self.place_of(known, index), cause))
    }

    /// Where a known row was written, which may be among the rules.
    fn place_of(&self, known: &[Known], index: usize) -> Field {
        let rule = self.rules.iter().position(|rule| *rule == known[index].to_string());
        rule.filter(|_| index >= self.known.len()).map_or(Field::Known(index), Field::Rule)
    }
}

impl TryFrom<ProblemBuilder> for Problem {
    type Error = ProblemError;

    fn try_from(builder: ProblemBuilder) -> Result<Self, ProblemError> {
        builder.build()
    }
}

/// Reopens a problem for changes.
impl From<Problem> for ProblemBuilder {
    fn from(problem: Problem) -> Self {
        problem.source
    }
}
