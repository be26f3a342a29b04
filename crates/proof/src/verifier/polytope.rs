//! The vertices of a cell. The solvers have code for this too; sharing it would share its faults.

use std::rc::Rc;

use unknown_lp_numbers::Rational;

use super::space::Space;
use super::{Affine, Checked, MAX_BITS, require};

/// The most vertices in a cell: finding its edges takes up to the cube of their number.
const MAX_VERTICES: usize = 4096;
/// The most dimensions, which is where a cube has that many.
const MAX_DIMENSION: usize = 12;

#[derive(Clone)]
pub(super) struct Polytope {
    corners: Vec<Rc<Corner>>,
    cuts: usize,
}

struct Corner {
    /// Homogeneous integer coordinates, the last one positive.
    at: Vec<Rational>,
    /// The cuts whose planes hold it.
    on: Vec<usize>,
}

impl Polytope {
    /// The allowed points, cut from the simplex where each coordinate is at least -1 and their
    /// sum is at most the dimension.
    pub(super) fn new(space: &Space, walls: &[Affine]) -> Checked<Self> {
        let n = space.dimension();
        let cause = format!("`hull` steps take at most {MAX_DIMENSION} dimensions");
        require(n <= MAX_DIMENSION + space.equalities.len(), cause)?;
        let corner = |far: usize| {
            let mut at = vec![Rational::from(-1); n + 1];
            at[far] = Rational::from(2 * n as i64 - 1);
            at[n] = Rational::one();
            Rc::new(Corner { at, on: (0..=n).filter(|&cut| cut != far).collect() })
        };
        let mut polytope = Self { corners: (0..=n).map(corner).collect(), cuts: n + 1 };
        for (plane, _) in &space.equalities {
            polytope = polytope.cut(plane)?.cut(&plane.iter().map(|c| -c).collect())?;
        }
        // The ranges come last, because alone they would make 2ⁿ vertices.
        let (ranges, others) = walls.split_at(2 * n);
        others.iter().chain(ranges).try_fold(polytope, |polytope, wall| polytope.cut(wall))
    }

    /// The part where `wall` is at least zero.
    pub(super) fn cut(self, wall: &Affine) -> Checked<Self> {
        let mut wall = wall.clone();
        Rational::make_primitive(&mut wall);
        let heights: Vec<Rational> =
            self.corners.iter().map(|c| Rational::dot(&wall, &c.at)).collect();
        if !heights.iter().any(Rational::is_negative) {
            return Ok(self);
        }
        let measured = || self.corners.iter().zip(&heights);
        let on_plane = |at, on: &[usize]| Rc::new(Corner { at, on: [on, &[self.cuts]].concat() });
        let mut corners = Vec::new();
        for (kept, up) in measured().filter(|(_, height)| !height.is_negative()) {
            if up.is_zero() {
                corners.push(on_plane(kept.at.clone(), &kept.on));
                continue;
            }
            corners.push(Rc::clone(kept));
            for (lost, down) in measured().filter(|(_, height)| height.is_negative()) {
                let on: Vec<usize> =
                    kept.on.iter().copied().filter(|cut| lost.on.contains(cut)).collect();
                if on.len() + 2 >= wall.len() && self.is_edge(&on) {
                    let mut at: Vec<_> =
                        kept.at.iter().zip(&lost.at).map(|(k, l)| up * l - down * k).collect();
                    Rational::make_primitive(&mut at);
                    require(
                        at.iter().all(|x| x.bits() <= MAX_BITS),
                        "a vertex's numbers are too long",
                    )?;
                    corners.push(on_plane(at, &on));
                }
            }
            require(
                corners.len() <= MAX_VERTICES,
                format!("a cell has over {MAX_VERTICES} vertices"),
            )?;
        }
        Ok(Self { corners, cuts: self.cuts + 1 })
    }

    /// The vertices in homogeneous coordinates, in the lexicographic order of their points.
    pub(super) fn vertices(&self) -> Vec<&[Rational]> {
        let mut vertices: Vec<&[Rational]> =
            self.corners.iter().map(|corner| &corner.at[..]).collect();
        vertices.sort_by(|a, b| {
            let (a_scale, b_scale) = (&a[a.len() - 1], &b[b.len() - 1]);
            a.iter().map(|x| x * b_scale).cmp(b.iter().map(|x| x * a_scale))
        });
        vertices
    }

    /// A face is an edge when it has just two vertices.
    fn is_edge(&self, cuts: &[usize]) -> bool {
        self.corners.iter().filter(|corner| cuts.iter().all(|cut| corner.on.contains(cut))).count()
            == 2
    }
}
