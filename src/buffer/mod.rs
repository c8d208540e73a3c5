//! The buffer of pre-made entries: packs, claiming them, and spending what they hold.
//! `docs/buffer.md` describes the protocol and its failure cases.

mod claim;
pub mod held;
mod ledger;
pub mod media;
#[cfg(test)]
mod model;
pub mod pack;
pub mod shelf;
pub mod spend;
pub mod stock;
