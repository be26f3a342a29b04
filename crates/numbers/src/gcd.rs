//! Lehmer's greatest common divisor.
//!
//! `num-bigint` removes one bit a step, and that dominates the cost of rational arithmetic.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Leading bits used to guess quotients: as many as leave room for the cofactors in an `i64`.
const LEADING_BITS: u64 = 62;

pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (Some(twos_a), Some(twos_b)) = (a.trailing_zeros(), b.trailing_zeros()) else {
        return a.abs() + b.abs();
    };
    // The denominators of doubles are powers of two.
    if a.bits() == twos_a + 1 || b.bits() == twos_b + 1 {
        return BigInt::one() << twos_a.min(twos_b);
    }
    let (mut large, mut small) = (a.abs(), b.abs());
    if large < small {
        std::mem::swap(&mut large, &mut small);
    }
    while small.bits() > u64::BITS.into() {
        (large, small) = match cofactors(&large, &small) {
            Some([p, q, r, s]) => (&large * p + &small * q, large * r + small * s),
            None => (small.clone(), large % small),
        };
    }
    if small.is_zero() {
        return large;
    }
    let word = |n: &BigInt| n.to_u64().expect("the loop ends at one word");
    word(&small).gcd(&word(&(large % &small))).into()
}

/// The combined effect of the Euclidean steps that the leading bits alone determine.
fn cofactors(large: &BigInt, small: &BigInt) -> Option<[i64; 4]> {
    let shift = large.bits() - LEADING_BITS;
    let (mut x, mut y) = ((large >> shift).to_i64()?, (small >> shift).to_i64()?);
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r != 0 && y + s != 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        [p, q, r, s] = [r, s, p - quotient * r, q - quotient * s];
        (x, y) = (y, x - quotient * y);
    }
    (q != 0).then_some([p, q, r, s])
}
