//! Linear programs, and the simplex methods that solve them.

mod dictionary;
mod simplex;

use unknown_lp_numbers::{Halfspace, Rational};

pub(crate) use self::dictionary::Dictionary;
pub(crate) use self::simplex::within_box;
pub use self::simplex::{Optimum, Simplex, SimplexError};

/// A linear program over free variables, in doubles or in [`Rational`]s.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Program<T = f64> {
    objective: Vec<T>,
    rows: Vec<Halfspace<T>>,
    equalities: Vec<Halfspace<T>>,
}

/// What solving a [`Program`] found.
#[derive(Clone, Debug, PartialEq)]
pub enum Solution<T = f64> {
    /// A best point.
    Optimal(Vec<T>),
    /// No point obeys the rows.
    Infeasible,
    /// There is no limit to the objective.
    Unbounded,
}

/// Why a [`Program`] was not solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LpError {
    /// A row's length is not the number of variables.
    #[error("a row's length differs from the number of variables")]
    Shape,
    /// A number is infinite or NaN.
    #[error("a number is infinite or NaN")]
    NotFinite,
    /// The back end gave up.
    #[error("the LP back end failed: {0}")]
    Failed(String),
}

impl<T> Program<T> {
    /// The program that maximises `objective · x`, with one variable for each coefficient.
    pub fn maximize(objective: Vec<T>) -> Self {
        Self { objective, rows: Vec::new(), equalities: Vec::new() }
    }

    /// Adds inequalities.
    pub fn subject_to(mut self, rows: impl IntoIterator<Item = Halfspace<T>>) -> Self {
        self.rows.extend(rows);
        self
    }

    /// Adds equalities: the boundaries of these half-spaces.
    pub fn on_planes(mut self, planes: impl IntoIterator<Item = Halfspace<T>>) -> Self {
        self.equalities.extend(planes);
        self
    }

    /// The coefficients to maximise.
    pub fn objective(&self) -> &[T] {
        &self.objective
    }

    /// The inequalities.
    pub fn rows(&self) -> &[Halfspace<T>] {
        &self.rows
    }

    /// The half-spaces on whose boundaries a point must lie.
    pub fn equalities(&self) -> &[Halfspace<T>] {
        &self.equalities
    }

    pub(crate) fn all_rows(&self) -> impl Iterator<Item = &Halfspace<T>> {
        self.rows.iter().chain(&self.equalities)
    }

    pub(crate) fn check_shape(&self) -> Result<(), LpError> {
        let fits = self.all_rows().all(|row| row.normal.len() == self.objective.len());
        if fits { Ok(()) } else { Err(LpError::Shape) }
    }

    pub(crate) fn convert<U>(
        &self,
        number: impl Fn(&T) -> Option<U>,
    ) -> Result<Program<U>, LpError> {
        let list = |list: &[T]| list.iter().map(&number).collect::<Option<Vec<U>>>();
        let row =
            |row: &Halfspace<T>| Some(Halfspace::new(list(&row.normal)?, number(&row.offset)?));
        let rows = |rows: &[Halfspace<T>]| rows.iter().map(row).collect::<Option<Vec<_>>>();
        match (list(&self.objective), rows(&self.rows), rows(&self.equalities)) {
            (Some(objective), Some(rows), Some(equalities)) => {
                Ok(Program { objective, rows, equalities })
            }
            _ => Err(LpError::NotFinite),
        }
    }
}

impl Program {
    /// Refuses rows of the wrong length, and numbers that are not finite.
    pub(crate) fn check(&self) -> Result<(), LpError> {
        self.check_shape()?;
        let rows = self.all_rows().flat_map(|row| row.normal.iter().chain([&row.offset]));
        let is_finite = rows.chain(&self.objective).all(|number| number.is_finite());
        if is_finite { Ok(()) } else { Err(LpError::NotFinite) }
    }

    pub(crate) fn to_exact(&self) -> Result<Program<Rational>, LpError> {
        self.convert(|&number| Rational::from_f64(number))
    }
}

impl<T> Solution<T> {
    /// The optimal point, if there is one.
    pub fn point(self) -> Option<Vec<T>> {
        match self {
            Self::Optimal(point) => Some(point),
            Self::Infeasible | Self::Unbounded => None,
        }
    }
}
