//! The buffer of pre-made entries: packs, claiming them, and spending what they hold.
//! `docs/buffer.md` describes the protocol and its failure cases.

mod backlog;
mod claim;
pub mod held;
mod ledger;
mod load;
pub mod media;
#[cfg(test)]
mod model;
pub mod pack;
pub mod shelf;
pub mod spend;
pub mod stock;
