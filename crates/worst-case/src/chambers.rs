//! Chambers: the connected parts of what some convex sets leave of space.

use unknown_lp_geometry::{Cell, Halfspace, Rational};

type Wall = Halfspace<Rational>;

/// Kovalev's bound on the chambers that convex sets leave, Σ C(sets, i) for i from 0 to the
/// dimension, if it fits in 64 bits.
pub fn most_chambers(dimension: usize, sets: usize) -> Option<u64> {
    let (mut binomial, mut sum) = (1u128, 1u64);
    for i in 0..dimension.min(sets) {
        binomial = binomial * (sets - i) as u128 / (i as u128 + 1);
        sum = sum.checked_add(binomial.try_into().ok()?)?;
    }
    Some(sum)
}

/// Counts exactly the chambers that closed polyhedra leave. They may be flat or unbounded.
///
/// It gives up if a cell on the way has more vertices than a [`Cell`] can hold.
pub fn count_chambers(dimension: usize, polyhedra: &[Vec<Wall>]) -> Option<usize> {
    let mut pieces =
        vec![Piece { closure: Cell::cube(dimension)?, walls: Vec::new(), strict: Vec::new() }];
    for polyhedron in shrunk_into_cube(dimension, polyhedra) {
        let outside = pieces.into_iter().map(|piece| piece.without(&polyhedron));
        pieces = outside.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
    }
    let mut chambers = 0;
    while let Some(seed) = pieces.pop() {
        let mut frontier = vec![seed];
        while let Some(reached) = frontier.pop() {
            let touching =
                pieces.iter().map(|piece| reached.touches(piece)).collect::<Option<Vec<_>>>()?;
            let mut touching = touching.into_iter();
            frontier.extend(pieces.extract_if(.., |_| touching.next() == Some(true)));
        }
        chambers += 1;
    }
    Some(chambers)
}

/// A convex part of a chamber: its closure, less the boundaries of its `strict` walls.
#[derive(Clone)]
struct Piece {
    closure: Cell,
    walls: Vec<Wall>,
    strict: Vec<Wall>,
}

impl Piece {
    /// The pieces that are first outside each wall of a polyhedron.
    fn without(mut self, polyhedron: &[Wall]) -> Option<Vec<Self>> {
        if !self.meets(polyhedron)? {
            return Some(vec![self]);
        }
        let mut pieces = Vec::new();
        for wall in polyhedron {
            if !self.closure.enters(&wall.exact_opposite()) {
                continue;
            }
            let [inside, outside] = self.closure.split(wall)?;
            let mut piece = Self { closure: outside, ..self.clone() };
            piece.walls.push(wall.exact_opposite());
            piece.strict.push(wall.exact_opposite());
            pieces.extend(piece.holds_part_of(&piece.closure).then_some(piece));
            self.closure = inside;
            self.walls.push(wall.clone());
        }
        Some(pieces)
    }

    /// Two convex sets have a connected union when one meets the other's closure.
    fn touches(&self, other: &Self) -> Option<bool> {
        if self.is_clear_of(other) {
            return Some(false);
        }
        let shared = self.within(&other.walls)?;
        Some(self.holds_part_of(&shared) || other.holds_part_of(&shared))
    }

    fn meets(&self, walls: &[Wall]) -> Option<bool> {
        Some(self.holds_part_of(&self.within(walls)?))
    }

    fn within(&self, walls: &[Wall]) -> Option<Cell> {
        let cut = |cell: Cell, wall| if cell.is_empty() { Some(cell) } else { cell.cut(wall) };
        walls.iter().try_fold(self.closure.clone(), cut)
    }

    /// If each strict wall has a vertex of the cell inside it, their mean is inside them all.
    fn holds_part_of(&self, cell: &Cell) -> bool {
        !cell.is_empty() && self.strict.iter().all(|wall| cell.enters(wall))
    }

    /// Whether the bounding boxes are apart. Rounding keeps order, so this errs only towards no.
    fn is_clear_of(&self, other: &Self) -> bool {
        let ends = |piece: &Self, k: usize| {
            let values = piece.closure.vertices().map(move |vertex| vertex[k]);
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
        };
        (0..self.closure.middle().len()).any(|k| {
            let (own, others) = (ends(self, k), ends(other, k));
            own.1 < others.0 || others.1 < own.0
        })
    }
}

/// Shrinks space until the cube's inside holds a point of every flat in which walls meet.
fn shrunk_into_cube(dimension: usize, polyhedra: &[Vec<Wall>]) -> Vec<Vec<Wall>> {
    let bits = |wall: &Wall| {
        let mut integers = [&wall.normal[..], std::slice::from_ref(&wall.offset)].concat();
        Rational::make_primitive(&mut integers);
        integers.iter().map(Rational::bits).max().unwrap_or(0)
    };
    // By Cramer's rule, such a point's coordinates are at most n! times the nth power of an entry.
    let entry = polyhedra.iter().flatten().map(bits).max().unwrap_or(0)
        + u64::from(dimension.max(1).ilog2())
        + 1;
    let shrink =
        Rational::power_of_two(-i32::try_from(dimension as u64 * entry).unwrap_or(i32::MAX));
    let shrunk = |wall: &Wall| Halfspace::new(wall.normal.clone(), &wall.offset * &shrink);
    polyhedra.iter().map(|polyhedron| polyhedron.iter().map(shrunk).collect()).collect()
}
