//! Closed forms for up to three generators of any size.

use rug::Integer;
use rug::ops::DivRounding;

use crate::Problem;
use crate::tuned::ladder::Ladder;

/// The count of a problem with at most three generators, which are coprime.
///
/// For a remainder `r` on the last rung, the rows are the `y` up to `r / stride` that are congruent to
/// `r * inverse` modulo `weight`. With `stride * inverse = 1 + u * weight`, they number
/// `floor(r * inverse / weight) + floor(-r * u / stride) + 1`. The first rung makes `r` an arithmetic run.
pub(super) fn count(problem: &Problem) -> Integer {
    let ladder = Ladder::new(problem);
    let Some(first) = ladder.rungs.first() else { return 1.into() };
    let [mut a, mut rest, mut scratch]: [Integer; 3] = Default::default();
    if !first.enter(&ladder.root, &mut a, &mut rest, &mut scratch) {
        return Integer::new();
    }
    let siblings = a / &first.stride + 1u32;
    let Some(last) = ladder.rungs.get(1) else { return siblings };
    let minus_u = (1u32 - Integer::from(&last.stride * &last.inverse)) / &last.weight;
    let sum = |factor: &Integer, divisor: &Integer| {
        floor_sum(siblings.clone(), (factor * &first.weight).into(), (factor * &rest).into(), divisor.clone())
    };
    sum(&last.inverse, &last.weight) + sum(&minus_u, &last.stride) + &siblings
}

/// The sum of `floor((slope * t + offset) / divisor)` for `t` in `0..terms`.
///
/// It is the number of lattice points under a line. Once the slope is below 1, counting them by
/// rows gives a sum of the same kind with slope and divisor swapped, as in Euclid's algorithm.
fn floor_sum(mut terms: Integer, mut slope: Integer, mut offset: Integer, mut divisor: Integer) -> Integer {
    let mut total = Integer::new();
    while terms > 0 {
        let (whole_slope, whole_offset) =
            (Integer::from((&slope).div_floor(&divisor)), Integer::from((&offset).div_floor(&divisor)));
        slope -= &whole_slope * &divisor;
        offset -= &whole_offset * &divisor;
        total += whole_slope * (Integer::from(&terms - 1u32) * &terms / 2u32) + whole_offset * &terms;
        (terms, offset) = (offset + &slope * &terms).div_rem(divisor.clone());
        std::mem::swap(&mut slope, &mut divisor);
    }
    total
}
