//! Putting measured tables into the manual.

use crate::{Fallible, root};

/// Prints each table, and puts it between its two markers on a page of `docs/`.
pub(crate) fn rewrite_tables(page: &str, tables: &[(&str, String)]) -> Fallible {
    let path = root().join("docs").join(page);
    let mut text = std::fs::read_to_string(&path)?;
    for (name, table) in tables {
        println!("{table}");
        text = with_table(&text, name, table)
            .ok_or_else(|| format!("{} has no place for the table `{name}`", path.display()))?;
    }
    Ok(std::fs::write(path, text)?)
}

fn with_table(page: &str, name: &str, table: &str) -> Option<String> {
    let (start, end) = (format!("<!-- {name} -->\n"), "<!-- end -->");
    let (before, rest) = page.split_once(&start)?;
    Some(format!("{before}{start}{table}{end}{}", rest.split_once(end)?.1))
}
