//! `{name}` in an argument or a path.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use unknown_lp_formats::value_text;
use unknown_lp_model::{Problem, Variable};
use unknown_lp_search::Entry;

pub(super) const FOLDER: &str = "trial.dir";
pub(super) const NUMBER: &str = "trial.number";

/// What each name stands for in one trial.
pub(super) struct Values(Vec<(String, OsString)>);

/// The names that can be filled in. A variable comes first, should it be named like the others.
pub(super) fn names(problem: &Problem) -> impl Iterator<Item = &str> {
    problem.variables().iter().map(Variable::name).chain([FOLDER, NUMBER])
}

impl Values {
    pub(super) fn of(trial: &Entry, folder: &Path, problem: &Problem) -> Self {
        let setting = trial.point().iter().zip(problem.variables());
        let values = setting.map(|(&value, variable)| value_text(value, variable).into());
        let values = values.chain([folder.into(), trial.number().to_string().into()]);
        Self(names(problem).map(String::from).zip(values).collect())
    }

    pub(super) fn get(&self, name: &str) -> Option<&OsStr> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_os_str())
    }

    /// Replaces each `{name}` in one pass, so that a value stays text. Other braces are left alone.
    pub(super) fn fill(&self, word: &OsStr) -> OsString {
        let Some(text) = word.to_str() else { return word.into() };
        let (mut filled, mut done) = (OsString::new(), 0);
        for start in openings(text) {
            let is_there = |(name, _): &&(String, OsString)| {
                text[start + 1..]
                    .strip_prefix(name.as_str())
                    .is_some_and(|rest| rest.starts_with('}'))
            };
            if let Some((name, value)) = self.0.iter().find(is_there).filter(|_| start >= done) {
                filled.extend([text[done..start].as_ref(), value.as_os_str()]);
                done = start + name.len() + 2;
            }
        }
        filled.push(&text[done..]);
        filled
    }
}

/// Whether some text has the placeholder of a name.
pub(super) fn has(text: &str, name: &str) -> bool {
    openings(text)
        .any(|start| text[start + 1..].strip_prefix(name).is_some_and(|rest| rest.starts_with('}')))
}

/// Whatever stands in braces and looks like a name.
pub(super) fn lookalikes(text: &str) -> impl Iterator<Item = &str> {
    let inside = openings(text).filter_map(|start| Some(text[start + 1..].split_once('}')?.0));
    inside.filter(|name| looks_like_a_name(name) && !name.contains(' '))
}

pub(super) fn looks_like_a_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_.- ".contains(c))
}

/// Where a placeholder may start. `${N}` belongs to a shell.
fn openings(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices('{').map(|(start, _)| start).filter(|&start| !text[..start].ends_with('$'))
}
