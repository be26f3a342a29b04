//! The paper's own example. Each radio link must be heard above the others, nobody knows the gains
//! between them, and a receiver can only complain.

use unknown_lp::{Answer, OracleKind, Problem, solve};

/// How loudly each receiver hears each sender. The solver never sees this.
const GAINS: [[f64; 4]; 4] = [
    [1.0, 0.09, 0.21, 0.05],
    [0.16, 0.7, 0.04, 0.12],
    [0.02, 0.11, 0.4, 0.03],
    [0.25, 0.07, 0.13, 0.9],
];
const NOISE: f64 = 0.01;
/// The ratio of signal to interference and noise that a link needs.
const TARGET: f64 = 2.3;

fn complaints(powers: &[f64]) -> Answer {
    let is_drowned = |&link: &usize| {
        let heard: f64 = GAINS[link].iter().zip(powers).map(|(gain, power)| gain * power).sum();
        let signal = GAINS[link][link] * powers[link];
        signal <= TARGET * (heard - signal + NOISE)
    };
    Answer::from_failed((0..GAINS.len()).filter(is_drowned).map(|link| format!("link{link}")))
}

fn main() -> Result<(), unknown_lp::Error> {
    let problem = (0..GAINS.len()).fold(Problem::builder(), |problem, link| {
        problem.variable(format!("watts{link}"), 0.0, 2.0)
    });
    let verdict = solve(problem.oracle(OracleKind::All).build()?, complaints)?;
    let powers = verdict.point().expect("these links can all be served");
    assert_eq!(complaints(powers), Answer::Pass);
    println!("Every link is heard at {powers:?} W.");
    Ok(())
}

#[test]
fn every_link_is_heard() {
    main().unwrap();
}
