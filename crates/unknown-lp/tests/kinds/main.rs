//! What must hold for every kind of problem.

mod cases;
mod one_verdict;
mod partly_run;

use std::hash::{DefaultHasher, Hash, Hasher};

use unknown_lp::{Options, Session};

use self::cases::{Case, kinds};

/// Runs a session to its end, so many trials at a time.
fn run(session: &mut Session, case: &mut Case, batch: usize) {
    while let trials @ [_, ..] = &Vec::from_iter((0..batch).map_while(|_| session.ask()))[..] {
        for trial in trials {
            session.finish(trial.number(), None, case.run(trial.point())).unwrap();
        }
    }
}

/// Compare what this prints before and after a change that is to move no trial.
#[test]
#[ignore = "it prints, and judges nothing"]
fn print_trial_sequences() {
    for kind in kinds() {
        for (seed, batch) in [(0, 1), (1, 1), (2, 1), (3, 3)] {
            let mut case = kind.case(seed);
            let options = Options::default().seed(seed).budget(600).audit(true);
            let mut session = Session::new(case.problem.clone(), options).unwrap();
            run(&mut session, &mut case, batch);
            let mut digest = DefaultHasher::new();
            let values = session.entries().iter().flat_map(|entry| entry.point());
            values.for_each(|value| value.to_bits().hash(&mut digest));
            let (verdict, trials) = (session.verdict(), session.entries().len());
            let words = format!("{verdict:?}");
            let status = words.split([' ', '(']).next().unwrap();
            let margin = verdict.window().map(|window| window.margin());
            println!("{} {seed}: {trials} {:x} {status} {margin:.3?}", kind.name, digest.finish());
        }
    }
}
