//! The values of `--memory` and `--shard`.

#![no_main]

use factorset::parsers::{memory, shard};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(bytes) = memory(text) {
        assert_eq!(memory(&bytes.to_string()), Ok(bytes));
    }
    assert!(shard(text).is_err() || text == "auto" || text.contains('/'));
});
