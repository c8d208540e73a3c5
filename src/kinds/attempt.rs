//! The rounds that one visitor takes to earn a pass.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// `needed` right rounds out of `total`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Rounds {
    pub needed: u8,
    pub total: u8,
}

/// The share of attempts that blind guessing may pass with a kind's default rounds.
pub const GUESS_LIMIT: f64 = 0.01;

impl Rounds {
    /// No visitor sits through more.
    pub const MOST: u8 = 50;

    pub const fn all(count: u8) -> Self {
        Self {
            needed: count,
            total: count,
        }
    }

    /// The shortest attempt that keeps a guesser at or below `GUESS_LIMIT`.
    pub fn against_guessing(guess_rate: f64) -> Self {
        let enough =
            (1..Self::MOST).find(|count| guess_rate.powi(i32::from(*count)) <= GUESS_LIMIT);
        Self::all(enough.unwrap_or(Self::MOST))
    }

    /// The chance of passing for someone who gets each round right with chance `rate`.
    pub fn pass_rate(self, rate: f64) -> f64 {
        // chances[n] is the chance of n right rounds so far.
        let mut chances = vec![0.0; usize::from(self.total) + 1];
        chances[0] = 1.0;
        for _ in 0..self.total {
            for right in (0..chances.len()).rev() {
                let gained = right
                    .checked_sub(1)
                    .map_or(0.0, |fewer| chances[fewer] * rate);
                chances[right] = chances[right] * (1.0 - rate) + gained;
            }
        }
        chances[usize::from(self.needed)..].iter().sum()
    }
}

impl fmt::Display for Rounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.needed, self.total)
    }
}

impl FromStr for Rounds {
    type Err = String;

    /// `K/M`, or `K` for `K/K`.
    fn from_str(text: &str) -> Result<Self, String> {
        let (needed, total) = text.split_once('/').unwrap_or((text, text));
        match (needed.trim().parse(), total.trim().parse()) {
            (Ok(needed), Ok(total)) if 1 <= needed && needed <= total && total <= Self::MOST => {
                Ok(Self { needed, total })
            }
            _ => Err(format!(
                "write K/M for K right rounds out of M, with 1 <= K <= M <= {}",
                Self::MOST
            )),
        }
    }
}

/// An attempt so far. It travels inside the sealed challenge, so the visitor cannot edit it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attempt {
    pub rounds: Rounds,
    pub right: u8,
    pub wrong: u8,
    /// Whether a nearly right answer may still earn another round. It does so once per attempt.
    pub credit: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Right,
    Near,
    Wrong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Passed,
    Failed,
    Open(Attempt),
}

impl Attempt {
    pub fn new(rounds: Rounds, partial_credit: bool) -> Self {
        Self {
            rounds,
            right: 0,
            wrong: 0,
            credit: partial_credit,
        }
    }

    /// Ends the attempt as soon as its outcome is certain.
    pub fn after(mut self, mark: Mark) -> Outcome {
        match mark {
            Mark::Right => self.right += 1,
            Mark::Near if self.credit => self.credit = false,
            Mark::Near | Mark::Wrong => self.wrong += 1,
        }
        if self.right >= self.rounds.needed {
            Outcome::Passed
        } else if self.wrong > self.rounds.total - self.rounds.needed {
            Outcome::Failed
        } else {
            Outcome::Open(self)
        }
    }

    /// Whether any answer to the current round could lead to another one.
    pub fn may_continue(self) -> bool {
        [Mark::Right, Mark::Near, Mark::Wrong]
            .into_iter()
            .any(|mark| matches!(self.after(mark), Outcome::Open(_)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_attempt_ends_at_the_first_round_that_settles_it(
            marks in prop::collection::vec(any::<bool>(), 1..=12),
            needed: prop::sample::Index,
        ) {
            let (total, needed) = (marks.len(), needed.index(marks.len()) + 1);
            let mut outcome = Outcome::Open(Attempt::new(format!("{needed}/{total}").parse().unwrap(), false));
            for played in 1..=total {
                let Outcome::Open(attempt) = outcome else { break };
                outcome = attempt.after(if marks[played - 1] { Mark::Right } else { Mark::Near });
                let right = marks[..played].iter().filter(|right| **right).count();
                prop_assert_eq!(outcome == Outcome::Passed, right >= needed);
                prop_assert_eq!(outcome == Outcome::Failed, right + (total - played) < needed);
            }
        }

        #[test]
        fn any_text_is_refused_or_gives_rounds_that_can_be_passed(text in "[-0-9/ x]{0,6}") {
            prop_assert!(text.parse().ok().is_none_or(|rounds: Rounds| (1..=rounds.total).contains(&rounds.needed)));
        }
    }

    #[test]
    fn default_rounds_are_the_fewest_that_hold_guessing_to_one_percent() {
        let rounds =
            [0.01, 0.1001, 1.0 / 6.0, 0.5].map(|rate| Rounds::against_guessing(rate).total);
        assert_eq!(rounds, [1, 3, 3, 7]);
        assert!(
            (Rounds {
                needed: 2,
                total: 3
            }
            .pass_rate(0.9)
                - 0.972)
                .abs()
                < 1e-12
        );
    }
}
