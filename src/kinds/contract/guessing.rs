//! Plays each kind blind, with the best guess that needs no look at the media.

use std::{collections::BTreeSet, ops::Range};

use rand::{
    RngExt, SeedableRng,
    seq::{IndexedRandom, SliceRandom},
};

use super::{samples, span_of_points, wins};
use crate::kinds::{
    Random,
    answer::{Answer, Key, Target, Verdict},
    attempt::GUESS_LIMIT,
    options::Settings,
    round::{Round, Step},
};

/// What a bot learns from the answers to many rounds.
#[derive(Default)]
struct Guesser {
    /// How many clicks or characters the answers have.
    lengths: Vec<usize>,
    characters: Vec<char>,
    labels: Vec<String>,
    best_click: [f64; 2],
    /// Across and down. Away from the edges, no point is better than another.
    best_points: [Range<u16>; 2],
}

fn distinct<T: Ord>(all: impl Iterator<Item = T>) -> Vec<T> {
    all.collect::<BTreeSet<T>>().into_iter().collect()
}

impl Guesser {
    fn study(rounds: &[Round]) -> Self {
        let first = &rounds[0].steps[0];
        let keys = || rounds.iter().map(|round| &round.steps[0].key);
        let (mut lengths, mut texts) = (Vec::new(), Vec::new());
        for answer in keys().map(Key::solution) {
            match answer {
                Answer::Clicks(clicks) => lengths.push(clicks.len()),
                Answer::Selected(regions) => lengths.push(regions.len()),
                Answer::Text(text) => {
                    lengths.push(text.len());
                    texts.push(text.to_lowercase());
                }
                _ => {}
            }
        }
        let mut guesser = Self {
            lengths: distinct(lengths.into_iter()),
            characters: distinct(texts.iter().flat_map(|text| text.chars())),
            labels: distinct(texts.into_iter()),
            ..Self::default()
        };
        if let Key::Point(Target { reach, .. }) = first.key {
            let inside = |[least, most]: [f64; 2]| (least + reach) as u16..(most - reach) as u16;
            guesser.best_points = [0, 1].map(|axis| inside(span_of_points(rounds, axis)));
        }
        if let Key::Centres { .. } = first.key {
            let along = |side: u16| (0..side).step_by(20).map(f64::from);
            let grid = along(first.media.width)
                .flat_map(|x| along(first.media.height).map(move |y| [x, y]));
            let hits = |click: &[f64; 2]| {
                let verdicts = keys().map(|key| key.grade(&Answer::Clicks(vec![*click])));
                verdicts
                    .filter(|verdict| matches!(verdict, Verdict::Follow(_)))
                    .count()
            };
            guesser.best_click = grid.max_by_key(hits).unwrap();
        }
        guesser
    }

    /// The key gives only the shape of the answer and where the pictures are.
    fn guess(&self, step: &Step, random: &mut Random) -> Answer {
        match &step.key {
            Key::Counters(_) => unreachable!("work is not a puzzle"),
            Key::Spots(spots) => {
                let chosen = self.some_of(spots.len(), random).into_iter();
                Answer::Clicks(chosen.map(|at| spots[at].centre.map(f64::from)).collect())
            }
            Key::Centres { .. } => Answer::Clicks(vec![self.best_click]),
            Key::Point(_) => {
                let ranges = self.best_points.clone();
                Answer::Point(ranges.map(|range| random.random_range(range).into()))
            }
            Key::Angles { angles, .. } => Answer::Angles(
                angles
                    .iter()
                    .map(|_| random.random_range(0.0..360.0))
                    .collect(),
            ),
            Key::Selection { wanted, .. } => Answer::Selected(self.some_of(wanted.len(), random)),
            Key::Code { .. } => {
                let code = (0..self.lengths[0]).filter_map(|_| self.characters.choose(random));
                Answer::Text(code.collect())
            }
            Key::Label { .. } => Answer::Text(self.labels.choose(random).unwrap().clone()),
            Key::Choice { .. } => {
                Answer::Choice(random.random_range(0..step.question.choices.len()))
            }
            Key::Pairs { .. } => {
                let mut regions: Vec<usize> = (0..step.question.regions.len()).collect();
                regions.shuffle(random);
                Answer::Pairs(regions.as_chunks().0.to_vec())
            }
        }
    }

    /// Every set of a likely size is equally likely.
    fn some_of(&self, count: usize, random: &mut Random) -> Vec<usize> {
        loop {
            let set = random.random_range(0..1_u32 << count);
            if self.lengths.contains(&(set.count_ones() as usize)) {
                return (0..count).filter(|bit| set >> bit & 1 == 1).collect();
            }
        }
    }
}

#[test]
fn blind_guessing_wins_at_the_stated_rate() {
    for (kind, rounds) in samples() {
        let rate = kind.recipe(&Settings::new()).unwrap().guess_rate();
        let (guesser, mut random) = (Guesser::study(rounds), Random::seed_from_u64(2));
        // The rarest are held to 25 expected wins, which takes millions of guesses.
        let expected: f64 = match rate {
            0.001.. => 2000.0,
            0.0001.. => 100.0,
            _ => 25.0,
        };
        let played = rounds.iter().cycle().take((expected / rate) as usize);
        let won = played
            .filter(|round| wins(round, |step| guesser.guess(step, &mut random)))
            .count();
        // Three standard deviations, and more for having only these rounds to study and guess at.
        let slack = 3.0 * expected.sqrt() + expected * 20.0 / rounds.len() as f64;
        assert!(
            (won as f64 - expected).abs() <= slack,
            "{}: {won}, not {expected}",
            kind.name
        );
    }
}

#[test]
fn default_rounds_hold_a_guesser_to_one_percent() {
    for kind in crate::kinds::all() {
        let recipe = kind.recipe(&Settings::new()).unwrap();
        assert!(
            recipe.rounds().pass_rate(recipe.guess_rate()) <= GUESS_LIMIT,
            "{}",
            kind.name
        );
    }
}
