//! Type what the pictures show. From "Image Recognition CAPTCHAs", by Chew and Tygar.

use std::{collections::HashMap, sync::Arc};

use rand::RngExt;

use super::{
    board::Board,
    lexicon::singulars,
    shelf::{Item, Shelf, common_labels},
    subjects::{Subject, subjects},
    tiled::{Setter, Tiled, ids},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
    round::{Input, Question},
    similarity::oliver,
};

pub const KIND: Kind = Kind {
    name: "naming",
    summary: "type the word for what all the pictures show",
    configure,
};

const PROMPT: &str =
    "What do all these pictures show? Type the most exact word that fits them all.";

/// The starter library's subjects, since a recipe does not see the library. Each round carries the
/// rate for the library that it came from.
const SUBJECTS: f64 = 47.0;

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let count = options.number("pictures", 6, 2..=9)?;
    let similarity = options.number("similarity", 80, 60..=100)?;
    Ok(Box::new(Tiled {
        question: Question::new(Input::Text, PROMPT),
        board: Board::grid(count),
        guess_rate: 1.0 / SUBJECTS,
        least_rounds: 3,
        setter: Arc::new(move |shelf| setter(&shelf, count, similarity)),
    }))
}

fn setter(shelf: &Shelf, count: usize, similarity: u8) -> Result<Setter, Lack> {
    let subjects = subjects(shelf, count, 2)?;
    let labels = Labels::new(shelf, similarity);
    let guess_rate = 1.0 / subjects.len() as f64;
    let mut setter = Setter::new(move |random| {
        let subject = &subjects[random.random_range(0..subjects.len())];
        let shown = subject.sample(count, random);
        let accepted = labels.accepted(subject, &shown);
        let key = Key::Label {
            rivals: labels.rivals(&accepted),
            accepted,
            similarity,
            pictures: ids(&shown),
        };
        (shown, key)
    });
    setter.guess_rate = Some(guess_rate);
    Ok(setter)
}

struct Labels {
    /// The shelf's words, each with the number of pictures that it labels.
    words: Vec<(String, usize)>,
    /// Each label's sense, if that is known.
    senses: HashMap<String, Option<u32>>,
    similarity: f64,
}

impl Labels {
    fn new(shelf: &Shelf, similarity: u8) -> Self {
        let mut words: Vec<_> = shelf.words.iter().map(|word| (word.clone(), 0)).collect();
        for &label in shelf.items.iter().flat_map(|item| &item.labels) {
            words[label].1 += 1;
        }
        let senses = words
            .iter()
            .zip(&shelf.senses)
            .filter(|((_, pictures), _)| *pictures > 0);
        Self {
            senses: senses
                .map(|((label, _), sense)| (label.clone(), *sense))
                .collect(),
            words,
            similarity: f64::from(similarity),
        }
    }

    fn all(&self) -> impl Iterator<Item = &String> {
        let labels = self.words.iter().filter(|(_, pictures)| *pictures > 0);
        labels.map(|(label, _)| label)
    }

    /// The subject, and any other label of every picture shown. A broader one does not count, or
    /// "animal" would answer every puzzle about one.
    fn accepted(&self, subject: &Subject, shown: &[Arc<Item>]) -> Vec<String> {
        let others = common_labels(shown)
            .into_iter()
            .filter(|&label| label != subject.label && self.words[label].1 <= subject.items.len());
        let labels = [subject.label].into_iter().chain(others);
        let mut accepted: Vec<String> = labels.map(|label| self.words[label].0.clone()).collect();
        let other_numbers = accepted.iter().flat_map(|label| self.other_numbers(label));
        accepted.extend(other_numbers.collect::<Vec<_>>());
        accepted
    }

    /// The singular or plural of a label, where it would not pass as it is.
    fn other_numbers(&self, label: &str) -> Vec<String> {
        // A folder of "dogs" beside the starter's "dog" is one label, but "glass" and "glasses"
        // are two.
        let forms = singulars(label).chain(other_number(label));
        let same = |form: &String| self.senses.get(form) == self.senses.get(label);
        // "cats" is like "cat" already, but "cities" is not like "city".
        let unlike = other_number(label).filter(|form| {
            !self.senses.contains_key(form) && oliver(label, form) < self.similarity
        });
        forms.filter(same).chain(unlike).collect()
    }

    /// The labels that a passing answer could be as much like. Keys are stored, so the hundreds
    /// that cannot matter are left out.
    fn rivals(&self, accepted: &[String]) -> Vec<String> {
        let others = self.all().filter(|label| !accepted.contains(label));
        let near = |label: &&String| {
            let mut accepted = accepted.iter();
            accepted.any(|own| may_be_confused(own, label, self.similarity))
        };
        others.filter(near).cloned().collect()
    }
}

/// The regular English plural of a singular, or the singular of a plural.
fn other_number(word: &str) -> Option<String> {
    const ENDINGS: [(&str, &str); 13] = [
        ("ies", "y"),
        ("xes", "x"),
        ("ey", "eys"),
        ("oy", "oys"),
        ("ay", "ays"),
        ("y", "ies"),
        ("us", "uses"),
        ("ss", "sses"),
        ("s", ""),
        ("x", "xes"),
        ("ch", "ches"),
        ("sh", "shes"),
        ("", "s"),
    ];
    let swap = |(from, to): (&str, &str)| Some(word.strip_suffix(from)?.to_owned() + to);
    ENDINGS
        .into_iter()
        .find_map(swap)
        .filter(|form| !form.is_empty())
}

/// False only when no text can be `similarity` percent like both. Such a text shares a subsequence
/// with each, and what the two subsequences have in common is a subsequence of both labels.
fn may_be_confused(first: &str, second: &str, similarity: f64) -> bool {
    let share = similarity / 100.0;
    let lengths = [first, second].map(|label| label.chars().count() as f64);
    let longest_text = lengths[0].min(lengths[1]) * (2.0 - share) / share;
    let least = share * (lengths[0] + lengths[1]) / 2.0 - (1.0 - share) * longest_text;
    common_subsequence(first, second) as f64 >= least - 1e-9
}

fn common_subsequence(first: &str, second: &str) -> usize {
    let mut row = vec![0; second.len() + 1];
    let mut longest = 0;
    for one in first.chars() {
        let mut diagonal = 0;
        for (at, other) in second.chars().enumerate() {
            let above = row[at + 1];
            row[at + 1] = if one == other {
                diagonal + 1
            } else {
                above.max(row[at])
            };
            (diagonal, longest) = (above, row[at + 1]);
        }
    }
    longest
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_label_that_could_tie_is_always_a_rival(words in prop::array::uniform3("[abé]{1,7}")) {
            let [accepted, rival, text] = &words;
            let both = oliver(accepted, text).min(oliver(rival, text));
            prop_assert!(both == 0.0 || may_be_confused(accepted, rival, both));
        }
    }
}
