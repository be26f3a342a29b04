//! What a solver says to its session.

use unknown_lp_proof::Proved;

use crate::Reason;

/// What a solver wants next.
#[derive(Clone, Debug)]
pub(crate) enum Move {
    Try(Vec<f64>),
    /// Nothing is worth trying before an open trial is answered.
    Wait,
    Proved(Proved),
    Stuck(Reason),
}
