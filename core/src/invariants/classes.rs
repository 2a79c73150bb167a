//! The R-classes of an element: the components when factorizations that share a generator are joined.
//!
//! They are the components of a graph on the generators, in which `i` and `j` are joined when `n - gi - gj` is in the
//! semigroup. So a large set is never listed. J. C. Rosales and P. A. García-Sánchez, *Numerical Semigroups*, chapter 7.

use rug::Integer;

use super::components::Components;
use crate::model::{Cost, Error, Problem, Result, Slice, tuning};
use crate::predicate::set::RowSet;
use crate::query::planner::Planner;
use crate::query::rows::Rows;

/// Sets up to this size are simply read through.
const SMALL: usize = 256;

/// The generators that some factorization uses, joined where one uses both.
struct Supports {
    components: Components,
    used: Vec<bool>,
}

impl Supports {
    fn add(&mut self, row: &[Integer], more: &[usize]) {
        let support: Vec<usize> = (0..row.len()).filter(|&index| row[index] != 0).chain(more.iter().copied()).collect();
        for &index in &support {
            self.used[index] = true;
            self.components.join(support[0], index);
        }
    }
}

/// At least this: each test plans a walk.
pub(super) fn cost(problem: &Problem) -> Cost {
    Cost { time: problem.dimension() as f64 * tuning::SEARCH_START, bytes: 0.0 }
}

/// The number of R-classes, or `None` outside the semigroup.
pub(super) fn r_classes(problem: &Problem, planner: &Planner) -> Result<Option<usize>> {
    let rows = |problem: &Problem, most: usize| {
        Rows::new(&RowSet::whole(problem), Slice::ALL, 0, most as u128, &planner.aside())
    };
    let (d, generators) = (problem.dimension(), problem.generators());
    let mut supports = Supports { components: Components::new(d, planner.context())?, used: vec![false; d] };
    // Each query below plans a walk, which costs as much as reading some rows.
    let enough = SMALL + d * d;
    let read =
        rows(problem, enough).try_fold(0, |read, row| row.map(|row| supports.add(&row, &[])).map(|()| read + 1))?;
    let ask = |supports: &mut Supports, indices: &[usize]| {
        let rest = indices.iter().fold(problem.element().clone(), |rest, &index| rest - &generators[index]);
        if let Some(row) = (rest >= 0).then(|| rows(&problem.with_element(rest), 1).next()).flatten() {
            supports.add(&row?, indices);
        }
        Ok::<(), Error>(())
    };
    for i in (0..d).filter(|_| read == enough) {
        planner.context().check()?;
        if !supports.used[i] {
            ask(&mut supports, &[i])?;
        }
        for j in 0..i {
            if supports.used[i] && supports.used[j] && supports.components.find(i) != supports.components.find(j) {
                ask(&mut supports, &[i, j])?;
            }
        }
    }
    let unused = supports.used.iter().filter(|used| !**used).count();
    Ok((read > 0).then_some((supports.components.count - unused).max(1)))
}
