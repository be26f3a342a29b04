//! Sums under construction, at a cost that is counted so that no text can take long to read.

use std::collections::BTreeMap;

use unknown_lp_numbers::Rational;

use crate::Linear;
use crate::limits::MAX_MAGNITUDE;

/// The longest coefficient, in bits: enough for any sum of doubles.
const MAX_BITS: u64 = 4096;
/// The most operations on short numbers in reading a problem's rows: a few seconds' worth, and
/// enough for the most rows with a double on every variable.
const MAX_WORK: u64 = 20_000_000;

/// The operations spent so far.
#[derive(Default)]
pub(crate) struct Work(u64);

impl Work {
    pub(crate) fn spend(&mut self, operations: u64) -> Result<(), String> {
        self.0 += operations;
        if self.0 > MAX_WORK {
            return Err("the rows take too much arithmetic to read; multiply them out".into());
        }
        Ok(())
    }
}

/// The coefficient of each variable by its index, and the constant under `None`. Zeros are left out.
#[derive(Default)]
pub(crate) struct Sparse(BTreeMap<Option<usize>, Rational>);

impl Sparse {
    pub(crate) fn constant(value: Rational) -> Self {
        if value.is_zero() { Self::default() } else { Self([(None, value)].into()) }
    }

    pub(crate) fn variable(index: usize) -> Self {
        Self([(Some(index), Rational::one())].into())
    }

    pub(crate) fn dense(mut self, variables: usize) -> Linear {
        let mut take = |key| self.0.remove(&key).unwrap_or_default();
        let constant = take(None);
        Linear { coefficients: (0..variables).map(Some).map(take).collect(), constant }
    }

    pub(crate) fn add_scaled(
        &mut self,
        factor: &Rational,
        other: &Self,
        work: &mut Work,
    ) -> Result<(), String> {
        for (key, value) in &other.0 {
            let before = self.0.remove(key).unwrap_or_default();
            let words = (before.bits() + factor.bits() + value.bits()) / 64;
            work.spend(1 + words + words * words / 16)?;
            let sum = before + factor * value;
            if !sum.is_zero() {
                self.0.insert(*key, sum);
            }
        }
        Ok(())
    }

    pub(crate) fn times(&self, factor: &Rational, work: &mut Work) -> Result<Self, String> {
        let mut product = Self::default();
        product.add_scaled(factor, self, work)?;
        Ok(product)
    }

    pub(crate) fn multiply(&self, other: &Self, work: &mut Work) -> Result<Self, String> {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => other.times(&factor, work),
            (_, Some(factor)) => self.times(&factor, work),
            _ => Err("a product of variables is not linear".into()),
        }
    }

    pub(crate) fn divide(&self, other: &Self, work: &mut Work) -> Result<Self, String> {
        let divisor = other.as_constant().ok_or("dividing by a variable is not linear")?;
        self.times(&Rational::one().checked_div(&divisor).ok_or("it divides by zero")?, work)
    }

    /// Checks the coefficients in the places where `changes` has one.
    pub(crate) fn check_size_at(&self, changes: &Self) -> Result<(), String> {
        let modest = |n: &Rational| n.bits() <= MAX_BITS && n.to_f64().abs() <= MAX_MAGNITUDE;
        if changes.0.keys().filter_map(|key| self.0.get(key)).all(modest) {
            Ok(())
        } else {
            Err(format!("a coefficient is beyond ±1e100 or longer than {MAX_BITS} bits"))
        }
    }

    fn as_constant(&self) -> Option<Rational> {
        let is_constant = self.0.keys().all(Option::is_none);
        is_constant.then(|| self.0.get(&None).cloned().unwrap_or_default())
    }
}
