//! On steps, beside a margin: a box of settings is ruled out if a check fails wherever it can drift to.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Problem, decimal};
use unknown_lp_numbers::vector::{moved, scaled};
use unknown_lp_proof::Step;

use super::hyperbox::Hyperbox;
use super::room::{corner_along, reaches};
use super::shadow::{Shadow, leeway};
use crate::turn::Turn;

/// An interval step drifts by this share of the margin, and leaves the rest for its errors.
const SHARE: f64 = 0.999;

/// One check, and the way in which settings drift towards failing it.
pub(super) struct Drift<'a> {
    pub(super) check: usize,
    pub(super) shadow: &'a Shadow<'a>,
    /// Its predicted plane.
    pub(super) plane: Halfspace,
    /// The step between positions that takes a setting to its worst corner.
    step: Vec<f64>,
}

impl<'a> Drift<'a> {
    pub(super) fn new(check: usize, shadow: &'a Shadow<'a>, plane: Halfspace, turn: &Turn) -> Self {
        let step = corner_along(
            &scaled(&plane.normal, -1.0),
            &reaches(turn.problem()),
            turn.domain(),
            turn.backend,
        );
        Self { check, shadow, plane, step }
    }

    /// The predicted slack at the worst corner of a position's window.
    pub(super) fn slack(&self, position: &[f64]) -> f64 {
        self.plane.slack(&moved(position, 1.0, &self.step))
    }

    /// The steps that rule out a box, whose cell has these walls and this middle, if the answers do.
    pub(super) fn rule_out(
        &self,
        hyperbox: &Hyperbox,
        walls: &[Halfspace],
        middle: &[f64],
        turn: &Turn,
    ) -> Option<Vec<Step>> {
        let (problem, check) = (turn.problem(), turn.transcript.checks()[self.check].clone());
        let drifted = self.of(hyperbox, turn);
        let by_corners = drifted.flats(problem).into_iter().find_map(|flat| {
            let witnesses = self.shadow.corners(&drifted, &flat).ok()?;
            Some(vec![
                Step::Drift(drifted.0.clone()),
                Step::Corners { check: check.clone(), flat, witnesses },
            ])
        });
        by_corners.or_else(|| {
            let image = Some(moved(middle, SHARE, &self.step))
                .filter(|image| self.shadow.touches(image))?;
            let terms = self.shadow.interval(walls, leeway(problem), [middle, &image]).ok()?;
            Some(vec![Step::Interval { check, terms }])
        })
    }

    /// The trial that would best rule out a setting.
    pub(super) fn probe(&self, setting: &[f64], turn: &Turn) -> Option<Vec<f64>> {
        let corner = moved(&turn.domain().position(setting), 1.0, &self.step);
        turn.domain().point(&corner, 0.0)
    }

    /// A box, moved by the margin along each variable that is in no equality.
    fn of(&self, hyperbox: &Hyperbox, turn: &Turn) -> Hyperbox {
        let (problem, mut drifted) = (turn.problem(), hyperbox.clone());
        let slopes = turn.domain().extend(&self.plane).normal;
        for (k, slope) in
            problem.free_indices().zip(slopes).filter(|(k, _)| !problem.is_in_an_equality(*k))
        {
            drifted.0[k] = hyperbox.0[k].map(|end| furthest(end, slope < 0.0, k, problem));
        }
        drifted
    }
}

/// The furthest double that is within the margin of a value, as decimals.
fn furthest(value: f64, is_up: bool, k: usize, problem: &Problem) -> f64 {
    let (variable, start) = (&problem.variables()[k], decimal(value));
    let reach = problem.reach(variable);
    let mut end = if is_up { &start + &reach } else { &start - &reach }.to_f64();
    while (decimal(end) - &start).abs() > reach {
        end = if is_up { end.next_down() } else { end.next_up() };
    }
    end.clamp(variable.ends()[0], variable.ends()[1])
}
