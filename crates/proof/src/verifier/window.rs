//! A window: every check passes throughout a box. The rules are those for failing, mirrored.

use super::evidence::Side;
use super::{Checked, Verifier, exact, require};
use crate::steps::WindowProof;
use crate::{Passing, Window};

impl Verifier<'_> {
    pub(super) fn window(&mut self, proof: &WindowProof) -> Checked<Window> {
        let problem = self.space.problem;
        require(problem.wants_window(), "the problem has neither `centre` nor `margin`")?;
        require(problem.has_only_planes(), "some check may be curved")?;
        exact(proof.leeway)?;
        self.pay_for_a_point()?;
        let window = Window::new(problem, &proof.point, &proof.ranges)
            .ok_or("it must hold an allowed point, within the ranges and on the steps")?;
        self.walls.truncate(2 * self.space.dimension);
        self.bounds.fill([f64::NAN; 2]);
        self.move_to_box(&proof.ranges)?;

        let names = proof.covers.iter().filter_map(Passing::check);
        let named = names.map(|name| self.evidence.any_check(name)).collect::<Checked<Vec<_>>>()?;
        let cause = "one cover must be for the checks that have none of their own";
        require(named.len() + 1 == proof.covers.len(), cause)?;
        let others = self.evidence.others(&named);
        for (index, cover) in proof.covers.iter().enumerate() {
            let check = cover.check().map(|name| self.evidence.any_check(name)).transpose()?;
            let side = check.map_or(Side::OthersPass(&others), Side::Passes);
            let passes = self.passes_throughout(side, cover, proof.leeway);
            passes.map_err(|cause| format!("covers[{index}]: {cause}"))?;
        }
        self.assumes.planes = true;
        Ok(window)
    }

    fn passes_throughout(&mut self, side: Side, cover: &Passing, leeway: f64) -> Checked {
        match cover {
            Passing::Corners { flat, witnesses, .. } => {
                self.assumes.real_slopes |= self.corners(side, flat, witnesses)?;
            }
            Passing::Interval { terms, .. } => {
                self.widened_interval(side, terms, leeway)?;
                self.assumes.oblique |= !self.space.equalities.planes.is_empty();
            }
        }
        Ok(())
    }
}
