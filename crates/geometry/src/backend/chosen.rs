//! Questions about cones and simplices, put to a chosen back end.

use unknown_lp_numbers::vector::norm;

use crate::cone::INSIDE;
use crate::table::padded;
use crate::{Backend, Combination, Cone, Optimum, Simplex, SimplexError};

impl Cone {
    /// [`nearest`](Self::nearest), by a chosen back end, unless that fails.
    pub fn nearest_with(&self, target: &[f64], backend: &dyn Backend) -> Option<Combination> {
        self.nearest_by(target, |projection| backend.project(projection)).ok()
    }

    /// [`contains`](Self::contains), by a chosen back end. It is false if that fails.
    pub fn contains_with(&self, target: &[f64], backend: &dyn Backend) -> bool {
        let nearest = self.nearest_with(target, backend);
        nearest.is_some_and(|nearest| norm(&nearest.residual) <= INSIDE * norm(target))
    }
}

impl Simplex {
    /// [`maximize`](Self::maximize), by a chosen back end.
    ///
    /// # Errors
    ///
    /// If no point of the box obeys the rows. A back end that fails has [stalled](SimplexError).
    pub fn maximize_with(
        &self,
        objective: &[f64],
        backend: &dyn Backend,
    ) -> Result<Optimum, SimplexError> {
        backend.maximize_in_box(self, &Vec::from_iter(padded(objective, self.bounds().len())))
    }
}
