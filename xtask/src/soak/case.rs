//! A seeded system on the edge of having a passing ball, and the exact truth about it.

use unknown_lp::geometry::{Exact, Program};
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::{Halfspace, Random, Rational};
use unknown_lp::{Certificate, Problem, Roam, Verdict};

use crate::Fallible;

const TOLERANCES: [f64; 3] = [0.05, 0.01, 0.001];
/// A largest ball differs from the tolerance, or from nothing, by ten to a power in this range.
const MARGIN_POWERS: [f64; 2] = [-9.0, -1.0];
/// The most variables. With one name a trial, proofs take time that is exponential in them.
const VARIABLES_UNDER_ALL: usize = 5;
const VARIABLES_OTHERWISE: usize = 3;
const SHARE_WITH_OBJECTIVE: f64 = 0.1;

pub(super) struct Case {
    pub(super) system: System,
    pub(super) policy: Policy,
    pub(super) problem: Problem,
}

impl Case {
    /// Half have a ball just wider than the tolerance. The rest have one just narrower, or none.
    pub(super) fn new(seed: u64) -> Fallible<Self> {
        let random = &mut Random::new(seed);
        let (family, policy) = (pick(Family::EACH, random), pick(Policy::EACH, random));
        let most = if policy == Policy::All { VARIABLES_UNDER_ALL } else { VARIABLES_OTHERWISE };
        let variables = 1 + random.below(most);
        let tolerance = pick(&TOLERANCES, random);
        let margin = 10f64.powf(random.uniform(MARGIN_POWERS[0], MARGIN_POWERS[1]));
        let depth = tolerance * pick(&[1.0 + margin, 1.0 + margin, 1.0 - margin, -margin], random);
        let system = family.generate(variables, variables + 1 + random.below(4), depth, seed);

        let mut problem = system.problem(policy).tolerance(tolerance);
        if random.chance(SHARE_WITH_OBJECTIVE) {
            problem = problem.maximize("x0");
        } else if policy == Policy::Furthest && random.chance(0.5) {
            problem = problem.roam(Roam::Anywhere);
        }
        Ok(Self { problem: problem.build()?, system, policy })
    }

    /// Names a verdict's kind, or says what is wrong with it.
    pub(super) fn judge(&self, verdict: &Verdict) -> Fallible<&'static str> {
        if let Some(point) = verdict.point()
            && !(self.system.failed(point).is_empty() && self.problem.accepts(point))
        {
            return Err(format!("the result {point:?} does not pass").into());
        }
        if let Some(proof) = verdict.proof() {
            Certificate::from_json(&proof.certificate().to_json())?.verify()?;
            let bound = proof.bound().and_then(Rational::from_f64);
            if self.best_centre()?.is_some_and(|best| bound.is_none_or(|bound| bound < best)) {
                return Err(format!("this claim is false: {proof}").into());
            }
        }
        match verdict {
            Verdict::Feasible { .. } => Ok("feasible"),
            Verdict::Optimal { .. } => Ok("optimal"),
            Verdict::Infeasible(_) => Ok("infeasible"),
            Verdict::Undecided { .. } => Ok("undecided"),
            _ => Err(format!("true answers from linear checks gave {verdict:?}").into()),
        }
    }

    /// The largest `x0` among the centres of passing balls, if there are any.
    fn best_centre(&self) -> Fallible<Option<Rational>> {
        let variables = self.problem.variables().len();
        // Checks are strict, so a ball that passes must keep clear of them.
        let radius =
            Rational::from_f64(self.problem.tolerance().next_up()).ok_or("no tolerance")?;
        let moved_inward = |mut row: Halfspace<Rational>| {
            let length = Rational::dot(&row.normal, &row.normal).sqrt_above();
            row.offset = row.offset + &(length * &radius);
            row
        };
        let checks = self.system.rows().iter().filter_map(Halfspace::to_exact).map(moved_inward);
        let ranges = Halfspace::cube(variables, 1.0);
        let mut objective = vec![Rational::zero(); variables];
        objective[0] = Rational::one();
        let program = Program::maximize(objective)
            .subject_to(checks)
            .subject_to(ranges.iter().filter_map(Halfspace::to_exact));
        Ok(Exact.solve_exactly(&program)?.point().map(|point| point[0].clone()))
    }
}

fn pick<T: Copy>(choices: &[T], random: &mut Random) -> T {
    choices[random.below(choices.len())]
}

#[cfg(test)]
mod tests {
    use unknown_lp::{Options, Session};

    use super::*;

    fn between(low: f64, high: f64) -> Case {
        let system =
            System::new([Halfspace::new(vec![2.0], 2.0 * low), Halfspace::new(vec![-1.0], -high)]);
        let problem = system.problem(Policy::All).tolerance(0.05).build().unwrap();
        Case { system, policy: Policy::All, problem }
    }

    fn verdict(case: &Case) -> Verdict {
        let mut session = Session::new(case.problem.clone(), Options::default()).unwrap();
        session.run(&mut case.system.checker(case.policy, 0)).unwrap()
    }

    #[test]
    fn the_judge_refuses_a_verdict_about_another_system() {
        let (wide, thin, empty) =
            (between(0.5, 0.6 + 1e-11), between(0.5, 0.6 - 1e-11), between(0.6, 0.5));
        assert!(wide.judge(&verdict(&empty)).is_err() && empty.judge(&verdict(&wide)).is_err());
        assert_eq!(thin.judge(&verdict(&empty)).unwrap(), "infeasible");
        assert_eq!(wide.judge(&verdict(&wide)).unwrap(), "feasible");
    }
}
