//! What `flip` and `flip-photo` share: which pictures are upright, and the question about them.

use std::ops::RangeInclusive;

use super::{
    cast::{Cast, TooFew},
    settings,
};
use crate::{
    draw::Canvas,
    kinds::{
        Lack, Random,
        answer::{Key, Spot},
        deck::Deck,
        options::{OptionError, Options},
        round::{Input, Media, Question, Step},
        subsets::Subsets,
    },
};

#[derive(Debug, Clone)]
pub struct Upright {
    pub pictures: usize,
    counts: RangeInclusive<usize>,
}

impl Upright {
    /// Reads `min_upright` and `max_upright`.
    pub fn configure(
        options: &mut Options,
        pictures: usize,
        default: [usize; 2],
    ) -> Result<Self, OptionError> {
        // The paper's step V turns at least two.
        let counts = settings::span(options, "upright", default, 1..=pictures - 2)?;
        Ok(Self { pictures, counts })
    }

    /// A guesser who knows where every picture is can do no better than to pick one subset.
    pub fn guess_rate(&self) -> f64 {
        self.subsets().guess_rate()
    }

    /// Whether each picture is upright.
    pub fn draw(&self, random: &mut Random) -> Vec<bool> {
        self.subsets().draw(random)
    }

    fn subsets(&self) -> Subsets {
        Subsets {
            items: self.pictures,
            sizes: self.counts.clone(),
        }
    }

    pub fn step(&self, canvas: &Canvas, spots: Vec<Spot>) -> Step {
        let prompt = "Select every picture that is the right way up.";
        Step {
            question: Question {
                max_clicks: Some(*self.counts.end() as u8),
                ..Question::new(Input::Clicks, prompt)
            },
            media: Media::jpeg(canvas),
            key: Key::Spots(spots),
        }
    }
}

/// The deck's pictures that have an obvious up, if there are at least `needed`.
pub fn flippable(deck: &Deck, kind: &str, needed: usize) -> Result<Cast, Lack> {
    let pictures = deck.pictures.iter();
    let upright = pictures.filter(|picture| picture.tags.flippable());
    Cast::of_at_least(needed, upright).map_err(|TooFew(found)| {
        Lack(format!(
            "{kind} needs {needed} upright pictures, but has {found}; import pictures that have an \
             obvious up, or lower the pool's `pictures`"
        ))
    })
}
