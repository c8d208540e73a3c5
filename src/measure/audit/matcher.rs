//! The bot that holds part of the library, with its tags, and answers from the nearest pictures.

use rand::{RngExt, seq::IndexedRandom};

use super::{
    puzzle::Shown,
    vision::{Match, Sight, Sighting},
};
use crate::kinds::{
    Random,
    answer::Answer,
    deck::{Picture, Tags},
    round::Input,
};

/// The scores below which a match might be put down to an unknown picture. Each is tried, and the
/// best result is reported, as an attacker would tune it.
pub const DOUBTS: [f32; 3] = [0.4, 0.55, 0.7];

/// A match that scores this much more than another is taken to be e times as likely.
const SOFTNESS: f32 = 0.03;

/// Further matches are too unlikely to matter.
const SHORTLIST: usize = 5;

/// Evidence below this is none.
const NEGLIGIBLE: f32 = 0.02;

pub struct Matcher<'a> {
    pub library: &'a [Picture],
    /// Whether it holds each picture of the library.
    pub known: &'a [bool],
    pub doubt: f32,
    /// The fewest and the most clicks that an answer takes.
    pub clicks: [usize; 2],
    /// The texts that have been right before.
    pub texts: &'a [&'a str],
}

/// The pictures that a sighting may be, and the chance of each. The rest is that it is unknown.
type Belief<'a> = Vec<(&'a Tags, f32)>;

impl<'a> Matcher<'a> {
    /// `None` when it has nothing to go on. It tells the task from the shape of the question.
    pub fn answer(&self, shown: Shown, sight: &Sight, random: &mut Random) -> Option<Answer> {
        let (question, sightings) = (shown.question, &sight.sightings[..]);
        let beliefs = || {
            sightings
                .iter()
                .map(|sighting| self.belief(sighting))
                .collect::<Vec<_>>()
        };
        match question.input {
            Input::Clicks if self.clicks[1] == 1 && sight.regions.len() > 1 => {
                self.best_known(sightings)
            }
            Input::Clicks => self.upright(sightings),
            Input::Work => None,
            Input::Text => self.subject(&beliefs()),
            Input::Pairs => Some(Answer::Pairs(pair_up(&beliefs(), random))),
            Input::Choice if sightings.len() == 1 => {
                self.word(&sightings[0], &question.choices, random)
            }
            Input::Choice if question.regions.is_empty() => same_subject(&beliefs()),
            Input::Choice if question.regions.len() == sightings.len() => {
                Some(odd_one(&beliefs(), random))
            }
            Input::Choice => related_option(&beliefs(), random),
            Input::Select => Some(of_class(&beliefs(), question.subject.as_ref()?, random)),
            Input::Angles => self.angles(sightings),
            Input::Point if !question.regions.is_empty() => self.gap(sightings),
            Input::Point => self.place_of(question.subject.as_ref(), sightings),
        }
    }

    fn held<'b>(&self, sighting: &'b Sighting) -> impl Iterator<Item = &'b Match> {
        sighting
            .matches
            .iter()
            .filter(|found| self.known[found.picture])
    }

    fn belief(&self, sighting: &Sighting) -> Belief<'a> {
        let odds = |found: &Match| {
            (
                &*self.library[found.picture].tags,
                ((found.score - self.doubt) / SOFTNESS).exp(),
            )
        };
        let mut belief: Belief = self.held(sighting).take(SHORTLIST).map(odds).collect();
        let total = 1.0 + belief.iter().map(|(_, odds)| odds).sum::<f32>();
        belief.iter_mut().for_each(|(_, odds)| *odds /= total);
        belief
    }

    /// Clicks the pictures that match better upright than turned, within the numbers allowed.
    fn upright(&self, sightings: &[Sighting]) -> Option<Answer> {
        let lead = |sighting: &Sighting| {
            let best = |turned: bool| {
                self.held(sighting)
                    .find(|found| found.turned == turned)
                    .map(|found| found.score)
            };
            let (upright, turned) = (best(false), best(true));
            upright.or(turned).map(|_| {
                (
                    upright.unwrap_or(0.0) - turned.unwrap_or(0.0),
                    sighting.centre,
                )
            })
        };
        let mut leads: Vec<(f32, [f64; 2])> = sightings.iter().map(lead).collect::<Option<_>>()?;
        leads.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = leads.iter().filter(|(lead, _)| *lead > 0.0).count();
        let clicked = leads
            .iter()
            .take(count.clamp(self.clicks[0], self.clicks[1]));
        Some(Answer::Clicks(clicked.map(|(_, centre)| *centre).collect()))
    }

    /// Where any picture will do, picks the one that it is surest of.
    fn best_known(&self, sightings: &[Sighting]) -> Option<Answer> {
        let scores = sightings
            .iter()
            .filter_map(|sighting| Some((self.held(sighting).next()?.score, sighting.centre)));
        highest(scores).map(|centre| Answer::Clicks(vec![centre]))
    }

    fn angles(&self, sightings: &[Sighting]) -> Option<Answer> {
        let angle = |sighting| Some(self.held(sighting).next()?.angle.into());
        let angles: Option<_> = sightings.iter().map(angle).collect();
        angles.map(Answer::Angles)
    }

    /// The place that is most like a picture of `subject`. With none, the best match of all is the
    /// likeliest to be uncovered.
    fn place_of(&self, subject: Option<&String>, sightings: &[Sighting]) -> Option<Answer> {
        let is_wanted = |found: &&Match| {
            let tags = &self.library[found.picture].tags;
            subject.is_none_or(|subject| shows(tags, subject))
        };
        let scores = sightings.iter().filter_map(|sighting| {
            Some((self.held(sighting).find(is_wanted)?.score, sighting.centre))
        });
        highest(scores).map(Answer::Point)
    }

    /// The gap that is most like the picture that the piece, the first sighting, is most like.
    fn gap(&self, sightings: &[Sighting]) -> Option<Answer> {
        let (piece, gaps) = sightings.split_first()?;
        let picture = self.held(piece).next()?.picture;
        let scores = gaps.iter().filter_map(|gap| {
            let same = gap.matches.iter().find(|found| found.picture == picture)?;
            Some((same.score, gap.centre))
        });
        highest(scores).map(Answer::Point)
    }

    /// The word of the best match, or else one whose pictures it does not hold.
    fn word(&self, sighting: &Sighting, words: &[String], random: &mut Random) -> Option<Answer> {
        let offered = |found: &Match| {
            let label = self.library[found.picture].tags.labels.first()?;
            Some((
                found.score,
                words.iter().position(|word| word == label.trim())?,
            ))
        };
        let held: Vec<(f32, usize)> = self.held(sighting).filter_map(offered).collect();
        let others: Vec<usize> = (0..words.len())
            .filter(|word| held.iter().all(|(_, held)| held != word))
            .collect();
        let best = held
            .first()
            .filter(|(score, _)| *score >= self.doubt || others.is_empty());
        best.map(|(_, word)| word)
            .or_else(|| others.choose(random))
            .copied()
            .map(Answer::Choice)
    }

    /// The label that the most pictures seem to have, with a favour for past answers.
    fn subject(&self, beliefs: &[Belief]) -> Option<Answer> {
        let candidates = || beliefs.iter().flatten();
        let support = |label: &String| {
            let bearers = candidates().filter(|(tags, _)| tags.labels.contains(label));
            let is_past = self
                .texts
                .iter()
                .any(|text| text.eq_ignore_ascii_case(label));
            bearers.map(|(_, chance)| chance).sum::<f32>() * if is_past { 1.1 } else { 1.0 }
        };
        let labels = candidates().flat_map(|(tags, _)| &tags.labels);
        highest(labels.map(|label| (support(label), label)))
            .cloned()
            .map(Answer::Text)
    }
}

fn highest<T>(scored: impl Iterator<Item = (f32, T)>) -> Option<T> {
    scored
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}

/// The chance that two sightings are known and pass `test`, less `against` times the chance that
/// they are known and fail it.
fn evidence(first: &Belief, second: &Belief, test: fn(&Tags, &Tags) -> bool, against: f32) -> f32 {
    let pairs = first
        .iter()
        .flat_map(|one| second.iter().map(move |other| (one, other)));
    let likely = pairs.filter(|(one, other)| one.1 * other.1 > NEGLIGIBLE * NEGLIGIBLE);
    likely
        .map(|(one, other)| one.1 * other.1 * if test(one.0, other.0) { 1.0 } else { -against })
        .sum()
}

fn share_a_label(one: &Tags, other: &Tags) -> bool {
    one.labels.iter().any(|label| other.labels.contains(label))
}

fn go_together(one: &Tags, other: &Tags) -> bool {
    let names = |from: &Tags, to: &Tags| from.related.iter().any(|label| to.labels.contains(label));
    names(one, other) || names(other, one)
}

/// Breaks ties at random.
fn jitter(random: &mut Random) -> f32 {
    random.random::<f32>() * 1e-4
}

fn shows(tags: &Tags, subject: &str) -> bool {
    tags.labels.iter().any(|label| label.trim() == subject)
}

/// Selects what is likelier to be of the class than not, and tosses a coin for what is unknown.
fn of_class(beliefs: &[Belief], subject: &str, random: &mut Random) -> Answer {
    let lead = |belief: &Belief| -> f32 {
        let signed = |(tags, chance): &(&Tags, f32)| {
            if shows(tags, subject) {
                *chance
            } else {
                -chance
            }
        };
        belief.iter().map(signed).sum()
    };
    let is_selected =
        |region: &usize| lead(&beliefs[*region]) + jitter(random) - jitter(random) > 0.0;
    Answer::Selected((0..beliefs.len()).filter(is_selected).collect())
}

/// Choice 0 if the first half of the pictures and the second have one subject, else choice 1.
fn same_subject(beliefs: &[Belief]) -> Option<Answer> {
    let (top, bottom) = beliefs.split_at(beliefs.len() / 2);
    let pairs = top
        .iter()
        .flat_map(|one| bottom.iter().map(move |other| (one, other)));
    // Wrong matches rarely share a label by accident, so sharing one counts for more.
    let total: f32 = pairs
        .map(|(one, other)| evidence(one, other, share_a_label, 0.2))
        .sum();
    (total != 0.0).then_some(Answer::Choice(usize::from(total < 0.0)))
}

fn odd_one(beliefs: &[Belief], random: &mut Random) -> Answer {
    let oddness = |index: usize| {
        let others = beliefs
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != index);
        -others
            .map(|(_, other)| evidence(&beliefs[index], other, share_a_label, 0.3))
            .sum::<f32>()
    };
    Answer::Choice(
        highest((0..beliefs.len()).map(|index| (oddness(index) + jitter(random), index)))
            .unwrap_or(0),
    )
}

/// Which of the other pictures goes with the first.
fn related_option(beliefs: &[Belief], random: &mut Random) -> Option<Answer> {
    let (first, options) = beliefs.split_first()?;
    let fits = options
        .iter()
        .map(|option| evidence(first, option, go_together, 0.02) + jitter(random));
    highest(fits.zip(0..)).map(Answer::Choice)
}

/// Joins the likeliest pair, then the likeliest of the rest, and so on.
fn pair_up(beliefs: &[Belief], random: &mut Random) -> Vec<[usize; 2]> {
    let all = (0..beliefs.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let fit = |[first, second]: [usize; 2]| {
        evidence(&beliefs[first], &beliefs[second], go_together, 0.02)
    };
    let mut candidates: Vec<(f32, [usize; 2])> =
        all.map(|pair| (fit(pair) + jitter(random), pair)).collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for (_, pair) in candidates {
        if pairs
            .as_flattened()
            .iter()
            .all(|taken| !pair.contains(taken))
        {
            pairs.push(pair);
        }
    }
    pairs
}
