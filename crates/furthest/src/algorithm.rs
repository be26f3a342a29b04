//! FurthestAlg: the ellipsoid method over (A, b), whose centre chooses every trial.

use std::collections::BTreeMap;

use unknown_lp_geometry::{Backend, Diagram, Extreme, Guarded, Halfspace, LpError};
use unknown_lp_model::{Lab, OracleKind, Stop};
use unknown_lp_numbers::vector::{axis, dot, moved, scaled};
use unknown_lp_proof::Proved;

use crate::candidates::{Candidates, Lost};
use crate::vor_check::{Agreement, vor_check};
use crate::{Attempt, Boundary, Estimate, Metric, recover_sites};

/// Facets are checked out to this many half-ranges. Further out they are wider, so brackets fix
/// their directions better, but more checks get involved.
const REACH: f64 = 3.0;
/// The first survey goes this many times further out, each time that it meets only one check.
const SURVEY_GROWTH: f64 = 30.0;
/// Assumed bounds on the normals' scale, tried in turn. A loose one costs cuts, but no trials.
const SCALES: [f64; 3] = [4.0, 400.0, 4e5];
/// The first brackets are wide, which finds a pass sooner. Narrower than the last, they are noise.
const WIDTHS: [f64; 2] = [1e-2, 1e-11];
/// The least and most by which brackets narrow after a proof falls short.
const NARROWING: [f64; 2] = [0.3, 0.003];
/// Far probes wait for brackets this share of the tolerance. Sooner, they only strain the ellipsoid.
const SHARP: f64 = 0.01;
/// The centre counts as feasible from this share of the tolerance, so that each such cut is deep.
const DEEP: f64 = 0.1;

/// Solves a `furthest` problem whose trials may roam, and ends in a checked support proof.
///
/// A pass ends it with [`Stop::Passed`]. The paper's `Ax > 0` is the case where every offset is zero.
pub fn furthest_alg(lab: &mut Lab, backend: &dyn Backend) -> Result<Proved, Stop> {
    if lab.domain().problem().effective_oracle() != OracleKind::Furthest {
        return Err(Stop::Unsupported(
            "this method needs the oracle \"furthest\", with no equality or fixed variable".into(),
        ));
    }
    let (metric, backend) = (Metric::new(lab.domain()), &Guarded::new(backend));
    let (pairs, reach) = survey(lab, &metric, backend)?;
    for scale in SCALES {
        let Ok(candidates) = Candidates::new(&pairs, reach, scale) else { continue };
        let walls = metric.walls_within(lab.domain(), reach);
        let mut search =
            Search { lab, backend, metric: &metric, walls, candidates, confirmed: BTreeMap::new() };
        match search.run() {
            Err(Halt::Lost(Lost::Empty)) => {}
            Err(Halt::Lost(Lost::OutOfPrecision)) => break,
            Err(Halt::Stop(stop)) => return Err(stop),
            Ok(proved) => return Ok(proved),
        }
    }
    Err(Stop::Precision("no unit normals that doubles can tell apart give these answers; two names may be one half-space, or the checker may not name the furthest check".into()))
}

type Pair = [(Vec<f64>, usize); 2];

/// Tries both ends of each axis, further out until two names have been met. Gives the ends that
/// differ, and how far out they are.
fn survey(lab: &mut Lab, metric: &Metric, backend: &dyn Backend) -> Result<(Vec<Pair>, f64), Stop> {
    let n = lab.domain().dimension();
    let middle = Extreme::of(&metric.walls(lab.domain()), &[], backend).map_err(lp_failed)?;
    let middle = middle.map_or(vec![0.0; n], |middle| middle.point);
    for reach in (0..5).map(|round| REACH * SURVEY_GROWTH.powi(round)) {
        let walls = metric.walls_within(lab.domain(), reach);
        let mut pairs = Vec::new();
        for k in 0..n {
            let mut end = |way: Vec<f64>| {
                let place = moved(&middle, 0.99 * Halfspace::room(&walls, &middle, &way), &way);
                lab.ask(&metric.position(&place)).map(|trial| (place, trial.failed()[0]))
            };
            pairs.push([end(axis(n, k))?, end(scaled(&axis(n, k), -1.0))?]);
        }
        let ends = pairs.concat();
        pairs.retain(|[here, there]| here.1 != there.1);
        if pairs.is_empty() {
            pairs.extend(
                ends.iter()
                    .find(|end| end.1 != ends[0].1)
                    .map(|end| [ends[0].clone(), end.clone()]),
            );
        }
        if !pairs.is_empty() {
            return Ok((pairs, reach));
        }
    }
    Err(Stop::Unsupported("one check is named everywhere, so there is no diagram to learn".into()))
}

enum Halt {
    Stop(Stop),
    Lost(Lost),
}

struct Search<'a, 'b> {
    lab: &'a mut Lab<'b>,
    backend: &'a dyn Backend,
    metric: &'a Metric,
    walls: Vec<Halfspace>,
    candidates: Candidates,
    /// The facets confirmed at the current width: their normals, and the sines of their errors.
    confirmed: BTreeMap<[usize; 2], (Vec<f64>, f64)>,
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<Proved, Halt> {
        let mut width = WIDTHS[0];
        while width >= WIDTHS[1] {
            while !self.confirm_diagram(width)? {}
            let named = self.candidates.checks().len();
            let shortfall = match self.prove_support(width)? {
                Attempt::Proved(proved, _) => return Ok(proved),
                Attempt::Contradicted => return Err(Halt::Lost(Lost::Empty)),
                Attempt::Short(shortfall) => shortfall,
            };
            self.reach_infeasible_centre()?;
            if self.candidates.checks().len() == named {
                width *= (0.3 / shortfall).clamp(NARROWING[1], NARROWING[0]);
                self.confirmed.clear();
            }
        }
        Err(Halt::Stop(Stop::Precision("the facets are known as well as doubles allow, and leave room for a ball; a known row may be what closes it".into())))
    }

    /// Cuts on the answers so far. While the centre has a deep point, tries it, which cuts again.
    fn reach_infeasible_centre(&mut self) -> Result<(), Halt> {
        let domain = self.lab.domain();
        let (allowed, deep) = (
            self.metric.walls(domain),
            DEEP * domain.problem().tolerance() * self.metric.narrowest(),
        );
        loop {
            self.candidates.settle(self.lab.transcript(), self.metric).map_err(Halt::Lost)?;
            match Extreme::of(&self.candidates.centre(), &allowed, self.backend)
                .map_err(lp_failed)?
            {
                Some(extreme) if extreme.violation < -deep => self.ask_anew(&extreme.point)?,
                _ => return Ok(()),
            }
        }
    }

    /// One sweep of VorCheck over the centre's facets. True if it found none left to confirm.
    fn confirm_diagram(&mut self, width: f64) -> Result<bool, Halt> {
        self.reach_infeasible_centre()?;
        let rows = self.candidates.checks().len();
        let mut agreed = true;
        for pair in (0..rows).flat_map(|i| (0..i).map(move |j| [i, j])) {
            if !self.confirmed.contains_key(&pair) {
                agreed &= self.confirm_facet(pair, width)?;
            }
        }
        Ok(agreed)
    }

    fn confirm_facet(&mut self, pair: [usize; 2], width: f64) -> Result<bool, Halt> {
        let presumed = Diagram::furthest(self.candidates.centre());
        let Some(facet) =
            presumed.facet(pair[0], pair[1], &self.walls, self.backend).map_err(lp_failed)?
        else {
            return Ok(true);
        };
        let before = (self.lab.transcript().trials().len(), self.candidates.centre());
        let ask = |place: &[f64]| {
            let named = self.lab.ask(&self.metric.position(place))?.failed()[0];
            Ok(self.candidates.checks().iter().position(|&check| check == named))
        };
        if let Agreement::Confirmed(sine) = vor_check(&presumed, &facet, width, ask)? {
            self.candidates.add_mirror(pair, &facet.plane.normal, sine);
            self.confirmed.insert(pair, (facet.plane.normal, sine));
        }
        self.reach_infeasible_centre()?;
        let is_stuck = before == (self.lab.transcript().trials().len(), self.candidates.centre());
        if is_stuck && !self.confirmed.contains_key(&pair) {
            Err(Halt::Lost(Lost::OutOfPrecision))
        } else {
            Ok(false)
        }
    }

    /// Sees the extreme point fail, then bounds the depth there by the support lemma.
    fn prove_support(&mut self, width: f64) -> Result<Attempt, Halt> {
        if width < SHARP * self.lab.domain().problem().tolerance() {
            self.probe_far_out()?;
        }
        let Some(estimate) = self.estimate() else { return Ok(Attempt::Short(f64::INFINITY)) };
        self.lab.ask(&self.metric.position(estimate.apex()))?;
        let attempt = estimate.prove_with(self.lab.transcript(), self.backend);
        if let Attempt::Proved(_, confirmations) = &attempt {
            for (position, check) in confirmations {
                if self.lab.ask(position)?.failed() != [*check] {
                    return Ok(Attempt::Contradicted);
                }
            }
        }
        Ok(attempt)
    }

    /// Cuts away the tilts that no facet shows.
    fn probe_far_out(&mut self) -> Result<(), Halt> {
        let probes = self.estimate().map(|estimate| estimate.far_probes(self.lab.domain()));
        for position in probes.unwrap_or_default() {
            self.lab.ask(&position)?;
        }
        self.reach_infeasible_centre()
    }

    fn estimate(&self) -> Option<Estimate> {
        let rows = self.candidates.checks().iter().copied().zip(self.recovered_system());
        Estimate::new_with(self.lab.domain(), rows.collect(), self.backend)
    }

    /// The centre's system, with the normals that the confirmed facets give if they are unique.
    fn recovered_system(&self) -> Vec<Halfspace> {
        let centre = self.candidates.centre();
        let boundary = |(&sites, (normal, _)): (&[usize; 2], &(Vec<f64>, f64))| Boundary {
            sites,
            normal: scaled(normal, -1.0),
        };
        let boundaries: Vec<Boundary> = self.confirmed.iter().map(boundary).collect();
        let error = self.confirmed.values().map(|(_, sine)| *sine).fold(0.0, f64::max);
        let apex = Extreme::of(&centre, &self.walls, self.backend).ok().flatten();
        match (recover_sites(&boundaries, error), apex) {
            (Ok(sites), Some(Extreme { point, .. })) if sites.len() == centre.len() => {
                let through_apex = |(site, row): (Vec<f64>, &Halfspace)| {
                    Halfspace::new(site.clone(), dot(&site, &point) - row.slack(&point))
                };
                sites.into_iter().zip(&centre).map(through_apex).collect()
            }
            _ => centre,
        }
    }

    /// Runs a trial that must be new, or the search would go round in circles.
    fn ask_anew(&mut self, place: &[f64]) -> Result<(), Halt> {
        let before = self.lab.transcript().trials().len();
        self.lab.ask(&self.metric.position(place))?;
        if self.lab.transcript().trials().len() > before {
            Ok(())
        } else {
            Err(Halt::Lost(Lost::OutOfPrecision))
        }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

fn lp_failed(error: LpError) -> Stop {
    Stop::Precision(error.to_string())
}
