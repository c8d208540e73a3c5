//! What `flip` and `flip-photo` share: which pictures are upright, and the question about them.

use std::ops::RangeInclusive;

use rand::{RngExt, seq::SliceRandom};

use super::cast::Cast;
use crate::{
    draw::{Canvas, Variety},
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
    /// Reads `min_upright` and `max_upright`. The defaults give way to whatever else is set.
    pub fn configure(
        options: &mut Options,
        pictures: usize,
        [least, most]: [usize; 2],
    ) -> Result<Self, OptionError> {
        // The paper's step V turns at least two.
        let limit = pictures - 2;
        let given = options.number("max_upright", most.min(limit), 1..=limit)?;
        let least = options.number("min_upright", least.min(given), 1..=limit)?;
        let most = options.number("max_upright", given.max(least), least..=limit)?;
        Ok(Self {
            pictures,
            counts: least..=most,
        })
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

/// The deck's pictures that have an obvious up, if they show at least `needed` different things.
pub fn flippable(deck: &Deck, kind: &str, needed: usize) -> Result<Cast, Lack> {
    let cast = Cast::new(
        deck.pictures
            .iter()
            .filter(|picture| picture.tags.flippable()),
    );
    if cast.concepts() >= needed {
        return Ok(cast);
    }
    Err(Lack(format!(
        "{kind} needs {needed} upright pictures of different things (first labels), but has {} of {} \
         different things; import pictures that have an obvious up, or lower the pool's `pictures`",
        cast.pictures(),
        cast.concepts(),
    )))
}

/// Reads `width` and `height`. Either alone implies the other, at 4:3.
pub fn size(options: &mut Options, widest: usize) -> Result<[usize; 2], OptionError> {
    let (widths, heights) = (240..=widest, 180..=widest * 3 / 4);
    let height = options.number("height", 360, heights.clone())?;
    let width = options.number("width", height * 4 / 3, widths)?;
    Ok([width, options.number("height", width * 3 / 4, heights)?])
}

/// Reads `tilt`, `warp` and `tint`.
pub fn variety(options: &mut Options, default: Variety) -> Result<Variety, OptionError> {
    Ok(Variety {
        // Any further, and a picture is on its side as much as it is upright.
        tilt: options.number("tilt", default.tilt, 0.0..=35.0)?,
        warp: options.number("warp", default.warp, 0.0..=1.0)?,
        tint: options.number("tint", default.tint, 0.0..=1.0)?,
    })
}
