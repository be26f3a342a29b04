//! Lenstra, Lenstra and Lovász's basis reduction, in de Weger's form, which needs only integers.

use unknown_lp_numbers::Rational;

/// The integer weights on some independent integer vectors that give a short, non-zero sum: at
/// most 2^((n − 1)/4) times the nth root of their determinant.
pub(crate) fn shortish_combination(vectors: Vec<Vec<Rational>>) -> Vec<Rational> {
    let mut basis = Basis::new(&vectors);
    let mut k = 1;
    while k < vectors.len() {
        basis.reduce(k, k - 1);
        if basis.is_out_of_order(k) {
            basis.swap(k);
            k = (k - 1).max(1);
        } else {
            (0..k - 1).rev().for_each(|earlier| basis.reduce(k, earlier));
            k += 1;
        }
    }
    basis.weights.into_iter().next().unwrap_or_default()
}

struct Basis {
    /// Each vector, as weights on the first basis.
    weights: Vec<Vec<Rational>>,
    /// The Gram determinant of the first k vectors.
    gram: Vec<Rational>,
    /// Gram-Schmidt coefficients, each times the determinant that makes it an integer.
    shares: Vec<Vec<Rational>>,
}

impl Basis {
    fn new(vectors: &[Vec<Rational>]) -> Self {
        let (mut gram, mut shares) = (vec![Rational::one()], Vec::<Vec<Rational>>::new());
        for (k, vector) in vectors.iter().enumerate() {
            shares.push(Vec::new());
            for j in 0..=k {
                let strip = |rest, i: usize| {
                    (&gram[i + 1] * rest - &shares[k][i] * &shares[j][i]) / &gram[i]
                };
                let share = (0..j).fold(Rational::dot(vector, &vectors[j]), strip);
                if j < k { shares[k].push(share) } else { gram.push(share) }
            }
        }
        let own = |k| (0..vectors.len()).map(|j| i64::from(j == k).into()).collect();
        Self { weights: (0..vectors.len()).map(own).collect(), gram, shares }
    }

    /// Subtracts from vector `k` the multiple of an earlier one that shortens it most.
    fn reduce(&mut self, k: usize, earlier: usize) {
        let times = -(&self.shares[k][earlier] / &self.gram[earlier + 1]).round();
        for table in [&mut self.weights, &mut self.shares] {
            let (before, after) = table.split_at_mut(k);
            Rational::add_scaled(&mut after[0], &times, &before[earlier]);
        }
        self.shares[k][earlier] += times * &self.gram[earlier + 1];
    }

    /// Lovász's condition, with the factor 3/4.
    fn is_out_of_order(&self, k: usize) -> bool {
        self.swapped_gram(k) * Rational::from(4) < &self.gram[k] * Rational::from(3)
    }

    fn swapped_gram(&self, k: usize) -> Rational {
        let share = &self.shares[k][k - 1];
        (&self.gram[k - 1] * &self.gram[k + 1] + share * share) / &self.gram[k]
    }

    fn swap(&mut self, k: usize) {
        let (gram, share) = (self.swapped_gram(k), self.shares[k][k - 1].clone());
        self.weights.swap(k, k - 1);
        let (before, after) = self.shares.split_at_mut(k);
        before[k - 1].swap_with_slice(&mut after[0][..k - 1]);
        for later in &mut after[1..] {
            let old = later[k].clone();
            later[k] = (&self.gram[k + 1] * &later[k - 1] - &share * &old) / &self.gram[k];
            later[k - 1] = (&gram * old + &share * &later[k]) / &self.gram[k + 1];
        }
        self.gram[k] = gram;
    }
}
