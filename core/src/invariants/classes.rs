//! Connected components, and the R-classes of an element.

use rug::Integer;

use crate::Problem;

/// Sets up to this size are simply read through.
const SMALL: usize = 256;

/// Union and find.
pub(super) struct Components {
    parents: Vec<u32>,
    sizes: Vec<u32>,
    pub(super) count: usize,
}

impl Components {
    pub(super) fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), sizes: vec![1; count], count }
    }

    pub(super) fn find(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    pub(super) fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        if one != other {
            let (small, large) = if self.sizes[one] < self.sizes[other] { (one, other) } else { (other, one) };
            self.parents[small] = large as u32;
            self.sizes[large] += self.sizes[small];
            self.count -= 1;
        }
    }

    /// The root of a smallest component.
    pub(super) fn smallest(&self) -> usize {
        let roots = (0..self.parents.len()).filter(|&item| self.parents[item] as usize == item);
        roots.min_by_key(|&root| self.sizes[root]).unwrap_or(0)
    }
}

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

/// The number of R-classes, or `None` outside the semigroup. It never needs the whole of a large set:
/// generators `i` and `j` are used together exactly when `n - gi - gj` is in the semigroup.
pub(super) fn r_classes(problem: &Problem) -> Option<usize> {
    let (d, generators) = (problem.dimension(), problem.generators());
    let mut supports = Supports { components: Components::new(d), used: vec![false; d] };
    // Each query below plans a walk, which costs as much as reading some rows.
    let enough = SMALL + d * d;
    let read = problem.factorizations().take(enough).map(|row| supports.add(&row, &[])).count();
    let ask = |supports: &mut Supports, indices: &[usize]| {
        let rest = indices.iter().fold(problem.element().clone(), |rest, &index| rest - &generators[index]);
        if let Some(row) = (rest >= 0).then(|| problem.with_element(rest).factorizations().next()).flatten() {
            supports.add(&row, indices);
        }
    };
    for i in (0..d).filter(|_| read == enough) {
        if !supports.used[i] {
            ask(&mut supports, &[i]);
        }
        for j in 0..i {
            if supports.used[i] && supports.used[j] && supports.components.find(i) != supports.components.find(j) {
                ask(&mut supports, &[i, j]);
            }
        }
    }
    let unused = supports.used.iter().filter(|used| !**used).count();
    (read > 0).then_some((supports.components.count - unused).max(1))
}
