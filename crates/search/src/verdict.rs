//! Where a run stands.

use std::fmt;

use unknown_lp_furthest::Fallback;

use unknown_lp_proof::{Proved, Window};

/// What the answers so far show.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// A trial passed. With an objective it is the best so far, and no bound is proved.
    #[non_exhaustive]
    Feasible {
        /// The point that passed.
        point: Vec<f64>,
        /// Why the run has stopped, if a better point may exist.
        reason: Option<Reason>,
        /// The box around the point, if the problem asks for one and the run has found it.
        window: Option<Window>,
        /// The proof that the whole window passes. Without one, the window is an estimate.
        proof: Option<Box<Proved>>,
    },
    /// A trial passed, and a proved bound is within the gap of its objective.
    #[non_exhaustive]
    Optimal {
        /// The best point that passed.
        point: Vec<f64>,
        /// The proof of the bound, and of the window if the problem has a margin.
        proof: Proved,
    },
    /// No allowed point is the centre of a passing ball.
    Infeasible(Proved),
    /// There is neither a pass nor a proof.
    #[non_exhaustive]
    Undecided {
        /// Why not.
        reason: Reason,
        /// The trial that came nearest to passing, as far as names can tell.
        promising: Option<Vec<f64>>,
        /// The checks that failed most often of late.
        obstacles: Vec<String>,
    },
    /// No linear check gives these answers.
    #[non_exhaustive]
    Inconsistent {
        /// The check that they disagree about.
        check: String,
        /// The numbers of the trials that conflict.
        conflict: Vec<usize>,
    },
}

/// What lies beyond a window. All of it is an estimate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surroundings {
    /// What limits the low side and the high side of each variable. Nothing does if it is held, as a
    /// choice is.
    pub obstacles: Vec<[Option<Obstacle>; 2]>,
    /// About the margin that the roomiest setting has, which more trials could approach.
    pub best_margin: f64,
}

/// What one side of a window would meet first, if it moved out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The check of this name.
    Check(String),
    /// This known row.
    Known(String),
    /// The end of the variable's range.
    Range,
    /// Settings at which trials give no answer.
    NoAnswer,
}

/// Why a run has stopped short of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// More trials may decide it.
    Unfinished,
    /// The budget is spent.
    Budget,
    /// Doubles cannot take the method further, for this cause.
    Precision(String),
    /// The method does not apply, for this cause.
    Unsupported(String),
    /// A pass is as good as the problem's target.
    Target,
    /// No proof can end the run, and it has stopped making progress.
    Stalled,
}

/// Something that a user should know before the run ends.
// Programs may cast it to a number, so new variants go last and hold no data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// `furthest` is treated as `largest`, because of equalities or fixed variables.
    FurthestAsLargest,
    /// There are too many variables for this oracle kind to give a proof.
    ProofOutOfReach,
    /// The answers do not compare violations as declared, so they are treated as `any`.
    NotTheWorst,
    /// One point has both passed and failed, and the problem does not say that it is noisy.
    AnswersVary,
    /// An audit has found a pass that linear checks would rule out.
    ProofRefuted,
    /// The back end left a problem unsolved, and the solver went on without that guess.
    BackendFailed,
    /// Well-measured facets did not fix the normals, so the ellipsoid's centre stood in for them.
    SitesNotRecovered,
    /// No sound singular value decomposition was found, so no probes went far out.
    NoFarProbes,
    /// The back end failed on a program of the support proof, so that attempt was dropped.
    ProgramFailed,
    /// The verifier refused a proof that held in doubles, so that attempt was dropped.
    ProofRefused,
    /// Appendix A's ellipsoid could go no further, so the solver covers the ranges with hulls.
    CoverInstead,
    /// Too many settings on the steps lie near the checks' limits for a proof to rule each out.
    SettingsOutOfReach,
    /// One check has failed in every trial, and there are too many corners to prove that it always does.
    FailsEverywhere,
    /// A proof would have to use a rule that is not linear, or trials that break one.
    RulesBlockAProof,
}

impl Verdict {
    /// The best point that passed, if any did.
    pub fn point(&self) -> Option<&[f64]> {
        match self {
            Self::Feasible { point, .. } | Self::Optimal { point, .. } => Some(point),
            _ => None,
        }
    }

    /// The box around the point, if there is one. It is an estimate unless there is a
    /// [`proof`](Self::proof).
    ///
    /// ```
    /// use unknown_lp_model::{Answer, Problem};
    /// use unknown_lp_search::{Options, Session};
    ///
    /// let problem = Problem::builder().variable("delay", 0.0, 512.0).centre(true).build()?;
    /// let verdict = Session::new(problem, Options::default())?.run(&mut |x: &[f64]| match x[0] {
    ///     ..200.0 => Answer::fail(["early"]),
    ///     400.0.. => Answer::fail(["late"]),
    ///     _ => Answer::Pass,
    /// })?;
    /// let [low, high] = verdict.window().unwrap().ranges()[0];
    /// assert!(200.0 <= low && high < 400.0 && high - low > 150.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn window(&self) -> Option<&Window> {
        match self {
            Self::Feasible { window, .. } => window.as_ref(),
            _ => self.proof()?.window(),
        }
    }

    /// The proof of infeasibility, of a bound or of a window, if there is one.
    pub fn proof(&self) -> Option<&Proved> {
        match self {
            Self::Optimal { proof, .. } | Self::Infeasible(proof) => Some(proof),
            Self::Feasible { proof, .. } => proof.as_deref(),
            _ => None,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unfinished => "more trials are needed",
            Self::Budget => "the budget of trials is spent",
            Self::Target => "the target is reached",
            Self::Stalled => "the search has stopped making progress",
            Self::Precision(cause) | Self::Unsupported(cause) => cause,
        })
    }
}

impl Note {
    pub(crate) fn of(step: Fallback) -> Self {
        match step {
            Fallback::SitesNotRecovered => Self::SitesNotRecovered,
            Fallback::NoFarProbes => Self::NoFarProbes,
            Fallback::ProgramFailed => Self::ProgramFailed,
            Fallback::ProofRefused => Self::ProofRefused,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FurthestAsLargest => {
                "\"furthest\" is treated as \"largest\", because distances within the known equalities \
                 and fixed variables differ from the checker's"
            }
                        Self::RulesBlockAProof => {
                "the rules may stand in the way of a proof, which can use only those that are linear, unless it \
                 lists every setting; nor can it have trials that break them"
            }
            Self::AnswersVary => {
                "one setting has both passed and failed, so it is no result; if answers vary, add \
                 `noisy = true` to the problem, which keeps them all"
            }
            Self::ProofRefuted => {
                "a setting passed where linear checks would allow none, so some check is curved or \
                 noisy; add `curved = true` or `noisy = true` to the problem to go on, with every answer kept"
            }
            Self::ProofOutOfReach => {
                "with this many variables, a proof that nothing passes is out of reach under this oracle \
                 kind, though a pass can still be found; \"all\", or \"furthest\" with roam, would give one"
            }
            Self::SettingsOutOfReach => {
                "a proof about every setting on the steps is out of reach, though a pass can still be found; \
                 coarser steps, narrower ranges or the oracle kind \"all\" may give one"
            }
            Self::FailsEverywhere => {
                "one check has failed in every trial so far; if it fails everywhere, a proof of that would take \
                 a trial at every corner of the ranges, and with this many variables that is out of reach"
            }
            Self::NotTheWorst => {
                "the answers do not seem to compare violations, so they are treated as \"any\"; the checker \
                 may not name the worst, two names may be one check, or the ranges may differ too much in size"
            }
            Self::BackendFailed => {
                "the geometry back end left a problem unsolved; that can cost trials or leave the run \
                 undecided, but cannot change a verdict"
            }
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
            Self::CoverInstead => {
                "the ellipsoid can go no further, as when two checks face each other, so the ranges are \
                 searched gap by gap; with many variables that is slow"
            }
        })
    }
}
