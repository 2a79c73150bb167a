//! Which invariants a report has when none is named.
//!
//! Programs read those reports by column, so a faster method must not add a key. The rule therefore prices only the
//! methods that it first had: the series and its relatives, residues, the sweep and the walk.

use super::elements::Elements;
use super::invariant::Invariant;
use crate::count::formula::Formula;
use crate::model::{Candidate, Error, Problem, Result, Slice, tuning};
use crate::predicate::set::RowSet;
use crate::walk::lattice_rows::expected_rows;

impl Elements {
    /// The time of a count by those formulas.
    fn series_time(&self, problem: &Problem) -> f64 {
        Formula::new(problem.generators(), problem.element(), self.planner.memory).series_time()
    }

    /// The rows of `problem`. A set that those methods could not count passes for a large one.
    fn known_rows(&self, problem: &Problem, threshold: f64) -> Result<f64> {
        let has_formula = self.series_time(problem) <= tuning::TOO_LONG;
        match if has_formula {
            0.0
        } else {
            self.planner.work(&RowSet::whole(problem), &Slice::ALL, f64::INFINITY)?.nodes
        } {
            ..=tuning::SHORT_WALK => self.rows_near(problem, threshold),
            nodes if nodes * tuning::STEP <= tuning::TOO_LONG => Ok(expected_rows(problem).max(tuning::WALKABLE_SET)),
            _ => Ok(f64::INFINITY),
        }
    }

    /// Whether no set of the range is much larger than `rows`.
    fn is_within(&self, rows: f64) -> Result<bool> {
        let most = rows * tuning::UNEVEN_RANGE;
        Ok(self.known_rows(&self.top, rows)? <= rows && self.known_rows(self.largest()?, most)? <= most)
    }

    fn patience(&self) -> f64 {
        tuning::CHEAP.0 + self.count * tuning::CHEAP.1
    }

    fn is_default(&self, invariant: Invariant) -> Result<bool> {
        Ok(match invariant {
            Invariant::Count => {
                self.series_time(&self.top) <= tuning::CHEAP.0 || self.is_within(tuning::WALKABLE_SET - 1.0)?
            }
            Invariant::Elasticity => self.is_default(Invariant::MinLength)? && self.is_default(Invariant::MaxLength)?,
            Invariant::Catenary | Invariant::Tame => {
                self.is_within(tuning::SMALL_SET)? && is_planned(self.plan_distances(self.largest()?), f64::INFINITY)?
            }
            Invariant::RClasses => {
                self.is_default(Invariant::Count)?
                    && (self.top.dimension() <= tuning::FEW_GENERATORS || self.is_within(tuning::SMALL_SET)?)
            }
            Invariant::Lengths | Invariant::Delta | Invariant::LengthDistribution
                if self.top.coefficient_bound() > tuning::MANY_LENGTHS && !self.is_within(tuning::MANY_LENGTHS)? =>
            {
                false
            }
            _ => {
                let (eventual, sweep) = self.table_costs(invariant);
                let has_table = !self.planner.enumerates
                    && eventual
                        .into_iter()
                        .chain([sweep])
                        .any(|cost| cost.within(self.planner.memory) <= self.patience());
                let rows = (self.patience() / self.count.max(1.0) - tuning::SEARCH_START)
                    / (tuning::LENGTH_OF_ROW + self.top.dimension() as f64);
                has_table || (self.is_within(rows)? && is_planned(self.length_method(invariant), f64::INFINITY)?)
            }
        })
    }

    pub(super) fn default_keys(&self) -> Result<Vec<Invariant>> {
        let mut keys = Vec::new();
        for &invariant in Invariant::ALL {
            keys.extend(self.is_default(invariant)?.then_some(invariant));
        }
        if !keys.is_empty() {
            return Ok(keys);
        }
        // There would be no report at all, so the lattice and cones may give what they can.
        let (top, memory) = (&self.top, self.planner.memory);
        keys.extend(
            (Formula::new(top.generators(), top.element(), memory).best(self.planner.context()).cost.within(memory)
                <= tuning::CHEAP.0)
                .then_some(Invariant::Count),
        );
        if is_planned(self.length_method(Invariant::MinLength), self.patience())?
            && is_planned(self.length_method(Invariant::MaxLength), self.patience())?
        {
            keys.extend([Invariant::MinLength, Invariant::MaxLength, Invariant::Elasticity]);
        }
        Ok(keys)
    }
}

fn is_planned(plan: Result<Candidate>, patience: f64) -> Result<bool> {
    match plan {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        plan => Ok(plan.is_ok_and(|chosen| chosen.cost.time <= patience)),
    }
}
