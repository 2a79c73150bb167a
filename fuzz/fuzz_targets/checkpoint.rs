//! Checkpoints.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| factorset_fuzz::stored(data, true));
