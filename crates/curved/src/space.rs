//! The allowed points, as a climb sees them: unbounded coordinates that are squashed into the ranges.

use std::borrow::Cow;

use unknown_lp_model::{Domain, Room, Variable};
use unknown_lp_numbers::vector::{add_scaled, difference, dot, norm, scaled};
use unknown_lp_numbers::{Halfspace, Random};
use unknown_lp_surrogate::gp::{Map, Scale};

use crate::levenberg::Quadratic;

/// A climb starts no nearer to the end of a range than this, in half-ranges, where it can still move.
const EDGE: f64 = 1e-4;
/// Within this many half-ranges of a known row, its barrier turns into a parabola, so that a climb
/// which starts outside can find its way in.
const SOFT_WALL: f64 = 1e-4;
/// A climb that breaks a rule by this many half-ranges loses half a unit of height. Less keeps it nearer
/// to the rule, and makes it slower along a curved one.
const SOFT_RULE: f64 = 0.01;
/// Halvings of a move that would break a known row.
const RETREATS: usize = 8;
/// Times that each variable is drawn again, to get away from an allowed point. More forgets it better.
const SWEEPS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Space<'a> {
    pub(crate) domain: &'a Domain,

    /// The numbers that a climb moves, each with the map to its range on its declared scale.
    axes: Vec<(usize, Map)>,
    /// The variables that are choices, and how many each has.
    choices: Vec<(usize, usize)>,
    dependents: Vec<(usize, Halfspace)>,
    /// The known rows, with slacks in half-ranges.
    walls: Vec<Halfspace>,
    middle: Vec<f64>,
}

impl<'a> Space<'a> {
    pub(crate) fn new(domain: &'a Domain) -> Self {
        let (variables, dependents) = (domain.problem().variables(), domain.dependents().to_vec());
        let (mut axes, mut choices) = (Vec::new(), Vec::new());
        let mut middle: Vec<f64> = variables.iter().map(|variable| variable.range()[0]).collect();
        for (k, variable) in variables.iter().enumerate() {
            if let Some(words) = variable.choices().filter(|_| !variable.is_fixed()) {
                choices.push((k, words.len()));
            } else if !variable.is_fixed() && dependents.iter().all(|(other, _)| *other != k) {
                let map = Map::of(variable, Scale::Declared);
                middle[k] = map.value(0.0);
                axes.push((k, map));
            }
        }
        let walls = domain.rows().filter_map(|row| in_half_ranges(row, variables)).collect();
        let mut space = Self { domain, axes, choices, dependents, walls, middle: Vec::new() };
        space.middle = space.settled(middle);
        space
    }

    pub(crate) fn dimension(&self) -> usize {
        self.axes.len() + self.choices.len()
    }

    pub(crate) fn middle(&self) -> &[f64] {
        &self.middle
    }

    pub(crate) fn choices(&self) -> &[(usize, usize)] {
        &self.choices
    }

    pub(crate) fn coordinates(&self, point: &[f64]) -> Vec<f64> {
        let inside = |&(k, map): &(usize, Map)| map.feature(point[k]).clamp(EDGE - 1.0, 1.0 - EDGE);
        self.axes.iter().map(inside).map(f64::atanh).collect()
    }

    /// The point at some coordinates, with the choices of another.
    pub(crate) fn point(&self, coordinates: &[f64], like: &[f64]) -> Vec<f64> {
        self.at_shares(&Vec::from_iter(coordinates.iter().map(|x| x.tanh())), like)
    }

    /// The point at some shares of the ranges, from −1 to 1, with the choices of another.
    pub(crate) fn at_shares(&self, shares: &[f64], like: &[f64]) -> Vec<f64> {
        let mut point = self.middle.clone();
        self.choices.iter().for_each(|&(k, _)| point[k] = like[k]);
        self.axes.iter().zip(shares).for_each(|(&(k, map), &share)| point[k] = map.value(share));
        self.settled(point)
    }

    /// A gradient by a point's values, as one by its shares.
    pub(crate) fn by_shares(&self, point: &[f64], mut by_value: Vec<f64>) -> Vec<f64> {
        for (k, value) in &self.dependents {
            let rate = by_value[*k];
            add_scaled(&mut by_value, rate, &value.normal);
        }
        self.axes.iter().map(|&(k, map)| by_value[k] / map.rate(point[k])).collect()
    }

    /// The same, as one by its coordinates.
    pub(crate) fn chain(&self, point: &[f64], by_value: Vec<f64>) -> Vec<f64> {
        let rates = self.by_shares(point, by_value).into_iter().zip(self.shares(point));
        rates.map(|(rate, share)| rate * (1.0 - share.powi(2))).collect()
    }

    pub(crate) fn has_rules(&self) -> bool {
        !self.domain.problem().rules().is_empty()
    }

    /// The known rows, and the tangents of the rules at a point.
    pub(crate) fn walls_at(&self, point: &[f64]) -> Cow<'_, [Halfspace]> {
        let mut walls = Cow::from(&self.walls);
        for (_, Room { distance, slopes }) in self.domain.problem().rooms(point) {
            let offset = dot(&slopes, point) - distance;
            walls.to_mut().push(Halfspace::new(slopes, offset));
        }
        walls
    }

    pub(crate) fn walls(&self) -> &[Halfspace] {
        &self.walls
    }

    /// The point itself or, if it breaks a rule, one near it that does not.
    pub(crate) fn obeying(&self, point: Vec<f64>) -> Vec<f64> {
        self.has_rules().then(|| self.domain.obeying(&point)).flatten().unwrap_or(point)
    }

    /// A point in which two variables have changed places in their ranges. Where rules let only a few
    /// be used at once, no small move leads there.
    pub(crate) fn swapped(&self, point: &[f64], random: &mut Random) -> Vec<f64> {
        let (variables, mut swapped) = (self.domain.problem().variables(), point.to_vec());
        let numbers =
            self.axes.iter().map(|(k, _)| *k).chain(self.dependents.iter().map(|(k, _)| *k));
        let mut numbers: Vec<(usize, Map)> =
            numbers.map(|k| (k, Map::of(&variables[k], Scale::Declared))).collect();
        random.shuffle(&mut numbers);
        let unlike = |(a, first): (usize, Map)| {
            numbers.iter().find(|(b, second)| first.feature(point[a]) != second.feature(point[*b]))
        };
        if let Some(((a, first), &(b, second))) =
            numbers.first().and_then(|&first| Some((first, unlike(first)?)))
        {
            (swapped[a], swapped[b]) =
                (first.value(second.feature(point[b])), second.value(first.feature(point[a])));
        }
        self.obeying(swapped)
    }

    /// A weight times the sum of the logs of a point's slacks to the ranges and rows.
    pub(crate) fn barrier(&self, weight: f64, point: &[f64]) -> Quadratic {
        let mut shape = Quadratic::level(self.axes.len());
        // A rule may keep a variable at its end, and that must not count against the point.
        let is_free =
            |(_, share): &(usize, f64)| !self.has_rules() || share.abs() < 1.0 - 2.0 * EDGE;
        for (axis, share) in self.shares(point).into_iter().enumerate().filter(is_free) {
            let room = (1.0 - share * share).max(0.0) + EDGE * EDGE;
            shape.height += weight * room.ln();
            shape.slope[axis] = -2.0 * weight * share;
            shape.curvature[(axis, axis)] = 2.0 * weight * room;
        }
        for wall in &self.walls {
            // A light barrier must still keep a climb inside.
            let weight = if wall.slack(point) < SOFT_WALL { weight.max(0.1) } else { weight };
            self.add_log_slack(&mut shape, weight, wall, SOFT_WALL, point);
        }
        // A point may have to lie on a rule's edge, so only breaking one costs anything.
        for wall in
            self.walls_at(point).iter().skip(self.walls.len()).filter(|it| it.slack(point) < 0.0)
        {
            let depth = wall.slack(point) / SOFT_RULE;
            shape.height -= depth * depth / 2.0;
            shape.add_along(
                self.chain(point, scaled(&wall.normal, SOFT_RULE.recip())),
                -depth,
                1.0,
            );
        }
        shape
    }

    /// Adds a multiple of the log of a slack over `least`, which below that is continued as a parabola.
    pub(crate) fn add_log_slack(
        &self,
        shape: &mut Quadratic,
        weight: f64,
        side: &Halfspace,
        least: f64,
        point: &[f64],
    ) {
        let gradient = self.chain(point, scaled(&side.normal, least.recip()));
        shape.add_log(weight, side.slack(point) / least, gradient);
    }

    /// A point about `spread` half-ranges from another along each variable.
    pub(crate) fn near(&self, point: &[f64], spread: f64, random: &mut Random) -> Vec<f64> {
        let shares = self.shares(point).into_iter().map(|share| share + spread * random.normal());
        let mut near = self.towards(point, shares.collect());
        for &(k, count) in &self.choices {
            if random.chance(spread) {
                near[k] = random.below(count) as f64;
            }
        }
        self.obeying(near)
    }

    /// A point part of the way from one towards each of some others.
    pub(crate) fn between(
        &self,
        point: &[f64],
        others: &[&[f64]],
        random: &mut Random,
    ) -> Vec<f64> {
        let mut shares = self.shares(point);
        for other in others {
            let way = difference(&self.shares(other), &shares);
            add_scaled(&mut shares, random.uniform(0.0, 0.5), &way);
        }
        self.obeying(self.towards(point, shares))
    }

    /// A point anywhere within `reach` of the middle or, if the rows forbid that, of the middle of what they leave.
    pub(crate) fn anywhere(&self, reach: f64, allowed: &[f64], random: &mut Random) -> Vec<f64> {
        let mut point = self.inside_the_ranges(&random.in_cube(self.axes.len(), reach), allowed);
        if !self.has_rules() && self.walls.iter().any(|wall| wall.slack(&point) < 0.0) {
            point = self.wandered(self.domain.obeying(allowed).unwrap_or(point), reach, random);
        }

        self.choices.iter().for_each(|&(k, count)| point[k] = random.below(count) as f64);
        // A variable that the others settle must have its chance too, when a rule picks which to use.
        for (k, _) in self.dependents.iter().filter(|_| self.has_rules()) {
            point[*k] = Map::of(&self.domain.problem().variables()[*k], Scale::Declared)
                .value(random.uniform(-reach, reach));
        }
        self.obeying(point)
    }

    /// Gibbs sampling: each variable in turn is drawn from the values that the rows leave it. A thin
    /// region is then crossed along its length, which no draw that is pulled inside it would do.
    fn wandered(&self, mut point: Vec<f64>, reach: f64, random: &mut Random) -> Vec<f64> {
        let mut order: Vec<&(usize, Map)> =
            self.axes.iter().cycle().take(SWEEPS * self.axes.len()).collect();
        random.shuffle(&mut order);
        for &(k, map) in order {
            let [mut low, mut high] = [-1.0, 1.0].map(|end| map.value(end));
            for wall in self.walls.iter().filter(|wall| wall.normal[k] != 0.0) {
                let end = point[k] - wall.slack(&point).max(0.0) / wall.normal[k];
                if wall.normal[k] > 0.0 { low = low.max(end) } else { high = high.min(end) }
            }
            let [low, high] = [low, high].map(|end| map.feature(end));
            point[k] =
                map.value(low.midpoint(high) + (high - low) / 2.0 * random.uniform(-reach, reach));
        }
        self.settled(point)
    }

    /// For each variable, the change in its value that is this share of a half-range at a point.
    pub(crate) fn leeways(&self, point: &[f64], share: f64) -> Vec<f64> {
        let mut leeways = vec![0.0; point.len()];
        self.axes.iter().for_each(|&(k, map)| leeways[k] = share / map.rate(point[k]));
        leeways
    }

    pub(crate) fn shares(&self, point: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|&(k, map)| map.feature(point[k])).collect()
    }

    /// The point at some shares of the ranges, or as far towards it from another as the rows allow.
    /// Where there are rules, obeying those sees to the rows too.
    fn towards(&self, from: &[f64], mut shares: Vec<f64>) -> Vec<f64> {
        let start = self.shares(from);
        let at = |shares: &[f64]| self.inside_the_ranges(shares, from);
        for _ in 0..RETREATS {
            let point = at(&shares);
            if self.has_rules() || self.walls.iter().all(|wall| wall.slack(&point) >= 0.0) {
                return point;
            }
            shares
                .iter_mut()
                .zip(&start)
                .for_each(|(share, start)| *share = share.midpoint(*start));
        }
        at(&shares)
    }

    fn inside_the_ranges(&self, shares: &[f64], like: &[f64]) -> Vec<f64> {
        let inside = shares.iter().map(|share| share.clamp(EDGE - 1.0, 1.0 - EDGE).atanh());
        self.point(&inside.collect::<Vec<_>>(), like)
    }

    fn settled(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (k, value) in &self.dependents {
            point[*k] = value.slack(&point);
        }
        point
    }
}

/// A row whose slack is a distance in half-ranges, unless no variable moves it.
fn in_half_ranges(row: &Halfspace, variables: &[Variable]) -> Option<Halfspace> {
    let effects = row.normal.iter().zip(variables).map(|(a, variable)| a * variable.half_range());
    let length = norm(&effects.collect::<Vec<_>>());
    let normal = row.normal.iter().map(|a| a / length).collect();
    (length > 0.0).then(|| Halfspace::new(normal, row.offset / length))
}
