//! The best trade-offs among several objectives, and what each costs.

use std::fmt::{self, Formatter};

use serde::Serialize;
use serde_json::{Map, Value, json};
use unknown_lp_formats::number_text;
use unknown_lp_model::Transcript;
use unknown_lp_search::Session;

use super::point::Shown;
use super::readings;
use crate::words::{figure, with_unit};

/// The most trade-offs that are put into words. They are spread along the front.
const LISTED: usize = 12;
const DIGITS: i32 = 4;

/// The passes that no other beats.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct TradeOffs(Vec<TradeOff>);

#[derive(Clone, Debug, PartialEq, Serialize)]
struct TradeOff {
    number: usize,
    point: Shown,
    readings: Option<Shown>,
    #[serde(skip)]
    objectives: String,
}

impl TradeOffs {
    pub(super) fn of(session: &Session) -> Option<Self> {
        let (transcript, problem) = (session.transcript(), session.problem());
        let (front, numbers) =
            (problem.has_front().then(|| transcript.front())?, Vec::from_iter(session.answered()));
        let trade_off = |(trial, values): (usize, &[f64])| {
            let point = transcript.trials()[trial].point();
            let named =
                problem.measured_aims().into_iter().zip(values).map(|((name, _), &value)| {
                    format!("{name} = {}", amount(value, name, transcript))
                });
            let objectives = named.collect::<Vec<_>>().join(", ");
            TradeOff {
                number: numbers[trial],
                point: Shown::by_variable(problem, point),
                readings: readings::at(point, session),
                objectives,
            }
        };
        Some(Self(front.members().map(trade_off).collect()))
    }
}

impl fmt::Display for TradeOffs {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (count, listed) = (self.0.len(), self.0.len().min(LISTED));
        match count {
            0 => return Ok(()),
            1 => return writeln!(f, "No other pass so far is better on any objective."),
            2..=LISTED => {
                writeln!(f, "It is a balanced one of the {count} passes that no other beats:")?
            }
            _ => writeln!(
                f,
                "It is a balanced one of the {count} passes that no other beats. Some of them are:"
            )?,
        }
        let mut spread = (0..listed).map(|place| &self.0[place * (count - 1) / (listed - 1)]);
        spread.try_for_each(|it| writeln!(f, "  trial {}: {}", it.number, it.objectives))
    }
}

/// For each objective, what going from the balanced pass to the best one does to them all: in words, and as JSON.
pub(super) fn costs(transcript: &Transcript) -> Vec<(String, Value)> {
    let (front, aims) = (transcript.front(), transcript.problem().measured_aims());
    let Some((_, balanced)) = front.balanced().filter(|_| aims.len() > 1) else {
        return Vec::new();
    };
    let cost = |(aim, &(name, sense)): (usize, &(&str, f64))| {
        let (_, best) =
            front.members().max_by(|a, b| (sense * a.1[aim]).total_cmp(&(sense * b.1[aim])))?;
        let changes = || {
            aims.iter()
                .enumerate()
                .map(|(other, (name, _))| (other, *name, best[other] - balanced[other]))
        };
        let shown = |(other, name, _): (usize, &str, f64)| {
            format!(
                "`{name}` from {} to {}",
                amount(balanced[other], name, transcript),
                amount(best[other], name, transcript)
            )
        };
        let others: Vec<String> = changes().filter(|change| change.0 != aim).map(shown).collect();
        let words = if best[aim] == balanced[aim] {
            format!("No pass has a better `{name}` than the balanced one.")
        } else {
            format!(
                "Beside the balanced pass, the one that takes {} also takes {}.",
                shown((aim, name, 0.0)),
                others.join(", and ")
            )
        };
        let changes: Map<String, Value> =
            changes().map(|(_, name, change)| (name.into(), json!(change))).collect();
        Some((words, json!({"best": name, "changes": changes})))
    };
    aims.iter().enumerate().filter_map(cost).collect()
}

fn amount(value: f64, name: &str, transcript: &Transcript) -> String {
    with_unit(number_text(figure(value, DIGITS, f64::round)), transcript.problem().unit_of(name))
}
