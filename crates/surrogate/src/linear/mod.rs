//! Gaussian posteriors over linear checks.
//!
//! Write a check as `w · (x, 1) > 0`. Every answer is then a linear inequality on the unknown `w`,
//! and expectation propagation fits a Gaussian to the part of a prior that obeys them all. That is
//! the Bayes point machine of Minka, "Expectation Propagation for Approximate Bayesian Inference".

mod gaussian;
mod hierarchy;
mod independent;
mod joint;
mod order;
mod plane;
mod plane_prior;
mod selection;
mod stump;

pub use self::gaussian::image_for;
pub use self::independent::IndependentPlanes;
pub use self::joint::JointPlanes;
pub use self::order::GuessedOrder;
pub use self::plane::PlanePosterior;
pub use self::stump::{Stump, Stumps};
