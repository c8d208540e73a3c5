//! Work: an entry that a browser solves by computing Argon2id, with nothing to look at.
//!
//! The worker hashes one secret counter for each part. A visitor gets the hash and a window that
//! holds the counter, and must search the window. So grading is a comparison, and one entry serves
//! any difficulty, since the window is chosen when it is handed out.

use std::ops::Range;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use rand::RngExt;

use super::{
    Kind, Lack, Random, Recipe, Renderer,
    answer::Key,
    deck::{Deck, Tags},
    options::{OptionError, Options},
    round::{Format, Input, Media, Question, Round, Step},
    task::{Cost, Solution, SolvedWork},
};

pub const KIND: Kind = Kind {
    name: "work",
    summary: "Argon2id hashes that the browser computes unseen",
    configure,
};

/// Leaves room on both sides for the widest window, which is `span` at its most times 128.
const COUNTERS: Range<u32> = 1 << 24..1 << 30;
/// A search tries half of a window on average, so this keeps it at 50 times the cost of making it.
const NARROWEST_SPAN: u32 = 100;

#[derive(Clone, Copy)]
struct WorkRecipe {
    cost: Cost,
    parts: usize,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    Ok(Box::new(WorkRecipe {
        cost: Cost {
            memory_kib: options.number("memory_kib", 1024, 256..=16_384)?,
            iterations: options.number("iterations", 1, 1..=4)?,
            span: options.number("span", 512, NARROWEST_SPAN..=100_000)?,
        },
        parts: options.number("parts", 4, 2..=16)?,
    }))
}

impl Recipe for WorkRecipe {
    fn guess_rate(&self) -> f64 {
        f64::from(self.cost.span).powi(-(self.parts as i32))
    }

    fn wants(&self, _: &Tags) -> bool {
        false
    }

    fn prepare(&self, _: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new(*self))
    }
}

impl Renderer for WorkRecipe {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let mut memory = vec![Block::default(); self.cost.memory_kib as usize];
        let part = |_| {
            let (salt, counter): ([u8; 16], _) = (random.random(), random.random_range(COUNTERS));
            let tag = hash(self.cost, &salt, counter, &mut memory)
                .map_err(|error| Lack(format!("Argon2 refuses these settings: {error}")))?;
            Ok(Solution(hex::encode(salt), counter, hex::encode(tag)))
        };
        let parts = (0..self.parts).map(part).collect::<Result<Vec<_>, _>>()?;
        let step = Step {
            question: Question::new(Input::Work, "Your browser is being checked."),
            media: Media {
                format: Format::Empty,
                width: 0,
                height: 0,
                bytes: Vec::new(),
            },
            key: Key::Counters(parts.iter().map(|part| part.1).collect()),
        };
        Ok(Round {
            work: Some(SolvedWork {
                cost: self.cost,
                parts,
            }),
            ..Round::single(step, Vec::new())
        })
    }
}

fn hash(cost: Cost, salt: &[u8], counter: u32, memory: &mut [Block]) -> argon2::Result<[u8; 16]> {
    let mut tag = [0; 16];
    let params = Params::new(cost.memory_kib, cost.iterations, 1, Some(tag.len()))?;
    Argon2::new(Algorithm::Argon2id, Version::V0x13, params).hash_password_into_with_memory(
        counter.to_string().as_bytes(),
        salt,
        &mut tag,
        memory,
    )?;
    Ok(tag)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::SeedableRng;

    use super::*;
    use crate::{
        kinds::{
            answer::{Answer, Verdict},
            contract::decks::{deck, render, settings},
            task::Part,
        },
        testing::seeded,
    };

    fn entry() -> (SolvedWork, Key) {
        let small = settings(&[("memory_kib", "256"), ("span", "100"), ("parts", "2")]);
        let mut round = render("work", &small, &deck([]), 1).unwrap().remove(0);
        assert!(round.steps[0].media.bytes.is_empty() && round.pictures.is_empty());
        (round.work.unwrap(), round.steps.remove(0).key)
    }

    #[test]
    fn searching_each_window_finds_one_counter_and_that_passes() {
        let (solved, key) = entry();
        let mut memory = vec![Block::default(); 256];
        let mut search = |part: &Part| {
            let salt = hex::decode(&part.salt).unwrap();
            let found: Vec<u32> = (part.start..part.start + part.span)
                .filter(|counter| {
                    hex::encode(hash(solved.cost, &salt, *counter, &mut memory).unwrap())
                        == part.tag
                })
                .collect();
            assert_eq!(found.len(), 1);
            found[0].into()
        };
        let task = solved.task(1, &mut Random::seed_from_u64(1));
        let answer = Answer::Counters(task.parts.iter().map(&mut search).collect());
        assert_eq!(key.grade(&answer), Verdict::Right);
        assert_eq!(key.solution(), answer);
    }

    #[test]
    fn the_counter_is_equally_likely_anywhere_in_its_window() {
        let ((solved, _), mut random) = (entry(), Random::seed_from_u64(1));
        for multiple in [1, 32, 128] {
            let mut tenths = [0; 10];
            for _ in 0..10_000 {
                let part = solved.task(multiple, &mut random).parts.remove(0);
                assert_eq!(part.span, 100 * u32::from(multiple));
                tenths[(10 * (solved.parts[0].1 - part.start) / part.span) as usize] += 1;
            }
            assert!(tenths.iter().all(|n| (880..1120).contains(n)), "{tenths:?}");
        }
        let part = solved.task(0, &mut random).parts.remove(0);
        assert_eq!((part.start, part.span), (solved.parts[0].1, 1));
    }

    #[test]
    fn no_setting_makes_the_least_work_under_fifty_times_the_making() {
        assert!(KIND.recipe(&settings(&[("span", "99")])).is_err());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn only_every_counter_in_order_is_right(
            counters in prop::collection::vec(0u32..3, 2..4),
            given in prop::collection::vec(prop_oneof![0u64..3, Just(1 << 32)], 0..5),
        ) {
            let same = counters.iter().copied().map(u64::from).eq(given.iter().copied());
            let verdict = Key::Counters(counters).grade(&Answer::Counters(given));
            prop_assert_eq!(verdict, if same { Verdict::Right } else { Verdict::Wrong(vec![]) });
        }
    }
}
