//! Borderline systems under every way of choosing a name, hostile ones included.

use std::panic::catch_unwind;

use unknown_lp::Options;
use unknown_lp::runner::{Inline, Notebook, Runner};

use super::Tally;
use super::case::Case;
use crate::{Fallible, in_parallel};

/// Few runs need more, and those would take most of the time.
const BUDGET: usize = 500;
/// The systems between two lines of progress.
const BATCH: usize = 5000;

pub(super) fn soak(count: u64, first_seed: u64) -> Tally {
    let (seeds, mut tally) = (Vec::from_iter(first_seed..first_seed + count), Tally::default());
    for (index, batch) in seeds.chunks(BATCH).enumerate() {
        if index > 0 {
            tally.print("So far");
        }
        let outcomes = in_parallel(batch, |&seed| catch_unwind(|| solve(seed)));
        for (&seed, outcome) in batch.iter().zip(outcomes) {
            match outcome {
                Ok(Ok(kind)) => tally.add(kind, 1),
                Ok(Err(cause)) => tally.fault(seed, cause),
                Err(_) => tally.fault(seed, "it panicked"),
            }
        }
    }
    tally
}

fn solve(seed: u64) -> Fallible<&'static str> {
    let case = Case::new(seed)?;
    let options = Options::default().seed(seed).budget(BUDGET);
    let mut notebook = Notebook::new(case.problem.clone(), options)?;
    let jobs = if seed.is_multiple_of(4) { 3 } else { 1 };
    let mut checker = Inline::new(case.system.checker(case.policy, seed));
    Runner::new(&mut notebook).jobs(jobs).run(&mut checker)?;
    case.judge(&notebook.verdict())
}
