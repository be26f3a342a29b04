//! The verifier: one pass over the steps, each of which splits a cell or disposes of it.

mod equalities;
mod evidence;
mod polytope;
mod rounding;
mod rules;
mod space;
mod support;
mod work;

use std::collections::BTreeSet;
use std::fmt;

use unknown_lp_model::THICKNESS;
use unknown_lp_numbers::Rational;

use self::evidence::Evidence;
use self::polytope::Polytope;
use self::space::Space;
use self::work::Work;
use crate::{Certificate, Step};

/// The most walls that splits may give a cell.
const MAX_SPLIT_WALLS: usize = 2000;

/// The most bits in an entry of a vertex or an equality, which bounds the cost of arithmetic.
const MAX_BITS: u64 = 20_000;

/// The work of a step, apart from its arithmetic.
const STEP: u64 = 2000;

/// A coefficient for each coordinate, then a constant. As a wall, it is at least zero inside.
type Affine = Vec<Rational>;
/// The error is the cause of a [`Refusal`].
type Checked<T = ()> = Result<T, String>;

/// A certificate that the verifier has accepted. Nothing else can make one.
#[derive(Clone, Debug, PartialEq)]
pub struct Proved {
    certificate: Box<Certificate>,
    checks: Vec<String>,
    thickness: Option<f64>,
}

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Refusal {
    step: Option<usize>,
    cause: String,
}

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
        verifier.run(&self.proof.steps)?;
        let thickness = verifier.thickness();
        let checks = verifier.checks.into_iter().map(String::from).collect();
        Ok(Proved { certificate: Box::new(self), checks, thickness })
    }
}

impl Proved {
    /// The certificate.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The bound on the objective. Without one, the claim is that no ball passes at all.
    pub fn bound(&self) -> Option<f64> {
        self.certificate.proof.bound
    }

    /// Whether the claim is that no point passes at all, however little room it has.
    ///
    /// That needs a problem with [`coefficients`](unknown_lp_model::Problem::coefficients). A
    /// bound on the objective always speaks of balls.
    pub fn is_exact(&self) -> bool {
        self.certificate.problem.coefficients().is_some() && self.bound().is_none()
    }

    /// How far the balls that are ruled out reach across the known equalities, in half-ranges,
    /// if there are any. It is [`THICKNESS`], plus what a checker's rounding adds in this proof.
    pub fn thickness(&self) -> Option<f64> {
        self.thickness
    }

    /// The checks that the proof uses, sorted by name: the requirements in conflict.
    pub fn checks(&self) -> &[String] {
        &self.checks
    }
}

impl Refusal {
    pub(crate) fn new(cause: String) -> Self {
        Self { step: None, cause }
    }

    /// The index of the step that failed, if the fault is in one.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(f, "proof.steps[{step}]: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

struct Verifier<'a> {
    space: Space<'a>,
    evidence: Evidence<'a>,
    /// The walls of the current cell, and its vertices if any step needs them.
    walls: Vec<Affine>,
    polytope: Option<Polytope>,
    /// The splits that still have cells to come, innermost last.
    open: Vec<Split>,
    /// How many of the first walls are ranges and known rows.
    known_walls: usize,
    /// The checks that the steps so far have used, and the greatest doubt in their failing points.
    checks: BTreeSet<&'a str>,
    doubt: Rational,
}

struct Split {
    functions: Vec<Affine>,
    next: usize,
    /// The cell that was split.
    walls: usize,
    polytope: Option<Polytope>,
}

impl<'a> Verifier<'a> {
    fn new(certificate: &'a Certificate, work: &'a Work) -> Checked<Self> {
        let (space, proof) = (Space::new(&certificate.problem, work)?, &certificate.proof);
        let mut walls = space.walls()?;
        let known_walls = walls.len();
        walls.extend(proof.bound.map(|bound| space.objective_wall(bound)).transpose()?);
        let by_vertices = proof.steps.iter().any(|step| matches!(step, Step::Hull { .. }));
        Ok(Self {
            polytope: by_vertices.then(|| Polytope::new(&space, &walls)).transpose()?,
            evidence: Evidence::new(certificate)?,
            space,
            walls,
            open: Vec::new(),
            known_walls,
            checks: BTreeSet::new(),
            doubt: Rational::zero(),
        })
    }

    fn run(&mut self, steps: &'a [Step]) -> Result<(), Refusal> {
        let wall_limit = self.walls.len() + MAX_SPLIT_WALLS;
        let mut has_cell = true;
        for (index, step) in steps.iter().enumerate() {
            let refuse = |cause| Refusal { step: Some(index), cause };
            require(has_cell, "no cell is left for it").map_err(refuse)?;
            self.apply(step, wall_limit).map_err(refuse)?;
            has_cell = self.enter_next_cell().map_err(refuse)?;
        }
        require(!has_cell, "the steps end before every cell is dealt with").map_err(Refusal::new)
    }

    /// Checks a step on the current cell.
    fn apply(&mut self, step: &'a Step, wall_limit: usize) -> Checked {
        self.space.work.spend(STEP)?;
        match step {
            Step::Split(functions) => self.split(functions, wall_limit)?,
            Step::Empty(weights) => self.empty(weights)?,
            Step::Hull { check, witnesses } => {
                let doubt = self.hull(self.evidence.check(check)?, witnesses)?;
                self.rely_on(check, doubt);
            }
            Step::Interval { check, terms } => {
                let doubt = self.interval(self.evidence.check(check)?, terms)?;
                self.rely_on(check, doubt);
            }
            Step::Support(support) => {
                self.checks.extend(support::verify(support, &self.space, &self.evidence)?);
            }
        }
        Ok(())
    }

    fn rely_on(&mut self, check: &'a str, doubt: Rational) {
        self.checks.insert(check);
        self.doubt = doubt.max(self.doubt.clone());
    }

    fn thickness(&self) -> Option<f64> {
        let has_equalities = !self.space.equalities.planes.is_empty();
        has_equalities.then(|| (THICKNESS + self.doubt.to_f64().next_up()).next_up())
    }

    fn split(&mut self, functions: &[Vec<f64>], wall_limit: usize) -> Checked {
        require(!functions.is_empty(), "a split needs a function")?;
        if self.walls.len() + functions.len() - 1 > wall_limit {
            return Err(format!("splits give a cell more than {MAX_SPLIT_WALLS} walls"));
        }
        let (work, length) = (self.space.work, self.space.dimension + 1);
        let functions = functions.iter().map(|function| work.exact_vector(function, length));
        self.open.push(Split {
            functions: functions.collect::<Checked<_>>()?,
            next: 0,
            walls: self.walls.len(),
            polytope: self.polytope.take(),
        });
        Ok(())
    }

    /// Moves to the next cell of the innermost open split, if there is one.
    fn enter_next_cell(&mut self) -> Checked<bool> {
        let Some(mut split) = self.open.pop() else { return Ok(false) };
        let (work, own) = (self.space.work, split.next);
        let is_last = own + 1 == split.functions.len();
        self.walls.truncate(split.walls);
        self.polytope = if is_last { split.polytope.take() } else { split.polytope.clone() };
        for (_, rival) in split.functions.iter().enumerate().filter(|&(k, _)| k != own) {
            let mut wall = self.space.zero()?;
            work.add_scaled(&mut wall, &Rational::one(), &split.functions[own])?;
            work.add_scaled(&mut wall, &Rational::from(-1), rival)?;
            self.polytope = self.polytope.take().map(|cell| cell.cut(&wall, work)).transpose()?;
            self.walls.push(wall);
        }
        if !is_last {
            split.next += 1;
            self.open.push(split);
        }
        Ok(true)
    }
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
