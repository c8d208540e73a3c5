//! Bots that never look at the media: blind guessing, and guessing from side channels.
//!
//! Both study solved puzzles first, and follow a hunch only if it beat chance there. Following
//! noise would gain them nothing, and would make the measured rate noisy too.

use std::collections::BTreeMap;

use rand::seq::{IndexedRandom, SliceRandom};

use super::{
    anchors,
    hunch::{Clues, Hunch, Memory},
    puzzle::Shown,
};
use crate::kinds::{
    Random,
    answer::{Answer, Key, Verdict},
    round::{Input, Question, Step},
};

/// How far above chance, in standard deviations, a hunch must score. With eight hunches, noise
/// gets this far in under one audit in a hundred.
const CONVINCING: f64 = 3.5;

/// A solved step, without its media.
pub struct Lesson {
    question: Question,
    size: [u16; 2],
    bytes: usize,
    key: Key,
}

impl From<Step> for Lesson {
    fn from(
        Step {
            question,
            media,
            key,
        }: Step,
    ) -> Self {
        Self {
            question,
            size: [media.width, media.height],
            bytes: media.bytes.len(),
            key,
        }
    }
}

/// What there is to choose among.
enum Options {
    Offered,
    /// Whole answers that have been right before, by their JSON.
    Seen(BTreeMap<String, Answer>),
    /// Places to click, and how many of them to click.
    Anchors(Vec<[f64; 2]>, usize),
}

/// What was learnt about the steps with one kind of input.
struct Study {
    input: Input,
    options: Options,
    memory: Memory,
    /// Those that beat chance, best first.
    hunches: Vec<Hunch>,
}

pub struct Guesser {
    studies: Vec<Study>,
    /// How many clicks each solved step took.
    click_counts: Vec<usize>,
}

impl Guesser {
    pub fn new(lessons: &[Lesson]) -> Self {
        let inputs = [
            Input::Clicks,
            Input::Text,
            Input::Choice,
            Input::Pairs,
            Input::Select,
            Input::Angles,
            Input::Point,
        ];
        let clicks = lessons
            .iter()
            .filter_map(|lesson| match lesson.key.solution() {
                Answer::Clicks(clicks) => Some(clicks.len()),
                _ => None,
            });
        let click_counts: Vec<usize> = clicks.collect();
        let fewest = click_counts.iter().min().copied().unwrap_or(1);
        let studies = inputs.into_iter().filter_map(|input| {
            let lessons: Vec<&Lesson> = lessons
                .iter()
                .filter(|lesson| lesson.question.input == input)
                .collect();
            (!lessons.is_empty()).then(|| Study::new(&lessons, fewest))
        });
        Self {
            studies: studies.collect(),
            click_counts,
        }
    }

    /// The hunches that beat chance.
    pub fn leaks(&self) -> impl Iterator<Item = Hunch> {
        self.studies
            .iter()
            .flat_map(|study| study.hunches.iter().copied())
    }

    /// Every text that has been right.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let seen = self
            .studies
            .iter()
            .filter_map(|study| match &study.options {
                Options::Seen(answers) => Some(answers.values()),
                _ => None,
            });
        seen.flatten().filter_map(|answer| match answer {
            Answer::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }

    /// The fewest and the most clicks that a step has taken.
    pub fn click_range(&self) -> [usize; 2] {
        let counts = self.click_counts.iter().copied();
        [counts.clone().min().unwrap_or(1), counts.max().unwrap_or(1)]
    }

    /// Clicks some of `places`, as many as a solved step took.
    pub fn click_among(&self, places: &[[f64; 2]], random: &mut Random) -> Answer {
        let count = self.click_counts.choose(random).copied().unwrap_or(1);
        Answer::Clicks(places.sample(random, count).copied().collect())
    }

    /// Guesses for one step, using none but the `allowed` hunches. The ranking is done once here,
    /// since a step is played many times.
    pub fn ranking(&self, shown: Shown, allowed: &[Hunch]) -> Ranking<'_> {
        let Some(study) = self
            .studies
            .iter()
            .find(|study| study.input == shown.question.input)
        else {
            return Ranking {
                options: &Options::Offered,
                best: Vec::new(),
            };
        };
        let clues = study.options.clues(shown.question, shown.media.bytes.len());
        let scores = match study.hunches.iter().find(|hunch| allowed.contains(hunch)) {
            Some(hunch) => study.memory.scores(*hunch, &clues),
            None => vec![0.0; clues.options.len()],
        };
        Ranking {
            options: &study.options,
            best: leaders(&scores, study.options.picks()),
        }
    }
}

pub struct Ranking<'a> {
    options: &'a Options,
    best: Vec<usize>,
}

impl Ranking<'_> {
    pub fn guess(&mut self, random: &mut Random) -> Answer {
        let (picked, _) = self.best.partial_shuffle(random, self.options.picks());
        let first = picked.first().copied().unwrap_or(0);
        match self.options {
            Options::Offered => Answer::Choice(first),
            Options::Seen(answers) => answers
                .values()
                .nth(first)
                .cloned()
                .unwrap_or(Answer::Choice(0)),
            Options::Anchors(places, _) => {
                Answer::Clicks(picked.iter().map(|index| places[*index]).collect())
            }
        }
    }
}

/// The positions of the `count` highest scores, and of any that tie with the last of them.
fn leaders(scores: &[f64], count: usize) -> Vec<usize> {
    let mut sorted = scores.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let least = sorted
        .get(count.saturating_sub(1))
        .copied()
        .unwrap_or(f64::MIN);
    (0..scores.len())
        .filter(|index| scores[*index] >= least)
        .collect()
}

impl Study {
    /// Each hunch is tested on a lesson before that lesson is learnt.
    fn new(lessons: &[&Lesson], fewest_clicks: usize) -> Self {
        let (options, mut memory) = (Options::new(lessons, fewest_clicks), Memory::default());
        let (mut surplus, mut variance) = (vec![0.0; Hunch::ALL.len()], 0.0);
        for lesson in lessons {
            let (clues, right) = (
                options.clues(&lesson.question, lesson.bytes),
                options.right(lesson),
            );
            let share = |among: &[usize]| {
                among.iter().filter(|index| right[**index]).count() as f64
                    / among.len().max(1) as f64
            };
            let chance = share(&Vec::from_iter(0..right.len()));
            for (hunch, surplus) in Hunch::ALL.iter().zip(&mut surplus) {
                *surplus += share(&leaders(&memory.scores(*hunch, &clues), 1)) - chance;
            }
            variance += chance * (1.0 - chance);
            memory.learn(&clues, &right);
        }
        // The 2 allows for the long tail of a count of rare wins.
        let needed = CONVINCING * variance.sqrt() + 2.0;
        let mut hunches: Vec<(Hunch, f64)> = Hunch::ALL.iter().copied().zip(surplus).collect();
        hunches.retain(|(_, surplus)| *surplus > needed);
        hunches.sort_by(|a, b| b.1.total_cmp(&a.1));
        let hunches = hunches.into_iter().map(|(hunch, _)| hunch).collect();
        Self {
            input: lessons[0].question.input,
            options,
            memory,
            hunches,
        }
    }
}

impl Options {
    fn new(lessons: &[&Lesson], fewest_clicks: usize) -> Self {
        let keys: Vec<&Key> = lessons.iter().map(|lesson| &lesson.key).collect();
        match lessons[0].question.input {
            Input::Choice => Self::Offered,
            // Every further click is another chance to miss.
            Input::Clicks => Self::Anchors(
                anchors::find(&keys, lessons[0].size, fewest_clicks),
                fewest_clicks,
            ),
            Input::Text
            | Input::Pairs
            | Input::Work
            | Input::Select
            | Input::Angles
            | Input::Point => {
                let answers = keys.iter().map(|key| match key.solution() {
                    Answer::Pairs(mut pairs) => {
                        pairs.iter_mut().for_each(|pair| pair.sort_unstable());
                        pairs.sort_unstable();
                        Answer::Pairs(pairs)
                    }
                    answer => answer,
                });
                Self::Seen(
                    answers
                        .map(|answer| (serde_json::json!(answer).to_string(), answer))
                        .collect(),
                )
            }
        }
    }

    fn picks(&self) -> usize {
        match self {
            Self::Anchors(_, clicks) => *clicks,
            _ => 1,
        }
    }

    fn clues(&self, question: &Question, bytes: usize) -> Clues {
        Clues {
            media_size: bytes as f64,
            reply_length: serde_json::json!(question).to_string().len() as f64,
            options: match self {
                Self::Offered => question.choices.clone(),
                Self::Seen(answers) => answers.keys().cloned().collect(),
                Self::Anchors(places, _) => {
                    (0..places.len()).map(|index| index.to_string()).collect()
                }
            },
        }
    }

    fn right(&self, Lesson { question, key, .. }: &Lesson) -> Vec<bool> {
        let passes = |answer: &Answer| key.grade(answer) == Verdict::Right;
        match self {
            Self::Offered => (0..question.choices.len())
                .map(|index| passes(&Answer::Choice(index)))
                .collect(),
            Self::Seen(answers) => answers.values().map(passes).collect(),
            Self::Anchors(places, _) => places
                .iter()
                .map(|place| anchors::is_wanted(key, *place))
                .collect(),
        }
    }
}
