//! Integers and ranges of elements: what is read prints as something that reads the same.

#![no_main]

use factorset_core::{MAX_DIGITS, parse_integer};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok((first, last)) = factorset::parsers::elements(text) {
        let digits = first.to_string();
        assert!(digits.len() <= MAX_DIGITS as usize + 2 && last.is_none_or(|last| first <= last));
        if digits.len() <= MAX_DIGITS as usize {
            assert_eq!(parse_integer(&digits), Ok(first));
        }
    }
});
