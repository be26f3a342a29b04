//! Changes of a reading's scale, under which it may be far smoother.
//!
//! See Snelson, Rasmussen and Ghahramani, "Warped Gaussian Processes".

use super::sample::Sample;

/// The log odds against a warp whose width is chosen from the data.
const AGAINST_ASINH: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Warp {
    None,
    /// The logarithm of the distance from a pole, on one side of it. It makes a product of powers flat.
    Log {
        pole: f64,
        side: f64,
    },
    /// Even within `width` of a centre, and logarithmic beyond. It tames cliffs and wild values.
    Asinh {
        centre: f64,
        width: f64,
    },
}

impl Warp {
    /// Those that suit some values, each with the log odds against it.
    pub(super) fn candidates(sample: &Sample) -> Vec<(Self, f64)> {
        let mut warps = vec![(Self::None, 0.0)];
        // A limit of zero is often on a ratio less one, or on one less a ratio.
        let poles = if sample.ends == [0.0] { &[0.0, -1.0, 1.0][..] } else { &[0.0] };
        let nearest = sample.data[sample.data.len() - 1].value;
        for &pole in poles {
            let side = (nearest - pole).signum();
            let is_on_its_side = |value: f64| side * (value - pole) > 0.0;
            let reaches_a_limit =
                sample.ends.is_empty() || sample.ends.iter().copied().any(is_on_its_side);
            if sample.values().all(is_on_its_side) && reaches_a_limit {
                warps.push((Self::Log { pole, side }, 0.0));
            }
        }
        let centre = match sample.ends[..] {
            [] => nearest,
            ref ends => ends.iter().sum::<f64>() / ends.len() as f64,
        };
        let mut distances: Vec<f64> = sample.values().map(|value| (value - centre).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let widths = [distances[distances.len() / 2], distances[distances.len() / 2] / 10.0];
        let usable = widths.into_iter().filter(|width| width.is_normal());
        warps.extend(usable.map(|width| (Self::Asinh { centre, width }, AGAINST_ASINH)));
        warps
    }

    /// A value on the new scale, which keeps the order. One beyond the pole is infinite.
    pub(super) fn apply(self, value: f64) -> f64 {
        match self {
            Self::None => value,
            Self::Log { pole, side } => side * (side * (value - pole)).max(0.0).ln(),
            Self::Asinh { centre, width } => ((value - centre) / width).asinh(),
        }
    }

    pub(super) fn undo(self, warped: f64) -> f64 {
        match self {
            Self::None => warped,
            Self::Log { pole, side } => pole + side * (side * warped).exp(),
            Self::Asinh { centre, width } => centre + width * warped.sinh(),
        }
    }

    /// The log of its derivative, by which it stretches the density of a value.
    pub(super) fn log_stretch(self, value: f64) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Log { pole, .. } => -(value - pole).abs().ln(),
            Self::Asinh { centre, width } => -(value - centre).hypot(width).ln(),
        }
    }
}
