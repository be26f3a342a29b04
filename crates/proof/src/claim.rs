//! A proved claim, in the user's words and units.

use std::fmt;

use unknown_lp_model::OracleKind;

use crate::Proved;

/// The most variables whose margins are spelt out.
const SHOWN: usize = 8;

/// States what was proved, from which checks, and on what assumptions.
impl fmt::Display for Proved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = self.certificate().problem();
        let allowed =
            if problem.known().is_empty() { "the ranges" } else { "the ranges and known rows" };
        write!(f, "No point within {allowed} ")?;
        if let (Some(bound), Some(objective)) = (self.bound(), problem.objective()) {
            let side = if objective.sense() > 0.0 { "above" } else { "below" };
            write!(f, "that has {objective} {side} {bound} ")?;
        }
        if self.is_exact() {
            writeln!(f, "passes at all.")?;
        } else {
            writeln!(f, "passes with room to spare.")?;
            let (tolerance, margins) = (problem.tolerance(), self.margins());
            writeln!(f, "Room means a ball of radius {tolerance} half-ranges: {margins}.")?;
            if let Some(thickness) = self.thickness().map(rounded_up) {
                writeln!(
                    f,
                    "Its centre obeys the known equalities exactly, and it reaches {thickness:e} half-ranges across them."
                )?;
            }
        }
        match self.checks() {
            [] => writeln!(
                f,
                "The proof needs no check: the ranges and known rows leave no such point."
            )?,
            [only] if self.bound().is_none() => writeln!(
                f,
                "The check `{only}` alone leaves no room anywhere. Is it a two-sided limit? Then give each side its own name."
            )?,
            checks => writeln!(f, "The proof rests on these checks: {}.", checks.join(", "))?,
        }
        let oracle = problem.oracle();
        write!(
            f,
            "It assumes linear checks, truthful answers, and a checker of the kind \"{oracle}\""
        )?;
        if oracle == OracleKind::Furthest {
            write!(f, " in which no two names are one half-space, even to rounding")?;
        }
        write!(f, ".")?;
        if let Some(size) = problem.coefficients().filter(|_| self.is_exact()) {
            write!(
                f,
                "\nIt also assumes that every check is a·x > b, strictly, with whole numbers of size at most {size}."
            )?;
        }
        Ok(())
    }
}

impl Proved {
    fn margins(&self) -> String {
        let problem = self.certificate().problem();
        let free = problem.variables().iter().filter(|variable| !variable.is_fixed());
        let margin = |variable: &unknown_lp_model::Variable| {
            let margin = problem.tolerance() * variable.half_range();
            format!("{} ±{}", variable.name(), rounded_up(margin))
        };
        let mut margins: Vec<String> = free.map(margin).collect();
        if margins.len() > SHOWN {
            let more = margins.split_off(SHOWN).len();
            margins.push(format!("and so on for {more} more"));
        }
        if margins.is_empty() { "every variable is fixed".into() } else { margins.join(", ") }
    }
}

/// Three digits of a positive number. Rounding down would claim more than was proved.
fn rounded_up(number: f64) -> f64 {
    let short = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
    let is_below = short(number) < number * (1.0 - 4.0 * f64::EPSILON);
    let last_digit = 10f64.powf(number.log10().floor() - 2.0);
    short(short(number) + if is_below { last_digit } else { 0.0 })
}
