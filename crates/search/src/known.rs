//! Whether the ranges and known rows leave any point, and in how many dimensions.

use unknown_lp_geometry::{Exact, Halfspace, Program, Rational, Solving};
use unknown_lp_model::{Domain, Problem, Variable};

use crate::SetupError;
use crate::region::Region;

/// A domain that holds a ball this wide in doubles needs no exact look.
const ROOMY: f64 = 1e-9;

type Row = Halfspace<Rational>;

/// The domain of a problem and its allowed positions, if it allows a trial.
pub(crate) fn domain(problem: Problem, backend: &Solving) -> Result<(Domain, Region), SetupError> {
    let mut domain = Domain::new(problem);
    let mut allowed = Region::allowed(&domain, backend);
    if !is_roomy(&domain, &allowed) {
        domain = on_its_tight_walls(domain).map_err(SetupError::Contradiction)?;
        allowed = Region::allowed(&domain, backend);
    }
    let problem = domain.problem();
    if !problem.rules().is_empty() && domain.any_point().is_none() {
        return Err(SetupError::Rules(rules_in_conflict(problem)));
    }
    for (number, start) in (1..).zip(problem.starts()) {
        obstacle(start, problem).map_or(Ok(()), |cause| Err(SetupError::Start(number, cause)))?;
    }
    let middle: Vec<f64> = problem.variables().iter().map(Variable::middle).collect();
    if problem.has_steps()
        && problem.rules().is_empty()
        && domain.point_near(&middle, &[], |_| true).is_none()
    {
        return Err(SetupError::OffTheSteps(describe_steps(problem)));
    }
    Ok((domain, allowed))
}

/// Why no trial can have some values, if none can.
pub(crate) fn obstacle(held: &[(usize, f64)], problem: &Problem) -> Option<String> {
    let narrowed = problem.holding(held);
    let ends: Vec<[f64; 2]> = narrowed.variables().iter().map(Variable::range).collect();
    if Domain::new(narrowed).any_point().is_some_and(|point| problem.allows(&point)) {
        return None;
    }
    let point: Vec<f64> = ends.iter().map(|[low, _]| *low).collect();
    let is_whole = ends.iter().all(|[low, high]| low == high);
    let rule = problem
        .rules()
        .iter()
        .find(|rule| rule.holds_within(&ends) == Some(false) || (is_whole && !rule.holds(&point)));
    let row = problem.known().iter().find(|row| is_whole && !row.holds(&point));
    Some(match rule.map(ToString::to_string).or(row.map(ToString::to_string)) {
        Some(broken) => format!("it breaks `{broken}`"),
        None => {
            "no setting with these values could be found that obeys the rules and known rows".into()
        }
    })
}

/// Some rules that no setting is found to obey, with each one dropped that makes no difference to that.
fn rules_in_conflict(problem: &Problem) -> Vec<String> {
    let mut narrowed = problem.clone();
    for rule in problem.rules() {
        let without = narrowed.without_rule(rule);
        if Domain::new(without.clone()).any_point().is_none() {
            narrowed = without;
        }
    }
    let rules = narrowed.rules().iter().map(ToString::to_string);
    rules.chain(problem.known().iter().map(ToString::to_string)).collect()
}

/// The known rows that have a stepped variable, each with the names of those that it has.
fn describe_steps(problem: &Problem) -> Vec<String> {
    let mut described = Vec::new();
    for row in problem.known() {
        let terms = problem.variables().iter().zip(row.sum().coefficients());
        let stepped = terms.filter(|(variable, c)| variable.levels().is_some() && !c.is_zero());
        let names: Vec<_> = stepped.map(|(variable, _)| format!("`{}`", variable.name())).collect();
        if !names.is_empty() {
            described.push(format!("{row} (on {})", names.join(", ")));
        }
    }
    described
}

/// A domain that seems flat, within the walls that make it so; or the rows and ranges that contradict
/// each other.
fn on_its_tight_walls(domain: Domain) -> Result<Domain, Vec<String>> {
    let (walls, equalities) = (domain.exact_walls(), domain.exact_equalities());
    match conflict(walls.clone(), equalities.clone()) {
        // Rows on steps are in decimal, so a setting may obey them where no exact double does.
        Some(_)
            if domain.point(&vec![0.0; domain.dimension()], 0.0).is_some()
                && domain.problem().has_steps() =>
        {
            Ok(domain)
        }
        Some(rows) => Err(describe(domain.problem(), &rows)),
        None => Ok(Domain::pinned(domain.problem().clone(), &tight_walls(&walls, &equalities))),
    }
}

fn is_roomy(domain: &Domain, allowed: &Region) -> bool {
    domain.problem().known().is_empty()
        || (allowed.depth() > ROOMY
            && (!domain.problem().rules().is_empty()
                || allowed.centre.point(domain, 0.0).is_some()))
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
    let ends = problem.free_variables().flat_map(|v| {
        [format!("{} >= {}", v.name(), v.range()[0]), format!("{} <= {}", v.name(), v.range()[1])]
    });
    let known =
        |equality: bool| problem.known().iter().filter(move |row| row.is_equality() == equality);
    let texts: Vec<String> =
        ends.chain(known(false).chain(known(true)).map(ToString::to_string)).collect();
    rows.iter().map(|&row| texts[row].clone()).collect()
}
