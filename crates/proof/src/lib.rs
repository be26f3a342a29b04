//! Certificates, and the verifier that alone can turn one into a verdict.
//!
//! The verifier works in exact rationals. It uses no solver, no LP back end and no comparison of
//! doubles, and it recomputes every cell with code of its own. `docs/certificate.md` specifies
//! what it accepts.
//!
//! ```
//! use unknown_lp_proof::Certificate;
//!
//! // One check fails at both ends of the range, so it fails everywhere between.
//! let text = r#"{"format": "unknown-lp-certificate", "version": 1,
//!     "problem": {"oracle": "any", "tolerance": 0.001, "variables": [{"name": "x", "range": [0, 5]}]},
//!     "trials": [{"point": [0], "failed": ["hot"]}, {"point": [5], "failed": ["hot"]}],
//!     "proof": {"steps": [{"hull": {"check": "hot", "witnesses": [[[0, 1]], [[1, 1]]]}}]}}"#;
//! let proved = Certificate::from_json(text)?.verify()?;
//! assert_eq!(proved.checks(), ["hot"]);
//! # Ok::<(), unknown_lp_proof::Refusal>(())
//! ```

mod certificate;
mod claim;
mod refusal;
mod steps;
mod verifier;
mod window;

pub use certificate::{Certificate, MAX_CERTIFICATE_BYTES};
pub use refusal::Refusal;
pub use steps::{Anchor, Fact, Mirror, Passing, Proof, Step, Support, Term, Witness};
pub use verifier::Proved;
pub use window::Window;
