//! The parts of a proof, as they are stored.
//!
//! A trial is cited by its index: in the transcript while a proof is being built, and in the
//! certificate's own list once it is in one.

use serde::{Deserialize, Serialize};
use unknown_lp_model::Problem;

/// Weights below this change nothing, and would make the exact numbers long.
const NEGLIGIBLE: f64 = 1e-40;

/// An argument that no passing ball has an allowed centre, or none with an objective that is
/// `bound` or better; or that a window passes; or both a bound and a window.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bound: Option<f64>,
    pub(crate) steps: Vec<Step>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) leeway: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) window: Option<WindowProof>,
}

/// An argument that every check passes throughout a box.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WindowProof {
    pub(crate) point: Vec<f64>,
    pub(crate) ranges: Vec<[f64; 2]>,
    pub(crate) leeway: f64,
    pub(crate) covers: Vec<Passing>,
}

/// Why a check passes throughout a window. With no name, it is about every check that has no
/// argument of its own. Weights are positive on passes, and negative on failures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Passing {
    /// It passes at or beyond each corner.
    Corners {
        /// The check.
        check: Option<String>,
        /// As in [`Step::Corners`].
        flat: Vec<usize>,
        /// One for each corner, in lexicographic order.
        witnesses: Vec<Witness>,
    },
    /// It passes at a sum of trials that follows the point, without listing corners.
    Interval {
        /// The check.
        check: Option<String>,
        /// They add up to the window's point.
        terms: Vec<Term>,
    },
}

/// What is done with one cell of the allowed points. A split is followed by its cells' steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Step {
    /// Splits the cell by which of some affine functions is largest. Each is a coefficient for
    /// each normalised coordinate, then a constant.
    Split(Vec<Vec<f64>>),
    /// Weights on the cell's walls, by index, whose sum is negative throughout the ranges.
    Empty(Vec<(usize, f64)>),
    /// Each vertex of the cell is near a point that fails one check.
    Hull {
        /// The check.
        check: String,
        /// One for each vertex, in lexicographic order.
        witnesses: Vec<Witness>,
    },
    /// Every point of the cell is near a point that fails one check, without listing vertices.
    Interval {
        /// The check.
        check: String,
        /// They add up to the failing point, as a function of the cell's point.
        terms: Vec<Term>,
    },
    /// The paper's support lemma, for the `furthest` oracle.
    Support(Support),
    /// On steps: cuts the cell's box in two, at or below a value and then above it.
    Branch {
        /// The index of the variable.
        variable: usize,
        /// The value, in the user's units.
        at: f64,
    },
    /// On steps: one check fails at or beyond each corner of the cell's box.
    Corners {
        /// The check.
        check: String,
        /// Variables that have one value in the box and in every cited trial, and so need no corners.
        flat: Vec<usize>,
        /// One for each corner, in lexicographic order.
        witnesses: Vec<Witness>,
    },
    /// On steps: each setting of the cell's box that matters is among these trials.
    Listed(Vec<usize>),
    /// On steps, beside a margin: moves the cell's box to these ends, which are within the margin of
    /// its own. [`Corners`](Self::Corners) must follow.
    Drift(Vec<[f64; 2]>),
    /// On steps: the known equalities leave the cell's box just one setting, at which this trial failed.
    Determined(usize),
}

/// Weights on trials: positive on those that failed a check, negative on those that passed it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Witness(pub(crate) Vec<(usize, f64)>);

/// A witness, times the slack of one of the cell's walls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    /// The wall's index, or none for a slack that is always one.
    pub wall: Option<usize>,
    /// The witness.
    pub witness: Witness,
}

/// Bounds on a weighted sum of violations, which show that it is nowhere low enough for a ball.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Support {
    /// The point at which the sum's value is bounded, in the user's units.
    pub centre: Vec<f64>,
    /// The checks that the proof speaks of. Other parts cite them by index.
    pub anchors: Vec<Anchor>,
    /// What unit length says about pairs of checks.
    pub mirrors: Vec<Mirror>,
    /// Facts that bound the sum at the centre from below.
    pub value: Vec<Fact>,
    /// For each variable, facts that bound the sum's slope from below, then from above.
    pub slopes: Vec<[Vec<Fact>; 2]>,
}

/// A check, by a trial that names it, and its weight in the sum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anchor {
    /// The trial.
    pub trial: usize,
    /// The weight, which may be zero.
    pub weight: f64,
}

/// The facet between two checks' cells is nearly orthogonal to `direction`, so the sum of their
/// unit normals is too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mirror {
    /// The two anchors.
    pub anchors: [usize; 2],
    /// The facet's estimated normal.
    pub direction: Vec<f64>,
    /// For each variable, witnesses of a step along the facet in that axis's direction, then of a
    /// step back. Weights are positive on the first check's trials, negative on the second's.
    pub witnesses: Vec<[Witness; 2]>,
}

/// A linear inequality that the hidden checks obey, and its weight.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fact {
    /// At this trial, the named check's violation is at least zero.
    Fails(usize, f64),
    /// At this trial, the named check's violation is at least this anchor's.
    Beats(usize, usize, f64),
    /// This mirror holds. The weight's sign picks one of its two sides.
    Mirror(usize, f64),
}

impl Proof {
    /// The proof, by these steps, that no allowed point is the centre of a passing ball.
    pub fn infeasible(steps: Vec<Step>) -> Self {
        Self { bound: None, steps, leeway: None, window: None }
    }

    /// The proof, by these steps, that no such centre has an objective of `bound` or better.
    pub fn bound(bound: f64, steps: Vec<Step>) -> Self {
        Self { bound: Some(bound), ..Self::infeasible(steps) }
    }

    /// The proof that every allowed point passes within some `ranges` around a `point`. Its interval
    /// steps reach `leeway` half-ranges beyond them.
    pub fn window(point: &[f64], ranges: &[[f64; 2]], leeway: f64, covers: Vec<Passing>) -> Self {
        let window = WindowProof { point: point.to_vec(), ranges: ranges.to_vec(), leeway, covers };
        Self { window: Some(window), ..Self::infeasible(Vec::new()) }
    }

    /// Says how many half-ranges its interval steps reach beyond their cells, as they must on steps.
    #[must_use]
    pub fn with_leeway(self, leeway: f64) -> Self {
        Self { leeway: Some(leeway), ..self }
    }

    /// Whether it has a step that only the third version of the format knows.
    pub(crate) fn needs_version_3(&self, problem: &Problem) -> bool {
        self.boxes_a_margin(problem)
            || self.steps.iter().any(|step| matches!(step, Step::Determined(_) | Step::Drift(_)))
    }

    /// Whether it bounds the objective of settings that have a margin, box by box.
    pub(crate) fn boxes_a_margin(&self, problem: &Problem) -> bool {
        let is_on_a_box = |step: &Step| matches!(step, Step::Branch { .. } | Step::Drift(_));
        self.bound.and(problem.margin()).is_some_and(|margin| margin > 0.0)
            && self.steps.iter().any(is_on_a_box)
    }

    /// Every index of a trial.
    pub(crate) fn citations(&mut self) -> Vec<&mut usize> {
        let covers = self.window.iter_mut().flat_map(|window| &mut window.covers);
        let steps = self.steps.iter_mut().flat_map(Step::citations);
        steps.chain(covers.flat_map(Passing::citations)).collect()
    }
}

impl Passing {
    pub(crate) fn check(&self) -> Option<&str> {
        let (Self::Corners { check, .. } | Self::Interval { check, .. }) = self;
        check.as_deref()
    }

    fn citations(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Corners { witnesses, .. } => {
                witnesses.iter_mut().flat_map(Witness::citations).collect()
            }
            Self::Interval { terms, .. } => {
                terms.iter_mut().flat_map(|t| t.witness.citations()).collect()
            }
        }
    }
}

impl Step {
    fn citations(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Split(_) | Self::Empty(_) | Self::Branch { .. } | Self::Drift(_) => Vec::new(),
            Self::Determined(trial) => vec![trial],
            Self::Listed(trials) => trials.iter_mut().collect(),
            Self::Hull { witnesses, .. } | Self::Corners { witnesses, .. } => {
                witnesses.iter_mut().flat_map(Witness::citations).collect()
            }
            Self::Interval { terms, .. } => {
                terms.iter_mut().flat_map(|t| t.witness.citations()).collect()
            }
            Self::Support(Support { anchors, mirrors, value, slopes, .. }) => {
                let facts = slopes.iter_mut().flatten().flatten().chain(value);
                let witnesses = mirrors.iter_mut().flat_map(|m| m.witnesses.iter_mut().flatten());
                let cited =
                    facts.filter_map(Fact::citation).chain(witnesses.flat_map(Witness::citations));
                cited.chain(anchors.iter_mut().map(|anchor| &mut anchor.trial)).collect()
            }
        }
    }
}

impl Fact {
    fn citation(&mut self) -> Option<&mut usize> {
        match self {
            Self::Fails(trial, _) | Self::Beats(trial, ..) => Some(trial),
            Self::Mirror(..) => None,
        }
    }
}

impl Witness {
    fn citations(&mut self) -> impl Iterator<Item = &mut usize> {
        self.0.iter_mut().map(|(trial, _)| trial)
    }
}

/// Collects trials and their weights, without those that are negligible.
impl FromIterator<(usize, f64)> for Witness {
    fn from_iter<I: IntoIterator<Item = (usize, f64)>>(weights: I) -> Self {
        Self(weights.into_iter().filter(|(_, weight)| weight.abs() > NEGLIGIBLE).collect())
    }
}
