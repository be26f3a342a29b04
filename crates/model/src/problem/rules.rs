//! Which settings make sense: rules, and variables that matter only under some condition.

use super::error::require;
use crate::linear::Work;
use crate::rule::{Condition, MAX_SIZE};
use crate::{Field, Known, Problem, ProblemBuilder, ProblemError, Room, Rule, Variable};

const MAX_RULES: usize = 200;
/// Halvings of the search for the widest box that obeys the rules.
const HALVINGS: usize = 40;

/// The rules that are no known rows, as they have been read.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Rules {
    /// Those that were written, and then those that follow from `when` and from dropped choices.
    all: Vec<Rule>,
    /// Each variable that has a `when`, after those that its condition names.
    conditions: Vec<(usize, Condition)>,
}

impl ProblemBuilder {
    /// Adds a condition that every trial and every result obeys, such as `"batch * length <= 32768"`.
    ///
    /// ```
    /// let problem = unknown_lp_model::Problem::builder().variable("a", 0.0, 9.0).variable("b", 0.0, 9.0);
    /// let problem = problem.rule("count(a > 0, b > 0) <= 1").build()?;
    /// assert!(problem.allows(&[0.0, 5.0]) && !problem.allows(&[1.0, 5.0]));
    /// # Ok::<(), unknown_lp_model::ProblemError>(())
    /// ```
    pub fn rule(mut self, rule: impl Into<String>) -> Self {
        self.rules.push(rule.into());
        self
    }

    /// Reads the rules. A linear one joins the known rows, where proofs can use it.
    pub(super) fn parse_rules(&self, known: &mut Vec<Known>) -> Result<Rules, ProblemError> {
        require(
            self.rules.len() <= MAX_RULES,
            Field::Rule(MAX_RULES),
            format!("the limit is {MAX_RULES} rules"),
        )?;
        let (mut rules, mut work) =
            (Rules { all: Vec::new(), conditions: self.conditions()? }, Work::default());
        for (index, text) in self.rules.iter().enumerate() {
            let rule = Rule::parse(text, &self.variables)
                .map_err(|cause| ProblemError::new(Field::Rule(index), cause))?;
            match Known::parse(text, &self.variables, &mut work) {
                Ok(row) => known.push(row),
                Err(_) => rules.all.push(rule),
            }
        }
        for (k, condition) in &rules.conditions {
            let (variable, low) = (&self.variables[*k], self.variables[*k].ends()[0]);
            let text = format!(
                "{} is {} unless {}",
                variable.name(),
                variable.show(low),
                variable.condition().unwrap_or_default()
            );
            let at_rest = match variable.choices() {
                Some(choices) => {
                    Condition::Choice(*k, (0..choices.len()).map(|choice| choice == 0).collect())
                }
                None => Condition::has_value(*k, low),
            };
            rules.all.push(Rule::new(text, Condition::any(vec![condition.clone(), at_rest])));
        }
        rules.all.extend(self.variables.iter().enumerate().filter_map(against_dropped_choices));
        Ok(rules)
    }

    /// Each variable's `when`, in an order in which they can be worked out.
    fn conditions(&self) -> Result<Vec<(usize, Condition)>, ProblemError> {
        let field = |k: usize| Field::Variable(self.variables[k].name().into());
        let (mut waiting, mut ordered) = (Vec::new(), Vec::<(usize, Condition)>::new());
        for (k, text) in
            self.variables.iter().enumerate().filter_map(|(k, it)| Some((k, it.condition()?)))
        {
            let rule = Rule::parse(text, &self.variables);
            waiting.push((
                k,
                rule.map_err(|cause| {
                    ProblemError::new(field(k), format!("in its `when`, {cause}"))
                })?
                .condition,
            ));
        }
        while let Some(&(first, _)) = waiting.first() {
            let is_ready = |(_, own): &(usize, Condition)| {
                own.variables().iter().all(|k| waiting.iter().all(|(other, _)| other != k))
            };
            let Some(ready) = waiting.iter().position(is_ready) else {
                let names: Vec<&str> =
                    waiting.iter().map(|(k, _)| self.variables[*k].name()).collect();
                return Err(ProblemError::new(
                    field(first),
                    format!("a `when` depends on itself, through `{}`", names.join("`, `")),
                ));
            };
            let (k, condition) = waiting.remove(ready);
            let condition = in_play(condition, &ordered).ok_or_else(|| {
                ProblemError::new(field(k), "its `when` rests on too many others")
            })?;
            ordered.push((k, condition));
        }
        Ok(ordered)
    }
}

/// A condition in which a comparison holds only while its variables apply, unless that is too long.
fn in_play(condition: Condition, earlier: &[(usize, Condition)]) -> Option<Condition> {
    let mut size = 0;
    let condition = condition.with_each_comparison(&mut |comparison| {
        let (variables, mut parts) = (comparison.variables(), vec![comparison]);
        for (_, own) in earlier.iter().filter(|(k, _)| variables.contains(k)) {
            size += own.size();
            parts.extend((size <= MAX_SIZE).then(|| own.clone()));
        }
        Condition::all(parts)
    });
    (size <= MAX_SIZE).then_some(condition)
}

fn against_dropped_choices((k, variable): (usize, &Variable)) -> Option<Rule> {
    let choices = variable.choices().filter(|_| variable.dropped > 0)?;
    let offered = choices.len() - variable.dropped;
    let text = format!("{} is no longer {}", variable.name(), choices[offered..].join(" or "));
    Some(Rule::new(
        text,
        Condition::Choice(k, (0..choices.len()).map(|choice| choice < offered).collect()),
    ))
}

impl Problem {
    /// The rules that are not among the [known rows](Self::known). Some follow from the variables.
    #[doc(hidden)]
    pub fn rules(&self) -> &[Rule] {
        &self.rules.all
    }

    /// Whether it has any rule, even a linear one.
    #[doc(hidden)]
    pub fn has_any_rule(&self) -> bool {
        !self.source.rules.is_empty() || !self.rules().is_empty()
    }

    /// The same problem without one of its [`rules`](Self::rules). It is only for finding which are in conflict.
    #[doc(hidden)]
    #[must_use]
    pub fn without_rule(&self, rule: &Rule) -> Self {
        let mut problem = self.clone();
        problem.rules.all.retain(|own| own != rule);
        problem
    }

    /// Whether the variable of this index matters at a point: it has no [`when`](Variable::when), or that holds.
    pub fn applies(&self, variable: usize, point: &[f64]) -> bool {
        self.rules.conditions.iter().all(|(k, condition)| *k != variable || condition.holds(point))
    }

    /// The same setting, with each variable that does not apply at its low end or first choice.
    #[doc(hidden)]
    pub fn tidied(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (k, condition) in &self.rules.conditions {
            if !condition.holds(&point) {
                point[*k] = self.variables()[*k].ends()[0];
            }
        }
        point
    }

    /// For each rule, the rooms that keep the points near one obeying it.
    #[doc(hidden)]
    pub fn rooms(&self, point: &[f64]) -> Vec<(&Rule, Room)> {
        let rooms = |rule: &'_ Rule| {
            rule.condition
                .demands(point, self.variables())
                .1
                .into_iter()
                .flat_map(|it| it.into_rooms())
                .collect::<Vec<_>>()
        };
        self.rules()
            .iter()
            .flat_map(|rule| rooms(rule).into_iter().map(move |room| (rule, room)))
            .collect()
    }

    /// The most of a margin at which the box around a point surely obeys the rules.
    #[doc(hidden)]
    pub fn within_rules(&self, point: &[f64], margin: f64) -> f64 {
        let drifts = self.drifts();
        let holds = |margin: f64| {
            let ends = |k: usize| {
                [-margin, margin].map(|by| {
                    drifts[k]
                        .moved(point[k], by)
                        .clamp(self.variables()[k].range()[0], self.variables()[k].range()[1])
                })
            };
            let ends: Vec<[f64; 2]> = (0..point.len()).map(ends).collect();
            self.rules().iter().all(|rule| {
                rule.holds_within(&ends) == Some(true)
                    || rule.condition.variables().iter().all(|&k| ends[k][0] == ends[k][1])
            })
        };
        if self.rules().is_empty() || holds(margin) {
            return margin;
        }
        let halved = |[fits, too_much]: [f64; 2], _| {
            let middle = fits.midpoint(too_much);
            if holds(middle) { [middle, too_much] } else { [fits, middle] }
        };
        (0..HALVINGS).fold([0.0, margin], halved)[0]
    }
}
