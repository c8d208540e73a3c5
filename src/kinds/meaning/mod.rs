//! The kinds that ask what pictures show, and the index of meanings that keeps them fair.

mod anomaly;
mod distinguishing;
mod matching;
mod naming;
mod related;

mod board;
mod dealer;
mod distance;
pub mod lexicon;
mod relations;
mod shelf;
mod spread;
mod subjects;
mod tiled;
mod vocabulary;

pub use distance::Distance;
pub use lexicon::Lexicon;
pub use vocabulary::Vocabulary;

use super::Kind;

pub const ALL: &[Kind] = &[
    naming::KIND,
    distinguishing::KIND,
    anomaly::KIND,
    matching::KIND,
    related::KIND,
];
