//! The rows of a table as slices, for the kernels in `numbers::vector`.
//!
//! Our rows are short, and `ndarray` spends more on setting up each of its own kernels than on the
//! arithmetic. `cargo xtask bench --only kernels` measures both.

use std::slice::{ChunksExact, ChunksExactMut};

use ndarray::Array2;

const STANDARD: &str = "our tables are stored row by row";

#[inline]
pub(crate) fn rows(table: &Array2<f64>) -> ChunksExact<'_, f64> {
    table.as_slice().expect(STANDARD).chunks_exact(table.ncols().max(1))
}

#[inline]
pub(crate) fn rows_mut(table: &mut Array2<f64>) -> ChunksExactMut<'_, f64> {
    let width = table.ncols().max(1);
    table.as_slice_mut().expect(STANDARD).chunks_exact_mut(width)
}

#[inline]
pub(crate) fn row(table: &Array2<f64>, index: usize) -> &[f64] {
    let width = table.ncols();
    &table.as_slice().expect(STANDARD)[index * width..][..width]
}

#[inline]
pub(crate) fn row_mut(table: &mut Array2<f64>, index: usize) -> &mut [f64] {
    let width = table.ncols();
    &mut table.as_slice_mut().expect(STANDARD)[index * width..][..width]
}

pub(crate) fn padded(vector: &[f64], length: usize) -> impl Iterator<Item = f64> {
    vector.iter().copied().chain(std::iter::repeat(0.0)).take(length)
}
