//! Factorization sets in numerical semigroups: all vectors `a >= 0` with `a1·g1 + ... + ad·gd = n`.
//!
//! Everything starts from a [`Problem`]. Rows always come in descending lexicographic order.
//!
//! | to | use |
//! |---|---|
//! | iterate | [`Problem::factorizations`] |
//! | list, filter, find or fold in parallel | [`Problem::search`] |
//! | count | [`Problem::count`], [`Problem::counts_to`] |
//! | rank, unrank, sample | [`Problem::ranking`] |
//! | split among machines | [`Problem::shard`] |
//! | get lengths and distances | [`Problem::invariant`], [`Problem::survey_to`] |
//!
//! ```
//! use factorset_core::{Problem, parse_integer};
//!
//! let problem = Problem::new(60, [6, 9, 20])?;
//! assert_eq!(problem.factorizations().next().unwrap(), [10, 0, 0]);
//!
//! let huge = Problem::new(parse_integer("10^18")?, [6, 9, 20])?;
//! assert_eq!(huge.count()?.to_string(), "462962962962962964814814814814815");
//! # Ok::<(), factorset_core::Error>(())
//! ```
//!
//! The method is that of T. Barron, *GPU-accelerated factorization sets in numerical semigroups via
//! parallel bounded lexicographic streams*, arXiv:2405.07989.

mod block;
mod count;
#[doc(hidden)]
pub mod device;
mod encode;
mod error;
mod exact;
mod invariants;
mod number;
mod predicate;
mod problem;
mod progress;
mod reference;
mod residues;
mod rows;
mod run;
mod search;
mod settings;
mod shard;
mod simd;
mod slice;
mod tuned;
mod word;

pub use rug::Integer;

pub use block::Block;
pub use count::{Counted, Counts, Ranking, Samples};
pub use device::Device;
pub use encode::Layout;
pub use error::{Error, Result};
pub use invariants::{Invariant, Survey, Value};
pub use number::{MAX_DEPTH, MAX_DIGITS, parse_integer};
pub use predicate::Predicate;
pub use problem::{DEFAULT_MEMORY, Problem};
pub use progress::Progress;
pub use rows::Factorizations;
pub use search::{Batch, Goal, Report, Search, Share};
pub use settings::{Algorithm, Backend, Devices, Notice, Precision, Settings};
pub use slice::{Position, Slice};
pub use word::Word;
