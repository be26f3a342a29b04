//! Recovering the sites of a spherical Voronoi diagram.

use nalgebra::{DMatrix, DVector};
use ndarray::ArrayView2;
use unknown_lp_numbers::vector::{difference, dot, norm, scaled, unit};

use crate::svd::singular_values;

/// A facet of a spherical diagram.
#[derive(Clone, Debug, PartialEq)]
pub struct Boundary {
    /// The sites on its two sides.
    pub sites: [usize; 2],
    /// Its normal, which points into the first site's cell.
    pub normal: Vec<f64>,
}

/// Why a diagram's sites were not recovered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SitesError {
    /// Other sites have the same diagram, as when there are too few or they are degenerate.
    #[error("many sets of sites have these facets")]
    NotUnique,
    /// No unit sites have these facets, or the facets are malformed.
    #[error("no unit sites have these facets")]
    NoSites,
    /// No sound singular value decomposition of the facets' equations was found.
    #[error("the equations of these facets could not be solved in doubles")]
    Numerical,
}

/// The unit sites, numbered from zero, that have these facets to within an angle of `error`.
///
/// Two sites are mirror images across their facet. That is linear in the sites, so they span the
/// null space of all such equations, and are unique when that is a line.
pub fn recover_sites(boundaries: &[Boundary], error: f64) -> Result<Vec<Vec<f64>>, SitesError> {
    let dimension = boundaries.first().ok_or(SitesError::NotUnique)?.normal.len();
    let last = boundaries.iter().flat_map(|boundary| boundary.sites).max().unwrap_or(0);
    let is_sound = |b: &Boundary| b.normal.len() == dimension && norm(&b.normal).is_normal();
    if !boundaries.iter().all(is_sound) {
        return Err(SitesError::NoSites);
    } else if last > boundaries.len() {
        return Err(SitesError::NotUnique);
    }
    let equations = reflections(boundaries, dimension, last + 1);
    let mut null = singular_values(&equations).ok_or(SitesError::Numerical)?;
    let allowed = 4.0 * error.max(f64::EPSILON) * (boundaries.len() as f64).sqrt();
    null.retain(|singular| singular.value <= allowed);
    let solution = match &null[..] {
        [only] => &only.vector,
        [] => return Err(SitesError::NoSites),
        _ => return Err(SitesError::NotUnique),
    };
    let sites =
        ArrayView2::from_shape((last + 1, dimension), solution).expect("a row for each site");
    oriented(sites.rows().into_iter().map(|site| unit(&site.to_vec())).collect(), boundaries)
}

/// The equations `second − reflection of first = 0`, padded to have a row for each unknown.
fn reflections(boundaries: &[Boundary], n: usize, sites: usize) -> DMatrix<f64> {
    let mut equations = DMatrix::zeros(n * boundaries.len().max(sites), n * sites);
    for (block, Boundary { sites: [first, second], normal }) in boundaries.iter().enumerate() {
        let (normal, identity) = (DVector::from_vec(unit(normal)), DMatrix::identity(n, n));
        let reflection = &identity - 2.0 * &normal * normal.transpose();
        for (site, part) in [(second, identity), (first, -reflection)] {
            let mut place = equations.view_mut((block * n, site * n), (n, n));
            place += part;
        }
    }
    equations
}

/// The sites or their opposites, whichever lie on the right sides of the facets.
fn oriented(sites: Vec<Vec<f64>>, boundaries: &[Boundary]) -> Result<Vec<Vec<f64>>, SitesError> {
    let side = |b: &Boundary| dot(&difference(&sites[b.sites[0]], &sites[b.sites[1]]), &b.normal);
    let sign = [1.0, -1.0].into_iter().find(|sign| boundaries.iter().all(|b| sign * side(b) > 0.0));
    let sign = sign.ok_or(SitesError::NoSites)?;
    Ok(sites.iter().map(|site| scaled(site, sign)).collect())
}
