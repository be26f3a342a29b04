//! Exact fractions.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::gcd::gcd;

/// Bits to which a square root is right: well beyond a double, at little cost.
const ROOT_BITS: u64 = 80;
/// The longest text and largest decimal exponent that are parsed, so that no text asks for
/// gigabytes.
const MAX_DIGITS: usize = 1000;

/// A fraction of any size, in lowest terms.
///
/// As with the integers, dividing by zero with `/` panics; [`Rational::checked_div`] does not.
#[derive(Clone, Default)]
pub struct Rational(BigRational);

/// Text that is no integer, decimal or fraction of at most 1,000 digits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a number of at most {MAX_DIGITS} digits")]
#[non_exhaustive]
pub struct ParseRationalError;

impl Rational {
    /// Zero.
    pub fn zero() -> Self {
        Self::default()
    }

    /// One.
    pub fn one() -> Self {
        Self::from(1)
    }

    /// Two to the power of `exponent`.
    pub fn power_of_two(exponent: i32) -> Self {
        let power = BigInt::one() << exponent.unsigned_abs();
        if exponent < 0 { Self::raw(BigInt::one(), power) } else { Self::integer(power) }
    }

    /// The exact value of a double, unless it is infinite or NaN.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value == 0.0 || !value.is_finite() {
            return value.is_finite().then(Self::zero);
        }
        let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(value);
        Some(Self::from(mantissa as i64 * i64::from(sign)) * Self::power_of_two(exponent.into()))
    }

    /// The exact values of doubles, unless one is infinite or NaN.
    pub fn from_slice(values: &[f64]) -> Option<Vec<Self>> {
        values.iter().map(|&value| Self::from_f64(value)).collect()
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    /// Whether this is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether this is above zero.
    pub fn is_positive(&self) -> bool {
        self.0.numer().is_positive()
    }

    /// Whether this is below zero.
    pub fn is_negative(&self) -> bool {
        self.0.numer().is_negative()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The nearest integer; halves go up.
    pub fn round(&self) -> Self {
        let (numer, denom) = self.parts();
        Self::integer(((numer << 1u8) + denom).div_floor(&(denom << 1u8)))
    }

    /// The quotient, unless `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self * Self(divisor.0.recip()))
    }

    /// An upper bound on the square root of the absolute value, right to 80 bits.
    pub fn sqrt_above(&self) -> Self {
        let (numer, denom) = self.parts();
        let shift = ROOT_BITS + denom.bits().saturating_sub(numer.bits()).div_ceil(2) + 1;
        let square = (numer.abs() << (2 * shift)).div_ceil(denom);
        let root = square.sqrt();
        let root = if &root * &root < square { root + 1 } else { root };
        Self::reduced(root, BigInt::one() << shift)
    }

    /// The bits in the longer of the numerator and the denominator.
    pub fn bits(&self) -> u64 {
        self.0.numer().bits().max(self.0.denom().bits())
    }

    /// The inner product, over the length of the shorter slice.
    pub fn dot(a: &[Self], b: &[Self]) -> Self {
        a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
    }

    /// Adds `factor` times `source` to `target`.
    pub fn add_scaled(target: &mut [Self], factor: &Self, source: &[Self]) {
        for (target, source) in target.iter_mut().zip(source) {
            if !source.is_zero() {
                *target += factor * source;
            }
        }
    }

    /// Scales a vector by the positive factor that makes its entries coprime integers.
    pub fn make_primitive(vector: &mut [Self]) {
        let multiple = vector.iter().fold(BigInt::one(), |multiple, entry| {
            entry.0.denom() / gcd(&multiple, entry.0.denom()) * multiple
        });
        let divisor = vector.iter().fold(BigInt::zero(), |d, entry| gcd(&d, entry.0.numer()));
        if !divisor.is_zero() && (!divisor.is_one() || !multiple.is_one()) {
            for entry in vector {
                let (numer, denom) = entry.parts();
                *entry = Self::integer(numer / &divisor * (&multiple / denom));
            }
        }
    }

    fn parts(&self) -> (&BigInt, &BigInt) {
        (self.0.numer(), self.0.denom())
    }

    fn raw(numer: BigInt, denom: BigInt) -> Self {
        Self(BigRational::new_raw(numer, denom))
    }

    fn integer(value: BigInt) -> Self {
        Self::raw(value, BigInt::one())
    }

    fn reduced(numer: BigInt, denom: BigInt) -> Self {
        let common = gcd(&numer, &denom);
        Self::raw(numer / &common, denom / common)
    }

    /// A sum or a difference, cancelling as early as possible to keep the operands short.
    fn combine(&self, other: &Self, op: fn(BigInt, BigInt) -> BigInt) -> Self {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        if b.is_one() && d.is_one() {
            return Self::integer(op(a.clone(), c.clone()));
        }
        let common = gcd(b, d);
        let (b_only, d_only) = (b / &common, d / &common);
        let numer = op(a * d_only, c * &b_only);
        if numer.is_zero() {
            return Self::zero();
        }
        let cancelled = gcd(&numer, &common);
        Self::raw(numer / &cancelled, b_only * (d / cancelled))
    }

    fn product(&self, other: &Self) -> Self {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        if a.is_zero() || c.is_zero() || (b.is_one() && d.is_one()) {
            return Self::integer(a * c);
        }
        let (first, second) = (gcd(a, d), gcd(c, b));
        Self::raw((a / &first) * (c / &second), (b / second) * (d / first))
    }

    fn from_decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let unsigned = whole.strip_prefix(['+', '-']).unwrap_or(whole);
        let exponent = i32::from(exponent.parse::<i16>().ok()?);
        if !unsigned.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
            || exponent.unsigned_abs() as usize > MAX_DIGITS
        {
            return None;
        }
        let digits = Self::integer(format!("{whole}{fraction}").parse().ok()?);
        let exponent = exponent - fraction.len() as i32;
        let power = Self::integer(BigInt::from(10).pow(exponent.unsigned_abs()));
        Some(if exponent < 0 { digits / power } else { digits * power })
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::integer(value.into())
    }
}

/// Reads `-3`, `9/2`, `1.5e-3` and Fortran's `1.5D-3`, all exactly.
impl FromStr for Rational {
    type Err = ParseRationalError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (numer, denom) = text.split_once('/').unwrap_or((text, "1"));
        let quotient = || Self::from_decimal(numer)?.checked_div(&Self::from_decimal(denom)?);
        (text.len() <= MAX_DIGITS).then(quotient).flatten().ok_or(ParseRationalError)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Rational {}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        if b == d { a.cmp(c) } else { a.sign().cmp(&c.sign()).then_with(|| (a * d).cmp(&(c * b))) }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $apply:expr) => {
        operator!($trait, $method, $apply, Rational, Rational);
        operator!($trait, $method, $apply, Rational, &Rational);
        operator!($trait, $method, $apply, &Rational, Rational);
        operator!($trait, $method, $apply, &Rational, &Rational);
    };
    ($trait:ident, $method:ident, $apply:expr, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Rational;

            fn $method(self, other: $right) -> Rational {
                let apply: fn(&Rational, &Rational) -> Rational = $apply;
                apply(&self, &other)
            }
        }
    };
}

operator!(Add, add, |a, b| a.combine(b, Add::add));
operator!(Sub, sub, |a, b| a.combine(b, Sub::sub));
operator!(Mul, mul, Rational::product);
operator!(Div, div, |a, b| a.checked_div(b).expect("division by zero"));

impl AddAssign for Rational {
    fn add_assign(&mut self, other: Self) {
        *self = &*self + other;
    }
}

impl SubAssign for Rational {
    fn sub_assign(&mut self, other: Self) {
        *self = &*self - other;
    }
}

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -self.clone()
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or_default()
    }
}
