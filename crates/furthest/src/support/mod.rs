//! The support proof: the paper's lemma, made robust to facets that are only known roughly.
//!
//! Answers are linear inequalities on the hidden violations, and unit length adds one for each
//! well-known facet. Linear programs over them bound a weighted sum of the violations, and their
//! multipliers are the proof.

mod facts;
mod mirror;

use nalgebra::DMatrix;
use unknown_lp_geometry::{Backend, Halfspace, Hull, Solving, deepest_point_with};
use unknown_lp_model::{Domain, OracleKind, Transcript};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, difference, distance, largest, moved, norm, scaled};
use unknown_lp_proof::{Anchor, Certificate, Proof, Proved, Step, Support};

use self::facts::Facts;
use self::mirror::Facet;
use crate::svd::singular_values;
use crate::{Fallback, Metric};

/// A check with less weight than this, over the dimension, may be in the support by accident.
const FIRM: f64 = 0.005;
/// Differences of normals span a direction when they reach this far along it.
const SPANNED: f64 = 1e-2;
/// Weights this near each other give the same proof.
const SAME_WEIGHTS: f64 = 1e-9;
/// How far out far probes go, in units of one over the tolerance. Further ones bound a tilt more
/// tightly, but magnify the errors of facets.
const FAR: f64 = 30.0;
/// Fresh trials in each cell. A pair of names that only rounding tells apart survives them with
/// a chance of at most one in four to this power.
const CONFIRMATIONS: usize = 10;
/// An attempt is abandoned when its slopes so far forecast that it falls short: by this share after
/// the first, and by less after each further one. Less saves time, and drops some that would succeed.
const DOUBTFUL: f64 = 1.5;
/// Each fact is eased by one to two times such a share of the tolerance. All the comparisons meet
/// at zero, where the simplex method would stall. More easing is steadier, but loosens the bounds,
/// so the larger shares are for programs that stall all the same.
const EASINGS: [f64; 3] = [1e-7, 1e-6, 1e-4];

/// A guess at the hidden system, in [places](Metric). It steers a proof, and cannot falsify one.
#[derive(Clone, Debug)]
pub struct Estimate {
    metric: Metric,
    /// Checks, and their rows with normals of about unit length.
    rows: Vec<(usize, Halfspace)>,
    apex: Vec<f64>,
    /// The weights on the rows under which their normals cancel at the apex.
    weights: Vec<f64>,
}

/// How an attempt at a support proof went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Attempt {
    /// The proof holds, if no two names are one half-space. To test that, try each of these
    /// positions: the check beside it must be named.
    Proved(Proved, Vec<(Vec<f64>, usize)>),
    /// The answers leave room for a ball about this many times the tolerance.
    Short(f64),
    /// No unit normals near the estimate give these answers.
    Contradicted,
}

impl Estimate {
    /// Finds the extreme point of some checks' estimated rows, among the allowed places.
    ///
    /// Only the support is kept if it is a full simplex, whose facets alone fix its normals.
    pub fn new(domain: &Domain, rows: Vec<(usize, Halfspace)>) -> Option<Self> {
        Self::new_with(domain, rows, &Solving::default())
    }

    /// [`new`](Self::new), by a chosen back end.
    pub fn new_with(
        domain: &Domain,
        mut rows: Vec<(usize, Halfspace)>,
        backend: &dyn Backend,
    ) -> Option<Self> {
        let (metric, n) = (Metric::new(domain), domain.dimension());
        let is_furthest = domain.problem().effective_oracle() == OracleKind::Furthest;
        let rows_fit = rows.iter().all(|(_, row)| row.normal.len() == n);
        if !is_furthest || n != domain.problem().variables().len() || !rows_fit {
            return None;
        }
        let system: Vec<Halfspace> = rows.iter().map(|(_, row)| row.clone()).collect();
        let mut optimum = deepest_point_with(&system, &metric.walls(domain), 1.0, backend)?;
        let mut weights = vec![0.0; rows.len()];
        optimum.multipliers.iter().for_each(|&(row, weight)| weights[row] = weight);
        if weights.iter().filter(|&&weight| weight > FIRM / n as f64).count() > n {
            (rows, weights) =
                rows.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0).unzip();
        }
        optimum.point.truncate(n);
        Some(Self { metric, rows, apex: optimum.point, weights })
    }

    /// The same estimate with the weights under which its normals cancel best, if they nearly do.
    ///
    /// A slight tilt that no answer has ruled out moves the apex to a wall of the ranges, and the
    /// weights there lean on that wall. A proof cannot, unless the tilt is real.
    pub(crate) fn balanced(&self, backend: &dyn Backend) -> Option<Self> {
        let normals = Hull::of(self.apex.len(), self.rows.iter().map(|(_, row)| &row.normal));
        let nearest = normals.nearest_with(&[], backend)?;
        let mut weights = vec![0.0; self.rows.len()];
        nearest.weights.iter().for_each(|&(row, weight)| weights[row] = weight);
        let is_new = distance(&weights, &self.weights) > SAME_WEIGHTS;
        (is_new && nearest.distance < SPANNED).then(|| Self { weights, ..self.clone() })
    }

    /// The checks that a proof would use, and their rows.
    pub fn rows(&self) -> &[(usize, Halfspace)] {
        &self.rows
    }

    /// The extreme place. A proof needs a trial very near it.
    pub fn apex(&self) -> &[f64] {
        &self.apex
    }

    /// Positions far out along each direction in which all the normals tilt alike. No facet shows
    /// such a tilt, but a check that still fails far out has little of it.
    pub fn far_probes(&self, domain: &Domain) -> Vec<Vec<f64>> {
        self.try_far_probes(domain).unwrap_or_default()
    }

    /// [`far_probes`](Self::far_probes), for a caller who wants to know when they are left out.
    ///
    /// # Errors
    ///
    /// If the directions cannot be found in doubles.
    #[doc(hidden)]
    pub fn try_far_probes(&self, domain: &Domain) -> Result<Vec<Vec<f64>>, Fallback> {
        let n = self.apex.len();
        let edge = |row: usize, k: usize| {
            self.rows.get(row).map_or(0.0, |(_, r)| r.normal[k] - self.rows[0].1.normal[k])
        };
        let edges = DMatrix::from_fn(self.rows.len().max(n), n, edge);
        let axes = singular_values(&edges).ok_or(Fallback::NoFarProbes)?;
        let unspanned = axes.into_iter().filter(|axis| axis.value < SPANNED);
        let walls = self.metric.walls_within(domain, FAR * n as f64 / self.radius(domain));
        let probe = |way: Vec<f64>| {
            moved(&self.apex, 0.99 * Halfspace::room(&walls, &self.apex, &way), &way)
        };
        let ways = unspanned.flat_map(|axis| [scaled(&axis.vector, -1.0), axis.vector]);
        Ok(ways.map(|way| self.metric.position(&probe(way))).collect())
    }

    /// Tries to prove from a transcript that no ball passes.
    pub fn prove(&self, transcript: &Transcript) -> Attempt {
        self.prove_with(transcript, &Solving::default())
    }

    /// [`prove`](Self::prove), by a chosen back end.
    pub fn prove_with(&self, transcript: &Transcript, backend: &dyn Backend) -> Attempt {
        self.try_prove(transcript, backend).unwrap_or(Attempt::Short(f64::INFINITY))
    }

    /// [`prove_with`](Self::prove_with), for a caller who wants to know why an attempt was dropped.
    ///
    /// # Errors
    ///
    /// If a linear program is not solved, or the verifier refuses the proof.
    #[doc(hidden)]
    pub fn try_prove(
        &self,
        transcript: &Transcript,
        backend: &dyn Backend,
    ) -> Result<Attempt, Fallback> {
        let mut attempts =
            EASINGS.into_iter().map(|easing| self.attempt(transcript, easing, backend));
        let solved = attempts.find(|attempt| !matches!(attempt, Err(Fallback::ProgramFailed)));
        solved.unwrap_or(Err(Fallback::ProgramFailed))
    }

    fn attempt(
        &self,
        transcript: &Transcript,
        easing: f64,
        backend: &dyn Backend,
    ) -> Result<Attempt, Fallback> {
        let (domain, n) = (transcript.domain(), self.apex.len());
        let cells = self.cells(transcript);
        let pairs = (0..cells.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
        let facets: Vec<Facet> =
            pairs.filter_map(|pair| Facet::measure(pair, &cells, self, backend)).collect();
        let facts = Facts::new(self, &cells, &facets, easing * self.radius(domain), backend);
        if !facts.admit_unit_normals()? {
            return Ok(Attempt::Contradicted);
        }
        let (lowest, value) = facts.lower_bound(n, 1.0)?;
        let (mut loss, mut slopes) = (0.0, Vec::new());
        for (axis, half) in self.metric.half_widths().iter().enumerate() {
            let ((least, below), (most, above)) =
                (facts.lower_bound(axis, 1.0)?, facts.lower_bound(axis, -1.0)?);
            loss +=
                (-least * (half - self.apex[axis])).max(-most * (half + self.apex[axis])).max(0.0);
            slopes.push([below, above]);
            let forecast = (loss * n as f64 / slopes.len() as f64 - lowest) / self.radius(domain);
            let unseen = (n - slopes.len()) as f64 / n as f64;
            if forecast > 1.0 + DOUBTFUL * unseen / slopes.len() as f64 {
                return Ok(Attempt::Short(forecast));
            }
        }
        let Some(anchors) = self.anchors(&cells) else { return Ok(Attempt::Short(f64::INFINITY)) };
        let mut support =
            Support { centre: Vec::new(), anchors, mirrors: Vec::new(), value, slopes };
        let variables = domain.problem().variables().iter().zip(&self.apex);
        support.centre =
            variables.map(|(variable, y)| variable.middle() + self.metric.unit * y).collect();
        let mirrored = mirror::attach_used(&facets, &mut support);
        let proved = Certificate::new(transcript, Proof::infeasible(vec![Step::Support(support)]))
            .verify()
            .map_err(|_| Fallback::ProofRefused)?;
        Ok(Attempt::Proved(
            proved,
            self.confirmations(&cells, mirrored, transcript.trials().len(), backend),
        ))
    }

    /// The radius, in places, of the largest round ball inside a ball of the tolerance.
    pub(crate) fn radius(&self, domain: &Domain) -> f64 {
        domain.problem().tolerance() * self.metric.narrowest()
    }

    /// For each row, the trials that name its check.
    fn cells(&self, transcript: &Transcript) -> Vec<Vec<Sighting>> {
        let cell = |(check, _): &(usize, Halfspace)| {
            let named = transcript
                .trials()
                .iter()
                .enumerate()
                .filter(|(_, trial)| trial.named() == Some(*check));
            let sighting = |(trial, position)| Sighting {
                trial,
                offset: difference(&self.metric.place(position), &self.apex),
            };
            named.map(|(index, trial)| (index, trial.position())).map(sighting).collect()
        };
        self.rows.iter().map(cell).collect()
    }

    fn anchors(&self, cells: &[Vec<Sighting>]) -> Option<Vec<Anchor>> {
        let anchor = |(cell, &weight): (&Vec<Sighting>, &f64)| {
            let (nearest, _) = largest(cell.iter().map(|seen| -norm(&seen.offset)))?;
            Some(Anchor { trial: cell[nearest].trial, weight })
        };
        cells.iter().zip(&self.weights).map(anchor).collect()
    }

    /// Random means of a cell's trials, which convexity puts in the same cell.
    fn confirmations(
        &self,
        cells: &[Vec<Sighting>],
        rows: Vec<usize>,
        seed: usize,
        backend: &dyn Backend,
    ) -> Vec<(Vec<f64>, usize)> {
        let mut random = Random::new(seed as u64);
        let mut inside = |cell: &[Sighting]| {
            let weights: Vec<f64> = cell.iter().map(|_| random.uniform(0.1, 1.0).powi(4)).collect();
            let (mut place, total) = (self.apex.clone(), weights.iter().sum::<f64>());
            cell.iter()
                .zip(weights)
                .for_each(|(seen, weight)| add_scaled(&mut place, weight / total, &seen.offset));
            self.metric.position(&place)
        };
        let repeated = rows.into_iter().flat_map(|row| {
            vec![row; CONFIRMATIONS.saturating_sub(confirmed(&cells[row], backend))]
        });
        repeated.map(|row| (inside(&cells[row]), self.rows[row].0)).collect()
    }
}

/// How many of a cell's latest trials were confirmations, because they lie among its earlier ones.
fn confirmed(cell: &[Sighting], backend: &dyn Backend) -> usize {
    let is_among_earlier = |&index: &usize| {
        let offset = &cell[index].offset;
        Hull::of(offset.len(), cell[..index].iter().map(|seen| &seen.offset))
            .contains_with(offset, backend)
    };
    (0..cell.len()).rev().take(4 * CONFIRMATIONS).filter(is_among_earlier).count()
}

/// A trial, and its place less the apex.
struct Sighting {
    trial: usize,
    offset: Vec<f64>,
}
