//! A seeded problem whose truth is known: gently curved checks, each on a few of the variables.

use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::numbers::normal::log_cdf;
use unknown_lp::{Answer, Limit, Options, OracleKind, Outcome, Problem, Session, Variable};

use crate::Fallible;

/// The variables that one check uses, at most.
const USED: usize = 3;

/// What kind of problem to draw.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub(super) variables: usize,
    pub(super) step: Option<f64>,
    /// The most by which a check bends, at a distance of one.
    pub(super) bend: f64,
    pub(super) gives_readings: bool,
    /// The standard deviation of what each trial adds to each check.
    pub(super) blur: f64,
    /// How often a trial fails whatever its setting.
    pub(super) flake: f64,
}

pub(super) struct Rig {
    kind: Kind,
    pub(super) checks: Vec<Check>,
    pub(super) centre: Vec<f64>,
    pub(super) random: Random,
}

/// It passes where `depth + slopes · u + bend · (along · u)²` is positive, with u from the centre.
pub(super) struct Check {
    depth: f64,
    pub(super) slopes: Vec<f64>,
    bend: f64,
    along: Vec<f64>,
}

impl Rig {
    pub(super) fn new(kind: Kind, seed: u64) -> Self {
        let (count, mut random) = (kind.variables, Random::stream(seed, 1 << 40));
        let centre = random.in_cube(count, 0.4);
        let mut check = |index: usize| {
            let mut used: Vec<usize> = (0..count).filter(|&k| k != index % count).collect();
            random.shuffle(&mut used);
            used.truncate(USED - 1);
            let [mut slopes, mut along] = [(); 2].map(|()| vec![0.0; count]);
            slopes[index % count] = if index < count { 0.8 } else { -0.8 };
            used.iter()
                .for_each(|&k| slopes[k] = random.uniform(0.2, 0.5).copysign(random.normal()));
            (0..count)
                .filter(|&k| slopes[k] != 0.0)
                .for_each(|k| along[k] = random.uniform(-1.0, 1.0));
            Check {
                depth: random.uniform(0.25, 0.55),
                slopes,
                bend: random.uniform(-kind.bend, kind.bend),
                along,
            }
        };
        Self { kind, checks: (0..2 * count).map(&mut check).collect(), centre, random }
    }

    pub(super) fn problem(&self) -> ProblemBuilder {
        let Kind { variables, step, gives_readings, blur, flake, .. } = self.kind;
        let variable = |k: usize| {
            let plain = Variable::between(format!("x{k}"), -1.0, 1.0);
            step.map_or(plain.clone(), |step| plain.in_steps_of(step))
        };
        let builder =
            (0..variables).map(variable).fold(Problem::builder(), ProblemBuilder::declare);
        let builder = builder.oracle(OracleKind::All).noisy(blur + flake > 0.0);
        if gives_readings {
            builder.limits(self.names().map(|name| Limit::on(name).at_least(0.0)))
        } else {
            builder
        }
    }

    /// Runs a problem until it is over, or has had so many trials.
    pub(super) fn run(
        &mut self,
        problem: ProblemBuilder,
        budget: usize,
        seed: u64,
    ) -> Fallible<Session> {
        let mut session = Session::new(
            problem.build()?,
            Options::default().seed(seed).budget(budget).audit(true),
        )?;
        while let Some(trial) = session.ask() {
            session.finish(trial.number(), None, self.outcome(trial.point()))?;
        }
        Ok(session)
    }

    /// What one trial shows of each check.
    pub(super) fn values(&mut self, point: &[f64]) -> Vec<f64> {
        let rooms = self.rooms(point);
        rooms.into_iter().map(|room| room + self.kind.blur * self.random.normal()).collect()
    }

    /// How often a trial at a point passes.
    pub(super) fn chance(&self, point: &[f64]) -> f64 {
        let blur = self.kind.blur.max(f64::MIN_POSITIVE);
        (1.0 - self.kind.flake)
            * self.rooms(point).iter().map(|room| log_cdf(room / blur).exp()).product::<f64>()
    }

    /// The same at each corner of a box.
    pub(super) fn chances_at_corners(&self, ends: &[[f64; 2]]) -> Vec<f64> {
        let corner = |index: usize| {
            Vec::from_iter(ends.iter().enumerate().map(|(k, ends)| ends[index >> k & 1]))
        };
        (0..1 << ends.len()).map(|index| self.chance(&corner(index))).collect()
    }

    fn outcome(&mut self, point: &[f64]) -> Outcome {
        let (values, has_flaked) = (self.values(point), self.random.chance(self.kind.flake));
        if self.kind.gives_readings {
            return Outcome::reading(self.names().zip(values));
        }
        let failed =
            self.names().zip(values).filter(|(_, value)| *value < 0.0).map(|(name, _)| name);
        Answer::from_failed(failed.chain(has_flaked.then(|| "flake".into()))).into()
    }

    fn rooms(&self, point: &[f64]) -> Vec<f64> {
        let along =
            |by: &[f64]| (0..point.len()).map(|k| by[k] * (point[k] - self.centre[k])).sum::<f64>();
        let room = |check: &Check| {
            check.depth + along(&check.slopes) + check.bend * along(&check.along).powi(2)
        };
        self.checks.iter().map(room).collect()
    }

    fn names(&self) -> impl Iterator<Item = String> + use<> {
        (0..self.checks.len()).map(|check| format!("c{check}"))
    }
}
