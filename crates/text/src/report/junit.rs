//! JUnit XML, as pytest, nextest, CTest, Surefire, GoogleTest and go-junit-report write it.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use unknown_lp_model::{Evidence, Problem};

use super::suite::{Ending, Suite};
use super::{Items, MAX_DEPTH, may_keep};
use crate::quoted;
use crate::reply::{reading, spelling};

/// How producers say, in the form of a test, that some tests could not even be loaded.
const UNLOADED: [&str; 4] =
    ["collection failure", "internal error", "Build error", "Runtime error"];

pub(super) fn read(text: &str, problem: &Problem) -> Result<Items, String> {
    // On standard output, other text may come first.
    let start =
        ["<?xml", "<!DOCTYPE", "<testsuite"].iter().filter_map(|mark| text.find(mark)).min();
    let mut reader = Reader::from_str(&text[start.ok_or("it is not JUnit XML")?..]);
    reader.config_mut().expand_empty_elements = true;
    let mut report = Report {
        problem,
        suite: Suite::default(),
        readings: Items::new(),
        depth: 0,
        case: None,
        counts_a_failure: false,
    };
    loop {
        match reader.read_event().map_err(broken)? {
            Event::Start(element) => report.open(&element)?,
            Event::End(_) => report.close(),
            Event::DocType(_) => {
                return Err("it has a DOCTYPE, and XML entities are not expanded".into());
            }
            Event::Eof => return report.finish(),
            _ => {}
        }
    }
}

/// A report, as far as it has been read.
struct Report<'a> {
    problem: &'a Problem,
    suite: Suite,
    readings: Items,
    depth: usize,
    case: Option<Case>,
    /// Whether the totals of some suite include a failure.
    counts_a_failure: bool,
}

/// The test case that is open.
struct Case {
    name: String,
    depth: usize,
    ending: Ending,
}

impl Report<'_> {
    fn open(&mut self, element: &BytesStart) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("it nests more than {MAX_DEPTH} deep"));
        }
        let given = |name| attribute(element, name);
        match (element.local_name().into_inner(), &mut self.case) {
            ("testsuites" | "testsuite", None) => {
                let totals = [given("failures")?, given("errors")?];
                self.counts_a_failure |=
                    totals.iter().any(|total| total.parse().is_ok_and(|it: u64| it > 0));
            }
            ("testcase", None) => self.case = Some(Case::of(element, self.depth)?),
            ("testcase", Some(_)) => return Err("one test case is inside another".into()),
            ("error", _) if UNLOADED.contains(&given("message")?.as_str()) => {
                return Err(format!("the tests could not all be run: {}", given("message")?));
            }
            ("failure", Some(case)) => case.ending = Ending::Failed,
            ("error", Some(case)) => case.ending = case.ending.max(Ending::Broken),
            ("skipped", Some(case)) => case.ending = case.ending.max(Ending::Skipped),
            ("failure" | "error", None) => {
                return Err(format!(
                    "a suite failed outside its tests: {}",
                    quoted(&given("message")?)
                ));
            }
            ("property", _) => self.add_property(&given("name")?, &given("value")?)?,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self) {
        if let Some(case) = self.case.take_if(|case| case.depth == self.depth) {
            self.suite.add(&case.name, case.ending);
        }
        self.depth = self.depth.saturating_sub(1);
    }

    fn add_property(&mut self, name: &str, value: &str) -> Result<(), String> {
        let name = spelling(name, self.problem);
        let evidence = reading(value, &name, self.problem);
        if self.problem.reading(&name).is_some() {
            let evidence = evidence?;
            if self.readings.insert(name.clone(), evidence).is_some_and(|other| other != evidence) {
                return Err(format!(
                    "the property `{name}` has two different values; give each its own name"
                ));
            }
        } else if let Ok(value @ Evidence::Value(_)) = evidence
            && may_keep(&name, self.problem)
        {
            self.readings.insert(name, value);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Items, String> {
        if self.depth > 0 {
            return Err("it is cut short".into());
        }
        if self.counts_a_failure && !self.suite.has_failure() {
            return Err("its totals count a failure that none of its tests shows".into());
        }
        self.readings.extend(self.suite.checks()?);
        Ok(self.readings)
    }
}

impl Case {
    fn of(element: &BytesStart, depth: usize) -> Result<Self, String> {
        let (class, name) = (attribute(element, "classname")?, attribute(element, "name")?);
        let is_plain = class.is_empty() || name.is_empty() || class == name;
        // CTest and GoogleTest say some things by an attribute alone.
        let ending = |word: String| match word.to_lowercase().as_str() {
            "fail" | "failed" | "failure" | "error" | "timeout" | "crashed" => Ending::Failed,
            "disabled" | "notrun" | "skipped" | "suppressed" => Ending::Skipped,
            _ => Ending::Passed,
        };
        let ending =
            ending(attribute(element, "status")?).max(ending(attribute(element, "result")?));
        Ok(Self { name: if is_plain { name } else { format!("{class}::{name}") }, depth, ending })
    }
}

/// An attribute's value, which is empty if there is none.
fn attribute(element: &BytesStart, name: &str) -> Result<String, String> {
    let Some(attribute) = element.try_get_attribute(name).map_err(broken)? else {
        return Ok(String::new());
    };
    Ok(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?.into())
}

fn broken(error: impl std::fmt::Display) -> String {
    format!("its XML is broken or cut short ({})", quoted(&error.to_string()))
}
