//! Beliefs about curved and noisy checks, and the trials that they suggest.
//!
//! Each check is taken to be the sign of a smooth function. Several kinds of function, planes among
//! them, compete to predict its answers, and the next trial is the likeliest pass. Nothing here can
//! give a verdict.
//!
//! ```
//! use unknown_lp_curved::Beliefs;
//! use unknown_lp_model::{Answer, Curved, Domain, Problem, Transcript};
//! use unknown_lp_numbers::Random;
//!
//! let problem = Problem::builder().variable("x", 0.0, 10.0).variable("y", 0.0, 10.0);
//! let mut transcript = Transcript::new(Domain::new(problem.curved(Curved::Yes).build()?));
//! let (mut beliefs, mut random) = (Beliefs::new(transcript.domain()), Random::new(0));
//! loop {
//!     beliefs.update(&transcript);
//!     let point = beliefs.suggest(&transcript, &[], None, &mut random).expect("there is room");
//!     let is_inside = (point[0] - 3.0).hypot(point[1] - 7.0) < 1.5;
//!     let answer = if is_inside { Answer::Pass } else { Answer::fail(["outside"]) };
//!     if transcript.record(&point, &answer)?.passed() {
//!         break;
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod beliefs;
mod classifier;
mod climb;
mod escape;
mod explain;
mod fantasy;
mod features;
mod hypothesis;
mod kernel;
mod merit;
mod peak;
mod posterior;
mod regression;
mod site;
mod skew;
mod space;
mod sparsity;
mod suggest;
mod surface;

pub use beliefs::Beliefs;
