//! The ellipsoid around the systems that may still be the hidden one.
//!
//! Its points are the rows `(a, −b)`, end to end, times one positive scale. No answer can cut the
//! scale, so it is fixed by one linear form that the first answers show to be positive.

use ndarray::{Array2, ArrayView2, aview1};
use unknown_lp_ellipsoid::{Cut, Ellipsoid};
use unknown_lp_geometry::Halfspace;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::vector::{
    add_scaled, axis, difference, largest, lifted, moved, norm, scaled, unit,
};

use crate::Metric;
use crate::vor_check::Bracket;

/// An answer: a place in homogeneous coordinates, and the row that was named there.
type Seen = (Vec<f64>, usize);

/// Two inequalities on the rows that nearly face each other, and so hold them in a thin slab.
type Slab = [Halfspace; 2];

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
    /// What brackets say, and what unit length says of the facets that they pin.
    slabs: Vec<Slab>,
    read: usize,
}

impl Candidates {
    /// Starts from pairs of places with different names, assuming a scale of at most `scale`.
    pub(crate) fn new(pairs: &[Bracket], reach: f64, scale: f64) -> Result<Self, Lost> {
        let n = pairs.first().map_or(0, |[(place, _), _]| place.len());
        let limits =
            vec![scale; n].into_iter().chain([2.0 * scale * reach * (n as f64).sqrt()]).collect();
        let ellipsoid = Ellipsoid::ball(Vec::new(), 1.0);
        let mut new = Self {
            ellipsoid,
            limits,
            checks: Vec::new(),
            seen: Vec::new(),
            slabs: Vec::new(),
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

    /// The centre's system, by row.
    pub(crate) fn centre(&self) -> Vec<Halfspace> {
        self.centre_of(&Vec::from_iter(0..self.checks.len()))
    }

    /// Some of the centre's rows, scaled so that their longest normal has length one.
    pub(crate) fn centre_of(&self, rows: &[usize]) -> Vec<Halfspace> {
        let (table, n) = (self.table(), self.limits.len() - 1);
        let normals: Vec<Vec<f64>> =
            rows.iter().map(|&row| table.row(row).iter().take(n).copied().collect()).collect();
        let longest = normals.iter().map(|normal| norm(normal)).fold(f64::MIN_POSITIVE, f64::max);
        let scaled_row = |(normal, &row): (&Vec<f64>, &usize)| {
            Halfspace::new(scaled(normal, longest.recip()), -table[(row, n)] / longest)
        };
        normals.iter().zip(rows).map(scaled_row).collect()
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
        self.slabs.push([Halfspace::new(side.opposite().normal, side.offset), side]);
    }

    /// Across a bracket two rows swap places, so they nearly tie there.
    pub(crate) fn add_bracket(&mut self, bracket: &Bracket) {
        let rows = [0, 1].map(|end| self.row_of(bracket[end].1));
        let leads = |end: usize| {
            let form =
                self.form(&[(rows[1 - end], 1.0), (rows[end], -1.0)], &lifted(&bracket[end].0));
            Halfspace::new(form, 0.0)
        };
        self.slabs.push([leads(0), leads(1)]);
    }

    /// Takes in new answers, and cuts until the centre agrees with all of them.
    pub(crate) fn settle(&mut self, transcript: &Transcript, metric: &Metric) -> Result<(), Lost> {
        self.read_answers(transcript, metric);
        while self.sweep(|_, _| {})? {}
        Ok(())
    }

    pub(crate) fn read_answers(&mut self, transcript: &Transcript, metric: &Metric) {
        for trial in &transcript.trials()[self.read..] {
            if let Some(check) = trial.named() {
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
        for sides in self.slabs.iter().rev() {
            let centre = self.ellipsoid.centre();
            let Some(broken) = sides.iter().find(|side| side.slack(centre) < 0.0) else { continue };
            watch(broken, centre);
            has_cut |= shrunk(self.ellipsoid.cut_slab(broken, thickness(sides, &self.ellipsoid)))?;
        }
        for answer in self.seen.iter().rev() {
            let Some(broken) = self.broken_by_centre(answer) else { continue };
            watch(&broken, self.ellipsoid.centre());
            has_cut |= shrunk(self.ellipsoid.cut(&broken))?;
        }
        Ok(self.keep_within_limits()? || has_cut)
    }

    /// The named row fails, and by at least as much as any other.
    fn broken_by_centre(&self, (place, named): &Seen) -> Option<Halfspace> {
        let centre = self.table();
        let violation = |row: usize| -centre.row(row).dot(&aview1(place));
        let own = violation(*named);
        match largest((0..self.checks.len()).map(violation))? {
            (worst, violation) if violation > own.max(0.0) => {
                Some(self.form(&[(worst, 1.0), (*named, -1.0)], place))
            }
            _ => (own < 0.0).then(|| self.form(&[(*named, -1.0)], place)),
        }
        .map(|normal| Halfspace::new(normal, 0.0))
    }

    /// Cuts on the limits stop an axis that no answer touches from growing without end.
    fn keep_within_limits(&mut self) -> Result<bool, Lost> {
        let (mut has_cut, length) = (false, self.ellipsoid.centre().len());
        for (k, &limit) in (0..length).zip(self.limits.iter().cycle()) {
            let above = Halfspace::new(axis(k + 1, k), -limit);
            // A slab shrinks an ellipsoid only if that reaches √length times as far.
            let is_too_long =
                self.ellipsoid.reach(&above.normal) > 2.0 * (length as f64).sqrt() * limit;
            if is_too_long || self.ellipsoid.centre()[k].abs() > limit {
                has_cut |= shrunk(self.ellipsoid.cut_slab(&above, 2.0 * limit))?;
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
        let mut form = Array2::zeros((self.checks.len(), self.limits.len()));
        for &(row, sign) in rows {
            form.row_mut(row).iter_mut().zip(vector).for_each(|(entry, x)| *entry += sign * x);
        }
        form.into_raw_vec_and_offset().0
    }

    /// The centre, with a row for each check.
    fn table(&self) -> ArrayView2<'_, f64> {
        let shape = (self.checks.len(), self.limits.len());
        ArrayView2::from_shape(shape, self.ellipsoid.centre())
            .expect("the ellipsoid grows with the checks")
    }
}

/// The most that the slacks of a slab's two sides add up to, anywhere in an ellipsoid.
fn thickness([one, other]: &Slab, ellipsoid: &Ellipsoid) -> f64 {
    let centre = ellipsoid.centre();
    let wedge = moved(&one.normal, 1.0, &other.normal);
    one.slack(centre) + other.slack(centre) + ellipsoid.reach(&wedge)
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

    #[test]
    fn one_cut_confines_the_rows_to_a_brackets_slab() {
        let across = |x: f64, half: f64| [(vec![x - half, 0.2], 0), (vec![x + half, 0.2], 1)];
        let mut candidates = Candidates::new(&[across(0.0, 1.0)], 1.0, 4.0).unwrap();
        candidates.add_bracket(&across(0.3, 1e-9));
        candidates.sweep(|_, _| {}).unwrap();
        let lead = candidates.form(&[(0, 1.0), (1, -1.0)], &[0.3, 0.2, 1.0]);
        let ellipsoid = &candidates.ellipsoid;
        let at_centre = Halfspace::new(lead.clone(), 0.0).slack(ellipsoid.centre());
        assert!(at_centre.abs() + ellipsoid.reach(&lead) < 1e-6, "the rows tie at the bracket");
    }
}
