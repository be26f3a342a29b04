//! Steps that can fail without ending a run.

use std::fmt;

/// A step of FurthestAlg that failed. The method went on another way, which may cost trials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// Well-measured facets did not fix the normals, so the ellipsoid's centre stood in for them.
    SitesNotRecovered,
    /// No sound singular value decomposition was found, so no probes went far out.
    NoFarProbes,
    /// The back end failed on a program of the support proof, so that attempt was dropped.
    ProgramFailed,
    /// The verifier refused a proof that held in doubles, so that attempt was dropped.
    ProofRefused,
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SitesNotRecovered => {
                "the borders between the checks do not fix their directions, as when two checks \
                 face each other, so estimates stand in for them; this may cost trials"
            }
            Self::NoFarProbes => {
                "a singular value decomposition failed, so the trials far outside the ranges were \
                 left out; a proof may need them"
            }
            Self::ProgramFailed => {
                "a linear program was not solved, so an attempt at a proof was dropped; another \
                 back end may take fewer trials"
            }
            Self::ProofRefused => {
                "a proof that held in doubles failed its exact check, so more trials were run"
            }
        })
    }
}
