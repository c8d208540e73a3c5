//! What the measured rates mean for a site: how long a picture may stay, how many are needed, and
//! how many rounds to ask for.

use serde::Serialize;

use super::Baseline;
use crate::kinds::{attempt::Rounds, plan::Contest};

/// The share of attempts that the matcher with part of the library may pass.
pub const TOLERATED: f64 = 0.02;

/// The share of attempts that a bot may pass by learning the library. Even with every picture
/// replaced, it keeps up to 6%.
const TOLERATED_LEARNED: f64 = 0.1;

/// How many labelled puzzles a trained network has seen each picture in, and the share of default
/// `flip` attempts that it then passes. From `bench/bots/run rotation`, for the easier collection.
const LEARNING: [[f64; 2]; 7] = [
    [1.0, 0.04],
    [2.0, 0.1],
    [4.0, 0.2],
    [8.0, 0.4],
    [16.0, 0.66],
    [64.0, 0.88],
    [256.0, 0.94],
];

/// The library should last this long between imports.
const DAYS: f64 = 30.0;

/// The defaults of `stockade plan`.
const SPEEDUP: f64 = 100.0;
const EFFICACY: f64 = 0.95;

/// What the operator expects of the site.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Assumptions {
    /// Attempts a day.
    pub traffic: u64,
    /// The share of all puzzles that an attacker collects and labels.
    pub harvest: f64,
    /// The chance that a person gets one round right.
    pub human: f64,
}

#[derive(Debug, Serialize)]
pub struct Recommendation {
    #[serde(flatten)]
    pub outlook: Assumptions,
    pub pictures_per_attempt: f64,
    /// The share of the library that the matcher can hold before it passes more than `TOLERATED`.
    pub safe_known: f64,
    /// The labelled sightings of each picture that a trained bot needs to pass `TOLERATED_LEARNED`.
    /// It and the rest are absent if no limit is enough.
    pub safe_sightings: Option<f64>,
    pub max_exposures: Option<u64>,
    pub pictures_per_day: Option<u64>,
    /// Enough for `DAYS`.
    pub library_size: Option<u64>,
}

impl Recommendation {
    /// `curve` is the matcher's pass rate per round at rising shares of the library. An attempt of
    /// the kind's `usual` rounds is taken to be as hard to learn as one of `flip`.
    pub fn new(
        curve: &[[f64; 2]],
        rounds: Rounds,
        usual: Rounds,
        pictures_per_attempt: f64,
        outlook: Assumptions,
    ) -> Self {
        let safe_known = crossing(curve, per_round(rounds, TOLERATED)).unwrap_or(0.0);
        let tolerated = usual.pass_rate(per_round(rounds, TOLERATED_LEARNED));
        let safe_sightings = crossing(&LEARNING, tolerated);
        // Pictures in use are of every age, so on average they have had half of their exposures.
        let max_exposures = safe_sightings.map(|seen| (2.0 * seen / outlook.harvest).round());
        let per_day =
            max_exposures.map(|limit| outlook.traffic as f64 * pictures_per_attempt / limit);
        Self {
            outlook,
            pictures_per_attempt,
            safe_known,
            safe_sightings,
            max_exposures: max_exposures.map(|limit| limit as u64),
            pictures_per_day: per_day.map(|pictures| pictures.ceil() as u64),
            library_size: per_day.map(|pictures| (pictures * DAYS).ceil() as u64),
        }
    }

    pub fn in_words(&self) -> String {
        let matcher = format!(
            "The matcher stays under {}% of attempts with up to {:.1}% of the library.",
            TOLERATED * 100.0,
            self.safe_known * 100.0,
        );
        let tolerated = TOLERATED_LEARNED * 100.0;
        let (Some(seen), Some(limit), Some(per_day), Some(size)) = (
            self.safe_sightings,
            self.max_exposures,
            self.pictures_per_day,
            self.library_size,
        ) else {
            return format!(
                "{matcher} A trained bot passes over {tolerated}% with hardly a look at the library, so no \
                 exposure limit is enough: ask for more rounds."
            );
        };
        format!(
            "{matcher} A trained bot needs about {seen:.0} labelled sightings of each picture to pass {tolerated}%, \
             going by flip. If an attacker labels {}% of puzzles, set rotation.max_exposures to {limit}. At {} \
             attempts a day that retires {per_day} pictures a day, so a library of {size} lasts {DAYS} days.",
            (self.outlook.harvest * 1e8).round() / 1e6,
            self.outlook.traffic,
        )
    }
}

/// The pass rate per round that gives this one per attempt.
fn per_round(rounds: Rounds, per_attempt: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if rounds.pass_rate(middle) < per_attempt {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Where a curve first rises over `limit`, with straight lines between its points. That is its end
/// if it never does, and None if it starts there.
fn crossing(curve: &[[f64; 2]], limit: f64) -> Option<f64> {
    let Some(over) = curve.iter().position(|[_, rate]| *rate > limit) else {
        return Some(curve.last()?[0]);
    };
    let ([from, below], [to, above]) = (curve[over.checked_sub(1)?], curve[over]);
    Some(from + (to - from) * (limit - below) / (above - below))
}

/// What `stockade plan` says about one bot.
#[derive(Debug, Serialize)]
pub struct Plan {
    /// The most of the library that the bot holds.
    pub known: f64,
    pub human: f64,
    /// The best rate per round of any such bot, and at least that of guessing.
    pub bot: f64,
    /// All absent if no attempt reaches the wanted efficacy.
    pub rounds: Option<u8>,
    pub needed: Option<u8>,
    pub efficacy: Option<f64>,
}

impl Plan {
    pub fn new(baselines: &[Baseline], guess_rate: f64, known: f64, human: f64) -> Self {
        let able = baselines.iter().filter(|baseline| baseline.known <= known);
        let bot = able
            .map(|baseline| baseline.per_round)
            .fold(guess_rate, f64::max);
        let plan = Contest {
            human,
            bot,
            speedup: SPEEDUP,
        }
        .plan(EFFICACY);
        Self {
            known,
            human,
            bot,
            rounds: plan.map(|plan| plan.rounds.total),
            needed: plan.map(|plan| plan.rounds.needed),
            efficacy: plan.map(|plan| plan.efficacy),
        }
    }

    pub fn in_words(&self) -> String {
        let result = match (self.needed, self.rounds, self.efficacy) {
            (_, Some(rounds), _) if rounds > Rounds::MOST => {
                format!("{rounds} rounds, more than a site can ask for")
            }
            (Some(needed), Some(rounds), Some(efficacy)) => {
                format!("{needed} right out of {rounds}, efficacy {efficacy:.3}")
            }
            _ => "no number of rounds is enough".to_owned(),
        };
        format!(
            "Against a bot with {:.0}% of the library, `stockade plan --human {} --bot {:.6}` gives: {result}.",
            self.known * 100.0,
            self.human,
            self.bot,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OUTLOOK: Assumptions = Assumptions {
        traffic: 1000,
        harvest: 0.001,
        human: 0.95,
    };

    const MATCHER: [[f64; 2]; 4] = [[0.0, 0.005], [0.1, 0.01], [0.5, 0.03], [1.0, 0.3]];

    fn advice(rounds: u8, usual: u8) -> Recommendation {
        Recommendation::new(
            &MATCHER,
            Rounds::all(rounds),
            Rounds::all(usual),
            8.0,
            OUTLOOK,
        )
    }

    #[test]
    fn the_limit_gives_a_trained_bot_two_sightings_of_the_average_picture() {
        for rounds in [1, 4] {
            let advice = advice(rounds, rounds);
            assert_eq!(advice.max_exposures, Some(4000));
            assert_eq!(
                (advice.pictures_per_day, advice.library_size),
                (Some(2), Some(60))
            );
        }
    }

    #[test]
    fn more_rounds_allow_more_exposures_and_too_few_allow_none() {
        // The root of 10% is 31.6%, which the curve reaches at 6.325 sightings.
        assert_eq!(advice(2, 1).max_exposures, Some(12_649));
        let few = advice(1, 4);
        assert!(few.max_exposures.is_none() && few.in_words().contains("more rounds"));
    }

    #[test]
    fn the_safe_share_is_where_the_matcher_crosses_two_percent() {
        assert!((advice(1, 1).safe_known - 0.3).abs() < 1e-9);
        for (rate, safe) in [(0.001, 1.0), (0.5, 0.0)] {
            let (curve, one) = ([[0.0, rate], [1.0, rate]], Rounds::all(1));
            let advice = Recommendation::new(&curve, one, one, 8.0, OUTLOOK);
            assert_eq!(advice.safe_known, safe);
        }
    }
}
