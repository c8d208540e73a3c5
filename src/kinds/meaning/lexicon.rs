//! What labels mean, and how far apart two meanings are.

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

use crate::kinds::{deck::Tags, similarity::fold};

/// A noun hierarchy, such as WordNet or a part of it.
#[derive(Default)]
pub struct Taxonomy {
    pub senses: Vec<Sense>,
    /// Where each sense is: under its names, such as `tiger.n.02`, and under each word that
    /// usually means it, such as `tiger`. Both are spelled as `spelling` gives them.
    pub names: HashMap<Box<str>, u32>,
}

pub struct Sense {
    /// How often this sense or any narrower one is used. At least 1.
    pub frequency: u32,
    pub hypernyms: Vec<u32>,
}

type Loader = Box<dyn FnOnce() -> Option<Taxonomy> + Send>;

pub struct Lexicon {
    first: Taxonomy,
    /// All of WordNet takes tens of megabytes, so it is read only once a label needs it.
    wider: LazyLock<Option<Taxonomy>, Loader>,
}

impl Default for Lexicon {
    fn default() -> Self {
        Self::new(Taxonomy::default(), || None)
    }
}

impl Lexicon {
    pub fn new(first: Taxonomy, wider: impl FnOnce() -> Option<Taxonomy> + Send + 'static) -> Self {
        Self {
            first,
            wider: LazyLock::new(Box::new(wider)),
        }
    }

    /// The taxonomy for these pictures. Meanings from different ones cannot be compared.
    pub fn covering<'a>(&self, mut pictures: impl Iterator<Item = &'a Tags>) -> &Taxonomy {
        let known = |name: &String| self.first.names.contains_key(&*spelling(name));
        if pictures.all(|tags| tags.labels.iter().chain(&tags.sense).all(known)) {
            return &self.first;
        }
        self.wider.as_ref().unwrap_or(&self.first)
    }
}

impl Taxonomy {
    /// What a picture's labels mean, for those that are known.
    pub fn meanings(&self, tags: &Tags) -> Arc<[Meaning]> {
        let mut sense = tags.sense.as_deref();
        let labels = tags.labels.iter();
        let mut meanings: Vec<Meaning> = labels
            .filter_map(|label| self.meaning(label, sense.take()))
            .collect();
        meanings.dedup();
        meanings.into()
    }

    /// The sense of a word, or else of its singular.
    pub fn sense(&self, word: &str) -> Option<u32> {
        let (word, exact) = (spelling(word), |name: &str| self.names.get(name).copied());
        exact(&word).or_else(|| singulars(&word).find_map(|one| exact(&one)))
    }

    /// The meaning of `sense` if that is known, else of `label` or its last word.
    pub fn meaning(&self, label: &str, sense: Option<&str>) -> Option<Meaning> {
        let found = sense
            .and_then(|sense| self.sense(sense))
            .or_else(|| self.sense(label))
            .or_else(|| self.sense(spelling(label).rsplit_once('_')?.1))?;

        let frequency = |sense: u32| self.senses[sense as usize].frequency;
        let mut lineage = self.lineage(found);
        lineage.sort_by_key(|&sense| (frequency(sense), sense));
        let total = frequency(*lineage.last()?) as f32;
        let link = |sense: u32| Link {
            rank: u64::from(frequency(sense)) << 32 | u64::from(sense),
            content: (total / frequency(sense) as f32).ln(),
        };
        Some(Meaning(lineage.into_iter().map(link).collect()))
    }

    /// The sense, then every broader one, once each.
    pub fn lineage(&self, sense: u32) -> Vec<u32> {
        let mut lineage = vec![sense];
        let mut next = 0;
        while let Some(&sense) = lineage.get(next) {
            for hypernym in &self.senses[sense as usize].hypernyms {
                if !lineage.contains(hypernym) {
                    lineage.push(*hypernym);
                }
            }
            next += 1;
        }
        lineage
    }
}

/// A label as WordNet would spell it, with no difference between spaces and hyphens.
pub fn spelling(label: &str) -> String {
    fold(label).replace([' ', '-'], "_")
}

/// What `word` might be the regular plural of.
pub(super) fn singulars(word: &str) -> impl Iterator<Item = String> {
    [("s", ""), ("es", ""), ("ies", "y")]
        .into_iter()
        .filter_map(move |(plural, singular)| {
            Some(word.strip_suffix(plural)?.to_owned() + singular)
        })
}

/// A sense and every broader one, from the narrowest.
#[derive(Debug, PartialEq)]
pub struct Meaning(Vec<Link>);

#[derive(Debug, PartialEq)]
struct Link {
    /// The frequency, then the sense's place: the same order in every meaning.
    rank: u64,
    /// The information content, in nats.
    content: f32,
}

/// How two meanings stand to each other.
pub struct Likeness {
    /// The Jiang-Conrath distance: the information that the two do not share.
    pub distance: f32,
    /// The information content of the narrowest sense that covers both.
    pub shared: f32,
    /// Whether one is the other, or a kind of it.
    pub nested: bool,
}

impl Meaning {
    pub fn compare(&self, other: &Self) -> Likeness {
        let (mut own, mut theirs) = (0, 0);
        let mut common = None;
        while let (None, Some(a), Some(b)) = (common, self.0.get(own), other.0.get(theirs)) {
            common = (a.rank == b.rank).then_some(a.content);
            own += usize::from(a.rank < b.rank);
            theirs += usize::from(b.rank < a.rank);
        }
        let shared = common.unwrap_or(0.0);
        Likeness {
            distance: self.0[0].content + other.0[0].content - 2.0 * shared,
            shared,
            nested: common.is_some() && (own == 0 || theirs == 0),
        }
    }
}
