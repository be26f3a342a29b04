//! The support rule, in the user's units.
//!
//! Under `furthest`, check i has the violation gᵢ(x) = cᵢ + γᵢ·(x − centre), with |γᵢ| = 1.
//! Suppose that a ball passes. At its middle every violation is at most minus its radius, and so
//! is any weighted average of them. The facts show that one such average is nowhere that low.

use std::collections::HashMap;

use unknown_lp_model::{OracleKind, ROUNDING};
use unknown_lp_numbers::Rational;

use super::evidence::Evidence;
use super::rounding::least_size;
use super::space::Space;
use super::work::Work;
use super::{Checked, cited, exact, require};
use crate::{Anchor, Fact, Mirror, Support, Witness};

struct Setting<'s, 'a> {
    evidence: &'s Evidence<'a>,
    work: &'s Work,
    centre: Vec<Rational>,
    least_size: Rational,
    checks: Vec<Check<'a>>,
    /// The index in `checks` of the check at each place.
    anchors: HashMap<usize, usize>,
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

/// Checks the step, and names the checks that it uses.
pub(super) fn verify<'a>(
    support: &Support,
    space: &Space,
    evidence: &Evidence<'a>,
) -> Checked<Vec<&'a str>> {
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
    Ok(setting.checks.iter().map(|check| check.name).collect())
}

impl<'s, 'a> Setting<'s, 'a> {
    fn new(support: &Support, space: &'s Space, evidence: &'s Evidence<'a>) -> Checked<Self> {
        let work = space.work;
        let centre = work.exact_vector(&support.centre, space.ranges.len())?;
        let corner =
            centre.iter().zip(&space.ranges).map(|(p, (middle, half))| (p - middle).abs() + half);
        let furthest_corner = work.length(&corner.collect::<Vec<_>>())?;
        let mut setting = Self {
            evidence,
            work,
            centre,
            least_size: least_size(space.problem, work)?,
            checks: Vec::new(),
            anchors: HashMap::new(),
            mirrors: Vec::new(),
        };
        for anchor in &support.anchors {
            setting.add_anchor(anchor, &furthest_corner)?;
        }
        setting.mirrors =
            support.mirrors.iter().map(|m| setting.lemma(m)).collect::<Checked<_>>()?;
        Ok(setting)
    }

    fn add_anchor(&mut self, anchor: &Anchor, furthest_corner: &Rational) -> Checked {
        let check = self.evidence.trial(anchor.trial)?.only_check().ok_or("an anchor passed")?;
        let weight = exact(anchor.weight)?;
        require(!weight.is_negative(), "an anchor's weight is negative")?;
        let is_new = self.anchors.insert(check.place, self.checks.len()).is_none();
        require(is_new, "two anchors name one check")?;
        // The check passes somewhere in the ranges, and fails at its anchor.
        let reach = self.work.length(&self.offset(anchor.trial)?.0)?.max(furthest_corner.clone());
        self.checks.push(Check { name: check.name, weight, reach });
        Ok(())
    }

    /// A lower bound on `sign` times one coefficient of the weighted sum: a slope, or last its value.
    fn lower_bound(&self, coefficient: usize, sign: i64, facts: &[Fact]) -> Checked<Rational> {
        let dimension = self.centre.len();
        let rest = self.checks.iter().map(|_| self.work.zeros(dimension + 1));
        let mut rest: Vec<_> = rest.collect::<Checked<_>>()?;
        for (rest, check) in rest.iter_mut().zip(&self.checks) {
            rest[coefficient] = &check.weight * Rational::from(sign);
        }
        let mut bound = Rational::zero();
        for fact in facts {
            self.work.add(&mut bound, -self.subtract(fact, &mut rest)?)?;
        }
        for (rest, check) in rest.iter().zip(&self.checks) {
            self.work.add(&mut bound, -self.work.length(&rest[..dimension])?)?;
            self.work.add_product(&mut bound, &-rest[dimension].abs(), &check.reach)?;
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
                    self.work.add_scaled(&mut rest[anchor], &-&weight, &lemma.direction)?;
                }
                return self.work.product(&weight.abs(), &lemma.limit);
            }
        };
        require(!weight.is_negative(), "a fact's weight is negative")?;
        let (mut lifted, doubt) = self.offset(trial)?;
        lifted.push(Rational::one());
        self.work.add_scaled(&mut rest[self.anchor_of(trial)?], &-&weight, &lifted)?;
        if let Some(rival) = rival {
            cited(&self.checks, rival, "anchor")?;
            self.work.add_scaled(&mut rest[rival], &weight, &lifted)?;
        }
        self.work.product(&weight, &doubt)
    }

    /// Unit length makes γᵢ + γⱼ orthogonal to d = γᵢ − γⱼ, which is not zero unless the checks are
    /// one half-space. The witnesses bound the sine of the angle between d and the direction.
    fn lemma(&self, mirror: &Mirror) -> Checked<Lemma> {
        let (anchors, dimension) = (mirror.anchors, self.centre.len());
        anchors.iter().try_for_each(|&anchor| cited(&self.checks, anchor, "anchor").map(drop))?;
        let direction = self.work.exact_vector(&mirror.direction, dimension)?;
        let square = self.work.dot(&direction, &direction)?;
        require(
            anchors[0] != anchors[1] && square.is_positive(),
            "a mirror needs two checks and a direction",
        )?;
        require(mirror.witnesses.len() == dimension, "a mirror needs witnesses for each variable")?;
        let mut errors = Vec::new();
        for (axis, [forth, back]) in mirror.witnesses.iter().enumerate() {
            let share = self.work.quotient(&direction[axis], &square)?;
            let mut step = self.work.zeros(dimension)?;
            step[axis] = Rational::one();
            self.work.add_scaled(&mut step, &-share, &direction)?;
            let step_back = step.iter().map(|entry| -entry).collect();
            errors.push(self.miss(anchors, forth, step)?.max(self.miss(anchors, back, step_back)?));
        }
        Ok(Lemma {
            anchors,
            limit: Rational::from(2) * self.work.length(&errors)? * self.work.length(&direction)?,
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
        let work = self.work;
        let mut sums = [work.zeros(step.len())?, work.zeros(step.len())?];
        let [mut totals, mut doubts]: [[Rational; 2]; 2] = Default::default();
        for &(trial, weight) in &witness.0 {
            let (weight, (offset, doubt)) = (exact(weight)?, self.offset(trial)?);
            let side = usize::from(weight.is_negative());
            require(
                self.anchor_of(trial)? == anchors[side],
                "a mirror cites a trial on the wrong side",
            )?;
            work.add_scaled(&mut sums[side], &weight, &offset)?;
            work.add_product(&mut doubts[side], &weight.abs(), &doubt)?;
            work.add(&mut totals[side], weight.abs())?;
        }
        let [up, down] = totals;
        require(up.is_zero() == down.is_zero(), "a mirror's witness needs trials on both sides")?;
        let balance = up.checked_div(&down).unwrap_or_default();
        work.add_scaled(&mut step, &Rational::from(-1), &sums[0])?;
        work.add_scaled(&mut step, &-&balance, &sums[1])?;
        let mut miss = work.length(&step)? + &doubts[0];
        work.add_product(&mut miss, &balance, &doubts[1])?;
        Ok(miss)
    }

    fn anchor_of(&self, trial: usize) -> Checked<usize> {
        let check = self.evidence.trial(trial)?.only_check();
        let anchor = check.and_then(|check| self.anchors.get(&check.place));
        anchor.copied().ok_or_else(|| format!("trials[{trial}] names no anchor's check"))
    }

    /// A trial's point less the centre, and how far the checker's rounding could move it.
    fn offset(&self, trial: usize) -> Checked<(Vec<Rational>, Rational)> {
        let mut point = self.evidence.trial(trial)?.point(self.work)?;
        let size = self.work.sum_of_sizes(&point)?.max(self.least_size.clone());
        self.work.add_scaled(&mut point, &Rational::from(-1), &self.centre)?;
        Ok((point, size * exact(ROUNDING)?))
    }
}
