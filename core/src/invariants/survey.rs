//! Invariants for each element of a range.

use rug::Integer;

use super::classes::r_classes;
use super::distance::Set;
use super::lengths::Lengths;
use super::plan::Planner;
use crate::word::Word;
use crate::{Counts, Invariant, Problem, Result, Settings, Value};

/// The iterator of [`Problem::survey_to`]. It ends after an error.
pub struct Survey {
    next: Integer,
    last: Integer,
    wanted: Vec<Invariant>,
    settings: Settings,
    planner: Planner,
    counts: Option<Counts>,
    lengths: Lengths,
}

fn needs_set(invariant: &Invariant) -> bool {
    matches!(invariant, Invariant::Catenary | Invariant::Tame)
}

impl Problem {
    /// Each element from this problem's to `last`, with the values of `wanted` in that order.
    /// The elements share their work. What cannot fit the memory fails here, before anything is computed.
    ///
    /// ```
    /// # use factorset_core::{Invariant, Problem, Settings};
    /// let survey = Problem::new(59, [6, 9, 20])?.survey_to(60, &[Invariant::Delta], &Settings::default())?;
    /// let deltas: Vec<_> = survey.map(|item| item.unwrap().1[0].to_string()).collect();
    /// assert_eq!(deltas, ["1", "1 4"]);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn survey_to(&self, last: impl Into<Integer>, wanted: &[Invariant], settings: &Settings) -> Result<Survey> {
        let last = last.into();
        let planner = Planner::new(self, &last, settings)?;
        if wanted.iter().any(needs_set) {
            planner.check_largest_set()?;
        }
        let counted = wanted.iter().any(|invariant| needs_set(invariant) || *invariant == Invariant::Count);
        Ok(Survey {
            next: self.element().clone(),
            counts: counted.then(|| self.counts_to(last.clone(), &settings.by_formula())),
            lengths: Lengths::new(&planner, wanted, settings)?,
            last,
            wanted: wanted.to_vec(),
            settings: settings.by_formula(),
            planner,
        })
    }
}

impl Survey {
    /// The catenary and the tame degree, as far as they are wanted.
    fn degrees<T: Word>(&self, problem: &Problem, rows: &Integer) -> Result<[Value; 2]> {
        self.planner.check_set(problem, rows.to_f64())?;
        let set = Set::<T>::collect(problem, rows.to_usize_wrapping(), &self.settings)?;
        let catenary = self.wanted.contains(&Invariant::Catenary).then(|| set.catenary());
        let tame = self.wanted.contains(&Invariant::Tame).then(|| set.tame());
        Ok([catenary, tame].map(|degree| degree.map_or(Value::Undefined, |degree| Value::Number(degree.integer()))))
    }

    fn values(&mut self) -> Result<Vec<Value>> {
        let count = self.counts.as_mut().and_then(Iterator::next).transpose()?.map(|(_, count)| count);
        let possible = self.next.is_divisible(&self.planner.divisor) && count.as_ref().is_none_or(|count| *count > 0);
        let problem = self.planner.top.with_element(Integer::from(&self.next / &self.planner.divisor));
        let count = count.unwrap_or_default();
        let [catenary, tame] = match problem.bits() {
            _ if !possible || !self.wanted.iter().any(needs_set) => [Value::Undefined, Value::Undefined],
            0..=32 => self.degrees::<u32>(&problem, &count)?,
            33..=64 => self.degrees::<u64>(&problem, &count)?,
            _ => self.degrees::<Integer>(&problem, &count)?,
        };
        let value = |&invariant: &Invariant| match invariant {
            Invariant::Count => Ok(Value::Number(count.clone())),
            _ if !possible => Ok(Value::Undefined),
            Invariant::Catenary => Ok(catenary.clone()),
            Invariant::Tame => Ok(tame.clone()),
            Invariant::RClasses => {
                Ok(r_classes(&problem).map_or(Value::Undefined, |classes| Value::Number(classes.into())))
            }
            _ => self.lengths.value(invariant, problem.element()),
        };
        self.wanted.iter().map(value).collect()
    }
}

impl Iterator for Survey {
    type Item = Result<(Integer, Vec<Value>)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.next > self.last {
            return None;
        }
        let item = self.values().map(|values| (self.next.clone(), values));
        self.next = if item.is_ok() { &self.next + 1u32 } else { &self.last + 1u32 }.into();
        Some(item)
    }
}
