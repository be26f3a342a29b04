//! A problem as journals and certificates hold it.

use serde::de::Error;
use serde::{Deserialize, Serialize};

use crate::{Curved, Problem, ProblemBuilder, Roam};

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = ProblemBuilder::deserialize(deserializer)?;
        let stated = written.tolerance.radius;
        let problem = written.build().map_err(D::Error::custom)?;
        let derived = problem.tolerance();
        if derived != stated {
            let cause = format!("`coefficients` sets the tolerance {derived:e}, not {stated:e}");
            return Err(D::Error::custom(cause));
        }
        Ok(problem)
    }
}

/// The tolerance, written as a bare number.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Tolerance {
    pub(crate) radius: f64,
    /// Whether the user set it, which conflicts with `coefficients`.
    #[serde(skip)]
    pub(crate) is_given: bool,
}

/// Files do not say who set a tolerance, and a problem must equal the one read back from a file.
impl PartialEq for Tolerance {
    fn eq(&self, other: &Self) -> bool {
        self.radius == other.radius
    }
}

/// `roam` as it is written: `false`, `true` or a number.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum WrittenRoam {
    Switch(bool),
    Times(f64),
}

impl Serialize for Roam {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Times(factor) => WrittenRoam::Times(factor),
            switch => WrittenRoam::Switch(switch == Self::Anywhere),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Roam {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match WrittenRoam::deserialize(deserializer)? {
            WrittenRoam::Switch(false) => Self::No,
            WrittenRoam::Switch(true) => Self::Anywhere,
            WrittenRoam::Times(factor) => Self::Times(factor),
        })
    }
}

/// `curved` as it is written: `false`, `true` or a list of names.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum WrittenCurved {
    Switch(bool),
    Names(Vec<String>),
}

impl Serialize for Curved {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Only(names) => WrittenCurved::Names(names.clone()),
            switch => WrittenCurved::Switch(*switch == Self::Yes),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Curved {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match WrittenCurved::deserialize(deserializer)? {
            WrittenCurved::Switch(false) => Self::No,
            WrittenCurved::Switch(true) => Self::Yes,
            WrittenCurved::Names(names) => Self::Only(names),
        })
    }
}
