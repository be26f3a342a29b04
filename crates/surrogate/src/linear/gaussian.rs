//! A Gaussian fitted to linear inequalities by expectation propagation.
//!
//! A *cavity* is the Gaussian without one site. Minka, "Expectation Propagation for Approximate
//! Bayesian Inference", has the method.

use nalgebra::DMatrix;
use ndarray::Array2;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::normal::mills;
use unknown_lp_numbers::vector::{add_scaled, dot, norm};

use crate::prior::Moments;

/// An inequality that holds by this many standard deviations has nothing to add.
const SURE: f64 = 2.5;
/// One inequality may shrink a variance to this share at most. A surprise is more often the
/// Gaussian's fault than news of that precision.
pub(super) const MOST_SHRINKAGE: f64 = 1e-3;
/// An update that would move the mean by less than this many standard deviations, and the variance
/// by less than twice this share, is skipped.
const SETTLED: f64 = 0.08;
/// Rows are padded to a multiple of this, so that their loops vectorise with no remainder.
const LANES: usize = 4;
/// Rows up to this long are summed in registers, a lane at a time. Longer ones are read in order.
const SHORT_ROW: usize = 64;

/// The distribution of `mean + root · z` for standard normal `z`. Keeping the root, and not the
/// covariance, keeps it a Gaussian whatever the rounding, and doubles the digits of precision.
#[derive(Clone, Debug, Default)]
pub(super) struct Gaussian {
    pub(super) mean: Vec<f64>,
    /// Square, but for columns of zeros that pad its rows.
    root: Array2<f64>,
    /// The last form that was measured, times the root.
    image: Vec<f64>,
}

/// A linear form: a signed sum of some blocks of the unknowns, each along the same vector.
#[derive(Clone, Copy)]
pub(super) struct Form<'a> {
    pub(super) blocks: &'a [(usize, f64)],
    pub(super) along: &'a [f64],
}

/// The Gaussian factor that stands in for one inequality, `form ≥ 0`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    precision: f64,
    shift: f64,
    /// The form's standard deviation when it was last measured. It seldom grows.
    spread: f64,
    /// The form's mean at that time.
    mean: f64,
}

impl Default for Site {
    fn default() -> Self {
        Self { precision: 0.0, shift: 0.0, spread: f64::INFINITY, mean: f64::NAN }
    }
}

impl Gaussian {
    /// The Gaussian whose covariance is a square root times its transpose.
    pub(super) fn new(mean: Vec<f64>, root: &DMatrix<f64>) -> Self {
        Self::from_fn(mean, |row, column| root[(row, column)])
    }

    fn from_fn(mean: Vec<f64>, root: impl Fn(usize, usize) -> f64) -> Self {
        let (size, image) = (mean.len(), image_for(mean.len()));
        let padded = |(row, column)| if column < size { root(row, column) } else { 0.0 };
        Self { mean, root: Array2::from_shape_fn((size, image.len()), padded), image }
    }

    /// Adds independent unknowns with mean zero.
    pub(super) fn extend(&mut self, spreads: &[f64]) {
        let old = self.mean.len();
        let mean = [&self.mean[..], &vec![0.0; spreads.len()]].concat();
        *self = Self::from_fn(mean, |row, column| match row.max(column) {
            both if both < old => self.root[(row, column)],
            _ if row == column => spreads[row - old],
            _ => 0.0,
        });
    }

    pub(super) fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.root.as_slice().unwrap_or_default().chunks_exact(self.image.len().max(1))
    }

    pub(super) fn value(&self, form: Form) -> f64 {
        form.blocks
            .iter()
            .map(|&(block, sign)| sign * dot(&self.mean[block * form.along.len()..], form.along))
            .sum()
    }

    /// Writes a form times the root, and returns its length: the form's standard deviation.
    pub(super) fn project(&self, form: Form, image: &mut [f64]) -> f64 {
        project(&self.root, form, image)
    }

    /// A draw, with its distance from the mean multiplied by `noise`.
    pub(super) fn sample(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        let normals = random.normals(self.mean.len());
        self.mean
            .iter()
            .zip(self.rows())
            .map(|(mean, row)| mean + noise * dot(row, &normals))
            .collect()
    }

    /// Takes a site out, cuts what is left at zero, and puts back the factor with the same effect
    /// on the mean and the variance. True if the Gaussian changed.
    ///
    /// The site is left alone if its mean has moved by less than `still` standard deviations.
    pub(super) fn refit(&mut self, form: Form, site: &mut Site, still: f64) -> bool {
        let mean = self.value(form);
        let is_idle = site.precision == 0.0 && mean > SURE * site.spread;
        if is_idle || (mean - site.mean).abs() < still * site.spread {
            return false;
        }
        self.refit_to(form, site, cut_at_zero)
    }

    /// The same, with any rule for the moments that the form should have, given those that it has
    /// without the site.
    pub(super) fn refit_to(
        &mut self,
        form: Form,
        site: &mut Site,
        rule: impl Fn(Moments) -> Moments,
    ) -> bool {
        let Some(cavity) = self.cavity(form, site) else { return false };
        let (mean, variance) = (site.mean, site.spread * site.spread);
        let Moments { mean: new_mean, variance: new_variance } = rule(cavity);
        if (new_mean - mean).abs() < SETTLED * site.spread
            && (new_variance / variance - 1.0).abs() < 2.0 * SETTLED
        {
            return false;
        }
        site.precision = new_variance.recip() - cavity.variance.recip();
        site.shift = new_mean / new_variance - cavity.mean / cavity.variance;
        self.reshape(
            (new_mean - mean) / variance,
            ((new_variance / variance).sqrt() - 1.0) / variance,
        );
        (site.mean, site.spread) = (new_mean, new_variance.sqrt());
        true
    }

    /// Measures a site's form, and gives the moments that it has without the site.
    pub(super) fn cavity(&mut self, form: Form, site: &mut Site) -> Option<Moments> {
        (site.mean, site.spread) = (self.value(form), project(&self.root, form, &mut self.image));
        let with_site = site.spread * site.spread;
        let variance = with_site / (1.0 - site.precision * with_site);
        let mean = variance * (site.mean / with_site - site.shift);
        (variance > 0.0 && variance.is_finite()).then_some(Moments { mean, variance })
    }

    /// Moves the mean and stretches the root along the form that was last measured.
    fn reshape(&mut self, shift: f64, stretch: f64) {
        let rows = self.root.as_slice_mut().unwrap_or_default().chunks_exact_mut(self.image.len());
        for (row, mean) in rows.zip(&mut self.mean) {
            let covariance = dot(row, &self.image);
            *mean += shift * covariance;
            add_scaled(row, stretch * covariance, &self.image);
        }
    }
}

/// The moments of what is left of a Gaussian above zero.
fn cut_at_zero(Moments { mean, variance }: Moments) -> Moments {
    let z = mean / variance.sqrt();
    let hazard = if z < SURE { mills(z) } else { 0.0 };
    let left = (1.0 - hazard * (hazard + z)).max(MOST_SHRINKAGE);
    Moments { mean: mean + variance.sqrt() * hazard, variance: variance * left }
}

/// Room for a form times the root of a Gaussian with so many unknowns.
pub fn image_for(unknowns: usize) -> Vec<f64> {
    vec![0.0; unknowns.next_multiple_of(LANES)]
}

/// This is written out because one check's rows are short: at 10 variables and 30 checks under `all`,
/// a trial took 0.85 ms with it, and 1.12 ms with `ndarray`'s `scaled_add` on each row.
fn project(root: &Array2<f64>, form: Form, image: &mut [f64]) -> f64 {
    let root = root.as_slice().unwrap_or_default();
    if image.len() > SHORT_ROW {
        image.fill(0.0);
        for &(block, sign) in form.blocks {
            let rows = root.chunks_exact(image.len()).skip(block * form.along.len());
            for (row, &entry) in rows.zip(form.along).filter(|(_, entry)| **entry != 0.0) {
                add_scaled(image, sign * entry, row);
            }
        }
        return norm(image);
    }
    let (root, lanes) = (root.as_chunks::<LANES>().0, image.as_chunks_mut::<LANES>().0);
    let (stride, width) = (lanes.len(), form.along.len());
    for (lane, out) in lanes.iter_mut().enumerate() {
        *out = [0.0; LANES];
        for &(block, sign) in form.blocks {
            let (rows, mut sum) = (&root[block * width * stride + lane..], [0.0; LANES]);
            for (row, entry) in form.along.iter().enumerate() {
                let row = &rows[row * stride];
                sum = std::array::from_fn(|k| sum[k] + entry * row[k]);
            }
            *out = std::array::from_fn(|k| out[k] + sign * sum[k]);
        }
    }
    norm(image)
}

/// The sites to revisit after an answer: the newest, and as many older ones, in rotation.
pub(super) fn visits(
    count: usize,
    newest: usize,
    cursor: &mut usize,
) -> impl Iterator<Item = usize> + use<> {
    let older = count.saturating_sub(newest);
    let (start, taken) = (*cursor, older.min(newest));
    *cursor = (start + taken) % older.max(1);
    (older..count).rev().chain((0..taken).map(move |step| (start + step) % older))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_inequalities_give_nearly_the_moments_of_rejection_sampling() {
        let (mut gaussian, mut random) = (Gaussian::default(), Random::new(1));
        gaussian.extend(&[1.0, 2.0]);
        let sides = [[1.0, 0.2], [-1.0, 0.5]];
        let draws = (0..200_000).map(|_| gaussian.sample(1.0, &mut random));
        let kept: Vec<_> = draws.filter(|w| sides.iter().all(|side| dot(side, w) > 0.0)).collect();
        let mut sites = [Site::default(); 2];
        for k in [0, 1, 0, 1, 0, 1] {
            gaussian.refit(Form { blocks: &[(0, 1.0)], along: &sides[k] }, &mut sites[k], 0.0);
        }
        for k in 0..2 {
            let mean = kept.iter().map(|w| w[k]).sum::<f64>() / kept.len() as f64;
            assert!((gaussian.mean[k] - mean).abs() < 0.06, "{} against {mean}", gaussian.mean[k]);
        }
    }
}
