//! Our vector kernels against `ndarray`'s, over the rows of one table.

use std::hint::black_box;
use std::time::Instant;

use ndarray::{Array1, Array2};
use unknown_lp::numbers::vector::{add_scaled, dot};

const WIDTHS: [usize; 4] = [4, 12, 50, 200];
const ROWS: usize = 64;
/// The quickest of this many passes counts, which leaves out those that were interrupted.
const PASSES: usize = 5000;

pub(super) fn table() -> String {
    let mut text =
        "| Row length | `dot` | `ndarray` | `add_scaled` | `ndarray` |\n|---|--:|--:|--:|--:|\n"
            .to_owned();
    for width in WIDTHS {
        let (mut table, vector) =
            (Array2::from_elem((ROWS, width), 0.5), Array1::from_elem(width, 0.25));
        let (mut flat, slice) = (vec![0.5; ROWS * width], vector.to_vec());
        let times = [
            per_row(|| {
                for row in black_box(&flat).chunks_exact(width) {
                    black_box(dot(row, &slice));
                }
            }),
            per_row(|| {
                for row in black_box(&table).rows() {
                    black_box(row.dot(&vector));
                }
            }),
            per_row(|| {
                for row in black_box(&mut flat).chunks_exact_mut(width) {
                    add_scaled(row, 0.5, &slice);
                }
            }),
            per_row(|| {
                for mut row in black_box(&mut table).rows_mut() {
                    row.scaled_add(0.5, &vector);
                }
            }),
        ];
        text += &format!("| {width} | {} |\n", times.map(|time| format!("{time:.1}")).join(" | "));
    }
    text
}

/// Nanoseconds for each row.
fn per_row(mut pass: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        pass();
        start.elapsed().as_secs_f64()
    };
    1e9 * (0..PASSES).map(timed).fold(f64::INFINITY, f64::min) / ROWS as f64
}
