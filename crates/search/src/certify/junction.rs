//! Junctions of the diagram: places where many checks tie, so that one name sharpens many facets.

use unknown_lp_geometry::{Diagram, Hull, Simplex};
use unknown_lp_numbers::vector::{moved, scaled};

use crate::turn::Turn;
use unknown_lp_surrogate::linear::JointPlanes;

/// A junction's uncertainty is that of so many of its ties. More cost time, and say the same.
const TIES_WEIGHED: usize = 3;
/// A check is neglected at a junction that is this many standard deviations from the hull of its failures. Fewer
/// spends trials on gaps that would soon close anyway.
const NEGLECTED: f64 = 1000.0;
/// The least and the most of the way to that hull that a trial then goes, as powers of ten. A short
/// step closes more of the gap, but may not reach the cell.
const INWARD: [f64; 2] = [-3.0, -1.0];

/// The diagram of a sampled system. Its sites are the posterior's blocks.
pub(super) struct Sampled<'a> {
    pub(super) joint: &'a JointPlanes,
    pub(super) diagram: Diagram,
    /// The sites that the proof would use.
    pub(super) support: Vec<usize>,
    pub(super) margin: f64,
}

/// A place on the edge of a site's cell at which many others tie with it.
pub(super) struct Junction {
    pub(super) place: Vec<f64>,
    /// The standard deviation of the tie.
    pub(super) uncertainty: f64,
    site: usize,
}

impl Junction {
    /// A place a little way into the site's cell, if its check was never named near here.
    ///
    /// The proof needs each check to be named near each of its junctions, and a posterior that is too
    /// sure of a wrong tie would never bring that about.
    pub(super) fn inward_if_neglected(
        &self,
        usual_uncertainty: f64,
        joint: &JointPlanes,
        turn: &mut Turn,
    ) -> Option<Vec<f64>> {
        let named = Hull::of(self.place.len(), joint.places_naming(self.site));
        let nearest = named.nearest_with(&self.place, turn.backend)?;
        if nearest.distance < NEGLECTED * usual_uncertainty {
            return None;
        }
        let share = 10f64.powf(turn.random.uniform(INWARD[0], INWARD[1]));
        Some(moved(&self.place, -share, &nearest.away))
    }
}

impl Sampled<'_> {
    /// Both ends of a face on which many sites of the support tie.
    pub(super) fn junctions(&self, turn: &mut Turn) -> Option<[Junction; 2]> {
        let (n, mut order) = (turn.dimension(), self.support.clone());
        turn.random.shuffle(&mut order);
        let (&own, rivals) = order.split_first()?;
        let (cell, direction) = (self.cell(own, turn)?, turn.random.direction(n));
        let ends_of_face = |tied: &[usize]| {
            let mut face = cell.clone();
            for &rival in tied {
                face.add(&self.diagram.bisector(rival, own)?);
            }
            let end =
                |way| Some(face.maximize_with(&scaled(&direction, way), turn.backend).ok()?.point);
            Some([end(1.0)?, end(-1.0)?])
        };
        let (tied, ends) = most_ties(rivals, n.max(2) - 1, ends_of_face)?;
        let with_uncertainty = |place: Vec<f64>| {
            let ties = tied.iter().take(TIES_WEIGHED);
            let uncertainty =
                ties.map(|&rival| self.joint.uncertainty([own, rival], &place)).fold(0.0, f64::max);
            Junction { place, uncertainty, site: own }
        };
        Some(ends.map(with_uncertainty))
    }

    fn cell(&self, own: usize, turn: &Turn) -> Option<Simplex> {
        let n = turn.dimension();
        let reach = (n + 1) as f64;
        let mut cell = Simplex::within(vec![reach; n]);
        for wall in self.joint.metric.walls_within(turn.domain(), reach) {
            cell.add(&wall);
        }
        for rival in (0..self.diagram.sites()).filter(|&rival| rival != own) {
            let mut side = self.diagram.bisector(own, rival)?;
            side.offset += if self.support.contains(&rival) { 0.0 } else { self.margin };
            cell.add(&side);
        }
        Some(cell)
    }
}

/// Up to `most` rivals that can all tie, the earliest first, and the face on which they do.
fn most_ties<F>(
    rivals: &[usize],
    most: usize,
    face: impl Fn(&[usize]) -> Option<F>,
) -> Option<(Vec<usize>, F)> {
    let earliest = &rivals[..rivals.len().min(most)];
    if let Some(found) = face(earliest) {
        return Some((earliest.to_vec(), found));
    }
    let (mut tied, mut found) = (Vec::new(), None);
    for &rival in rivals {
        tied.push(rival);
        match face(&tied) {
            Some(smaller) => found = Some(smaller),
            None => drop(tied.pop()),
        }
        if tied.len() == most {
            break;
        }
    }
    Some((tied, found?))
}
