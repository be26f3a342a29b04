//! Gaussian-process models of curved and noisy checks, and of readings.
//!
//! A check passes where a smooth latent function is positive, as in chapter 3 of Rasmussen and
//! Williams, "Gaussian Processes for Machine Learning". A reading is the regression of chapter 2.

mod classifier;
mod edge;
mod ensemble;
mod features;
mod hypothesis;
mod kernel;
mod model;
mod posterior;
mod regression;
mod site;
mod skew;
mod sparsity;

pub use self::classifier::{Approximation, Classifier, Data};
pub use self::edge::{Cause, Clearance, Edge};
pub use self::ensemble::Ensemble;
pub use self::features::{Features, Map, Scale, Scales, Span};
pub use self::model::{Model, Scope};
pub use self::posterior::Posterior;
pub use self::regression::{Belief, Fit, Survey};
pub use self::site::Observation;
