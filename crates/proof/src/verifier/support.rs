//! The support rule, in the user's units.
//!
//! Under `furthest`, check i has the violation gᵢ(x) = cᵢ + γᵢ·(x − centre), with |γᵢ| = 1.
//! Suppose that a ball passes. At its middle every violation is at most minus its radius, and so
//! is any weighted average of them. The facts show that one such average is nowhere that low.

use unknown_lp_model::OracleKind;
use unknown_lp_numbers::Rational;

use super::evidence::Evidence;
use super::space::Space;
use super::{Checked, cited, exact, exact_vector, length, require, rounding, sum_of_sizes};
use crate::{Fact, Mirror, Support, Witness};

struct Setting<'a> {
    evidence: &'a Evidence<'a>,
    centre: Vec<Rational>,
    checks: Vec<Check<'a>>,
    mirrors: Vec<Lemma>,
}

struct Check<'a> {
    name: &'a str,
    weight: Rational,
    /// A bound on |cᵢ|.
    reach: Rational,
}

/// |(γᵢ + γⱼ)·direction| ≤ limit.
struct Lemma {
    anchors: [usize; 2],
    direction: Vec<Rational>,
    limit: Rational,
}

pub(super) fn verify(
    support: &Support,
    space: &Space,
    evidence: &Evidence,
) -> Checked<Vec<String>> {
    let is_furthest = space.problem.effective_oracle() == OracleKind::Furthest;
    require(is_furthest, "it needs the oracle \"furthest\", with no equality or fixed variable")?;
    let setting = Setting::new(support, space, evidence)?;
    let dimension = setting.centre.len();
    require(support.slopes.len() == dimension, "it needs one pair of slopes for each variable")?;

    let mut lowest = setting.lower_bound(dimension, 1, &support.value)?;
    for (axis, ([below, above], (middle, half))) in
        support.slopes.iter().zip(&space.ranges).enumerate()
    {
        let slopes = [setting.lower_bound(axis, 1, below)?, -setting.lower_bound(axis, -1, above)?];
        let steps = [middle - half, middle + half].map(|end| end - &setting.centre[axis]);
        let changes = slopes.iter().flat_map(|slope| steps.iter().map(move |step| slope * step));
        lowest += changes.min().unwrap_or_default();
    }
    let narrowest = space.ranges.iter().map(|(_, half)| half).min().cloned().unwrap_or_default();
    let total: Rational = setting.checks.iter().map(|check| check.weight.clone()).sum();
    let at_a_ball = -(total * narrowest * exact(space.problem.tolerance())?);
    require(at_a_ball.is_negative() && lowest > at_a_ball, "the facts leave room for a ball")?;
    Ok(setting.checks.iter().map(|check| check.name.to_owned()).collect())
}

impl<'a> Setting<'a> {
    fn new(support: &Support, space: &Space, evidence: &'a Evidence<'a>) -> Checked<Self> {
        let centre = exact_vector(&support.centre, space.ranges.len())?;
        let corner =
            centre.iter().zip(&space.ranges).map(|(p, (middle, half))| (p - middle).abs() + half);
        let furthest_corner = length(&corner.collect::<Vec<_>>());
        let mut setting = Self { evidence, centre, checks: Vec::new(), mirrors: Vec::new() };
        for anchor in &support.anchors {
            let [name] = evidence.trial(anchor.trial)?.failed else {
                return Err("an anchor passed".into());
            };
            let weight = exact(anchor.weight)?;
            require(!weight.is_negative(), "an anchor's weight is negative")?;
            require(setting.anchor_of(anchor.trial).is_err(), "two anchors name one check")?;
            // The check passes somewhere in the ranges, and fails at its anchor.
            let reach = length(&setting.offset(anchor.trial)?.0).max(furthest_corner.clone());
            setting.checks.push(Check { name, weight, reach });
        }
        setting.mirrors =
            support.mirrors.iter().map(|m| setting.lemma(m)).collect::<Checked<_>>()?;
        Ok(setting)
    }

    /// A lower bound on `sign` times one coefficient of the weighted sum: a slope, or last its value.
    fn lower_bound(&self, coefficient: usize, sign: i64, facts: &[Fact]) -> Checked<Rational> {
        let dimension = self.centre.len();
        let mut rest = vec![vec![Rational::zero(); dimension + 1]; self.checks.len()];
        for (rest, check) in rest.iter_mut().zip(&self.checks) {
            rest[coefficient] = &check.weight * Rational::from(sign);
        }
        let mut bound = Rational::zero();
        for fact in facts {
            bound -= self.subtract(fact, &mut rest)?;
        }
        for (rest, check) in rest.iter().zip(&self.checks) {
            bound -= length(&rest[..dimension]) + rest[dimension].abs() * &check.reach;
        }
        Ok(bound)
    }

    /// Takes a fact's linear form from `rest`, and says how far below zero that form can be.
    fn subtract(&self, fact: &Fact, rest: &mut [Vec<Rational>]) -> Checked<Rational> {
        let (trial, rival, weight) = match *fact {
            Fact::Fails(trial, weight) => (trial, None, exact(weight)?),
            Fact::Beats(trial, rival, weight) => (trial, Some(rival), exact(weight)?),
            Fact::Mirror(mirror, weight) => {
                let (lemma, weight) = (cited(&self.mirrors, mirror, "mirror")?, exact(weight)?);
                for anchor in lemma.anchors {
                    Rational::add_scaled(&mut rest[anchor], &-&weight, &lemma.direction);
                }
                return Ok(weight.abs() * &lemma.limit);
            }
        };
        require(!weight.is_negative(), "a fact's weight is negative")?;
        let (mut lifted, doubt) = self.offset(trial)?;
        lifted.push(Rational::one());
        Rational::add_scaled(&mut rest[self.anchor_of(trial)?], &-&weight, &lifted);
        if let Some(rival) = rival {
            cited(&self.checks, rival, "anchor")?;
            Rational::add_scaled(&mut rest[rival], &weight, &lifted);
        }
        Ok(weight * doubt)
    }

    /// Unit length makes γᵢ + γⱼ orthogonal to d = γᵢ − γⱼ, which is not zero unless the checks are
    /// one half-space. The witnesses bound the sine of the angle between d and the direction.
    fn lemma(&self, mirror: &Mirror) -> Checked<Lemma> {
        let (anchors, dimension) = (mirror.anchors, self.centre.len());
        anchors.iter().try_for_each(|&anchor| cited(&self.checks, anchor, "anchor").map(drop))?;
        let direction = exact_vector(&mirror.direction, dimension)?;
        let square = Rational::dot(&direction, &direction);
        require(
            anchors[0] != anchors[1] && square.is_positive(),
            "a mirror needs two checks and a direction",
        )?;
        require(mirror.witnesses.len() == dimension, "a mirror needs witnesses for each variable")?;
        let mut errors = Vec::new();
        for (axis, [forth, back]) in mirror.witnesses.iter().enumerate() {
            let share = &direction[axis] / &square;
            let mut step: Vec<Rational> = direction.iter().map(|entry| -(entry * &share)).collect();
            step[axis] += Rational::one();
            let step_back = step.iter().map(|entry| -entry).collect();
            errors.push(self.miss(anchors, forth, step)?.max(self.miss(anchors, back, step_back)?));
        }
        Ok(Lemma {
            anchors,
            limit: Rational::from(2) * length(&errors) * length(&direction),
            direction,
        })
    }

    /// How far `step` is from a vector at no obtuse angle to d: one from a mean of the second
    /// check's trials to a mean of the first's, times the first's total weight.
    fn miss(
        &self,
        anchors: [usize; 2],
        witness: &Witness,
        mut step: Vec<Rational>,
    ) -> Checked<Rational> {
        let weights = witness.0.iter().map(|&(trial, weight)| Ok((trial, exact(weight)?)));
        let weights: Vec<(usize, Rational)> = weights.collect::<Checked<_>>()?;
        let total =
            |sign: fn(&Rational) -> bool| weights.iter().map(|(_, w)| w.clone()).filter(sign).sum();
        let (up, down): (Rational, Rational) =
            (total(Rational::is_positive), total(Rational::is_negative));
        require(up.is_zero() == down.is_zero(), "a mirror's witness needs trials on both sides")?;
        let mut sums = [0, 1].map(|_| vec![Rational::zero(); step.len()]);
        let mut doubts = [0, 1].map(|_| Rational::zero());
        for (trial, weight) in &weights {
            let (side, (offset, doubt)) = (usize::from(weight.is_negative()), self.offset(*trial)?);
            require(
                self.anchor_of(*trial)? == anchors[side],
                "a mirror cites a trial on the wrong side",
            )?;
            Rational::add_scaled(&mut sums[side], weight, &offset);
            doubts[side] += weight.abs() * doubt;
        }
        let balance = up.checked_div(&-down).unwrap_or_default();
        Rational::add_scaled(&mut step, &Rational::from(-1), &sums[0]);
        Rational::add_scaled(&mut step, &-&balance, &sums[1]);
        Ok(length(&step) + &doubts[0] + balance * &doubts[1])
    }

    fn anchor_of(&self, trial: usize) -> Checked<usize> {
        let named = self.evidence.trial(trial)?;
        let anchor = self.checks.iter().position(|check| named.fails(check.name));
        anchor.ok_or_else(|| format!("trials[{trial}] names no anchor's check"))
    }

    /// A trial's point less the centre, and how far the checker's rounding could move it.
    fn offset(&self, trial: usize) -> Checked<(Vec<Rational>, Rational)> {
        let point = self.evidence.trial(trial)?.point()?;
        let offset = point.iter().zip(&self.centre).map(|(x, p)| x - p).collect();
        Ok((offset, sum_of_sizes(&point) * rounding()))
    }
}
