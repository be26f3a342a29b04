//! The readers against answers worked by hand, and the generators against the exact back end.

use approx::assert_abs_diff_eq;
use unknown_lp_geometry::{Exact, Extreme, Halfspace};
use unknown_lp_instances::{Family, LinearProgram, Policy, Simulation, Truth};
use unknown_lp_model::{Oracle, OracleKind};

const FREE: &str = "NAME t\nOBJSENSE MAX\nROWS\n N gain\n L cap\n E link\nCOLUMNS\n x gain 1 cap 1\n y gain 2 cap 1\n \
                    y link 1\n z link -1\nRHS\n r cap 4 gain -10\nBOUNDS\n UP b y 3\n FR b z\nENDATA\n";

fn truth(program: Result<LinearProgram, impl std::fmt::Debug>) -> Truth {
    Simulation::new(&program.unwrap()).unwrap().truth().clone()
}

/// The least and the greatest x that one row and some sections leave.
fn extent(kind: &str, sections: &str) -> [Option<f64>; 2] {
    ["MIN", "MAX"].map(|sense| {
        let text = format!("OBJSENSE\n {sense}\nROWS\n N o\n {kind} r\nCOLUMNS\n x o 1 r 1\nRHS\n r 5\n{sections}\nENDATA");
        truth(LinearProgram::from_mps(&text)).optimum
    })
}

#[test]
fn free_and_fixed_formats_give_the_same_truth() {
    let fixed = "\
NAME
OBJSENSE
    MAXIMIZE
ROWS
 N  gain      $ what we make
 L  my cap
 E  link
COLUMNS
    col x     gain      1              my cap    1
    y         gain      1.0D0          my cap    1
              gain      1              link      1
    z         link      -1
RHS
              my cap    4              gain      -10
BOUNDS
 UP           y         3
 FR           z
ENDATA";
    let expected = truth(LinearProgram::from_mps(FREE));
    assert_eq!((expected.dimension, expected.optimum), (2, Some(17.0)));
    for text in [fixed.into(), fixed.replace('\n', "\r\n"), FREE.to_lowercase().replace(' ', "\t")]
    {
        assert_eq!(truth(LinearProgram::from_mps(&text)), expected);
    }
}

#[test]
fn ranges_and_bounds_follow_the_conventions() {
    let cases = [
        ("G", "RANGES\n r -2", [Some(5.0), Some(7.0)]),
        ("L", "RANGES\n r 2", [Some(3.0), Some(5.0)]),
        ("E", "RANGES\n r 2", [Some(5.0), Some(7.0)]),
        ("E", "RANGES\n r -2", [Some(3.0), Some(5.0)]),
        ("L", "BOUNDS\n MI b x", [None, Some(5.0)]),
        ("L", "BOUNDS\n UP b x -1", [None, Some(-1.0)]),
        ("L", "BOUNDS\n BV b x", [Some(0.0), Some(1.0)]),
        ("L", "BOUNDS\n SC b x 4\n LO b x 2", [Some(0.0), Some(4.0)]),
        ("G", "BOUNDS\n UP b x 1e30", [Some(5.0), None]),
        ("L", "BOUNDS\n FX b x 2", [Some(2.0), Some(2.0)]),
    ];
    for (kind, sections, expected) in cases {
        assert_eq!(extent(kind, sections), expected, "{kind} with {sections}");
    }
}

#[test]
fn ine_files_give_exact_signs() {
    let radius = |options: &str, rows: &str| {
        let text = format!(
            "a title\n{options}\nbegin\n{} 3 rational\n{rows}\nend",
            rows.matches(',').count() + 1
        );
        truth(LinearProgram::from_ine(&text.replace(',', "\n"))).radius
    };
    assert_abs_diff_eq!(radius("nonnegative", "12 -3\n -4"), 1.0, epsilon = 1e-12);
    assert_abs_diff_eq!(radius("linearity 1 1\nnonnegative", "12 -3 -4"), 2.5, epsilon = 1e-12);
    assert_eq!(radius("", "-1/3 1 0, 1 -3 0"), 0.0);
    assert_eq!(radius("", "-1 1 0, 1.000000000000000000000000000002 -1 0"), 1e-30);
    assert_eq!(radius("", "0 1 1"), 1000.0);
    assert_eq!(radius("linearity 2 1 2", "0 1 1, 1 1 1"), f64::NEG_INFINITY);
}

#[test]
fn mistakes_name_their_line_and_cause() {
    let mps = [
        (FREE.replace("y link", "y lnk"), "line 10: the row `lnk` is not in ROWS"),
        (FREE.replace("cap 4", "cap four"), "line 13: `four` is not a number"),
        (FREE.replace("ENDATA", ""), "without ENDATA"),
        (FREE.replace("ENDATA", "QUADOBJ"), "line 17: the section QUADOBJ is not linear"),
        (FREE.replace("UP b y", "UP b w"), "line 15: the column `w`"),
        (String::new(), "line 1"),
    ];
    let ine = [
        ("begin\n2 2 real\n1 1\nend", "line 4: there are 1 rows"),
        ("begin\n1 3 real\n1 1\nend", "line 4: a row needs 3 numbers"),
        ("begin\n1 99999999999 real", "too large"),
        ("linearity 1 2\nbegin\n1 2 real\n1 1\nend", "names row 2"),
        ("V-representation\nbegin", "line 1: it lists vertices"),
    ];
    let errors = mps.iter().map(|(text, cause)| (LinearProgram::from_mps(text), *cause));
    for (result, cause) in
        errors.chain(ine.map(|(text, cause)| (LinearProgram::from_ine(text), cause)))
    {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_simulation_hides_its_answer_and_maps_points_back() {
    let simulation = Simulation::new(&LinearProgram::from_mps(FREE).unwrap()).unwrap();
    for seed in 0..20 {
        let problem = simulation.finding(OracleKind::All, seed).build().unwrap();
        let middle: Vec<f64> =
            problem.variables().iter().map(|variable| variable.middle()).collect();
        assert!(!simulation.system().failed(&middle).is_empty());
        let columns = simulation.in_columns(&middle);
        assert_eq!((columns.len(), columns[1]), (3, columns[2]));
    }
}

#[test]
fn every_family_has_the_depth_that_was_asked_for() {
    for (&family, variables) in
        Family::EACH.iter().flat_map(|family| [1, 2, 5].map(|n| (family, n)))
    {
        for depth in [0.01, -0.05] {
            let system = family.generate(variables, 12, depth, 1);
            let rows: Vec<Halfspace> = system.rows().iter().filter_map(Halfspace::unit).collect();
            let found = -Extreme::of(&rows, &Halfspace::cube(variables, 1.0), &Exact)
                .unwrap()
                .unwrap()
                .violation;
            assert!(
                if family == Family::Power { found >= depth } else { (found - depth).abs() < 1e-9 },
                "{family:?}: {found}"
            );
        }
    }
}

#[test]
fn each_policy_names_its_own_check() {
    let rows = [(1.0, 2.0), (0.1, 0.9), (10.0, 30.0), (1.0, 1.0), (1.0, -1.0), (1.0, 4.0)];
    let system = unknown_lp_instances::System::new(rows.map(|(a, b)| Halfspace::new(vec![a], b)));
    let named = |policy| system.checker(policy, 0).answer(&[0.0]).unwrap().failed().join(" ");
    let policies = [
        Policy::All,
        Policy::First,
        Policy::Furthest,
        Policy::Largest,
        Policy::Least,
        Policy::Last,
    ];
    assert_eq!(policies.map(named), ["c0 c1 c2 c3 c5", "c0", "c1", "c2", "c3", "c5"]);
}
