//! FurthestAlg: the ellipsoid method over (A, b), whose centre chooses every trial.

use std::collections::BTreeMap;

use unknown_lp_geometry::{Backend, Diagram, Extreme, Facet, Guarded, Halfspace};
use unknown_lp_model::{Lab, OracleKind, Stop};
use unknown_lp_numbers::vector::{difference, dot, unit};
use unknown_lp_proof::Proved;

use crate::candidates::{Candidates, Lost};
use crate::survey::{lp_failed, survey};
use crate::vor_check::vor_check;
use crate::{Attempt, Boundary, Estimate, Fallback, Lemma, Metric, recover_sites, support_lemma};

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
///
/// # Errors
///
/// A [`Stop`] says why there is no proof.
pub fn furthest_alg(lab: &mut Lab, backend: &dyn Backend) -> Result<Proved, Stop> {
    furthest_alg_noting(lab, backend, &mut |_| {})
}

/// [`furthest_alg`], which tells `note` of each step that fails on the way.
///
/// # Errors
///
/// A [`Stop`] says why there is no proof.
#[doc(hidden)]
pub fn furthest_alg_noting(
    lab: &mut Lab,
    backend: &dyn Backend,
    note: &mut dyn FnMut(Fallback),
) -> Result<Proved, Stop> {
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
        let mut search = Search {
            lab,
            backend,
            note,
            metric: &metric,
            walls,
            candidates,
            confirmed: BTreeMap::new(),
        };
        match search.run() {
            Err(Halt::Lost(Lost::Empty)) => {}
            Err(Halt::Lost(Lost::OutOfPrecision)) => break,
            Err(Halt::Stop(stop)) => return Err(stop),
            Ok(proved) => return Ok(proved),
        }
    }
    Err(Stop::Precision("no unit normals that doubles can tell apart give these answers; two names may be one half-space, or the checker may not name the furthest check".into()))
}

enum Halt {
    Stop(Stop),
    Lost(Lost),
}

struct Search<'a, 'b> {
    lab: &'a mut Lab<'b>,
    backend: &'a dyn Backend,
    note: &'a mut dyn FnMut(Fallback),
    metric: &'a Metric,
    walls: Vec<Halfspace>,
    candidates: Candidates,
    /// The facets confirmed at the current width, by their two rows with the lesser first.
    confirmed: BTreeMap<[usize; 2], Confirmed>,
}

struct Confirmed {
    /// It points into the first row's cell.
    normal: Vec<f64>,
    /// The sine of the normal's error.
    sine: f64,
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<Proved, Halt> {
        let mut width = WIDTHS[0];
        while width >= WIDTHS[1] {
            self.confirm_diagram(width)?;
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

    /// Runs VorCheck until the facets that a proof would use are all confirmed.
    fn confirm_diagram(&mut self, width: f64) -> Result<(), Halt> {
        loop {
            self.reach_infeasible_centre()?;
            let Some((pair, facet)) = self.next_facet()? else { return Ok(()) };
            self.confirm_facet(pair, &facet, width)?;
        }
    }

    /// An unconfirmed facet between two rows that a proof would use, those of the support first.
    fn next_facet(&self) -> Result<Option<([usize; 2], Facet)>, Halt> {
        let presumed = Diagram::furthest(self.candidates.centre());
        let rows = self.rows_for_proof()?;
        for (place, &row) in rows.iter().enumerate() {
            for pair in rows[..place].iter().map(|&other| [row.min(other), row.max(other)]) {
                if self.confirmed.contains_key(&pair) {
                    continue;
                }
                let facet = presumed.facet(pair[0], pair[1], &self.walls, self.backend);
                if let Some(facet) = facet.map_err(lp_failed)? {
                    return Ok(Some((pair, facet)));
                }
            }
        }
        Ok(None)
    }

    /// The support at the centre's extreme point, if it is a full simplex. If not, its own facets
    /// cannot fix its normals, so these are all the rows. The most violated there come first.
    fn rows_for_proof(&self) -> Result<Vec<usize>, Halt> {
        let estimate =
            self.estimate_of(self.candidates.centre().into_iter().enumerate().collect())?;
        let mut rows = estimate.rows().to_vec();
        rows.sort_by(|(_, a), (_, b)| {
            a.slack(estimate.apex()).total_cmp(&b.slack(estimate.apex()))
        });
        Ok(rows.into_iter().map(|(row, _)| row).collect())
    }

    /// Brackets a facet, and cuts until the centre's facet runs through the brackets.
    fn confirm_facet(&mut self, pair: [usize; 2], facet: &Facet, width: f64) -> Result<(), Halt> {
        let before = (self.lab.transcript().trials().len(), self.candidates.centre());
        let checks = pair.map(|row| self.candidates.checks()[row]);
        let ask = |place: &[f64]| Ok(self.lab.ask(&self.metric.position(place))?.failed()[0]);
        let measurement = vor_check(checks, facet, width, &self.walls, ask)?;
        measurement.brackets.iter().for_each(|bracket| self.candidates.add_bracket(bracket));
        self.candidates.settle(self.lab.transcript(), self.metric).map_err(Halt::Lost)?;
        let centre = self.candidates.centre();
        if let Some(sine) = measurement.sine {
            let normal = unit(&difference(&centre[pair[1]].normal, &centre[pair[0]].normal));
            self.candidates.add_mirror(pair, &normal, sine);
            self.confirmed.insert(pair, Confirmed { normal, sine });
        } else if before == (self.lab.transcript().trials().len(), centre) {
            return Err(Halt::Lost(Lost::OutOfPrecision));
        }
        Ok(())
    }

    /// Recovers the support, sees its extreme point fail, and proves what the lemma then says.
    fn prove_support(&mut self, width: f64) -> Result<Attempt, Halt> {
        let is_sharp = width < SHARP * self.lab.domain().problem().tolerance();
        if is_sharp {
            self.probe_far_out()?;
        }
        let estimate = self.recover_support(is_sharp)?;
        self.lab.ask(&self.metric.position(estimate.apex()))?;
        if self.holds_ball(&estimate)? {
            return Ok(Attempt::Short(f64::INFINITY));
        }
        let mut attempt = self.attempt(&estimate);
        if is_sharp
            && let Attempt::Short(shortfall) = attempt
            && let Some(balanced) = estimate.balanced(self.backend)
        {
            attempt = match self.attempt(&balanced) {
                Attempt::Short(other) => Attempt::Short(other.min(shortfall)),
                decided => decided,
            };
        }
        if let Attempt::Proved(_, confirmations) = &attempt {
            for (position, check) in confirmations {
                if self.lab.ask(position)?.failed() != [*check] {
                    return Ok(Attempt::Contradicted);
                }
            }
        }
        Ok(attempt)
    }

    fn attempt(&mut self, estimate: &Estimate) -> Attempt {
        let attempt = estimate.try_prove(self.lab.transcript(), self.backend);
        self.noted(attempt).unwrap_or(Attempt::Short(f64::INFINITY))
    }

    /// Whether the support lemma finds room for a ball, so that no proof is worth trying.
    fn holds_ball(&self, estimate: &Estimate) -> Result<bool, Halt> {
        let domain = self.lab.domain();
        let moved_in = |(_, row): &(usize, Halfspace)| {
            Halfspace::new(row.normal.clone(), row.offset + estimate.radius(domain))
        };
        let centres = estimate.rows().iter().map(moved_in).chain(self.metric.walls(domain));
        let lemma = support_lemma(&Vec::from_iter(centres), self.backend).map_err(lp_failed)?;
        Ok(lemma == Lemma::Feasible)
    }

    /// Cuts away the tilts that no facet shows.
    fn probe_far_out(&mut self) -> Result<(), Halt> {
        let probes = self.recover_support(true)?.try_far_probes(self.lab.domain());
        for position in self.noted(probes).unwrap_or_default() {
            self.lab.ask(&position)?;
        }
        self.reach_infeasible_centre()
    }

    /// The rows for a proof, with the normals that their facets give, or else with the centre's.
    /// Wide brackets are not expected to fix the normals, so only sharp ones earn a note.
    fn recover_support(&mut self, is_sharp: bool) -> Result<Estimate, Halt> {
        let rows = self.rows_for_proof()?;
        let presumed = self.candidates.centre_of(&rows);
        let checks: Vec<usize> = rows.iter().map(|&row| self.candidates.checks()[row]).collect();
        let estimate = self.estimate_of(checks.iter().copied().zip(presumed.clone()).collect())?;
        let Some(sites) = self.sites_of(&rows) else {
            if is_sharp {
                (self.note)(Fallback::SitesNotRecovered);
            }
            return Ok(estimate);
        };
        let through_apex = |(site, row): (Vec<f64>, Halfspace)| {
            let offset = dot(&site, estimate.apex()) - row.slack(estimate.apex());
            Halfspace::new(site, offset)
        };
        let recovered = sites.into_iter().zip(presumed).map(through_apex);
        self.estimate_of(checks.into_iter().zip(recovered).collect())
    }

    /// The unit normals of some rows, if the confirmed facets among them give just one set.
    fn sites_of(&self, rows: &[usize]) -> Option<Vec<Vec<f64>>> {
        let (mut boundaries, mut error) = (Vec::new(), 0.0f64);
        for (pair, Confirmed { normal, sine }) in &self.confirmed {
            if let [Some(first), Some(second)] = pair.map(|row| rows.iter().position(|&r| r == row))
            {
                // A check's cell lies where its normal points least.
                boundaries.push(Boundary { sites: [second, first], normal: normal.clone() });
                error = error.max(*sine);
            }
        }
        recover_sites(&boundaries, error).ok().filter(|sites| sites.len() == rows.len())
    }

    fn estimate_of(&self, rows: Vec<(usize, Halfspace)>) -> Result<Estimate, Halt> {
        let estimate = Estimate::new_with(self.lab.domain(), rows, self.backend);
        let failed = || Stop::Precision("the extreme point of the estimate was not found".into());
        Ok(estimate.ok_or_else(failed)?)
    }

    fn noted<T>(&mut self, step: Result<T, Fallback>) -> Option<T> {
        step.map_err(&mut self.note).ok()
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

#[cfg(test)]
mod tests {
    use unknown_lp_geometry::{Exact, Minilp};
    use unknown_lp_instances::{Family, Policy};
    use unknown_lp_model::Roam;

    use super::*;

    #[test]
    fn the_centres_solutions_are_tried_until_none_is_left() {
        let mut tried = 0;
        for seed in 0..8 {
            let system = Family::Loose.generate(3, 8, 0.05, seed);
            let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
            let mut checker = system.checker(Policy::Furthest, 0);
            let lab = &mut Lab::new(problem, &mut checker, 1000);
            let (metric, backend) = (&Metric::new(lab.domain()), &Minilp);
            let (pairs, reach) = survey(lab, metric, backend).unwrap();
            let candidates = Candidates::new(&pairs, reach, SCALES[0]).unwrap();
            let walls = metric.walls_within(lab.domain(), reach);
            let (note, confirmed) = (&mut |_| {}, BTreeMap::new());
            let mut search = Search { lab, backend, note, metric, walls, candidates, confirmed };
            loop {
                let before = search.lab.transcript().trials().len();
                let is_infeasible = search.reach_infeasible_centre().is_ok();
                tried += search.lab.transcript().trials().len() - before;
                let best =
                    Extreme::of(&search.candidates.centre(), &Halfspace::cube(3, 1.0), &Exact);
                assert!(!is_infeasible || best.unwrap().unwrap().violation > -1e-3);
                let Ok(Some((pair, facet))) = search.next_facet() else { break };
                if !is_infeasible || search.confirm_facet(pair, &facet, WIDTHS[0]).is_err() {
                    break;
                }
            }
        }
        assert!(tried > 0, "some centre should have a solution");
    }
}
