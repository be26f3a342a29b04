//! Our arithmetic against `num-rational`'s own, which shares none of the cancelling code.

use approx::assert_abs_diff_eq;
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unknown_lp_numbers::vector::{complement, dot};
use unknown_lp_numbers::{Random, Rational};

fn integer() -> impl Strategy<Value = BigInt> {
    (prop::collection::vec(any::<u8>(), 0..50), any::<bool>(), 0..90u8).prop_map(
        |(bytes, negative, twos)| {
            BigInt::from_bytes_le(if negative { Sign::Minus } else { Sign::Plus }, &bytes) << twos
        },
    )
}

fn ours(value: &BigRational) -> Rational {
    value.to_string().parse().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn operators_agree_and_give_lowest_terms(parts in prop::array::uniform5(integer())) {
        let [a, b, c, d, shared] = parts;
        let positive = |n: BigInt| BigInt::from(n.magnitude() + 1u8);
        let x = BigRational::new(a, positive(b) * positive(shared.clone()));
        let y = BigRational::new(c, positive(d) * positive(shared));
        let (p, q) = (ours(&x), ours(&y));
        prop_assert_eq!((&p + &q).to_string(), (&x + &y).to_string());
        prop_assert_eq!((&p - &q).to_string(), (&x - &y).to_string());
        prop_assert_eq!((&p * &q).to_string(), (&x * &y).to_string());
        prop_assert_eq!(p.cmp(&q), x.cmp(&y));
        if let Some(quotient) = p.checked_div(&q) {
            prop_assert_eq!(quotient.to_string(), (&x / &y).to_string());
        }
    }

    #[test]
    fn doubles_convert_exactly(value in any::<f64>()) {
        let exact = Rational::from_f64(value).unwrap();
        prop_assert_eq!(exact.to_string(), BigRational::from_float(value).unwrap().to_string());
        prop_assert_eq!(exact.to_f64(), value);
    }

    #[test]
    fn roots_are_tight_upper_bounds(value in any::<f64>()) {
        let square = Rational::from_f64(value).unwrap().abs();
        let root = square.sqrt_above();
        prop_assert!(&root * &root >= square);
        prop_assert!(&root * &root <= &square * (Rational::one() + Rational::power_of_two(-78)));
    }
}

#[test]
fn text_is_read_exactly_or_refused() {
    for (text, value) in [("1.0D3", "1000"), ("-.25", "-1/4"), ("+9/6", "3/2"), ("3.e-1", "3/10")] {
        assert_eq!(text.parse::<Rational>().unwrap().to_string(), value);
    }
    for text in ["", ".", "-", "1/0", "1e9999", "nan", "1_0", "1.-2", "--1", "1e", "é"] {
        assert!(text.parse::<Rational>().is_err(), "{text}");
    }
}

#[test]
fn primitive_vectors_keep_their_direction() {
    let mut vector = ["-2/3", "0", "4/5"].map(|text| text.parse().unwrap());
    Rational::make_primitive(&mut vector);
    assert_eq!(vector, [-5, 0, 6].map(Rational::from));
}

#[test]
fn a_complement_is_orthonormal_and_ignores_repeats() {
    let mut random = Random::new(0);
    let (a, b) = (random.normals(5), random.normals(5));
    let basis = complement(5, &[a.clone(), b.clone(), a.clone()]);
    assert_eq!(basis.len(), 3);
    for (i, u) in basis.iter().enumerate() {
        assert_abs_diff_eq!(dot(u, &a).abs() + dot(u, &b).abs(), 0.0, epsilon = 1e-14);
        for (j, v) in basis.iter().enumerate() {
            assert_abs_diff_eq!(dot(u, v), f64::from(i == j), epsilon = 1e-14);
        }
    }
}
