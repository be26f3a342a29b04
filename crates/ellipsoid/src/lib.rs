//! The ellipsoid method, for anyone with a separation oracle.
//!
//! An oracle is shown a point. It answers `None` if the point will do, and otherwise gives a
//! half-space that holds every point that would, and not this one.
//!
//! - [`Ellipsoid`] works in doubles, and finds sets that have some volume.
//! - [`find_exactly`] works in rationals, and also finds polyhedra that are flat, or one point.
//!
//! ```
//! use unknown_lp_ellipsoid::{Ellipsoid, Halfspace, Outcome};
//!
//! let hidden = [Halfspace::new(vec![1.0, 1.0], 3.0), Halfspace::new(vec![-1.0, -1.0], -3.01)];
//! let oracle = |x: &[f64]| hidden.iter().find(|row| row.slack(x) < 0.0).cloned();
//! let outcome = Ellipsoid::ball(vec![0.0, 0.0], 10.0).search(1e-6, oracle);
//! assert!(matches!(outcome, Outcome::Found(x) if (3.0..=3.01).contains(&(x[0] + x[1]))));
//! ```

mod exact;
mod fast;
mod lattice;
mod rounded;
mod size;

pub use exact::{Nonemptiness, find_exactly};
pub use fast::{Cut, Ellipsoid, Outcome};
pub use size::Size;
pub use unknown_lp_numbers::{Halfspace, Rational};
