//! The linear program whose unknowns are each violation's gradient, and its value at the apex.

use ndarray::{Array2, aview1};
use unknown_lp_geometry::{Backend, Simplex, SimplexError};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{dot, lifted, norm, unit};
use unknown_lp_proof::Fact;

use super::mirror::Facet;
use super::{Estimate, Sighting};
use crate::Fallback;

/// Comparisons kept for each ordered pair of checks and each dimension, tightest first. More are
/// seldom used, and slow the programs down.
const KEPT: usize = 3;
/// Unit normals exist when the normals can reach this share of their estimates' length.
const NOT_ZERO: f64 = 0.5;

pub(super) struct Facts<'a> {
    estimate: &'a Estimate,
    backend: &'a dyn Backend,
    program: Simplex,
    /// What each of the program's rows cites. The verifier knows the rest without being told.
    cited: Vec<Option<Fact>>,
    /// How far each row was eased.
    eased: Vec<f64>,
    width: usize,
    easing: f64,
    random: Random,
}

impl<'a> Facts<'a> {
    pub(super) fn new(
        estimate: &'a Estimate,
        cells: &[Vec<Sighting>],
        facets: &[Facet],
        easing: f64,
        backend: &'a dyn Backend,
    ) -> Self {
        let n = estimate.apex.len();
        let corner = estimate
            .metric
            .half_widths()
            .iter()
            .zip(&estimate.apex)
            .map(|(half, y)| half + y.abs());
        let furthest_corner = norm(&corner.collect::<Vec<_>>());
        let bounds = cells.iter().flat_map(|cell| {
            let nearest =
                cell.iter().map(|seen| norm(&seen.offset)).reduce(f64::min).unwrap_or(0.0);
            vec![1.0; n].into_iter().chain([nearest.max(furthest_corner)])
        });
        let mut facts = Self {
            estimate,
            backend,
            program: Simplex::within(bounds.collect()),
            cited: Vec::new(),
            eased: Vec::new(),
            width: n + 1,
            easing,
            random: Random::new(0),
        };
        for (row, cell) in cells.iter().enumerate() {
            facts.add(None, &[(row, 1.0)], &unit(&estimate.rows[row].1.normal), -1.0);
            facts.add_failures(cell, row);
            for rival in (0..cells.len()).filter(|&rival| rival != row) {
                facts.add_comparisons(cell, row, rival);
            }
        }
        for (index, Facet { mirror, sine }) in facets.iter().enumerate() {
            for sign in [1.0, -1.0] {
                let rows = mirror.anchors.map(|row| (row, sign));
                facts.add(Some(Fact::Mirror(index, sign)), &rows, &mirror.direction, -2.0 * sine);
            }
        }
        facts
    }

    /// Whether the facts have a solution that is not zero. Otherwise they would prove anything.
    pub(super) fn admit_unit_normals(&self) -> Result<bool, Fallback> {
        let gradients = self
            .estimate
            .rows
            .iter()
            .flat_map(|(_, row)| unit(&row.opposite().normal).into_iter().chain([0.0]));
        let objective: Vec<f64> = gradients.collect();
        match self.program.maximize_with(&objective, self.backend) {
            Ok(optimum) => {
                Ok(dot(&objective, &optimum.point) >= NOT_ZERO * self.estimate.rows.len() as f64)
            }
            Err(SimplexError::Infeasible(_)) => Ok(false),
            Err(_) => Err(Fallback::ProgramFailed),
        }
    }

    /// A lower bound on `sign` times one coefficient of the weighted sum, and the facts that give
    /// it, weighted for the user's units.
    pub(super) fn lower_bound(
        &self,
        coefficient: usize,
        sign: f64,
    ) -> Result<(f64, Vec<Fact>), Fallback> {
        let mut objective = Array2::zeros((self.estimate.rows.len(), self.width));
        objective.column_mut(coefficient).scaled_add(-sign, &aview1(&self.estimate.weights));
        let objective: Vec<f64> = objective.into_iter().collect();
        let optimum = self
            .program
            .maximize_with(&objective, self.backend)
            .map_err(|_| Fallback::ProgramFailed)?;
        let length = self.estimate.metric.unit;
        let per_trial = if coefficient + 1 == self.width { 1.0 } else { length.recip() };
        let weighted = |(row, weight): (usize, f64)| match *self.cited[row]
            .as_ref()
            .filter(|_| weight > 0.0)?
        {
            Fact::Fails(trial, _) => Some(Fact::Fails(trial, weight * per_trial)),
            Fact::Beats(trial, rival, _) => Some(Fact::Beats(trial, rival, weight * per_trial)),
            Fact::Mirror(mirror, sign) => {
                Some(Fact::Mirror(mirror, sign * weight * per_trial * length))
            }
            _ => None,
        };
        // The verifier eases nothing, so the same weights give it a tighter bound.
        let regained: f64 =
            optimum.multipliers.iter().map(|&(row, weight)| weight * self.eased[row]).sum();
        Ok((
            regained - dot(&objective, &optimum.point),
            optimum.multipliers.into_iter().filter_map(weighted).collect(),
        ))
    }

    /// In a cell its own check fails. That says most where it barely does, and far out.
    fn add_failures(&mut self, cell: &[Sighting], row: usize) {
        let (normal, count) = (&self.estimate.rows[row].1.normal, KEPT * self.width);
        let barely = least(cell, count, |offset| -dot(normal, offset) / (1.0 + norm(offset)));
        let far_out = least(cell, count, |offset| -norm(offset));
        for Sighting { trial, offset } in barely.chain(far_out) {
            self.add(Some(Fact::Fails(*trial, 1.0)), &[(row, 1.0)], &lifted(offset), 0.0);
        }
    }

    /// In a cell its own check fails by at least as much as a rival.
    fn add_comparisons(&mut self, cell: &[Sighting], row: usize, rival: usize) {
        let [own, other] = [row, rival].map(|row| &self.estimate.rows[row].1);
        let lead_at_apex = other.slack(&self.estimate.apex) - own.slack(&self.estimate.apex);
        let lead = |offset: &[f64]| {
            (lead_at_apex + dot(&other.normal, offset) - dot(&own.normal, offset))
                / (1.0 + norm(offset))
        };
        for Sighting { trial, offset } in least(cell, KEPT * self.width, lead) {
            let rows = [(row, 1.0), (rival, -1.0)];
            self.add(Some(Fact::Beats(*trial, rival, 1.0)), &rows, &lifted(offset), 0.0);
        }
    }

    /// Adds the row in which a signed sum of some checks' unknowns, along `vector`, is at least `offset`.
    fn add(&mut self, fact: Option<Fact>, rows: &[(usize, f64)], vector: &[f64], offset: f64) {
        let width = self.width;
        let block = |&(row, sign): &(usize, f64)| {
            (row * width..).zip(vector.iter().map(move |entry| sign * entry))
        };
        let eased = self.easing * norm(vector) * self.random.uniform(1.0, 2.0);
        self.program.add_sparse(rows.iter().flat_map(block), offset - eased);
        self.eased.push(eased);
        self.cited.push(fact);
    }
}

/// The sightings whose offsets score least.
fn least(
    cell: &[Sighting],
    count: usize,
    score: impl Fn(&[f64]) -> f64,
) -> impl Iterator<Item = &Sighting> {
    let mut ranked: Vec<_> = cell.iter().map(|seen| (score(&seen.offset), seen)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().take(count).map(|(_, seen)| seen)
}
