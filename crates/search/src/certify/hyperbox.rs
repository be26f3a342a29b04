//! A box of settings, in the user's units.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Domain, Drift, Problem, Variable, shortest_within};
use unknown_lp_numbers::vector::{axis, scaled};

/// The share of a move by which it may differ, for the sake of a shorter number.
const PLAY: f64 = 0.02;
/// The most variables along which corners are listed. Each one more doubles the work.
pub(crate) const MAX_SPANNED: usize = 6;
/// Steps that are a margin away as decimals may be this share nearer or further as doubles.
const SAME: f64 = 1e-9;

/// Each variable's lowest and highest value, which are on its steps if it has any.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hyperbox(pub(crate) Vec<[f64; 2]>);

/// Which step an end goes to, when it falls between two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    Inwards,
    Outwards,
}

impl Hyperbox {
    pub(crate) fn whole(problem: &Problem) -> Self {
        Self(problem.variables().iter().map(Variable::ends).collect())
    }

    pub(crate) fn at(point: &[f64]) -> Self {
        Self(point.iter().map(|&value| [value; 2]).collect())
    }

    /// The box that has a margin around a point, as far as the ranges allow. On steps its ends are the
    /// next ones out, or else the next ones in.
    pub(crate) fn around(
        point: &[f64],
        margin: f64,
        rounding: Rounding,
        problem: &Problem,
    ) -> Self {
        let ends = |((variable, drift), &value): ((&Variable, Drift), &f64)| {
            let [least, most] = variable.ends();
            let reach = |margin: f64| {
                [drift.moved(value, -margin).max(least), drift.moved(value, margin).min(most)]
            };
            match variable.levels() {
                Some(_) if drift == Drift::None || margin == 0.0 => [value; 2],
                Some(levels) if rounding == Rounding::Outwards => {
                    let inside = levels.between(reach(margin * (1.0 - SAME)));
                    [inside.start.saturating_sub(1), inside.end].map(|index| levels.value(index))
                }
                Some(levels) => {
                    let inside = levels.between(reach(margin * (1.0 + SAME)));
                    [inside.start, inside.end.saturating_sub(1)].map(|index| levels.value(index))
                }
                None => reach(margin),
            }
        };
        Self(problem.variables().iter().zip(problem.drifts()).zip(point).map(ends).collect())
    }

    /// The sets of variables that its corners might do without: all that have one value in it, or
    /// just those that are at an end of their range, beyond which there is no trial.
    pub(crate) fn flats(&self, problem: &Problem) -> Vec<Vec<usize>> {
        let (variables, spanned) = (problem.variables(), self.spanned());
        let single: Vec<usize> = (0..variables.len()).filter(|k| !spanned.contains(k)).collect();
        let at_an_end =
            single.iter().copied().filter(|&k| variables[k].ends().contains(&self.0[k][0]));
        let mut flats = vec![single.clone(), at_an_end.collect()];
        flats.dedup();
        flats.retain(|flat| variables.len() - flat.len() <= MAX_SPANNED);
        flats
    }

    /// The same with one side moved out by nearly so many half-ranges, to a step or a short number.
    pub(crate) fn extended(&self, k: usize, side: usize, gain: f64, problem: &Problem) -> Self {
        let (variable, mut wider) = (&problem.variables()[k], self.clone());
        let ([least, most], end) = (variable.ends(), self.0[k][side]);
        let (outwards, [low, high]) = ((2.0 * side as f64 - 1.0) * gain, variable.range());
        let reach = if variable.is_log() {
            end * (high / low).powf(outwards / 2.0) - end
        } else {
            outwards * variable.half_range()
        };
        wider.0[k][side] = match variable.levels() {
            Some(levels) => {
                let far = end + (1.0 + PLAY * PLAY) * reach;
                let reached = levels.between([end.min(far), end.max(far)]);
                levels.value([reached.start, reached.end - 1][side])
            }
            None => shortest_within(end + (1.0 - 2.0 * PLAY) * reach, PLAY * reach.abs())
                .clamp(least, most),
        };
        wider
    }

    /// The variables that have more than one value.
    pub(crate) fn spanned(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&k| self.0[k][0] < self.0[k][1]).collect()
    }

    pub(crate) fn middle(&self) -> Vec<f64> {
        self.0.iter().map(|[low, high]| low.midpoint(*high)).collect()
    }

    pub(crate) fn contains(&self, point: &[f64]) -> bool {
        self.0.iter().zip(point).all(|([low, high], value)| low <= value && value <= high)
    }

    /// The corner that has the given end of each variable: 0 for the lower, and 1 for the upper.
    pub(crate) fn corner(&self, sides: &[usize]) -> Vec<f64> {
        self.0.iter().zip(sides).map(|(ends, &side)| ends[side]).collect()
    }

    /// The sides of each corner along some variables, in lexicographic order.
    pub(crate) fn sides_along(&self, spanned: &[usize]) -> Vec<Vec<usize>> {
        let sides_of = |corner: usize| {
            let mut sides = vec![0; self.0.len()];
            for (bit, &variable) in spanned.iter().rev().enumerate() {
                sides[variable] = corner >> bit & 1;
            }
            sides
        };
        (0..1 << spanned.len()).map(sides_of).collect()
    }

    /// Every setting, unless there are more than `most`.
    pub(crate) fn settings(&self, problem: &Problem, most: usize) -> Option<Vec<Vec<f64>>> {
        let mut settings = vec![self.corner(&vec![0; self.0.len()])];
        for k in self.spanned() {
            let levels = problem.variables()[k].levels()?;
            let (indices, earlier) = (levels.between(self.0[k]), settings.clone());
            if indices.len().saturating_mul(earlier.len()) > most {
                return None;
            }
            for index in indices.skip(1) {
                for mut setting in earlier.iter().cloned() {
                    setting[k] = levels.value(index);
                    settings.push(setting);
                }
            }
        }
        Some(settings)
    }

    /// Its lower and upper half along a variable that it spans.
    pub(crate) fn halves(&self, k: usize, problem: &Problem) -> [Self; 2] {
        let [low, high] = self.0[k];
        let [below, above] = match problem.variables()[k].levels() {
            Some(levels) => {
                let indices = levels.between([low, high]);
                let upper = indices.start.midpoint(indices.end);
                [levels.value(upper - 1), levels.value(upper)]
            }
            None => [low.midpoint(high); 2],
        };
        let mut halves = [self.clone(), self.clone()];
        (halves[0].0[k][1], halves[1].0[k][0]) = (below, above);
        halves
    }

    /// Its width along a free variable, in half-ranges.
    pub(crate) fn width(&self, k: usize, problem: &Problem) -> f64 {
        (self.0[k][1] - self.0[k][0]) / problem.variables()[k].half_range()
    }

    /// Its walls in normalised coordinates, in the verifier's order.
    pub(crate) fn walls(&self, domain: &Domain) -> Vec<Halfspace> {
        let variables = domain.problem().variables().iter().zip(&self.0);
        let free: Vec<_> = variables.filter(|(variable, _)| !variable.is_fixed()).collect();
        let mut walls = Vec::new();
        for (index, (variable, ends)) in free.iter().enumerate() {
            for (end, sign) in ends.iter().zip([1.0, -1.0]) {
                let offset = sign * (end - variable.middle()) / variable.half_range();
                walls.push(Halfspace::new(scaled(&axis(free.len(), index), sign), offset));
            }
        }
        walls
    }
}
