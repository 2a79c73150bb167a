//! The invariants of an element, each as a method with a type of its own. The definitions are those of [`Invariant`].

use rug::Integer;

use super::owned::Set;
use crate::invariants::invariant::{Invariant, Value};
use crate::model::Result;

/// These need the whole set of one element. Each gives `None`, or no items, where the element has no factorization.
///
/// ```
/// # use factorset_core::Set;
/// let set = Set::new(60, [6, 9, 20])?;
/// assert_eq!(set.lengths()?, [3, 7, 8, 9, 10]);
/// assert_eq!(set.catenary()?.unwrap(), 7);
/// # Ok::<(), factorset_core::Error>(())
/// ```
impl Set {
    /// Any one invariant. Several, or those of a range, share their work in [`Query::survey_to`](crate::Query::survey_to).
    pub fn invariant(&self, invariant: Invariant) -> Result<Value> {
        let mut survey = self.query().survey_to(self.problem().element(), &[invariant])?;
        let values = survey.next().transpose()?;
        Ok(values.and_then(|(_, mut values)| values.pop()).unwrap_or(Value::Undefined))
    }

    fn number(&self, invariant: Invariant) -> Result<Option<Integer>> {
        let Value::Number(number) = self.invariant(invariant)? else { return Ok(None) };
        Ok(Some(number))
    }

    fn numbers(&self, invariant: Invariant) -> Result<Vec<Integer>> {
        let Value::Set(numbers) = self.invariant(invariant)? else { return Ok(Vec::new()) };
        Ok(numbers)
    }

    /// The least length.
    pub fn min_length(&self) -> Result<Option<Integer>> {
        self.number(Invariant::MinLength)
    }

    /// The greatest length.
    pub fn max_length(&self) -> Result<Option<Integer>> {
        self.number(Invariant::MaxLength)
    }

    /// The lengths, in rising order.
    pub fn lengths(&self) -> Result<Vec<Integer>> {
        self.numbers(Invariant::Lengths)
    }

    /// The differences between consecutive lengths, in rising order.
    pub fn delta(&self) -> Result<Vec<Integer>> {
        self.numbers(Invariant::Delta)
    }

    /// Each length with its number of factorizations, in rising order.
    pub fn length_distribution(&self) -> Result<Vec<(Integer, Integer)>> {
        let Value::Pairs(pairs) = self.invariant(Invariant::LengthDistribution)? else { return Ok(Vec::new()) };
        Ok(pairs)
    }

    /// The greatest length over the least, as a numerator and a denominator in lowest terms. The element 0 has none.
    pub fn elasticity(&self) -> Result<Option<(Integer, Integer)>> {
        let Value::Fraction(top, bottom) = self.invariant(Invariant::Elasticity)? else { return Ok(None) };
        Ok(Some((top, bottom)))
    }

    /// The catenary degree.
    pub fn catenary(&self) -> Result<Option<Integer>> {
        self.number(Invariant::Catenary)
    }

    /// The tame degree.
    pub fn tame(&self) -> Result<Option<Integer>> {
        self.number(Invariant::Tame)
    }

    /// The ω-primality.
    pub fn omega(&self) -> Result<Option<Integer>> {
        self.number(Invariant::Omega)
    }
}
