//! The verifier: one pass over the steps, each of which splits a cell or disposes of it.

mod evidence;
mod polytope;
mod rules;
mod space;
mod support;

use std::collections::BTreeSet;
use std::fmt;

use unknown_lp_numbers::Rational;

use self::evidence::Evidence;
use self::polytope::Polytope;
use self::space::Space;
use crate::{Certificate, Step};

/// The most walls that splits may give a cell.
const MAX_SPLIT_WALLS: usize = 2000;

/// The most bits in an entry of a vertex or an equality, which bounds the cost of arithmetic.
const MAX_BITS: u64 = 20_000;

/// A coefficient for each coordinate, then a constant. As a wall, it is at least zero inside.
type Affine = Vec<Rational>;
/// The error is the cause of a [`Refusal`].
type Checked<T = ()> = Result<T, String>;

/// A certificate that the verifier has accepted. Nothing else can make one.
#[derive(Clone, Debug, PartialEq)]
pub struct Proved {
    certificate: Box<Certificate>,
    checks: Vec<String>,
}

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Refusal {
    step: Option<usize>,
    cause: String,
}

impl Certificate {
    /// Checks the proof exactly, without running a trial.
    pub fn verify(self) -> Result<Proved, Refusal> {
        self.check_format()?;
        let checks = Verifier::new(&self).map_err(Refusal::new)?.run(&self.proof.steps)?;
        Ok(Proved { certificate: Box::new(self), checks })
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
}

struct Split {
    functions: Vec<Affine>,
    next: usize,
    /// The cell that was split.
    walls: usize,
    polytope: Option<Polytope>,
}

impl<'a> Verifier<'a> {
    fn new(certificate: &'a Certificate) -> Checked<Self> {
        let space = Space::new(&certificate.problem)?;
        let walls = space.walls(certificate.proof.bound)?;
        let by_vertices =
            certificate.proof.steps.iter().any(|step| matches!(step, Step::Hull { .. }));
        let polytope = by_vertices.then(|| Polytope::new(&space, &walls)).transpose()?;
        Ok(Self { evidence: Evidence::new(certificate)?, space, walls, polytope, open: Vec::new() })
    }

    fn run(mut self, steps: &[Step]) -> Result<Vec<String>, Refusal> {
        let wall_limit = self.walls.len() + MAX_SPLIT_WALLS;
        let (mut checks, mut has_cell) = (BTreeSet::new(), true);
        for (index, step) in steps.iter().enumerate() {
            let refuse = |cause| Refusal { step: Some(index), cause };
            require(has_cell, "no cell is left for it").map_err(refuse)?;
            checks.extend(self.apply(step).map_err(refuse)?);
            has_cell = self.enter_next_cell(wall_limit).map_err(refuse)?;
        }
        require(!has_cell, "the steps end before every cell is dealt with")
            .map_err(Refusal::new)?;
        Ok(checks.into_iter().collect())
    }

    /// Checks a step on the current cell, and names the checks that it uses.
    fn apply(&mut self, step: &Step) -> Checked<Vec<String>> {
        match step {
            Step::Split(functions) => self.split(functions).map(|()| Vec::new()),
            Step::Empty(weights) => self.empty(weights).map(|()| Vec::new()),
            Step::Hull { check, witnesses } => {
                self.hull(check, witnesses).and(self.evidence.used(check))
            }
            Step::Interval { check, terms } => {
                self.interval(check, terms).and(self.evidence.used(check))
            }
            Step::Support(support) => support::verify(support, &self.space, &self.evidence),
        }
    }

    fn split(&mut self, functions: &[Vec<f64>]) -> Checked {
        require(!functions.is_empty(), "a split needs a function")?;
        let length = self.space.dimension() + 1;
        let functions =
            functions.iter().map(|f| exact_vector(f, length)).collect::<Checked<_>>()?;
        self.open.push(Split {
            functions,
            next: 0,
            walls: self.walls.len(),
            polytope: self.polytope.take(),
        });
        Ok(())
    }

    /// Moves to the next cell of the innermost open split, if there is one.
    fn enter_next_cell(&mut self, wall_limit: usize) -> Checked<bool> {
        let Some(mut split) = self.open.pop() else { return Ok(false) };
        let within_limit = split.walls + split.functions.len() - 1 <= wall_limit;
        require(within_limit, format!("splits give a cell more than {MAX_SPLIT_WALLS} walls"))?;
        self.walls.truncate(split.walls);
        self.polytope = split.polytope.clone();
        for (_, rival) in split.functions.iter().enumerate().filter(|&(k, _)| k != split.next) {
            let wall: Affine =
                split.functions[split.next].iter().zip(rival).map(|(a, b)| a - b).collect();
            self.polytope = self.polytope.take().map(|cell| cell.cut(&wall)).transpose()?;
            self.walls.push(wall);
        }
        split.next += 1;
        if split.next < split.functions.len() {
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

fn exact_vector(numbers: &[f64], length: usize) -> Checked<Vec<Rational>> {
    if numbers.len() != length {
        return Err(format!("a list has {} numbers, and needs {length}", numbers.len()));
    }
    numbers.iter().map(|&number| exact(number)).collect()
}

fn cited<'a, T>(list: &'a [T], index: usize, what: &str) -> Checked<&'a T> {
    list.get(index).ok_or_else(|| format!("it cites {what} {index}, which does not exist"))
}

/// An upper bound on the Euclidean length.
fn length(vector: &[Rational]) -> Rational {
    Rational::dot(vector, vector).sqrt_above()
}

fn sum_of_sizes(vector: &[Rational]) -> Rational {
    vector.iter().map(Rational::abs).sum()
}

/// The share of its size by which a real checker may have misjudged a point: 16 roundings.
///
/// Charging for it keeps a proof from resting on two trials that only rounding tells apart.
fn rounding() -> Rational {
    Rational::power_of_two(-48)
}
