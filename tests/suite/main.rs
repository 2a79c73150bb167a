//! End-to-end tests: the binary, and the public API against brute force.

mod checkpoints;
mod commands;
mod counting;
mod devices;
mod input;
mod invariants;
mod manual;
mod output;
mod predicates;
mod shards;
mod streams;
mod support;
mod terminal;
mod vectors;
