//! The cover proof, which works under any oracle, in few dimensions.

use unknown_lp_model::Domain;
use unknown_lp_worst_case::{Cover, Coverage, Hulls};

use super::{Offer, verified};
use crate::hunt::{Guess, Scene, gaps};

/// The most dimensions in which a cover is tried. Each one more costs about five times the cells.
const MAX_DIMENSION: usize = 6;

/// A cover that is started when it is first needed, and again for each new bound.
#[derive(Debug, Default)]
pub(crate) struct Coverer {
    started: Option<(Option<f64>, Option<Cover>)>,
}

impl Coverer {
    /// Whether a cover may still be built.
    pub(crate) fn is_within_reach(&self, domain: &Domain) -> bool {
        domain.dimension() <= MAX_DIMENSION && !matches!(self.started, Some((_, None)))
    }

    /// Whether the trials so far are enough to make a cover's work worth starting: both grow
    /// about threefold with each dimension.
    pub(crate) fn is_ripe(&self, scene: &Scene) -> bool {
        self.is_within_reach(scene.transcript.domain())
            && scene.transcript.trials().len() >= 2 * 3usize.pow(scene.region.dimension() as u32)
    }

    pub(crate) fn offer(&mut self, hulls: &Hulls, scene: &Scene) -> Option<Offer> {
        let (transcript, domain) = (scene.transcript, scene.transcript.domain());
        let bound = scene.bound();
        self.started.take_if(|(claimed, _)| *claimed != bound);
        let (_, cover) = self.started.get_or_insert_with(|| (bound, Cover::new(domain, bound)));
        let offer = match cover.as_mut()?.advance(transcript, hulls) {
            Coverage::Gap(position) => {
                let widened = gaps::widen(hulls, position.clone(), scene).map(Guess::from);
                Some(Offer::Try(widened.unwrap_or(Guess::exactly(position))))
            }
            Coverage::Complete(steps) => verified(transcript, bound, steps).map(Offer::Proved),
            _ => None,
        };
        cover.take_if(|_| offer.is_none());
        offer
    }
}
