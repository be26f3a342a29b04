//! VorCheck: whether the hidden diagram has the facets of a presumed one.

use unknown_lp_geometry::{Facet, Halfspace};
use unknown_lp_model::Stop;
use unknown_lp_numbers::vector::{distance, moved};

/// A bracket is at most this share of its facet's radius, so that it stays between the two cells.
const WIDEST: f64 = 0.05;
/// Steps in search of a facet that was missed grow by this factor. Longer ones find it sooner, and
/// leave more to bisect.
const STRIDE: f64 = 4.0;

/// A place, and the check that was named there.
type Sighting = (Vec<f64>, usize);
/// Two places with different names, so that a facet runs between them.
pub(crate) type Bracket = [Sighting; 2];

/// What the checker said about a facet.
#[derive(Debug)]
pub(crate) struct Measurement {
    pub(crate) brackets: Vec<Bracket>,
    /// If every point was bracketed between the expected names: the sine of the angle within which
    /// lie the normals of all planes through the brackets.
    pub(crate) sine: Option<f64>,
}

/// Brackets the facet between two checks, near points that span the presumed one.
///
/// `ask` gives the check named at a place. Trials stay inside `walls`.
pub(crate) fn vor_check(
    checks: [usize; 2],
    facet: &Facet,
    width: f64,
    walls: &[Halfspace],
    mut ask: impl FnMut(&[f64]) -> Result<usize, Stop>,
) -> Result<Measurement, Stop> {
    let (points, half) = (facet.points(), width.min(WIDEST * facet.radius) / 2.0);
    let mut brackets = Vec::new();
    for point in &points {
        let mut line = Line { point, normal: &facet.plane.normal, walls, ask: &mut ask };
        let found = line.bracket(checks, half)?;
        let is_expected = found.as_ref().is_some_and(|[a, b]| [a.1, b.1] == checks);
        brackets.extend(found);
        if !is_expected {
            return Ok(Measurement { brackets, sine: None });
        }
    }
    // A regular simplex of n points at radius r has the spread r √(n / (n − 1)) in every direction.
    let (n, radius) = (points.len() as f64, distance(&points[0], &facet.centre));
    let sine = if n > 1.0 { 2.0 * half * (n - 1.0).sqrt() / radius } else { half };
    Ok(Measurement { brackets, sine: Some(sine) })
}

/// The line across a presumed facet. Heights on it are positive in the first check's cell.
struct Line<'a> {
    point: &'a [f64],
    normal: &'a [f64],
    walls: &'a [Halfspace],
    ask: &'a mut dyn FnMut(&[f64]) -> Result<usize, Stop>,
}

/// A height on a [`Line`], and the check that was named there.
#[derive(Clone, Copy)]
struct Mark {
    height: f64,
    check: usize,
}

impl Line<'_> {
    /// Where the name changes, to within `half` either way, with the higher end first.
    fn bracket(&mut self, checks: [usize; 2], half: f64) -> Result<Option<Bracket>, Stop> {
        let first = self.mark(half)?;
        if !checks.contains(&first.check) {
            return Ok(None);
        }
        let step = if first.check == checks[0] { -2.0 * half } else { 2.0 * half };
        let Some([mut same, mut other]) = self.stride_until_change(first, step)? else {
            return Ok(None);
        };
        // The margin keeps rounding from halving a bracket that is just narrow enough.
        while (same.height - other.height).abs() > 2.001 * half {
            let middle = self.mark(same.height.midpoint(other.height))?;
            if middle.check == same.check { same = middle } else { other = middle }
        }
        let ends = if step < 0.0 { [same, other] } else { [other, same] };
        Ok(Some(ends.map(|end| (self.place(end.height), end.check))))
    }

    /// The last mark with the name at `start` and the first without, unless a wall comes first.
    fn stride_until_change(&mut self, start: Mark, step: f64) -> Result<Option<[Mark; 2]>, Stop> {
        let (mut last, mut step) = (start, step);
        loop {
            let place = self.place(last.height + step);
            if self.walls.iter().any(|wall| wall.slack(&place) < 0.0) {
                return Ok(None);
            }
            let next = self.mark(last.height + step)?;
            if next.check != start.check {
                return Ok(Some([last, next]));
            }
            (last, step) = (next, STRIDE * step);
        }
    }

    fn mark(&mut self, height: f64) -> Result<Mark, Stop> {
        let place = self.place(height);
        Ok(Mark { height, check: (self.ask)(&place)? })
    }

    fn place(&self, height: f64) -> Vec<f64> {
        moved(self.point, height, self.normal)
    }
}

#[cfg(test)]
mod tests {
    use unknown_lp_geometry::{Diagram, Minilp};
    use unknown_lp_numbers::vector::{dot, unit};

    use super::*;

    /// Measures a facet of a diagram whose first row is then turned, and whose rows are shifted.
    fn measure(turn: f64, shift: f64) -> (Measurement, Diagram, usize) {
        let system = |turn: f64, shift: f64| {
            let row = |angle: f64| Halfspace::new(vec![angle.cos(), angle.sin()], shift);
            Diagram::furthest(vec![row(turn), row(2.0), row(4.0)])
        };
        let (hidden, walls, mut trials) = (system(turn, shift), Halfspace::cube(2, 1.0), 0);
        let facet = system(0.0, 0.0).facet(0, 1, &walls, &Minilp).unwrap().unwrap();
        let ask = |place: &[f64]| {
            trials += 1;
            Ok(hidden.owner(place).unwrap())
        };
        (vor_check([0, 1], &facet, 1e-4, &walls, ask).unwrap(), hidden, trials)
    }

    #[test]
    fn a_diagram_agrees_with_its_shifted_twin_at_once() {
        let (measurement, _, trials) = measure(0.0, 5.0);
        assert!(measurement.sine.is_some_and(|sine| sine < 1e-3));
        assert_eq!(trials, 4);
    }

    #[test]
    fn a_turned_facet_is_found_to_within_the_stated_angle() {
        let (Measurement { brackets, sine }, hidden, _) = measure(0.01, 0.0);
        for [first, second] in &brackets {
            assert_eq!([hidden.owner(&first.0), hidden.owner(&second.0)], [Some(0), Some(1)]);
            assert!(distance(&first.0, &second.0) < 1.01e-4);
        }
        let along = unit(&moved(&brackets[0][0].0, -1.0, &brackets[1][1].0));
        let normal = unit(&hidden.bisector(0, 1).unwrap().normal);
        assert!(dot(&along, &normal).abs() <= sine.unwrap() && sine.unwrap() < 1e-3);
    }

    #[test]
    fn a_facet_that_a_third_check_hides_is_not_confirmed() {
        assert_eq!(measure(2.6, 0.0).0.sine, None);
    }

    /// Measures the presumed facet x = 0, against a checker that names checks by x.
    fn measure_against(name: impl Fn(f64) -> usize) -> Measurement {
        let rows = [-1.0, 1.0].map(|a| Halfspace::new(vec![a, 0.0], 1.0));
        let walls = Halfspace::cube(2, 1.0);
        let facet = Diagram::furthest(rows.into()).facet(0, 1, &walls, &Minilp).unwrap().unwrap();
        let ask = |place: &[f64]| {
            assert!(walls.iter().all(|wall| wall.slack(place) >= 0.0), "a trial left the walls");
            Ok(name(place[0]))
        };
        vor_check([0, 1], &facet, 1e-4, &walls, ask).unwrap()
    }

    #[test]
    fn a_facet_with_a_third_check_on_one_side_is_bracketed_but_not_confirmed() {
        for (at, names) in [(-0.01, [0, 2]), (0.01, [2, 1])] {
            let Measurement { brackets, sine } = measure_against(|x| names[usize::from(x < at)]);
            assert_eq!(sine, None);
            let [(above, first), (below, second)] = &brackets[0];
            assert!([*first, *second] == names && below[0] < at && at <= above[0]);
        }
    }

    #[test]
    fn a_facet_beyond_the_walls_is_not_followed() {
        assert_eq!(measure_against(|x| usize::from(x < -2.0)).sine, None);
    }

    #[test]
    fn the_stated_angle_spans_the_steepest_lines_through_the_brackets() {
        let Measurement { brackets, sine } = measure_against(|x| usize::from(x < 0.0));
        let diagonal =
            |end: usize| unit(&moved(&brackets[0][end].0, -1.0, &brackets[1][1 - end].0));
        let (one, other) = (diagonal(0), diagonal(1));
        assert!((one[0] * other[1] - one[1] * other[0]).abs() <= sine.unwrap());
    }
}
