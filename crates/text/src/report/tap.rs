//! The Test Anything Protocol, up to version 14.
//!
//! Indented lines are passed over: subtests are summed up in a line of their own, and the rest are remarks.

use std::collections::HashSet;

use super::Items;
use super::suite::{Ending, Suite};
use crate::quoted;
use crate::reply::without_colours;

pub(super) fn read(text: &str) -> Result<Items, String> {
    let (mut suite, mut plans, mut numbers) = (Suite::default(), Vec::new(), HashSet::new());
    for line in text.lines().map(without_colours) {
        if line.trim_start().to_lowercase().starts_with("bail out!") {
            return Err(format!("the suite gave up: {}", quoted(line.trim())));
        }
        plans.extend(plan(&line));
        let Some(Test { number, name, ending }) = Test::on(&line) else { continue };
        let number = number.unwrap_or(numbers.len() + 1);
        if !numbers.insert(number) {
            return Err(format!("it has test {number} twice; it must be of one suite"));
        }
        suite.add(&if name.is_empty() { format!("test {number}") } else { name }, ending);
    }
    match plans[..] {
        [] => Err("it has no plan such as `1..5`, so it may have been cut short".into()),
        [planned] if numbers.len() == planned && (1..=planned).all(|it| numbers.contains(&it)) => {
            suite.checks()
        }
        [planned] => Err(format!(
            "its plan is for tests 1 to {planned}, and the {} that it has are not those",
            numbers.len()
        )),
        _ => Err("it has several plans; it must be of one suite".into()),
    }
}

fn plan(line: &str) -> Option<usize> {
    line.strip_prefix("1..")?.split('#').next()?.trim().parse().ok()
}

struct Test {
    number: Option<usize>,
    name: String,
    ending: Ending,
}

impl Test {
    fn on(line: &str) -> Option<Self> {
        let (ending, line) =
            line.strip_prefix("not ").map_or((Ending::Passed, line), |rest| (Ending::Failed, rest));
        let rest = line.strip_prefix("ok")?;
        let rest =
            (rest.is_empty() || rest.starts_with(char::is_whitespace)).then(|| rest.trim())?;
        let (first, others) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        let number = first.parse().ok();
        let description = if number.is_some() { others.trim_start() } else { rest };
        let (name, remark) = split_remark(description.strip_prefix('-').unwrap_or(description));
        let remark = remark.trim_start().to_lowercase();
        let directive = remark.split([' ', '\t', ':']).next().unwrap_or_default();
        let is_excused = ["skip", "skipped", "todo"].contains(&directive)
            || (ending == Ending::Passed && directive.starts_with("skip"));
        Some(Self {
            number,
            name: name.trim().into(),
            ending: if is_excused { Ending::Skipped } else { ending },
        })
    }
}

/// A description without its escapes, and what follows its `#`. That is no part of the name, since it
/// often gives the time taken.
fn split_remark(description: &str) -> (String, &str) {
    let (mut name, mut rest) = (String::new(), description.chars());
    while let Some(c) = rest.next() {
        match c {
            '\\' if rest.as_str().starts_with(['#', '\\']) => name.extend(rest.next()),
            '#' if name.is_empty() || name.ends_with(char::is_whitespace) => break,
            _ => name.push(c),
        }
    }
    (name, rest.as_str())
}
