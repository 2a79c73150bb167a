//! What the fuzz targets share.

use std::ops::ControlFlow;

use factorset_core::{Goal, Layout, Search};

/// The text of a search's listing.
pub fn listing(search: &Search) -> Vec<u8> {
    let mut bytes = Vec::new();
    let report = search.run(Goal::List { layout: Layout::Spaces, skip: 0, limit: None }, |batch| {
        bytes.extend_from_slice(batch.bytes);
        ControlFlow::Continue(())
    });
    report.unwrap();
    bytes
}

/// A stored file that opens must be written back as one that opens the same.
/// The fuzzer cannot guess a checksum, so the data is also tried with the right one put in.
pub fn stored(data: &[u8], checkpoint: bool) {
    let text = String::from_utf8_lossy(data);
    let mended = text.split_once("\"record\":").and_then(|(head, rest)| {
        let (record, _) = rest.rsplit_once(",\"crc32\":")?;
        Some(format!("{head}\"record\":{record},\"crc32\":{}}}", crc32fast::hash(record.as_bytes())))
    });
    for bytes in [data, mended.unwrap_or_default().as_bytes()] {
        if let Ok(written) = factorset::parsers::stored(bytes, checkpoint) {
            assert_eq!(factorset::parsers::stored(&written, checkpoint), Ok(written));
        }
    }
}
