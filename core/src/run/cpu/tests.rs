//! What the public API cannot force on small problems: a tail table at every depth, a pause after
//! every step, and a bound at every candidate.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Integer, Problem};

fn small_problem() -> impl Strategy<Value = Problem> {
    (0..90u32, prop::collection::vec(1..16u32, 2..6))
        .prop_map(|(n, generators)| Problem::new(n / (generators.len() as u32 - 1), generators).unwrap())
}

fn job<'a>(problem: &'a Problem, aim: Aim<'a>, algorithm: Algorithm) -> Job<'a> {
    Job { problem, aim, algorithm, predicate: None, rows_wanted: f64::INFINITY }
}

/// The position of every candidate, and the rows, by the reference.
fn reference(problem: &Problem) -> (Vec<Position>, Vec<Vec<Integer>>) {
    let mut stream = Stream::<u32>::new(problem, &Span { start: Vec::new(), end: None }, false);
    let (mut positions, mut rows) = (Vec::new(), Vec::new());
    while !stream.end_of_stream {
        positions.push(Position::of_words(stream.position()));
        rows.extend(stream.was_valid.then(|| crate::word::integers(&stream.candidate)));
        stream.next_candidate();
    }
    (positions, rows)
}

fn drain(worker: &mut dyn Worker, mut slice: Slice) -> (u128, Vec<u8>) {
    let (mut rows, mut bytes) = (0, Vec::new());
    loop {
        let mut part = Part::default();
        let rest = worker.run(&slice, &mut part, &AtomicBool::new(false)).unwrap().rest;
        rows += part.rows;
        bytes.extend_from_slice(part.bytes.as_slice());
        let Some(rest) = rest else { return (rows, bytes) };
        assert!(slice.start <= rest && rest < slice.end);
        slice.start = rest;
    }
}

const TINY: Portion = Portion { steps: 1, rows: 1, bytes: 1 << 12 };

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn tails_of_every_depth_give_the_same_rows(problem in small_problem(), slots in 1..60usize, cut: prop::sample::Index) {
        let (positions, rows) = reference(&problem);
        let cut = cut.get(&positions).clone();
        let prices = Prices { cell_bytes: 4.0, run: 1.0 };
        for level in 1..problem.dimension() - 1 {
            for layout in [Layout::Spaces, Layout::GapItems, Layout::Binary] {
                let text: Vec<u8> = rows.iter().flat_map(|row| layout.encode(row)).collect();
                let routes = [
                    (Route::Bytes(layout, Tails::at(level, slots, &prices, 1 << 20)), &text[..]),
                    (Route::Blocks(Tails::at(level, slots, &prices, 96 * slots + 200)), &text[..]),
                    (Route::Count(Tails::at(level, slots, &prices, 1 << 20)), &[][..]),
                ];
                for (route, expected) in routes {
                    let plan = Plan::<u32> { route, ..Plan::new(&job(&problem, Aim::Encode(layout), Algorithm::Tuned), 1 << 20) };
                    let (first, mut bytes) = drain(&mut *plan.worker(Portion::SMALL), Slice { start: Position::START, end: cut.clone() });
                    let (second, later) = drain(&mut *plan.worker(TINY), Slice { start: cut.clone(), end: Position::End });
                    bytes.extend(later);
                    prop_assert_eq!((first + second, &bytes[..]), (rows.len() as u128, expected));
                }
            }
        }
    }

    #[test]
    fn split_work_stays_inside_its_slice(problem in small_problem(), ends: [prop::sample::Index; 2]) {
        let (positions, _) = reference(&problem);
        let (from, to) = (ends[0].index(positions.len()), ends[1].index(positions.len() + 1));
        let slice = Slice { start: positions[from].clone(), end: positions.get(to).cloned().unwrap_or(Position::End) };
        let cut = split_work(&slice.span::<u32>().unwrap()).map(|prefix| Position::of_words(Some(&prefix[..])));
        prop_assert!(cut.iter().all(|cut| slice.start < *cut && *cut < slice.end));
        // With no bound, only the last candidate cannot be split.
        prop_assert!(slice.end != Position::End || cut.is_some() == (from + 1 < positions.len()));
    }
}
