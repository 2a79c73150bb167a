//! Lists of generators, typed and saved: a list of plain numbers is read whole or refused.

#![no_main]

use factorset::parsers::{generator_file, typed_generators};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    let plain = data.iter().all(|byte| byte.is_ascii_digit() || b" \t\r\n,;\"[]{}<>".contains(byte));
    for values in [generator_file(data), typed_generators(&text)].into_iter().flatten().filter(|_| plain) {
        let written = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        assert!(values.into_iter().eq(written.map(|digits| digits.parse::<factorset_core::Integer>().unwrap())));
    }
});
