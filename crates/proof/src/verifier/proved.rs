//! What the verifier gives for a certificate that it accepts.

use crate::{Certificate, Window};

/// A certificate that the verifier has accepted. Nothing else can make one.
#[derive(Clone, Debug, PartialEq)]
pub struct Proved {
    pub(super) certificate: Box<Certificate>,
    pub(super) checks: Vec<String>,
    pub(super) planes: Vec<String>,
    pub(super) thickness: Option<f64>,
    pub(super) window: Option<Window>,
    pub(crate) assumes: Assumptions,
}

/// What a proof takes for granted, beside true answers from a checker of the declared kind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Assumptions {
    /// The checks that it reasons about are linear.
    pub(crate) planes: bool,
    /// A variable has either no part in such a check, or far more than rounding has.
    pub(crate) real_slopes: bool,
    /// No such check runs along the known equalities.
    pub(crate) oblique: bool,
}

impl Proved {
    /// The certificate.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The bound on the objective. With neither this nor a [window](Self::window), the claim is that
    /// no ball passes at all.
    pub fn bound(&self) -> Option<f64> {
        self.certificate.proof.bound
    }

    /// Whether the claim is that no point passes at all, however little room it has.
    ///
    /// That needs a problem with [`coefficients`](unknown_lp_model::Problem::coefficients),
    /// and then a bound on the objective still speaks of balls; or one with nothing but steps.
    pub fn is_exact(&self) -> bool {
        let (problem, bound) = (&self.certificate.problem, self.bound());
        let is_about_room = self.window.is_some() || bound.and(problem.margin()).is_some();
        !is_about_room
            && (problem.has_only_steps() || (problem.coefficients().is_some() && bound.is_none()))
    }

    /// The box in which every allowed point passes, if that is what was proved.
    pub fn window(&self) -> Option<&Window> {
        self.window.as_ref()
    }

    /// Whether it takes some check to be linear. A list of every setting does not.
    pub fn assumes_linear_checks(&self) -> bool {
        self.assumes.planes
    }

    /// How far the balls that are ruled out reach across the known equalities, in half-ranges,
    /// if there are any. It is [`THICKNESS`](unknown_lp_model::THICKNESS), plus what a checker's rounding adds in this proof.
    pub fn thickness(&self) -> Option<f64> {
        self.thickness
    }

    /// The checks that the proof uses, sorted by name: the requirements in conflict.
    pub fn checks(&self) -> &[String] {
        &self.checks
    }

    /// Those that its hulls, intervals and corners take as linear.
    #[doc(hidden)]
    pub fn planes(&self) -> &[String] {
        &self.planes
    }
}
