//! Invariants of a numerical semigroup itself.

pub(crate) mod betti;
pub(crate) mod buchberger;
pub(crate) mod by_apery;
pub(crate) mod by_ideal;
pub(crate) mod derived;
pub(crate) mod entries;
pub(crate) mod facts;
pub(crate) mod ideal;
pub(crate) mod key;
pub(crate) mod methods;
pub(crate) mod staircase;
pub(crate) mod tables;
pub(crate) mod typed;
