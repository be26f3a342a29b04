//! Whether a variable moves a reading by more than its scatter could.
//!
//! With few trials, a flexible fit can take noise for an effect of every variable. So this asks a plain
//! regression too, by Fisher's F-test.

use nalgebra::DVector;
use unknown_lp_model::Variable;
use unknown_lp_surrogate::gp::{Map, Scale};

/// The least F with many trials, which chance reaches a few times in a thousand. With few degrees of
/// freedom it grows by the second number over them.
const LEAST_F: [f64; 2] = [9.0, 8.0];
/// Squares are fitted too once there are so many trials for each column that this makes.
const TRIALS_FOR_A_COLUMN: usize = 2;
/// Directions that the trials span by less than this are left out of a fit.
const RANK: f64 = 1e-9;

/// For each variable, whether the fit of some values is clearly worse without it.
pub(super) fn stand_out(data: &[(&[f64], f64)], variables: &[Variable], scale: Scale) -> Vec<bool> {
    let has_squares = data.len() >= TRIALS_FOR_A_COLUMN * (2 * variables.len() + 1);
    let mut columns: Vec<(Option<usize>, DVector<f64>)> =
        vec![(None, DVector::repeat(data.len(), 1.0))];
    for (k, variable) in variables.iter().enumerate().filter(|(_, it)| !it.is_fixed()) {
        let column = |map: Map, power: i32| {
            let features = data.iter().map(|(point, _)| map.feature(point[k]).powi(power));
            (Some(k), DVector::from_iterator(data.len(), features))
        };
        match variable.choices() {
            Some(words) => {
                columns.extend((1..words.len()).map(|word| column(Map::Switch(word as f64), 1)))
            }
            None => columns.extend(
                (1..=1 + i32::from(has_squares))
                    .map(|power| column(Map::of(variable, scale), power)),
            ),
        }
    }
    let values = DVector::from_iterator(data.len(), data.iter().map(|(_, value)| *value));
    let fit_without = |left_out: usize| {
        let kept =
            columns.iter().filter(|(k, _)| *k != Some(left_out)).map(|(_, column)| column.clone());
        least_squares(kept, &values)
    };
    let (misses, rank) = fit_without(variables.len());
    let freedom = data.len().saturating_sub(rank) as f64;
    let stands_out = |k: usize| {
        let (more_misses, lower_rank) = fit_without(k);
        let f =
            (more_misses - misses) / rank.saturating_sub(lower_rank) as f64 / (misses / freedom);
        lower_rank < rank && f > LEAST_F[0] * (1.0 + LEAST_F[1] / freedom)
    };
    (0..variables.len()).map(stands_out).collect()
}

/// By Gram and Schmidt: the sum of the squared misses, and the rank of the columns.
fn least_squares(
    columns: impl Iterator<Item = DVector<f64>>,
    values: &DVector<f64>,
) -> (f64, usize) {
    let mut basis: Vec<DVector<f64>> = Vec::new();
    let rest = |vector: DVector<f64>, basis: &[DVector<f64>]| {
        basis.iter().fold(vector, |rest, axis| &rest - axis * axis.dot(&rest))
    };
    for column in columns {
        let new = rest(column, &basis);
        basis.extend(new.try_normalize(RANK));
    }
    (rest(values.clone(), &basis).norm_squared(), basis.len())
}
