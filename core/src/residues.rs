//! Least costs in each residue class, by Böcker and Lipták's round-robin method.

/// The cost of a class that nothing reaches.
pub(crate) const UNREACHED: u64 = u64::MAX;

/// The table of the empty set of generators.
pub(crate) fn start(modulus: usize) -> Vec<u64> {
    let mut table = vec![UNREACHED; modulus];
    table[0] = 0;
    table
}

/// Adds a generator that moves `shift` classes on at the price `cost`. Sums saturate to [`UNREACHED`].
pub(crate) fn relax(table: &mut [u64], shift: usize, cost: u64) {
    let modulus = table.len();
    let (mut cycles, mut other) = (modulus, shift);
    while other != 0 {
        (cycles, other) = (other, cycles % other);
    }
    for cycle in 0..cycles {
        // The least entry of a cycle cannot improve, so one turn from there settles the rest.
        let mut class = (cycle..modulus).step_by(cycles).min_by_key(|&class| table[class]).unwrap_or(cycle);
        let mut best = table[class];
        if best == UNREACHED {
            continue;
        }
        for _ in 1..modulus / cycles {
            class += shift;
            if class >= modulus {
                class -= modulus;
            }
            best = table[class].min(best.saturating_add(cost));
            table[class] = best;
        }
    }
}
