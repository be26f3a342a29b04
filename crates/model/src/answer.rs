//! What a checker says, and what that means.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The check that a bare `fail` names, where a name may stand for any region.
pub(crate) const UNNAMED: &str = "failed";

/// Which checks a checker names when a trial fails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum OracleKind {
    /// One failed check, by any rule, even a hostile one.
    #[default]
    Any,
    /// The first failed check in the listed order.
    First,
    /// Every failed check.
    All,
    /// The check with the largest violation, in whatever units each has.
    Largest,
    /// The check whose half-space is furthest away, in the variables' own units.
    Furthest,
}

/// A word that names no [`OracleKind`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not an oracle kind; use any, first, all, largest or furthest")]
pub struct UnknownKind(String);

impl OracleKind {
    /// Every kind.
    pub const EACH: &[Self] = &[Self::Any, Self::First, Self::All, Self::Largest, Self::Furthest];
}

impl fmt::Display for OracleKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Any => "any",
            Self::First => "first",
            Self::All => "all",
            Self::Largest => "largest",
            Self::Furthest => "furthest",
        })
    }
}

impl FromStr for OracleKind {
    type Err = UnknownKind;

    fn from_str(word: &str) -> Result<Self, UnknownKind> {
        let named = Self::EACH.iter().find(|kind| kind.to_string().eq_ignore_ascii_case(word));
        named.copied().ok_or_else(|| UnknownKind(word.into()))
    }
}

/// A checker's answer to one trial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Every check passed.
    Pass,
    /// These checks failed.
    Fail(Vec<String>),
}

impl Answer {
    /// A failure of the named checks.
    pub fn fail(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Fail(names.into_iter().map(Into::into).collect())
    }

    /// A failure of the named checks, or a pass if there are none.
    pub fn from_failed(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.is_empty() { Self::Pass } else { Self::Fail(names) }
    }

    /// Like [`failed`](Self::failed), with the name that a bare failure stands for. An empty list
    /// of these is always a pass.
    #[doc(hidden)]
    pub fn names(&self) -> Vec<String> {
        match self {
            Self::Fail(names) if names.is_empty() => vec![UNNAMED.into()],
            _ => self.failed().to_vec(),
        }
    }

    /// The names of the failed checks: none for a pass.
    pub fn failed(&self) -> &[String] {
        match self {
            Self::Pass => &[],
            Self::Fail(names) => names,
        }
    }
}

/// Why a checker could not answer. It is never evidence about the constraints.
pub type OracleError = Box<dyn std::error::Error + Send + Sync>;

/// A checker. Any closure from `&[f64]` to [`Answer`] is one.
pub trait Oracle {
    /// Runs one trial, at a point in the user's units and in the order of the variables.
    fn answer(&mut self, point: &[f64]) -> Result<Answer, OracleError>;
}

impl<F: FnMut(&[f64]) -> Answer> Oracle for F {
    fn answer(&mut self, point: &[f64]) -> Result<Answer, OracleError> {
        Ok(self(point))
    }
}
