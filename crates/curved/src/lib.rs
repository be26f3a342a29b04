//! Beliefs about readings and about curved and noisy checks, and the trials that they suggest.
//!
//! Each reading is taken to be a smooth function, and each other check the sign of one.
//! Several kinds of function, planes among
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

mod acquisition;
mod by_readings;
mod escape;
mod fantasy;
mod fitted;
mod levenberg;
mod multistart;
mod request;
mod space;
mod sqp;
mod suggest;
mod trade_off;

use unknown_lp_model::{Domain, Transcript};
use unknown_lp_numbers::Random;
use unknown_lp_surrogate::gp::{Model, Scope};

pub use self::suggest::{expected_gain, suggest, suggest_within};

/// Beliefs about the checks of a problem, its readings and measured objective, and where its checker crashes.
///
/// They are estimates, which follow from the transcript alone.
#[derive(Clone, Debug)]
pub struct Beliefs(Model);

impl Beliefs {
    /// Beliefs before any trial. Checks may be curved or noisy as far as the problem says so.
    pub fn new(domain: &Domain) -> Self {
        Self(Model::new(domain, Scope::AsDeclared))
    }

    /// Takes in what a transcript has gained since the last call, which must have had the same one.
    pub fn update(&mut self, transcript: &Transcript) {
        self.0.updated(transcript);
    }

    /// A point to try next, unless no new one can be found. Call [`update`](Self::update) first.
    ///
    /// It differs from the `open` trials, and from earlier ones unless the checker is noisy. With an
    /// objective, it aims to do better than the value `to_beat`.
    pub fn suggest(
        &self,
        transcript: &Transcript,
        open: &[&[f64]],
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        suggest(&self.0, transcript, open, to_beat, random)
    }

    /// An estimate of the chance that a trial at a point passes, noise aside.
    pub fn chance_of_passing(&self, point: &[f64]) -> f64 {
        self.0.chance_of_passing(point)
    }

    /// The same for many points, at less cost for each.
    pub fn chances_of_passing<'a>(&self, points: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
        self.0.chances_of_passing(points)
    }

    /// The same for one check, by its index in the transcript's list, unless it has never failed.
    pub fn chances_of_check<'a>(
        &self,
        check: usize,
        points: impl IntoIterator<Item = &'a [f64]>,
    ) -> Option<Vec<f64>> {
        self.0.chances_of_check(check, points)
    }
}
