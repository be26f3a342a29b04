//! Lines such as `gain = 86.1` or `gain: 86.1 dB`, among any other output.

use std::collections::{BTreeMap, HashSet};

use unknown_lp_model::{Evidence, Problem};

use super::Items;
use super::units::misleads;
use crate::quoted;
use crate::reply::{reading, spelling, split_value, without_colours};

pub(super) fn read(text: &str, problem: &Problem) -> Result<Items, String> {
    // A quick way past the many names that are not ours.
    let alike: HashSet<String> = problem.readings().iter().map(|name| plain(name)).collect();
    let mut last = BTreeMap::new();
    for line in text.lines().map(without_colours) {
        let ours =
            pairs(&line, problem).into_iter().filter(|(name, _)| alike.contains(&plain(name)));
        last.extend(ours.map(|(name, value)| (spelling(name, problem), value.to_owned())));
    }
    last.retain(|name, _| problem.reading(name).is_some());
    last.into_iter()
        .map(|(name, value)| Ok((name.clone(), evidence(&value, &name, problem)?)))
        .collect()
}

fn plain(name: &str) -> String {
    crate::composed(name).to_lowercase()
}

/// Each name on a line, with its value. A name starts the line or follows another's value, so that
/// `target gain = 85` and `limit: gain = 85` are not taken for the gain.
fn pairs<'a>(line: &'a str, problem: &Problem) -> Vec<(&'a str, &'a str)> {
    let pieces = between_signs(without_its_stamp(line));
    let (mut pairs, mut name) = (Vec::new(), Some(pieces[0]));
    for (index, &piece) in pieces.iter().enumerate().skip(1) {
        let split = piece.rsplit_once([' ', '\t', ',', ';']).filter(|_| index + 1 < pieces.len());
        let (value, next) = split.map_or((piece, None), |(value, next)| (value.trim(), Some(next)));
        let unit = name.and_then(|name| problem.unit_of(name));
        pairs.extend(name.map(|name| (name, value)));
        let is_one_value = match value.split_whitespace().collect::<Vec<_>>()[..] {
            [only] => {
                only.contains(|c: char| c.is_ascii_digit())
                    || ["nan", "inf", "none"].contains(&plain(only).as_str())
            }
            [_, second] => {
                Some(second) == unit
                    || piece[value.len()..].starts_with([',', ';'])
                    || second.ends_with([',', ';'])
            }
            _ => false,
        };
        name = next.filter(|_| is_one_value);
    }
    pairs
}

/// A line without what a log puts first, as in `12:00:01 [INFO] gain = 86.1`.
fn without_its_stamp(mut line: &str) -> &str {
    loop {
        line = line.trim();
        let is_a_time = |(word, _): &(&str, &str)| {
            word.starts_with(|c: char| c.is_ascii_digit()) && word.contains([':', '-'])
        };
        let tag = line.strip_prefix('[').and_then(|tagged| tagged.split_once(']'));
        let Some((_, rest)) = tag.or(line.split_once(' ').filter(is_a_time)) else { return line };
        line = rest;
    }
}

/// A line, cut at each `=` and `:`. The colon of `0:45` is no sign, and nor is part of `==` or `>=`.
fn between_signs(line: &str) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (at, sign) in line.match_indices(['=', ':']) {
        let (before, after) = (&line[start..at], &line[at + 1..]);
        let last_word = before.rsplit(' ').next().unwrap_or_default();
        let is_a_clock = sign == ":"
            && [last_word, after].iter().all(|it| it.starts_with(|c: char| c.is_ascii_digit()));
        if !is_a_clock && !after.starts_with('=') && !before.ends_with(['=', '<', '>', '!']) {
            pieces.push(before.trim());
            start = at + 1;
        }
    }
    pieces.push(line[start..].trim());
    pieces
}

fn evidence(text: &str, name: &str, problem: &Problem) -> Result<Evidence, String> {
    let text = text.replacen("< ", "<", 1).replacen("> ", ">", 1);
    let (value, rest) = split_value(&text);
    // Such as `failed`, `inf` or nothing.
    if !value.contains(|c: char| c.is_ascii_digit()) {
        return Ok(Evidence::NotTaken);
    }
    let (next, unit) = (rest.split_whitespace().next().unwrap_or_default(), problem.unit_of(name));
    if misleads(next, unit) {
        let declared = unit.map_or("with no `unit`".into(), |unit| format!("in `{unit}`"));
        return Err(format!(
            "it gives `{name}` as {}, and the problem has it {declared}",
            quoted(&format!("{value} {next}"))
        ));
    }
    let value = value.trim_end_matches([';', '.']);
    // Fortran writes exponents with a D.
    reading(value, name, problem)
        .or_else(|cause| reading(&value.replace(['D', 'd'], "e"), name, problem).or(Err(cause)))
}
