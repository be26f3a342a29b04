//! What section 3 claims.

use std::f64::consts::{FRAC_PI_4, PI};

use approx::assert_abs_diff_eq;
use unknown_lp_furthest::*;
use unknown_lp_geometry::{Diagram, Exact, Program, Solution, is_non_degenerate};
use unknown_lp_instances::{Family, Policy, System};
use unknown_lp_model::Oracle;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;

fn boundaries(sites: &[Vec<f64>]) -> Vec<Boundary> {
    let (diagram, walls) = (Diagram::spherical(sites), Halfspace::cube(sites[0].len(), 1.0));
    let pairs = (0..sites.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
    let boundary = |[i, j]: [usize; 2]| {
        let facet = diagram.facet(i, j, &walls, &Minilp).unwrap()?;
        Some(Boundary { sites: [i, j], normal: facet.plane.normal })
    };
    pairs.filter_map(boundary).collect()
}

fn solve(system: &System, oracle: &mut dyn Oracle) -> Result<Proved, Stop> {
    let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
    furthest_alg(&mut Lab::new(problem, oracle, 10_000), &Solving::default())
}

#[test]
fn recovered_sites_equal_the_hidden_ones() {
    let mut random = Random::new(1);
    for (dimension, count) in [(2, 3), (2, 5), (3, 4), (3, 8), (4, 7), (5, 8)] {
        let sites: Vec<_> = (0..count).map(|_| random.direction(dimension)).collect();
        assert!(is_non_degenerate(&sites));
        for (found, hidden) in recover_sites(&boundaries(&sites), 1e-12).unwrap().iter().zip(&sites)
        {
            assert_abs_diff_eq!(distance(found, hidden), 0.0, epsilon = 1e-9);
        }
    }
}

#[test]
fn too_few_or_degenerate_sites_are_not_unique() {
    let mut random = Random::new(2);
    let few: Vec<_> = (0..3).map(|_| random.direction(3)).collect();
    let rectangle = [[0.6, 0.8], [-0.6, 0.8], [-0.6, -0.8], [0.6, -0.8]].map(Vec::from);
    for sites in [&few[..], &rectangle] {
        assert_eq!(recover_sites(&boundaries(sites), 1e-12), Err(SitesError::NotUnique));
    }
    let mut bent = boundaries(&(0..6).map(|_| random.direction(3)).collect::<Vec<_>>());
    bent[0].normal[0] += 0.1;
    assert_eq!(recover_sites(&bent, 1e-12), Err(SitesError::NoSites));
}

#[test]
fn the_support_lemma_agrees_with_the_exact_back_end() {
    let (mut random, mut infeasible) = (Random::new(3), 0);
    for case in 0..200 {
        let dimension = 1 + case % 4;
        let system: Vec<_> = (0..2 + case % 9)
            .map(|_| Halfspace::new(random.direction(dimension), random.normal()))
            .collect();
        let truth =
            Exact.solve(&Program::maximize(vec![0.0; dimension]).subject_to(system.clone()));
        let lemma = support_lemma(&system, &Minilp).unwrap();
        assert_eq!(lemma != Lemma::Feasible, truth == Ok(Solution::Infeasible));
        infeasible += usize::from(lemma != Lemma::Feasible);
    }
    assert!((50..150).contains(&infeasible));
}

#[test]
fn a_failing_point_shows_infeasibility_only_where_its_support_has_no_solution() {
    let row = |normal: [f64; 2], offset| Halfspace::new(normal.to_vec(), offset);
    let shows =
        |system: &[Halfspace], point: [f64; 2]| shows_infeasible(system, &point, &Minilp).unwrap();
    // Both rows fail alike at the origin. Those of the wedge can be improved together.
    let (wedge, gap) = (
        [row([0.6, 0.8], 1.0), row([-0.6, 0.8], 1.0)],
        [row([1.0, 0.0], 1.0), row([-1.0, 0.0], 1.0)],
    );
    assert!(!shows(&wedge, [0.0, 0.0]));
    assert!(shows(&gap, [0.0, 0.0]) && shows(&gap, [0.0, 7.0]));
    assert!(!shows(&gap, [0.5, 0.0]), "only one row is the worst there");
    let slab = [row([1.0, 0.0], -1.0), row([-1.0, 0.0], -1.0)];
    assert!(!shows(&slab, [0.0, 0.0]), "the support has no solution, but the point passes");
}

#[test]
fn furthest_alg_decides_six_variables_in_few_trials() {
    for depth in [0.00101, -0.05] {
        let system = Family::Loose.generate(6, 14, depth, 0);
        let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
        let (mut checker, mut notes) = (system.checker(Policy::Furthest, 0), Vec::new());
        let mut lab = Lab::new(problem, &mut checker, 4000);
        match furthest_alg_noting(&mut lab, &Solving::default(), &mut |note| notes.push(note)) {
            Ok(proved) => assert!(depth < 0.0 && proved.checks().len() == 7),
            Err(stop) => assert!(depth > 0.0 && matches!(stop, Stop::Passed(_)), "{stop}"),
        }
        assert!(!notes.contains(&Fallback::SitesNotRecovered));
    }
}

#[test]
fn every_empty_slab_is_proved_with_a_note_that_its_normals_are_estimates() {
    // The later seeds leave a tilt that moves the apex to a corner of the ranges.
    for seed in (0..20).chain([116, 202, 236, 504, 912]) {
        let system = Family::Slab.generate(3, 2, -0.05, seed);
        let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
        let (mut checker, mut notes) = (system.checker(Policy::Furthest, 0), Vec::new());
        let mut lab = Lab::new(problem, &mut checker, 400);
        furthest_alg_noting(&mut lab, &Solving::default(), &mut |note| notes.push(note)).unwrap();
        assert!(notes.contains(&Fallback::SitesNotRecovered));
    }
}

#[test]
fn furthest_alg_finds_thin_regions_and_proves_empty_ones() {
    for (seed, (family, variables)) in (0..).zip([
        (Family::Loose, 1),
        (Family::Loose, 2),
        (Family::Loose, 3),
        (Family::Slab, 3),
        (Family::Box, 2),
    ]) {
        for depth in [0.00101, 0.0, -0.05] {
            let system = family.generate(variables, 6, depth, seed);
            match solve(&system, &mut system.checker(Policy::Furthest, 0)) {
                Ok(_) => assert!(depth <= 0.0),
                Err(Stop::Passed(point)) => assert!(system.failed(&point).is_empty()),
                Err(stop) => panic!("{family:?} in {variables} at {depth}: {stop}"),
            }
        }
    }
}

#[test]
fn furthest_alg_decides_homogeneous_systems() {
    let cone = |angles: &[f64]| {
        System::new(angles.iter().map(|a| Halfspace::new(vec![a.cos(), a.sin()], 0.0)))
    };
    let (narrow, empty) = (cone(&[0.3, 1.0, 3.4]), cone(&[0.3, 2.0, 4.4]));
    assert!(matches!(
        solve(&narrow, &mut narrow.checker(Policy::Furthest, 0)),
        Err(Stop::Passed(_))
    ));
    assert_eq!(solve(&empty, &mut empty.checker(Policy::Furthest, 0)).unwrap().checks().len(), 3);
}

#[test]
fn two_names_for_one_half_space_never_give_a_wrong_verdict() {
    for seed in 0..10 {
        let (system, mut random) = (Family::Loose.generate(2, 3, 0.002, seed), Random::new(seed));
        let mut checker = system.checker(Policy::Furthest, 0);
        let mut twins = |x: &[f64]| match checker.answer(x).unwrap() {
            answer if answer.failed() == ["c0"] && random.chance(0.5) => Answer::fail(["twin"]),
            answer => answer,
        };
        assert!(solve(&system, &mut twins).is_err());
    }
}

#[test]
fn twins_that_look_like_facing_checks_are_exposed_inside_their_cells() {
    // Both names are x > 0.995. At the ends and in the middle, they are named as if they faced.
    let mut twins = |x: &[f64]| match x[0] {
        x if x > 0.995 => Answer::Pass,
        x => Answer::fail([if (x < 0.0) == (0.1..0.9).contains(&x.abs()) { "a" } else { "b" }]),
    };
    let problem = Problem::builder().variable("x", -1.0, 1.0).oracle(OracleKind::Furthest);
    let mut lab = Lab::new(problem.build().unwrap(), &mut twins, 1000);
    assert!(furthest_alg(&mut lab, &Minilp).is_err());
}

#[test]
fn a_larger_scale_is_tried_when_the_first_two_checks_are_nearly_parallel() {
    // The third check faces them, and is named only in a corner that the survey misses.
    let row = |turn: f64, offset| {
        Halfspace::new(vec![(FRAC_PI_4 + turn).cos(), (FRAC_PI_4 + turn).sin()], offset)
    };
    let system = System::new([row(0.01, 0.9), row(-0.01, 0.9), row(PI, -0.8)]);
    let problem = system.problem(Policy::Furthest).build().unwrap();
    let mut checker = system.checker(Policy::Furthest, 0);
    let proved = furthest_alg(&mut Lab::new(problem, &mut checker, 1000), &Minilp).unwrap();
    assert_eq!(proved.checks().len(), 3);
}
