//! Predicates: an error points into the text, and neither pruning nor linear cases change a result.

#![no_main]

use factorset_core::{Algorithm, Error, Method, Plan, Predicate, Problem, Settings};
use factorset_fuzz::listing;

fn is_quick(plan: Result<Plan, Error>) -> bool {
    plan.is_ok_and(|plan| plan.time().seconds().is_some_and(|seconds| seconds < 0.2))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let problem = Problem::new(40, [4, 7, 9, 6]).unwrap();
    match Predicate::parse(text, &problem) {
        Err(Error::Syntax { offset, .. }) => assert!(offset <= text.chars().count()),
        Err(_) => {}
        Ok(predicate) => {
            let mut settings = Settings::default();
            settings.algorithm = Algorithm::Reference;
            let search = problem.search().filter(&predicate);
            let expected = listing(&search.clone().with(&settings));
            assert_eq!(listing(&search), expected);
            let rows = search.with(&settings).count().unwrap();
            settings.algorithm = Algorithm::Tuned;
            for method in [Method::Cones, Method::ModularSeries, Method::Lattice, Method::Halves] {
                settings.method = Some(method);
                let query = problem.query().filter(&predicate).with(&settings);
                // Each quotient adds a dimension, so forced cones can take minutes where a walk takes microseconds.
                if method != Method::Cones || is_quick(query.plan_count()) {
                    assert_eq!(query.count().unwrap(), rows, "{method}");
                }
            }
        }
    }
});
