//! One small problem of each kind, with a checker for it.

use unknown_lp::formats::read_problem;
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::Random;
use unknown_lp::{Oracle, Outcome, Problem};

const PLAIN: &str = "[-1, 1]";
const STEPS: &str = "{ range = [-1, 1], step = 0.125 }";
const FAR: &str = "[999999, 1000001]";

/// How a checker departs from exact planes.
#[derive(Clone, Copy, PartialEq)]
enum Twist {
    None,
    Curved,
    Noisy,
    /// It gives no answer in one region.
    Crashes,
    /// Everything passes on one island, which planes would rule out.
    Island,
}

#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub(crate) name: &'static str,
    policy: Policy,
    /// The radius of the passing ball. There is none if it is negative.
    depth: f64,
    dimension: usize,
    variable: &'static str,
    keys: &'static str,
    twist: Twist,
}

pub(crate) struct Case {
    pub(crate) problem: Problem,
    kind: Kind,
    system: System,
    noise: Random,
}

pub(crate) fn kinds() -> Vec<Kind> {
    let find = Kind {
        name: "find",
        policy: Policy::All,
        depth: 0.02,
        dimension: 3,
        variable: PLAIN,
        keys: "",
        twist: Twist::None,
    };
    let prove = Kind { depth: -0.2, dimension: 2, keys: "tolerance = 0.02", ..find };
    let roomy = Kind { depth: 0.25, dimension: 2, ..find };
    let curved = Kind { twist: Twist::Curved, keys: "curved = true", depth: 0.1, ..roomy };
    let noisy = Kind { twist: Twist::Noisy, keys: "noisy = true", ..roomy };
    vec![
        find,
        Kind { name: "first", policy: Policy::First, dimension: 5, ..find },
        Kind { name: "any", policy: Policy::Last, ..find },
        Kind { name: "largest", policy: Policy::Largest, ..find },
        Kind { name: "furthest", policy: Policy::Furthest, ..find },
        Kind { name: "hints", keys: "hints.c1 = { x0 = 'up' }", ..find },
        Kind {
            name: "mixture",
            keys: "known = ['x0 + x1 + x2 == 0']",
            depth: 0.5,
            dimension: 5,
            ..find
        },
        Kind { name: "crashes", twist: Twist::Crashes, ..find },
        Kind { name: "prove", ..prove },
        Kind { name: "prove first", policy: Policy::First, ..prove },
        Kind { name: "prove any", policy: Policy::Last, ..prove },
        Kind { name: "prove furthest", policy: Policy::Furthest, ..prove },
        Kind { name: "prove on steps", variable: STEPS, ..prove },
        Kind { name: "prove among curves", keys: "curved = ['c3']\ntolerance = 0.02", ..prove },
        Kind { name: "refuted proof", twist: Twist::Island, ..prove },
        Kind { name: "precision", keys: "tolerance = 1e-12", depth: -0.01, variable: FAR, ..prove },
        Kind { name: "stalled", keys: "curved = true\npatience = 12", ..prove },
        Kind { name: "steps", variable: STEPS, depth: 0.15, ..find },
        Kind { name: "bound", keys: "maximize = 'x0'\ngap = 0.02", ..roomy },
        Kind { name: "bound on steps", keys: "maximize = 'x0'", variable: STEPS, ..roomy },
        Kind { name: "refuted bound", keys: "maximize = 'x0'", twist: Twist::Island, ..roomy },
        Kind { name: "target", keys: "minimize.measured = 'cost'\ntarget = 1", ..roomy },
        Kind { name: "measured", keys: "minimize.measured = 'cost'\npatience = 8", ..roomy },
        Kind { name: "undeclared", keys: "maximize = 'x1'\ngap = 0.02", ..curved },
        Kind { name: "curved first", policy: Policy::First, ..curved },
        Kind { name: "curved", ..curved },
        Kind { name: "noisy", ..noisy },
        Kind { name: "window", keys: "centre = true", ..roomy },
        Kind { name: "window first", keys: "centre = true", policy: Policy::First, ..roomy },
        Kind { name: "window on steps", keys: "centre = true", variable: STEPS, ..roomy },
        Kind { name: "margin", keys: "margin = 0.05\nmaximize = 'x0'\ngap = 0.05", ..roomy },
        Kind { name: "curved window", keys: "centre = true\ncurved = true", ..curved },
        Kind { name: "noisy window", keys: "centre = true\nnoisy = true\npatience = 60", ..noisy },
    ]
}

impl Kind {
    pub(crate) fn case(self, seed: u64) -> Case {
        let system = Family::Loose.generate(self.dimension, 2 * self.dimension, self.depth, seed);
        let (oracle, checks, keys) = (self.policy.kind(), system.names(), self.keys);
        let mut text = format!("oracle = '{oracle}'\nchecks = {checks:?}\n{keys}\n[variables]\n");
        text.extend((0..self.dimension).map(|k| format!("x{k} = {}\n", self.variable)));
        Case { problem: read_problem(&text).unwrap(), kind: self, system, noise: Random::new(seed) }
    }
}

impl Case {
    pub(crate) fn run(&mut self, point: &[f64]) -> Outcome {
        let seen: Vec<f64> = match self.kind.twist {
            Twist::Crashes if point[0] + point[1] > 0.9 => return Outcome::Skipped,
            Twist::Island if (point[0] - 0.65).hypot(point[1] - 0.3) < 0.2 => {
                return unknown_lp::Answer::Pass.into();
            }
            Twist::Curved => vec![point[0] + 0.6 * point[1].powi(2) - 0.2, point[1]],
            Twist::Noisy => point.iter().map(|x| x + 0.02 * self.noise.normal()).collect(),
            _ => point.iter().zip(self.problem.variables()).map(|(x, v)| x - v.middle()).collect(),
        };
        let answer = self.system.checker(self.kind.policy, 0).answer(&seen).unwrap();
        match self.problem.measured() {
            Some(_) => Outcome::measuring(answer, point.iter().map(|x| (x - 0.3).powi(2)).sum()),
            None => answer.into(),
        }
    }
}
