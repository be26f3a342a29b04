//! Surrogates: models that predict the hidden checks from the trials so far.
//!
//! They choose trials and give estimates, and nothing here can give a verdict. This crate is
//! internal to `unknown-lp`, and any release may change it.

pub mod gp;
pub mod linear;
mod prior;

use unknown_lp_geometry::Solving;
use unknown_lp_model::Domain;
use unknown_lp_worst_case::Hulls;

use self::gp::Scope;
use self::linear::{GuessedOrder, IndependentPlanes, JointPlanes, Stumps};

/// Every model of one run. Each costs nothing until it is asked to read the transcript.
#[derive(Debug)]
pub struct Models {
    /// A plane for each linear check, learnt on its own.
    pub planes: IndependentPlanes,
    /// A threshold on one variable for each check, which costs far less in many variables.
    pub stumps: Stumps,
    /// Planes under a guess at the order in which the checker runs its checks.
    pub order: GuessedOrder,
    /// All the planes together, learnt from comparisons between them.
    pub joint: JointPlanes,
    /// Checks that are as curved or noisy as the problem says, and the readings.
    pub curves: gp::Model,
    /// The same as if every check might be curved, whatever the problem says.
    pub all_curved: gp::Model,
    /// Where the checker gives no answer.
    pub crashes: gp::Model,
    /// Where each linear check is certain to fail.
    pub hulls: Hulls,
}

impl Models {
    /// The models before any trial.
    pub fn new(domain: &Domain, backend: &Solving) -> Self {
        Self {
            planes: IndependentPlanes::default(),
            stumps: Stumps::default(),
            order: GuessedOrder::default(),
            joint: JointPlanes::new(domain),
            curves: gp::Model::new(domain, Scope::AsDeclared),
            all_curved: gp::Model::new(domain, Scope::AllCurved),
            crashes: gp::Model::new(domain, Scope::CrashesAlone),
            hulls: Hulls::new(backend.clone()),
        }
    }
}
