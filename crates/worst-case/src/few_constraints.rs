//! Appendix A: no more checks than variables, under any oracle.
//!
//! An ellipsoid holds the hidden (A, b). Its centre is a system that almost surely has a solution,
//! so that is tried. The check that fails there passes in the centre's system, which is a cut.

use ndarray::{Array2, ArrayView2, aview1};
use unknown_lp_ellipsoid::{Cut, Ellipsoid, Nonemptiness, Size, find_exactly};
use unknown_lp_geometry::{
    Backend, Exact, Extreme, Guarded, Halfspace, Program, Rational, Solving,
};
use unknown_lp_model::{Lab, Stop};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{lifted, moved};
use unknown_lp_proof::Proved;

use crate::Hulls;
use crate::gaps::cover_gaps;

/// The centre's solution is sought in boxes that grow by this factor, so trials stay near.
const GROWTH: f64 = 4.0;
/// The furthest that a trial goes, in half-ranges: beyond it, cuts lose their constant term.
const MAX_REACH: f64 = 1e9;
/// A singular centre is moved by this share of the ellipsoid's reach, to give it full rank.
const NUDGE: f64 = 1e-3;
/// The most unknowns, m(n + 1), that the exact driver takes on. It slows steeply with more.
const MAX_EXACT_UNKNOWNS: usize = 6;

/// Solves a problem that has no more checks than variables, and whose trials may roam.
///
/// It proves nothing, so it can only stop; with [`Stop::Passed`], if all goes well.
pub fn few_constraints(lab: &mut Lab, backend: &dyn Backend) -> Stop {
    let mut systems = Ellipsoid::ball(Vec::new(), 1.0);
    let mut named = Vec::new();
    loop {
        if let Err(stop) = step(lab, &Guarded::new(backend), &mut systems, &mut named) {
            return stop;
        }
    }
}

/// [`few_constraints`] and, where doubles cannot take that further, a cover of the ranges.
///
/// That happens when checks face each other, which the paper's "almost surely" leaves out. The
/// cover finds any ball between them, or proves that there is none, in a time that is exponential in
/// the number of variables. `on_cover` is called when it begins.
///
/// # Errors
///
/// A [`Stop`] says why there is no proof.
pub fn few_constraints_or_cover(
    lab: &mut Lab,
    backend: &Solving,
    on_cover: impl FnOnce(),
) -> Result<Proved, Stop> {
    match few_constraints(lab, backend) {
        Stop::Precision(_) => on_cover(),
        stop => return Err(stop),
    }
    cover_gaps(lab, &mut Hulls::new(backend.clone()))
}

fn step(
    lab: &mut Lab,
    backend: &dyn Backend,
    systems: &mut Ellipsoid,
    named: &mut Vec<usize>,
) -> Result<(), Stop> {
    let dimension = lab.domain().dimension();
    let solution = solve_centre(lab, backend, systems)?;
    let trial = lab.ask(&solution)?;
    for &check in trial.failed() {
        let row = named.iter().position(|&known| known == check).unwrap_or(named.len());
        if row == dimension {
            return Err(too_many_checks(dimension));
        } else if row == named.len() {
            named.push(check);
            systems.extend(&vec![0.0; dimension + 1], 1.0);
        }
        let mut fails_there = Array2::zeros((named.len(), dimension + 1));
        fails_there.row_mut(row).scaled_add(-1.0, &aview1(&lifted(trial.position())));
        if systems.cut(&Halfspace::new(fails_there.into_iter().collect(), 0.0)) != Cut::Shrunk
            && trial.failed().len() == 1
        {
            return Err(no_solution());
        }
    }
    Ok(())
}

/// A solution of the centre's system or, if that has none, of one very near it.
fn solve_centre(lab: &Lab, backend: &dyn Backend, systems: &Ellipsoid) -> Result<Vec<f64>, Stop> {
    let domain = lab.domain();
    let direction =
        Random::new(lab.transcript().trials().len() as u64).direction(systems.centre().len());
    let nudged = moved(systems.centre(), NUDGE * systems.reach(&direction), &direction);
    for centre in [systems.centre(), &nudged] {
        let rows = rows_of(centre, domain.dimension()).into_iter();
        let rows = rows.map(|row| Halfspace::new(row.normal, -row.offset).unit());
        let Some(rows) = rows.collect::<Option<Vec<Halfspace>>>() else { continue };
        let system = if rows.is_empty() { domain.walls() } else { &rows };
        let limit = GROWTH * MAX_REACH.min(domain.problem().roam().reach());
        for reach in (0..).map(|growths| GROWTH.powi(growths)).take_while(|&reach| reach < limit) {
            let extreme = Extreme::of(system, &domain.walls_within(reach), backend);
            match extreme.map_err(|error| Stop::Precision(error.to_string()))? {
                Some(extreme) if extreme.violation < -f64::EPSILON.sqrt() * reach => {
                    return Ok(extreme.point);
                }
                None if system.is_empty() => return Ok(Vec::new()),
                _ => {}
            }
        }
    }
    Err(no_solution())
}

/// The same method on the exact driver, for a hidden `Ax > b` of integers within `±largest`.
///
/// The oracle takes a rational point, and gives the index of a violated row or `None` for a pass.
/// There may be at most 6 unknowns, which is `checks × (variables + 1)`.
pub fn few_constraints_exactly(
    variables: usize,
    checks: usize,
    largest: u64,
    mut oracle: impl FnMut(&[Rational]) -> Option<usize>,
) -> Result<Vec<Rational>, Stop> {
    let unknowns = checks.saturating_mul(variables.saturating_add(1));
    if checks > variables {
        return Err(too_many_checks(variables));
    } else if !(1..=MAX_EXACT_UNKNOWNS).contains(&unknowns) {
        return Err(Stop::Unsupported(format!(
            "the exact driver takes 1 to {MAX_EXACT_UNKNOWNS} unknowns"
        )));
    }
    let mut result = Err(no_solution());
    let separate = |centre: &[Rational]| {
        let with_room =
            |row: Halfspace<Rational>| Halfspace::new(row.normal, row.offset + Rational::one());
        let rows = rows_of(centre, variables).into_iter().map(with_room);
        let program = Program::maximize(vec![Rational::zero(); variables]).subject_to(rows);
        let solution = Exact.solve_exactly(&program).ok()?.point()?;
        match oracle(&solution) {
            Some(row) if row < checks => {
                let mut fails_there = Array2::default((checks, variables + 1));
                let form: Vec<_> = solution.iter().map(|x| -x).chain([Rational::one()]).collect();
                fails_there.row_mut(row).assign(&aview1(&form));
                return Some(Halfspace::new(fails_there.into_iter().collect(), Rational::zero()));
            }
            Some(_) => result = Err(too_many_checks(checks)),
            None => result = Ok(solution),
        }
        None
    };
    match find_exactly(&Size::of_vertices(unknowns, largest, 1), separate) {
        Nonemptiness::Found(_) => result,
        _ => Err(Stop::Unsupported("no system of integers that small gives these answers".into())),
    }
}

/// A point of the ellipsoid's space as rows, each with its last entry for an offset.
fn rows_of<T: Clone>(point: &[T], variables: usize) -> Vec<Halfspace<T>> {
    let shape = (point.len() / (variables + 1), variables + 1);
    let table = ArrayView2::from_shape(shape, point).expect("the ellipsoid grows by whole rows");
    let mut rows = Vec::new();
    for row in table.rows() {
        rows.push(Halfspace::new(
            row.iter().take(variables).cloned().collect(),
            row[variables].clone(),
        ));
    }
    rows
}

fn too_many_checks(limit: usize) -> Stop {
    Stop::Unsupported(format!(
        "more than {limit} checks turned up, and this method takes no more checks than variables"
    ))
}

fn no_solution() -> Stop {
    Stop::Precision("the checks seem to have no solution within reach, as when two face each other; this method cannot prove that".into())
}
