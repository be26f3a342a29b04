//! A dual simplex method in doubles, for many rows and few variables.

use nalgebra::DMatrix;
use ndarray::Array2;
use unknown_lp_numbers::vector::{add_scaled, dot, largest, norm, scale};

use super::{Optimum, Simplex, SimplexError};
use crate::table::{self, row_mut, rows, rows_mut};

/// A unit row may be missed by this much, times the size of the point.
const FEASIBLE: f64 = 1e-13;
/// Smaller pivots would make the basis too ill-conditioned; larger ones miss thin systems.
const SMALLEST_PIVOT: f64 = 1e-10;
/// The relative nudge of the objective that breaks ties, which could otherwise cycle.
const TIE_BREAK: f64 = 1e-11;
/// How far below zero a multiplier may go for the sake of a larger pivot (Harris's test).
const DUAL_SLACK: f64 = 1e-14;
/// Pivots between fresh inversions of the basis, beyond one for each variable. From `LARGE` variables
/// up, inversions would take a third of the time, so they are rarer.
const REFRESH: usize = 40;
const LARGE: usize = 150;
/// Rows for each variable that are watched between full scans: more cost time at every pivot.
const SUSPECTS: usize = 2;
/// The watched rows are renewed when their worst violation has fallen to this share.
const STALE: f64 = 0.2;
/// Pivots for each variable, after which the method has stalled.
const PATIENCE: usize = 200;

pub(super) fn maximize(simplex: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
    let dimension = simplex.bounds().len();
    let mut basis = Basis::best_corner(simplex, objective);
    for pivots in 1..=PATIENCE * (dimension + 1) {
        if pivots % (REFRESH + dimension * (1 + dimension / LARGE)) == 0 {
            basis.invert()?;
        }
        let Some(row) = basis.most_violated().or_else(|| basis.refine().most_violated()) else {
            let multipliers = simplex.callers(basis.rows.into_iter().zip(basis.multipliers));
            return Ok(Optimum { point: basis.point, multipliers });
        };
        basis.enter(row)?;
    }
    Err(SimplexError::Stalled)
}

/// As many tight rows as there are variables, whose vertex is best if they are the only rows.
struct Basis<'a> {
    simplex: &'a Simplex,
    objective: Vec<f64>,
    rows: Vec<usize>,
    /// For each tight row, the direction that loosens it and keeps the others tight.
    edges: Array2<f64>,
    point: Vec<f64>,
    multipliers: Vec<f64>,
    /// The entering row as a sum of the tight ones.
    shares: Vec<f64>,
    /// The rows that were violated most when all were last looked at, and the worst violation then.
    suspects: Vec<usize>,
    last_worst: f64,
}

impl<'a> Basis<'a> {
    fn best_corner(simplex: &'a Simplex, objective: &[f64]) -> Self {
        let dimension = simplex.bounds().len();
        let nudge = TIE_BREAK * if norm(objective) > 0.0 { norm(objective) } else { 1.0 };
        // Multiples of an irrational number never tie.
        let nudged = |k: usize| {
            let jitter = (k as f64 * std::f64::consts::SQRT_2 + 0.3).fract() - 0.5;
            objective.get(k).unwrap_or(&0.0) + nudge * jitter
        };
        let objective: Vec<f64> = (0..dimension).map(nudged).collect();
        let mut edges = Array2::zeros((dimension, dimension));
        (0..dimension).for_each(|k| edges[(k, k)] = -objective[k].signum());
        Self {
            simplex,
            rows: (0..dimension).map(|k| 2 * k + usize::from(objective[k] >= 0.0)).collect(),
            point: simplex.bounds().iter().zip(&objective).map(|(b, c)| b.copysign(*c)).collect(),
            multipliers: objective.iter().map(|c| c.abs()).collect(),
            shares: vec![0.0; dimension],
            suspects: Vec::new(),
            last_worst: 0.0,
            objective,
            edges,
        }
    }

    /// The worst of the suspects. When they all hold, the worst rows of all become the suspects.
    fn most_violated(&mut self) -> Option<usize> {
        let (simplex, allowed) = (self.simplex, FEASIBLE * (1.0 + norm(&self.point)));
        let violation = |row: usize| simplex.violation(row, &self.point);
        let worst = largest(self.suspects.iter().map(|&row| violation(row)));
        if let Some((place, _)) =
            worst.filter(|&(_, worst)| worst > allowed.max(STALE * self.last_worst))
        {
            return Some(self.suspects[place]);
        }
        let violations = simplex.violations(&self.point).zip(0..);
        let mut violated: Vec<_> =
            violations.filter(|&(violation, _)| violation > allowed).collect();
        let worst_first =
            |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        let watched = SUSPECTS * self.rows.len().max(1);
        if violated.len() > watched {
            violated.select_nth_unstable_by(watched, worst_first);
            violated.truncate(watched);
        }
        violated.sort_unstable_by(worst_first);
        self.suspects = violated.iter().map(|&(_, row)| row).collect();
        self.last_worst = violated.first()?.0;
        Some(self.suspects[0])
    }

    fn enter(&mut self, row: usize) -> Result<(), SimplexError> {
        let simplex = self.simplex;
        for (share, edge) in self.shares.iter_mut().zip(rows(&self.edges)) {
            *share = simplex.along(row, edge);
        }
        let Some(leaving) = self.ratio_test() else {
            let tight = self.rows.iter().zip(&self.shares).map(|(&row, share)| (row, -share));
            return Err(SimplexError::Infeasible(simplex.callers(tight.chain([(row, 1.0)]))));
        };
        let step = self.multipliers[leaving].max(0.0) / self.shares[leaving];
        add_scaled(&mut self.multipliers, -step, &self.shares);
        (self.multipliers[leaving], self.rows[leaving]) = (step, row);

        let mut edge = table::row(&self.edges, leaving).to_vec();
        scale(&mut edge, self.shares[leaving].recip());
        for (other, &share) in rows_mut(&mut self.edges).zip(&self.shares) {
            if share != 0.0 {
                add_scaled(other, -share, &edge);
            }
        }
        row_mut(&mut self.edges, leaving).copy_from_slice(&edge);
        let violation = simplex.violation(row, &self.point);
        add_scaled(&mut self.point, violation, &edge);
        Ok(())
    }

    /// Of the rows whose multipliers reach zero about first, the one with the largest pivot.
    fn ratio_test(&self) -> Option<usize> {
        let slack = DUAL_SLACK * norm(&self.objective);
        let pairs = || self.multipliers.iter().map(|y| y.max(0.0)).zip(self.shares.iter().copied());
        let usable = pairs().filter(|&(_, share)| share > SMALLEST_PIVOT);
        let limit = usable.map(|(y, share)| (y + slack) / share).reduce(f64::min)?;
        // A large multiplier swallows the slack, so the same division must admit the row that set the limit.
        let pivots = pairs().map(|(y, share)| if y / share <= limit { share } else { 0.0 });
        largest(pivots).filter(|&(_, share)| share > 0.0).map(|(leaving, _)| leaving)
    }

    fn invert(&mut self) -> Result<(), SimplexError> {
        let mut matrix = DMatrix::zeros(self.rows.len(), self.rows.len());
        for (line, &row) in self.rows.iter().enumerate() {
            self.simplex.terms(row).for_each(|(axis, a)| matrix[(line, axis)] += a);
        }
        let inverse = matrix.lu().try_inverse().ok_or(SimplexError::Stalled)?;
        self.edges = Array2::from_shape_fn(inverse.shape(), |(edge, axis)| inverse[(axis, edge)]);
        self.refine();
        Ok(())
    }

    /// One step of iterative refinement, on the vertex and on the multipliers.
    fn refine(&mut self) -> &mut Self {
        let (mut point, mut residual) = (self.point.clone(), self.objective.clone());
        for ((&row, edge), multiplier) in
            self.rows.iter().zip(rows(&self.edges)).zip(&self.multipliers)
        {
            add_scaled(&mut point, self.simplex.violation(row, &self.point), edge);
            self.simplex.terms(row).for_each(|(axis, a)| residual[axis] += multiplier * a);
        }
        let corrections: Vec<f64> = rows(&self.edges).map(|edge| dot(edge, &residual)).collect();
        add_scaled(&mut self.multipliers, -1.0, &corrections);
        self.point = point;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_with_a_large_multiplier_can_leave() {
        let simplex = Simplex::within(vec![1.0]);
        let mut basis = Basis::best_corner(&simplex, &[1.0]);
        for share in 1..200 {
            (basis.multipliers, basis.shares) = (vec![1e6], vec![f64::from(share) / 100.0]);
            assert_eq!(basis.ratio_test(), Some(0), "{share}");
        }
    }
}
