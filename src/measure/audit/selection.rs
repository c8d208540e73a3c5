//! Chooses `imagination`'s distortions, by section 2.1 of "IMAGINATION: A Robust Image-based CAPTCHA
//! Generation System", by Datta, Li and Wang.
//!
//! An attacker learns how far a distorted picture usually is from its original, and rules out every
//! picture at another distance. A distortion is admitted if that leaves too many to guess among.

use serde::Serialize;

use super::{
    puzzle::decode,
    vision::Eyes,
    workshop::{Batch, Workshop},
};
use crate::kinds::{
    Kind, Random,
    answer::Key,
    deck::Deck,
    options::Settings,
    round::{Round, Step},
    visual::imagination::CANDIDATES,
};

/// The share of distances to the original that the attacker's interval holds, and how many standard
/// deviations each way that takes.
const CONFIDENCE: f64 = 0.9;
const DEVIATIONS: f64 = 1.645;

/// The paper leaves its threshold open. On the starter library this admits the stronger half.
pub const THRESHOLD: f64 = 0.0035;

#[derive(Debug, Serialize)]
pub struct Selection {
    pub threshold: f64,
    pub candidates: Vec<Candidate>,
    /// The admitted candidates, as a value for the `distortions` setting.
    pub admitted: String,
}

#[derive(Debug, Serialize)]
pub struct Candidate {
    pub name: &'static str,
    /// Distances from a distorted picture to its original, and to all others.
    pub original: Spread,
    pub others: Spread,
    pub interval: [f64; 2],
    pub attack_probability: f64,
    /// How often the original is simply the nearest, which the paper's formula leaves out.
    pub nearest: f64,
    pub admitted: bool,
}

#[derive(Debug, Serialize)]
pub struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

impl Spread {
    fn of(values: impl Iterator<Item = f32> + Clone) -> Self {
        let (values, count) = (values.clone().map(f64::from), values.count().max(1) as f64);
        let mean = values.clone().sum::<f64>() / count;
        Self {
            mean,
            deviation: (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt(),
        }
    }
}

/// One distorted picture's distance to its original, and to each other picture.
type Distances = (f32, Vec<f32>);

pub struct Selector<'a> {
    pub workshop: &'a Workshop<'a>,
    pub eyes: &'a Eyes,
    pub deck: &'a Deck,
    pub threshold: f64,
}

impl Selector<'_> {
    /// Measures each candidate on the follow-ups of the same `rounds` rounds.
    pub fn run(
        &self,
        kind: &Kind,
        settings: &Settings,
        rounds: usize,
    ) -> anyhow::Result<Selection> {
        let mut candidates = Vec::new();
        for name in CANDIDATES {
            let mut settings = settings.clone();
            // The first step is not used, so it need not be dithered.
            settings.extend(
                [("distortions", name), ("passes", "0")]
                    .map(|(key, value)| (key.into(), value.into())),
            );
            let renderer = kind.recipe(&settings)?.prepare(self.deck)?;
            let measure = |round: Round, _: &mut Random| {
                round.steps[1..]
                    .iter()
                    .map(|step| self.distances(step))
                    .collect()
            };
            let rounds: Vec<Vec<Distances>> =
                self.workshop
                    .each(&*renderer, Batch::Selection, rounds, measure)?;
            candidates.push(judge(name, &rounds.concat(), self.threshold));
        }
        let admitted = candidates.iter().filter(|candidate| candidate.admitted);
        let admitted = admitted
            .map(|candidate| candidate.name)
            .collect::<Vec<_>>()
            .join(",");
        Ok(Selection {
            threshold: self.threshold,
            candidates,
            admitted,
        })
    }

    fn distances(&self, step: &Step) -> anyhow::Result<Distances> {
        let (mut original, mut others) = (f32::MAX, Vec::new());
        for found in self
            .eyes
            .look(&decode(&step.media)?, true)
            .sightings
            .iter()
            .flat_map(|sighting| &sighting.matches)
        {
            match &step.key {
                Key::Choice { pictures, .. }
                    if pictures.contains(&self.deck.pictures[found.picture].id) =>
                {
                    original = 1.0 - found.score
                }
                _ => others.push(1.0 - found.score),
            }
        }
        Ok((original, others))
    }
}

fn judge(name: &'static str, samples: &[Distances], threshold: f64) -> Candidate {
    let original = Spread::of(samples.iter().map(|(original, _)| *original));
    let others = samples
        .iter()
        .flat_map(|(_, others)| others.iter().copied());
    let interval = [-DEVIATIONS, DEVIATIONS].map(|side| original.mean + side * original.deviation);
    let inside = others
        .clone()
        .filter(|distance| (interval[0]..=interval[1]).contains(&f64::from(*distance)));
    // The size of the library times the share of other pictures within the interval.
    let survivors = inside.count() as f64 / samples.len() as f64;
    let attack_probability = (1.0 / (CONFIDENCE * survivors)).min(1.0);
    let nearest = samples
        .iter()
        .filter(|(original, others)| others.iter().all(|other| other > original));
    Candidate {
        name,
        original,
        others: Spread::of(others),
        interval,
        attack_probability,
        nearest: nearest.count() as f64 / samples.len() as f64,
        admitted: attack_probability < threshold,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distortion_is_admitted_when_many_pictures_are_as_near_as_the_original() {
        let samples = |near: usize| {
            let others: Vec<f32> = (0..300)
                .map(|index| if index < near { 0.3 } else { 0.9 })
                .collect();
            [(0.2, others.clone()), (0.4, others)]
        };
        let crowded = judge("crowded", &samples(100), 0.05);
        assert!((crowded.attack_probability - 1.0 / 90.0).abs() < 1e-9 && crowded.admitted);
        assert!((crowded.interval[1] - 0.4645).abs() < 1e-6 && crowded.nearest == 0.5);
        let alone = judge("alone", &samples(0), 0.05);
        assert!(alone.attack_probability == 1.0 && !alone.admitted);
    }
}
