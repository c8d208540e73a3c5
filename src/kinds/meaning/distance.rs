//! The rule for when two things are too alike to share a puzzle.

use super::lexicon::Meaning;
use crate::kinds::options::{OptionError, Options};

/// The least Jiang-Conrath distance, in nats, between things that a visitor must tell apart.
#[derive(Clone, Copy)]
pub struct Distance(f32);

/// Keeps apart tree and flower (3.6) and dog and horse (3.9), and allows dog with fish (4.6).
const DEFAULT: f32 = 4.0;

/// A rare word is far from everything by Jiang-Conrath, even from its neighbours: otter and beaver
/// are further apart than dog and car. So two senses are also too alike when a sense this narrow
/// covers both. It lies between "vertebrate" (3.8 nats) and "mammal" (4.6).
const FAMILY: f32 = 4.3;

impl Distance {
    pub fn read(options: &mut Options) -> Result<Self, OptionError> {
        options.number("distance", DEFAULT, 0.0..=20.0).map(Self)
    }

    pub(super) fn separates(self, first: &Meaning, second: &Meaning) -> bool {
        if first.is_a(second) || second.is_a(first) {
            return false;
        }
        self.0 == 0.0 || (first.shared(second) < FAMILY && first.distance(second) >= self.0)
    }
}
