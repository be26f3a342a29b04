//! A fit that is not misled by values which are wild, or are cut off at a bound.

use unknown_lp_numbers::vector::largest;

use super::fit::Fit;
use super::sample::Sample;
use super::selection::{Contest, Effort};
use crate::gp::features::Scales;

/// Values are suspected together if they lie so many times as far from the median as all the others.
const GAP: f64 = 10.0;
/// One is suspected if it is so many standard deviations out, and so many times as far as is usual.
const UNLIKELY: f64 = 2.0;
const SURPRISING: f64 = 8.0;
/// Suspects are left out if the others then gain so much score each. Less would throw away what was
/// learnt in steep places.
const GAIN: f64 = 1.0;
/// There is one round of suspects for so many values, and for so many factors of effort.
const FOR_A_ROUND: usize = 5;
/// The fewest values that are fitted alone, when the others are cut off.
const FEWEST: usize = 3;

pub(super) fn fit(
    contest: &Contest,
    sample: &Sample,
    scales: &Scales,
    effort: Effort,
) -> Option<Fit> {
    let best = |sample: &Sample| Contest::new(sample, scales).best(sample, effort);
    let (mut fit, mut tame) = (contest.best(sample, effort)?.0, sample.clone());
    for _ in 0..sample.data.len().min(effort.0) / FOR_A_ROUND {
        let Some(wild) = beyond_a_gap(&tame).or_else(|| most_surprising(&fit)) else { break };
        let fewer = tame.keeping(|index, _| !wild.contains(&index));
        // Both scores are of the same values, so they differ only by what the suspects teach.
        let Some(((better, without), (_, with))) = best(&fewer).zip(best(&tame.not_scoring(&wild)))
        else {
            break;
        };
        if without.is_infinite() || without <= with + GAIN {
            break;
        }
        (fit, tame) = (better, fewer);
    }

    let known = tame.keeping(|_, datum| datum.beyond == 0.0);
    if (FEWEST..tame.data.len()).contains(&known.data.len())
        && let Some((smooth, _)) = best(&known)
    {
        fit = smooth;
        for datum in tame.data.iter().filter(|datum| datum.beyond != 0.0) {
            fit.observe_beyond(datum.features, datum.value, datum.beyond);
        }
    }
    let kept = tame.trials();
    fit.wild = sample.trials().into_iter().filter(|trial| !kept.contains(trial)).collect();
    Some(fit)
}

/// Some values, fewer than half, that lie far beyond all the rest. Each would hide the others from a
/// test of one at a time.
fn beyond_a_gap(sample: &Sample) -> Option<Vec<usize>> {
    let middle = median(sample.values().collect());
    let mut distances: Vec<(f64, usize)> =
        sample.values().map(|value| (value - middle).abs()).zip(0..).collect();
    distances.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_after_a_gap =
        |&k: &usize| distances[k - 1].0 > 0.0 && distances[k].0 > GAP * distances[k - 1].0;
    let first = (distances.len() / 2 + 1..distances.len()).rfind(is_after_a_gap)?;
    Some(distances[first..].iter().map(|&(_, index)| index).collect())
}

/// The value that the others predict worst, if it stands far out.
fn most_surprising(fit: &Fit) -> Option<Vec<usize>> {
    let surprises = fit.surprises();
    let (index, worst) = largest(surprises.iter().copied())?;
    (worst > UNLIKELY && worst > SURPRISING * median(surprises)).then(|| vec![index])
}

fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}
