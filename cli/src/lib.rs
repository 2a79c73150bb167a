//! The `factorset` command. For a library, use the crate `factorset-core`.
//!
//! This crate has a library target only so that the tests and the fuzzers can reach it.

mod args;
mod checksum;
mod commands;
mod engine;
mod error;
mod input;
mod job;
mod meter;
mod output;
mod signals;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

/// The parsers, for the fuzzers. Each gives what it read or the message that the user would see.
#[doc(hidden)]
pub mod parsers {
    use factorset_core::Integer;

    pub use crate::input::options::{memory, shard};

    pub fn generator_file(bytes: &[u8]) -> Result<Vec<Integer>, String> {
        crate::input::list::parse(&crate::input::decode::decode(bytes)?, true).map(|list| list.values)
    }

    pub fn typed_generators(text: &str) -> Result<Vec<Integer>, String> {
        crate::input::list::parse(text, false).map(|list| list.values)
    }

    pub fn elements(text: &str) -> Result<(Integer, Option<Integer>), String> {
        crate::input::elements(text).map_err(|error| error.to_string())
    }

    /// A checkpoint or a shard record, written out again.
    pub fn stored(bytes: &[u8], checkpoint: bool) -> Result<Vec<u8>, String> {
        use crate::job::stored::{Kind, Record};
        let kind = if checkpoint { Kind::Checkpoint } else { Kind::Shard };
        Record::decode(bytes, kind).map(|record| record.encode(kind))
    }
}

/// Clap would take `-3,5` or `-1e6` for options, and the message would miss the cause.
fn shield_negative(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text) if text.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

/// Runs the command line of this process.
#[doc(hidden)]
pub fn main() -> ExitCode {
    signals::install();
    let cli = args::Cli::parse_from(std::env::args_os().map(shield_negative));
    match commands::run(cli.command) {
        Ok(code) => code,
        Err(error) => error.report(),
    }
}
