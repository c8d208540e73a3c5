//! A deck's labelled pictures, indexed by what they show and how they look.

use std::{collections::HashMap, hash::Hash, sync::Arc};

use rand::seq::IndexedRandom;

use super::{Distance, lexicon::Meaning};
use crate::kinds::{
    Random,
    deck::{Deck, Picture, Tags},
    similarity::fold,
};

/// A folded label or related word, by its place in `Shelf::words`.
pub type Word = usize;

pub struct Shelf {
    pub items: Vec<Arc<Item>>,
    pub words: Vec<String>,
    /// For each look, its items in groups with the same first label.
    pub looks: Vec<Vec<Vec<Arc<Item>>>>,
}

pub struct Item {
    pub picture: Picture,
    /// Never empty.
    pub labels: Vec<Word>,
    pub related: Vec<Word>,
    /// What shows without knowing the subject: the art style, and photo or cut-out. No puzzle's
    /// answer may depend on it.
    pub look: usize,
    meanings: Vec<Arc<Meaning>>,
}

pub fn is_labelled(tags: &Tags) -> bool {
    tags.labels
        .first()
        .is_some_and(|label| !fold(label).is_empty())
}

impl Shelf {
    pub fn new(deck: &Deck) -> Self {
        let labelled = deck.pictures.iter().filter(|one| is_labelled(&one.tags));
        let pictures: Vec<&Picture> = labelled.collect();
        let taxonomy = deck.lexicon.covering(pictures.iter().map(|one| &*one.tags));
        let (mut words, mut looks, mut known) = (Words::default(), HashMap::new(), HashMap::new());
        let mut items = Vec::new();
        for picture in pictures {
            let tags = &picture.tags;
            let mut meanings = Vec::new();
            for (place, label) in tags.labels.iter().enumerate() {
                let sense = tags.sense.as_deref().filter(|_| place == 0);
                let look_up = || taxonomy.meaning(label, sense).map(Arc::new);
                meanings.extend(known.entry((label, sense)).or_insert_with(look_up).clone());
            }
            meanings.dedup();
            items.push(Arc::new(Item {
                picture: picture.clone(),
                labels: words.number(&tags.labels),
                related: words.number(&tags.related),
                look: number(&mut looks, (&tags.style, tags.cutout)),
                meanings,
            }));
        }
        let by_name = |(_, look): (usize, Vec<Arc<Item>>)| {
            let named = group(look.into_iter().map(|item| (item.labels[0], item)));
            named.into_iter().map(|(_, items)| items).collect()
        };
        let looks = group(items.iter().map(|item| (item.look, item.clone())));
        Self {
            looks: looks.into_iter().map(by_name).collect(),
            words: words.folded,
            items,
        }
    }

    /// A picture with this look. Every name is equally likely, however many pictures it has.
    pub fn any(&self, look: usize, random: &mut Random) -> Option<&Arc<Item>> {
        self.looks[look].choose(random)?.choose(random)
    }
}

impl Item {
    /// Whether nobody would take the two for the same thing, or for things that go together.
    pub fn is_far_from(&self, other: &Self, distance: Distance) -> bool {
        let mut words = self.labels.iter().chain(&self.related);
        !words.any(|word| other.labels.contains(word) || other.related.contains(word))
            && self.meanings.iter().all(|own| {
                let mut others = other.meanings.iter();
                others.all(|other| distance.separates(own, other))
            })
    }
}

#[derive(Default)]
struct Words<'a> {
    written: HashMap<&'a str, Option<Word>>,
    numbers: HashMap<String, Word>,
    folded: Vec<String>,
}

impl<'a> Words<'a> {
    /// Leaves out blanks and repeats.
    fn number(&mut self, texts: &'a [String]) -> Vec<Word> {
        let mut words = Vec::new();
        for text in texts {
            let word = *self.written.entry(text).or_insert_with(|| {
                let folded = Some(fold(text)).filter(|folded| !folded.is_empty())?;
                let word = number(&mut self.numbers, folded.clone());
                if word == self.folded.len() {
                    self.folded.push(folded);
                }
                Some(word)
            });
            words.extend(word.filter(|word| !words.contains(word)));
        }
        words
    }
}

/// Counts keys from 0 in the order that they are first seen.
fn number<K: Hash + Eq>(numbers: &mut HashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

/// Keeps the order in which keys are first seen, so that a seed always gives the same puzzle.
pub fn group<K: Hash + Eq + Copy, V>(pairs: impl Iterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::new());
    for (key, value) in pairs {
        let place = number(&mut numbers, key);
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.push(value);
    }
    groups
}
