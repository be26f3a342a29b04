//! Closed polytopes with exact vertices, by the double description method.

use std::sync::Arc;

use unknown_lp_numbers::vector::{dot, mean};
use unknown_lp_numbers::{Halfspace, Rational};

/// The most vertices in a cell: finding its edges takes up to the cube of their number.
const MAX_VERTICES: usize = 4096;
/// Doubles decide a vertex's side when it is further from the plane than this share of its terms.
const CLEAR: f64 = 1e-9;

/// A closed polytope within the cube `[-1, 1]^n`, which may be flat or empty.
///
/// Whatever would give one more than 4,096 vertices gives `None`.
///
/// ```
/// use unknown_lp_geometry::{Cell, Halfspace};
///
/// let diagonal = Halfspace::new(vec![1.0, 1.0], 0.0).to_exact().unwrap();
/// let [above, below] = Cell::cube(2).unwrap().split(&diagonal).unwrap();
/// assert_eq!((above.vertices().len(), below.vertices().len()), (3, 3));
/// ```
#[derive(Clone, Debug)]
pub struct Cell {
    dimension: usize,
    /// How many planes have cut it, which numbers the next.
    planes: usize,
    vertices: Vec<Vertex>,
}

#[derive(Clone, Debug)]
struct Vertex {
    place: Arc<Place>,
    /// The planes through it, in increasing order.
    tight: Vec<usize>,
}

#[derive(Debug)]
struct Place {
    /// Integer numerators, then their positive denominator.
    homogeneous: Vec<Rational>,
    rounded: Vec<f64>,
}

impl Cell {
    /// The whole cube.
    pub fn cube(dimension: usize) -> Option<Self> {
        Self::new(dimension, &[], &[])
    }

    /// The part of the cube that is on the boundaries of `equalities` and inside `walls`.
    pub fn new(
        dimension: usize,
        equalities: &[Halfspace<Rational>],
        walls: &[Halfspace<Rational>],
    ) -> Option<Self> {
        // Starting from a simplex keeps a flat cell small, however many corners the cube has.
        let planes = equalities.iter().flat_map(|plane| [plane.clone(), plane.exact_opposite()]);
        let cube = Halfspace::cube(dimension, 1.0).into_iter().filter_map(|wall| wall.to_exact());
        let mut cuts = planes.chain(walls.iter().cloned()).chain(cube);
        cuts.try_fold(Self::simplex_around_cube(dimension)?, |cell, wall| cell.cut(&wall))
    }

    pub(crate) fn of_rounded(dimension: usize, walls: &[Halfspace]) -> Option<Self> {
        Self::new(
            dimension,
            &[],
            &walls.iter().map(Halfspace::to_exact).collect::<Option<Vec<_>>>()?,
        )
    }

    /// Whether it has no points.
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    /// The vertices, rounded, in the lexicographic order of their exact values.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.vertices.iter().map(|vertex| vertex.place.rounded.as_slice())
    }

    /// The vertices, in lexicographic order.
    pub fn exact_vertices(&self) -> impl ExactSizeIterator<Item = Vec<Rational>> {
        let coordinates =
            |vertex: &Vertex| (0..self.dimension).map(|k| vertex.place.exact(k)).collect();
        self.vertices.iter().map(coordinates)
    }

    /// The average of the vertices.
    pub fn middle(&self) -> Vec<f64> {
        mean(self.dimension, self.vertices())
    }

    /// The part inside a half-space.
    pub fn cut(&self, wall: &Halfspace<Rational>) -> Option<Self> {
        let [inside, _] = self.sides(wall);
        inside.within_limit()
    }

    /// The part inside a half-space, then the part outside. Both keep the boundary.
    pub fn split(&self, wall: &Halfspace<Rational>) -> Option<[Self; 2]> {
        let [inside, outside] = self.sides(wall);
        Some([inside.within_limit()?, outside.within_limit()?])
    }

    /// Whether some vertex is strictly inside a half-space.
    pub fn enters(&self, wall: &Halfspace<Rational>) -> bool {
        let plane = Plane::new(wall, self.dimension);
        self.vertices.iter().any(|vertex| plane.side(&vertex.place).is_gt())
    }

    fn simplex_around_cube(dimension: usize) -> Option<Self> {
        let corner = |apex: usize| {
            let coordinate = |k| if k == apex { 2 * dimension as i64 - 1 } else { -1 };
            let homogeneous =
                (0..dimension).map(coordinate).chain([1]).map(Rational::from).collect();
            Vertex::new(homogeneous, (0..=dimension).filter(|&plane| plane != apex).collect())
        };
        let vertices = (dimension < MAX_VERTICES).then(|| (0..=dimension).map(corner).collect())?;
        Some(Self { dimension, planes: dimension + 1, vertices })
    }

    fn sides(&self, wall: &Halfspace<Rational>) -> [Self; 2] {
        let plane = Plane::new(wall, self.dimension);
        let (mut inside, mut outside, mut on) = (Vec::new(), Vec::new(), Vec::new());
        for vertex in &self.vertices {
            match plane.side(&vertex.place) {
                std::cmp::Ordering::Greater => inside.push(vertex),
                std::cmp::Ordering::Less => outside.push(vertex),
                std::cmp::Ordering::Equal => on.push(vertex.clone()),
            }
        }
        let pairs = inside.iter().flat_map(|a| outside.iter().map(move |b| (a, b)));
        let crossing = |(a, b): (&&Vertex, &&Vertex)| {
            self.edge(a, b).map(|tight| Vertex::new(plane.crossing(&a.place, &b.place), tight))
        };
        on.extend(pairs.filter_map(crossing).take(MAX_VERTICES + 1));
        on.iter_mut().for_each(|vertex| vertex.tight.push(self.planes));
        [inside, outside].map(|side| {
            let vertices = side.into_iter().chain(&on).cloned().collect();
            Self { dimension: self.dimension, planes: self.planes + 1, vertices }
        })
    }

    /// The planes through two vertices, if those hold no third vertex and so meet in an edge.
    fn edge(&self, a: &Vertex, b: &Vertex) -> Option<Vec<usize>> {
        let shared = || a.tight.iter().filter(|plane| b.tight.contains(plane));
        let common: Vec<usize> =
            (shared().count() + 1 >= self.dimension).then(|| shared().copied().collect())?;
        let on_all = |vertex: &&Vertex| common.iter().all(|plane| vertex.tight.contains(plane));
        self.vertices.iter().filter(on_all).nth(2).is_none().then_some(common)
    }

    fn within_limit(mut self) -> Option<Self> {
        (self.vertices.len() <= MAX_VERTICES).then(|| {
            self.vertices.sort_by(|a, b| a.place.compare(&b.place));
            self
        })
    }
}

impl Vertex {
    fn new(mut homogeneous: Vec<Rational>, tight: Vec<usize>) -> Self {
        Rational::make_primitive(&mut homogeneous);
        let mut place = Place { homogeneous, rounded: Vec::new() };
        place.rounded = (0..place.homogeneous.len() - 1).map(|k| place.exact(k).to_f64()).collect();
        Self { place: Arc::new(place), tight }
    }
}

impl Place {
    fn exact(&self, axis: usize) -> Rational {
        &self.homogeneous[axis] / &self.homogeneous[self.homogeneous.len() - 1]
    }

    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        // Rounding keeps order, so only ties need exact arithmetic.
        let last = self.rounded.len();
        let cross = |a: &Self, b: &Self, k: usize| &a.homogeneous[k] * &b.homogeneous[last];
        let on_axis = |k: usize| {
            let rounded = (self.rounded[k] + 0.0).total_cmp(&(other.rounded[k] + 0.0));
            rounded.then_with(|| cross(self, other, k).cmp(&cross(other, self, k)))
        };
        (0..last).map(on_axis).find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    }
}

/// A wall as integers that act on homogeneous coordinates, and as doubles for a quick look.
struct Plane {
    integers: Vec<Rational>,
    rounded: Halfspace,
    doubt: f64,
}

impl Plane {
    fn new(wall: &Halfspace<Rational>, dimension: usize) -> Self {
        let mut integers = wall.normal.clone();
        integers.resize(dimension, Rational::zero());
        integers.push(-&wall.offset);
        Rational::make_primitive(&mut integers);
        let rounded = wall.to_f64();
        let size = dot(&rounded.normal, &rounded.normal).sqrt() + rounded.offset.abs();
        Self { integers, rounded, doubt: (CLEAR * size).max(f64::MIN_POSITIVE.sqrt()) }
    }

    fn side(&self, place: &Place) -> std::cmp::Ordering {
        let slack = self.rounded.slack(&place.rounded);
        if slack.abs() > self.doubt {
            return slack.total_cmp(&0.0);
        }
        Rational::dot(&self.integers, &place.homogeneous).cmp(&Rational::zero())
    }

    fn crossing(&self, inside: &Place, outside: &Place) -> Vec<Rational> {
        let [above, below] =
            [inside, outside].map(|p| Rational::dot(&self.integers, &p.homogeneous));
        let pairs = inside.homogeneous.iter().zip(&outside.homogeneous);
        pairs.map(|(a, b)| &above * b - &below * a).collect()
    }
}
