//! One journal has one verdict, whoever asks and whenever.

use unknown_lp::runner::{Ending, Notebook, Report};
use unknown_lp::{Options, Session};

use crate::cases::{Case, kinds};

/// The JSON of a notebook's result, but for the name of its journal.
fn result(notebook: &mut Notebook) -> serde_json::Value {
    let mut json: serde_json::Value =
        Report::of(notebook, Ending::Complete).to_json().parse().unwrap();
    json["journal"].take();
    json
}

/// Runs up to so many more trials, in batches.
fn run(notebook: &mut Notebook, case: &mut Case, batch: usize, rounds: usize) {
    for _ in 0..rounds {
        let trials = notebook.new_trials(batch).unwrap();
        if trials.is_empty() {
            return;
        }
        for trial in trials {
            notebook.finish(trial.number(), None, &case.run(trial.point())).unwrap();
        }
    }
}

#[test]
fn whoever_reads_a_journal_gets_the_result_of_the_run_that_wrote_it() {
    let folder = tempfile::tempdir().unwrap();
    for kind in kinds() {
        for (seed, batch, audits) in [(1, 1, true), (2, 3, true), (3, 1, false)] {
            let (mut case, path) =
                (kind.case(seed), folder.path().join(format!("{} {seed}", kind.name)));
            let options = Options::default().seed(seed).audit(audits);
            let mut writer = Notebook::new(case.problem.clone(), options).unwrap();
            writer.keep_in(&path).unwrap();
            for rounds in [4, 8, 16, usize::MAX] {
                run(&mut writer, &mut case, batch, rounds);
                let written = result(&mut writer);
                let mut reader =
                    Notebook::new(case.problem.clone(), Options::default().seed(77)).unwrap();
                reader.read(&path).unwrap();
                let mut read = result(&mut reader);
                if written["audit"] == 0 {
                    read["audit"] = 0.into(); // The journal learns of an audit with its first trial.
                }
                assert_eq!(read, written, "{}, seed {seed}", kind.name);
                if rounds == usize::MAX {
                    assert_ne!(written["reason"], "unfinished", "{}, seed {seed}", kind.name);
                    assert_eq!(reader.ask().unwrap(), None, "{}, seed {seed}", kind.name);
                }
            }
        }
    }
}

#[test]
fn questions_change_neither_the_trials_nor_the_verdict() {
    for kind in kinds() {
        let [quiet, questioned] = [false, true].map(|is_questioned| {
            let (mut case, options) = (kind.case(4), Options::default().seed(4).budget(30));
            let mut session = Session::new(case.problem.clone(), options.audit(true)).unwrap();
            while let trials @ [_, ..] = &Vec::from_iter((0..2).map_while(|_| session.ask()))[..] {
                for trial in trials {
                    session.finish(trial.number(), None, case.run(trial.point())).unwrap();
                    if is_questioned {
                        let _ = (session.verdict(), session.is_over(), session.best_point());
                    }
                }
            }
            (session.entries().to_vec(), session.verdict())
        });
        assert!(quiet == questioned, "{}", kind.name);
    }
}
