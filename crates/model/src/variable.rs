//! A setting to choose: a range, steps, listed values or named choices.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use unknown_lp_numbers::Rational;

use crate::limits::MAX_MAGNITUDE;
use crate::names::{is_check_name, is_name, is_one_word};
use crate::{Levels, nearest_name};

/// The most listed values, and the most choices.
const MAX_VALUES: usize = 100_000;
const MAX_CHOICES: usize = 200;
/// A typed value within this share of its size from a step is that step. A spreadsheet's sums
/// stray by less, and two steps differ by more.
const SPREADSHEET_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A setting to choose, and the values that it may take.
///
/// In a point, every variable is one number. That of a choice is its index in the list.
///
/// ```
/// use unknown_lp_model::{Problem, Variable};
///
/// let problem = Problem::builder()
///     .declare(Variable::between("pump", 0.0, 10.0).in_steps_of(0.1))
///     .declare(Variable::between("rate", 1e-6, 1.0).on_log_scale())
///     .declare(Variable::among("resistor", [100.0, 220.0, 470.0]))
///     .declare(Variable::choice("solvent", ["water", "ethanol"]))
///     .build()?;
/// assert!(problem.allows(&[0.3, 0.001, 220.0, 1.0]));
/// assert_eq!(problem.variables()[3].show(1.0), "ethanol");
/// # Ok::<(), unknown_lp_model::ProblemError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) range: [f64; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    step: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    values: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    choices: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    log: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) was: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    when: Option<String>,
    /// Whether its choices are the booleans, and not words.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    switch: bool,
    /// How many of its last choices are only kept for the sake of earlier trials.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) dropped: usize,
    /// Worked out when the problem is built.
    #[serde(skip)]
    levels: Option<Levels>,
}

/// Text that is no value of a variable.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{variable}` {cause}")]
pub struct ValueError {
    variable: String,
    cause: String,
}

impl Variable {
    /// A variable that takes any value in a range. Equal ends fix it.
    pub fn between(name: impl Into<String>, low: f64, high: f64) -> Self {
        let (step, values, choices, log, was, unit, when, switch, dropped, levels) =
            Default::default();
        Self {
            name: name.into(),
            range: [low, high],
            step,
            values,
            choices,
            log,
            was,
            unit,
            when,
            switch,
            dropped,
            levels,
        }
    }

    /// A variable that takes one of some numbers.
    pub fn among(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let [low, high] = ends(&values);
        Self { values: Some(values), ..Self::between(name, low, high) }
    }

    /// A variable that takes one of some words.
    pub fn choice(
        name: impl Into<String>,
        choices: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let choices: Vec<String> = choices.into_iter().map(Into::into).collect();
        let last = choices.len().saturating_sub(1) as f64;
        Self { choices: Some(choices), ..Self::between(name, 0.0, last) }
    }

    /// A variable that is true or false. Like any choice, its number in a point is its index in this list.
    pub fn switch(name: impl Into<String>, choices: impl IntoIterator<Item = bool>) -> Self {
        Self { switch: true, ..Self::choice(name, choices.into_iter().map(|it| it.to_string())) }
    }

    /// Says that it matters only while a [rule](crate::ProblemBuilder::rule) holds. Otherwise it has its
    /// low end or first choice.
    #[must_use]
    pub fn when(self, condition: impl Into<String>) -> Self {
        Self { when: Some(condition.into()), ..self }
    }

    /// Its [`when`](Self::when), if it has one.
    pub fn condition(&self) -> Option<&str> {
        self.when.as_deref()
    }

    /// Whether its choices are the booleans.
    pub fn is_switch(&self) -> bool {
        self.switch
    }

    /// Keeps it to steps, which count from the low end of its range, in decimal.
    #[must_use]
    pub fn in_steps_of(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Searches it by ratios, as suits a range of many powers of ten.
    #[must_use]
    pub fn on_log_scale(self) -> Self {
        Self { log: true, ..self }
    }

    /// Gives the value that it had in trials that were run before it was added.
    #[must_use]
    pub fn formerly(self, value: f64) -> Self {
        Self { was: Some(value), ..self }
    }

    /// Names its unit, which is only shown.
    #[must_use]
    pub fn in_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// Its unit, if it has one.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its lowest and highest values.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }

    /// Whether its range is a single value.
    pub fn is_fixed(&self) -> bool {
        self.range[0] == self.range[1]
    }

    /// The middle of its range, rounded.
    pub fn middle(&self) -> f64 {
        self.range[0].midpoint(self.range[1])
    }

    /// Half the width of its range, rounded.
    pub fn half_range(&self) -> f64 {
        (self.range[1] - self.range[0]) / 2.0
    }

    /// The middle of its range and half the width, exactly.
    pub fn exact_middle_and_half(&self) -> (Rational, Rational) {
        let [low, high] = self.range.map(|end| Rational::from_f64(end).unwrap_or_default());
        let half = (high - &low) * Rational::power_of_two(-1);
        (low + &half, half)
    }

    /// Its steps, listed values or choices' indices, unless it is continuous. They are known once
    /// its problem has been built.
    pub fn levels(&self) -> Option<&Levels> {
        self.levels.as_ref()
    }

    /// Its lowest and highest allowed values. The last step may fall short of the range's end.
    pub fn ends(&self) -> [f64; 2] {
        self.levels().map_or(self.range, |levels| [0, usize::MAX].map(|index| levels.value(index)))
    }

    /// Its choices, if it is one of some words.
    pub fn choices(&self) -> Option<&[String]> {
        self.choices.as_deref()
    }

    /// Whether it is searched by ratios.
    pub fn is_log(&self) -> bool {
        self.log
    }

    /// Its value in trials that were run before it was added.
    pub fn former_value(&self) -> Option<f64> {
        self.was
    }

    /// A value as people and checkers see it: a choice's word, or the shortest decimal.
    pub fn show(&self, value: f64) -> String {
        let choice = self.choices().and_then(|choices| choices.get(value as usize));
        choice.cloned().unwrap_or_else(|| (value + 0.0).to_string())
    }

    /// The value that a word or number stands for.
    ///
    /// # Errors
    ///
    /// If it is no finite number, is off the steps, or is not among the choices.
    pub fn read(&self, text: &str) -> Result<f64, ValueError> {
        let text = text.trim();
        let Some(choices) = self.choices() else {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            let number = number.ok_or_else(|| self.error(format!("needs a number, not {text:?}")));
            return self.on_its_steps(number?);
        };
        let exactly = choices.iter().position(|choice| choice == text);
        let mut in_any_case = (0..choices.len())
            .filter(|&index| choices[index].to_lowercase() == text.to_lowercase());
        match (exactly, in_any_case.next(), in_any_case.next()) {
            (Some(index), ..) | (None, Some(index), None) => Ok(index as f64),
            _ => {
                let nearest = nearest_name(text, choices.iter().map(String::as_str));
                let nearest = nearest.unwrap_or_default();
                Err(self.error(format!("has no choice {text:?}; the nearest is `{nearest}`")))
            }
        }
    }

    /// Like [`read`](Self::read), for a trial that was really run, and so may be off the steps.
    ///
    /// # Errors
    ///
    /// If it is no finite number, or is not among the choices.
    #[doc(hidden)]
    pub fn read_as_run(&self, text: &str) -> Result<f64, ValueError> {
        let number =
            text.trim().parse().ok().filter(|it: &f64| it.is_finite() && self.choices.is_none());
        self.read(text).or_else(|error| number.ok_or(error))
    }

    /// The step that a number stands for, or the number itself if the variable is continuous.
    ///
    /// # Errors
    ///
    /// If it is off the steps by more than a spreadsheet's rounding.
    #[doc(hidden)]
    pub fn on_its_steps(&self, number: f64) -> Result<f64, ValueError> {
        let Some(levels) = self.levels() else { return Ok(number) };
        let nearest = levels.value(levels.nearest(number));
        let size = self.step.map_or(number.abs(), |step| number.abs().max(step));
        if (nearest - number).abs() <= SPREADSHEET_ROUNDING * size {
            return Ok(nearest);
        }
        let [low, high] = self.range();
        if self.step.is_some() && !(low..=high).contains(&number) {
            let cause = format!(
                "cannot be {number}, as its steps run from {low} to {high}; if that was really run, widen its range"
            );
            return Err(self.error(cause));
        }
        let kind = if self.step.is_some() { "on its steps" } else { "among its values" };
        Err(self
            .error(format!("cannot be {number}, which is not {kind}; the nearest is {nearest}")))
    }

    /// Whether it is a plain range, as in the first version of the file formats.
    pub(crate) fn is_plain(&self) -> bool {
        self.levels.is_none() && !self.log && self.was.is_none()
    }

    pub(crate) fn needs_version_3(&self) -> bool {
        let has_phrase = !self.choices.iter().flatten().all(|choice| is_one_word(choice));
        self.unit.is_some() || self.when.is_some() || self.switch || self.dropped > 0 || has_phrase
    }

    /// Leaves it one value.
    pub(crate) fn fix(&mut self, value: f64) {
        self.range = [value; 2];
        self.levels = self.levels.take().map(|_| Levels::listing(&[value]));
    }

    /// Adds, as dropped, the choices of its earlier form that it lacks.
    pub(crate) fn retain_choices_of(&mut self, earlier: &Self) {
        let (Some(choices), Some(old)) = (&mut self.choices, &earlier.choices) else { return };
        let lost: Vec<String> =
            old.iter().filter(|word| !choices.contains(word)).cloned().collect();
        self.dropped += lost.len();
        self.range[1] += lost.len() as f64;
        choices.extend(lost);
    }

    /// Checks it, and works out its levels.
    pub(crate) fn prepare(&mut self) -> Result<(), String> {
        if self.unit().is_some_and(|unit| !is_name(unit)) {
            return Err("its `unit` must be a short line of text".into());
        }
        require(is_name(&self.name), "a name must be printable, and 1 to 1000 bytes long")?;
        self.levels = match (self.step, &self.values, &self.choices) {
            (None, None, None) => None,
            (Some(step), None, None) => Some(self.steps(step)?),
            (None, Some(values), None) => Some(self.listed(values)?),
            (None, None, Some(choices)) => Some(self.chosen(choices)?),
            _ => return Err("give just one of `step`, `values` and `choices`".into()),
        };
        require(self.choices.is_some() || !self.switch, "a switch needs its choices")?;
        self.check_range()?;
        let cause = "`log` needs a range above zero; start it at the least value that matters";
        require(!self.log || self.range[0] > 0.0, cause)?;
        let is_choice = |was: f64| self.levels().is_some_and(|levels| levels.contains(was));
        match self.was {
            Some(was) if self.choices.is_some() => {
                require(is_choice(was), "`was` must be one of the choices")
            }
            Some(was) => require(was.abs() <= MAX_MAGNITUDE, "`was` must be a finite number"),
            None => Ok(()),
        }
    }

    fn check_range(&self) -> Result<(), String> {
        let [low, high] = self.range;
        require(
            low.abs() <= MAX_MAGNITUDE && high.abs() <= MAX_MAGNITUDE,
            "the ends of a range must be finite numbers within ±1e100, not NaN or inf",
        )?;
        require(low <= high, &format!("the range is reversed; write [{high}, {low}]"))?;
        require(
            low == high || high - low >= MAX_MAGNITUDE.recip(),
            "the range is narrower than 1e-100; change its units",
        )
    }

    fn steps(&self, step: f64) -> Result<Levels, String> {
        self.check_range()?;
        require(
            step > 0.0 && step.is_finite(),
            &format!("the step must be above zero, not {step}"),
        )?;
        let levels = Levels::stepping(self.range, step)
            .ok_or("the step is so fine that values need over 15 digits; leave it out")?;
        let [low, high] = self.range;
        let cause = format!("the step {step} is wider than the range [{low}, {high}]");
        require(levels.count() > 1, &cause)?;
        Ok(levels)
    }

    fn listed(&self, values: &[f64]) -> Result<Levels, String> {
        require(!values.is_empty(), "the list of values is empty")?;
        require(values.len() <= MAX_VALUES, &format!("the limit is {MAX_VALUES} values"))?;
        let are_finite = values.iter().all(|value| value.abs() <= MAX_MAGNITUDE);
        require(are_finite, "the values must be finite numbers within ±1e100, not NaN or inf")?;
        require(
            self.range == ends(values),
            "the range must run from the least value to the greatest",
        )?;
        let levels = Levels::listing(values);
        match (1..levels.count()).find(|&k| levels.value(k) == levels.value(k - 1)) {
            Some(k) => Err(format!("the value {} is listed twice", levels.value(k))),
            None => Ok(levels),
        }
    }

    fn chosen(&self, choices: &[String]) -> Result<Levels, String> {
        require(!choices.is_empty(), "the list of choices is empty")?;
        require(choices.len() <= MAX_CHOICES, &format!("the limit is {MAX_CHOICES} choices"))?;
        require(!self.log, "choices have no order, so they cannot be `log`")?;
        let mut seen = HashSet::new();
        for choice in choices {
            let cause = format!(
                "the choice {choice:?} must be at most 1,000 printable bytes, with no space at either end"
            );
            require(is_check_name(choice), &cause)?;
            require(seen.insert(choice), &format!("the choice `{choice}` is listed twice"))?;
        }
        require(self.dropped < choices.len(), "every choice is dropped")?;
        let indices: Vec<f64> = (0..choices.len()).map(|index| index as f64).collect();
        require(self.range == ends(&indices), "the range must span the choices' indices")?;
        Ok(Levels::listing(&indices))
    }

    fn error(&self, cause: String) -> ValueError {
        ValueError { variable: self.name.clone(), cause }
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

fn ends(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0))
}

fn require(holds: bool, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause.into()) }
}
