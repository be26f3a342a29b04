//! What is believed of one check on its own.

use crate::Beliefs;
use crate::beliefs::Cause;

impl Beliefs {
    /// Estimates of the chance that one check passes at some points, unless it has never failed.
    ///
    /// The check is given by its index in the transcript's list.
    pub fn chances_of_check<'a>(
        &self,
        check: usize,
        points: impl IntoIterator<Item = &'a [f64]>,
    ) -> Option<Vec<f64>> {
        let place = self.surfaces.keys().position(|cause| *cause == Cause::Check(check))?;
        let (surface, chances) = self.weighed().swap_remove(place);
        let chance = |point: &[f64]| surface.chance_at(&self.scales.features(point), &chances);
        Some(points.into_iter().map(chance).collect())
    }
}
