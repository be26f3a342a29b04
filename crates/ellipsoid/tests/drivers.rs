//! Both drivers, against the exact simplex and the method's own theorems.

use unknown_lp_ellipsoid::{
    Cut, Ellipsoid, Halfspace, Nonemptiness, Outcome, Rational, Size, find_exactly,
};
use unknown_lp_geometry::{Exact, Program, Solution};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{difference, dot};

#[test]
fn cuts_of_every_depth_keep_the_hidden_point_and_shrink_the_volume() {
    let mut random = Random::new(1);
    for dimension in 1..=6 {
        let hidden = random.in_cube(dimension, 0.4);
        let mut ellipsoid = Ellipsoid::ball(vec![0.0; dimension], 1.0);
        for _ in 0..20 * dimension {
            let mut normal = random.direction(dimension);
            if dot(&normal, &difference(&hidden, ellipsoid.centre())) < 0.0 {
                normal.iter_mut().for_each(|a| *a = -*a);
            }
            let shallowest = dot(&normal, ellipsoid.centre())
                - 0.9 * ellipsoid.reach(&normal) / dimension as f64;
            let offset = random.uniform(shallowest, dot(&normal, &hidden));
            let before = ellipsoid.log_volume();
            assert_eq!(ellipsoid.cut(&Halfspace::new(normal, offset)), Cut::Shrunk);
            assert!(ellipsoid.log_volume() < before);
            for probe in (0..50).map(|_| random.direction(dimension)) {
                let away = dot(&probe, &difference(&hidden, ellipsoid.centre()));
                assert!(away <= ellipsoid.reach(&probe) + 1e-14);
            }
        }
    }
}

#[test]
fn a_slab_cut_holds_the_slabs_rims_and_touches_them() {
    for (dimension, near, far) in [(2, -0.1, 0.1), (3, 0.2, 0.9), (5, 0.3, 0.30001), (9, -0.5, 0.1)]
    {
        let mut ellipsoid = Ellipsoid::ball(vec![0.0; dimension], 1.0);
        assert_eq!(ellipsoid.cut_slab(&Halfspace::new(vec![1.0], near), far - near), Cut::Shrunk);
        let (along, across) = (ellipsoid.reach(&[1.0]), ellipsoid.reach(&[0.0, 1.0]));
        for height in [near, far] {
            let rim = ((height - ellipsoid.centre()[0]) / along).powi(2)
                + (1.0 - height * height) / across.powi(2);
            assert!((rim - 1.0).abs() < 1e-9);
        }
        // John's theorem: the smallest ellipsoid, shrunk by the dimension, fits in the slab.
        assert!(along / dimension as f64 <= (far - near) / 2.0);
        let volume = along.ln() + (dimension - 1) as f64 * across.ln();
        assert!(volume < 0.0 && (ellipsoid.log_volume() - volume).abs() < 1e-9);
    }
    let mut disc = Ellipsoid::ball(vec![0.0; 2], 1.0);
    assert_eq!(disc.cut_slab(&Halfspace::new(vec![1.0], -0.8), 1.6), Cut::TooShallow);
    assert_eq!(disc.cut_slab(&Halfspace::new(vec![1.0], -3.0), 1.0), Cut::Empty);
}

#[test]
fn flattening_and_extending_have_their_known_shapes() {
    let mut disc = Ellipsoid::ball(vec![0.0; 3], 5.0);
    assert_eq!(disc.flatten(&Halfspace::new(vec![0.0, 0.0, 2.0], 6.0)), Cut::Shrunk);
    assert_eq!((disc.rank(), disc.centre(), disc.reach(&[1.0])), (2, &[0.0, 0.0, 3.0][..], 4.0));
    assert!((disc.log_volume() - 16f64.ln()).abs() < 1e-12);
    disc.extend(&[7.0], 1.0);
    let corner =
        (4.0 / disc.reach(&[1.0])).powi(2) + (1.0 / disc.reach(&[0.0, 0.0, 0.0, 1.0])).powi(2);
    assert!((corner - 1.0).abs() < 1e-12);
}

#[test]
fn the_fast_driver_says_why_it_stopped() {
    let run = |gap: f64, radius| {
        let rows =
            [Halfspace::new(vec![0.6, 0.8], 0.3), Halfspace::new(vec![-0.6, -0.8], -0.3 - gap)];
        let oracle = |x: &[f64]| rows.iter().find(|row| row.slack(x) <= 0.0).cloned();
        Ellipsoid::ball(vec![0.0; 2], 1.0).search(radius, oracle)
    };
    assert!(matches!(run(1e-6, 1e-7), Outcome::Found(_)));
    assert_eq!(run(-0.1, 1e-7), Outcome::NoBall);
    assert_eq!(run(0.0, 1e-100), Outcome::OutOfPrecision);
    let useless = |_: &[f64]| Some(Halfspace::new(vec![1.0], -0.9));
    assert_eq!(Ellipsoid::ball(vec![0.0], 1.0).search(1e-3, useless), Outcome::BadCut);
}

#[test]
fn the_exact_driver_agrees_with_the_simplex_on_polyhedra_of_every_dimension() {
    let mut random = Random::new(2);
    let mut verdicts = [0, 0];
    for variables in 1..=4 {
        // One equality more than there are variables almost always leaves nothing.
        for equalities in (0..=variables + 1).flat_map(|count| [count; 2]) {
            let mut row = |slack: i64| {
                let mut small = || Rational::from(random.below(7) as i64 - 3);
                Halfspace::new(
                    (0..variables).map(|_| small()).collect(),
                    small() - Rational::from(slack),
                )
            };
            let mut rows: Vec<_> =
                (0..equalities).map(|_| row(0)).flat_map(|r| [r.exact_opposite(), r]).collect();
            rows.extend((0..3).map(|_| row(4)));
            let program =
                Program::maximize(vec![Rational::zero(); variables]).subject_to(rows.clone());
            let is_empty = Exact.solve_exactly(&program) == Ok(Solution::Infeasible);
            let violated =
                |x: &[Rational]| rows.iter().find(|row| row.exact_slack(x).is_negative()).cloned();
            match find_exactly(&Size::of_rows(variables, 7), violated) {
                Nonemptiness::Found(point) => assert!(!is_empty && violated(&point).is_none()),
                other => assert_eq!((other, is_empty), (Nonemptiness::Empty, true)),
            }
            verdicts[usize::from(is_empty)] += 1;
        }
    }
    assert!(verdicts[0] >= 15 && verdicts[1] >= 8, "{verdicts:?}");
}

#[test]
fn a_single_rational_point_is_found_from_cuts_of_any_size() {
    let hidden: Vec<Rational> = ["-22/7", "3/7", "5"].iter().map(|x| x.parse().unwrap()).collect();
    let towards = |x: &[Rational]| {
        let normal: Vec<Rational> = hidden.iter().zip(x).map(|(h, x)| h - x).collect();
        (x != hidden).then(|| {
            Halfspace::new(
                normal.clone(),
                Rational::dot(&normal, x) + Rational::dot(&normal, &normal),
            )
        })
    };
    assert_eq!(
        find_exactly(&Size::of_vertices(3, 5, 7), towards),
        Nonemptiness::Found(hidden.clone())
    );
}

#[test]
fn the_exact_driver_shows_no_singular_matrix() {
    // Only the first entry is cut on, so the centre's others stay at zero.
    let wall = Halfspace::new([1, 0, 0, 0].map(Rational::from).to_vec(), Rational::from(3));
    let oracle = |m: &[Rational]| {
        assert_ne!(&m[0] * &m[3], &m[1] * &m[2]);
        wall.exact_slack(m).is_negative().then(|| wall.clone())
    };
    assert!(matches!(find_exactly(&Size::of_vertices(4, 4, 1), oracle), Nonemptiness::Found(_)));
}

#[test]
fn the_exact_driver_says_why_it_cannot_go_on() {
    // This oracle gives one cut, which keeps the point, and would accept the next.
    let mut useless = Some(Halfspace::new(vec![Rational::one()], Rational::from(-99)));
    assert_eq!(find_exactly(&Size::of_rows(1, 3), |_| useless.take()), Nonemptiness::BadCut);
    assert_eq!(find_exactly(&Size::of_rows(65, 1), |_| None), Nonemptiness::TooLarge);
}
