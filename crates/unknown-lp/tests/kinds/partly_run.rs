//! A check that was not run is no evidence.

use unknown_lp::formats::{Blank, read_sheet, write_table};
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::Random;
use unknown_lp::{Certificate, Evidence, Options, Outcome, Session, Verdict};

/// Runs a session in which each check of each trial is left out with a chance of one in five.
fn run_partly(system: &System, policy: Policy, seed: u64) -> Session {
    let problem = system.problem(policy).checks(system.names()).tolerance(0.02).build().unwrap();
    let mut session = Session::new(problem, Options::default().seed(seed).budget(400)).unwrap();
    let mut random = Random::new(seed);
    while let Some(trial) = session.ask() {
        let failed = system.failed(trial.point());
        let evidence = (0..system.names().len()).map(|check| match failed.contains(&check) {
            _ if random.chance(0.2) => Evidence::NotRun,
            true => Evidence::Failed,
            false => Evidence::Passed,
        });
        let outcome = Outcome::itemised(system.names().iter().zip(evidence));
        session.finish(trial.number(), None, outcome).unwrap();
    }
    session
}

#[test]
fn partly_run_trials_lead_to_true_passes_and_true_proofs() {
    for (seed, &policy) in (0..).zip(Policy::EACH) {
        let system = Family::Loose.generate(2, 4, 0.05, seed);
        let verdict = run_partly(&system, policy, seed).verdict();
        assert_eq!(system.failed(verdict.point().expect("a ball passes")), [0; 0], "{policy:?}");

        let mut session = run_partly(&Family::Loose.generate(2, 4, -0.2, seed), policy, seed);
        let Verdict::Infeasible(proof) = session.verdict() else { panic!("{policy:?}") };
        let text = proof.certificate().to_json();
        assert!(text.contains("\"version\":3"));
        assert_eq!(Certificate::from_json(&text).unwrap().verify().unwrap(), proof);
    }
}

#[test]
fn a_sheet_keeps_what_is_known_of_each_check_and_no_more() {
    let session = run_partly(&Family::Loose.generate(2, 4, 0.05, 0), Policy::All, 0);
    let (sheet, problem) = (write_table(&session), session.problem().clone());
    let mut copy = Session::new(problem, Options::default()).unwrap();
    for event in read_sheet(sheet.as_bytes(), &copy, Blank::Infer).unwrap().events {
        event.apply(&mut copy).unwrap();
    }
    let statuses = |session: &Session| {
        let trials = session.transcript().trials().iter();
        Vec::from_iter(trials.map(|trial| [0, 1, 2, 3].map(|check| trial.status(check))))
    };
    assert!(session.entries().iter().any(|entry| entry.is_partial()));
    assert_eq!(statuses(&copy), statuses(&session));
    assert_eq!(read_sheet(sheet.as_bytes(), &copy, Blank::Infer).unwrap().trials, [0; 0]);
}
