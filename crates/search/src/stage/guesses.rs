//! The user's own guesses, which are tried before anything else.

use unknown_lp_surrogate::Models;

use super::Stage;
use crate::acquire::curved::holding;
use crate::findings::Findings;
use crate::turn::{Move, Turn};

pub(super) struct Guesses;

impl Stage for Guesses {
    fn propose(&mut self, turn: &mut Turn, models: &mut Models, _: &mut Findings) -> Option<Move> {
        let (transcript, open) = (turn.transcript, turn.open_values());
        let answered = transcript.trials().iter().map(|trial| trial.point());
        let points = answered.chain(transcript.skipped().iter().map(Vec::as_slice)).chain(open);
        let is_new = |start: &&Vec<(usize, f64)>| {
            points.clone().all(|point| start.iter().any(|&(k, value)| point[k] != value))
        };
        turn.problem()
            .starts()
            .iter()
            .filter(is_new)
            .find_map(|start| holding(start, models, turn))
            .map(Move::Try)
    }
}
