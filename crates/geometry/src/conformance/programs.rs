//! The cases on linear programs.

use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, dot, norm};

use super::{ACCURACY, Outcome, require};
use crate::{Backend, Cell, Halfspace, Program, Simplex, SimplexError, Solution};

pub(super) fn variables_are_free(backend: &dyn Backend) -> Outcome {
    let negative = program(&[-1.0, -1.0], &[(&[1.0, 0.0], -3.0), (&[-1.0, 1.0], -2.0)]);
    has_optimum(backend, &negative, 8.0)?;
    has_optimum(backend, &program(&[1.0, 0.0], &[(&[-1.0, 0.0], -2.0)]), 2.0)
}

pub(super) fn unbounded_and_infeasible_differ(backend: &dyn Backend) -> Outcome {
    gives(backend, &program(&[1.0], &[]), &Solution::Unbounded)?;
    gives(backend, &program(&[1.0, 1.0], &[(&[-1.0, 0.0], 0.0)]), &Solution::Unbounded)?;
    let slab = program(&[0.0, 1.0], &[(&[1.0, 0.0], 1.0), (&[-1.0, 0.0], 0.0)]);
    gives(backend, &slab, &Solution::Infeasible)?;
    gives(backend, &program(&[0.0], &[(&[0.0], 1.0)]), &Solution::Infeasible)?;
    gives(backend, &program(&[], &[(&[], -1.0)]), &Solution::Optimal(vec![]))
}

pub(super) fn equalities_hold_and_may_repeat(backend: &dyn Backend) -> Outcome {
    let sum = row(&[1.0, 1.0], 3.0);
    let base = program(&[1.0, 0.0], &[(&[0.0, 1.0], 1.0)]).on_planes([sum.clone(), sum]);
    has_optimum(backend, &base, 2.0)?;
    gives(backend, &base.on_planes([row(&[2.0, 2.0], 5.0)]), &Solution::Infeasible)
}

pub(super) fn beales_program_does_not_cycle(backend: &dyn Backend) -> Outcome {
    let rows: [(&[f64], f64); 3] = [
        (&[-0.25, 8.0, 1.0, -9.0], 0.0),
        (&[-0.5, 12.0, 0.5, -3.0], 0.0),
        (&[0.0, 0.0, -1.0, 0.0], -1.0),
    ];
    let signs = Halfspace::cube(4, 0.0).into_iter().step_by(2);
    has_optimum(backend, &program(&[0.75, -20.0, 0.5, -6.0], &rows).subject_to(signs), 1.25)
}

pub(super) fn thin_systems_keep_their_sign(backend: &dyn Backend) -> Outcome {
    let mut random = Random::new(1);
    for depth in [1e-10, -1e-10].repeat(50) {
        let centre = random.in_cube(4, 1.0);
        let mut normals: Vec<Vec<f64>> = (0..4).map(|_| random.direction(4)).collect();
        normals.push((0..4).map(|k| -normals.iter().map(|a| a[k]).sum::<f64>()).collect());
        let rows = normals.iter().map(|a| row(a, dot(a, &centre) - depth));
        let thin = Program::maximize(random.direction(4)).subject_to(rows);
        if depth < 0.0 {
            gives(backend, &thin, &Solution::Infeasible)?;
            continue;
        }
        let found = backend.solve(&thin);
        require(matches!(found, Ok(Solution::Optimal(_))), "a point of a thin simplex", found)?;
    }
    Ok(())
}

pub(super) fn optima_match_the_best_vertex(backend: &dyn Backend) -> Outcome {
    let mut random = Random::new(2);
    for dimension in [1, 2, 3, 4].repeat(50) {
        // Small integers make ties and degenerate vertices common.
        let mut small = |count| Vec::from_iter((0..count).map(|_| random.below(5) as f64 - 2.0));
        let rows: Vec<_> = (0..6).map(|_| row(&small(dimension), small(1)[0] - 1.0)).collect();
        let objective = small(dimension);
        let cell = Cell::of_rounded(dimension, &rows).expect("six rows make few vertices");
        let best = cell.vertices().map(|vertex| dot(vertex, &objective)).reduce(f64::max);

        let found = in_cube(dimension, 1.0, &rows).maximize_with(&objective, backend);
        let is_right = match (&found, best) {
            (Ok(found), Some(best)) => (dot(&found.point, &objective) - best).abs() <= ACCURACY,
            (Err(SimplexError::Infeasible(_)), None) => true,
            _ => false,
        };
        require(is_right, &format!("the value {best:?} within the box"), found)?;

        let walls = Halfspace::cube(dimension, 1.0);
        let boxed = Program::maximize(objective).subject_to(rows).subject_to(walls);
        match best {
            Some(best) => has_optimum(backend, &boxed, best)?,
            None => gives(backend, &boxed, &Solution::Infeasible)?,
        }
    }
    Ok(())
}

pub(super) fn multipliers_cancel_the_objective(backend: &dyn Backend) -> Outcome {
    let mut random = Random::new(3);
    for dimension in 1..=10 {
        let rows: Vec<_> = (0..100).map(|_| row(&random.normals(dimension), -1.0)).collect();
        let mut rest = random.normals(dimension);
        let found = in_cube(dimension, 100.0, &rows).maximize_with(&rest, backend);
        let found = found.map_err(|error| error.to_string())?;
        let mut gap = 0.0;
        for &(index, weight) in &found.multipliers {
            require(index < rows.len() && weight >= 0.0, "weights on rows", &found)?;
            add_scaled(&mut rest, weight, &rows[index].normal);
            gap += weight * rows[index].slack(&found.point).abs();
        }
        require(norm(&rest) + gap <= ACCURACY, "tight rows that cancel the objective", found)?;
    }
    Ok(())
}

pub(super) fn multipliers_show_a_conflict(backend: &dyn Backend) -> Outcome {
    let rows = [row(&[2.0, 0.0], 1.0), row(&[0.0, 1.0], 0.5), row(&[-3.0, -3.0], -2.0)];
    let found = in_cube(2, 10.0, &rows).maximize_with(&[1.0, 0.0], backend);
    let mut sum = vec![0.0; 3];
    if let Err(SimplexError::Infeasible(weights)) = &found {
        for &(index, weight) in weights.iter().filter(|&&(index, _)| index < rows.len()) {
            add_scaled(&mut sum, weight.max(0.0), &rows[index].coefficients());
        }
    }
    let highest = 10.0 * (sum[0].abs() + sum[1].abs()) + sum[2];
    require(highest < 0.0, "rows whose sum fails on the whole box", found)
}

pub(super) fn malformed_programs_are_errors(backend: &dyn Backend) -> Outcome {
    for normal in [&[1.0, 2.0][..], &[f64::NAN], &[f64::INFINITY]] {
        let found = backend.solve(&program(&[1.0], &[(normal, 0.0)]));
        require(found.is_err(), &format!("an error for one variable and {normal:?}"), found)?;
    }
    Ok(())
}

fn row(normal: &[f64], offset: f64) -> Halfspace {
    Halfspace::new(normal.to_vec(), offset)
}

fn program(objective: &[f64], rows: &[(&[f64], f64)]) -> Program {
    Program::maximize(objective.to_vec()).subject_to(rows.iter().map(|&(a, b)| row(a, b)))
}

fn in_cube(dimension: usize, radius: f64, rows: &[Halfspace]) -> Simplex {
    let mut simplex = Simplex::within(vec![radius; dimension]);
    rows.iter().for_each(|row| simplex.add(row));
    simplex
}

fn gives(backend: &dyn Backend, program: &Program, wanted: &Solution) -> Outcome {
    let found = backend.solve(program);
    require(found.as_ref() == Ok(wanted), &format!("{wanted:?} for {program:?}"), found)
}

fn has_optimum(backend: &dyn Backend, program: &Program, value: f64) -> Outcome {
    let is_best = |point: &[f64]| {
        point.len() == program.objective().len()
            && (dot(program.objective(), point) - value).abs() <= ACCURACY
            && program.all_rows().all(|row| row.slack(point) >= -ACCURACY)
            && program.equalities().iter().all(|row| row.slack(point) <= ACCURACY)
    };
    let found = backend.solve(program);
    let is_right = matches!(&found, Ok(Solution::Optimal(point)) if is_best(point));
    require(is_right, &format!("the value {value} for {program:?}"), found)
}
