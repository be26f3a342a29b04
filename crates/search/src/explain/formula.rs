//! A short formula for a reading, by stepwise regression.

use unknown_lp_model::Variable;
use unknown_lp_numbers::LeastSquares;
use unknown_lp_numbers::vector::norm;

/// A formula fits if it leaves at most this share of the values' standard deviation.
const FITS: f64 = 0.1;
/// One that leaves less than this is as good as exact.
const EXACT: f64 = 1e-7;
/// It needs so many values more than it has terms, or it could fit anything.
const SPARE: usize = 4;
/// The most terms, unless all are plain slopes, and the most variables whose products are tried.
const MOST_TERMS: usize = 12;
const MOST_FOR_PRODUCTS: usize = 12;
/// What a term must gain, in the log of the count of values. One is Schwarz's criterion, which lets
/// in too many when there are many to choose from.
const PRICE: f64 = 2.0;

/// A sum of terms, or a product of powers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formula {
    /// Whether it is the constant times each term's variable to the power of its number. Otherwise it
    /// is the constant plus each term's number times its factors.
    pub is_product: bool,
    /// The constant.
    pub constant: f64,
    /// Each term's number, and its factors.
    pub terms: Vec<(f64, Vec<Factor>)>,
}

/// A part of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Factor {
    /// The value of the variable with this index.
    Value(usize),
    /// One if the variable with the first index has the choice with the second, and otherwise zero.
    Choice(usize, usize),
}

type Term = Vec<Factor>;

/// Values, and the points at which they were read.
struct Table {
    points: Vec<Vec<f64>>,
    values: Vec<f64>,
}

impl Formula {
    /// The formula with the best score among planes, quadratics and products of powers, if one fits.
    pub(super) fn simplest(data: &[(&[f64], f64)], variables: &[Variable]) -> Option<Self> {
        let table = |of: fn(f64) -> f64| Table {
            points: data.iter().map(|(point, _)| point.iter().copied().map(of).collect()).collect(),
            values: data.iter().map(|(_, value)| of(*value)).collect(),
        };
        let (plain, logs) = (table(|x| x), table(f64::ln));
        let free = || variables.iter().enumerate().filter(|(_, variable)| !variable.is_fixed());
        let numbers: Vec<usize> =
            free().filter(|(_, it)| it.choices().is_none()).map(|(k, _)| k).collect();
        let words = free().flat_map(|(k, it)| {
            (1..it.choices().map_or(0, <[_]>::len)).map(move |word| vec![Factor::Choice(k, word)])
        });
        let slopes = || numbers.iter().map(|&k| vec![Factor::Value(k)]);
        let plane: Vec<Term> = slopes().chain(words).collect();
        let pairs = numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
        let pairs = pairs.filter(|(a, b)| a == b || (a < b && numbers.len() <= MOST_FOR_PRODUCTS));
        let quadratic: Vec<Term> = plane
            .iter()
            .cloned()
            .chain(pairs.map(|(a, b)| vec![Factor::Value(a), Factor::Value(b)]))
            .collect();
        let powers: Vec<Term> =
            slopes().filter(|term| logs.column(term).iter().all(|x| x.is_finite())).collect();

        let sums = [
            plain.pruned(plane),
            plain.pruned(quadratic.clone()),
            plain.pruned(plain.grown(&quadratic)),
        ];
        let sums = sums.into_iter().flatten().filter_map(|terms| plain.formula(terms, false));
        let product = logs.pruned(powers.clone()).or_else(|| logs.pruned(logs.grown(&powers)));
        let is_short = |formula: &Self| {
            formula.terms.len() <= MOST_TERMS
                || formula.terms.iter().all(|(_, factors)| factors.len() == 1)
        };
        let formulas = sums.chain(product.and_then(|terms| logs.formula(terms, true)));
        let fitting = formulas
            .filter(|(formula, misses)| is_short(formula) && plain.share_left(misses) <= FITS);
        let score = |(formula, misses): &(Self, Vec<f64>)| plain.score(misses, formula.terms.len());
        fitting.min_by(|a, b| score(a).total_cmp(&score(b))).map(|(formula, _)| formula)
    }

    /// Its value at a point.
    pub fn at(&self, point: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|(number, factors)| (number, product(factors, point)));
        if self.is_product {
            self.constant * terms.map(|(power, base)| base.powf(*power)).product::<f64>()
        } else {
            self.constant + terms.map(|(number, factor)| number * factor).sum::<f64>()
        }
    }
}

impl Table {
    fn column(&self, term: &Term) -> Vec<f64> {
        self.points.iter().map(|point| product(term, point)).collect()
    }

    /// The constant and the terms' numbers, and the error at each value when that is left out. Trials
    /// crowd around the best, and plain residuals would let a formula through the few others pass.
    fn fit(&self, terms: &[Term]) -> Option<(Vec<f64>, Vec<f64>)> {
        let is_possible = terms.len() + SPARE <= self.values.len()
            && self.values.iter().all(|value| value.is_finite());
        let columns =
            [Vec::new()].iter().chain(terms).map(|term| self.column(term)).collect::<Vec<_>>();
        let factors = is_possible.then(|| LeastSquares::new(columns))??;
        let (numbers, residuals) = factors.fit(&self.values);
        let left_out =
            |(row, residual): (usize, &f64)| residual / (1.0 - factors.leverage(row)).max(EXACT);
        Some((numbers, residuals.iter().enumerate().map(left_out).collect()))
    }

    fn share_left(&self, misses: &[f64]) -> f64 {
        let count = self.values.len() as f64;
        let mean = self.values.iter().sum::<f64>() / count;
        let spread = norm(&Vec::from_iter(self.values.iter().map(|value| value - mean)));
        norm(misses) / spread
    }

    /// Lower is better.
    fn score(&self, misses: &[f64], terms: usize) -> f64 {
        let count = self.values.len() as f64;
        2.0 * count * self.share_left(misses).max(EXACT).ln() + PRICE * terms as f64 * count.ln()
    }

    fn best_of(&self, options: impl Iterator<Item = Vec<Term>>) -> Option<(f64, Vec<Term>)> {
        let scored = options
            .filter_map(|terms| Some((self.score(&self.fit(&terms)?.1, terms.len()), terms)));
        scored.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Adds the most helpful term, again and again.
    fn grown(&self, pool: &[Term]) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        while terms.len() < MOST_TERMS {
            let unused = pool.iter().filter(|term| !terms.contains(term));
            let Some((_, more)) =
                self.best_of(unused.map(|term| [&terms[..], std::slice::from_ref(term)].concat()))
            else {
                break;
            };
            terms = more;
        }
        terms
    }

    /// Drops the least helpful term for as long as that pays.
    fn pruned(&self, terms: Vec<Term>) -> Option<Vec<Term>> {
        let (mut score, mut terms) = self.best_of([terms].into_iter())?;
        // Each round fits every term's absence, which is too slow for very many.
        while terms.len() <= 3 * MOST_TERMS {
            let without = (0..terms.len()).map(|k| [&terms[..k], &terms[k + 1..]].concat());
            let Some(fewer) = self.best_of(without).filter(|(lower, _)| *lower < score) else {
                break;
            };
            (score, terms) = fewer;
        }
        Some(terms)
    }

    /// The formula, and its errors in the reading's own units.
    fn formula(&self, mut terms: Vec<Term>, is_product: bool) -> Option<(Formula, Vec<f64>)> {
        terms.sort_by_key(Vec::len);
        let (numbers, mut misses) = self.fit(&terms)?;
        let is_noise = numbers[0].abs() <= norm(&misses).min(EXACT.sqrt() * norm(&self.values));
        let mut constant = if is_noise { 0.0 } else { numbers[0] };
        if is_product {
            constant = constant.exp();
            misses
                .iter_mut()
                .zip(&self.values)
                .for_each(|(miss, log)| *miss = log.exp() * (-*miss).exp_m1());
        }
        let terms = numbers[1..].iter().copied().zip(terms).collect();
        Some((Formula { is_product, constant, terms }, misses))
    }
}

fn product(factors: &[Factor], point: &[f64]) -> f64 {
    let value = |factor: &Factor| match *factor {
        Factor::Value(k) => point[k],
        Factor::Choice(k, word) => f64::from(point[k] == word as f64),
    };
    factors.iter().map(value).product()
}
