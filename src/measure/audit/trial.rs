//! Sets the bots on freshly rendered puzzles, and counts their passes.

use rand::seq::{IndexedRandom, SliceRandom};

use super::{
    guesser::{Guesser, Ranking},
    hunch::Hunch,
    matcher::{DOUBTS, Matcher},
    puzzle::{Shown, decode, play},
    rate::Tally,
    vision::{Eyes, Sight},
    workshop::{Batch, Workshop},
};
use crate::kinds::{Random, Renderer, answer::Answer, deck::Picture, round::Round};

/// How often a bot that guesses plays each puzzle.
const GUESSES: usize = 1000;

/// How many random parts of the library the matcher plays each puzzle with.
const HOLDINGS: usize = 24;

/// The shares of the library that the matcher is given.
pub const SHARES: [f64; 4] = [0.0, 0.1, 0.5, 1.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bot {
    Blind,
    Regions,
    /// It holds this share of the library.
    Matcher(f64),
    SideChannel,
}

/// A bot, and a tally for each way in which it can be tuned.
type Score = (Bot, Vec<Tally>);

pub struct Trial<'a> {
    pub workshop: &'a Workshop<'a>,
    pub guesser: &'a Guesser,
    pub eyes: Option<&'a Eyes>,
    pub library: &'a [Picture],
}

impl Trial<'_> {
    /// Each bot that applies, at its best tuning.
    pub fn run(
        &self,
        renderer: &dyn Renderer,
        batch: Batch,
        count: usize,
    ) -> anyhow::Result<Vec<(Bot, Tally)>> {
        let puzzles = self
            .workshop
            .each(renderer, batch, count, |round, random| {
                self.score(&round, random)
            })?;
        let mut puzzles = puzzles.into_iter();
        let mut scores = puzzles.next().unwrap_or_default();
        for puzzle in puzzles {
            for ((_, totals), (_, tallies)) in scores.iter_mut().zip(puzzle) {
                totals
                    .iter_mut()
                    .zip(tallies)
                    .for_each(|(total, tally)| total.add(tally));
            }
        }
        let best = |(bot, tallies): Score| {
            Some((
                bot,
                tallies
                    .into_iter()
                    .max_by(|a, b| a.rate().total_cmp(&b.rate()))?,
            ))
        };
        Ok(scores.into_iter().filter_map(best).collect())
    }

    fn rankings(&self, round: &Round, hunches: &[Hunch]) -> Vec<Ranking<'_>> {
        let steps = round.steps.iter().enumerate();
        steps
            .map(|(index, step)| self.guesser.ranking(Shown::of(index, step), hunches))
            .collect()
    }

    fn score(&self, round: &Round, random: &mut Random) -> anyhow::Result<Vec<Score>> {
        // The same dice for both, so that they differ only if a side channel does.
        let guess = |hunches: &[Hunch]| {
            let (mut rankings, mut random) = (self.rankings(round, hunches), random.clone());
            vec![Tally::of((0..GUESSES).map(|_| {
                play(round, |shown| rankings[shown.step].guess(&mut random))
            }))]
        };
        let (mut scores, side) = (vec![(Bot::Blind, guess(Hunch::BLIND))], guess(Hunch::ALL));
        if let Some(eyes) = self.eyes {
            let steps = round.steps.iter().enumerate();
            let sights = steps.map(|(index, step)| Ok(eyes.look(&decode(&step.media)?, index > 0)));
            let sights: Vec<Sight> = sights.collect::<anyhow::Result<_>>()?;
            let regions = self.among_regions(round, &sights, random);
            scores.push((Bot::Regions, regions.clone()));
            for share in SHARES {
                // With no pictures, it has only the regions to go on.
                let tallies = if share > 0.0 {
                    self.matching(round, &sights, share, random)
                } else {
                    regions.clone()
                };
                scores.push((Bot::Matcher(share), tallies));
            }
        }
        scores.push((Bot::SideChannel, side));
        Ok(scores)
    }

    fn guess_in(
        &self,
        shown: Shown,
        places: &[[f64; 2]],
        blind: &mut [Ranking],
        random: &mut Random,
    ) -> Answer {
        match blind[shown.step].guess(random) {
            Answer::Clicks(_) if !places.is_empty() => self.guesser.click_among(places, random),
            Answer::Point(point) => Answer::Point(*places.choose(random).unwrap_or(&point)),
            answer => answer,
        }
    }

    fn among_regions(&self, round: &Round, sights: &[Sight], random: &mut Random) -> Vec<Tally> {
        let mut blind = self.rankings(round, Hunch::BLIND);
        let tally = |places: &Vec<[f64; 2]>| {
            Tally::of((0..GUESSES).map(|_| {
                play(round, |shown| {
                    self.guess_in(shown, places, &mut blind, random)
                })
            }))
        };
        sights[0].regions.iter().map(tally).collect()
    }

    fn matching(
        &self,
        round: &Round,
        sights: &[Sight],
        share: f64,
        random: &mut Random,
    ) -> Vec<Tally> {
        let (mut blind, texts) = (
            self.rankings(round, Hunch::BLIND),
            Vec::from_iter(self.guesser.texts()),
        );
        let held = (self.library.len() as f64 * share).round() as usize;
        let mut known: Vec<bool> = (0..self.library.len()).map(|index| index < held).collect();
        let mut wins = DOUBTS.map(|_| Vec::new());
        for _ in 0..if share < 1.0 { HOLDINGS } else { 1 } {
            known.shuffle(random);
            for (doubt, wins) in DOUBTS.into_iter().zip(&mut wins) {
                let clicks = self.guesser.click_range();
                let matcher = Matcher {
                    library: self.library,
                    known: &known,
                    doubt,
                    clicks,
                    texts: &texts,
                };
                wins.push(play(round, |shown| {
                    let answer = matcher.answer(shown, &sights[shown.step], random);
                    answer.unwrap_or_else(|| {
                        self.guess_in(shown, &sights[0].regions[0], &mut blind, random)
                    })
                }));
            }
        }
        wins.into_iter()
            .map(|wins| Tally::of(wins.into_iter()))
            .collect()
    }
}
