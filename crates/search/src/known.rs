//! Whether the ranges and known rows leave any point, and in how many dimensions.

use unknown_lp_geometry::{Exact, Halfspace, Program, Rational, deepest_point};
use unknown_lp_model::{Domain, Problem};

/// A domain that holds a ball this wide in doubles needs no exact look.
const ROOMY: f64 = 1e-9;

type Row = Halfspace<Rational>;

/// The domain of a problem, or the rows and ranges that contradict each other.
pub(crate) fn domain(problem: Problem) -> Result<Domain, Vec<String>> {
    let domain = Domain::new(problem);
    if domain.problem().known().is_empty() || is_roomy(&domain) {
        return Ok(domain);
    }
    let (walls, equalities) = (domain.exact_walls(), domain.exact_equalities());
    match conflict(walls.clone(), equalities.clone()) {
        Some(rows) => Err(describe(domain.problem(), &rows)),
        None => Ok(Domain::pinned(domain.problem().clone(), &tight_walls(&walls, &equalities))),
    }
}

fn is_roomy(domain: &Domain) -> bool {
    if domain.dimension() == 0 {
        // The one point need obey the equalities only to rounding.
        return domain.point(&[], 0.0).is_some();
    }
    let centre = deepest_point(domain.walls(), &[], domain.radius());
    let ball = centre.as_ref().and_then(|centre| centre.point.split_last());
    ball.is_some_and(|(&radius, centre)| radius > ROOMY && domain.point(centre, 0.0).is_some())
}

/// The walls that every allowed point lies on, as when `a <= b` and `b <= a`.
fn tight_walls(walls: &[Row], equalities: &[Row]) -> Vec<usize> {
    // With a positive scale as one more variable, strict inequalities can ask for a slack of one.
    let scaled = |row: &Row, slack: i64| {
        Halfspace::new([&row.normal[..], &[-&row.offset]].concat(), slack.into())
    };
    let dimension = walls.first().map_or(0, |wall| wall.normal.len());
    let scale = scaled(&Halfspace::new(vec![Rational::zero(); dimension], Rational::from(-1)), 1);
    let mut tight = Vec::new();
    loop {
        let rows = walls
            .iter()
            .enumerate()
            .map(|(index, wall)| scaled(wall, i64::from(!tight.contains(&index))));
        let planes = equalities.iter().map(|plane| scaled(plane, 0)).collect();
        let found = conflict(rows.chain([scale.clone()]).collect(), planes).unwrap_or_default();
        let fresh: Vec<usize> =
            found.into_iter().filter(|row| *row < walls.len() && !tight.contains(row)).collect();
        if fresh.is_empty() {
            return tight;
        }
        tight.extend(fresh);
    }
}

fn conflict(rows: Vec<Row>, planes: Vec<Row>) -> Option<Vec<usize>> {
    let dimension = rows.iter().chain(&planes).next()?.normal.len();
    Exact
        .conflict(
            &Program::maximize(vec![Rational::zero(); dimension])
                .subject_to(rows)
                .on_planes(planes),
        )
        .ok()?
}

/// Rows, numbered as the walls and then the equalities, in the user's words.
fn describe(problem: &Problem, rows: &[usize]) -> Vec<String> {
    let free = problem.variables().iter().filter(|variable| !variable.is_fixed());
    let ends = free.flat_map(|v| {
        [format!("{} >= {}", v.name(), v.range()[0]), format!("{} <= {}", v.name(), v.range()[1])]
    });
    let known =
        |equality: bool| problem.known().iter().filter(move |row| row.is_equality() == equality);
    let texts: Vec<String> =
        ends.chain(known(false).chain(known(true)).map(ToString::to_string)).collect();
    rows.iter().map(|&row| texts[row].clone()).collect()
}
