//! From a file's bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Follows a byte-order mark, recognises UTF-16 without one, and reads what is not UTF-8 as Windows-1252.
/// That last guess cannot change a number: digits are the same in every code page.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    let zeros = |from: usize| bytes.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None if zeros(1) && !zeros(0) => (UTF_16LE, 0),
        None if zeros(0) && !zeros(1) => (UTF_16BE, 0),
        None if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        None => (WINDOWS_1252, 0),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.ok_or_else(|| {
        format!("it is not valid {}, or it was cut short; save it again as UTF-8 text", encoding.name())
    })?;
    if text.contains('\0') {
        return Err("it is not a text file in UTF-8 or UTF-16; save it as CSV or plain text in UTF-8".to_owned());
    }
    Ok(text.into_owned())
}
