//! The plainest method of the covering framework: try wherever a cover finds a gap.

use unknown_lp_model::{Lab, Stop};
use unknown_lp_proof::{Certificate, Proof, Proved};

use crate::{Cover, Coverage, Hulls};

/// Tries each gap between the hulls, until one passes or a cover proof holds.
pub(crate) fn cover_gaps(lab: &mut Lab, hulls: &mut Hulls) -> Result<Proved, Stop> {
    let mut cover = Cover::new(lab.domain(), None).ok_or_else(too_large)?;
    loop {
        hulls.update(lab.transcript());
        let gap = match cover.advance(lab.transcript(), hulls) {
            Coverage::Gap(position) => position,
            Coverage::TooLarge => return Err(too_large()),
            Coverage::Complete(steps) => {
                let certificate = Certificate::new(lab.transcript(), Proof::infeasible(steps));
                return certificate
                    .verify()
                    .map_err(|refusal| Stop::Precision(refusal.to_string()));
            }
        };
        let tried = lab.transcript().trials().len();
        lab.ask(&gap)?;
        if lab.transcript().trials().len() == tried {
            return Err(Stop::Precision(
                "doubles cannot tell a gap from a trial that was run".into(),
            ));
        }
    }
}

pub(crate) fn too_large() -> Stop {
    Stop::Unsupported("a cover of this domain needs too many vertices; use fewer variables".into())
}
