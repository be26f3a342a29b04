//! The vertices of a cell. The solvers have code for this too; sharing it would share its faults.

use std::rc::Rc;

use unknown_lp_numbers::Rational;

use super::space::Space;
use super::work::{INTEGERS, Work, longest};
use super::{Affine, Checked, MAX_BITS, require};

/// The most vertices in a cell: finding its edges takes up to the cube of their number.
const MAX_VERTICES: usize = 4096;
/// The most dimensions, which is where a cube has that many.
const MAX_DIMENSION: usize = 12;
/// The work of looking for one cut among a vertex's.
const LOOKUP: u64 = 8;

#[derive(Clone)]
pub(super) struct Polytope {
    corners: Vec<Rc<Corner>>,
    cuts: usize,
}

struct Corner {
    /// Homogeneous integer coordinates, the last one positive.
    at: Vec<Rational>,
    /// The cuts whose planes hold it, in increasing order.
    on: Vec<usize>,
}

impl Polytope {
    /// The allowed points, cut from the simplex where each coordinate is at least -1 and their
    /// sum is at most the dimension.
    pub(super) fn new(space: &Space, walls: &[Affine]) -> Checked<Self> {
        let (n, work, planes) = (space.dimension, space.work, &space.equalities.planes);
        let cause = format!("`hull` steps take at most {MAX_DIMENSION} dimensions");
        require(n <= MAX_DIMENSION + planes.len(), cause)?;
        let corner = |far: usize| {
            let mut at = vec![Rational::from(-1); n + 1];
            at[far] = Rational::from(2 * n as i64 - 1);
            at[n] = Rational::one();
            Rc::new(Corner { at, on: (0..=n).filter(|&cut| cut != far).collect() })
        };
        let mut polytope = Self { corners: (0..=n).map(corner).collect(), cuts: n + 1 };
        for plane in planes.iter().map(|plane| &plane.function) {
            polytope = polytope.cut(plane, work)?.cut(&plane.iter().map(|c| -c).collect(), work)?;
        }
        // The ranges come last, because alone they would make 2ⁿ vertices.
        let (ranges, others) = walls.split_at(2 * n);
        others.iter().chain(ranges).try_fold(polytope, |polytope, wall| polytope.cut(wall, work))
    }

    /// The part where `wall` is at least zero.
    pub(super) fn cut(self, wall: &Affine, work: &Work) -> Checked<Self> {
        let wall = work.primitive(wall)?;
        let heights = self.corners.iter().map(|corner| work.integer_dot(&wall, &corner.at));
        let heights: Vec<Rational> = heights.collect::<Checked<_>>()?;
        let (below, above): (Vec<_>, Vec<_>) =
            self.corners.iter().zip(&heights).partition(|(_, height)| height.is_negative());
        if below.is_empty() {
            return Ok(self);
        }
        let on_plane = |at, on: &[usize]| Rc::new(Corner { at, on: [on, &[self.cuts]].concat() });
        let mut corners = Vec::new();
        for (kept, up) in above {
            work.spend(LOOKUP * kept.on.len() as u64)?;
            if up.is_zero() {
                corners.push(on_plane(kept.at.clone(), &kept.on));
                continue;
            }
            corners.push(Rc::clone(kept));
            for &(lost, down) in &below {
                if let Some(on) = self.edge(kept, lost, work)? {
                    let at = work.primitive_difference(up, &lost.at, down, &kept.at)?;
                    require(longest(&at) <= MAX_BITS, "a vertex's numbers are too long")?;
                    corners.push(on_plane(at, &on));
                }
            }
            if corners.len() > MAX_VERTICES {
                return Err(format!("a cell has over {MAX_VERTICES} vertices"));
            }
        }
        Ok(Self { corners, cuts: self.cuts + 1 })
    }

    /// The vertices in homogeneous coordinates, in the lexicographic order of their points.
    pub(super) fn vertices(&self, work: &Work) -> Checked<Vec<&[Rational]>> {
        let mut vertices: Vec<&[Rational]> =
            self.corners.iter().map(|corner| &corner.at[..]).collect();
        let rounds = vertices.len().max(1).ilog2() as usize;
        for vertex in &vertices {
            work.pay(INTEGERS, rounds * vertex.len(), [longest(vertex); 2])?;
        }
        vertices.sort_by(|a, b| {
            let (a_scale, b_scale) = (&a[a.len() - 1], &b[b.len() - 1]);
            a.iter().map(|x| x * b_scale).cmp(b.iter().map(|x| x * a_scale))
        });
        Ok(vertices)
    }

    /// The cuts that hold two vertices, if those are the ends of an edge: a face with no other.
    fn edge(&self, a: &Corner, b: &Corner, work: &Work) -> Checked<Option<Vec<usize>>> {
        work.spend(LOOKUP * (1 + a.on.len()) as u64)?;
        let shared: Vec<usize> = a.on.iter().copied().filter(|cut| b.is_on(cut)).collect();
        if shared.len() + 2 < a.at.len() {
            return Ok(None);
        }
        let (mut on_face, mut lookups) = (0, 0);
        for corner in &self.corners {
            let held = shared.iter().take_while(|cut| corner.is_on(cut)).count();
            on_face += usize::from(held == shared.len());
            lookups += 1 + held as u64;
        }
        work.spend(LOOKUP * lookups)?;
        Ok((on_face == 2).then_some(shared))
    }
}

impl Corner {
    fn is_on(&self, cut: &usize) -> bool {
        self.on.binary_search(cut).is_ok()
    }
}
