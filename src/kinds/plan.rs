//! Sizes an attempt by the efficacy metric G of Chew and Tygar, "Image Recognition CAPTCHAs": the
//! chance that a person passes while a bot, trying `speedup` times as often, never does.

use super::attempt::Rounds;

#[derive(Debug, Clone, Copy)]
pub struct Contest {
    /// The chance that a person gets one round right.
    pub human: f64,
    /// The chance that a bot does.
    pub bot: f64,
    /// How many attempts the bot makes while the person makes one.
    pub speedup: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plan {
    pub rounds: Rounds,
    pub efficacy: f64,
}

/// The longest attempt that is considered, which is all that `Rounds` can hold.
pub const LONGEST: u8 = u8::MAX;

impl Contest {
    /// The fewest rounds that reach `target`, with the threshold that does best at that length.
    pub fn plan(self, target: f64) -> Option<Plan> {
        // Both factors of G must reach the target, so only a few thresholds are worth trying. One
        // that lets the bot in also lets it in with more rounds, so the lowest never falls.
        let mut lowest = 1;
        (1..=LONGEST).find_map(|total| {
            let from = |lowest| (lowest..=total).map(move |needed| Rounds { needed, total });
            let safe = from(lowest).find(|rounds| self.keeps_bot_out(*rounds) >= target);
            lowest = safe.map_or(total, |rounds| rounds.needed);
            safe?;
            from(lowest)
                .take_while(|rounds| rounds.pass_rate(self.human) >= target)
                .map(|rounds| Plan {
                    rounds,
                    efficacy: self.efficacy(rounds),
                })
                .filter(|plan| plan.efficacy >= target)
                .max_by(|a, b| a.efficacy.total_cmp(&b.efficacy))
        })
    }

    fn efficacy(self, rounds: Rounds) -> f64 {
        rounds.pass_rate(self.human).min(1.0) * self.keeps_bot_out(rounds)
    }

    fn keeps_bot_out(self, rounds: Rounds) -> f64 {
        // By logarithms, since `1 - rate` rounds a tiny rate away.
        (self.speedup * (-rounds.pass_rate(self.bot).min(1.0)).ln_1p()).exp()
    }
}

/// The mean length of an attempt that ends as soon as its outcome is certain, for someone who gets
/// each round right with chance `rate`.
pub fn expected_rounds(rounds: Rounds, rate: f64) -> f64 {
    let spare = rounds.total - rounds.needed;
    let still_open = |played: u8| {
        let at_least = |needed: u8| {
            let total = played;
            if needed > total {
                0.0
            } else {
                Rounds { needed, total }.pass_rate(rate)
            }
        };
        at_least(played.saturating_sub(spare)) - at_least(rounds.needed)
    };
    (0..rounds.total).map(still_open).sum()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kinds::{
        Random,
        attempt::{Attempt, Mark, Outcome},
    };

    fn contest(human: f64, bot: f64) -> Contest {
        Contest {
            human,
            bot,
            speedup: 100.0,
        }
    }

    #[test]
    fn the_papers_rates_give_the_formulas_plans() {
        for (human, bot, rounds, efficacy) in [
            (0.74, 1.0 / 627.0, "2/5", "0.9794"),
            (0.778, 1.0 / 6.0, "9/15", "0.9507"),
            (0.914, 1.0 / 6.0, "7/9", "0.9550"),
        ] {
            let plan = contest(human, bot).plan(0.95).unwrap();
            assert_eq!(plan.rounds.to_string(), rounds);
            assert_eq!(format!("{:.4}", plan.efficacy), efficacy);
        }
        let papers_choice = contest(0.914, 1.0 / 6.0).efficacy("7/10".parse().unwrap());
        assert_eq!(format!("{papers_choice:.4}"), "0.9663");
    }

    #[test]
    fn the_short_search_agrees_with_trying_everything() {
        let mut random = Random::seed_from_u64(1);
        for _ in 0..50 {
            let contest = contest(random.random_range(0.8..1.0), random.random_range(0.0..0.3));
            let target = random.random_range(0.5..0.99);
            let best = |total| {
                (1..=total)
                    .map(|needed| Rounds { needed, total })
                    .filter(|rounds| contest.efficacy(*rounds) >= target)
                    .max_by(|a, b| contest.efficacy(*a).total_cmp(&contest.efficacy(*b)))
            };
            let found = contest.plan(target).map(|plan| plan.rounds);
            assert_eq!(found, (1..=LONGEST).find_map(best), "{contest:?}");
        }
    }

    #[test]
    fn a_bot_about_as_good_as_a_person_has_no_plan() {
        for (human, bot) in [(0.5, 0.5), (0.51, 0.5), (0.2, 0.9), (1.0, 1.0), (0.0, 0.0)] {
            assert_eq!(contest(human, bot).plan(0.95), None);
        }
        assert_eq!(contest(1.0, 0.0).plan(0.95).unwrap().rounds, Rounds::all(1));
    }

    #[test]
    fn expected_rounds_match_how_attempts_really_end() {
        fn mean(attempt: Attempt, rate: f64) -> f64 {
            let rest = |mark| match attempt.after(mark) {
                Outcome::Open(next) => mean(next, rate),
                Outcome::Passed | Outcome::Failed => 0.0,
            };
            1.0 + rate * rest(Mark::Right) + (1.0 - rate) * rest(Mark::Wrong)
        }
        for rounds in ["1/1", "3/3", "2/5", "7/9", "9/15"] {
            let rounds: Rounds = rounds.parse().unwrap();
            for rate in [0.0, 0.3, 0.778, 1.0] {
                let played = mean(Attempt::new(rounds, false), rate);
                assert!((expected_rounds(rounds, rate) - played).abs() < 1e-9);
            }
        }
    }
}
