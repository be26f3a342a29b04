//! Exact verdicts from `coefficients`, against the exact back end on whole-number systems.

use serde_json::json;
use unknown_lp::geometry::{Exact, Program};
use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::{Halfspace, Random, Rational};
use unknown_lp::{Answer, Certificate, OracleKind, Problem, Reason, Verdict, solve};

const SIZE: i64 = 9;

/// Coefficients and then b, for a·x > b as a check, and a·x ≥ b as a known row.
type Row = Vec<i64>;

struct Case {
    ranges: Vec<[i64; 2]>,
    checks: Vec<Row>,
    known: Vec<Row>,
    equalities: Vec<Row>,
}

fn between(random: &mut Random, low: i64, high: i64) -> i64 {
    low + random.below((high - low + 1) as usize) as i64
}

fn opposite(row: &Row) -> Row {
    row.iter().map(|entry| -entry).collect()
}

/// Each check has a partner that faces it, nearly or exactly, which leaves a sliver or a plane.
fn generate(seed: u64) -> Case {
    let random = &mut Random::new(seed);
    let count = 2 + random.below(2);
    let mut ranges: Vec<_> =
        (0..count).map(|_| [between(random, -4, 0), between(random, 1, 6)]).collect();
    if count == 3 && random.below(2) == 0 {
        ranges[2] = [between(random, -2, 2); 2];
    }
    let mut row =
        |size: i64| -> Row { (0..=count).map(|_| between(random, -size, size)).collect() };
    let mut checks = Vec::new();
    for turn in [!seed.is_multiple_of(3), true].into_iter().take(1 + seed as usize % 2) {
        let check = row(SIZE - 1);
        let nudges = row(i64::from(turn));
        checks.push(opposite(&check).iter().zip(nudges).map(|(a, b)| a + b).collect());
        checks.push(check);
    }
    let (known, equalities) = match (seed % 5, row(3), row(30)) {
        (0, small, _) => (vec![], vec![small]),
        (1, small, _) => {
            // No double obeys 3x >= 1 and 3x <= 1, so no trial could be run on such a plane.
            let plane = [&[1], &small[1..]].concat();
            (vec![opposite(&plane), plane], vec![])
        }
        (2, _, large) => (vec![large], vec![]),
        _ => (vec![], vec![]),
    };
    Case { ranges, checks, known, equalities }
}

impl Case {
    fn problem(&self) -> ProblemBuilder {
        let mut problem = Problem::builder().oracle(OracleKind::All).coefficients(SIZE as u64);
        for (k, &[low, high]) in self.ranges.iter().enumerate() {
            problem = problem.variable(format!("x{k}"), low as f64, high as f64);
        }
        for (rows, relation) in [(&self.known, ">="), (&self.equalities, "==")] {
            for (b, a) in rows.iter().filter_map(|row| row.split_last()) {
                let sum: String =
                    a.iter().enumerate().map(|(k, a)| format!("{a:+}*x{k}")).collect();
                problem = problem.known(format!("{sum} {relation} {b}"));
            }
        }
        problem
    }

    /// The most by which an allowed point passes every check, unless none is allowed.
    fn depth(&self) -> Option<Rational> {
        let count = self.ranges.len();
        let wall = |row: &Row, depth: i64| {
            let normal = row[..count].iter().chain([&depth]).map(|&a| a.into()).collect();
            Halfspace::new(normal, row[count].into())
        };
        let mut known = [&self.known[..], &self.equalities].concat();
        known.extend(self.equalities.iter().map(opposite));
        for (k, [low, high]) in self.ranges.iter().enumerate() {
            let at_least = |end: i64| (0..count).map(|j| i64::from(j == k)).chain([end]).collect();
            known.extend([at_least(*low), opposite(&at_least(*high))]);
        }
        let upward = (0..=count).map(|k| i64::from(k == count).into()).collect();
        let rows =
            known.iter().map(|row| wall(row, 0)).chain(self.checks.iter().map(|row| wall(row, -1)));
        Exact.solve_exactly(&Program::maximize(upward).subject_to(rows)).unwrap().point()?.pop()
    }

    fn answer(&self, point: &[f64]) -> Answer {
        let point = Rational::from_slice(point).unwrap();
        let fails = |(_, row): &(usize, &Row)| {
            let row: Vec<Rational> = row.iter().map(|&a| a.into()).collect();
            Rational::dot(&row, &point) <= row[point.len()]
        };
        Answer::from_failed(
            self.checks.iter().enumerate().filter(fails).map(|(k, _)| format!("c{k}")),
        )
    }
}

#[test]
fn wherever_a_point_passes_so_does_a_ball_of_twice_the_tolerance() {
    let mut slivers = 0;
    for case in (0..3000).map(generate) {
        let Some(depth) = case.depth().filter(Rational::is_positive) else { continue };
        let problem = case.problem().build().unwrap();
        for check in &case.checks {
            let slopes =
                check.iter().zip(problem.variables()).map(|(&a, v)| a as f64 * v.half_range());
            let slope = slopes.map(|slope| slope * slope).sum::<f64>().sqrt();
            assert!(2.0 * problem.tolerance() * slope <= depth.to_f64());
        }
        slivers += usize::from(depth.to_f64() < 0.1);
    }
    assert!(slivers > 20, "{slivers}");
}

#[test]
fn verdicts_agree_with_the_exact_back_end() {
    let (mut passes, mut proofs, mut flat, mut undecided) = (0, 0, 0, 0);
    for (seed, case) in (0..400).map(|seed| (seed, generate(seed))) {
        let Some(depth) = case.depth() else { continue };
        let verdict = solve(case.problem().build().unwrap(), |point| case.answer(point)).unwrap();
        if let Some(proved) = verdict.proof() {
            assert!(proved.is_exact() && !depth.is_positive(), "seed {seed}");
            proofs += 1;
            flat += usize::from(depth.is_zero());
        } else if case.known.len() == 2 && verdict.point().is_none() {
            // Two inequalities pin a plane, and few doubles lie exactly on it.
            assert!(matches!(verdict, Verdict::Undecided { reason: Reason::Precision(_), .. }));
            undecided += 1;
        } else {
            assert!(verdict.point().is_some() && depth.is_positive(), "seed {seed}: {verdict:?}");
            passes += 1;
        }
    }
    assert!(passes > 20 && proofs > 20 && flat > 10, "{passes}, {proofs}, {flat}");
    assert!(undecided <= 2, "{undecided}");
}

#[test]
fn a_proof_that_overlooks_a_sliver_is_no_exact_proof() {
    // The checks are 30x > 1 and -29x > -1, so x passes from 1/30 to 1/29.
    let verify = |problem: ProblemBuilder, version: u64| {
        let problem = problem.variable("x", -10.0, 10.0).build().unwrap();
        let trial = |x: f64, check: &str| json!({"point": [x], "failed": [check]});
        let hull = |check: &str, [a, b]: [usize; 2]| json!({"hull": {"check": check, "witnesses": [[[a, 1]], [[b, 1]]]}});
        let text = json!({"format": "unknown-lp-certificate", "version": version, "problem": problem,
            "trials": [trial(-10.0, "low"), trial(0.0333, "low"), trial(0.0345, "high"), trial(10.0, "high")],
            "proof": {"steps": [{"split": [[0, 0], [1, -0.00339]]}, hull("low", [0, 1]), hull("high", [2, 3])]}});
        Certificate::from_json(&text.to_string()).unwrap().verify()
    };
    assert!(!verify(Problem::builder(), 1).unwrap().is_exact());
    assert_eq!(verify(Problem::builder().coefficients(30), 2).unwrap_err().step(), Some(1));
}

#[test]
fn an_exact_certificate_states_its_assumption_and_cannot_choose_its_tolerance() {
    let problem = Problem::builder().variable("x", 0.0, 8.0).coefficients(5).build().unwrap();
    let verdict =
        solve(problem, |x| Answer::fail([if x[0] > 3.0 { "high" } else { "low" }])).unwrap();
    let (claim, text) =
        verdict.proof().map(|p| (p.to_string(), p.certificate().to_json())).unwrap();
    assert!(
        claim.contains("passes at all")
            && claim.contains("strictly")
            && claim.contains("at most 5")
    );
    let verify = |text: &str| Certificate::from_json(text).and_then(Certificate::verify);
    assert!(verify(&text).unwrap().is_exact());
    for (true_part, forged) in
        [("\"version\":2", "\"version\":1"), ("\"coefficients\":5", "\"coefficients\":500")]
    {
        assert!(text.contains(true_part) && verify(&text.replace(true_part, forged)).is_err());
    }
}
