//! Where the answers show a check to be on one side, and witnesses of that.
//!
//! The trials on that side, less those on the other, span a cone of homogeneous positions. Proofs on
//! steps ask it for failures, and proofs of windows for passes.

use std::cell::{Cell, OnceCell, RefCell};

use unknown_lp_geometry::{Cone, Halfspace, Solving};
use unknown_lp_model::{Problem, ROUNDING, Transcript, Trial};
use unknown_lp_numbers::vector::{axis, difference, dot, lifted, norm, scaled};
use unknown_lp_proof::{Term, Witness};

use super::SHIFT;
use super::hyperbox::Hyperbox;
use super::largest_size;

/// A witness may miss its target by this share of the leeway. It is below what the verifier allows
/// where that is least, so that the rest is left for rounding.
const MISS: f64 = 1e-6;
/// The greatest weight of a witness's trials, beside its mass, that the leeway is made to cover.
const MAX_LEVERAGE: f64 = 2000.0;
/// The leeway is this many times the rounding of one point: what the verifier keeps to spare, times
/// the leverage. A larger one leaves more settings near a limit to be tried.
const LEEWAY: f64 = 4e5 * MAX_LEVERAGE;
/// It is at most this, and at most this share of the tolerance where there is a ball.
const MAX_LEEWAY: f64 = 1e-3;
const SHARE_OF_BALL: f64 = 1.0 / 32.0;
/// A thinner cell is not stretched further, as its errors would be too.
const LEAST_SCALE: f64 = 1e-3;
/// A position is in the shadow when it misses by less than this.
const TOUCHING: f64 = 1e-9;
/// With more trials than this, a witness is sought among a few of them at a time.
const MANY: usize = 1000;
/// The most numbers in the cone of an interval step, which holds each trial once for each wall.
const MAX_NUMBERS: usize = 8_000_000;

/// How far witnesses aim beyond a cell, in half-ranges, so that rounding cannot undo them.
pub(crate) fn leeway(problem: &Problem) -> f64 {
    let has_ball = problem.has_steps() && !problem.has_only_steps();
    let most = if has_ball { SHARE_OF_BALL * problem.tolerance() } else { MAX_LEEWAY };
    (LEEWAY * ROUNDING * largest_size(problem).max(1.0)).min(most)
}

pub(crate) struct Shadow<'a> {
    transcript: &'a Transcript,
    backend: &'a Solving,
    members: Vec<Member<'a>>,
    /// The cone of their rays, once it is needed.
    cone: OnceCell<Cone>,
    /// The members that have helped to make a witness.
    useful: RefCell<Vec<usize>>,
    leeway: f64,
    /// How far a witness may fall short of a corner, along the continuous variables together.
    ball: f64,
    /// About how many multiplications its questions have cost.
    pub(crate) work: Cell<usize>,
}

#[derive(Clone, Copy)]
struct Member<'a> {
    index: usize,
    trial: &'a Trial,
    /// 1 on the shadow's side, and −1 on the other.
    sign: f64,
}

/// Why there is no witness: directions in which a trial on the shadow's side would help, as linear
/// forms on homogeneous positions. To be enough, one must reach a value of 1. There are none if
/// rounding is what stands in the way.
#[derive(Debug, Default)]
pub(crate) struct Lack(pub(crate) Vec<Vec<f64>>);

impl<'a> Shadow<'a> {
    /// Where a check fails.
    pub(crate) fn failing(check: usize, transcript: &'a Transcript, backend: &'a Solving) -> Self {
        let fails = |trial: &Trial| transcript.passes(trial, check).map(|passed| !passed);
        let ball = SHIFT * transcript.problem().tolerance();
        Self { ball, ..Self::of(fails, transcript, backend) }
    }

    /// The shadow of the trials that are on one side, as far as `is_on` knows.
    pub(crate) fn of(
        is_on: impl Fn(&Trial) -> Option<bool>,
        transcript: &'a Transcript,
        backend: &'a Solving,
    ) -> Self {
        let member = |(index, trial): (usize, &'a Trial)| {
            Some(Member { index, trial, sign: if is_on(trial)? { 1.0 } else { -1.0 } })
        };
        let trials = transcript.trials().iter().enumerate().filter(|(_, trial)| trial.in_domain());
        let (members, leeway) = (trials.filter_map(member).collect(), leeway(transcript.problem()));
        Self {
            transcript,
            backend,
            members,
            cone: OnceCell::new(),
            useful: RefCell::default(),
            leeway,
            ball: 0.0,
            work: Cell::new(0),
        }
    }

    /// Whether some trial is known to be on this side.
    pub(crate) fn has_member(&self) -> bool {
        self.members.iter().any(|member| member.sign > 0.0)
    }

    /// Whether one is known to be on the other.
    pub(crate) fn has_light(&self) -> bool {
        self.members.iter().any(|member| member.sign < 0.0)
    }

    /// Whether a position is in it or on its edge, where rounding may still undo that.
    pub(crate) fn touches(&self, position: &[f64]) -> bool {
        self.solve(self.cone(), &lifted(position), TOUCHING).is_ok()
    }

    /// The witness whose sum is a homogeneous position, or else a form that is positive there, and
    /// nowhere in the shadow.
    pub(crate) fn witness_of(&self, sum: &[f64]) -> Result<Witness, Vec<f64>> {
        Ok(witness(&self.members, &self.add_up_to(sum, MISS * self.leeway)?))
    }

    /// That witness, if its sum may miss by so much.
    pub(super) fn witness_within(&self, sum: &[f64], miss: f64) -> Option<Witness> {
        Some(witness(&self.members, &self.add_up_to(sum, miss).ok()?))
    }

    /// A witness for each corner of a box, along all its free variables but the `flat` ones.
    pub(crate) fn corners(
        &self,
        hyperbox: &Hyperbox,
        flat: &[usize],
    ) -> Result<Vec<Witness>, Lack> {
        let spanned: Vec<usize> = self.free().filter(|k| !flat.contains(k)).collect();
        hyperbox
            .sides_along(&spanned)
            .iter()
            .map(|sides| self.corner(hyperbox, sides, flat))
            .collect()
    }

    /// A witness at or beyond one corner.
    pub(crate) fn corner(
        &self,
        hyperbox: &Hyperbox,
        sides: &[usize],
        flat: &[usize],
    ) -> Result<Witness, Lack> {
        let (point, variables) = (hyperbox.corner(sides), self.transcript.problem().variables());
        let may_hold = |&k: &usize| variables[k].levels().is_some() || flat.contains(&k);
        let is_own = |member: &&Member| member.sign > 0.0 && member.trial.point() == point;
        if let Some(own) = self.members.iter().find(is_own)
            && self.free().all(|k| may_hold(&k) || self.has_ball(k))
        {
            return Ok(Witness::from_iter([(own.index, 1.0)]));
        }
        let lack = match self.beyond(&point, sides, flat.to_vec()) {
            Ok(witness) => return Ok(witness),
            Err(lack) => lack,
        };
        let is_edge = |&k: &usize| point[k] == variables[k].ends()[sides[k]] || flat.contains(&k);
        let edges: Vec<usize> = self.free().filter(may_hold).filter(is_edge).collect();
        if edges == flat { Err(lack) } else { self.beyond(&point, sides, edges).map_err(|_| lack) }
    }

    /// Terms that add up to each position inside some walls, which are widened by a leeway already.
    /// `centre` is well inside them. The terms put it at `image`, and the other positions likewise.
    pub(crate) fn interval(
        &self,
        walls: &[Halfspace],
        leeway: f64,
        [centre, image]: [&[f64]; 2],
    ) -> Result<Vec<Term>, Lack> {
        // The cell is moved to the origin and given a size of about one, which keeps the sums well apart.
        let size = centre.len() + 1;
        if self.members.len() * (walls.len() + 1) * size * size > MAX_NUMBERS {
            return Err(Lack::default());
        }
        let depth = walls.iter().map(|wall| wall.slack(centre) / norm(&wall.normal));
        let scale = depth.fold(1.0, f64::min).max(LEAST_SCALE);
        let framed = |member: &Member| {
            scaled(
                &lifted(&scaled(&difference(member.trial.position(), image), scale.recip())),
                member.sign,
            )
        };
        let own_rays: Vec<Vec<f64>> = self.members.iter().map(framed).collect();
        let mut slacks = vec![axis(size, size - 1)];
        slacks.extend(
            walls
                .iter()
                .map(|wall| [&scaled(&wall.normal, scale)[..], &[wall.slack(centre)]].concat()),
        );
        let mut rays = Vec::new();
        for slack in &slacks {
            rays.extend(own_rays.iter().map(|ray| outer(slack, ray)));
        }
        let identity: Vec<f64> = (0..size).flat_map(|k| axis(size, k)).collect();
        let miss = if self.is_flat() { MISS } else { MISS.sqrt() * scale };
        let weights = self
            .solve(&Cone::of(identity.len(), rays), &identity, miss * leeway)
            .map_err(|residual| {
                let form = |slack: &Vec<f64>| {
                    let form = scaled(
                        &row_times(slack, &residual),
                        (slack[size - 1] * dot(&residual, &residual)).recip(),
                    );
                    let slopes = scaled(&form[..size - 1], scale.recip());
                    [&slopes[..], &[form[size - 1] - dot(&slopes, image)]].concat()
                };
                Lack(slacks.iter().map(form).filter(|form| norm(form).is_finite()).collect())
            })?;

        let (mut terms, mut leverage) = (Vec::new(), 0.0);
        for (index, slack) in slacks.iter().enumerate() {
            let own = weights.iter().filter(|(ray, _)| ray / own_rays.len() == index);
            let own: Vec<_> = own.map(|&(ray, weight)| (ray % own_rays.len(), weight)).collect();
            leverage += norm(slack) / scale * own.iter().map(|(_, weight)| weight).sum::<f64>();
            if !own.is_empty() {
                terms.push(Term {
                    wall: index.checked_sub(1),
                    witness: witness(&self.members, &own),
                });
            }
        }
        // Without equalities, the verifier needs far less to spare.
        let most = if self.is_flat() { MAX_LEVERAGE / 4.0 } else { MAX_LEVERAGE.powi(2) };
        if leverage * self.leeway <= most * leeway { Ok(terms) } else { Err(Lack::default()) }
    }

    /// A witness from the trials that have a point's own values of the `held` variables, which lies
    /// beyond it along the others. A variable is held too if no witness could get past it.
    fn beyond(
        &self,
        point: &[f64],
        sides: &[usize],
        mut held: Vec<usize>,
    ) -> Result<Witness, Lack> {
        let variables = self.transcript.problem().variables();
        let outwards = |k: usize| 2.0 * sides[k] as f64 - 1.0;
        let mut members = self.members.clone();
        loop {
            members.retain(|member| held.iter().all(|&k| member.trial.point()[k] == point[k]));
            let is_barred = |&k: &usize| {
                let leads_out =
                    |m: &Member| m.sign * outwards(k) * (m.trial.point()[k] - point[k]) > 0.0;
                variables[k].levels().is_some()
                    && !held.contains(&k)
                    && !members.iter().any(leads_out)
            };
            let Some(barred) = self.free().find(is_barred) else { break };
            held.push(barred);
        }
        let continuous = self.free().filter(|&k| variables[k].levels().is_none()).count();
        let mut target = self.normalised(point);
        let ray = |member: &Member| scaled(&self.normalised(member.trial.point()), member.sign);
        let mut rays: Vec<Vec<f64>> = members.iter().map(ray).collect();
        for (index, k) in self.free().enumerate().filter(|(_, k)| !held.contains(k)) {
            let slack = if self.has_ball(k) { self.ball / (continuous as f64).sqrt() } else { 0.0 };
            target[index] += outwards(k) * (self.leeway - slack);
            // Further out is as good.
            rays.push(scaled(&axis(target.len(), index), -outwards(k)));
        }
        let solved = self.solve(&Cone::of(target.len(), rays), &target, MISS.sqrt() * self.leeway);
        let mut weights = solved.map_err(|residual| self.lack_of(&residual))?;
        weights.retain(|&(ray, _)| ray < members.len());
        let leverage: f64 = weights.iter().map(|(_, weight)| weight).sum();
        if leverage <= MAX_LEVERAGE {
            Ok(witness(&members, &weights))
        } else {
            Err(Lack::default())
        }
    }

    /// What a corner lacks, from the residual in normalised coordinates.
    fn lack_of(&self, residual: &[f64]) -> Lack {
        let form = scaled(residual, dot(residual, residual).recip());
        let Some((constant, slopes)) = form.split_last().filter(|_| norm(&form).is_finite()) else {
            return Lack::default();
        };
        let form = self.transcript.domain().restrict(&Halfspace::new(slopes.to_vec(), -constant));
        Lack(vec![form.coefficients()])
    }

    fn has_ball(&self, k: usize) -> bool {
        let problem = self.transcript.problem();
        self.ball > 0.0
            && problem.variables()[k].levels().is_none()
            && !problem.is_in_an_equality(k)
    }

    /// A point's homogeneous normalised coordinates. A box's corners need not obey the equalities.
    fn normalised(&self, point: &[f64]) -> Vec<f64> {
        let variables = self.transcript.problem().variables();
        let coordinate = |k: usize| (point[k] - variables[k].middle()) / variables[k].half_range();
        self.free().map(coordinate).chain([1.0]).collect()
    }

    fn is_flat(&self) -> bool {
        self.transcript.domain().dimension() < self.free().count()
    }

    fn cone(&self) -> &Cone {
        let size = self.transcript.domain().dimension() + 1;
        self.cone.get_or_init(|| Cone::of(size, self.members.iter().map(Member::ray)))
    }

    /// Weights on the members that add up to a target. Where they are many, it starts from those that
    /// have been of use, and adds the most helpful until none is left.
    fn add_up_to(&self, target: &[f64], miss: f64) -> Result<Vec<(usize, f64)>, Vec<f64>> {
        if self.members.len() <= MANY {
            return self.solve(self.cone(), target, miss);
        }
        let (mut useful, rays) = (self.useful.borrow_mut(), Vec::from_iter(self.cone().rays()));
        loop {
            let residual = match self.solve(
                &Cone::of(target.len(), useful.iter().map(|&ray| rays[ray])),
                target,
                miss,
            ) {
                Ok(weights) => {
                    return Ok(weights
                        .into_iter()
                        .map(|(ray, weight)| (useful[ray], weight))
                        .collect());
                }
                Err(residual) => residual,
            };
            self.work.set(self.work.get() + rays.len() * target.len());
            let helps =
                rays.iter().map(|ray| dot(ray, &residual)).zip(0..).filter(|(help, _)| *help > 0.0);
            let mut helps: Vec<(f64, usize)> = helps.collect();
            if helps.len() > target.len() {
                helps.select_nth_unstable_by(target.len(), |a, b| b.0.total_cmp(&a.0));
            }
            let fresh: Vec<usize> = helps
                .iter()
                .take(target.len())
                .map(|help| help.1)
                .filter(|ray| !useful.contains(ray))
                .collect();
            if fresh.is_empty() {
                return Err(residual);
            }
            useful.extend(fresh);
        }
    }

    /// Weights on a cone's rays that add up to a target, or else what they leave of it.
    fn solve(&self, cone: &Cone, target: &[f64], miss: f64) -> Result<Vec<(usize, f64)>, Vec<f64>> {
        self.work.set(self.work.get() + cone.rays().len() * (target.len() + 4).pow(2));
        match cone.nearest_with(target, self.backend) {
            Some(found) if norm(&found.residual) <= miss => Ok(found.weights),
            Some(found) => Err(found.residual),
            None => Err(vec![0.0; target.len()]),
        }
    }

    fn free(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.transcript.problem().free_indices()
    }
}

impl Member<'_> {
    fn ray(&self) -> Vec<f64> {
        scaled(&lifted(self.trial.position()), self.sign)
    }
}

fn witness(members: &[Member], weights: &[(usize, f64)]) -> Witness {
    weights.iter().map(|&(ray, weight)| (members[ray].index, members[ray].sign * weight)).collect()
}

/// The matrix `a bᵀ`, row by row.
fn outer(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().flat_map(|&entry| scaled(b, entry)).collect()
}

/// A row vector times a square matrix, which is given row by row.
fn row_times(row: &[f64], matrix: &[f64]) -> Vec<f64> {
    let column = |j: usize| (0..row.len()).map(|i| row[i] * matrix[i * row.len() + j]).sum();
    (0..row.len()).map(column).collect()
}
