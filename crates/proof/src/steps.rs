//! The parts of a proof, as they are stored.
//!
//! A trial is cited by its index: in the transcript while a proof is being built, and in the
//! certificate's own list once it is in one.

use serde::{Deserialize, Serialize};

/// Weights below this change nothing, and would make the exact numbers long.
const NEGLIGIBLE: f64 = 1e-40;

/// An argument that no passing ball has an allowed centre, or none with an objective that is
/// `bound` or better.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bound: Option<f64>,
    pub(crate) steps: Vec<Step>,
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
        Self { bound: None, steps }
    }

    /// The proof, by these steps, that no such centre has an objective of `bound` or better.
    pub fn bound(bound: f64, steps: Vec<Step>) -> Self {
        Self { bound: Some(bound), steps }
    }

    /// Every index of a trial.
    pub(crate) fn citations(&mut self) -> Vec<&mut usize> {
        self.steps.iter_mut().flat_map(Step::citations).collect()
    }
}

impl Step {
    fn citations(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Split(_) | Self::Empty(_) => Vec::new(),
            Self::Hull { witnesses, .. } => {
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
