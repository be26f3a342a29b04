//! Steps that can fail without ending a run.

/// A step of FurthestAlg that failed. The method went on another way, which may cost trials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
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
