//! One suite for every LP back end.

use approx::assert_abs_diff_eq;
use unknown_lp_geometry::{
    Backend, Cell, DualSimplex, Exact, Halfspace, LpError, Minilp, Program, Rational, Simplex,
    Solution,
};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, dot, norm};

const BACKENDS: [&dyn Backend; 3] = [&Minilp, &DualSimplex, &Exact];

fn row(normal: &[f64], offset: f64) -> Halfspace {
    Halfspace::new(normal.to_vec(), offset)
}

fn program(objective: &[f64], rows: &[(&[f64], f64)]) -> Program {
    Program::maximize(objective.to_vec()).subject_to(rows.iter().map(|&(a, b)| row(a, b)))
}

fn assert_solution(program: &Program, expected: &Solution) {
    for backend in BACKENDS {
        assert_eq!(&backend.solve(program).unwrap(), expected);
    }
}

fn assert_optimum(program: &Program, expected: f64) {
    for backend in BACKENDS {
        let point = backend.solve(program).unwrap().point().unwrap();
        assert_abs_diff_eq!(dot(program.objective(), &point), expected, epsilon = 1e-11);
        assert!(program.rows().iter().all(|row| row.slack(&point) >= -1e-11));
    }
}

#[test]
fn variables_are_free() {
    let negative = program(&[-1.0, -1.0], &[(&[1.0, 0.0], -3.0), (&[-1.0, 1.0], -2.0)]);
    assert_solution(&negative, &Solution::Optimal(vec![-3.0, -5.0]));
    assert_optimum(&program(&[1.0, 0.0], &[(&[-1.0, 0.0], -2.0)]), 2.0);
}

#[test]
fn unbounded_and_infeasible_differ() {
    assert_solution(&program(&[1.0], &[]), &Solution::Unbounded);
    assert_solution(&program(&[1.0, 1.0], &[(&[-1.0, 0.0], 0.0)]), &Solution::Unbounded);
    let slab = program(&[0.0, 1.0], &[(&[1.0, 0.0], 1.0), (&[-1.0, 0.0], 0.0)]);
    assert_solution(&slab, &Solution::Infeasible);
    assert_solution(&program(&[0.0], &[(&[0.0], 1.0)]), &Solution::Infeasible);
    assert_solution(&program(&[], &[(&[], -1.0)]), &Solution::Optimal(vec![]));
}

#[test]
fn equalities_hold_and_may_repeat() {
    let sum = row(&[1.0, 1.0], 3.0);
    let base = program(&[1.0, 0.0], &[(&[0.0, 1.0], 1.0)]).on_planes([sum.clone(), sum]);
    assert_solution(&base, &Solution::Optimal(vec![2.0, 1.0]));
    assert_solution(&base.on_planes([row(&[2.0, 2.0], 5.0)]), &Solution::Infeasible);
}

#[test]
fn beales_degenerate_program_does_not_cycle() {
    let rows: [(&[f64], f64); 3] = [
        (&[-0.25, 8.0, 1.0, -9.0], 0.0),
        (&[-0.5, 12.0, 0.5, -3.0], 0.0),
        (&[0.0, 0.0, -1.0, 0.0], -1.0),
    ];
    let signs = Halfspace::cube(4, 0.0).into_iter().step_by(2);
    assert_optimum(&program(&[0.75, -20.0, 0.5, -6.0], &rows).subject_to(signs), 1.25);
}

#[test]
fn thin_systems_keep_their_sign() {
    let mut random = Random::new(1);
    for case in 0..100 {
        let depth = if case % 2 == 0 { 1e-10 } else { -1e-10 };
        let centre = random.in_cube(4, 1.0);
        let mut normals: Vec<Vec<f64>> = (0..4).map(|_| random.direction(4)).collect();
        normals.push((0..4).map(|k| -normals.iter().map(|a| a[k]).sum::<f64>()).collect());
        let rows = normals.iter().map(|a| row(a, dot(a, &centre) - depth));
        let thin = Program::maximize(random.direction(4)).subject_to(rows);
        for backend in BACKENDS {
            assert_eq!(backend.solve(&thin).unwrap() == Solution::Infeasible, depth < 0.0);
        }
    }
}

#[test]
fn optima_match_the_best_vertex() {
    let mut random = Random::new(2);
    for case in 0..200 {
        let dimension = 1 + case % 4;
        // Small integers make ties and degenerate vertices common.
        let mut small =
            |count| (0..count).map(|_| random.below(5) as f64 - 2.0).collect::<Vec<_>>();
        let rows: Vec<_> = (0..6).map(|_| row(&small(dimension), small(1)[0] - 1.0)).collect();
        let exact: Vec<_> = rows.iter().filter_map(Halfspace::to_exact).collect();
        let objective = small(dimension);
        let cell = Cell::new(dimension, &[], &exact).unwrap();
        let best = cell.vertices().map(|vertex| dot(vertex, &objective)).reduce(f64::max);

        let mut simplex = Simplex::within(vec![1.0; dimension]);
        rows.iter().for_each(|row| simplex.add(row));
        let quick = simplex.maximize(&objective).ok().map(|found| dot(&found.point, &objective));
        assert_abs_diff_eq!(quick.unwrap_or(-99.0), best.unwrap_or(-99.0), epsilon = 1e-9);

        let boxed = Program::maximize(objective)
            .subject_to(rows)
            .subject_to(Halfspace::cube(dimension, 1.0));
        match best {
            Some(best) => assert_optimum(&boxed, best),
            None => assert_solution(&boxed, &Solution::Infeasible),
        }
    }
}

#[test]
fn multipliers_cancel_the_objective() {
    let mut random = Random::new(3);
    let rows: Vec<_> = (0..400).map(|_| row(&random.normals(30), -1.0)).collect();
    let mut simplex = Simplex::within(vec![100.0; 30]);
    rows.iter().for_each(|row| simplex.add(row));
    let mut rest = random.direction(30);
    for (index, weight) in simplex.maximize(&rest).unwrap().multipliers {
        add_scaled(&mut rest, weight, &rows[index].normal);
    }
    assert!(norm(&rest) < 1e-9);
}

#[test]
fn a_conflict_names_only_the_rows_in_it() {
    let rows = [row(&[1.0, 0.0], 1.0), row(&[0.0, 1.0], 1.0), row(&[1.0, -1.0], -9.0)];
    let program = Program::maximize(vec![Rational::zero(); 2])
        .subject_to(rows.iter().filter_map(Halfspace::to_exact))
        .on_planes(row(&[1.0, 1.0], 1.0).to_exact());
    assert_eq!(Exact.conflict(&program), Ok(Some(vec![0, 1, 3])));
}

#[test]
fn malformed_programs_are_errors() {
    for backend in BACKENDS {
        assert_eq!(backend.solve(&program(&[1.0], &[(&[1.0, 2.0], 0.0)])), Err(LpError::Shape));
        assert_eq!(backend.solve(&program(&[1.0], &[(&[f64::NAN], 0.0)])), Err(LpError::NotFinite));
    }
}
