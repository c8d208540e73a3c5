//! What `flip` and `flip-photo` share: which pictures are upright, and the question about them.

use std::ops::RangeInclusive;

use rand::{RngExt, seq::SliceRandom};

use super::{cast::Cast, settings};
use crate::{
    draw::Canvas,
    kinds::{
        Lack, Random,
        answer::{Key, Spot},
        deck::Deck,
        options::{OptionError, Options},
        round::{Input, Media, Question, Step},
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

    fn subsets(&self) -> u64 {
        self.counts
            .clone()
            .map(|count| choose(self.pictures, count))
            .sum()
    }

    /// A guesser who knows where every picture is can do no better than to pick one subset.
    pub fn guess_rate(&self) -> f64 {
        1.0 / self.subsets() as f64
    }

    /// Whether each picture is upright. Every allowed subset is equally likely: were every count
    /// equally likely instead, guessing the smallest would pay.
    pub fn draw(&self, random: &mut Random) -> Vec<bool> {
        let mut ticket = random.random_range(0..self.subsets());
        let mut count = *self.counts.start();
        while let Some(rest) = ticket.checked_sub(choose(self.pictures, count)) {
            (ticket, count) = (rest, count + 1);
        }
        let mut upright: Vec<bool> = (0..self.pictures).map(|index| index < count).collect();
        upright.shuffle(random);
        upright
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

fn choose(from: usize, count: usize) -> u64 {
    (0..count as u64).fold(1, |ways, taken| ways * (from as u64 - taken) / (taken + 1))
}

/// The deck's pictures that have an obvious up, if there are at least `needed`.
pub fn flippable(deck: &Deck, kind: &str, needed: usize) -> Result<Cast, Lack> {
    let cast = Cast::new(
        deck.pictures
            .iter()
            .filter(|picture| picture.tags.flippable()),
    );
    if cast.pictures() < needed {
        return Err(Lack(format!(
            "{kind} needs {needed} upright pictures, but has {}; import pictures that have an \
             obvious up, or lower the pool's `pictures`",
            cast.pictures(),
        )));
    }
    // One folder of photos has one label, which says nothing about which of them look alike.
    Ok(if cast.concepts() < needed {
        cast.ungrouped()
    } else {
        cast
    })
}
