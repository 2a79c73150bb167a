//! The invariants that follow from lengths alone, each from the source that the plan chose.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use rug::Integer;

use super::eventual::Eventual;
use super::plan::{Planner, Source};
use super::sweep::{Distribution, Ends, LengthSet, Summary, Sweep};
use crate::run::add_lengths;
use crate::word::Arithmetic;
use crate::{Goal, Invariant, Problem, Result, Settings, Value};

/// Tables are built when they are first needed. Elements come in rising order, with the gcd divided out.
pub(super) struct Lengths {
    top: Problem,
    settings: Settings,
    sources: BTreeMap<Invariant, Source>,
    eventual: [Option<Eventual>; 2],
    ends: Option<Sweep<Ends>>,
    sets: Option<Sweep<LengthSet>>,
    distributions: Option<Sweep<Distribution>>,
    /// The last element that was walked, with its distribution.
    walked: Option<(Integer, BTreeMap<Integer, u128>)>,
}

fn swept<'a, S: Summary>(sweep: &'a mut Option<Sweep<S>>, top: &Problem, n: &Integer) -> &'a S {
    sweep.get_or_insert_with(|| Sweep::new(top.generators(), top.element().to_u64_wrapping())).at(n.to_u64_wrapping())
}

fn number(value: Option<impl Into<Integer>>) -> Value {
    value.map_or(Value::Undefined, |value| Value::Number(value.into()))
}

/// Only an element outside the semigroup has no length.
fn unless_empty(empty: bool, value: impl FnOnce() -> Value) -> Value {
    if empty { Value::Undefined } else { value() }
}

impl Lengths {
    pub(super) fn new(planner: &Planner, wanted: &[Invariant], settings: &Settings) -> Result<Self> {
        let mut sources = BTreeMap::new();
        for invariant in wanted {
            let parts: &[Invariant] = match invariant {
                Invariant::Count | Invariant::Catenary | Invariant::Tame | Invariant::RClasses => &[],
                Invariant::Elasticity => &[Invariant::MinLength, Invariant::MaxLength],
                other => std::slice::from_ref(other),
            };
            for &part in parts {
                sources.insert(part, planner.source(part)?.0);
            }
        }
        let (top, settings) = (planner.top.clone(), settings.clone());
        Ok(Self {
            top,
            settings,
            sources,
            eventual: [None, None],
            ends: None,
            sets: None,
            distributions: None,
            walked: None,
        })
    }

    pub(super) fn value(&mut self, invariant: Invariant, n: &Integer) -> Result<Value> {
        match self.sources.get(&invariant) {
            Some(Source::Eventual) => {
                let longest = invariant != Invariant::MinLength;
                let end = self.eventual[usize::from(longest)]
                    .get_or_insert_with(|| Eventual::new(self.top.generators(), longest));
                Ok(Value::Number(if invariant == Invariant::MaxDenumerant {
                    end.count(n, &self.settings)?
                } else {
                    end.length(n)
                }))
            }
            Some(Source::Sweep) => Ok(self.by_sweep(invariant, n)),
            Some(Source::Walk) => self.by_walk(invariant, n),
            None => Ok(match (self.value(Invariant::MaxLength, n)?, self.value(Invariant::MinLength, n)?) {
                (Value::Number(greatest), Value::Number(least)) if least > 0 => {
                    let divisor = Integer::from(greatest.gcd_ref(&least));
                    Value::Fraction(greatest / &divisor, least / divisor)
                }
                _ => Value::Undefined,
            }),
        }
    }

    fn by_sweep(&mut self, invariant: Invariant, n: &Integer) -> Value {
        match invariant {
            Invariant::Lengths | Invariant::Delta => {
                let runs = swept(&mut self.sets, &self.top, n).runs();
                unless_empty(runs.is_empty(), || {
                    if invariant == Invariant::Lengths {
                        return Value::Set(
                            runs.iter().flat_map(|&(first, last)| first..=last).map(Integer::from).collect(),
                        );
                    }
                    let mut gaps: BTreeSet<u64> = BTreeSet::new();
                    gaps.extend(runs.iter().any(|(first, last)| first < last).then_some(1));
                    gaps.extend(runs.windows(2).map(|pair| pair[1].0 - pair[0].1));
                    Value::Set(gaps.into_iter().map(Integer::from).collect())
                })
            }
            Invariant::LengthDistribution => {
                let counts = &swept(&mut self.distributions, &self.top, n).0;
                let pairs = counts.iter().enumerate().filter(|(_, count)| !count.is_nil());
                unless_empty(counts.is_empty(), || {
                    Value::Pairs(pairs.map(|(length, count)| (length.into(), count.integer())).collect())
                })
            }
            _ => {
                let ends = swept(&mut self.ends, &self.top, n);
                number(ends.range.map(|(least, greatest)| match invariant {
                    Invariant::MinLength => least.into(),
                    Invariant::MaxLength => greatest.into(),
                    _ => ends.longest.integer(),
                }))
            }
        }
    }

    /// The distribution of lengths, or only its two ends if no more is wanted, which then always fit.
    fn walk(&self, n: &Integer) -> Result<BTreeMap<Integer, u128>> {
        let problem = self.top.with_element(n.clone());
        let search = problem.search().with(&self.settings);
        let whole = [Invariant::Lengths, Invariant::Delta, Invariant::LengthDistribution];
        if whole.iter().any(|invariant| self.sources.get(invariant) == Some(&Source::Walk)) {
            return search.length_distribution();
        }
        let mut ends = BTreeMap::new();
        search.run(Goal::Lengths, |batch| {
            add_lengths(&mut ends, batch.lengths);
            ends = [ends.pop_first(), ends.pop_last()].into_iter().flatten().collect();
            ControlFlow::Continue(())
        })?;
        Ok(ends)
    }

    fn by_walk(&mut self, invariant: Invariant, n: &Integer) -> Result<Value> {
        let all = match self.walked.take() {
            Some((element, all)) if element == *n => all,
            _ => self.walk(n)?,
        };
        let all = &self.walked.insert((n.clone(), all)).1;
        Ok(unless_empty(all.is_empty(), || match invariant {
            Invariant::MinLength => number(all.keys().next()),
            Invariant::MaxLength => number(all.keys().next_back()),
            Invariant::MaxDenumerant => number(all.values().next_back().copied()),
            Invariant::Lengths => Value::Set(all.keys().cloned().collect()),
            Invariant::Delta => {
                let gaps: BTreeSet<Integer> =
                    all.keys().zip(all.keys().skip(1)).map(|(low, high)| (high - low).into()).collect();
                Value::Set(gaps.into_iter().collect())
            }
            _ => Value::Pairs(all.iter().map(|(length, &rows)| (length.clone(), rows.into())).collect()),
        }))
    }
}
