//! Estimates of time, in nanoseconds, and of memory.
//!
//! Shards depend on them, so they use only operations that IEEE 754 fixes to the last bit.

use rug::Integer;

use super::planes::MOST_TERMS;

/// What a method needs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) time: f64,
    pub(crate) bytes: f64,
}

impl Cost {
    pub(crate) const NEVER: Self = Self { time: f64::INFINITY, bytes: f64::INFINITY };

    /// The time, or infinity if it does not fit `memory`.
    pub(crate) fn within(self, memory: usize) -> f64 {
        if self.bytes <= memory.max(1 << 20) as f64 { self.time } else { f64::INFINITY }
    }
}

/// An upper bound on `log2(mantissa * 2^exponent)`, good to a tenth.
fn log2(mantissa: f64, exponent: i64) -> f64 {
    let bits = mantissa.to_bits();
    let fraction = (bits & ((1 << 52) - 1)) as f64 / (1u64 << 52) as f64;
    ((bits >> 52) as i64 - 1023 + exponent) as f64 + fraction + 0.09
}

/// An upper bound on the bits of any count up to `n`: the series at `x = exp(-c / n)`, times `exp(c)`.
pub(crate) fn count_bits(generators: &[Integer], n: &Integer) -> f64 {
    let (top, top_exponent) = Integer::from(n + 1u32).to_f64_exp();
    let ratios: Vec<(f64, i64)> = generators
        .iter()
        .map(Integer::to_f64_exp)
        .map(|(g, exponent)| (top / g, i64::from(top_exponent) - i64::from(exponent)))
        .collect();
    let bound = |c: f64| {
        let term = |&(ratio, exponent): &(f64, i64)| match exponent {
            41.. => log2(ratio / c, exponent),
            ..-40 => 0.0,
            _ => {
                let u = c / (ratio * f64::from_bits(((1023 + exponent) as u64) << 52));
                log2(1.0 + 1.0 / u, 0).min(1.45 / (u + u * u / 2.0 + u * u * u / 6.0))
            }
        };
        1.45 * c + ratios.iter().map(term).sum::<f64>()
    };
    (0..=generators.len().max(1).ilog2() + 1).map(|power| bound((1u64 << power) as f64)).fold(f64::INFINITY, f64::min)
}

/// The planes that the counts up to `n` take.
pub(super) fn planes(generators: &[Integer], n: &Integer) -> f64 {
    (count_bits(generators, n) / 32.0).ceil().max(1.0)
}

/// [`closed::count`](super::closed::count): Euclid's steps, each a few products.
pub(super) fn closed(generators: &[Integer], n: &Integer) -> Cost {
    let steps = if let [_, middle, _] = generators { f64::from(middle.significant_bits()) } else { 1.0 };
    Cost { time: 2e3 + steps * (500.0 + f64::from(n.significant_bits()) * 10.0), bytes: 0.0 }
}

/// The dynamic programme to `terms` terms.
pub(super) fn table(generators: &[Integer], terms: &Integer) -> Cost {
    if *terms >= MOST_TERMS {
        return Cost::NEVER;
    }
    let cells = terms.to_f64() * planes(generators, terms);
    Cost { time: 2e3 + cells * (generators.len() as f64 * 0.5 + 2.0), bytes: cells * 8.0 }
}

/// [`series::window`](super::series::window).
pub(super) fn window(generators: &[Integer], first: &Integer, len: usize) -> Cost {
    let reach = generators.iter().sum::<Integer>() + len;
    let end = Integer::from(first + len);
    if *first <= reach {
        return table(generators, &end);
    }
    if reach >= MOST_TERMS / 4 {
        return Cost::NEVER;
    }
    let steps = f64::from(first.significant_bits() - reach.significant_bits() + 2);
    let (planes, passes) = (planes(generators, &end), generators.len() as f64 + 6.0);
    let terms = 2.0 * reach.to_f64();
    Cost {
        time: 2e3 + steps * passes * (planes + 1.0) / 2.0 * (terms * 0.25 + 20.0),
        bytes: (1.5 * terms).min(end.to_f64()) * planes * 8.0,
    }
}

/// A lower bound on the nodes of a walk with no sieve, which are the prefixes that fit under `n`.
pub(crate) fn walk_nodes(generators: &[Integer], n: &Integer) -> f64 {
    let free = &generators[..generators.len().saturating_sub(2)];
    let mut quotients: Vec<f64> = free.iter().map(|g| Integer::from(n / g).to_f64()).collect();
    quotients.sort_by(|x, y| y.total_cmp(x));
    let (mut volume, mut best) = (1.0, 1.0f64);
    for (index, &quotient) in quotients.iter().enumerate().take_while(|&(_, &quotient)| quotient > 0.0) {
        let m = index as f64 + 1.0;
        volume *= quotient / m;
        // Any `quotient` of the first m generators fit, in binomial(quotient + m, m) ways.
        let (fewer, more) = (quotient.min(m), quotient.max(m));
        let multisets =
            (1..=fewer.min(64.0) as u32).fold(1.0, |product, k| product * (more + f64::from(k)) / f64::from(k));
        best = best.max(volume).max(multisets);
    }
    best
}
