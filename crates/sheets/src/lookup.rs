//! Finding trials by their points, after a spreadsheet has dropped the last digits.

use crate::Logged;
use unknown_lp_model::Problem;

/// Spreadsheets keep 15 digits, and write as few as this to CSV unless they are told to round.
pub(crate) const MANY_DIGITS: i32 = 9;
/// So many are enough to recognise a trial whose number is given too.
pub(crate) const FEW_DIGITS: i32 = 3;

/// Trials, in order of a weighted sum of their values. Points that are alike have sums that are.
pub(crate) struct ByPoint<'a> {
    weights: Vec<f64>,
    entries: Vec<(f64, &'a Logged<'a>)>,
}

impl<'a> ByPoint<'a> {
    pub(crate) fn new(entries: Vec<&'a Logged<'a>>, problem: &Problem) -> Self {
        // Weights with no simple ratios keep the points of a grid apart.
        let weight =
            |(k, half): (u32, f64)| if half > 0.0 { f64::from(k).ln().sqrt() / half } else { 0.0 };
        let weights: Vec<f64> =
            (2..).zip(problem.variables().iter().map(|v| v.half_range())).map(weight).collect();
        let mut entries: Vec<_> =
            entries.into_iter().map(|entry| (terms(&weights, entry.point).sum(), entry)).collect();
        entries.sort_by(|a: &(f64, _), b| a.0.total_cmp(&b.0));
        Self { weights, entries }
    }

    /// The trials at a point, and then those that round to it.
    pub(crate) fn near(&self, point: &[f64]) -> impl Iterator<Item = &'a Logged<'a>> {
        let sum: f64 = terms(&self.weights, point).sum();
        let slack =
            terms(&self.weights, point).map(f64::abs).sum::<f64>() * 10f64.powi(2 - MANY_DIGITS);
        let start = self.entries.partition_point(|(own, _)| *own < sum - slack);
        let end = self.entries.partition_point(|(own, _)| *own <= sum + slack);
        let candidates = self.entries[start..end.max(start)].iter().map(|&(_, entry)| entry);
        let rounded = candidates.clone().filter(move |entry| {
            entry.point != point && is_rounded_point(point, entry.point, MANY_DIGITS)
        });
        candidates.filter(move |entry| entry.point == point).chain(rounded)
    }
}

pub(crate) fn is_rounded_point(cells: &[f64], point: &[f64], least_digits: i32) -> bool {
    cells.iter().zip(point).all(|(&cell, &value)| is_rounded(cell, value, least_digits))
}

/// Whether a cell is a value rounded or cut to the digits that the cell shows, and at least so many.
pub(crate) fn is_rounded(cell: f64, value: f64, least_digits: i32) -> bool {
    if cell == value {
        return true;
    }
    let shown = format!("{:e}", cell.abs())
        .bytes()
        .take_while(|&byte| byte != b'e')
        .filter(u8::is_ascii_digit)
        .count();
    let last_place = value.abs().log10().floor() + 1.0 - f64::from(least_digits.max(shown as i32));
    (cell - value).abs() < 0.999_999 * 10f64.powf(last_place)
}

fn terms(weights: &[f64], point: &[f64]) -> impl Iterator<Item = f64> {
    weights.iter().zip(point).map(|(weight, value)| weight * value)
}
