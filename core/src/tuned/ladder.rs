//! Strides: each level of the search as an equation in two unknowns.
//!
//! Let `G(i)` be the gcd of the generators from `i` on, and count the remainder at level `i` in
//! units of `G(i)`. Then `remainder = a * weight + rest * stride`, with `weight = g(i) / G(i)` and
//! `stride = G(i+1) / G(i)` coprime, where `rest` is the remainder at the next level. The solutions
//! are an arithmetic run: `a` falls by `stride` as `rest` grows by `weight`. On the last rung
//! `rest` is the last coefficient itself. No value ever exceeds `n`.

use rug::Integer;

use crate::Problem;
use crate::word::Word;

/// The constants of one level.
#[derive(Debug, Clone)]
pub struct Rung<T> {
    /// How much the next level's remainder grows from one sibling to the next.
    pub weight: T,
    /// How much the coefficient falls from one sibling to the next.
    pub stride: T,
    /// The inverse of `stride` modulo `weight`.
    pub inverse: T,
}

impl<T: Word> Rung<T> {
    /// Finds the solution with the greatest coefficient, or returns false if there is none.
    #[inline(always)]
    pub(crate) fn enter(&self, remainder: &T, a: &mut T, rest: &mut T, scratch: &mut T) -> bool {
        a.clone_from(remainder);
        rest.clone_from(remainder);
        if self.stride.small() == Some(1) {
            *rest %= &self.weight;
            *a /= &self.weight;
            return true;
        }
        rest.mul_mod(&self.inverse, &self.weight);
        scratch.clone_from(rest);
        if !scratch.try_mul(&self.stride) || *scratch > *remainder {
            return false;
        }
        *a -= scratch;
        *a /= &self.weight;
        true
    }
}

/// One rung for each generator but the last.
pub(crate) struct Ladder<T> {
    /// The remainder at level 0.
    pub(crate) root: T,
    pub(crate) rungs: Vec<Rung<T>>,
    /// `G(i)`, for every generator.
    pub(crate) units: Vec<Integer>,
}

impl Ladder<Integer> {
    /// The ladder of a problem whose generators are coprime.
    pub(crate) fn new(problem: &Problem) -> Self {
        let mut units = problem.generators().to_vec();
        for i in (1..units.len()).rev() {
            units[i - 1] = Integer::from(units[i - 1].gcd_ref(&units[i]));
        }
        let rungs = (problem.generators().iter().zip(units.windows(2)))
            .map(|(g, unit)| {
                let (weight, stride) = (Integer::from(g / &unit[0]), Integer::from(&unit[1] / &unit[0]));
                let inverse = stride.invert_ref(&weight).map(Integer::from).unwrap_or_default();
                Rung { weight, stride, inverse }
            })
            .collect();
        Self { root: problem.element().clone(), rungs, units }
    }

    pub(crate) fn narrow<T: Word>(self) -> Ladder<T> {
        let rung = |rung: &Rung<Integer>| Rung {
            weight: T::of_integer(&rung.weight),
            stride: T::of_integer(&rung.stride),
            inverse: T::of_integer(&rung.inverse),
        };
        Ladder { root: T::of_integer(&self.root), rungs: self.rungs.iter().map(rung).collect(), units: self.units }
    }
}
