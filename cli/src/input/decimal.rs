//! Numbers with a decimal point, which `--decimal` scales to integers.

use factorset_core::{Integer, MAX_DIGITS, parse_integer};

/// The number `digits / 10^places`.
#[derive(Clone)]
pub(super) struct Decimal {
    pub(super) digits: Integer,
    pub(super) places: u32,
}

impl Decimal {
    /// An integer expression or, if `allows_point`, digits with a point among them and perhaps an exponent.
    pub(super) fn parse(text: &str, allows_point: bool) -> Result<Self, String> {
        if let Some(fraction) = Self::fraction(text.trim()).filter(|_| allows_point) {
            return fraction;
        }
        parse_integer(text).map(|digits| Self { digits, places: 0 }).map_err(|error| match error.to_string() {
            message if !message.contains("is a fraction") => message,
            message if allows_point => message + ", or write it out with a point alone, as in 0.0015",
            message => message + " (list, count, any, rank and sample take fractions with --decimal)",
        })
    }

    /// `None` unless `text` is such as `-12.5` or `1.25e-3`.
    fn fraction(text: &str) -> Option<Result<Self, String>> {
        let (sign, text) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}");
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = digits.trim_end_matches('0');
        let zeros = (digits.len() - significant.len()) as i64;
        let power = i64::from(exponent.parse::<i32>().ok()?) + zeros - fraction.len() as i64;
        let places = if significant.is_empty() { 0 } else { (-power).max(0) };
        if places > i64::from(MAX_DIGITS) {
            return Some(Err(format!("it passes the limit of {MAX_DIGITS} decimal places")));
        }
        let digits =
            parse_integer(&format!("{sign}0{significant}e{}", power.max(0))).map_err(|error| error.to_string());
        Some(digits.map(|digits| Self { digits, places: places as u32 }))
    }

    /// It times `10^places`, for at least its own places.
    pub(super) fn scaled(self, places: u32) -> Result<Integer, String> {
        if places == self.places {
            return Ok(self.digits);
        }
        let too_long = |_| format!("scaled by 10^{places}, a number passes the limit of {MAX_DIGITS} digits");
        parse_integer(&format!("{}e{}", self.digits, places - self.places)).map_err(too_long)
    }
}

/// `value / 10^places`, written out.
pub(crate) fn with_point(value: &Integer, places: u32) -> String {
    let mut text = value.to_string();
    if places > 0 {
        text.insert_str(0, &"0".repeat((places as usize + 1).saturating_sub(text.len())));
        text.insert(text.len() - places as usize, '.');
    }
    text
}
