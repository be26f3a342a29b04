//! The back ends on the same programs: their time, and their wrong or failed answers.

use std::time::Instant;

use unknown_lp::geometry::{
    Backend, DualSimplex, Exact, Halfspace, Minilp, Program, Solution, Solving,
};
use unknown_lp::numbers::Random;
use unknown_lp::numbers::vector::{axis, dot, norm};

use crate::Fallible;

/// An optimum is wrong if it misses a row or the exact value by this share of its size.
const ACCURACY: f64 = 1e-9;

/// A name, how many programs, and how to draw one.
type Kind = (&'static str, usize, fn(&mut Random) -> Program);

const KINDS: [Kind; 8] = [
    ("dense 3 × 20", 200, |random| dense(3, 20, random)),
    ("dense 10 × 200", 50, |random| dense(10, 200, random)),
    ("dense 30 × 400", 10, |random| dense(30, 400, random)),
    ("degenerate 6 × 42", 200, degenerate),
    ("thin 4 × 5", 200, thin),
    ("badly scaled 6 × 42", 200, badly_scaled),
    ("sparse 50 × 150", 10, |random| sparse(50, random)),
    ("sparse 400 × 1200", 5, |random| sparse(400, random)),
];

pub(super) fn table() -> Fallible<String> {
    let mut table = "| Programs | Count | `minilp` | `simplex` | `exact` | default | Wrong or failed | Left to `exact` |\n".to_owned();
    table += &format!("|---|{}\n", "--:|".repeat(7));
    for (name, count, draw) in KINDS {
        eprintln!("measuring {name}");
        let mut random = Random::new(0);
        let programs: Vec<Program> = (0..count).map(|_| draw(&mut random)).collect();
        let truths: Vec<Solution> =
            programs.iter().map(|program| Exact.solve(program)).collect::<Result<_, _>>()?;
        let backends: [&dyn Backend; 4] = [&Minilp, &DualSimplex, &Exact, &Solving::default()];
        let measures = backends.map(|backend| measure(backend, &programs, &truths));
        let times = measures.map(|(seconds, _)| format!("{:.3}", 1e3 * seconds)).join(" | ");
        let faults = measures.map(|(_, faults)| faults.to_string()).join(", ");
        let by_minilp = programs.iter().filter_map(|p| Minilp.optimum_in_doubles(p)).count();
        let by_simplex = programs.iter().filter_map(|p| DualSimplex.optimum_in_doubles(p)).count();
        table += &format!(
            "| {name} | {count} | {times} | {faults} | {}, {} |\n",
            count - by_minilp,
            count - by_simplex
        );
    }
    Ok(table)
}

/// The median seconds for a program, and the number of wrong or failed answers.
fn measure(backend: &dyn Backend, programs: &[Program], truths: &[Solution]) -> (f64, usize) {
    let (mut times, mut faults) = (Vec::new(), 0);
    for (program, truth) in programs.iter().zip(truths) {
        let start = Instant::now();
        let found = backend.solve(program);
        times.push(start.elapsed().as_secs_f64());
        faults += usize::from(!found.is_ok_and(|found| agrees(program, &found, truth)));
    }
    times.sort_by(f64::total_cmp);
    (times[times.len() / 2], faults)
}

fn agrees(program: &Program, found: &Solution, truth: &Solution) -> bool {
    let (Solution::Optimal(point), Solution::Optimal(best)) = (found, truth) else {
        return found == truth;
    };
    let allowed = |normal: &[f64]| ACCURACY * norm(normal) * (1.0 + norm(best));
    let objective = program.objective();
    (dot(objective, point) - dot(objective, best)).abs() <= allowed(objective)
        && program.rows().iter().all(|row| row.slack(point) >= -allowed(&row.normal))
}

/// Random planes around the origin, like those that the solvers pose.
fn dense(variables: usize, rows: usize, random: &mut Random) -> Program {
    let objective = random.direction(variables);
    let row = |_| Halfspace::new(random.direction(variables), -random.uniform(0.5, 1.5));
    Program::maximize(objective).subject_to((0..rows).map(row))
}

/// Small whole numbers, with many rows through the origin.
fn degenerate(random: &mut Random) -> Program {
    let small = |random: &mut Random| Vec::from_iter((0..6).map(|_| random.below(3) as f64 - 1.0));
    let objective = small(random);
    let row = |_| Halfspace::new(small(random), -(random.below(2) as f64));
    Program::maximize(objective).subject_to((0..30).map(row)).subject_to(Halfspace::cube(6, 1.0))
}

/// A simplex that holds a ball of radius 1e-10, or misses by as much.
fn thin(random: &mut Random) -> Program {
    let (centre, depth) = (random.in_cube(4, 1.0), 1e-10f64.copysign(random.normal()));
    let mut normals: Vec<Vec<f64>> = (0..4).map(|_| random.direction(4)).collect();
    normals.push((0..4).map(|k| -normals.iter().map(|a| a[k]).sum::<f64>()).collect());
    let rows = normals.iter().map(|a| Halfspace::new(a.clone(), dot(a, &centre) - depth));
    Program::maximize(random.direction(4)).subject_to(rows)
}

/// Coefficients that span ten powers of ten.
fn badly_scaled(random: &mut Random) -> Program {
    let wild = |random: &mut Random| {
        Vec::from_iter((0..6).map(|_| random.normal() * 10f64.powf(random.uniform(-10.0, 0.0))))
    };
    let objective = wild(random);
    let row = |_| Halfspace::new(wild(random), -1e-3);
    Program::maximize(objective).subject_to((0..30).map(row)).subject_to(Halfspace::cube(6, 1e3))
}

/// Bounded variables, and limits on sums of three of them, as in a planning model.
fn sparse(variables: usize, random: &mut Random) -> Program {
    let objective = (0..variables).map(|_| random.below(9) as f64 + 1.0).collect();
    let mut program = Program::maximize(objective).subject_to(Halfspace::cube(variables, 4.0));
    for own in 0..variables {
        let mut terms = axis(variables, own);
        (0..2).for_each(|_| terms[random.below(variables)] += random.below(3) as f64 + 1.0);
        program = program.subject_to([Halfspace::new(terms, random.below(9) as f64).opposite()]);
    }
    program
}
