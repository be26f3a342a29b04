//! Values that the user gives by name: settings to try first, held variables, and what was really run.

use std::collections::BTreeMap;

use super::error::require;
use crate::{Field, Problem, ProblemBuilder, ProblemError, Variable, did_you_mean};

const MAX_STARTS: usize = 1000;

/// Values for some variables, as they were written.
pub(super) type WrittenStart = BTreeMap<String, String>;

/// Values for some variables, by their indices.
pub type Held = Vec<(usize, f64)>;

impl ProblemBuilder {
    /// Adds a setting to try before any other. A value is a number or a choice, and the search chooses
    /// those that are left out.
    pub fn start(
        mut self,
        values: impl IntoIterator<Item = (impl Into<String>, impl ToString)>,
    ) -> Self {
        self.start.push(
            values.into_iter().map(|(name, value)| (name.into(), value.to_string())).collect(),
        );
        self
    }

    pub(super) fn parse_starts(&self) -> Result<Vec<Held>, ProblemError> {
        require(
            self.start.len() <= MAX_STARTS,
            Field::Start(MAX_STARTS),
            format!("the limit is {MAX_STARTS} starts"),
        )?;
        let parse = |(index, start): (usize, &WrittenStart)| {
            require(!start.is_empty(), Field::Start(index), "it gives no value")?;
            let values =
                start.iter().map(|(name, value)| allowed_value(name, value, &self.variables));
            values
                .collect::<Result<_, _>>()
                .map_err(|cause| ProblemError::new(Field::Start(index), cause))
        };
        self.start.iter().enumerate().map(parse).collect()
    }
}

impl Problem {
    /// The settings to try first.
    #[doc(hidden)]
    pub fn starts(&self) -> &[Held] {
        &self.starts
    }

    /// The index of the variable of this name.
    ///
    /// # Errors
    ///
    /// If there is none.
    #[doc(hidden)]
    pub fn variable_named(&self, name: &str) -> Result<usize, String> {
        index_of(name, self.variables())
    }

    /// A variable's index, and the value that some text stands for.
    ///
    /// # Errors
    ///
    /// If there is no such variable, or it cannot have that value.
    #[doc(hidden)]
    pub fn allowed_value(&self, name: &str, value: &str) -> Result<(usize, f64), String> {
        allowed_value(name, value, self.variables())
    }

    /// A point with some values, given by name and as text, put in. They may be off the steps. With no
    /// point to start from, each variable that applies and is not fixed needs one.
    ///
    /// # Errors
    ///
    /// If a name or a value cannot be read, or a value is missing.
    #[doc(hidden)]
    pub fn point_with(
        &self,
        from: Option<&[f64]>,
        values: &[(String, String)],
    ) -> Result<Vec<f64>, String> {
        let variables = self.variables();
        let mut point = from
            .map_or_else(|| variables.iter().map(|it| it.range()[0]).collect(), <[f64]>::to_vec);
        for (name, text) in values {
            let index = index_of(name, variables)?;
            point[index] = variables[index].read_as_run(text).map_err(|error| error.to_string())?;
        }
        let point = self.tidied(point);
        let is_known = |k: usize| {
            from.is_some_and(|from| self.applies(k, from))
                || values.iter().any(|(name, _)| name == variables[k].name())
        };
        match self.free_indices().find(|&k| self.applies(k, &point) && !is_known(k)) {
            Some(k) => Err(format!("the setting has no value for `{}`", variables[k].name())),
            None => Ok(point),
        }
    }

    /// The same problem, with some variables fixed. It is only for choosing a trial.
    #[doc(hidden)]
    #[must_use]
    pub fn holding(&self, held: &[(usize, f64)]) -> Self {
        let mut problem = self.clone();
        held.iter().for_each(|&(k, value)| problem.source.variables[k].fix(value));
        problem
    }
}

fn index_of(name: &str, variables: &[Variable]) -> Result<usize, String> {
    let unknown = || {
        format!(
            "`{name}` is not a variable{}",
            did_you_mean(name, variables.iter().map(Variable::name))
        )
    };
    variables.iter().position(|variable| variable.name() == name).ok_or_else(unknown)
}

fn allowed_value(name: &str, text: &str, variables: &[Variable]) -> Result<(usize, f64), String> {
    let index = index_of(name, variables)?;
    let (value, [low, high]) =
        (variables[index].read(text).map_err(|error| error.to_string())?, variables[index].range());
    if (low..=high).contains(&value) {
        Ok((index, value))
    } else {
        Err(format!("`{name}` cannot be {value}, which is outside its range [{low}, {high}]"))
    }
}
