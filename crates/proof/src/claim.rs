//! A proved claim, in the user's words and units.

use std::fmt;

use unknown_lp_model::{Curved, OracleKind, Problem, Variable};

use crate::verifier::SAFETY;
use crate::{Proved, Window};

/// The most variables that are spelt out in a list.
const SHOWN: usize = 8;

/// States what was proved, from which checks, and on what assumptions.
impl fmt::Display for Proved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(window) = self.window() {
            self.state(f, &self.that_it_passes(window))?;
        }
        if self.window().is_none() || self.bound().is_some() {
            self.state(f, &self.that_nothing_passes())?;
            self.write_room(f)?;
            self.write_checks(f)?;
        }
        f.write_str(&self.assumptions())
    }
}

impl Proved {
    fn problem(&self) -> &Problem {
        self.certificate().problem()
    }

    /// Whether it takes a check as linear that nobody has vouched for. A list in `curved` vouches for
    /// no reading, as nobody has to list one.
    #[doc(hidden)]
    pub fn is_conditional(&self) -> bool {
        let problem = self.problem();
        let rests_on_readings = self.planes().iter().any(|check| problem.is_judged_by_value(check))
            || (self.window().is_some() && !problem.ends().is_empty());
        self.assumes_linear_checks()
            && problem.curved().is_none_or(|curved| *curved != Curved::No && rests_on_readings)
    }

    /// Whether it takes a check as linear that nobody has vouched for, and no reading has shown to be.
    #[doc(hidden)]
    pub fn needs_an_audit(&self) -> bool {
        let problem = self.problem();
        let is_by_readings = match self.window() {
            Some(_) => !problem.ends().is_empty() && problem.checks().is_none(),
            None => {
                !self.planes().is_empty()
                    && self.planes().iter().all(|check| problem.is_judged_by_value(check))
            }
        };
        self.assumes_linear_checks() && problem.curved().is_none() && !is_by_readings
    }

    /// Writes a sentence, after its condition if nobody has vouched for that.
    fn state(&self, f: &mut fmt::Formatter<'_>, claim: &str) -> fmt::Result {
        if self.is_conditional() {
            return writeln!(f, "If every check is linear, {claim}.");
        }
        let (first, rest) = claim.split_at(1);
        writeln!(f, "{}{rest}.", first.to_uppercase())
    }

    fn that_it_passes(&self, window: &Window) -> String {
        let variables = self.problem().variables().iter().zip(window.ranges());
        let ranges =
            variables.filter(|(variable, _)| !variable.is_fixed()).map(|(variable, ends)| {
                let [low, high] = ends.map(|end| variable.show(end));
                format!("{} from {low} to {high}", variable.name())
            });
        let has_equalities = self.problem().known().iter().any(|row| row.is_equality());
        let exactly = if has_equalities { "obeys the known equalities exactly, and " } else { "" };
        format!("every allowed point passes that {exactly}has {}", listed(ranges.collect()))
    }

    fn that_nothing_passes(&self) -> String {
        let problem = self.problem();
        let mut claim = match (problem.has_steps(), problem.known().is_empty()) {
            (true, true) => "no setting on the steps",
            (true, false) => "no setting on the steps and within the known rows",
            (false, true) => "no point within the ranges",
            (false, false) => "no point within the ranges and known rows",
        }
        .to_string();
        if problem.has_steps() && !problem.rules().is_empty() {
            claim += " that obeys the rules";
        }
        let linear = problem.objective().map(ToString::to_string);
        if let Some((bound, objective)) = self.bound().zip(linear.as_deref().or(problem.measured()))
        {
            let side = if problem.sense() == Some(1.0) { "above" } else { "below" };
            let joint = if claim.ends_with("rules") { "and" } else { "that" };
            claim += &format!(" {joint} has {objective} {side} {bound}");
        }
        claim + if self.is_exact() { " passes at all" } else { " passes with room to spare" }
    }

    fn write_room(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = self.problem();
        if self.is_exact() {
            return Ok(());
        }
        let ball = self.reaches(|it| {
            if it.levels().is_none() { problem.tolerance() * it.half_range() } else { 0.0 }
        });
        if self.bound().and(problem.margin()).is_some() {
            let window = self.reaches(|variable| problem.reach(variable).to_f64());
            write!(
                f,
                "Room means a box of {window}, clear of the ranges' ends and known inequalities"
            )?;
            if !problem.has_only_steps() {
                write!(f, ", and beyond that a ball that reaches {ball}")?;
            }
        } else {
            write!(f, "Room means a ball that reaches {ball}")?;
            if problem.has_steps() {
                write!(f, ", and has no width along the other variables")?;
            }
        }
        writeln!(f, ".")?;
        let Some(thickness) = self.thickness().map(rounded_up) else { return Ok(()) };
        writeln!(
            f,
            "Its centre obeys the known equalities exactly, and it reaches {thickness:e} half-ranges across them."
        )
    }

    fn write_checks(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.checks() {
            _ if !self.assumes_linear_checks() && self.certificate().trials().len() > 0 => {
                writeln!(f, "Every such setting was tried, and the proof lists the answers.")
            }
            [] => writeln!(
                f,
                "The proof needs no check: the ranges and known rows leave no such point."
            ),
            [only] if self.bound().is_none() && !self.problem().is_judged_by_value(only) => {
                writeln!(
                    f,
                    "The check `{only}` alone leaves no room anywhere. Is it a two-sided limit? Then give each side its own name."
                )
            }
            checks => writeln!(f, "The proof rests on these checks: {}.", checks.join(", ")),
        }
    }

    /// What the proof takes for granted, in words. They end its [`Display`](fmt::Display).
    pub fn assumptions(&self) -> String {
        let (problem, assumes) = (self.problem(), self.assumes);
        if problem.has_steps() && !assumes.planes {
            return "It assumes only that a setting always gets the same answer.".into();
        }
        let oracle = problem.oracle();
        let mut words = format!(
            "It assumes linear checks, truthful answers, and a checker of the kind \"{oracle}\""
        );
        if problem.takes_readings() {
            words = "It assumes linear checks, and truthful readings and answers".into();
        } else if oracle == OracleKind::Furthest {
            words += " in which no two names are one half-space, even to rounding";
        }
        words += ".";
        if assumes.real_slopes {
            words += &format!(
                "\nIt assumes that no check depends on a variable only faintly: by less than 1/{SAFETY} of its strongest one, or only through the checker's rounding."
            );
        }
        if assumes.oblique {
            words += &format!(
                "\nIt assumes that no check merely restates the known equalities: at least 1/{SAFETY} of its slope lies along them."
            );
        }
        if let Some(size) =
            problem.coefficients().filter(|_| self.is_exact() && !problem.has_steps())
        {
            words += &format!(
                "\nIt also assumes that every check is a·x > b, strictly, with whole numbers of size at most {size}."
            );
        }
        words
    }

    /// How far some room reaches along each variable that it has a width in.
    fn reaches(&self, reach: impl Fn(&Variable) -> f64) -> String {
        let wide = self.problem().free_variables().filter(|variable| reach(variable) > 0.0);
        listed(
            wide.map(|variable| format!("{} ±{}", variable.name(), rounded_up(reach(variable))))
                .collect(),
        )
    }
}

fn listed(mut items: Vec<String>) -> String {
    if items.len() > SHOWN {
        let more = items.split_off(SHOWN).len();
        items.push(format!("and so on for {more} more"));
    }
    if items.is_empty() { "just the fixed values".into() } else { items.join(", ") }
}

/// Three digits of a positive number. Rounding down would claim more than was proved.
fn rounded_up(number: f64) -> f64 {
    let short = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
    let is_below = short(number) < number * (1.0 - 4.0 * f64::EPSILON);
    let last_digit = 10f64.powf(number.log10().floor() - 2.0);
    short(short(number) + if is_below { last_digit } else { 0.0 })
}
