//! The values that a stepped or listed variable can take, worked out in decimal.

use unknown_lp_numbers::Rational;

/// The most significant digits in a value on the steps. Up to this, a double reads back as the
/// decimal that it was made from.
const MAX_DIGITS: u32 = 15;

/// The values of a variable that is not continuous, in increasing order.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels(Spacing);

#[derive(Clone, Debug, PartialEq)]
enum Spacing {
    /// `(first + index × step) × 10^exponent`.
    Even {
        first: i64,
        step: i64,
        exponent: i32,
        count: usize,
    },
    Listed(Vec<f64>),
}

impl Levels {
    /// The steps from the low end of a finite range, unless they need too many digits.
    pub(crate) fn stepping([low, high]: [f64; 2], step: f64) -> Option<Self> {
        let (first, stride) = (digits(low), digits(step));
        let exponent = if low == 0.0 { stride.1 } else { first.1.min(stride.1) };
        let aligned = |(mantissa, own): (i64, i32)| match mantissa {
            0 => Some(0),
            _ => mantissa.checked_mul(10i64.checked_pow(own.abs_diff(exponent))?),
        };
        let steps = (decimal(high) - decimal(low)).checked_div(&decimal(step))?;
        let whole_steps = steps.round().to_f64() - f64::from(steps.round() > steps);
        let (first, step) = (aligned(first)?, aligned(stride)?);
        let last = (whole_steps as i64).checked_mul(step)?.checked_add(first)?;
        let fits = first.abs().max(last.abs()) <= 10i64.pow(MAX_DIGITS);
        let count = usize::try_from(whole_steps as i64).ok()?.checked_add(1)?;
        fits.then_some(Self(Spacing::Even { first, step, exponent, count }))
    }

    pub(crate) fn listing(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        Self(Spacing::Listed(sorted))
    }

    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        match &self.0 {
            Spacing::Even { count, .. } => *count,
            Spacing::Listed(values) => values.len(),
        }
    }

    /// The value at an index, or the last if the index is beyond it.
    pub fn value(&self, index: usize) -> f64 {
        let index = index.min(self.count() - 1);
        match &self.0 {
            Spacing::Even { first, step, exponent, .. } => {
                nearest_double(first + index as i64 * step, *exponent)
            }
            Spacing::Listed(values) => values[index],
        }
    }

    /// The index of the nearest value.
    pub fn nearest(&self, value: f64) -> usize {
        let below = match &self.0 {
            Spacing::Even { step, exponent, .. } => {
                ((value - self.value(0)) / nearest_double(*step, *exponent)) as usize
            }
            Spacing::Listed(values) => values.partition_point(|&x| x <= value).saturating_sub(1),
        };
        let below = below.min(self.count() - 1);
        let is_above_nearer = self.value(below + 1) - value < value - self.value(below);
        (below + usize::from(is_above_nearer)).min(self.count() - 1)
    }

    /// The indices of the values from `low` to `high`, both included.
    pub fn between(&self, [low, high]: [f64; 2]) -> std::ops::Range<usize> {
        let (first, last) = (self.nearest(low), self.nearest(high));
        first + usize::from(self.value(first) < low)..last + usize::from(self.value(last) <= high)
    }

    /// Whether a value is exactly one of them.
    pub fn contains(&self, value: f64) -> bool {
        self.value(self.nearest(value)) == value
    }

    /// Whether every one is a whole number.
    #[doc(hidden)]
    pub fn are_whole(&self) -> bool {
        match &self.0 {
            Spacing::Even { exponent, .. } => *exponent >= 0,
            Spacing::Listed(values) => values.iter().all(|value| value.fract() == 0.0),
        }
    }
}

/// The shortest decimal that reads back as a finite double.
#[doc(hidden)]
pub fn decimal(value: f64) -> Rational {
    let (mantissa, exponent) = digits(value);
    let power = (0..exponent.abs()).fold(Rational::one(), |power, _| power * Rational::from(10));
    if exponent < 0 { Rational::from(mantissa) / power } else { Rational::from(mantissa) * power }
}

/// That decimal, as a whole number and a power of ten.
fn digits(value: f64) -> (i64, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let whole = mantissa.replace('.', "").parse().unwrap_or(0);
    (whole, exponent.parse().unwrap_or(0) - decimals as i32)
}

fn nearest_double(mantissa: i64, exponent: i32) -> f64 {
    // Both factors are exact doubles up to this power, so one operation rounds correctly.
    const EXACT_POWER: u32 = 18;
    match (exponent.unsigned_abs(), exponent < 0) {
        (power @ ..=EXACT_POWER, true) => mantissa as f64 / 10i64.pow(power) as f64,
        (power @ ..=EXACT_POWER, false) => mantissa as f64 * 10i64.pow(power) as f64,
        _ => format!("{mantissa}e{exponent}").parse().unwrap_or(f64::NAN),
    }
}
