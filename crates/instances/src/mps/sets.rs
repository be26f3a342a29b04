//! A section may hold several named sets of values. They are alternatives, and the first is used.

use crate::program::quoted;

#[derive(Default)]
pub(super) struct Sets {
    first: Option<String>,
    is_in_other: bool,
    /// The first set that was left out.
    other: Option<String>,
}

impl Sets {
    /// Takes in a line's set, and says whether the line counts. A blank name continues a set.
    pub(super) fn enter(&mut self, name: Option<&str>) -> bool {
        let first = self.first.get_or_insert_with(|| name.unwrap_or_default().into());
        if let Some(name) = name {
            self.is_in_other = name != first;
            if self.is_in_other && self.other.is_none() {
                self.other = Some(name.into());
            }
        }
        !self.is_in_other
    }

    pub(super) fn note(&self, section: &str) -> Option<String> {
        let other = quoted(self.other.as_ref()?);
        Some(format!("{section} has several sets. Only the first is used, and not {other}."))
    }
}
