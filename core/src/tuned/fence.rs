//! Pruning: a predicate's bounds as linear tests on the nodes of the tree.
//!
//! A fence only ever removes rows that the predicate would refuse; the predicate still sees the rest.

use rug::Integer;

use super::ladder::Ladder;
use crate::Problem;
use crate::exact::Exact;
use crate::predicate::Bounds;
use crate::word::Word;

/// The test `coefficient * a + rest * r + length * l <= limit` on a node, where `a` is its
/// coefficient, `r` the remainder that it leaves and `l` the sum of the coefficients down to it.
#[derive(Debug, Clone)]
pub struct Fence<E> {
    /// The factor of `a`.
    pub coefficient: E,
    /// The factor of `r`.
    pub rest: E,
    /// The factor of `l`.
    pub length: E,
    /// The greatest value allowed.
    pub limit: E,
    /// How the left side changes from one sibling to the next.
    pub slope: E,
    /// No partial sum of the test has more bits than this.
    pub bits: u32,
}

/// The fences of every level.
pub(crate) struct Fences {
    pub(crate) wide: Vec<Vec<Fence<Integer>>>,
    narrow: Option<Vec<Vec<Fence<i128>>>>,
}

impl Fences {
    /// `None` when the bounds say nothing.
    pub(super) fn new(problem: &Problem, ladder: &Ladder<Integer>, bounds: &Bounds) -> Option<Self> {
        let (n, generators) = (problem.element(), problem.generators());
        let mut wide = vec![Vec::new(); ladder.rungs.len()];
        // What the later generators must and may add up to, and their extremes.
        let (mut floor, mut ceiling) = (Integer::new(), Some(Integer::new()));
        let (mut least, mut greatest) = (&generators[wide.len()], &generators[wide.len()]);
        for (level, rung) in ladder.rungs.iter().enumerate().rev() {
            let (next, unit) = (&generators[level + 1], &ladder.units[level + 1]);
            let (own, later) = (&bounds.coefficients[level], &bounds.coefficients[level + 1]);
            floor += &later.least * next;
            ceiling = ceiling.zip(later.most.as_ref()).map(|(sum, most)| sum + most * next);
            (least, greatest) = (least.min(next), greatest.max(next));
            let mut add = |sign: i32, [a, r, l]: [&Integer; 3], limit: Integer| {
                let [coefficient, rest, length] = [a, r, l].map(|factor| Integer::from(factor * sign));
                let slope = &rest * &rung.weight - Integer::from(&coefficient + &length) * &rung.stride;
                let size = (Integer::from(a + r) + l) * n + &*limit.as_abs() + &*slope.as_abs() + a + r + l;
                let bits = size.significant_bits().max(problem.bits());
                wide[level].push(Fence { coefficient, rest, length, limit: limit * sign, slope, bits });
            };
            let (zero, one) = (&Integer::ZERO, Integer::ONE);
            if own.least > 0 {
                add(-1, [one, zero, zero], own.least.clone());
            }
            if let Some(most) = &own.most {
                add(1, [one, zero, zero], most.clone());
            }
            if floor > 0 {
                add(-1, [zero, unit, zero], floor.clone());
            }
            if let Some(ceiling) = &ceiling {
                add(1, [zero, unit, zero], ceiling.clone());
            }
            if bounds.length.least > 0 {
                add(-1, [zero, unit, least], Integer::from(&bounds.length.least * least));
            }
            if let Some(most) = &bounds.length.most {
                add(1, [zero, unit, greatest], Integer::from(most * greatest));
            }
        }
        let fits = wide.iter().flatten().all(|fence| fence.bits < 126);
        let narrow = fits.then(|| wide.iter().map(|level| level.iter().map(Fence::narrow).collect()).collect());
        wide.iter().any(|level| !level.is_empty()).then_some(Self { wide, narrow })
    }
}

impl Fence<Integer> {
    fn narrow(&self) -> Fence<i128> {
        let [coefficient, rest, length, limit, slope] =
            [&self.coefficient, &self.rest, &self.length, &self.limit, &self.slope].map(i128::of_integer);
        Fence { coefficient, rest, length, limit, slope, bits: self.bits }
    }
}

/// What the fences say of a node.
pub(super) enum Verdict {
    /// It may hold rows.
    Open,
    /// It holds none, and neither do the next siblings, as many as were written to `count`.
    Skip,
    /// Neither it nor any later sibling holds rows.
    Closed,
}

/// Applies fences, with scratch values of its own.
pub(super) enum Guard<'a> {
    Narrow(&'a [Vec<Fence<i128>>]),
    Wide(&'a [Vec<Fence<Integer>>], [Integer; 4]),
}

impl<'a> Guard<'a> {
    pub(super) fn new(fences: &'a Fences) -> Self {
        fences
            .narrow
            .as_ref()
            .map_or_else(|| Self::Wide(&fences.wide, Default::default()), |narrow| Self::Narrow(narrow))
    }

    /// Judges the node at the end of `prefix`. With `measure`, an open verdict sets `count` to a
    /// number, at most the coefficient, of later siblings after which all are closed or none is left.
    pub(super) fn judge<T: Word>(&mut self, prefix: &[T], rest: &T, measure: bool, count: &mut T) -> Verdict {
        let level = prefix.len() - 1;
        match self {
            Self::Narrow(fences) => judge(&fences[level], prefix, rest, measure, count, &mut [0; 4]),
            Self::Wide(fences, scratch) => judge(&fences[level], prefix, rest, measure, count, scratch),
        }
    }
}

#[inline]
fn judge<E: Exact, T: Word>(
    fences: &[Fence<E>],
    prefix: &[T],
    rest: &T,
    measure: bool,
    count: &mut T,
    scratch: &mut [E; 4],
) -> Verdict {
    let [room, term, sum, reach] = scratch;
    let zero = E::default();
    let a = &prefix[prefix.len() - 1];
    reach.load(a);
    for fence in fences {
        room.clone_from(&fence.limit);
        for (factor, values) in [
            (&fence.coefficient, std::slice::from_ref(a)),
            (&fence.rest, std::slice::from_ref(rest)),
            (&fence.length, prefix),
        ] {
            if factor.is_set() {
                sum.set_flag(false);
                for value in values {
                    term.load(value);
                    *sum += term;
                }
                *sum *= factor;
                *room -= sum;
            }
        }
        if *room < zero {
            if fence.slope >= zero {
                return Verdict::Closed;
            }
            // floor((-room - 1) / -slope) more siblings fail this fence.
            sum.set_flag(false);
            *sum -= room;
            term.set_flag(true);
            *sum -= term;
            term.set_flag(false);
            *term -= &fence.slope;
            sum.floor_div(term);
            term.load(a);
            if *sum >= *term {
                return Verdict::Closed;
            }
            sum.unload(count);
            return Verdict::Skip;
        }
        if measure && fence.slope > zero {
            room.floor_div(&fence.slope);
            if *room < *reach {
                reach.clone_from(room);
            }
        }
    }
    if measure {
        reach.unload(count);
    }
    Verdict::Open
}
