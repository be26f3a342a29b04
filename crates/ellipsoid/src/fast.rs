//! The ellipsoid method in doubles.

use ndarray::{Array1, Array2, ArrayView1, Zip, aview1};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{complement, rejection, unit};

/// A width below this share of the numbers that it is computed from is mostly rounding.
const RESOLUTION: f64 = 4.0 * f64::EPSILON;

/// The points `centre + Σ zₖ axisₖ` with `|z| ≤ 1`.
///
/// Keeping this factor, and not its square, keeps it an ellipsoid whatever the rounding. With
/// fewer axes than coordinates it is flat. A short normal counts as padded with zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct Ellipsoid {
    centre: Vec<f64>,
    /// The axes, as columns. They need not be orthogonal.
    axes: Array2<f64>,
    log_volume: f64,
    /// The last cut's unit normal, in the frame of the axes.
    normal: Array1<f64>,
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
            axes: Array2::zeros((0, 0)),
            log_volume: 0.0,
            normal: Array1::zeros(0),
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
        self.axes.ncols()
    }

    /// The logarithm of its volume over that of a unit ball, both within its flat.
    pub fn log_volume(&self) -> f64 {
        self.log_volume
    }

    /// How far `direction · x` can be from its value at the centre.
    pub fn reach(&self, direction: &[f64]) -> f64 {
        let mut image = Array1::zeros(self.rank());
        for (row, entry) in rows_used(&self.axes, direction) {
            image.scaled_add(entry, &row);
        }
        length(image.view())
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
        self.cut_slab(wall, f64::INFINITY)
    }

    /// Keeps the part where the slack of `wall` is between zero and `thickness`.
    ///
    /// One such cut does what it takes many cuts on the two sides of a thin slab to do.
    pub fn cut_slab(&mut self, wall: &Halfspace, thickness: f64) -> Cut {
        let (reach, noise) = match self.measure(wall) {
            Ok(measures) => measures,
            Err(outcome) => return outcome,
        };
        let near = -wall.slack(&self.centre) / reach;
        let far = near + thickness.max(noise) / reach;
        if near >= 1.0 || far <= -1.0 {
            return Cut::Empty;
        }
        let Some(shape) = Shape::around_slab(self.rank(), near.max(-1.0), far.min(1.0)) else {
            return Cut::TooShallow;
        };
        self.reshape(&shape);
        self.log_volume += shape.along.ln() + (self.rank() - 1) as f64 * shape.across.ln();
        Cut::Shrunk
    }

    /// Keeps only the part on a half-space's boundary, which lowers the rank.
    pub fn flatten(&mut self, plane: &Halfspace) -> Cut {
        let depth = match self.measure(plane) {
            Ok((reach, _)) => -plane.slack(&self.centre) / reach,
            Err(outcome) => return outcome,
        };
        if depth.abs() >= 1.0 {
            return Cut::Empty;
        }
        self.reshape(&Shape { shift: depth, along: 0.0, across: (1.0 - depth * depth).sqrt() });
        let across = complement(self.rank(), &[self.normal.to_vec()]);
        self.axes = Array2::from_shape_fn((self.centre.len(), across.len()), |(k, axis)| {
            self.axes.row(k).dot(&aview1(&across[axis]))
        });
        self.normal = Array1::zeros(self.rank());
        let mut basis = Vec::new();
        self.log_volume = 0.0;
        for axis in self.axes.columns() {
            let height = rejection(&axis.to_vec(), &basis);
            self.log_volume += length(aview1(&height)).ln();
            basis.push(unit(&height));
        }
        Cut::Shrunk
    }

    /// Adds coordinates: it becomes the smallest ellipsoid around its product with a ball.
    pub fn extend(&mut self, centre: &[f64], radius: f64) {
        let ((coordinates, old), new) = (self.axes.dim(), centre.len());
        let growth = |part: usize| ((old + new) as f64 / part.max(1) as f64).sqrt();
        let mut axes = Array2::zeros((coordinates + new, old + new));
        self.axes.indexed_iter().for_each(|(place, entry)| axes[place] = growth(old) * entry);
        (0..new).for_each(|k| axes[(coordinates + k, old + k)] = growth(new) * radius);
        self.log_volume +=
            old as f64 * growth(old).ln() + new as f64 * (growth(new) * radius).abs().ln();
        self.centre.extend(centre);
        (self.axes, self.normal) = (axes, Array1::zeros(old + new));
    }

    /// Sets `normal`, and gives the reach along a wall's normal, then the rounding in its slack.
    fn measure(&mut self, wall: &Halfspace) -> Result<(f64, f64), Cut> {
        self.normal.fill(0.0);
        let terms = wall.normal.iter().zip(&self.centre).map(|(a, x)| (a * x).abs());
        let mut size = terms.sum::<f64>() + wall.offset.abs();
        for (row, entry) in rows_used(&self.axes, &wall.normal) {
            self.normal.scaled_add(entry, &row);
            size += entry.abs() * length(row);
        }
        let (reach, noise) = (length(self.normal.view()), RESOLUTION * size);
        if !(reach > noise && reach.is_finite()) {
            return Err(match wall.slack(&self.centre) {
                slack if slack < -2.0 * noise => Cut::Empty,
                slack if slack > 2.0 * noise => Cut::TooShallow,
                _ => Cut::OutOfPrecision,
            });
        }
        self.normal /= reach;
        Ok((reach, noise))
    }

    /// Moves and scales it along and across `normal`.
    fn reshape(&mut self, &Shape { shift, along, across }: &Shape) {
        for (mut row, centre) in self.axes.rows_mut().into_iter().zip(&mut self.centre) {
            let step = row.dot(&self.normal);
            *centre += shift * step;
            let pull = (along - across) * step;
            Zip::from(&mut row).and(&self.normal).for_each(|a, n| *a = across * *a + pull * n);
        }
    }
}

/// An ellipsoid of revolution, in the frame in which the old one is the unit ball.
struct Shape {
    shift: f64,
    along: f64,
    across: f64,
}

impl Shape {
    /// The smallest around the ball's part between two heights, unless that is the ball itself.
    fn around_slab(rank: usize, near: f64, far: f64) -> Option<Self> {
        let (n, middle, half) = (rank as f64, near.midpoint(far), (far - near) / 2.0);
        if n * near * far <= -1.0 {
            return None;
        } else if rank == 1 {
            return Some(Self { shift: middle, along: half, across: 1.0 });
        }
        // Each |z|² − 1 + (t − 1)(z₁ − near)(z₁ − far) ≤ 0 holds that part. This t is the best.
        let rest = 1.0 - half * half - middle * middle;
        let root = rest.hypot(2.0 * (n * n - 1.0).sqrt() * half * middle);
        let t = (rest + root) / (2.0 * (n - 1.0) * half * half);
        let across = (rest + t * half * half + middle * middle / t).sqrt();
        Some(Self { shift: middle * (1.0 - t.recip()), along: across / t.sqrt(), across })
    }
}

/// The rows on which a vector is not zero, each with its entry. Most cuts touch few coordinates.
fn rows_used<'a>(
    axes: &'a Array2<f64>,
    vector: &'a [f64],
) -> impl Iterator<Item = (ArrayView1<'a, f64>, f64)> {
    let entries = vector.iter().copied().take(axes.nrows()).enumerate();
    entries.filter(|&(_, entry)| entry != 0.0).map(|(k, entry)| (axes.row(k), entry))
}

fn length(vector: ArrayView1<f64>) -> f64 {
    vector.dot(&vector).sqrt()
}
