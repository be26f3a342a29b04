//! Sequential quadratic programming, for the least cost under smooth constraints within a box.
//!
//! It follows chapter 18 of Nocedal and Wright, "Numerical Optimization": damped BFGS updates, and an
//! elastic variable for constraints that cannot all hold. Each step is a least-distance problem, as in
//! chapter 23 of Lawson and Hanson, "Solving Least Squares Problems".

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::Cone;

/// The most steps. The result need not be exact, as it is only a guess.
const STEPS: usize = 20;
const HALVINGS: usize = 5;
/// The prices of the worst violation, each tried if the one before leaves some. A high one at first
/// would make the steps short along curved limits.
const PENALTIES: [f64; 2] = [30.0, 3000.0];
/// A search ends when a step promises less than this.
const SETTLED: f64 = 1e-7;
/// The curvature that is first assumed. Less takes longer first steps.
const FIRST_CURVATURE: f64 = 0.3;

/// A function's value and gradient at one place.
#[derive(Clone)]
pub(crate) struct Tangent {
    pub(crate) value: f64,
    pub(crate) slope: DVector<f64>,
}

/// A cost, and rooms that must be at least zero. With no cost, the least room is raised.
pub(crate) struct Program {
    pub(crate) cost: Option<Tangent>,
    pub(crate) rooms: Vec<Tangent>,
}

impl Program {
    fn violation(&self) -> f64 {
        let least = if self.cost.is_some() { 0.0 } else { f64::MIN };
        self.rooms.iter().map(|room| -room.value).fold(least, f64::max)
    }

    fn merit(&self, penalty: f64) -> f64 {
        self.cost.as_ref().map_or(self.violation(), |cost| cost.value + penalty * self.violation())
    }

    /// The gradient of the Lagrangian.
    fn slope(&self, prices: &[(usize, f64)], dimension: usize) -> DVector<f64> {
        let mut slope =
            self.cost.as_ref().map_or(DVector::zeros(dimension), |cost| cost.slope.clone());
        // Under rules, another place may have fewer rooms.
        let priced =
            prices.iter().filter_map(|&(room, price)| Some((self.rooms.get(room)?, price)));
        priced.for_each(|(room, price)| slope.axpy(-price, &room.slope, 1.0));
        slope
    }
}

/// The Lagrange multipliers of the rows that bind.
type Prices = Vec<(usize, f64)>;

struct Step {
    change: DVector<f64>,
    prices: Prices,
    /// By how much it should lower the merit.
    promise: f64,
}

/// A local optimum near a start, between some ends.
pub(crate) fn minimize(
    start: Vec<f64>,
    ends: &[[f64; 2]],
    program_at: impl Fn(&[f64]) -> Program,
) -> Vec<f64> {
    let mut here = DVector::from_vec(start);
    for penalty in PENALTIES {
        let program = descend(&mut here, ends, penalty, &program_at);
        if program.cost.is_none() || program.violation() <= SETTLED {
            break;
        }
    }
    here.data.into()
}

/// Lowers the merit under one penalty, and gives the program where that ends.
fn descend(
    here: &mut DVector<f64>,
    ends: &[[f64; 2]],
    penalty: f64,
    program_at: &impl Fn(&[f64]) -> Program,
) -> Program {
    let mut program = program_at(here.as_slice());
    let mut curvature = DMatrix::identity(here.len(), here.len()) * FIRST_CURVATURE;
    for _ in 0..STEPS {
        let step =
            step(&program, here, ends, &curvature, penalty).filter(|step| step.promise > SETTLED);
        let Some(Step { change, prices, promise }) = step else { break };
        let better = (0..HALVINGS as i32).map(|times| 0.3f64.powi(times)).find_map(|share| {
            let mut next = &*here + &change * share;
            next.iter_mut().zip(ends).for_each(|(x, [low, high])| *x = x.clamp(*low, *high));
            let there = program_at(next.as_slice());
            (there.merit(penalty) < program.merit(penalty) - 1e-3 * share * promise)
                .then_some((next, there))
        });
        let Some((next, there)) = better else { break };
        let turn = there.slope(&prices, here.len()) - program.slope(&prices, here.len());
        update(&mut curvature, &(&next - &*here), turn);
        (*here, program) = (next, there);
    }
    program
}

/// Solves the quadratic model. Its last variable is the change in the violation.
fn step(
    program: &Program,
    here: &DVector<f64>,
    ends: &[[f64; 2]],
    curvature: &DMatrix<f64>,
    penalty: f64,
) -> Option<Step> {
    let (n, violation) = (here.len(), program.violation());
    let price = if program.cost.is_some() { penalty } else { 1.0 };
    let mut whole = curvature.clone().resize(n + 1, n + 1, 0.0);
    whole[(n, n)] = price / (10.0 * (1.0 + violation.abs()));
    let slope = program.slope(&[], n).push(price);

    // Each row is a normal and a slack, and holds where normal · change + slack ≥ 0.
    let mut rows: Vec<(DVector<f64>, f64)> =
        program.rooms.iter().map(|room| (room.slope.push(1.0), room.value + violation)).collect();
    let axis =
        |k: usize, sign: f64| DVector::from_fn(n + 1, |row, _| if row == k { sign } else { 0.0 });
    for (k, [low, high]) in ends.iter().enumerate() {
        rows.extend([(axis(k, 1.0), here[k] - low), (axis(k, -1.0), high - here[k])]);
    }
    rows.extend(program.cost.as_ref().map(|_| (axis(n, 1.0), violation)));

    let (change, mut prices) = least_quadratic(whole, &slope, &rows)?;
    prices.retain(|&(row, _)| row < program.rooms.len());
    Some(Step { promise: -slope.dot(&change), change: change.remove_row(n), prices })
}

/// The least of a quadratic under some rows, and their multipliers.
fn least_quadratic(
    curvature: DMatrix<f64>,
    slope: &DVector<f64>,
    rows: &[(DVector<f64>, f64)],
) -> Option<(DVector<f64>, Prices)> {
    let lower = curvature.cholesky()?.unpack();
    let (n, free) = (slope.len(), lower.solve_lower_triangular(slope)?);
    // In these coordinates the quadratic is a squared distance, of about one.
    let unit = free.norm().max(f64::MIN_POSITIVE);
    let ray = |(normal, slack): &(DVector<f64>, f64)| {
        let normal = lower.solve_lower_triangular_unchecked(normal);
        let ray: Vec<f64> = normal.push((normal.dot(&free) - slack) / unit).data.into();
        ray.iter().all(|entry| entry.is_finite()).then_some(ray)
    };
    let rays: Vec<Vec<f64>> = rows.iter().map(ray).collect::<Option<_>>()?;
    let nearest = Cone::of(n + 1, rays).nearest(&unknown_lp_numbers::vector::axis(n + 1, n));
    let factor = Some(unit / nearest.residual[n]).filter(|factor| factor.is_finite())?;
    let shifted = DVector::from_column_slice(&nearest.residual[..n]) * -factor - free;
    let prices = nearest.weights.iter().map(|&(row, weight)| (row, weight * factor)).collect();
    Some((lower.tr_solve_lower_triangular(&shifted)?, prices))
}

/// Powell's damped BFGS update, which keeps the curvature positive.
fn update(curvature: &mut DMatrix<f64>, change: &DVector<f64>, mut turn: DVector<f64>) {
    let expected = &*curvature * change;
    let (along, seen) = (change.dot(&expected), change.dot(&turn));
    if seen < 0.2 * along {
        let share = 0.8 * along / (along - seen);
        turn = turn * share + &expected * (1.0 - share);
    }
    if along.is_normal() {
        curvature.ger(-along.recip(), &expected, &expected, 1.0);
        curvature.ger(change.dot(&turn).recip(), &turn, &turn, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tangent(value: f64, slope: [f64; 2]) -> Tangent {
        Tangent { value, slope: DVector::from_column_slice(&slope) }
    }

    #[test]
    fn it_finds_where_a_disc_meets_a_wall_and_the_middle_of_the_disc() {
        let disc = |x: &[f64]| tangent(1.0 - x[0] * x[0] - x[1] * x[1], [-2.0 * x[0], -2.0 * x[1]]);
        let ends = [[-2.0, 0.6], [-2.0, 2.0]];
        let cost = |x: &[f64]| Some(tangent(-x[0] - x[1], [-1.0, -1.0]));
        let best =
            minimize(vec![-1.5, -1.5], &ends, |x| Program { cost: cost(x), rooms: vec![disc(x)] });
        assert!((best[0] - 0.6).abs() + (best[1] - 0.8).abs() < 1e-4, "{best:?}");
        let deepest =
            minimize(vec![-1.5, 1.0], &ends, |x| Program { cost: None, rooms: vec![disc(x)] });
        assert!(deepest[0].hypot(deepest[1]) < 1e-3, "{deepest:?}");
    }
}
