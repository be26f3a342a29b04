//! The tests of a suite, as checks.

use std::collections::BTreeMap;

use unknown_lp_model::Evidence;

use super::Items;

/// A longer name is cut, so that it can still name a check.
const LONGEST_NAME: usize = 1000;

/// How a test ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    Passed,
    Skipped,
    /// Something around the test broke, such as its fixture.
    Broken,
    Failed,
}

#[derive(Default)]
pub(super) struct Suite(BTreeMap<String, Ending>);

impl Suite {
    /// Tests that share a name are one check, which ends as the worst of them does.
    pub(super) fn add(&mut self, name: &str, ending: Ending) {
        let name = name.replace(char::is_control, " ");
        let end = (0..=LONGEST_NAME.min(name.len())).rfind(|&end| name.is_char_boundary(end));
        let worst = self.0.entry(name[..end.unwrap_or(0)].trim().into()).or_insert(ending);
        *worst = ending.max(*worst);
    }

    pub(super) fn has_failure(&self) -> bool {
        self.0.values().any(|ending| *ending >= Ending::Broken)
    }

    pub(super) fn checks(self) -> Result<Items, String> {
        if self.0.contains_key("") {
            return Err("a test has no name, so the suite may have been interrupted".into());
        }
        if !self.0.values().any(|ending| matches!(ending, Ending::Passed | Ending::Failed)) {
            return Err("no test ran".into());
        }
        let check = |(name, ending)| match ending {
            Ending::Passed => Some((name, Evidence::Passed)),
            Ending::Skipped => None,
            Ending::Broken | Ending::Failed => Some((name, Evidence::Failed)),
        };
        Ok(self.0.into_iter().filter_map(check).collect())
    }
}
