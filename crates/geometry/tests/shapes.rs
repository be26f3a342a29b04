//! Hulls, cones, cells and diagrams, against the exact back end and known values.

use approx::assert_abs_diff_eq;
use unknown_lp_geometry::{
    Backend, Cell, Cone, Diagram, Exact, Extreme, Halfspace, Hull, Minilp, Program, Rational,
    Solution, is_non_degenerate,
};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{axis, difference, distance, dot, lifted, scaled, span};

#[test]
fn a_hull_holds_exactly_what_no_plane_separates() {
    let mut random = Random::new(1);
    for case in 0..200 {
        let dimension = 1 + case % 4;
        let points: Vec<_> = (0..3 + case % 9).map(|_| random.in_cube(dimension, 1.0)).collect();
        let (hull, target) = (Hull::of(dimension, &points), random.in_cube(dimension, 0.7));
        let separating = Program::maximize(vec![0.0; dimension + 1])
            .subject_to(points.iter().map(|point| Halfspace::new(lifted(point), 0.0)))
            .subject_to([Halfspace::new(scaled(&lifted(&target), -1.0), 1.0)]);
        assert_eq!(hull.contains(&target), Exact.solve(&separating) == Ok(Solution::Infeasible));
        if let Some(wall) = hull.separate(&target) {
            // A wall as far away as the nearest point shows that no point is nearer.
            assert!(points.iter().all(|point| wall.slack(point) >= -1e-12));
            assert_abs_diff_eq!(-wall.slack(&target), hull.distance(&target), epsilon = 1e-12);
        }
    }
}

#[test]
fn a_shadow_never_leaves_the_half_space() {
    let mut random = Random::new(2);
    let wall = Halfspace::new(random.direction(3), 0.1);
    let (mut shadow, mut plain) = (Hull::new(3), Hull::new(3));
    for point in (0..40).map(|_| random.in_cube(3, 1.0)) {
        if wall.slack(&point) > 0.0 {
            shadow.add(&point);
            plain.add(&point);
        } else {
            shadow.add_light(&point);
        }
    }
    let targets: Vec<_> = (0..300).map(|_| random.in_cube(3, 2.0)).collect();
    assert!(targets.iter().all(|x| shadow.distance(x) >= -wall.slack(x) - 1e-12));
    let held = |hull: &Hull| targets.iter().filter(|x| hull.contains(x)).count();
    assert!(held(&shadow) > 5 * held(&plain));
}

#[test]
fn the_polar_of_the_polar_is_the_cone() {
    let mut random = Random::new(3);
    let cone = Cone::of(3, (0..5).map(|_| lifted(&random.in_cube(2, 2.0))));
    let polar = cone.polar().unwrap();
    assert!(polar.rays().all(|y| cone.rays().all(|x| dot(x, y) <= 1e-12)));
    let again = polar.polar().unwrap();
    for target in (0..300).map(|_| random.direction(3)) {
        assert_abs_diff_eq!(cone.distance(&target), again.distance(&target), epsilon = 1e-9);
    }
}

#[test]
fn orthants_and_half_spaces_have_their_known_volumes() {
    for dimension in 1..=5 {
        let epsilon = if dimension <= 3 { 1e-12 } else { 0.02 };
        let mut cone = Cone::of(dimension, (0..dimension).map(|k| axis(dimension, k)));
        assert_abs_diff_eq!(cone.volume(0), 0.5f64.powi(dimension as i32 - 1), epsilon = epsilon);
        (1..dimension).for_each(|k| cone.add(&scaled(&axis(dimension, k), -1.0)));
        assert_abs_diff_eq!(cone.volume(0), 1.0, epsilon = epsilon);
    }
    // The cone over one face of a cube is a sixth of space.
    let pyramid = Cone::of(3, [[1., 1., 1.], [1., -1., 1.], [-1., 1., 1.], [-1., -1., 1.]]);
    assert_abs_diff_eq!(pyramid.volume(0), 1.0 / 3.0, epsilon = 1e-12);
    assert_abs_diff_eq!(Cone::of(2, [[1.0, 0.0], [1.0, 1.0]]).volume(0), 0.25, epsilon = 1e-12);
}

#[test]
fn cells_are_exact_even_when_flat() {
    let third = Halfspace::new(vec![3.0, 0.0], 1.0).to_exact().unwrap();
    let segment = Cell::new(2, &[third], &[]).unwrap();
    let ends: Vec<Vec<Rational>> = segment.exact_vertices().collect();
    assert_eq!(format!("{ends:?}"), "[[1/3, -1], [1/3, 1]]");

    let mixture = Halfspace::new(vec![1.0; 30], -28.0).to_exact().unwrap();
    assert_eq!(Cell::new(30, &[mixture], &[]).unwrap().vertices().len(), 30);
    let corner = Halfspace::new(vec![1.0; 3], 3.0).to_exact().unwrap();
    let [point, rest] = Cell::cube(3).unwrap().split(&corner).unwrap();
    assert_eq!((point.vertices().len(), rest.vertices().len()), (1, 8));
}

#[test]
fn facets_lie_between_their_two_cells() {
    let mut random = Random::new(4);
    let system: Vec<_> =
        (0..6).map(|_| Halfspace::new(random.direction(3), random.normal())).collect();
    let (diagram, walls) = (Diagram::furthest(system), Halfspace::cube(3, 5.0));
    let mut seen = 0;
    for i in 0..6 {
        let neighbours = diagram.neighbours(i, &walls, &Minilp).unwrap();
        assert_eq!(neighbours, diagram.neighbours(i, &walls, &Exact).unwrap());
        for j in neighbours {
            let facet = diagram.facet(i, j, &walls, &Minilp).unwrap().unwrap();
            let points = facet.points();
            let edges: Vec<_> = points[1..].iter().map(|p| difference(p, &points[0])).collect();
            assert_eq!(span(&edges).len(), 2);
            let step = scaled(&facet.plane.normal, 1e-3 * facet.radius);
            for point in points {
                assert_eq!(diagram.owner(&difference(&point, &scaled(&step, -1.0))), Some(i));
                assert_eq!(diagram.owner(&difference(&point, &step)), Some(j));
                seen += 1;
            }
        }
    }
    assert!(seen >= 30);
}

#[test]
fn spherical_cells_hold_the_nearest_directions_and_weights_move_them() {
    let sites = [vec![3.0, 0.0], vec![0.0, 1.0]];
    let point = [0.6, 0.8];
    assert!(distance(&point, &[0.0, 1.0]) < distance(&point, &[1.0, 0.0]));
    assert_eq!(Diagram::spherical(&sites).owner(&point), Some(1));
    assert_eq!(Diagram::weighted(&sites).owner(&point), Some(0));
    assert!(Diagram::weighted(&sites).cell(0).iter().all(|wall| wall.slack(&point) > 0.0));
}

#[test]
fn the_extreme_point_of_a_gap_is_its_middle() {
    let system = [(1.0, 3.0), (-1.0, -1.0), (1.0, 0.0)].map(|(a, b)| Halfspace::new(vec![a], b));
    let extreme = Extreme::of(&system, &[], &Minilp).unwrap().unwrap();
    assert_eq!((extreme.point, extreme.violation, extreme.support), (vec![2.0], 1.0, vec![0, 1]));
    assert_eq!(Extreme::of(&system[..1], &[], &Minilp), Ok(None));
}

#[test]
fn four_sites_on_a_circle_are_degenerate() {
    let mut sites = vec![vec![1., 0., 1.], vec![0., 1., 1.], vec![-1., 0., 1.], vec![0., 0.2, -1.]];
    assert!(is_non_degenerate(&sites));
    sites.push(vec![0.0, -1.0, 1.0]);
    assert!(!is_non_degenerate(&sites));
}
