//! One benchmark problem, as every method meets it.

use unknown_lp::geometry::deepest_point;
use unknown_lp::instances::{Family, System};
use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::numbers::vector::{difference, dot};
use unknown_lp::{Answer, Curved, Limit, OracleKind, Outcome, Problem};

use super::published;
use crate::Fallible;

/// The checks' values at a point, each of which passes at zero or less, and its cost if measured.
type Values = Box<dyn Fn(&[f64]) -> (Vec<f64>, Option<f64>)>;

pub(super) struct Case {
    pub(super) ranges: Vec<[f64; 2]>,
    values: Values,
    /// The measured cost to reach, if the problem has one.
    target: Option<f64>,
}

impl Case {
    /// `g6` is a published problem. `g6+5` adds a check that the cost is within 5% of the best, and
    /// `g6@5` measures the cost and sets that target. `bent10` is generated, in 10 variables.
    pub(super) fn named(name: &str, seed: u64) -> Fallible<Self> {
        if let Some(variables) = name.strip_prefix("bent") {
            return Ok(Self::bent(variables.parse()?, 0.01, seed));
        }
        let (base, percent) = name.split_once(['+', '@']).unwrap_or((name, "0"));
        let problem =
            published::named(base).ok_or_else(|| format!("no problem is named {base}"))?;
        let target = problem.best + problem.best.abs() * percent.parse::<f64>()? / 100.0;
        let (is_checked, is_measured) = (name.contains('+'), name.contains('@'));
        let values = move |point: &[f64]| {
            let mut checks = (problem.values)(point);
            let cost = checks.pop().unwrap_or_default();
            checks.extend(is_checked.then_some(cost - target));
            (checks, is_measured.then_some(cost))
        };
        Ok(Self {
            ranges: problem.ranges,
            values: Box::new(values),
            target: is_measured.then_some(target),
        })
    }

    /// The loose linear family, with three checks for each variable, each bent along two directions.
    pub(super) fn bent(variables: usize, depth: f64, seed: u64) -> Self {
        let system = Family::Loose.generate(variables, 3 * variables, depth, seed);
        let pocket = pocket_of(&system);
        let mut random = Random::stream(seed, 1);
        let mut bend = || (random.uniform(-0.3, 0.6), random.direction(variables));
        let walls: Vec<_> =
            system.rows().iter().map(|row| (row.clone(), [bend(), bend()])).collect();
        let values = move |point: &[f64]| {
            let away = difference(point, &pocket);
            let bent = walls.iter().map(|(row, bends)| {
                let bends = bends.iter().map(|(size, along)| size * dot(along, &away).powi(2));
                bends.sum::<f64>() - row.slack(point)
            });
            (bent.collect(), None)
        };
        Self { ranges: vec![[-1.0, 1.0]; variables], values: Box::new(values), target: None }
    }

    pub(super) fn problem(&self, oracle: OracleKind) -> Fallible<Problem> {
        let names = self.names();
        self.posed(Problem::builder().oracle(oracle).checks(names).curved(Curved::Yes))
    }

    pub(super) fn problem_with_limits(&self) -> Fallible<Problem> {
        self.posed(Problem::builder().limits(self.names().map(|name| Limit::on(name).at_most(0.0))))
    }

    fn names(&self) -> impl Iterator<Item = String> {
        let lowest: Vec<f64> = self.ranges.iter().map(|range| range[0]).collect();
        (0..self.trial(&lowest).0.len()).map(|check| format!("c{check}"))
    }

    /// The values, with one that is no finite number as a gross failure.
    pub(super) fn values_at(&self, point: &[f64]) -> (Vec<f64>, Option<f64>) {
        let (values, cost) = (self.values)(point);
        (
            values.into_iter().map(|value| if value.is_finite() { value } else { 1e12 }).collect(),
            cost,
        )
    }

    pub(super) fn readings(&self, point: &[f64]) -> Outcome {
        let (values, cost) = self.values_at(point);
        Outcome::reading(self.names().zip(values)).with_measured(cost)
    }

    fn posed(&self, mut builder: ProblemBuilder) -> Fallible<Problem> {
        for (k, [low, high]) in self.ranges.iter().enumerate() {
            builder = builder.variable(format!("x{k}"), *low, *high);
        }
        if let Some(target) = self.target {
            builder = builder.minimize_measured("cost").target(target);
        }
        Ok(builder.patience(usize::MAX).build()?)
    }

    /// Whether each check fails, and the cost if it is measured.
    pub(super) fn trial(&self, point: &[f64]) -> (Vec<bool>, Option<f64>) {
        let (values, cost) = (self.values)(point);
        (values.iter().map(|value| value.is_nan() || *value > 0.0).collect(), cost)
    }

    pub(super) fn is_solved_at(&self, point: &[f64]) -> bool {
        let (fails, cost) = self.trial(point);
        !fails.contains(&true) && cost <= self.target
    }

    pub(super) fn outcome(&self, point: &[f64], oracle: OracleKind) -> Outcome {
        let (fails, cost) = self.trial(point);
        let failed = (0..fails.len()).filter(|&check| fails[check]);
        let most = if oracle == OracleKind::All { fails.len() } else { 1 };
        let answer = Answer::from_failed(failed.take(most).map(|check| format!("c{check}")));
        cost.map_or(answer.clone().into(), |cost| Outcome::measuring(answer, cost))
    }
}

/// The deepest point of a system.
fn pocket_of(system: &System) -> Vec<f64> {
    let mut deepest =
        deepest_point(system.rows(), &[], 1.0).expect("a box has a deepest point").point;
    deepest.pop();
    deepest
}
