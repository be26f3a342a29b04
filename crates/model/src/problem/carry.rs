//! Taking the points of earlier trials over to a problem that has changed.

use crate::{Problem, Variable};

/// Why earlier trials do not fit a changed problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CarryError(String);

impl Problem {
    /// The same problem, which still knows the choices that an earlier form had, but allows none of them.
    #[doc(hidden)]
    #[must_use]
    pub fn retaining_choices_of(&self, earlier: &Problem) -> Self {
        let mut source = self.source.clone();
        for variable in &mut source.variables {
            let old = earlier.variables().iter().find(|old| old.name() == variable.name());
            old.into_iter().for_each(|old| variable.retain_choices_of(old));
        }
        // Past the limit on choices, the earlier trials do not carry over.
        source.build().unwrap_or_else(|_| self.clone())
    }

    /// A point of an earlier form of this problem, as a point of this one.
    ///
    /// An added variable takes its [former value](Variable::formerly), and a choice keeps its word.
    ///
    /// ```
    /// use unknown_lp_model::{Problem, Variable};
    ///
    /// let before = Problem::builder().variable("heat", 100.0, 250.0);
    /// let after = before.clone().declare(Variable::between("salt", 0.0, 5.0).formerly(0.0));
    /// assert_eq!(after.build()?.carry_over(&before.build()?, &[180.0])?, [180.0, 0.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a variable was removed or moved, one was added with no former value, or the point has a
    /// choice that is no longer offered.
    pub fn carry_over(&self, earlier: &Problem, point: &[f64]) -> Result<Vec<f64>, CarryError> {
        let mut old = earlier.variables().iter().zip(point).peekable();
        let mut carried = Vec::new();
        for variable in self.variables() {
            let kept = old.next_if(|(old, _)| old.name() == variable.name());
            let was_there = earlier.variables().iter().any(|old| old.name() == variable.name());
            carried.push(match (kept, variable.former_value()) {
                (Some((old, &value)), _) => same_value(old, value, variable)?,
                (None, _) if was_there => break,
                (None, Some(value)) => value,
                (None, None) => {
                    return Err(CarryError(format!(
                        "`{}` is new; give the value that earlier trials had, as in `was = 0`",
                        variable.name()
                    )));
                }
            });
        }
        match old.next() {
            Some((lost, _)) => Err(CarryError(format!("`{}` was removed or moved", lost.name()))),
            None => Ok(carried),
        }
    }
}

fn same_value(old: &Variable, value: f64, new: &Variable) -> Result<f64, CarryError> {
    let (name, word) = (new.name(), old.show(value));
    match (old.choices(), new.choices()) {
        (None, None) => Ok(value),
        (Some(_), Some(choices)) => match choices.iter().position(|choice| *choice == word) {
            Some(index) => Ok(index as f64),
            None => Err(CarryError(format!("`{name}` was `{word}` in a trial; keep that choice"))),
        },
        _ => Err(CarryError(format!("`{name}` cannot change between numbers and choices"))),
    }
}
