//! A summary in words.

use std::fmt::{self, Formatter};

use unknown_lp_formats::number_text;

use super::advice::Advice;
use super::objective::beside_bound;
use super::summary::{
    NearestMiss, ObjectiveSummary, RecordSummary, RunStatus, StopReason, Summary, TrialLine,
};
use super::window::percent;
use crate::words::{figure, trials};

/// A gain below this share of the objective is not worth a figure.
const NEGLIGIBLE: f64 = 1e-6;
/// Nor is a margin that is less than so many times the one in hand.
const WORTH_MORE: f64 = 1.1;

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.heading())?;
        for TrialLine { number, point, answer } in &self.conflict {
            writeln!(f, "  trial {number}: {} -> {answer}", point.on_one_line())?;
        }
        self.write_point(f)?;
        self.front
            .iter()
            .filter(|_| self.point.is_some())
            .try_for_each(|front| write!(f, "{front}"))?;
        self.write_nearest_miss(f)?;

        if let Some(window) = &self.window {
            write!(f, "{window}")?;
        }
        self.write_proof(f)?;
        if let Some(shortfall) = self.shortfall() {
            writeln!(f, "{shortfall}")?;
        }
        if let Some(gain) = self.gain_left {
            let best = self.objective.and_then(|objective| objective.value).unwrap_or_default();
            let about = format!("about {}", number_text(figure(gain, 1, f64::ceil)));
            let gain = if gain <= NEGLIGIBLE * best.abs() { "next to nothing" } else { &about };
            writeln!(f, "By the model's estimate, another trial would gain {gain}.")?;
        }
        self.relax.iter().try_for_each(|relax| write!(f, "{relax}"))?;
        f.write_str(&self.waiting_text())?;
        self.advice.iter().try_for_each(|advice| writeln!(f, "{advice}"))
    }
}

impl Summary {
    fn heading(&self) -> String {
        let count = match self.skipped {
            0 => trials(self.trials),
            skipped => format!("{} ({skipped} skipped)", trials(self.trials)),
        };
        let is_conditional = self.proof.as_ref().is_some_and(|proof| proof.is_conditional);
        match self.status {
            RunStatus::Feasible => format!("Found a passing point after {count}:"),
            RunStatus::Optimal if is_conditional => {
                format!("If every check is linear, this point is optimal, after {count}:")
            }
            RunStatus::Optimal => format!("Found an optimal point after {count}:"),
            RunStatus::Infeasible if is_conditional => {
                format!("If every check is linear, nothing passes. That took {count}.")
            }
            RunStatus::Infeasible => format!("Proved infeasible after {count}."),
            RunStatus::Inconsistent => format!(
                "The answers are inconsistent: no linear check `{}` gives all of these.",
                self.checks.as_deref().unwrap_or_default().concat()
            ),
            RunStatus::Undecided => {
                format!("Undecided after {count}: {}.", self.cause.as_deref().unwrap_or_default())
            }
        }
    }

    fn write_point(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(point) = &self.point else { return Ok(()) };
        if self.status == RunStatus::Inconsistent {
            writeln!(f, "The best pass so far:")?;
        }
        write!(f, "{point}")?;
        self.write_readings(f)?;
        self.write_record(f)?;
        if let (RunStatus::Feasible, times @ 1.., None) =
            (self.status, self.problem.confirmations(), self.record)
        {
            writeln!(f, "It passed {} times in a row.", times + 1)?;
        }
        let Some(ObjectiveSummary { value: Some(value), bound }) = self.objective else {
            return Ok(());
        };
        let shown = number_text(value);
        match (bound, self.problem.measured()) {
            (Some(bound), _) => writeln!(f, "{}", beside_bound(value, bound, &self.problem)),
            (None, Some(name)) => writeln!(f, "Its measured {name} is {shown}, the best so far."),
            (None, None) => {
                writeln!(f, "Its objective is {shown}, the best so far. No bound is proved.")
            }
        }
    }

    fn write_record(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(RecordSummary { runs, passes, chance, is_by_readings }) = self.record else {
            return Ok(());
        };
        write!(f, "It passed {passes} of its {runs} run{}.", if runs == 1 { "" } else { "s" })?;
        let place = if self.window.is_some() { "the worst point of its window" } else { "it" };
        let digits = 2 + (-(1.0 - chance).log10()).floor().clamp(0.0, 6.0) as i32;
        let unless = if is_by_readings {
            ",\nif its readings go on scattering as they have, with no rare fault"
        } else {
            ""
        };
        match percent(chance, digits) {
            0.0 => writeln!(f),
            least => {
                writeln!(
                    f,
                    " With 90% confidence, {place} passes at least {least}% of the time{unless}."
                )
            }
        }
    }

    fn write_readings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.readings.iter().try_for_each(|readings| write!(f, "Its readings:\n{readings}"))
    }

    fn write_nearest_miss(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(NearestMiss { promising, obstacles }) = &self.nearest else { return Ok(()) };
        if let Some(point) = promising {
            write!(f, "The most promising trial:\n{point}")?;
            self.write_readings(f)?;
            self.write_record(f)?;
        }
        if !obstacles.is_empty() {
            writeln!(f, "The checks most in the way: {}.", obstacles.join(", "))?;
        }
        Ok(())
    }

    fn write_proof(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(proof) = &self.proof else { return Ok(()) };
        // A window's table has made its claim.
        let claim = if self.status == RunStatus::Feasible {
            &proof.proved.assumptions()
        } else {
            &proof.claim
        };
        writeln!(f, "{claim}")?;
        if let Some(count @ 1..) = self.audit {
            writeln!(
                f,
                "The last {count} of those trials were an audit, which found no sign of a curved check."
            )?;
        }
        Ok(())
    }

    /// What a pass leaves to be desired.
    fn shortfall(&self) -> Option<String> {
        let (problem, cause) = (&self.problem, self.cause.as_ref()?);
        if self.status != RunStatus::Feasible || self.advice.contains(&Advice::AfterRefutation) {
            return None;
        }
        let better = format!("A better point may exist, but {cause}.");
        let Some(window) = &self.window else {
            let lack =
                if problem.wants_window() { "There is no window around it yet.\n" } else { "" };
            return Some(format!("{lack}{better}"));
        };
        let missed = problem.margin().filter(|&asked| window.margin < asked * (1.0 - 1e-9));
        Some(match (self.reason?, missed) {
            (StopReason::Stalled, Some(asked)) => format!(
                "No setting was found with the margin{}. Lower `margin`, relax a check, or widen a range.",
                if problem.has_margins() {
                    "s that were asked for".into()
                } else {
                    format!(" {asked}")
                }
            ),
            (StopReason::Stalled, None) if problem.sense().is_none() && window.margin == 0.0 => {
                "No room was found around any setting. `explain` shows which checks are in the way."
                    .into()
            }
            (StopReason::Stalled, None) if problem.objective().is_some() => {
                "A better setting with this margin may exist, as no bound is proved.".into()
            }
            (_, None) if problem.sense().is_some() => better,
            _ => match window.best_margin.filter(|&best| best > WORTH_MORE * window.margin) {
                Some(best) => format!(
                    "More trials may widen that to about {}%, but {cause}.",
                    percent(best, 2)
                ),
                None => format!("More trials would widen that by little, though {cause}."),
            },
        })
    }
}
