//! The main loop: ask the stages for a move, and take in any proof that they find.

use std::cell::RefCell;

use unknown_lp_geometry::Solving;
use unknown_lp_numbers::Random;
use unknown_lp_surrogate::Models;

use crate::acquire::curved;
use crate::coordinates::Point;
use crate::findings::Findings;
use crate::log::Log;
use crate::region::Region;
use crate::stage::{self, Stage, window};
use crate::turn::{Move, Turn};
use crate::{Note, Options, Reason};

/// The stages of a search and the models that they share. All of it can be rebuilt from the log.
pub(crate) struct Planner {
    stages: Vec<Box<dyn Stage>>,
    models: Models,
    setup: Setup,
}

struct Setup {
    allowed: Region,
    backend: Solving,
    notes: RefCell<Vec<Note>>,
}

impl Planner {
    pub(crate) fn new(log: &Log, allowed: &Region, options: &Options) -> Self {
        let backend = options.backend.counting_anew();
        let (allowed, notes) = (allowed.solved_by(&backend), RefCell::default());
        Self {
            stages: stage::plan(log.problem(), options),
            models: Models::new(log.transcript.domain(), &backend),
            setup: Setup { allowed, backend, notes },
        }
    }

    /// The same models, with stages that have had no turn.
    pub(crate) fn restarted(self, log: &Log, options: &Options) -> Self {
        Self { stages: stage::plan(log.problem(), options), ..self }
    }

    pub(crate) fn notes(&self) -> Vec<Note> {
        let Setup { notes, backend, .. } = &self.setup;
        let failure = (backend.failures() > 0).then_some(Note::BackendFailed);
        notes.borrow().iter().copied().chain(failure).collect()
    }

    /// The next move, given the trials in flight. It is never a proof, as that goes to the findings.
    pub(crate) fn next(
        &mut self,
        log: &Log,
        open: &[Point],
        findings: &mut Findings,
        options: &Options,
    ) -> Move {
        loop {
            let turn = &mut self.setup.turn(log, open, options);
            let mut stages = self.stages.iter_mut();
            match stages.find_map(|stage| stage.propose(turn, &mut self.models, findings)) {
                Some(Move::Proved(proof)) if findings.is_final(&proof, log) => {
                    findings.accept(proof, options.wants_audit());
                }
                // The bound is near a pass that has yet to be confirmed.
                Some(Move::Proved(_)) | None => {
                    let pass = log.incumbents.to_confirm(&log.transcript, 0);
                    let repeat = pass.and_then(|pass| turn.confirming(&pass.point));
                    return repeat.unwrap_or(Move::Stuck(Reason::Stalled));
                }
                // A proof may want a trial that the rules forbid.
                Some(Move::Try(point))
                    if !log.problem().rules().iter().all(|rule| rule.holds(&point.0)) =>
                {
                    let other = curved::likeliest_pass(&mut self.models, turn);
                    return other.unwrap_or(Move::Stuck(Reason::Stalled));
                }
                Some(chosen) => return chosen,
            }
        }
    }

    /// The best new trial at which some variables have given values.
    pub(crate) fn holding(
        &mut self,
        held: &[(usize, f64)],
        log: &Log,
        open: &[Point],
        options: &Options,
    ) -> Option<Point> {
        curved::holding(held, &mut self.models, &mut self.setup.turn(log, open, options))
    }

    /// Makes the best window that the answers so far allow, unless the one in hand is final, and
    /// estimates what lies around it.
    pub(crate) fn settle_window(
        &mut self,
        is_final: bool,
        log: &Log,
        findings: &mut Findings,
        options: &Options,
    ) {
        let turn = &self.setup.turn(log, &[], options);
        if !is_final {
            window::settle(turn, &mut self.models, findings);
        }
        if let Some(found) = findings.window.as_mut().filter(|_| log.problem().wants_window()) {
            window::survey(turn, &mut self.models, found);
        }
    }
}

impl Setup {
    fn turn<'a>(&'a self, log: &'a Log, open: &'a [Point], options: &Options) -> Turn<'a> {
        Turn {
            transcript: &log.transcript,
            incumbents: &log.incumbents,
            open_points: open,
            open: open.iter().map(|point| point.position(log.transcript.domain())).collect(),
            budget_left: options.budget.saturating_sub(log.finished.len()),
            region: &self.allowed,
            claim: None,
            random: Random::stream(options.seed, (log.finished.len() + open.len()) as u64),
            backend: &self.backend,
            notes: &self.notes,
        }
    }
}
