//! Allowed points in the user's units, for searches that choose among steps or by ratios.

use unknown_lp_numbers::Halfspace;

use crate::Domain;
use crate::rounding::shortest_within;

impl Domain {
    /// Each variable that the equalities settle, with a half-space of points whose slack is its value.
    #[doc(hidden)]
    pub fn dependents(&self) -> &[(usize, Halfspace)] {
        &self.grid().dependents
    }

    /// The known inequalities and the dependents' ranges, on points. They name no dependent.
    #[doc(hidden)]
    pub fn rows(&self) -> impl Iterator<Item = &Halfspace> {
        self.grid().rows.iter().map(|(row, _)| row)
    }

    /// A wanted point near a target, at which a trial may be run, if one can be found.
    ///
    /// Each value may move by its leeway for the sake of a shorter number. Stepped ones move as far
    /// as they must, the nearest first.
    #[doc(hidden)]
    pub fn point_near(
        &self,
        target: &[f64],
        leeways: &[f64],
        mut is_wanted: impl FnMut(&[f64]) -> bool,
    ) -> Option<Vec<f64>> {
        let problem = self.problem();
        if !problem.rules().is_empty() {
            let obeying = self.obeying(target)?;
            let found = self.short_and_obeying(&obeying, leeways).filter(|point| is_wanted(point));
            return found.or_else(|| {
                problem.has_steps().then(|| self.grid().nearest(problem, &obeying, is_wanted))?
            });
        }
        let mut short = target.to_vec();

        for ((value, variable), &leeway) in short.iter_mut().zip(problem.variables()).zip(leeways) {
            if variable.levels().is_none() {
                let [low, high] = variable.range();
                *value = shortest_within(*value, leeway).clamp(low, high);
            }
        }
        let found = self.grid().nearest(problem, &short, &mut is_wanted);
        if found.is_some() || problem.has_steps() {
            return found;
        }
        self.point(&self.position(target), 0.0).filter(|point| is_wanted(point))
    }

    /// From an allowed point, moves a step or two at a time for as long as that raises a merit.
    #[doc(hidden)]
    pub fn climb_steps(&self, start: Vec<f64>, merit: impl FnMut(&[f64]) -> f64) -> Vec<f64> {
        self.grid().climb(self.problem(), start, merit)
    }
}
