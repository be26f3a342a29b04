//! What the default solver's methods keep from one turn to the next.

use unknown_lp_curved::Beliefs;
use unknown_lp_geometry::Solving;
use unknown_lp_worst_case::Hulls;

use crate::Note;
use crate::belief::{Joint, Limits, Order, Separate};
use crate::hunt::gaps::Gaps;
use crate::prove::corners::Corners;
use crate::prove::cover::Coverer;
use crate::prove::steps::Trees;
use crate::prove::support::Junctions;

/// All of it follows from the transcript. A method brings the parts that it uses up to date.
#[derive(Default)]
pub(crate) struct Knowledge {
    /// A plane for each check, learnt on its own.
    pub(crate) planes: Separate,
    /// A limit on one variable for each check, which costs far less in many variables.
    pub(crate) limits: Limits,
    /// Planes under a guess at the order in which the checker runs its checks.
    pub(crate) order: Order,
    /// All the planes together, learnt from comparisons between them.
    pub(crate) joint: Option<Joint>,
    /// Checks that are no exact planes, and the settings at which the checker gives no answer.
    pub(crate) curves: Option<Beliefs>,
    pub(crate) crashes: Option<Beliefs>,
    /// Where each check is certain to fail, and the gaps between those regions.
    pub(crate) hulls: Hulls,
    pub(crate) gaps: Gaps,
    /// The proofs that are under way.
    pub(crate) corners: Corners,
    pub(crate) cover: Coverer,
    pub(crate) junctions: Junctions,
    pub(crate) trees: Trees,
    pub(crate) notes: Vec<Note>,
}

impl Knowledge {
    pub(crate) fn new(backend: &Solving) -> Self {
        Self { hulls: Hulls::new(backend.clone()), ..Self::default() }
    }

    pub(crate) fn note(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
