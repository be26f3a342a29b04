//! Junctions of the diagram: places where many checks tie, so that one name sharpens many facets.

use unknown_lp_geometry::{Diagram, Simplex};
use unknown_lp_numbers::vector::scaled;

use crate::belief::Joint;
use crate::turn::Turn;

/// A junction's doubt is that of so many of its ties. More cost time, and say the same.
const TIES_WEIGHED: usize = 3;

/// The diagram of a sampled system. Its sites are the belief's blocks.
pub(super) struct Sampled<'a> {
    pub(super) joint: &'a Joint,
    pub(super) diagram: Diagram,
    /// The sites that the proof would use.
    pub(super) support: Vec<usize>,
    pub(super) margin: f64,
}

impl Sampled<'_> {
    /// A place far out at which many sites of the support tie, and the doubt about that.
    pub(super) fn junction(&self, turn: &mut Turn) -> Option<(Vec<f64>, f64)> {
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
        let with_doubt = |place: Vec<f64>| {
            let ties = tied.iter().take(TIES_WEIGHED);
            let doubt =
                ties.map(|&rival| self.joint.doubt([own, rival], &place)).fold(0.0, f64::max);
            (place, doubt)
        };
        ends.into_iter().map(with_doubt).max_by(|a, b| a.1.total_cmp(&b.1))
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
