//! The self-contained file: a problem, some of its trials, and a proof.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use unknown_lp_model::{Answer, Evidence, Outcome, Problem, Status, Transcript};

use crate::{Proof, Refusal};

const FORMAT: &str = "unknown-lp-certificate";
const NEWEST_VERSION: u64 = 3;

/// The longest certificate that is read, in bytes.
pub const MAX_CERTIFICATE_BYTES: usize = 128 << 20;

/// A claim and its evidence, not yet [verified](Self::verify).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    version: u64,
    pub(crate) problem: Problem,
    pub(crate) trials: Vec<Record>,
    pub(crate) proof: Proof,
}

/// A trial, as a certificate cites it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    pub(crate) point: Vec<f64>,
    pub(crate) failed: Vec<String>,
    /// If it is given, only these are known to have passed, whatever the oracle kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) passed: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) measured: Option<f64>,
    /// The verifier judges these against the limits itself.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) readings: BTreeMap<String, Evidence>,
}

/// What any version of the format starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

impl Certificate {
    /// Joins a proof to the trials of a transcript that it cites.
    pub fn new(transcript: &Transcript, mut proof: Proof) -> Self {
        let citations = proof.citations();
        let cited: BTreeSet<usize> = citations.iter().map(|trial| **trial).collect();
        let cited: Vec<usize> = cited.into_iter().collect();
        for trial in citations {
            *trial = cited.partition_point(|earlier| earlier < trial);
        }
        let record = |&index: &usize| {
            let trial = transcript.trials().get(index)?;
            let (limits, ends) = (transcript.problem().limits(), transcript.problem().ends());
            let readings = ends
                .iter()
                .map(|end| (limits[end.reading].name().into(), trial.reading(end.reading)));
            Some(Record {
                point: trial.point().to_vec(),
                readings: readings.filter(|(_, evidence)| evidence.number().is_some()).collect(),
                failed: transcript.checks_with(Status::Failed, trial),
                passed: (!trial.follows_oracle())
                    .then(|| transcript.checks_with(Status::Passed, trial)),
                measured: trial.measured().filter(|_| proof.bound.is_some()),
            })
        };
        let problem = transcript.problem().without_guidance();
        let trials = cited.iter().filter_map(record).collect();
        Self { format: FORMAT.into(), version: 0, problem, trials, proof }.versioned()
    }

    /// Adds another certificate's window to this one's bound. They must be about the same problem.
    #[must_use]
    #[doc(hidden)]
    pub fn with_window_of(mut self, other: &Self) -> Self {
        let mut added = other.proof.clone();
        added
            .citations()
            .into_iter()
            .for_each(|trial| *trial = trial.saturating_add(self.trials.len()));
        self.trials.extend_from_slice(&other.trials);
        self.proof.window = added.window;
        self.versioned()
    }

    /// Reads a certificate, without verifying it.
    pub fn from_json(text: &str) -> Result<Self, Refusal> {
        if text.len() > MAX_CERTIFICATE_BYTES {
            return Err(Refusal::new(format!("it is longer than {MAX_CERTIFICATE_BYTES} bytes")));
        }
        let unreadable = |error| Refusal::new(format!("it is not a readable certificate: {error}"));
        let Header { format, version } = serde_json::from_str(text).map_err(unreadable)?;
        check_format(&format, version)?;
        serde_json::from_str(text).map_err(unreadable)
    }

    /// The certificate as one line of JSON.
    pub fn to_json(&self) -> String {
        // Only maps with keys that are not strings can fail to be written, and there are none.
        serde_json::to_string(self).unwrap_or_default()
    }

    /// The problem that it is about, [without guidance](Problem::without_guidance).
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The points that it cites, and the answers that it takes on trust. A trial that was partly run
    /// is never a pass.
    pub fn trials(&self) -> impl ExactSizeIterator<Item = (&[f64], Answer)> {
        self.trials.iter().map(|trial| match trial.passed {
            None => (trial.point.as_slice(), Answer::from_failed(&trial.failed)),
            Some(_) => (trial.point.as_slice(), Answer::fail(&trial.failed)),
        })
    }

    /// All that it takes on trust of each of those trials.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = (&[f64], Outcome)> {
        self.trials.iter().map(|Record { point, failed, passed, measured, readings }| {
            let mut items = readings.clone();
            if let Some(passed) = passed {
                items.extend(passed.iter().map(|name| (name.clone(), Evidence::Passed)));
                items.extend(failed.iter().map(|name| (name.clone(), Evidence::Failed)));
            }
            let rest = passed.is_none().then(|| Answer::from_failed(failed));
            (point.as_slice(), Outcome::from_parts(items, rest, *measured))
        })
    }

    /// The version of the format that it is written in.
    #[doc(hidden)]
    pub fn version(&self) -> u64 {
        self.version
    }

    /// The oldest version that can hold it, so that older releases read whatever they can.
    fn version_needed(&self) -> u64 {
        let is_itemised = |trial: &Record| trial.passed.is_some() || !trial.readings.is_empty();
        let has_phrase =
            |trial: &Record| !trial.failed.iter().all(|name| unknown_lp_model::is_one_word(name));
        if self.trials.iter().any(|trial| is_itemised(trial) || has_phrase(trial))
            || self.proof.needs_version_3(&self.problem)
        {
            3
        } else {
            self.problem.version()
        }
    }

    fn versioned(self) -> Self {
        Self { version: self.version_needed(), ..self }
    }

    pub(crate) fn check_format(&self) -> Result<(), Refusal> {
        check_format(&self.format, self.version)?;
        let (version, needed) = (self.version, self.version_needed());
        if version != needed {
            return Err(Refusal::new(format!(
                "it has version {version}, and what it holds makes it version {needed}"
            )));
        }
        Ok(())
    }
}

fn check_format(format: &str, version: u64) -> Result<(), Refusal> {
    match (format, version) {
        (FORMAT, 1..=NEWEST_VERSION) => Ok(()),
        (FORMAT, _) => Err(Refusal::new(format!(
            "it has version {version}, and this release reads versions 1 to {NEWEST_VERSION}; upgrade unknown-lp"
        ))),
        _ => Err(Refusal::new(format!("its `format` is not \"{FORMAT}\""))),
    }
}
