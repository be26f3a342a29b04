//! The paper's result in one picture: FurthestAlg is polynomial in the variables, and AlgLP is not.

use unknown_lp::instances::{Family, Policy};
use unknown_lp::{Options, Roam, Session, Solver, Verdict};

use super::method::{LONG_RUN, run_for};
use super::plot::{Line, Plot, draw};
use super::{EMPTY, publish};
use crate::{Fallible, in_parallel, root};

const VARIABLES: [usize; 7] = [2, 3, 4, 5, 6, 7, 8];
/// A coarse tolerance, at which AlgLP ends in enough sizes to make a line.
const TOLERANCE: f64 = 0.1;
const BUDGET: usize = 30_000;
/// Each line's solver and tolerance.
const METHODS: [(Solver, f64); 3] =
    [(Solver::Cylinders, TOLERANCE), (Solver::Voronoi, TOLERANCE), (Solver::Voronoi, 0.001)];

pub(super) fn run(seeds: u64) -> Fallible {
    let mut table = format!(
        "| Variables | {} |\n|---|{}\n",
        VARIABLES.map(|n| n.to_string()).join(" | "),
        "--:|".repeat(VARIABLES.len())
    );
    let mut lines = Vec::new();
    for (solver, tolerance) in METHODS {
        let points = medians(solver, tolerance, seeds)?;
        let cell = |place| {
            points.get(place).map_or("–".into(), |(_, trials): &(_, usize)| trials.to_string())
        };
        let cells: Vec<String> = (0..VARIABLES.len()).map(cell).collect();
        table += &format!("| `{solver}`, tolerance {tolerance} | {} |\n", cells.join(" | "));
        lines.push(Line {
            name: format!("{solver}, tolerance {tolerance}"),
            points,
            is_dashed: tolerance != TOLERANCE,
        });
    }
    publish("theorem", &table)?;
    let title =
        "Median trials to prove that nothing passes. On these axes a power is a straight line";
    let plot = Plot {
        title,
        variables: &VARIABLES,
        trials: &[30, 100, 300, 1000, 3000, 10_000, BUDGET],
        lines,
    };
    Ok(std::fs::write(root().join("docs/theorem.svg"), draw(&plot))?)
}

/// The median trials at each size, up to the first at which most seeds have no proof.
fn medians(solver: Solver, tolerance: f64, seeds: u64) -> Fallible<Vec<(usize, usize)>> {
    let mut medians = Vec::new();
    for variables in VARIABLES {
        eprintln!("measuring {solver} on {variables} variables");
        let runs = in_parallel(&Vec::from_iter(0..seeds), |&seed| {
            prove(solver, tolerance, variables, seed)
        });
        let mut proved: Vec<usize> =
            runs.into_iter().filter_map(Result::transpose).collect::<Fallible<_>>()?;
        proved.sort_unstable();
        let Some(&median) = proved.get(seeds as usize / 2) else { break };
        medians.push((variables, median));
    }
    Ok(medians)
}

/// The trials to a proof, if there is one within the budget and the time.
fn prove(solver: Solver, tolerance: f64, variables: usize, seed: u64) -> Fallible<Option<usize>> {
    let system = Family::Loose.generate(variables, 2 * variables + 2, EMPTY, seed);
    let (policy, roam) = match solver {
        Solver::Voronoi => (Policy::Furthest, Roam::Anywhere),
        _ => (Policy::Random, Roam::No),
    };
    let problem = system.problem(policy).roam(roam).tolerance(tolerance).build()?;
    let mut session = Session::new(problem, Options::default().solver(solver).budget(BUDGET))?;
    let trials = run_for(&mut session, &mut system.checker(policy, seed), LONG_RUN)?;
    match session.verdict() {
        Verdict::Infeasible(_) => Ok(Some(trials)),
        Verdict::Undecided { .. } => Ok(None),
        wrong => Err(format!("a wrong verdict with seed {seed}: {wrong:?}").into()),
    }
}
