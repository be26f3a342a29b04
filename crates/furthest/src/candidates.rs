//! The ellipsoid around the systems that may still be the hidden one.
//!
//! Its points are the rows `(a, −b)`, end to end, times one positive scale. No answer can cut the
//! scale, so it is fixed by one linear form that the first answers show to be positive.

use unknown_lp_ellipsoid::{Cut, Ellipsoid};
use unknown_lp_geometry::Halfspace;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::vector::{
    add_scaled, axis, difference, dot, largest, lifted, norm, scaled, unit,
};

use crate::Metric;

/// An answer: the check that was named at a place, in homogeneous coordinates.
type Seen = (Vec<f64>, usize);

/// The ellipsoid has become empty, or too thin for doubles.
#[derive(Debug)]
pub(crate) enum Lost {
    Empty,
    OutOfPrecision,
}

pub(crate) struct Candidates {
    ellipsoid: Ellipsoid,
    /// Bounds on one row's entries.
    limits: Vec<f64>,
    /// The checks that have been named, in the order of their rows.
    checks: Vec<usize>,
    /// The answers, by row.
    seen: Vec<Seen>,
    /// What unit length says, from facets that were confirmed.
    mirrors: Vec<Halfspace>,
    read: usize,
}

impl Candidates {
    /// Starts from pairs of places with different names, assuming a scale of at most `scale`.
    pub(crate) fn new(pairs: &[[Seen; 2]], reach: f64, scale: f64) -> Result<Self, Lost> {
        let n = pairs.first().map_or(0, |[(place, _), _]| place.len());
        let limits =
            vec![scale; n].into_iter().chain([2.0 * scale * reach * (n as f64).sqrt()]).collect();
        let ellipsoid = Ellipsoid::ball(Vec::new(), 1.0);
        let mut new = Self {
            ellipsoid,
            limits,
            checks: Vec::new(),
            seen: Vec::new(),
            mirrors: Vec::new(),
            read: 0,
        };
        let rows: Vec<[usize; 2]> =
            pairs.iter().map(|pair| [0, 1].map(|end| new.row_of(pair[end].1))).collect();
        let mut gauge = vec![0.0; new.ellipsoid.centre().len()];
        for ([(here, _), (there, _)], [first, second]) in pairs.iter().zip(rows) {
            let form = new.form(&[(second, 1.0), (first, -1.0)], &unit(&difference(here, there)));
            add_scaled(&mut gauge, (pairs.len() as f64).recip(), &form);
        }
        shrunk(new.ellipsoid.flatten(&Halfspace::new(gauge, 1.0))).map(|_| new)
    }

    /// The centre's system, by row, scaled so that its longest normal has length one.
    pub(crate) fn centre(&self) -> Vec<Halfspace> {
        let rows = || {
            self.ellipsoid.centre().chunks_exact(self.limits.len()).filter_map(<[f64]>::split_last)
        };
        let longest = rows().map(|(_, normal)| norm(normal)).fold(f64::MIN_POSITIVE, f64::max);
        rows()
            .map(|(constant, normal)| {
                Halfspace::new(scaled(normal, longest.recip()), -constant / longest)
            })
            .collect()
    }

    /// The check of each row.
    pub(crate) fn checks(&self) -> &[usize] {
        &self.checks
    }

    /// Unit normals on either side of a facet add up to a vector along it, to within twice `sine`.
    pub(crate) fn add_mirror(&mut self, [first, second]: [usize; 2], normal: &[f64], sine: f64) {
        let side = Halfspace::new(
            self.form(&[(first, 1.0), (second, 1.0)], normal),
            -2.0 * sine * self.limits[0],
        );
        self.mirrors.extend([Halfspace::new(side.opposite().normal, side.offset), side]);
    }

    /// Takes in new answers, and cuts until the centre agrees with all of them.
    pub(crate) fn settle(&mut self, transcript: &Transcript, metric: &Metric) -> Result<(), Lost> {
        self.read_answers(transcript, metric);
        while self.sweep(|_, _| {})? {}
        Ok(())
    }

    pub(crate) fn read_answers(&mut self, transcript: &Transcript, metric: &Metric) {
        for trial in &transcript.trials()[self.read..] {
            if let &[check] = trial.failed() {
                let row = self.row_of(check);
                self.seen.push((lifted(&metric.place(trial.position())), row));
            }
        }
        self.read = transcript.trials().len();
    }

    /// Cuts on each known inequality that the centre breaks, newest first, and shows each cut and
    /// the centre before it to `watch`. An old answer cuts for free, where the paper pays a trial.
    pub(crate) fn sweep(
        &mut self,
        mut watch: impl FnMut(&Halfspace, &[f64]),
    ) -> Result<bool, Lost> {
        let mut has_cut = false;
        for index in (0..self.seen.len() + self.mirrors.len()).rev() {
            let wall = match index.checked_sub(self.mirrors.len()) {
                Some(answer) => self.broken_by_centre(&self.seen[answer]),
                None => Some(&self.mirrors[index])
                    .filter(|wall| wall.slack(self.ellipsoid.centre()) < 0.0)
                    .cloned(),
            };
            if let Some(wall) = wall {
                watch(&wall, self.ellipsoid.centre());
                has_cut |= shrunk(self.ellipsoid.cut(&wall))?;
            }
        }
        Ok(self.keep_within_limits()? || has_cut)
    }

    /// The named row fails, and by at least as much as any other.
    fn broken_by_centre(&self, (place, named): &Seen) -> Option<Halfspace> {
        let violations =
            self.ellipsoid.centre().chunks_exact(place.len()).map(|row| -dot(row, place));
        let own = -dot(&self.ellipsoid.centre()[named * place.len()..], place);
        match largest(violations)? {
            (worst, violation) if violation > own.max(0.0) => {
                Some(self.form(&[(worst, 1.0), (*named, -1.0)], place))
            }
            _ => (own < 0.0).then(|| self.form(&[(*named, -1.0)], place)),
        }
        .map(|normal| Halfspace::new(normal, 0.0))
    }

    /// Shallow cuts on the limits stop an axis that no answer touches from growing without end.
    fn keep_within_limits(&mut self) -> Result<bool, Lost> {
        let (mut has_cut, length) = (false, self.ellipsoid.centre().len());
        for (k, &limit) in (0..length).zip(self.limits.iter().cycle()) {
            let (entry, inward) = (self.ellipsoid.centre()[k], axis(k + 1, k));
            if entry.abs() + self.ellipsoid.reach(&inward) / (2 * length) as f64 > limit {
                has_cut |= shrunk(
                    self.ellipsoid.cut(&Halfspace::new(scaled(&inward, -entry.signum()), -limit)),
                )?;
            }
        }
        Ok(has_cut)
    }

    /// A check's row. A new check gets one, and the ellipsoid grows to hold it.
    fn row_of(&mut self, check: usize) -> usize {
        self.checks.iter().position(|&known| known == check).unwrap_or_else(|| {
            self.ellipsoid.extend(&vec![0.0; self.limits.len()], norm(&self.limits));
            self.checks.push(check);
            self.checks.len() - 1
        })
    }

    /// The linear form that is a signed sum of some rows, along `vector`.
    fn form(&self, rows: &[(usize, f64)], vector: &[f64]) -> Vec<f64> {
        let mut form = vec![0.0; self.ellipsoid.centre().len()];
        rows.iter().for_each(|&(row, sign)| {
            add_scaled(&mut form[row * self.limits.len()..], sign, vector)
        });
        form
    }
}

fn shrunk(cut: Cut) -> Result<bool, Lost> {
    match cut {
        Cut::Shrunk => Ok(true),
        Cut::TooShallow => Ok(false),
        Cut::Empty => Err(Lost::Empty),
        _ => Err(Lost::OutOfPrecision),
    }
}

#[cfg(test)]
mod tests {
    use unknown_lp_instances::{Family, Policy};
    use unknown_lp_model::Lab;
    use unknown_lp_numbers::Random;

    use super::*;

    #[test]
    fn every_cut_keeps_the_hidden_system_and_removes_the_centre() {
        let (system, mut random) = (Family::Loose.generate(3, 7, -0.05, 1), Random::new(1));
        let mut checker = system.checker(Policy::Furthest, 0);
        let mut lab =
            Lab::new(system.problem(Policy::Furthest).build().unwrap(), &mut checker, 400);
        let mut ask = |place: Vec<f64>| (place.clone(), lab.ask(&place).unwrap().failed()[0]);
        let pair = [ask(vec![1.0; 3]), ask(vec![-1.0; 3])];
        (0..300).for_each(|_| drop(ask(random.in_cube(3, 1.0))));
        let (transcript, metric) = (lab.transcript(), Metric::new(lab.domain()));

        let mut candidates = Candidates::new(&[pair], 1.0, 10.0).unwrap();
        candidates.read_answers(transcript, &metric);
        let row = |&check: &usize| {
            system.names().iter().position(|name| *name == transcript.checks()[check]).unwrap()
        };
        let rows =
            candidates.checks().iter().map(row).map(|row| system.rows()[row].unit().unwrap());
        let hidden: Vec<f64> = rows.flat_map(|row| row.coefficients()).collect();
        let mut cuts = 0;
        let mut watch = |wall: &Halfspace, centre: &[f64]| {
            assert!(wall.slack(&hidden) >= 0.0 && wall.slack(centre) < 0.0);
            cuts += 1;
        };
        while candidates.sweep(&mut watch).unwrap() {}
        assert!(cuts > 100);
    }
}
