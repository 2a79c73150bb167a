//! What can go wrong, in words meant for the person who gave the input.

use rug::Integer;

/// The result of a fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// A refusal. Each message names the value, the cause and, where there is one, the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument that makes no sense, such as a zero generator.
    #[error("{0}")]
    Invalid(String),
    /// A text that does not parse.
    #[error("{message}")]
    Syntax {
        /// What is wrong.
        message: String,
        /// Where, in characters from the start of the text.
        offset: usize,
    },
    /// A row whose weighted sum is not the element.
    #[error("the row is not a factorization of {element}: its sum is {sum}")]
    NotAFactorization {
        /// The element that was asked about.
        element: Integer,
        /// The element that the row does factor.
        sum: Integer,
    },
    /// A job past a stated limit or past the memory budget.
    #[error("{0}")]
    TooLarge(String),
}

/// A byte count as one would write a memory budget, rounded up.
pub(crate) fn show_bytes(bytes: f64) -> String {
    let units = [("T", 40), ("G", 30), ("M", 20), ("K", 10)];
    if bytes >= 2f64.powi(50) {
        return "more than 1000T".to_owned();
    }
    let (unit, shift) = units.into_iter().find(|&(_, shift)| bytes >= 2f64.powi(shift)).unwrap_or(("", 0));
    format!("{}{unit}", (bytes / 2f64.powi(shift)).ceil())
}
