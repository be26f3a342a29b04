//! The benchmarks, on our own seeded families.

mod backends;
mod informed;
mod kernels;
mod method;
mod plot;
mod theorem;

use std::fmt::Write;

use clap::ValueEnum;
use unknown_lp::Solver;
use unknown_lp::instances::Family::{self, *};
use unknown_lp::instances::Policy;

use self::method::{Method, Summary};
use crate::pages::rewrite_tables;
use crate::{Fallible, root};

/// The radius of the hidden ball, where there is one and it is thin; and the depth where there is none.
const THIN: f64 = 0.001;
const EMPTY: f64 = -0.05;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seeds for each figure
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Also run CMA-ES and Optuna, with this Python, which must have `cma` and `optuna`
    #[arg(long, value_name = "PYTHON")]
    rivals: Option<String>,
    /// Measure only this part, and leave the rest of the page as it is
    #[arg(long, value_enum)]
    only: Option<Part>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The default solver's trials and time
    Search,
    /// The paper's solvers beside the default one
    Paper,
    /// Trials against variables, for FurthestAlg and AlgLP
    Theorem,
    /// The back ends, on the same programs
    Backends,
    /// Our vector kernels against ndarray's
    Kernels,
}

/// A seeded family of systems.
#[derive(Clone, Copy)]
struct Case {
    family: Family,
    variables: usize,
    checks: usize,
    depth: f64,
}

/// A column's title, its method, and the most variables on which it is run.
type Column<'a> = (&'a str, Method<'a>, usize);

struct Table<'a> {
    columns: Vec<Column<'a>>,
    rows: Vec<(Case, Vec<Option<Summary>>)>,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    for &part in Part::value_variants() {
        match part {
            _ if arguments.only.is_some_and(|only| only != part) => {}
            Part::Search => search(arguments)?,
            Part::Paper => paper(arguments.seeds)?,
            Part::Theorem => theorem::run(arguments.seeds)?,
            Part::Backends => publish("backends", &backends::table()?)?,
            Part::Kernels => publish("kernels", &kernels::table())?,
        }
    }
    Ok(())
}

fn case(family: Family, variables: usize, checks: usize, depth: f64) -> Case {
    Case { family, variables, checks, depth }
}

fn auto(policy: Policy) -> Method<'static> {
    Method::Ours { solver: Solver::Auto, policy, roams: false }
}

fn roaming(solver: Solver, policy: Policy) -> Method<'static> {
    Method::Ours { solver, policy, roams: true }
}

fn search(arguments: &Arguments) -> Fallible {
    let by_dimension = [1, 2, 3, 5, 10, 20].map(|n| case(Loose, n, 3 * n, THIN));
    let shapes = [Pocket, Needle, Power, Sparse, Box, Parallel, Corner]
        .map(|family| case(family, 10, 30, THIN));
    let others = [case(Loose, 5, 300, THIN), case(Loose, 10, 30, 0.5), case(Pocket, 50, 150, THIN)];
    let mut columns = vec![
        ("`all`", auto(Policy::All), 50),
        ("`first`", auto(Policy::First), 10),
        ("`furthest`", auto(Policy::Furthest), 10),
        ("`largest`", auto(Policy::Largest), 10),
        ("`any`", auto(Policy::Last), 10),
        ("informed ellipsoid", Method::InformedEllipsoid, 50),
        ("informed centres", Method::InformedCentres, 50),
        ("uniform", Method::Uniform, 50),
    ];
    if let Some(python) = &arguments.rivals {
        columns.extend([
            ("CMA-ES", Method::Rival { python, name: "cma" }, 20),
            ("Optuna", Method::Rival { python, name: "optuna" }, 10),
        ]);
    }
    let finding =
        Table::measure(&[&by_dimension[..], &shapes, &others].concat(), columns, arguments.seeds)?;

    let columns = vec![
        ("`all`", auto(Policy::All), 10),
        ("`furthest`, roaming", roaming(Solver::Auto, Policy::Furthest), 10),
        ("`first` (cover)", auto(Policy::First), 5),
        ("`any` (cover)", auto(Policy::Last), 4),
    ];
    let proving = Table::measure(
        &(2..=10).map(|n| case(Loose, n, 3 * n, EMPTY)).collect::<Vec<_>>(),
        columns,
        arguments.seeds,
    )?;

    publish("finding", &finding.render(Summary::trials))?;
    publish("proving", &proving.render(Summary::trials))?;
    publish("time", &finding.render(Summary::milliseconds))?;
    publish("long", &method::long_runs()?)?;
    let plot = plot::trials_by_dimension(&finding, by_dimension.len());
    Ok(std::fs::write(root().join("docs/trials.svg"), plot)?)
}

fn paper(seeds: u64) -> Fallible {
    let columns = vec![
        ("`auto`, `any`", auto(Policy::Random), 4),
        (
            "`cylinders`",
            Method::Ours { solver: Solver::Cylinders, policy: Policy::Random, roams: false },
            2,
        ),
        ("`ellipsoid`", roaming(Solver::Ellipsoid, Policy::Random), 4),
        ("`auto`, `furthest`", roaming(Solver::Auto, Policy::Furthest), 4),
        ("`voronoi`", roaming(Solver::Voronoi, Policy::Furthest), 4),
    ];
    let cases = [2, 4]
        .map(|n| {
            [case(Power, n, n, THIN), case(Loose, n, 3 * n, THIN), case(Loose, n, 3 * n, EMPTY)]
        })
        .concat();
    publish("paper", &Table::measure(&cases, columns, seeds)?.render(Summary::trials))
}

/// Prints a table, and puts it in its place on the page.
fn publish(name: &str, table: &str) -> Fallible {
    rewrite_tables("benchmarks.md", &[(name, table.into())])
}

impl<'a> Table<'a> {
    fn measure(cases: &[Case], columns: Vec<Column<'a>>, seeds: u64) -> Fallible<Self> {
        let row = |&case: &Case| {
            eprintln!("measuring {}", case.label());
            let cell = |&(_, method, most): &Column| {
                (case.variables <= most && method.applies_to(case))
                    .then(|| method.summarize(case, seeds))
                    .transpose()
            };
            Ok((case, columns.iter().map(cell).collect::<Fallible<_>>()?))
        };
        Ok(Self { rows: cases.iter().map(row).collect::<Fallible<_>>()?, columns })
    }

    fn render(&self, figure: fn(&Summary) -> String) -> String {
        let titles: Vec<&str> = self.columns.iter().map(|(title, ..)| *title).collect();
        let mut table =
            format!("| System | {} |\n|---|{}\n", titles.join(" | "), "--:|".repeat(titles.len()));
        for (case, cells) in &self.rows {
            let cells: Vec<String> =
                cells.iter().map(|cell| cell.as_ref().map_or(String::new(), figure)).collect();
            let _ = writeln!(table, "| {} | {} |", case.label(), cells.join(" | "));
        }
        table
    }
}

impl Case {
    fn label(&self) -> String {
        let checks = self.family.generate(self.variables, self.checks, self.depth, 0).rows().len();
        let kind = match self.depth {
            THIN => "",
            EMPTY => ", empty",
            _ => ", wide",
        };
        format!("{:?} {} × {checks}{kind}", self.family, self.variables).to_lowercase()
    }
}
