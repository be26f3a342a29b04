//! Which known equalities follow from those before them.
//!
//! Exact elimination can make numbers of a million bits, so this works modulo a prime. Rows that
//! are independent there are independent exactly. The converse fails about once in 4e9, which
//! only lets a nearly redundant row through, or makes an exact verdict's tolerance finer.

use unknown_lp_numbers::Rational;
use unknown_lp_numbers::vector::{norm, rejection, unit};

use crate::{Known, Variable};

/// A unit normal this near to a span is in it, but for the rounding of its coefficients.
const IN_SPAN: f64 = 1e-14;
/// As large as lets products fit in 64 bits, and far from the powers of two that doubles are full of.
const PRIME: u64 = 4_000_000_007;

/// The index of an equality that only rounding keeps from following from those before it, as
/// `0.1*x + 0.3*y` from `x + 3*y`. Taken exactly, it would shrink the domain by a dimension.
pub(super) fn nearly_redundant(known: &[Known], variables: &[Variable]) -> Option<usize> {
    let independent = independent_equalities(known, variables);
    let mut span: Vec<Vec<f64>> = Vec::new();
    for (index, row) in known.iter().enumerate().filter(|(_, row)| row.is_equality()) {
        if span.len() >= independent.len() {
            break;
        }
        let normal: Vec<f64> = row.normal(variables).map(Rational::to_f64).collect();
        let rest = rejection(&unit(&normal), &span);
        let exact_rank = independent.partition_point(|&earlier| earlier <= index);
        if norm(&rest) > IN_SPAN {
            span.push(unit(&rest));
        } else if exact_rank > span.len() {
            return Some(index);
        }
    }
    None
}

/// The indices of the equalities whose normals are independent of those before them.
pub(super) fn independent_equalities(known: &[Known], variables: &[Variable]) -> Vec<usize> {
    let mut echelon = Echelon::default();
    let mut independent = Vec::new();
    for (index, row) in known.iter().enumerate().filter(|(_, row)| row.is_equality()) {
        if residues(row.normal(variables)).is_some_and(|normal| echelon.extend(normal)) {
            independent.push(index);
        }
    }
    independent
}

/// Rows modulo the prime, each with a column in which it has 1 and the later rows have 0.
#[derive(Default)]
struct Echelon(Vec<(usize, Vec<u64>)>);

impl Echelon {
    /// Adds a row unless it is in the span, and says whether it did.
    fn extend(&mut self, mut row: Vec<u64>) -> bool {
        if self.0.len() == row.len() {
            return false;
        }
        for (pivot, earlier) in &self.0 {
            let factor = PRIME - row[*pivot];
            if factor != PRIME {
                let entries = row.iter_mut().zip(earlier).skip(*pivot);
                entries.for_each(|(entry, other)| *entry = (*entry + factor * other) % PRIME);
            }
        }
        let Some(pivot) = row.iter().position(|&entry| entry != 0) else { return false };
        let scale = inverse(row[pivot]);
        self.0.push((pivot, row.iter().map(|entry| entry * scale % PRIME).collect()));
        true
    }
}

/// A row modulo the prime, unless that divides a denominator.
fn residues<'a>(row: impl Iterator<Item = &'a Rational>) -> Option<Vec<u64>> {
    let residue = |entry: &Rational| {
        if entry.is_zero() {
            return Some(0);
        }
        let text = entry.abs().to_string();
        let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
        let scale = inverse(remainder(denominator));
        let size = remainder(numerator) * scale % PRIME;
        (scale != 0).then_some(if entry.is_negative() { (PRIME - size) % PRIME } else { size })
    };
    row.map(residue).collect()
}

fn remainder(digits: &str) -> u64 {
    digits.bytes().fold(0, |rest, digit| (10 * rest + u64::from(digit - b'0')) % PRIME)
}

/// The inverse by Fermat's little theorem, or zero for zero.
fn inverse(value: u64) -> u64 {
    (0..u32::BITS).rev().fold(1, |power, bit| {
        let square = power * power % PRIME;
        if ((PRIME - 2) >> bit) & 1 == 1 { square * value % PRIME } else { square }
    })
}
