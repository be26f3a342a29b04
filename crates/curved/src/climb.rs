//! The BFGS method, for climbing a smooth merit of a few unbounded variables.

use nalgebra::{DMatrix, DVector};

/// Steps in a climb. The peak need not be exact, as it is only a guess.
const STEPS: usize = 40;
/// A climb ends when two steps in a row gain less than this.
const FLAT: f64 = 0.005;
/// The longest step, and the length of the first, before any curvature is known.
const LONGEST: f64 = 1.5;
const FIRST: f64 = 0.2;
/// Attempts to shorten a step before it is given up.
const BACKTRACKS: usize = 12;

/// The peak above a start, and its height. `merit` gives a height and its gradient.
pub(crate) fn climb(start: Vec<f64>, merit: impl Fn(&[f64]) -> (f64, Vec<f64>)) -> (Vec<f64>, f64) {
    let mut here = Place::at(DVector::from_vec(start), &merit);
    let mut inverse_curvature: Option<DMatrix<f64>> = None;
    let mut flat_steps = 0;
    for _ in 0..STEPS {
        let step = match &inverse_curvature {
            Some(inverse) => (inverse * &here.slope).cap_magnitude(LONGEST),
            None => here.slope.normalize() * FIRST,
        };
        let Some(next) = here.higher_along(step, &merit) else { break };
        learn_curvature(&mut inverse_curvature, &here, &next);
        flat_steps = if next.height - here.height < FLAT { flat_steps + 1 } else { 0 };
        here = next;
        if flat_steps == 2 {
            break;
        }
    }
    (here.position.data.into(), here.height)
}

struct Place {
    position: DVector<f64>,
    height: f64,
    slope: DVector<f64>,
}

impl Place {
    fn at(position: DVector<f64>, merit: &impl Fn(&[f64]) -> (f64, Vec<f64>)) -> Self {
        let (height, slope) = merit(position.as_slice());
        Self { position, height, slope: DVector::from_vec(slope) }
    }

    /// Shortens a step, to the top of a parabola, until it gains.
    fn higher_along(
        &self,
        mut step: DVector<f64>,
        merit: &impl Fn(&[f64]) -> (f64, Vec<f64>),
    ) -> Option<Self> {
        for _ in 0..BACKTRACKS {
            let promised = self.slope.dot(&step);
            if !(promised > 0.0 && promised.is_finite()) {
                return None;
            }
            let next = Self::at(&self.position + &step, merit);
            let gain = next.height - self.height;
            if gain > 1e-3 * promised {
                return Some(next);
            }
            step *= (promised / (2.0 * (promised - gain))).clamp(0.1, 0.5);
        }
        None
    }
}

fn learn_curvature(inverse: &mut Option<DMatrix<f64>>, from: &Place, to: &Place) {
    let (step, fall) = (&to.position - &from.position, &from.slope - &to.slope);
    let bend = step.dot(&fall);
    if bend <= 1e-10 * step.norm() * fall.norm() {
        // The merit curves upwards here, so longer steps are safe.
        inverse.iter_mut().for_each(|inverse| *inverse *= 2.0);
        return;
    }
    let first = || DMatrix::identity(step.len(), step.len()) * (step.norm_squared() / bend);
    let inverse = inverse.get_or_insert_with(first);
    let image = &*inverse * &fall;
    inverse.ger((1.0 + fall.dot(&image) / bend) / bend, &step, &step, 1.0);
    inverse.ger(-1.0 / bend, &image, &step, 1.0);
    inverse.ger(-1.0 / bend, &step, &image, 1.0);
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_climbs_a_narrow_oblique_ridge() {
        let ridge = |x: &[f64]| {
            let (along, across) = (x[0] + x[1] - 1.0, x[0] - x[1]);
            let slope = |sign: f64| -20.0 * along - sign * 2e4 * across;
            (-10.0 * along * along - 1e4 * across * across, vec![slope(1.0), slope(-1.0)])
        };
        let (peak, height) = super::climb(vec![-2.0, 1.0], ridge);
        assert!(height > -0.01 && (peak[0] - 0.5).abs() < 0.02, "{peak:?}");
    }
}
