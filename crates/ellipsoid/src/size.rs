//! What the exact driver knows of a polyhedron.

/// How large the numbers of a polyhedron can be: all that the exact driver knows of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Size {
    pub(crate) dimension: usize,
    /// Bounds, as powers of two, on a vertex's common denominator and on its coordinates.
    pub(crate) denominator_bits: u32,
    pub(crate) coordinate_bits: u32,
}

impl Size {
    /// A polyhedron whose inequalities have integer coefficients and offsets within `±largest`.
    pub fn of_rows(dimension: usize, largest: u64) -> Self {
        // Hadamard's bound on the determinants in Cramer's rule.
        let n = dimension as f64;
        let bits = (n * (n.sqrt() * largest as f64).max(1.0).log2() + 1e-9).ceil() as u32;
        Self { dimension, denominator_bits: bits, coordinate_bits: bits }
    }

    /// A polytope whose vertices have coordinates within `±largest`, and each a common denominator
    /// of at most `denominator`.
    pub fn of_vertices(dimension: usize, largest: u64, denominator: u64) -> Self {
        let bits = |number: u64| u64::BITS - number.saturating_sub(1).leading_zeros();
        Self { dimension, denominator_bits: bits(denominator), coordinate_bits: bits(largest) }
    }
}
