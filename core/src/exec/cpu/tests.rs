//! What the public API cannot force on small problems: a tail table at every shape, a pause after
//! every step, and a bound at every candidate.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::predicate::set::RowSet;
use crate::{Integer, Predicate, Problem};

fn small_problem() -> impl Strategy<Value = Problem> {
    (0..90u32, prop::collection::vec(1..16u32, 2..6))
        .prop_map(|(n, generators)| Problem::new(n / (generators.len() as u32 - 1), generators).unwrap())
}

fn job<'a>(set: &'a RowSet<'a>, goal: SliceGoal<'a>, algorithm: Algorithm) -> Job<'a> {
    Job { algorithm, ..Job::new(set, goal) }
}

/// The position of every candidate, and the rows, by the reference.
fn reference(problem: &Problem) -> (Vec<Position>, Vec<Vec<Integer>>) {
    let mut stream = Stream::<u32>::new(problem, &Span { start: Vec::new(), end: None }, false);
    let (mut positions, mut rows) = (Vec::new(), Vec::new());
    while !stream.end_of_stream {
        positions.push(Position::of_words(stream.position()));
        rows.extend(stream.was_valid.then(|| crate::arith::integers(&stream.candidate)));
        stream.next_candidate();
    }
    (positions, rows)
}

fn drain(worker: &mut dyn Worker, mut slice: Slice) -> (u128, Vec<u8>) {
    let (mut rows, mut bytes) = (0, Vec::new());
    loop {
        let mut result = SliceResult::default();
        let rest = worker.run(&slice, &mut result, &|| false).unwrap().rest;
        rows += result.rows;
        bytes.extend_from_slice(result.bytes.as_slice());
        let Some(rest) = rest else { return (rows, bytes) };
        assert!(slice.start <= rest && rest < slice.end);
        slice.start = rest;
    }
}

const SMALL: SliceSize = SliceSize { steps: 1 << 10, rows: 1 << 10, bytes: 8 << 10 };
const TINY: SliceSize = SliceSize { steps: 1, rows: 1, bytes: 1 << 12 };

/// Every route, with a table at `level`, gives `rows` from the two slices that `cut` makes of `slice`.
fn check_tails<T: Word>(
    problem: &Problem,
    (level, slots, chunk): (usize, u32, u32),
    slice: &Slice,
    cut: &Position,
    rows: &[Vec<Integer>],
) {
    for layout in [Layout::Spaces, Layout::GapItems, Layout::Binary] {
        if layout == Layout::Binary && problem.coefficient_bound().significant_bits() > 64 {
            continue;
        }
        let set = RowSet::whole(problem);
        let plan = || {
            CpuTables::<T>::new(&job(&set, SliceGoal::Encode(layout), Algorithm::Tuned), 1 << 20, 1, Context::NONE)
                .unwrap()
        };
        let Some(tree) = plan().tree else { return };
        let shape = TailShape::new(&tree, level, slots, chunk);
        let text: Vec<u8> = rows.iter().flat_map(|row| layout.encode(row)).collect();
        // The smaller budgets run out part of the way.
        let routes = [
            (Route::Bytes(layout, Tails::new(shape, 1 << 26)), &text[..]),
            (Route::Bytes(layout, Tails::new(shape, 2500)), &text[..]),
            (Route::Blocks(Tails::new(shape, 1 << 26)), &text[..]),
            (Route::Blocks(Tails::new(shape, 2000)), &text[..]),
            (Route::Count(Tails::new(shape, 1 << 26)), &[][..]),
        ];
        for (index, (route, expected)) in routes.into_iter().enumerate() {
            let plan = CpuTables { route, ..plan() };
            let (first, mut bytes) =
                drain(&mut *plan.worker(SMALL), Slice { start: slice.start.clone(), end: cut.clone() });
            let (second, later) = drain(&mut *plan.worker(TINY), Slice { start: cut.clone(), end: slice.end.clone() });
            bytes.extend(later);
            assert!(
                (first + second, &bytes[..]) == (rows.len() as u128, expected),
                "route {index} of {problem:?}, {layout:?}, {shape:?}"
            );
        }
    }
}

/// The first `count` rows by the reference, and their slice.
fn first_rows(problem: &Problem, count: usize) -> (Vec<Vec<Integer>>, Slice) {
    let mut stream = Stream::<Integer>::new(problem, &Span { start: Vec::new(), end: None }, true);
    let mut rows = Vec::new();
    while !stream.end_of_stream && rows.len() <= count {
        rows.extend(stream.was_valid.then(|| stream.candidate.clone()));
        stream.next_factorization(&mut { u64::MAX });
    }
    let end = rows.drain(count.min(rows.len())..).next().map_or(Position::End, |row| Position::before_row(&row));
    (rows, Slice { start: Position::START, end })
}

#[test]
fn siblings_in_one_chunk_cross_every_change_in_their_digits() {
    // The coefficient before the tail falls by 1, 3 and 7000, through 10, 100, ... and through multiples of 10^4.
    for (n, generators) in [
        (1_130, [1, 41, 67]),
        (10_190, [1, 69, 42]),
        (100_200, [1, 31, 47]),
        (30_300, [2, 33, 39]),
        (90_000, [1, 14_000, 21_000]),
    ] {
        let problem = Problem::new(n, generators).unwrap();
        let (rows, slice) = first_rows(&problem, 1500);
        check_tails::<u32>(&problem, (1, 2000, 256), &slice, &Position::before_row(&rows[rows.len() / 2]), &rows);
    }
    for digits in [17, 25, 60, 200] {
        let problem = Problem::new(Integer::from(Integer::u_pow_u(10, digits)) + 70, [1, 2, 5, 7]).unwrap();
        let (rows, slice) = first_rows(&problem, 3000);
        for level in [1, 2] {
            check_tails::<Integer>(&problem, (level, 100, 64), &slice, &Position::before_row(&rows[2000]), &rows);
        }
    }
}

#[test]
fn heads_and_row_ends_of_every_length() {
    let problem = Problem::new(7, [2, 3].into_iter().chain([9; 34]).chain([1, 2, 3])).unwrap();
    let (rows, slice) = first_rows(&problem, usize::MAX);
    for level in 1..problem.dimension() - 1 {
        check_tails::<u64>(&problem, (level, 8, 4), &slice, &Position::before_row(&rows[9]), &rows);
    }
    for pad in 0..18 {
        let problem = Problem::new(7, [9].repeat(pad).into_iter().chain([1, 2, 3]).chain([9].repeat(pad / 2))).unwrap();
        let (rows, slice) = first_rows(&problem, usize::MAX);
        for level in 1..problem.dimension() - 1 {
            check_tails::<u64>(&problem, (level, 8, 8), &slice, &Position::End, &rows);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 250, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn tails_of_every_depth_give_the_same_rows(problem in small_problem(), slots in 1..60u32, chunk in 1..40u32, cut: prop::sample::Index) {
        let (positions, rows) = reference(&problem);
        for level in 1..problem.dimension() - 1 {
            check_tails::<u32>(&problem, (level, slots, chunk), &Slice::ALL, cut.get(&positions), &rows);
        }
    }

    #[test]
    fn tails_under_bounds_give_the_same_rows(problem in small_problem(), index: prop::sample::Index, least in 0..4u32, span in 0..9u32, longest in 2..30u32) {
        let index = index.index(problem.dimension());
        let text = format!("a{0} >= {least} and a{0} <= {1} and len <= {longest}", index + 1, least + span);
        let predicate = Predicate::parse(&text, &problem).unwrap();
        let kept = |row: &Vec<Integer>| row[index] >= least && row[index] <= least + span && row.iter().sum::<Integer>() <= longest;
        let expected: Vec<u8> = reference(&problem).1.into_iter().filter(kept).flat_map(|row| Layout::Spaces.encode(&row)).collect();
        let set = RowSet::new(&problem, Some(&predicate)).unwrap();
        let job = job(&set, SliceGoal::Encode(Layout::Spaces), Algorithm::Tuned);
        for level in 1..problem.dimension() - 1 {
            let mut plan = CpuTables::<u32>::new(&job, 1 << 20, 1, Context::NONE).unwrap();
            let Some(tree) = &plan.tree else { break };
            plan.route = Route::Blocks(Tails::new(TailShape::new(tree, level, 90, 8), 1 << 20));
            prop_assert_eq!(&drain(&mut *plan.worker(SMALL), Slice::ALL).1, &expected);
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
