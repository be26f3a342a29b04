//! What section 4 and appendix A claim.

use std::f64::consts::{PI, TAU};

use unknown_lp_instances::{Adversary, Family, Policy};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::dot;
use unknown_lp_worst_case::*;

fn exact(rows: impl IntoIterator<Item = Halfspace>) -> Vec<Halfspace<Rational>> {
    rows.into_iter().filter_map(|row| row.to_exact()).collect()
}

#[test]
fn the_warm_up_solves_a_homogenised_interval_in_logarithmic_trials() {
    for (low, high) in [(2.0, 2.001), (-7.0, -6.9), (3.0, 2.0)] {
        let system = [Halfspace::new(vec![1.0], low), Halfspace::new(vec![-1.0], -high)];
        let mut trials = 0;
        let found = warm_up(
            1e-6,
            homogeneous_oracle(2, |x| {
                trials += 1;
                system.iter().position(|row| row.slack(x) <= 0.0)
            }),
        );
        assert_eq!(found.is_some(), low < high);
        assert!(found.iter().all(|x| homogenize(&system).iter().all(|row| dot(row, x) > 0.0)));
        assert!(trials <= 3 * 21, "each of 3 arcs is halved at most 21 times, not {trials}");
    }
}

#[test]
fn the_warm_up_finds_every_cone_of_the_promised_volume() {
    let (mut random, volume) = (Random::new(3), 1e-3);
    for _ in 0..20 {
        let from = random.uniform(0.0, TAU);
        let to = from + 1.01 * volume * PI;
        let rows = [[-from.sin(), from.cos()], [to.sin(), -to.cos()]];
        let violated = |x: &[f64]| rows.iter().position(|row| dot(row, x) <= 0.0);
        assert!(warm_up(volume, violated).is_some_and(|x| violated(&x).is_none()));
    }
}

#[test]
fn planes_in_general_position_reach_the_chamber_bound() {
    let mut random = Random::new(1);
    for (dimension, planes, chambers) in [(1, 4, 5), (2, 6, 22), (3, 8, 93), (4, 5, 31)] {
        let mut plane = || Halfspace::new(random.normals(dimension), random.normal());
        let planes: Vec<_> =
            (0..planes).map(|_| plane()).map(|p| exact([p.opposite(), p])).collect();
        assert_eq!(count_chambers(dimension, &planes), Some(chambers));
        assert_eq!(most_chambers(dimension, planes.len()), Some(chambers as u64));
    }
}

#[test]
fn random_polytopes_never_pass_the_chamber_bound() {
    let (mut random, mut most) = (Random::new(2), 0);
    for (dimension, sets) in [(2, 3), (2, 5), (2, 8), (2, 8), (3, 5), (3, 8)] {
        let mut plate = || {
            let (across, centre) = (random.direction(dimension), random.in_cube(dimension, 0.3));
            let side = Halfspace::through(across, &centre);
            let sides =
                [side.opposite(), side].map(|side| Halfspace::new(side.normal, side.offset - 0.01));
            exact(Halfspace::cube(dimension, random.uniform(0.5, 1.0)).into_iter().chain(sides))
        };
        let chambers =
            count_chambers(dimension, &(0..sets).map(|_| plate()).collect::<Vec<_>>()).unwrap();
        assert!(chambers as u64 <= most_chambers(dimension, sets).unwrap());
        most = most.max(chambers);
    }
    assert!(most > 5, "the plates should enclose something");
}

#[test]
fn sets_that_only_touch_still_close_a_chamber() {
    let square = |x: f64, y: f64, half: f64| {
        exact(
            Halfspace::cube(2, half)
                .into_iter()
                .map(|w| Halfspace::new(w.normal.clone(), w.offset + dot(&w.normal, &[x, y]))),
        )
    };
    let ring = |half| [(1., 0.), (0., 1.), (-1., 0.), (0., -1.)].map(|(x, y)| square(x, y, half));
    assert_eq!(count_chambers(2, &ring(0.5)), Some(2));
    assert_eq!(count_chambers(2, &ring(0.499)), Some(1));
    assert_eq!(count_chambers(2, &ring(1.0)), Some(1));
}

#[test]
fn the_adversary_holds_cylinders_off_until_every_vertex_is_tried() {
    for (dimension, facets, vertices) in [(2, 5, 5), (2, 12, 12), (3, 5, 6)] {
        let mut adversary = Adversary::new(dimension, facets).unwrap();
        let mut lab = Lab::new(adversary.problem().build().unwrap(), &mut adversary, 10_000);
        assert!(matches!(cylinders(&mut lab), Err(Stop::Passed(_))));
        assert!(lab.transcript().trials().len() >= vertices);
        assert_eq!((adversary.vertices(), adversary.candidates()), (vertices, 1));
    }
}

#[test]
fn cylinders_finds_a_ball_just_wider_than_the_tolerance_and_proves_its_absence() {
    for (seed, &policy) in (0..).zip(Policy::EACH) {
        for (variables, tolerance) in [(1, 1e-4), (2, 0.01)] {
            for depth in [1.01 * tolerance, 0.0, -0.02] {
                let system = Family::Loose.generate(variables, 5, depth, seed);
                let problem = system.problem(policy).tolerance(tolerance).build().unwrap();
                match cylinders(&mut Lab::new(problem, &mut system.checker(policy, seed), 5000)) {
                    Ok(_) => assert!(depth <= 0.0),
                    Err(Stop::Passed(point)) => assert!(system.failed(&point).is_empty()),
                    Err(stop) => panic!("{policy:?}: {stop}"),
                }
            }
        }
    }
}

#[test]
fn appendix_a_solves_square_systems_and_says_when_it_cannot() {
    let run = |family: Family, variables, depth, policy| {
        let system = family.generate(variables, 9, depth, 3);
        let problem = system.problem(policy).roam(Roam::Anywhere).build().unwrap();
        few_constraints(&mut Lab::new(problem, &mut system.checker(policy, 0), 20_000), &Minilp)
    };
    for (variables, &policy) in (1..).zip(Policy::EACH) {
        assert!(
            matches!(run(Family::Power, variables, 0.001, policy), Stop::Passed(_)),
            "{policy:?}"
        );
    }
    assert!(matches!(run(Family::Loose, 2, -0.1, Policy::Random), Stop::Unsupported(_)));
    assert!(matches!(run(Family::Slab, 2, -0.1, Policy::Random), Stop::Precision(_)));
}

#[test]
fn facing_checks_are_decided_by_a_cover_where_the_ellipsoid_stops() {
    let mut covers = 0;
    for seed in 0..10 {
        for depth in [0.00101, 0.0, -0.05] {
            let system = Family::Slab.generate(2 + seed as usize % 2, 2, depth, seed);
            let problem = system.problem(Policy::Random).roam(Roam::Anywhere).build().unwrap();
            let mut checker = system.checker(Policy::Random, seed);
            let mut lab = Lab::new(problem, &mut checker, 1000);
            match few_constraints_or_cover(&mut lab, &Solving::default(), || covers += 1) {
                Ok(_) => assert!(depth <= 0.0),
                Err(Stop::Passed(point)) => assert!(system.failed(&point).is_empty()),
                Err(stop) => panic!("seed {seed} at {depth}: {stop}"),
            }
        }
    }
    assert!(covers > 20, "some feasible slabs should need the cover too");
}

#[test]
fn appendix_a_runs_on_the_exact_driver() {
    let systems: [&[&[i64]]; 3] =
        [&[&[7, 5, 3], &[-4, -3, 9]], &[&[-9, 8, 9], &[8, -7, 9]], &[&[1, -2, 3, 0, 5, 9]]];
    for system in systems {
        let row = |row: &&[i64]| {
            let (&offset, normal) = row.split_last().unwrap();
            Halfspace::new(normal.iter().map(|&a| Rational::from(a)).collect(), offset.into())
        };
        let rows: Vec<_> = system.iter().map(row).collect();
        let violated =
            |x: &[Rational]| rows.iter().rposition(|row| !row.exact_slack(x).is_positive());
        let point =
            few_constraints_exactly(system[0].len() - 1, system.len(), 9, violated).unwrap();
        assert_eq!(violated(&point), None);
    }
    assert!(matches!(few_constraints_exactly(2, 1, 9, |_| Some(1)), Err(Stop::Unsupported(_))));
}
