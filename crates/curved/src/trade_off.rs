//! Several objectives as one, with limits on the others that aim at a gap in the front.
//!
//! That is the ε-constraint method of Haimes, Lasdon and Wismer, "On a Bicriterion Formulation of the
//! Problems of Integrated System Identification and System Optimization".

use unknown_lp_model::{Front, Transcript};
use unknown_lp_numbers::Random;

/// The share of the trials that push an end of the front outwards is this over the front's size, and at
/// least the second number. More finds the extremes sooner, and fills the gaps later.
const ENDS: [f64; 2] = [2.0, 0.15];
/// A limit falls between these shares of its gap.
const IN_THE_GAP: [f64; 2] = [0.35, 0.65];

/// One objective to improve, and what the others must keep to.
pub(crate) struct TradeOff {
    pub(crate) goal: Aim,
    pub(crate) limits: Vec<Aim>,
    /// The trial that is best by this, as an index in the transcript.
    pub(crate) lead: usize,
}

/// A reading, which way is better, and the value to beat.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub(crate) reading: usize,
    pub(crate) sense: f64,
    pub(crate) value: f64,
}

impl TradeOff {
    /// There is none without several objectives, or before the front has a member.
    pub(crate) fn drawn(transcript: &Transcript, random: &mut Random) -> Option<Self> {
        let problem = transcript.problem();
        let (front, aims) =
            (problem.has_front().then(|| transcript.front())?, problem.measured_aims());
        let goal = random.below(aims.len());
        let is_an_end = random.chance((ENDS[0] / front.members().len() as f64).clamp(ENDS[1], 1.0));
        let least =
            if is_an_end { Vec::new() } else { shares_in_a_gap(&front, goal, aims.len(), random) };

        let keeps_them = |(_, values): &(usize, &[f64])| {
            least.iter().all(|&(aim, share)| front.share(aim, values[aim]) >= share)
        };
        let worth = |values: &[f64]| aims[goal].1 * values[goal];
        let (lead, values) =
            front.members().filter(keeps_them).max_by(|a, b| worth(a.1).total_cmp(&worth(b.1)))?;
        let aim = |aim: usize, value: f64| {
            Some(Aim { reading: problem.reading(aims[aim].0)?, sense: aims[aim].1, value })
        };
        let limits =
            least.iter().filter_map(|&(own, share)| aim(own, front.value(own, share))).collect();
        Some(Self { goal: aim(goal, values[goal])?, limits, lead })
    }
}

/// For each objective but the goal, the least share of its span that lands in a gap between two members.
/// A gap is drawn by its area.
fn shares_in_a_gap(
    front: &Front,
    goal: usize,
    aims: usize,
    random: &mut Random,
) -> Vec<(usize, f64)> {
    let along = (goal + 1 + random.below(aims - 1)) % aims;
    let shares = |(_, values): (usize, &[f64])| {
        (0..aims).map(|aim| front.share(aim, values[aim])).collect::<Vec<f64>>()
    };
    let mut members: Vec<Vec<f64>> = front.members().map(shares).collect();
    members.sort_by(|a, b| a[along].total_cmp(&b[along]));
    let area =
        |two: &[Vec<f64>]| (two[1][along] - two[0][along]) * (two[1][goal] - two[0][goal]).abs();
    let mut left = random.uniform(0.0, 1.0) * members.windows(2).map(area).sum::<f64>();
    let drawn = members.windows(2).find(|two| {
        left -= area(two);
        left <= 0.0
    });
    let Some([below, above]) = drawn else { return Vec::new() };
    let share = random.uniform(IN_THE_GAP[0], IN_THE_GAP[1]);
    let least = |aim: usize| {
        if aim == along {
            below[aim] + share * (above[aim] - below[aim])
        } else {
            below[aim].min(above[aim])
        }
    };
    (0..aims).filter(|&aim| aim != goal).map(|aim| (aim, least(aim))).collect()
}
