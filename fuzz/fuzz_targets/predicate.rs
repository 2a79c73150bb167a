//! Predicates: an error points into the text, and pruning changes no result.

#![no_main]

use factorset_core::{Algorithm, Error, Predicate, Problem, Settings};
use factorset_fuzz::listing;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let problem = Problem::new(40, [4, 7, 9, 6]).unwrap();
    match Predicate::parse(text, &problem) {
        Err(Error::Syntax { offset, .. }) => assert!(offset <= text.chars().count()),
        Err(_) => {}
        Ok(predicate) => {
            let mut settings = Settings::default();
            settings.algorithm = Algorithm::Reference;
            let search = problem.search().filter(&predicate);
            assert_eq!(listing(&search), listing(&search.with(&settings)));
        }
    }
});
