//! Gaussian beliefs about the hidden checks.
//!
//! Write a check as `w · (x, 1) > 0`. Every answer is then a linear inequality on the unknown `w`,
//! and expectation propagation fits a Gaussian to the part of a prior that obeys them all.

mod gaussian;
mod joint;
mod kinds;
mod limit;
mod mixture;
mod order;
mod prior;
mod rivals;
mod separate;
mod single;

pub(crate) use gaussian::image_for;
pub(crate) use joint::Joint;
pub(crate) use limit::{Limit, Limits};
pub(crate) use order::Order;
pub(crate) use separate::Separate;
pub(crate) use single::Belief;

/// Prior standard deviations for a normal of about unit length, then for its offset.
fn prior(dimension: usize, offset: f64) -> Vec<f64> {
    let mut spreads = vec![(dimension as f64).sqrt().recip(); dimension];
    spreads.push(offset);
    spreads
}
