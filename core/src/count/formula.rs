//! One count with no walk, by whichever method is cheapest.

use rug::Integer;

use super::cost::{self, Cost};
use super::{closed, series};
use crate::Problem;

/// The most terms in a sum over the coefficients of a large generator.
const MOST_PEELED: u32 = 1 << 20;

#[derive(Clone, Copy)]
enum Method {
    /// At most three generators.
    Closed,
    /// The dynamic programme or halving.
    Series,
    /// The series at one point for each generator, a period apart, and the polynomial through them.
    Polynomial,
    /// A sum over the coefficient of the largest generator, which is too large for a series.
    Peel,
}

/// A count, planned.
pub(crate) struct Formula {
    /// Coprime, sorted and none above the element. `None` when there is no row.
    problem: Option<Problem>,
    method: Method,
    /// Of the cheapest method that fits the memory; if none does, of the one that needs least.
    pub(crate) cost: Cost,
    memory: usize,
}

/// The lcm, unless it passes `limit`.
pub(super) fn period(generators: &[Integer], limit: &Integer) -> Option<Integer> {
    generators.iter().try_fold(Integer::from(1), |lcm, g| Some(lcm.lcm(g)).filter(|lcm| lcm <= limit))
}

pub(super) fn sizes(generators: &[Integer]) -> Vec<usize> {
    generators.iter().map(Integer::to_usize_wrapping).collect()
}

impl Formula {
    pub(crate) fn new(generators: &[Integer], n: &Integer, memory: usize) -> Self {
        let mut usable: Vec<Integer> = generators.iter().filter(|g| *g <= n).cloned().collect();
        usable.sort();
        if *n == 0 {
            usable.push(1.into());
        }
        let problem = Problem::new(n.clone(), usable).ok().and_then(|problem| problem.reduced());
        let (method, cost) = match &problem {
            Some(problem) => choose(problem, memory),
            None => (Method::Closed, Cost { time: 2e3, bytes: 0.0 }),
        };
        Self { problem, method, cost, memory }
    }

    /// The count of a value below one whose formula fits `memory`. It needs about as much, but may need a little more.
    pub(super) fn count_below_plan(generators: &[Integer], n: &Integer, memory: usize) -> Integer {
        Self::new(generators, n, memory.max(1 << 20).saturating_mul(2)).evaluate()
    }

    /// Infinite when no method fits the memory, and then [`Self::evaluate`] must not be called.
    pub(crate) fn time(&self) -> f64 {
        self.cost.within(self.memory)
    }

    pub(crate) fn evaluate(&self) -> Integer {
        let Some(problem) = &self.problem else { return Integer::new() };
        let (generators, n) = (problem.generators(), problem.element());
        let series = |n: &Integer| series::window(&sizes(generators), n, 1).get(0);
        match (self.method, generators) {
            (Method::Closed, _) | (Method::Peel, []) => closed::count(problem),
            (Method::Series, _) => series(n),
            (Method::Polynomial, _) => {
                let period = generators.iter().fold(Integer::from(1), |lcm, g| lcm.lcm(g));
                let (t, class) = n.clone().div_rem(period.clone());
                series::extrapolate(
                    (0..generators.len()).map(|k| series(&(Integer::from(&period * k) + &class))).collect(),
                    &t,
                )
            }
            (Method::Peel, [rest @ .., largest]) => {
                let remainders = std::iter::successors(Some(n.clone()), |left| Some(Integer::from(left - largest)));
                remainders
                    .take_while(|left| *left >= 0)
                    .map(|left| Self::count_below_plan(rest, &left, self.memory))
                    .sum()
            }
        }
    }
}

fn choose(problem: &Problem, memory: usize) -> (Method, Cost) {
    let (generators, n) = (problem.generators(), problem.element());
    let mut best = direct(generators, n, memory);
    // Each generator that is peeled off at least doubles the terms.
    let mut terms = Integer::from(1);
    for kept in (2..generators.len()).rev() {
        terms *= Integer::from(n / &generators[kept]) + 1u32;
        if terms > MOST_PEELED || best.1.within(memory) < 1e5 {
            break;
        }
        let each = direct(&generators[..kept], n, memory).1;
        best = better(best, (Method::Peel, Cost { time: terms.to_f64() * (each.time + 5e3), ..each }), memory);
    }
    best
}

fn direct(generators: &[Integer], n: &Integer, memory: usize) -> (Method, Cost) {
    if generators.len() <= 3 {
        return (Method::Closed, cost::closed(generators, n));
    }
    let series = (Method::Series, cost::window(generators, n, 1));
    let d = generators.len();
    let Some(period) = period(generators, &Integer::from(n / d)) else { return series };
    let each = cost::window(generators, &(period * d), 1);
    better(series, (Method::Polynomial, Cost { time: (each.time + 100.0 * d as f64) * d as f64, ..each }), memory)
}

fn better(one: (Method, Cost), other: (Method, Cost), memory: usize) -> (Method, Cost) {
    let key = |cost: Cost| (cost.within(memory), cost.bytes);
    if key(other.1) < key(one.1) { other } else { one }
}
