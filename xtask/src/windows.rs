//! What a proved window costs, on our own seeded systems.

use std::time::Instant;

use unknown_lp::geometry::{Halfspace, deepest_point};
use unknown_lp::instances::{Family, Policy};
use unknown_lp::numbers::vector::scaled;
use unknown_lp::{Options, Session};

use crate::Fallible;

/// The radius of the hidden ball, and the checks for each variable.
const DEPTH: f64 = 0.05;
const CHECKS: usize = 3;
/// The oracle kinds, each with its numbers of variables.
const CASES: [(Policy, &[usize]); 3] =
    [(Policy::All, &[2, 5, 10]), (Policy::First, &[3, 5]), (Policy::Last, &[3, 5])];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seeds for each figure
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
}

/// Prints a table of medians.
pub(crate) fn run(arguments: &Arguments) -> Fallible {
    println!(
        "| Oracle | Variables | Trials | Share of the best margin | Solving, s | Verifying, s |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for (policy, sizes) in CASES {
        for &variables in sizes {
            let runs = (0..arguments.seeds).map(|seed| measure(policy, variables, seed));
            let runs = runs.collect::<Fallible<Vec<_>>>()?;
            let [trials, share, solving, verifying] =
                [0, 1, 2, 3].map(|figure| median(runs.iter().map(|run| run[figure]).collect()));
            let kind = policy.kind();
            println!(
                "| `{kind}` | {variables} | {trials} | {share:.2} | {solving:.2} | {verifying:.2} |"
            );
        }
    }
    Ok(())
}

/// The trials, the share of the best margin, and the seconds to solve and to verify.
fn measure(policy: Policy, variables: usize, seed: u64) -> Fallible<[f64; 4]> {
    let system = Family::Loose.generate(variables, CHECKS * variables, DEPTH, seed);
    let problem = system.problem(policy).centre(true).build()?;
    let (mut session, start) =
        (Session::new(problem, Options::default().seed(seed))?, Instant::now());
    let verdict = session.run(&mut system.checker(policy, seed))?;
    let solving = start.elapsed().as_secs_f64();

    let certificate = verdict.proof().ok_or("a window was not proved")?.certificate().clone();
    let start = Instant::now();
    let margin = certificate.verify()?.window().ok_or("a proof has no window")?.margin();
    let verifying = start.elapsed().as_secs_f64();
    let best = best_margin(system.rows(), variables).ok_or("a system has no widest box")?;
    Ok([session.finished_trials() as f64, margin / best, solving, verifying])
}

fn best_margin(rows: &[Halfspace], variables: usize) -> Option<f64> {
    let for_a_box = |row: &Halfspace| {
        let reach: f64 = row.normal.iter().map(|slope| slope.abs()).sum();
        Halfspace::new(scaled(&row.normal, reach.recip()), row.offset / reach)
    };
    let limits: Vec<Halfspace> =
        rows.iter().chain(&Halfspace::cube(variables, 1.0)).map(for_a_box).collect();
    deepest_point(&limits, &[], 1.0)?.point.pop()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
