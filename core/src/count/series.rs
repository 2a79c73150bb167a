//! Coefficients of `1 / ((1 - x^g1) ... (1 - x^gd))`, which are the counts.

use rug::Integer;

use super::planes::Planes;

/// The counts of the `len` elements from `first` on.
///
/// Since `1 / (1 - x^g) = (1 + x^g) / (1 - x^2g)`, the series is the product of `1 + x^g` over the
/// odd generators and a series in `x^2`, whose generators are the odd ones and half the even ones.
/// So a window follows from a window at half the height, down to where the dynamic programme is cheaper.
pub(super) fn window(generators: &[usize], first: &Integer, mut len: usize) -> Planes {
    let at = |depth: usize| generators.iter().map(move |&g| g >> depth.min(g.trailing_zeros() as usize));
    let odd = |depth: usize| at(depth).filter(|g| g % 2 == 1);
    let mut first = first.clone();
    let mut steps = Vec::new();
    while first > at(steps.len()).sum::<usize>() + len {
        let reach: usize = odd(steps.len()).sum();
        first -= reach;
        let skip = usize::from(first.is_odd());
        steps.push((skip, len + reach));
        len = (skip + len + reach).div_ceil(2);
        first >>= 1;
    }
    let first = first.to_usize_wrapping();
    let mut series = Planes::one(first + len);
    at(steps.len()).for_each(|g| series.divide(g));
    series.drop_front(first);
    for (depth, &(skip, len)) in steps.iter().enumerate().rev() {
        series.spread(skip, len);
        odd(depth).for_each(|g| series.multiply(g));
    }
    series
}

/// The value at `t` of the polynomial that takes `values` at 0, 1, 2 and so on, by Newton's differences.
///
/// On each residue class modulo the lcm of `d` generators, the count is a polynomial of degree below `d`.
pub(super) fn extrapolate(mut values: Vec<Integer>, t: &Integer) -> Integer {
    let (mut total, mut binomial) = (Integer::new(), Integer::from(1));
    for order in 0..values.len() {
        total += &values[0] * &binomial;
        binomial *= Integer::from(t - order);
        binomial /= order + 1;
        for index in 1..values.len() - order {
            let (before, after) = values.split_at_mut(index);
            rug::ops::SubFrom::sub_from(&mut before[index - 1], &after[0]);
        }
    }
    total
}
