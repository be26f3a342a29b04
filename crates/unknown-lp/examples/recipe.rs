//! A hand cream, made in batches of three, with no callback: ask, go to the bench, and tell.

use unknown_lp::{Answer, Entry, Options, OracleKind, Problem, Session, Verdict};

/// Stands in for a person, who stops at the first thing that is wrong.
fn judge(batch: &Entry) -> Answer {
    let &[water, oil, wax] = batch.point() else { unreachable!("there are three parts") };
    let faults = [
        ("sets", oil + 4.0 * wax < 60.0),
        ("spreads", 0.2 * oil + 2.0 * wax > 40.0),
        ("holds", 1.5 * oil > water + wax),
    ];
    Answer::from_failed(faults.iter().find(|(_, is_wrong)| *is_wrong).map(|(name, _)| *name))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::builder()
        .variable("water", 0.0, 100.0)
        .variable("oil", 0.0, 60.0)
        .variable("wax", 0.0, 40.0)
        .known("water + oil + wax == 100")
        .oracle(OracleKind::First)
        .checks(["sets", "spreads", "holds"])
        .maximize("3*oil - wax");
    let mut session = Session::new(problem.build()?, Options::default())?;
    while !session.is_over() {
        let batches: Vec<Entry> = std::iter::from_fn(|| session.ask()).take(3).collect();
        for batch in batches.iter().rev() {
            session.tell(batch.number(), judge(batch))?;
        }
    }
    let Verdict::Optimal { point, proof, .. } = session.verdict() else {
        return Err("no bound was proved".into());
    };
    println!(
        "The richest cream, after {} batches, is {point:?}.\n{proof}",
        session.entries().len()
    );
    // The true optimum is 40 parts of oil and 5 of wax.
    assert!((114.0..=115.0).contains(&(3.0 * point[1] - point[2])));
    Ok(())
}

#[test]
fn the_richest_cream_is_proved() {
    main().unwrap();
}
