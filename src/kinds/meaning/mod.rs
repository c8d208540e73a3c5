//! The kinds that ask what pictures show, and the index of meanings that keeps them fair.

mod dealer;
mod distance;
pub mod lexicon;
mod shelf;
mod vocabulary;

pub use distance::Distance;
pub use lexicon::Lexicon;
pub use vocabulary::Vocabulary;

use super::Kind;

pub const ALL: &[Kind] = &[];
