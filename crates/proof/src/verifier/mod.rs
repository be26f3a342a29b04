//! The verifier: one pass over the steps, each of which splits a cell or disposes of it.

mod cells;
mod corners;
mod equalities;
mod evidence;
mod interval;
mod listed;
mod polytope;
mod proved;
mod rounding;
mod rules;
mod space;
mod support;
mod window;
mod work;

use std::collections::BTreeSet;

use unknown_lp_model::{THICKNESS, Variable};
use unknown_lp_numbers::Rational;

use self::cells::Open;
use self::evidence::{Evidence, Side};
use self::polytope::Polytope;
pub(crate) use self::proved::Assumptions;
pub use self::proved::Proved;
use self::space::Space;
use self::work::Work;
use crate::Refusal;
use crate::{Certificate, Proof, Step, Term};

/// Where a proof assumes that a slope is not tiny, it keeps this many times its doubt to spare. The
/// assumption is then that the slope is at least the inverse of this, as a share of the greatest.
pub(crate) const SAFETY: i64 = 100_000;

/// The most bits in an entry of a vertex or an equality, which bounds the cost of arithmetic.
const MAX_BITS: u64 = 20_000;

/// The work of a step, apart from its arithmetic.
const STEP: u64 = 2000;

/// A coefficient for each coordinate, then a constant. As a wall, it is at least zero inside.
type Affine = Vec<Rational>;
/// The error is the cause of a [`Refusal`].
type Checked<T = ()> = Result<T, String>;

impl Certificate {
    /// Checks the proof exactly, without running a trial.
    ///
    /// # Errors
    ///
    /// If a step does not hold, or the proof is past the limits in `docs/certificate.md`.
    pub fn verify(self) -> Result<Proved, Refusal> {
        self.verify_with_patience(1)
    }

    /// Like [`verify`](Self::verify), but allowing `times` the usual limit on work.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn verify_with_patience(self, times: u32) -> Result<Proved, Refusal> {
        self.check_format()?;
        let bytes = serde_json::to_vec(&self.proof).map_or(0, |json| json.len());
        let work = Work::allowing(bytes, times);
        let mut verifier = Verifier::new(&self, &work).map_err(Refusal::new)?;
        if self.proof.window.is_none() || self.proof.bound.is_some() {
            verifier.run(&self.proof.steps)?;
        }
        let window = self.proof.window.as_ref().map(|window| verifier.window(window)).transpose();
        let window = window.map_err(|cause| Refusal::new(format!("proof.window: {cause}")))?;
        let (thickness, assumes) = (verifier.thickness(), verifier.assumes);
        let checks = verifier.checks.into_iter().map(String::from).collect();
        let planes = verifier.planes.into_iter().map(String::from).collect();
        Ok(Proved { certificate: Box::new(self), checks, planes, thickness, window, assumes })
    }
}

struct Verifier<'a> {
    space: Space<'a>,
    evidence: Evidence<'a>,
    is_on_steps: bool,
    bound: Option<f64>,
    leeway: Option<f64>,
    /// The room that a point must have for the bound to speak of it, along each free variable.
    reaches: Vec<Rational>,
    /// Whether the last step was a drift.
    has_drifted: bool,
    /// The current cell: each variable's ends, its walls, and its vertices if any step needs them.
    bounds: Vec<[f64; 2]>,
    walls: Vec<Affine>,
    polytope: Option<Polytope>,
    /// The splits and branches that still have cells to come, innermost last.
    open: Vec<Open>,
    /// How many of the first walls are ranges and known rows.
    known_walls: usize,
    /// The checks that the steps so far have used, and the greatest doubt in their failing points.
    checks: BTreeSet<&'a str>,
    /// Those of them whose answers were carried over to other points.
    planes: BTreeSet<&'a str>,
    doubt: Rational,
    assumes: Assumptions,
}

impl<'a> Verifier<'a> {
    fn new(certificate: &'a Certificate, work: &'a Work) -> Checked<Self> {
        let (problem, proof) = (&certificate.problem, &certificate.proof);
        check_parts(certificate)?;
        let space = Space::new(problem, work)?;
        let walls = space.walls()?;
        let reach = |variable| {
            if proof.bound.is_some() {
                problem.normalised_reach(variable)
            } else {
                Rational::zero()
            }
        };
        let mut verifier = Self {
            evidence: Evidence::new(certificate, work)?,
            is_on_steps: problem.has_steps(),
            bound: proof.bound,
            leeway: proof.leeway,
            reaches: problem.free_variables().map(reach).collect(),
            has_drifted: false,
            bounds: problem.variables().iter().map(Variable::range).collect(),
            known_walls: walls.len(),
            walls,
            space,
            polytope: None,
            open: Vec::new(),
            checks: BTreeSet::new(),
            planes: BTreeSet::new(),
            doubt: Rational::zero(),
            assumes: Assumptions::default(),
        };
        verifier.enter_first_cell(proof)?;
        Ok(verifier)
    }

    fn run(&mut self, steps: &'a [Step]) -> Result<(), Refusal> {
        let first_walls = self.walls.len();
        let mut has_cell = true;
        for (index, step) in steps.iter().enumerate() {
            let refuse = |cause| Refusal { step: Some(index), cause };
            require(has_cell, "no cell is left for it").map_err(refuse)?;
            self.apply(step, first_walls).map_err(refuse)?;
            has_cell = self.enter_next_cell().map_err(refuse)?;
        }
        require(!has_cell, "the steps end before every cell is dealt with").map_err(Refusal::new)
    }

    /// Checks a step on the current cell.
    fn apply(&mut self, step: &'a Step, first_walls: usize) -> Checked {
        self.space.work.spend(STEP)?;
        self.check_it_applies(step)?;
        self.has_drifted = matches!(step, Step::Drift(_));
        match step {
            Step::Split(functions) => self.split(functions, first_walls)?,
            Step::Branch { variable, at } => self.branch(*variable, *at)?,
            Step::Drift(ends) => self.drift(ends)?,
            Step::Empty(weights) => self.empty(weights)?,
            Step::Listed(trials) => self.listed(trials)?,
            Step::Determined(trial) => self.determined(*trial)?,
            Step::Hull { check, witnesses } => {
                let doubt = self.hull(self.evidence.check(check)?, witnesses)?;
                self.rely_on(check, doubt);
            }
            Step::Interval { check, terms } => {
                let doubt = self.fails_throughout(check, terms)?;
                self.rely_on(check, doubt);
            }
            Step::Corners { check, flat, witnesses } => {
                let side = Side::Fails(self.evidence.check(check)?);
                self.assumes.real_slopes |= self.corners(side, flat, witnesses)?;
                self.rely_on(check, Rational::zero());
            }
            Step::Support(support) => {
                self.checks.extend(support::verify(support, &self.space, &self.evidence)?);
                self.assumes.planes = true;
            }
        }
        Ok(())
    }

    fn check_it_applies(&self, step: &Step) -> Checked {
        match step {
            _ if self.has_drifted => {
                require(matches!(step, Step::Corners { .. }), "only `corners` may follow a drift")
            }
            Step::Drift(_) => require(
                self.is_on_steps && self.has_margin(),
                "it is for a bound beside a margin, on steps",
            ),
            Step::Branch { .. } | Step::Corners { .. } | Step::Listed(_) | Step::Determined(_) => {
                require(self.is_on_steps, "it is for problems that have steps")
            }
            Step::Hull { .. } | Step::Support(_) if self.is_on_steps => {
                Err("it speaks of balls, which have no width along a stepped variable".into())
            }
            // Only among planes does a name compare distances.
            Step::Support(_) => {
                require(self.space.problem.has_only_planes(), "some check may be curved")
            }
            _ => Ok(()),
        }
    }

    fn fails_throughout(&mut self, check: &str, terms: &[Term]) -> Checked<Rational> {
        let side = Side::Fails(self.evidence.check(check)?);
        if !self.is_on_steps {
            return self.interval(side, terms);
        }
        self.assumes.oblique |= !self.space.equalities.planes.is_empty();
        self.widened_interval(side, terms, self.leeway.ok_or("on steps it needs `proof.leeway`")?)
    }

    fn has_margin(&self) -> bool {
        self.reaches.iter().any(Rational::is_positive)
    }

    /// Whether a witness may miss its point by up to the tolerance, along a variable.
    fn has_ball(&self, side: Side, variable: &Variable) -> bool {
        matches!(side, Side::Fails(_)) && variable.levels().is_none()
    }

    fn rely_on(&mut self, check: &'a str, doubt: Rational) {
        self.checks.insert(check);
        self.planes.insert(check);
        self.doubt = doubt.max(self.doubt.clone());
        self.assumes.planes = true;
    }

    fn thickness(&self) -> Option<f64> {
        let has_equalities = !self.space.equalities.planes.is_empty();
        (has_equalities && !self.space.problem.has_only_steps())
            .then(|| (THICKNESS + self.doubt.to_f64().next_up()).next_up())
    }
}

/// Requires that the parts of a proof suit each other and the problem.
fn check_parts(Certificate { problem, proof, .. }: &Certificate) -> Checked {
    let Proof { bound, steps, leeway, window } = proof;
    require(!problem.is_noisy(), "the checker is noisy, so its answers prove nothing")?;
    require(leeway.is_none() || problem.has_steps(), "`leeway` is for problems that have steps")?;
    let cause = "a window goes with no steps, or with those of a bound";
    require(window.is_none() || bound.is_some() || steps.is_empty(), cause)
}

fn require(holds: bool, cause: impl Into<String>) -> Checked {
    if holds { Ok(()) } else { Err(cause.into()) }
}

fn exact(number: f64) -> Checked<Rational> {
    Rational::from_f64(number).ok_or_else(|| format!("{number} is not a finite number"))
}

/// The least double that is at least this number.
fn double_above(number: &Rational) -> Checked<Rational> {
    let nearest = exact(number.to_f64())?;
    if nearest < *number { exact(number.to_f64().next_up()) } else { Ok(nearest) }
}

fn cited<'a, T>(list: &'a [T], index: usize, what: &str) -> Checked<&'a T> {
    list.get(index).ok_or_else(|| format!("it cites {what} {index}, which does not exist"))
}
