//! The kinds that ask what pictures show, and the index of meanings that keeps them fair.

pub(super) mod anomaly;
pub(super) mod distinguishing;
pub(super) mod matching;
pub(super) mod naming;
pub(super) mod pick;
pub(super) mod related;

mod board;
mod dealer;
mod distance;
pub mod lexicon;
mod relations;
mod shelf;
mod spread;
mod subjects;
#[cfg(test)]
mod tests;
mod tiled;
mod vocabulary;

pub use distance::Distance;
pub use lexicon::Lexicon;
pub use vocabulary::{Assortment, Vocabulary};
