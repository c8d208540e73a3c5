//! The rule for when two things are too alike to share a puzzle.

use super::lexicon::Meaning;
use crate::kinds::options::{OptionError, Options};

/// How far apart things must be for a visitor to tell them apart.
#[derive(Clone, Copy)]
pub struct Distance {
    /// The least Jiang-Conrath distance.
    nats: f32,
    /// The most related words that the two may have in common.
    pub(super) themes: usize,
}

/// Keeps apart tree and flower (3.6) and dog and horse (3.9), and allows dog with fish (4.6).
const DEFAULT: f32 = 4.0;

/// A rare word is far from everything by Jiang-Conrath, even from its neighbours: otter and beaver
/// are further apart than dog and car. So two senses are also too alike when a sense this narrow
/// covers both. It lies between "vertebrate" (3.8 nats) and "mammal" (4.6).
const FAMILY: f32 = 4.3;

impl Distance {
    pub fn read(options: &mut Options) -> Result<Self, OptionError> {
        let nats = options.number("distance", DEFAULT, 0.0..=20.0)?;
        Ok(Self { nats, themes: 0 })
    }

    /// A cow and a parrot might be taken for a pair, but neither is mistaken for the other's name.
    pub(super) fn for_words(self) -> Self {
        Self { themes: 1, ..self }
    }

    pub(super) fn separates(self, first: &Meaning, second: &Meaning) -> bool {
        let likeness = first.compare(second);
        let far = likeness.shared < FAMILY && likeness.distance >= self.nats;
        !likeness.nested && (far || self.nats == 0.0)
    }
}
