//! The self-contained file: a problem, some of its trials, and a proof.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use unknown_lp_model::{Answer, Outcome, Problem, Transcript};

use crate::{Proof, Refusal};

const FORMAT: &str = "unknown-lp-certificate";
const NEWEST_VERSION: u64 = 2;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) measured: Option<f64>,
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
            Some(Record {
                point: trial.point().to_vec(),
                failed: transcript.answer(trial).failed().to_vec(),
                measured: trial.measured().filter(|_| proof.bound.is_some()),
            })
        };
        let (problem, trials) =
            (transcript.problem().without_guidance(), cited.iter().filter_map(record).collect());
        Self { format: FORMAT.into(), version: version_for(&problem), problem, trials, proof }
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
        self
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

    /// The points that it cites, and the answers that it takes on trust.
    pub fn trials(&self) -> impl ExactSizeIterator<Item = (&[f64], Answer)> {
        self.trials.iter().map(|trial| (trial.point.as_slice(), Answer::from_failed(&trial.failed)))
    }

    /// The same answers, with any measured values that it takes on trust too.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = (&[f64], Outcome)> {
        self.trials().zip(&self.trials).map(|((point, answer), trial)| match trial.measured {
            Some(value) => (point, Outcome::measuring(answer, value)),
            None => (point, answer.into()),
        })
    }

    pub(crate) fn check_format(&self) -> Result<(), Refusal> {
        check_format(&self.format, self.version)?;
        let (version, needed) = (self.version, version_for(&self.problem));
        if version != needed {
            return Err(Refusal::new(format!(
                "it has version {version}, and what it holds makes it version {needed}"
            )));
        }
        Ok(())
    }
}

/// The oldest version that can hold a problem, so that older releases read whatever they can.
fn version_for(problem: &Problem) -> u64 {
    if problem.needs_version_2() { 2 } else { 1 }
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
