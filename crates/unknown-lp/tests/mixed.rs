//! Small random problems that mix the features, with each claim held against every setting.

use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::numbers::vector::dot;
use unknown_lp::{
    Answer, Curved, Limit, Options, OracleKind, Outcome, Problem, Session, Variable, Verdict,
    Window,
};

const SEEDS: u64 = 150;
const BUDGET: usize = 150;

/// Whole-number settings, and checks that pass where `slopes · x + bend · x₀² <= limit`.
struct Case {
    problem: Problem,
    checks: Vec<(Vec<f64>, f64, f64)>,
    /// How many of the first checks give readings.
    readings: usize,
    /// The steps of room that each variable needs.
    room: Vec<f64>,
}

impl Case {
    fn drawn(seed: u64) -> Self {
        let random = &mut Random::new(seed);
        let tops: Vec<f64> =
            (0..=random.below(3)).map(|_| [1.0, 6.0, 10.0, 16.0][random.below(4)]).collect();
        let inside: Vec<f64> =
            tops.iter().map(|&top| random.below(top as usize + 1) as f64).collect();
        let (is_curved, depth) = (random.chance(0.25), [-2.5, 0.5, 4.5, 9.5][random.below(4)]);
        let check = |random: &mut Random| {
            let slopes: Vec<f64> = tops.iter().map(|_| random.below(7) as f64 - 3.0).collect();
            let bend = if is_curved { 0.125 } else { 0.0 };
            (slopes.clone(), bend, dot(&slopes, &inside) + bend * inside[0].powi(2) + depth)
        };
        let checks: Vec<_> = (0..=random.below(4)).map(|_| check(random)).collect();
        let readings = if random.chance(0.4) { 1 + random.below(checks.len()) } else { 0 };

        let variable = |(k, &top): (usize, &f64)| {
            Variable::between(format!("x{k}"), 0.0, top).in_steps_of(1.0)
        };
        let mut builder =
            tops.iter().enumerate().map(variable).fold(Problem::builder(), ProblemBuilder::declare);
        builder = builder.oracle(OracleKind::All).curved(if is_curved {
            Curved::Yes
        } else {
            Curved::No
        });
        if readings > 0 {
            builder = builder
                .limits((0..readings).map(|it| Limit::on(format!("c{it}")).at_most(checks[it].2)));
        }
        if tops.len() > 1 && random.chance(0.3) {
            let sum = inside[0] + inside[1];
            builder = builder.known(if random.chance(0.5) {
                format!("x0 + x1 <= {}", sum + 3.0)
            } else {
                format!("x0 + x1 == {sum}")
            });
        }
        let has_objective = random.chance(0.5);
        if has_objective {
            builder = builder.maximize(if tops.len() > 1 { "2*x0 - x1" } else { "x0" });
        }
        let mut room: Vec<f64> =
            tops.iter().map(|&top| if top > 1.0 { random.below(3) as f64 } else { 0.0 }).collect();
        if random.chance(0.5) && room.iter().any(|&steps| steps > 0.0) {
            builder = builder
                .margins(room.iter().enumerate().map(|(k, &steps)| (format!("x{k}"), steps)));
        } else {
            room.fill(0.0);
            builder = builder.centre(!has_objective && random.chance(0.5));
        }
        Self { problem: builder.patience(60).build().unwrap(), checks, readings, room }
    }

    fn values(&self, point: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.checks
            .iter()
            .map(|(slopes, bend, limit)| (dot(slopes, point) + bend * point[0].powi(2), *limit))
    }

    fn passes(&self, point: &[f64]) -> bool {
        self.values(point).all(|(value, limit)| value <= limit)
    }

    fn outcome(&self, point: &[f64]) -> Outcome {
        let named =
            || self.values(point).enumerate().map(|(check, pair)| (format!("c{check}"), pair));
        let failed = named()
            .skip(self.readings)
            .filter(|(_, (value, limit))| value > limit)
            .map(|(name, _)| name);
        let answer = Outcome::from(Answer::from_failed(failed));
        named().take(self.readings).fold(answer, |it, (name, (value, _))| {
            it.with(name, unknown_lp::Evidence::Value(value))
        })
    }

    /// The allowed settings whose whole box passes, and is clear of the ranges' ends and the known rows.
    fn roomy_passes(&self) -> Vec<Vec<f64>> {
        let has_room = |point: &Vec<f64>| {
            let ends: Vec<[f64; 2]> =
                point.iter().zip(&self.room).map(|(x, room)| [x - room, x + room]).collect();
            settings(&ends).iter().all(|near| self.problem.allows(near) && self.passes(near))
        };
        let ranges: Vec<[f64; 2]> = self.problem.variables().iter().map(Variable::range).collect();
        settings(&ranges).into_iter().filter(has_room).collect()
    }

    fn judge_window(&self, window: &Window, is_proved: bool, session: &Session) {
        for setting in settings(window.ranges()).iter().filter(|it| self.problem.allows(it)) {
            let is_known = is_proved || session.transcript().has_tried(setting);
            assert!(!is_known || self.passes(setting), "the window holds {setting:?}");
        }
        if self.problem.margin().is_some_and(|asked| window.margin() >= asked) {
            for ((x, [low, high]), room) in
                window.point().iter().zip(window.ranges()).zip(&self.room)
            {
                assert!(*low <= x - room && x + room <= *high, "the margin is overstated");
            }
        }
    }
}

fn settings(ends: &[[f64; 2]]) -> Vec<Vec<f64>> {
    ends.iter().fold(vec![Vec::new()], |starts, &[low, high]| {
        let longer = |start: Vec<f64>| {
            (low as i32..=high as i32).map(move |x| [&start[..], &[x.into()]].concat())
        };
        starts.into_iter().flat_map(longer).collect()
    })
}

#[test]
fn every_claim_holds_at_every_setting() {
    let [mut infeasible, mut optimal, mut optimal_with_room, mut proved_windows] = [0; 4];
    for seed in 0..SEEDS {
        let case = Case::drawn(seed);
        println!("seed {seed}: {}", serde_json::to_string(&case.problem).unwrap());
        let mut session =
            Session::new(case.problem.clone(), Options::default().seed(seed).budget(BUDGET))
                .unwrap();
        while let Some(trial) = session.ask() {
            assert!(case.problem.allows(trial.point()));
            session.finish(trial.number(), None, case.outcome(trial.point())).unwrap();
        }
        let verdict = session.verdict();
        assert!(
            verdict.point().is_none_or(|point| case.passes(point) && case.problem.allows(point))
        );
        if let Some(window) = verdict.window() {
            case.judge_window(window, verdict.proof().is_some(), &session);
            proved_windows += usize::from(verdict.proof().is_some());
        }
        match &verdict {
            Verdict::Infeasible(_) => {
                assert_eq!(
                    Case { room: vec![0.0; case.room.len()], ..case }.roomy_passes(),
                    Vec::<Vec<f64>>::new()
                );
                infeasible += 1;
            }
            Verdict::Optimal { point, .. } => {
                let objective = case.problem.objective().unwrap();
                assert!(
                    case.roomy_passes()
                        .iter()
                        .all(|rival| objective.value(rival) <= objective.value(point))
                );
                optimal += 1;
                optimal_with_room += usize::from(case.problem.margin().is_some());
            }
            Verdict::Inconsistent { .. } => panic!("the answers were true"),
            _ => {}
        }
    }
    let counts = [infeasible, optimal, optimal_with_room, proved_windows];
    assert!(counts.iter().all(|&count| count >= 5), "too few claims were made: {counts:?}");
}
