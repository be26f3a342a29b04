//! Our back ends pass the suite, and faulty ones are caught by it and by the guard.

use std::sync::Arc;

use unknown_lp_geometry::*;

/// The exact back end, with something done to each optimal point.
struct Spoiled(fn(&mut Vec<f64>));

impl Backend for Spoiled {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        let mut solution = Exact.solve(program)?;
        if let Solution::Optimal(point) = &mut solution {
            self.0(point);
        }
        Ok(solution)
    }
}

/// The dual simplex, with something done to each list of weights.
struct Misweighted(Reweigh);

type Reweigh = fn(&mut Vec<(usize, f64)>);

impl Backend for Misweighted {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        DualSimplex.solve(program)
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        let mut optimum = rows.maximize(objective)?;
        self.0(&mut optimum.multipliers);
        Ok(optimum)
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        let mut weights = DualSimplex.project(problem)?.weights;
        self.0(&mut weights);
        Ok(problem.combination(weights))
    }
}

fn row(normal: &[f64], offset: f64) -> Halfspace {
    Halfspace::new(normal.to_vec(), offset)
}

#[test]
fn our_back_ends_conform_bare_and_guarded() {
    for backend in [&Minilp as &dyn Backend, &DualSimplex, &Exact, &Solving::default()] {
        conformance::check(backend).unwrap();
    }
    for name in Solving::NAMES {
        conformance::check(&Solving::named(name).unwrap()).unwrap();
    }
}

#[test]
fn spoiled_points_fail_the_suite_and_become_errors() {
    let faults: [fn(&mut Vec<f64>); 4] = [
        |point| point.iter_mut().for_each(|x| *x += 0.01),
        |point| point.fill(f64::NAN),
        |point| point.push(0.0),
        |_| panic!("a singular basis"),
    ];
    let rows = [row(&[-1.0], -1.0)];
    for fault in faults {
        let report = conformance::check(&Spoiled(fault)).unwrap_err();
        assert!(report.cases().any(|case| case == "optima match the best vertex"), "{report}");
        let guarded = Solving::new(Arc::new(Spoiled(fault)));
        let program = Program::maximize(vec![1.0]).subject_to(rows.clone());
        assert!(matches!(guarded.solve(&program), Err(LpError::Failed(_))));
        assert_eq!(deepest_point_with(&rows, &[], 1.0, &guarded), None);
        assert_eq!(guarded.failures(), 2);
        assert_eq!(guarded.counting_anew().failures(), 0);
    }
}

#[test]
fn spoiled_weights_fail_the_suite_and_give_no_nearest_point() {
    let faults: [Reweigh; 5] = [
        |weights| weights.clear(),
        |weights| weights.iter_mut().for_each(|(_, weight)| *weight *= 1.1),
        |weights| weights.push((0, -1.0)),
        |weights| weights.push((0, f64::NAN)),
        |weights| weights.push((1000, 1.0)),
    ];
    for fault in faults {
        let report = conformance::check(&Misweighted(fault)).unwrap_err();
        assert!(report.cases().any(|case| case == "multipliers cancel the objective"));
        assert!(report.cases().any(|case| case.starts_with("no ray leads nearer")));
        let guarded = Solving::new(Arc::new(Misweighted(fault)));
        assert_eq!(Cone::of(2, [[1.0, 0.0]]).nearest_with(&[1.0, 1.0], &guarded), None);
        assert!(!Hull::of(1, [[0.0], [1.0]]).contains_with(&[0.5], &guarded));
    }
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
fn errors_name_what_is_malformed() {
    for backend in [&Minilp as &dyn Backend, &DualSimplex, &Exact] {
        let solve =
            |normal| backend.solve(&Program::maximize(vec![1.0]).subject_to([row(normal, 0.0)]));
        assert_eq!(solve(&[1.0, 2.0]), Err(LpError::Shape));
        assert_eq!(solve(&[f64::NAN]), Err(LpError::NotFinite));
    }
}
