//! The tuned walk against the reference, across precisions and slice bounds.

#![no_main]

use factorset_core::{Algorithm, Integer, Position, Precision, Problem, Settings, Slice};
use factorset_fuzz::listing;

/// The most candidates, roughly, that the reference is asked to visit.
const CANDIDATES: f64 = 2e4;

/// A width, the element and generators as a multiple of a power of two with an offset, two bounds, and a memory budget.
type Case = (u8, (u16, i8), Vec<(u8, i8)>, [Option<Vec<u8>>; 2], u8);

libfuzzer_sys::fuzz_target!(|case: Case| {
    let (width, (scale, offset), generators, bounds, memory) = case;
    let shift = [0, 0, 0, 23, 24, 55, 56, 119, 120, 150][usize::from(width) % 10];
    let value = |scale: u16, offset: i8| (Integer::from(scale) << shift as u32) + offset;
    let Ok(problem) = Problem::new(
        value(scale, offset),
        generators.iter().take(9).map(|&(scale, offset)| value(scale.into(), offset)),
    ) else {
        return;
    };
    let (n, free) = (problem.element(), &problem.generators()[..problem.dimension() - 1]);
    let candidates: f64 =
        free.iter().zip(1..).map(|(g, k)| Integer::from(n / g).to_f64() / f64::from(k) + 1.0).product();
    if candidates > CANDIDATES {
        return;
    }
    let position = |prefix: Vec<u8>| {
        Position::Before(prefix.into_iter().take(free.len()).map(|a| Integer::from(a).min(n.clone())).collect())
    };
    let [start, end] = bounds.map(|bound| bound.map(position));
    let search =
        problem.search().within(Slice { start: start.unwrap_or(Position::START), end: end.unwrap_or(Position::End) });

    let mut settings = Settings::default();
    (settings.algorithm, settings.threads, settings.memory) = (Algorithm::Reference, Some(1), 1 << (memory % 24));
    let expected = listing(&search.clone().with(&settings));
    for algorithm in [Algorithm::Tuned, Algorithm::ReferenceModulo] {
        for precision in [Precision::Bits32, Precision::Bits64, Precision::Bits128, Precision::Big] {
            (settings.algorithm, settings.precision) = (algorithm, precision);
            assert!(listing(&search.clone().with(&settings)) == expected, "{algorithm:?} {precision:?}");
        }
    }
    settings.algorithm = Algorithm::Tuned;
    assert_eq!(search.with(&settings).count().unwrap(), expected.iter().filter(|&&byte| byte == b'\n').count() as u128);
});
