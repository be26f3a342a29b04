//! The ellipsoid method in doubles.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{add_scaled, complement, dot, norm, rejection, scale, unit};

/// A width below this share of the numbers that it is computed from is mostly rounding.
const RESOLUTION: f64 = 4.0 * f64::EPSILON;

/// The points `centre + Σ zₖ axisₖ` with `|z| ≤ 1`.
///
/// Keeping this factor, and not its square, keeps it an ellipsoid whatever the rounding. With
/// fewer axes than coordinates it is flat. A short normal counts as padded with zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct Ellipsoid {
    centre: Vec<f64>,
    /// The axes, end to end. They need not be orthogonal.
    axes: Vec<f64>,
    log_volume: f64,
    /// A cut's normal in the frame of the axes, and the step to the ellipsoid's far end along it.
    normal: Vec<f64>,
    step: Vec<f64>,
}

/// What a cut did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum Cut {
    /// The ellipsoid is now the smallest around what was kept.
    Shrunk,
    /// So little was cut off that no smaller ellipsoid holds the rest.
    TooShallow,
    /// Nothing would be kept. The ellipsoid is unchanged.
    Empty,
    /// The ellipsoid is too thin in this direction for doubles to say. It is unchanged.
    OutOfPrecision,
}

/// How a [`search`](Ellipsoid::search) ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The oracle accepted this point.
    Found(Vec<f64>),
    /// Up to rounding, the set holds no ball of the given radius within the first ellipsoid.
    NoBall,
    /// Doubles ran out first, so nothing is known.
    OutOfPrecision,
    /// The oracle's half-space kept too much of the ellipsoid.
    BadCut,
}

impl Ellipsoid {
    /// A ball.
    pub fn ball(centre: Vec<f64>, radius: f64) -> Self {
        let mut point = Self {
            centre: Vec::new(),
            axes: Vec::new(),
            log_volume: 0.0,
            normal: Vec::new(),
            step: Vec::new(),
        };
        point.extend(&centre, radius);
        point
    }

    /// The centre.
    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// The dimension of the flat that it spans.
    pub fn rank(&self) -> usize {
        self.normal.len()
    }

    /// The logarithm of its volume over that of a unit ball, both within its flat.
    pub fn log_volume(&self) -> f64 {
        self.log_volume
    }

    /// How far `direction · x` can be from its value at the centre.
    pub fn reach(&self, direction: &[f64]) -> f64 {
        self.each_axis().map(|axis| dot(axis, direction).powi(2)).sum::<f64>().sqrt()
    }

    /// Runs the method until the oracle accepts the centre, or no ball of `radius` can be left.
    pub fn search(
        &mut self,
        radius: f64,
        mut oracle: impl FnMut(&[f64]) -> Option<Halfspace>,
    ) -> Outcome {
        loop {
            let Some(wall) = oracle(&self.centre) else {
                return Outcome::Found(self.centre.clone());
            };
            if wall.slack(&self.centre) > self.reach(&wall.normal) / (2 * self.rank()) as f64 {
                return Outcome::BadCut;
            }
            match self.cut(&wall) {
                Cut::Shrunk if self.log_volume < self.rank() as f64 * radius.ln() => {
                    return Outcome::NoBall;
                }
                Cut::Shrunk => {}
                Cut::Empty => return Outcome::NoBall,
                Cut::TooShallow => return Outcome::BadCut,
                Cut::OutOfPrecision => return Outcome::OutOfPrecision,
            }
        }
    }

    /// Keeps the part inside a half-space. The cut may be central, deep or shallow.
    ///
    /// It takes time in proportion to the square of the dimension, and does not allocate.
    pub fn cut(&mut self, wall: &Halfspace) -> Cut {
        let n = self.rank() as f64;
        let depth = match self.measure(wall) {
            Ok(depth) if depth >= 1.0 => return Cut::Empty,
            Ok(depth) if depth * n <= -1.0 => return Cut::TooShallow,
            Ok(depth) => depth,
            Err(outcome) => return outcome,
        };
        let along = n * (1.0 - depth) / (n + 1.0);
        let across = if n > 1.0 { n * ((1.0 - depth * depth) / (n * n - 1.0)).sqrt() } else { 1.0 };
        add_scaled(&mut self.centre, (1.0 + n * depth) / (n + 1.0), &self.step);
        for (axis, share) in self.axes.chunks_exact_mut(self.step.len()).zip(&self.normal) {
            scale(axis, across);
            add_scaled(axis, (along - across) * share, &self.step);
        }
        self.log_volume += along.ln() + (n - 1.0) * across.ln();
        Cut::Shrunk
    }

    /// Keeps only the part on a half-space's boundary, which lowers the rank.
    pub fn flatten(&mut self, plane: &Halfspace) -> Cut {
        let depth = match self.measure(plane) {
            Ok(depth) if depth.abs() >= 1.0 => return Cut::Empty,
            Ok(depth) => depth,
            Err(outcome) => return outcome,
        };
        let shrink = (1.0 - depth * depth).sqrt();
        let blend = |weights: Vec<f64>| {
            let mut sum = vec![0.0; self.centre.len()];
            self.each_axis()
                .zip(weights)
                .for_each(|(axis, weight)| add_scaled(&mut sum, shrink * weight, axis));
            sum
        };
        self.axes = complement(self.rank(), std::slice::from_ref(&self.normal))
            .into_iter()
            .flat_map(blend)
            .collect();
        add_scaled(&mut self.centre, depth, &self.step);
        self.normal.pop();
        let mut basis = Vec::new();
        let height = |axis: &[f64]| {
            let rest = rejection(axis, &basis);
            basis.push(unit(&rest));
            norm(&rest).ln()
        };
        self.log_volume = self.each_axis().map(height).sum();
        Cut::Shrunk
    }

    /// Adds coordinates: it becomes the smallest ellipsoid around its product with a ball.
    pub fn extend(&mut self, centre: &[f64], radius: f64) {
        let (old, new) = (self.rank(), centre.len());
        let growth = |part: usize| ((old + new) as f64 / part.max(1) as f64).sqrt();
        let length = self.centre.len() + new;
        let mut axes = vec![0.0; (old + new) * length];
        let mut places = axes.chunks_exact_mut(length.max(1));
        self.each_axis()
            .zip(&mut places)
            .for_each(|(axis, place)| add_scaled(place, growth(old), axis));
        places.zip(self.centre.len()..).for_each(|(place, k)| place[k] = growth(new) * radius);
        self.log_volume +=
            old as f64 * growth(old).ln() + new as f64 * (growth(new) * radius).abs().ln();
        self.centre.extend(centre);
        (self.axes, self.normal, self.step) = (axes, vec![0.0; old + new], vec![0.0; length]);
    }

    fn each_axis(&self) -> std::slice::ChunksExact<'_, f64> {
        self.axes.chunks_exact(self.centre.len().max(1))
    }

    /// Sets `normal` and `step`, and gives how far beyond the centre the plane is, as a share of
    /// the reach.
    fn measure(&mut self, wall: &Halfspace) -> Result<f64, Cut> {
        let axes = self.axes.chunks_exact(self.centre.len().max(1));
        self.normal
            .iter_mut()
            .zip(axes.clone())
            .for_each(|(share, axis)| *share = dot(axis, &wall.normal));
        let (reach, slack) = (norm(&self.normal), wall.slack(&self.centre));
        let size = norm(&wall.normal) * (norm(&self.centre) + norm(&self.axes));
        let noise = RESOLUTION * (size + wall.offset.abs());
        if !(reach > noise && reach.is_finite()) {
            return Err(match slack {
                slack if slack < -2.0 * noise => Cut::Empty,
                slack if slack > 2.0 * noise => Cut::TooShallow,
                _ => Cut::OutOfPrecision,
            });
        }
        scale(&mut self.normal, reach.recip());
        self.step.fill(0.0);
        axes.zip(&self.normal).for_each(|(axis, &share)| add_scaled(&mut self.step, share, axis));
        Ok(-slack / reach)
    }
}
