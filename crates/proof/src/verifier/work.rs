//! Arithmetic whose cost is counted, so that no certificate can keep the verifier busy for long.
//!
//! The count depends on the certificate alone, so every machine refuses the same ones. A unit is
//! about a nanosecond.

use std::cell::Cell;

use unknown_lp_numbers::Rational;

use super::{Checked, exact, require};

/// What any certificate may cost. More would admit larger systems of equalities, and longer waits.
const BASE: u64 = 4_000_000_000;
/// What each byte of the proof adds: over twice what a solver's proof in 20 variables needs.
const PER_BYTE: u64 = 3000;
/// What the longest may cost, which leaves room for the largest cover that a solver builds.
const MOST: u64 = 300_000_000_000;

/// The cost of one operation: a fixed part, a part for each 64-bit word of its operands, and a
/// part for each pair of their words.
pub(super) struct Price([u64; 3]);

/// A product and a sum of integers.
pub(super) const INTEGERS: Price = Price([150, 4, 2]);
/// A product or a sum of fractions, which is mostly spent in cancelling.
pub(super) const FRACTIONS: Price = Price([100, 90, 20]);
/// Reading a value as a decimal costs up to about so many operations, of this many bits.
pub(super) const DECIMAL: (usize, u64) = (20, 400);

/// Passing over a zero.
const SKIP: u64 = 5;

pub(super) struct Work {
    spent: Cell<u64>,
    limit: u64,
}

impl Work {
    /// A multiple of the allowance for a proof of this length in JSON.
    pub(super) fn allowing(bytes: usize, times: u32) -> Self {
        let allowance = MOST.min(BASE + PER_BYTE * bytes as u64);
        Self { spent: Cell::new(0), limit: allowance.saturating_mul(times.into()) }
    }

    pub(super) fn spend(&self, units: u64) -> Checked {
        self.spent.set(self.spent.get().saturating_add(units));
        require(
            self.spent.get() <= self.limit,
            "checking it takes more work than the limit for a proof of its size",
        )
    }

    /// Pays for `count` operations on numbers of so many bits.
    pub(super) fn pay(
        &self,
        Price([fixed, each, pair]): Price,
        count: usize,
        bits: [u64; 2],
    ) -> Checked {
        let [a, b] = bits.map(|bits| bits / 64 + 1);
        self.spend((fixed + each * (a + b) + pair * a * b).saturating_mul(count as u64))
    }

    /// The exact values of a list of doubles, which must have this length.
    pub(super) fn exact_vector(&self, numbers: &[f64], length: usize) -> Checked<Vec<Rational>> {
        if numbers.len() != length {
            return Err(format!("a list has {} numbers, and needs {length}", numbers.len()));
        }
        self.pay(FRACTIONS, length, [0, 0])?;
        numbers.iter().map(|&number| exact(number)).collect()
    }

    pub(super) fn product(&self, a: &Rational, b: &Rational) -> Checked<Rational> {
        self.pay(FRACTIONS, 1, [a.bits(), b.bits()])?;
        Ok(a * b)
    }

    /// The divisor must not be zero.
    pub(super) fn quotient(&self, a: &Rational, b: &Rational) -> Checked<Rational> {
        self.pay(FRACTIONS, 1, [a.bits(), b.bits()])?;
        Ok(a / b)
    }

    pub(super) fn add(&self, total: &mut Rational, term: Rational) -> Checked {
        self.pay(FRACTIONS, 1, [total.bits(), term.bits()])?;
        *total += term;
        Ok(())
    }

    pub(super) fn add_product(&self, total: &mut Rational, a: &Rational, b: &Rational) -> Checked {
        if a.is_zero() || b.is_zero() {
            return self.spend(SKIP);
        }
        self.add(total, self.product(a, b)?)
    }

    pub(super) fn add_scaled(
        &self,
        target: &mut [Rational],
        factor: &Rational,
        source: &[Rational],
    ) -> Checked {
        target.iter_mut().zip(source).try_for_each(|(to, from)| self.add_product(to, factor, from))
    }

    pub(super) fn dot(&self, a: &[Rational], b: &[Rational]) -> Checked<Rational> {
        let mut total = Rational::zero();
        a.iter().zip(b).try_for_each(|(a, b)| self.add_product(&mut total, a, b))?;
        Ok(total)
    }

    pub(super) fn sum_of_sizes(&self, vector: &[Rational]) -> Checked<Rational> {
        let mut total = Rational::zero();
        vector.iter().try_for_each(|entry| self.add(&mut total, entry.abs()))?;
        Ok(total)
    }

    /// An upper bound on the Euclidean length.
    pub(super) fn length(&self, vector: &[Rational]) -> Checked<Rational> {
        let square = self.dot(vector, vector)?;
        self.pay(FRACTIONS, 4, [square.bits(); 2])?;
        Ok(square.sqrt_above())
    }

    pub(super) fn zeros(&self, length: usize) -> Checked<Vec<Rational>> {
        self.pay(INTEGERS, length, [0, 0])?;
        Ok(vec![Rational::zero(); length])
    }

    pub(super) fn integer_dot(&self, a: &[Rational], b: &[Rational]) -> Checked<Rational> {
        let products = a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).count();
        self.spend(4 * SKIP * a.len() as u64)?;
        self.pay(INTEGERS, products, [longest(a), longest(b)])?;
        Ok(Rational::dot(a, b))
    }

    pub(super) fn add_integers(
        &self,
        target: &mut [Rational],
        factor: &Rational,
        source: &[Rational],
    ) -> Checked {
        let products = source.iter().filter(|entry| !entry.is_zero()).count();
        self.spend(4 * SKIP * source.len() as u64)?;
        self.pay(INTEGERS, products, [factor.bits(), longest(source)])?;
        self.pay(INTEGERS, products, [longest(target), 0])?;
        Rational::add_scaled(target, factor, source);
        Ok(())
    }

    /// `p·a − q·b`, for integers, divided by its entries' common factor.
    pub(super) fn primitive_difference(
        &self,
        p: &Rational,
        a: &[Rational],
        q: &Rational,
        b: &[Rational],
    ) -> Checked<Vec<Rational>> {
        self.pay(INTEGERS, a.len(), [p.bits(), longest(a)])?;
        self.pay(INTEGERS, b.len(), [q.bits(), longest(b)])?;
        self.without_common_factor(a.iter().zip(b).map(|(a, b)| p * a - q * b).collect())
    }

    /// A vector times the least common denominator of its entries, and that denominator.
    pub(super) fn in_integers(&self, vector: &[Rational]) -> Checked<(Vec<Rational>, Rational)> {
        let mut multiple = Rational::one();
        for entry in vector.iter().filter(|entry| !entry.is_zero()) {
            let rest = denominator(self.product(entry, &multiple)?);
            multiple = self.product(&multiple, &rest)?;
        }
        let integers = vector.iter().map(|entry| self.product(entry, &multiple));
        Ok((integers.collect::<Checked<_>>()?, multiple))
    }

    /// The positive multiple of a vector whose entries are coprime integers.
    pub(super) fn primitive(&self, vector: &[Rational]) -> Checked<Vec<Rational>> {
        self.without_common_factor(self.in_integers(vector)?.0)
    }

    fn without_common_factor(&self, mut integers: Vec<Rational>) -> Checked<Vec<Rational>> {
        // Euclid's steps on all the entries together cost about as much as on two of them.
        let bits = longest(&integers);
        self.pay(FRACTIONS, 1, [bits; 2])?;
        self.pay(INTEGERS, integers.len(), [bits; 2])?;
        Rational::make_primitive(&mut integers);
        Ok(integers)
    }
}

fn denominator(fraction: Rational) -> Rational {
    let mut pair = [Rational::one(), fraction];
    Rational::make_primitive(&mut pair);
    let [denominator, _] = pair;
    denominator
}

/// The bits in the longest entry.
pub(super) fn longest(vector: &[Rational]) -> u64 {
    vector.iter().map(Rational::bits).max().unwrap_or(0)
}
