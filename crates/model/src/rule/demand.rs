//! What a rule asks of the points near one. Where it can be obeyed in several ways, that is the nearest way.

use unknown_lp_numbers::vector::{add_scaled, norm};

use super::tree::{Condition, Operation, Relation, Term};
use crate::Variable;

/// What no small move can mend counts as this many half-ranges away.
const FAR: f64 = 1.0;

/// How far a point is inside one comparison, in half-ranges, and how fast that grows with each value.
#[derive(Clone, Debug)]
pub struct Room {
    /// It is below zero outside.
    pub distance: f64,
    /// One for each variable.
    pub slopes: Vec<f64>,
}

/// One comparison that is to hold.
pub(crate) enum Demand<'a> {
    Choice(usize, &'a [bool]),
    /// A variable is to stand so to a number, or with `is_reversed` the number to it.
    Bound {
        variable: usize,
        relation: Relation,
        number: f64,
        is_reversed: bool,
        room: Room,
    },
    Curve(Relation, Room),
}

/// A term's value, and its gradient.
type Tangent = (f64, Vec<f64>);

impl Condition {
    /// Comparisons that together make it hold, and the least room that they leave.
    pub(crate) fn demands(&self, point: &[f64], variables: &[Variable]) -> (f64, Vec<Demand<'_>>) {
        match self {
            Self::Choice(variable, allowed) => (
                if self.holds(point) { FAR } else { -FAR },
                vec![Demand::Choice(*variable, allowed)],
            ),
            Self::AtLeast(least, parts) => {
                let mut ways: Vec<_> =
                    parts.iter().map(|part| part.demands(point, variables)).collect();
                ways.sort_by(|a, b| b.0.total_cmp(&a.0));
                ways.truncate(*least);
                let room = if ways.len() < *least {
                    f64::NEG_INFINITY
                } else {
                    ways.last().map_or(FAR, |way| way.0)
                };
                (room, ways.into_iter().flat_map(|way| way.1).collect())
            }
            Self::Compare(relation, sides) => {
                let Some(room) = room_between(sides, point, variables) else {
                    return (if self.holds(point) { FAR } else { -2.0 * FAR }, Vec::new());
                };
                let distance = match relation {
                    Relation::Below => room.distance - f64::MIN_POSITIVE,
                    Relation::AtMost => room.distance,
                    Relation::Equal | Relation::Near => -room.distance.abs(),
                };
                let demand = match **sides {
                    [Term::Variable(variable), Term::Number(number)] => Demand::Bound {
                        variable,
                        relation: *relation,
                        number,
                        is_reversed: false,
                        room,
                    },
                    [Term::Number(number), Term::Variable(variable)] => Demand::Bound {
                        variable,
                        relation: *relation,
                        number,
                        is_reversed: true,
                        room,
                    },
                    _ => Demand::Curve(*relation, room),
                };
                (distance, vec![demand])
            }
        }
    }
}

impl Demand<'_> {
    /// The rooms that must be at least zero. An equality has one on each side.
    pub(crate) fn into_rooms(self) -> Vec<Room> {
        let (Self::Bound { relation, room, .. } | Self::Curve(relation, room)) = self else {
            return Vec::new();
        };
        let opposite = Room {
            distance: -room.distance,
            slopes: room.slopes.iter().map(|slope| -slope).collect(),
        };
        if matches!(relation, Relation::Equal | Relation::Near) {
            vec![room, opposite]
        } else {
            vec![room]
        }
    }
}

impl Room {
    /// That of some slack, unless no variable moves it.
    pub(crate) fn of(slack: f64, mut slopes: Vec<f64>, variables: &[Variable]) -> Option<Self> {
        let effects: Vec<f64> =
            slopes.iter().zip(variables).map(|(slope, it)| slope * it.half_range()).collect();
        let length =
            Some(norm(&effects)).filter(|length| length.is_normal() && slack.is_finite())?;
        slopes.iter_mut().for_each(|slope| *slope /= length);
        Some(Self { distance: slack / length, slopes })
    }
}

fn room_between(
    [first, second]: &[Term; 2],
    point: &[f64],
    variables: &[Variable],
) -> Option<Room> {
    let ((less, its_slopes), (more, mut slopes)) = (first.tangent(point)?, second.tangent(point)?);
    add_scaled(&mut slopes, -1.0, &its_slopes);
    Room::of(more - less, slopes, variables)
}

impl Term {
    fn tangent(&self, point: &[f64]) -> Option<Tangent> {
        let level = |value: f64| (value, vec![0.0; point.len()]);
        match self {
            Self::Number(value) => Some(level(*value)),
            Self::Variable(variable) => {
                Some((point[*variable], unknown_lp_numbers::vector::axis(point.len(), *variable)))
            }
            Self::Count(parts) => {
                Some(level(parts.iter().filter(|part| part.holds(point)).count() as f64))
            }
            Self::Apply(operation, operands) => {
                operation.fold(operands.iter().map(|it| it.tangent(point)), |a, b| {
                    let (value, mut slopes) = level(operation.on(a.0, b.0));
                    let rates = operation
                        .rates(a.0, b.0, value)
                        .map(|rate| if rate.is_finite() { rate } else { 0.0 });
                    add_scaled(&mut slopes, rates[0], &a.1);
                    add_scaled(&mut slopes, rates[1], &b.1);
                    Some((value, slopes))
                })
            }
        }
    }
}

impl Operation {
    /// Its derivative by each operand, given its value.
    fn rates(self, a: f64, b: f64, value: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Multiply => [b, a],
            Self::Power => [b * a.powf(b - 1.0), value * a.ln()],
            Self::Min | Self::Max => [f64::from(value == a), f64::from(value != a)],
            Self::Negate => [-1.0, 0.0],
            Self::Invert => [-value * value, 0.0],
            Self::Abs => [a.signum(), 0.0],
            Self::Sqrt => [0.5 / value, 0.0],
            Self::Log => [a.recip(), 0.0],
            Self::Exp => [value, 0.0],
        }
    }
}
