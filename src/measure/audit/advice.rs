//! What the measured rates mean for a site: how long a picture may stay, how many are needed, and
//! how many rounds to ask for.

use serde::Serialize;

use super::Baseline;
use crate::kinds::{attempt::Rounds, plan::Contest};

/// The share of attempts that a bot with part of the library may pass.
pub const TOLERATED: f64 = 0.02;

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
    /// The share of the library that a bot can hold before it passes more than `TOLERATED`.
    pub safe_known: f64,
    /// Absent if no limit is needed, or if none is enough.
    pub max_exposures: Option<u64>,
    pub pictures_per_day: Option<u64>,
    /// Enough for `DAYS`.
    pub library_size: Option<u64>,
}

impl Recommendation {
    /// `curve` is the pass rate per round at rising shares of the library.
    pub fn new(
        curve: &[[f64; 2]],
        rounds: Rounds,
        pictures_per_attempt: f64,
        outlook: Assumptions,
    ) -> Self {
        let safe_known = safe_share(curve, rounds);
        let max_exposures = (0.0 < safe_known && safe_known < 1.0)
            .then(|| (harvests(safe_known) / outlook.harvest).floor().max(1.0));
        let per_day =
            max_exposures.map(|limit| outlook.traffic as f64 * pictures_per_attempt / limit);
        Self {
            outlook,
            pictures_per_attempt,
            safe_known,
            max_exposures: max_exposures.map(|limit| limit as u64),
            pictures_per_day: per_day.map(|pictures| pictures.ceil() as u64),
            library_size: per_day.map(|pictures| (pictures * DAYS).ceil() as u64),
        }
    }

    pub fn in_words(&self) -> String {
        let (
            tolerated,
            Assumptions {
                traffic, harvest, ..
            },
        ) = (TOLERATED * 100.0, self.outlook);
        match (self.max_exposures, self.pictures_per_day, self.library_size) {
            (Some(limit), Some(per_day), Some(size)) => format!(
                "The matcher passes over {tolerated}% of attempts once it holds {:.1}% of the library. If an \
                 attacker labels {}% of puzzles, set rotation.max_exposures to {limit}. At {traffic} attempts a \
                 day that retires {per_day} pictures a day, so a library of {size} lasts {DAYS} days.",
                self.safe_known * 100.0,
                (harvest * 1e8).round() / 1e6,
            ),
            _ if self.safe_known > 0.0 => format!(
                "The matcher stays under {tolerated}% of attempts with the whole library, so it calls for no exposure limit."
            ),
            _ => format!(
                "The matcher passes over {tolerated}% of attempts with no pictures at all, so no exposure limit is enough: ask for more rounds."
            ),
        }
    }
}

/// Where a rising function reaches `wanted`, between 0 and `high`.
fn solve(function: impl Fn(f64) -> f64, wanted: f64, mut high: f64) -> f64 {
    let mut low = 0.0;
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if function(middle) < wanted {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Where attempts first pass more often than `TOLERATED`, with straight lines between the points.
fn safe_share(curve: &[[f64; 2]], rounds: Rounds) -> f64 {
    let limit = solve(|rate| rounds.pass_rate(rate), TOLERATED, 1.0);
    let Some(over) = curve.iter().position(|[_, rate]| *rate > limit) else {
        return 1.0;
    };
    let Some([from, below]) = over.checked_sub(1).map(|before| curve[before]) else {
        return 0.0;
    };
    let [to, above] = curve[over];
    from + (to - from) * (limit - below) / (above - below)
}

/// How often an attacker may expect to collect a picture in its lifetime, if they are to hold only
/// `share` of those in use. One sighting is enough, and pictures in use are of every age alike.
fn harvests(share: f64) -> f64 {
    solve(|harvests| 1.0 + (-harvests).exp_m1() / harvests, share, 1e4)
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

    #[test]
    fn the_limit_keeps_the_known_share_where_the_curve_crosses_two_percent() {
        let advice = Recommendation::new(
            &[[0.0, 0.005], [0.1, 0.01], [0.5, 0.03], [1.0, 0.3]],
            Rounds::all(1),
            8.0,
            OUTLOOK,
        );
        assert!((advice.safe_known - 0.3).abs() < 1e-9);
        // 1 - (1 - exp(-0.761)) / 0.761 is 0.3.
        assert_eq!(advice.max_exposures, Some(761));
        assert_eq!(
            (advice.pictures_per_day, advice.library_size),
            (Some(11), Some(316))
        );
    }

    #[test]
    fn a_curve_that_never_crosses_gives_no_limit_and_says_why() {
        for (rate, words) in [(0.001, "no exposure limit."), (0.5, "more rounds")] {
            let advice =
                Recommendation::new(&[[0.0, rate], [1.0, rate]], Rounds::all(1), 8.0, OUTLOOK);
            assert!(advice.max_exposures.is_none() && advice.in_words().contains(words));
        }
    }
}
