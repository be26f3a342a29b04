//! The Levenberg–Marquardt method, for climbing a sum of smooth terms in a few unbounded variables.

use nalgebra::{DMatrix, DVector};

/// Steps that are tried in a climb. The peak need not be exact, as it is only a guess.
const STEPS: usize = 25;
/// A climb ends when a step promises less than this.
const FLAT: f64 = 0.01;
/// The longest step. Longer ones leap from the middle of a range to its end.
const LONGEST: f64 = 1.0;

/// A height, its gradient, and a positive stand-in for minus its second derivatives.
pub(crate) struct Quadratic {
    pub(crate) height: f64,
    pub(crate) slope: DVector<f64>,
    pub(crate) curvature: DMatrix<f64>,
}

impl Quadratic {
    pub(crate) fn level(dimension: usize) -> Self {
        let (slope, curvature) = (DVector::zeros(dimension), DMatrix::zeros(dimension, dimension));
        Self { height: 0.0, slope, curvature }
    }

    /// Adds a term that curves along its own gradient alone, by `bend` times that gradient's square.
    pub(crate) fn add(&mut self, weight: f64, gradient: Vec<f64>, bend: f64) {
        self.add_along(gradient, weight, weight * bend);
    }

    /// Adds a term that depends on one function: that function's gradient, and the term's derivatives by it.
    pub(crate) fn add_along(&mut self, gradient: Vec<f64>, rate: f64, bend: f64) {
        let gradient = DVector::from_vec(gradient);
        self.slope.axpy(rate, &gradient, 1.0);
        self.curvature.syger(bend, &gradient, &gradient, 1.0);
    }

    /// Adds a multiple of the log of a depth, which below one is continued as a parabola.
    pub(crate) fn add_log(&mut self, weight: f64, depth: f64, gradient: Vec<f64>) {
        let short = (depth - 1.0).min(0.0);
        self.height += weight * (depth.max(1.0).ln() + short - short * short / 2.0);
        let rate = (1.0 - short) / depth.max(1.0);
        self.add(weight * rate, gradient, (1.0 - short).recip() / depth.max(1.0));
    }

    fn step(&self, damping: f64) -> Option<DVector<f64>> {
        let mut damped = self.curvature.clone();
        damped.set_diagonal(&self.curvature.diagonal().add_scalar(damping));
        Some(damped.cholesky()?.solve(&self.slope).cap_magnitude(LONGEST))
    }
}

/// The peak above a start, and its height.
pub(crate) fn maximize(start: Vec<f64>, shape_at: impl Fn(&[f64]) -> Quadratic) -> (Vec<f64>, f64) {
    let mut shape = shape_at(&start);
    let mut here = DVector::from_vec(start);
    let mut damping = shape.slope.norm() + f64::MIN_POSITIVE;
    for _ in 0..STEPS {
        let Some(step) = shape.step(damping) else { break };
        let promised = shape.slope.dot(&step) / 2.0;
        let next = &here + &step;
        let higher = shape_at(next.as_slice());
        let improvement = higher.height - shape.height;
        if improvement > 0.0 {
            (here, shape) = (next, higher);
            damping *= if improvement > promised / 2.0 { 0.2 } else { 1.5 };
        } else {
            // This much halves the step, at least.
            damping = (4.0 * damping).max(promised / step.norm_squared());
        }
        if promised.is_nan() || promised.max(improvement) < FLAT {
            break;
        }
    }
    (here.data.into(), shape.height)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_climbs_a_narrow_oblique_ridge() {
        let ridge = |x: &[f64]| {
            let mut shape = Quadratic::level(2);
            for (steepness, sign, offset) in [(10.0, 1.0, 1.0), (1e4, -1.0, 0.0)] {
                let miss = x[0] + sign * x[1] - offset;
                shape.height -= steepness * miss * miss;
                shape.add(
                    steepness,
                    vec![-2.0 * miss, -2.0 * sign * miss],
                    0.5 / (miss * miss + 1e-30),
                );
            }
            shape
        };
        let (peak, height) = maximize(vec![-2.0, 1.0], ridge);
        assert!(height > -0.01 && (peak[0] - 0.5).abs() < 0.02, "{peak:?}");
    }
}
