//! The numbers that every `unknown-lp` crate speaks in.
//!
//! They are types of our own, so that upgrading the libraries behind them breaks nobody.
//!
//! ```
//! use unknown_lp_numbers::Rational;
//!
//! // Every finite double is a rational, though not always the one that was typed.
//! let tenth = Rational::from_f64(0.1).unwrap();
//! assert!(tenth > "1/10".parse().unwrap());
//! ```

mod gcd;
mod halfspace;
mod least_squares;
#[doc(hidden)]
pub mod normal;
mod random;
mod rational;
pub mod vector;

pub use halfspace::Halfspace;
pub use least_squares::LeastSquares;
pub use random::Random;
pub use rational::{ParseRationalError, Rational};
