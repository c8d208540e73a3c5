//! Measures how well a kind holds against simple bots, on puzzles that it renders itself.

mod advice;
mod anchors;
mod guesser;
mod html;
mod hunch;
mod matcher;
mod puzzle;
mod rate;
mod report;
mod selection;
#[cfg(test)]
mod tests;
mod trial;
mod vision;
mod workshop;

use std::cmp::max_by_key;

pub use advice::Assumptions;
use advice::{Plan, Recommendation};
use indicatif::ProgressBar;
pub use report::AuditReport;
use report::Baseline;
use selection::Selector;
pub use selection::THRESHOLD;
use trial::{Bot, Trial};
use vision::{Eyes, Poses};
use workshop::{Batch, Workshop};

use crate::kinds::{
    Kind, answer::Key, attempt::Rounds, deck::Deck, options::Settings, plan::expected_rounds,
    round::Round, visual::imagination,
};

/// The bots study as many solved puzzles as they are tested on, within these limits. Fewer would
/// not show them the layout, and more teach them nothing new.
const STUDIED: [usize; 2] = [100, 2000];

/// Enough undistorted puzzles to tell a competent bot from a broken one.
const MOST_CONTROLS: usize = 200;

/// The least and the most rounds that each candidate distortion is measured on.
const SELECTION_ROUNDS: [usize; 2] = [2, 40];

const SAMPLES: usize = 4;

pub struct Audit {
    pub kind: &'static Kind,
    pub settings: Settings,
    /// The kind's own, if absent.
    pub rounds: Option<Rounds>,
    pub count: usize,
    pub seed: [u8; 32],
    /// Degrees either way that the matcher also tries each picture at.
    pub search_tilt: f32,
    pub outlook: Assumptions,
    /// The attack probability under which a distortion is admitted.
    pub threshold: f64,
}

impl Audit {
    pub fn run(&self, deck: &Deck, progress: &ProgressBar) -> anyhow::Result<AuditReport> {
        let (recipe, settings) = self.kind.resolve(&self.settings)?;
        let mut deck = deck.clone();
        deck.pictures.retain(|picture| recipe.wants(&picture.tags));
        // An attacker would hold the pictures in their secret colours, and the matcher holds the originals.
        for picture in &mut deck.pictures {
            picture.secret_hue = None;
        }
        let renderer = recipe.prepare(&deck)?;

        let workshop = &Workshop {
            seed: self.seed,
            progress,
        };
        let samples = workshop.each(&*renderer, Batch::Samples, SAMPLES, |round, _| Ok(round))?;
        // As for a pack: a small library can call for more rounds than the recipe does.
        let guess_rate = samples[0].guess_rate.unwrap_or_else(|| recipe.guess_rate());
        let usual = max_by_key(
            Rounds::against_guessing(guess_rate),
            recipe.rounds(),
            |rounds| rounds.needed,
        );
        let rounds = self.rounds.unwrap_or(usual);
        let (first, layout) = (&samples[0].steps[0], recipe.layout());
        let eyes = Eyes::new(
            layout,
            &deck.pictures,
            Poses {
                turned: matches!(first.key, Key::Spots(_)),
                tilt: self.search_tilt,
            },
        );
        let guesser = workshop.study(&*renderer, self.count.clamp(STUDIED[0], STUDIED[1]))?;
        let trial = Trial {
            workshop,
            guesser: &guesser,
            eyes: eyes.as_ref(),
            library: &deck.pictures,
        };

        let baseline = |(bot, tally)| Baseline::new(bot, tally, rounds);
        let baselines: Vec<Baseline> = trial
            .run(&*renderer, Batch::Test, self.count)?
            .into_iter()
            .map(baseline)
            .collect();
        let controls = match recipe.undistorted() {
            Some(plain) => trial.run(
                &*plain.prepare(&deck)?,
                Batch::Control,
                self.count.min(MOST_CONTROLS),
            )?,
            None => Vec::new(),
        };
        let control = controls
            .into_iter()
            .find(|(bot, _)| *bot == Bot::Matcher(1.0));

        let selector = eyes
            .as_ref()
            .filter(|_| self.kind.name == imagination::KIND.name);
        let selector = selector.map(|eyes| Selector {
            workshop,
            eyes,
            deck: &deck,
            threshold: self.threshold,
        });
        let selection_rounds = (self.count / 8).clamp(SELECTION_ROUNDS[0], SELECTION_ROUNDS[1]);
        let shares: &[f64] = if eyes.is_some() {
            &[0.0, 0.1, 1.0]
        } else {
            &[0.0]
        };
        let plan = |known: &f64| Plan::new(&baselines, guess_rate, *known, self.outlook.human);
        Ok(AuditReport {
            kind: self.kind.name,
            count: self.count,
            search_tilt: self.search_tilt,
            library: deck.pictures.len(),
            rounds,
            guess_rate,
            undistorted: control.map(baseline),
            leaks: guesser.leaks().map(|hunch| hunch.name()).collect(),
            ocr_missing: false,
            recommendation: self.recommend(&baselines, &samples, rounds, usual),
            plans: shares.iter().map(plan).collect(),
            selection: selector
                .map(|selector| selector.run(self.kind, &self.settings, selection_rounds))
                .transpose()?,
            settings,
            baselines,
            samples,
        })
    }

    fn recommend(
        &self,
        baselines: &[Baseline],
        samples: &[Round],
        rounds: Rounds,
        usual: Rounds,
    ) -> Option<Recommendation> {
        let curve: Vec<[f64; 2]> = Baseline::curve(baselines)
            .map(|point| [point.known, point.per_round])
            .collect();
        let shown = samples
            .iter()
            .map(|round| round.pictures.len())
            .sum::<usize>() as f64
            / samples.len() as f64;
        let per_attempt = shown * expected_rounds(rounds, self.outlook.human);
        (!curve.is_empty())
            .then(|| Recommendation::new(&curve, rounds, usual, per_attempt, self.outlook))
    }
}
