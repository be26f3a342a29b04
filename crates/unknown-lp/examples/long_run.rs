//! Slow trials on a rig that sometimes fails: four at a time, with retries, and with a journal.
//!
//! Stop it at any moment and start it again, and it goes on where it was.

use std::error::Error;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use unknown_lp::model::OracleError;
use unknown_lp::runner::{Notebook, Report, Runner};
use unknown_lp::{Answer, Options, OracleKind, Problem};

static BAKES: AtomicUsize = AtomicUsize::new(0);

/// Stands in for an oven, whose door sticks at the third bake.
fn bake(point: &[f64]) -> Result<Answer, OracleError> {
    std::thread::sleep(Duration::from_millis(100));
    if BAKES.fetch_add(1, Ordering::Relaxed) == 2 {
        return Err("the door stuck".into());
    }
    let (heat, minutes) = (point[0], point[1]);
    let faults = [("raw", heat + 3.0 * minutes < 340.0), ("burnt", heat + minutes > 225.0)];
    Ok(Answer::from_failed(faults.iter().filter(|(_, is_so)| *is_so).map(|(name, _)| *name)))
}

fn solve(journal: &Path) -> Result<Report, Box<dyn Error>> {
    let problem = Problem::builder()
        .variable("heat", 100.0, 250.0)
        .variable("minutes", 5.0, 60.0)
        .oracle(OracleKind::All);
    let mut notebook = Notebook::new(problem.build()?, Options::default())?;
    notebook.keep_in(journal)?;
    let ending = Runner::new(&mut notebook).jobs(4).retries(2).run_on_threads(bake)?;
    Ok(Report::of(&mut notebook, ending))
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", solve(Path::new("oven.journal.jsonl"))?);
    Ok(())
}

#[test]
fn a_second_run_gives_the_same_result_without_a_trial() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("oven.jsonl");
    let (first, bakes) = (solve(&journal).unwrap(), BAKES.load(Ordering::Relaxed));
    assert!(first.status() == "feasible" && bakes > 2);
    assert_eq!((solve(&journal).unwrap(), BAKES.load(Ordering::Relaxed)), (first, bakes));
}
