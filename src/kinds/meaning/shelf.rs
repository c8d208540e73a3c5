//! A deck's labelled pictures, indexed by what they show and how they look.

use std::{
    collections::{BTreeSet, HashMap},
    hash::Hash,
    sync::Arc,
};

use rand::seq::IndexedRandom;

use super::{Distance, lexicon::Meaning};
use crate::kinds::{
    Random,
    deck::{Deck, Picture, Tags},
    similarity::fold,
};

/// A folded label or related word, by its place in `Shelf::words`.
pub type Word = usize;

/// Pictures that have something in common.
pub type Group = Arc<[Arc<Item>]>;

pub struct Shelf {
    pub items: Vec<Arc<Item>>,
    pub words: Vec<String>,
    /// For each word, its usual sense if that is known.
    pub senses: Vec<Option<u32>>,
    /// For each look, a group for each first label.
    pub looks: Vec<Vec<Group>>,
}

pub struct Item {
    pub picture: Picture,
    /// Never empty.
    pub labels: Vec<Word>,
    /// What goes with any picture of the same name, since a manifest may say it only once.
    pub related: Arc<[Word]>,
    /// What shows without knowing the subject: the art style, and photo or cut-out. No puzzle's
    /// answer may depend on it.
    pub look: usize,
    meanings: Arc<[Meaning]>,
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
        let mut words = Words::default();
        let related = related_by_name(&pictures, &mut words);
        let (mut looks, mut known) = (HashMap::new(), HashMap::new());
        let mut items = Vec::new();
        for picture in pictures {
            let tags = &picture.tags;
            let labels = words.number(&tags.labels);
            let meanings = known.entry((&tags.labels, &tags.sense));
            items.push(Arc::new(Item {
                picture: picture.clone(),
                related: related[&labels[0]].clone(),
                labels,
                look: number(&mut looks, (&tags.style, tags.cutout)),
                meanings: meanings.or_insert_with(|| taxonomy.meanings(tags)).clone(),
            }));
        }
        let by_name = |(_, look): (usize, Group)| {
            let named = group(look.iter().map(|item| (item.labels[0], item)));
            named.into_iter().map(|(_, items)| items).collect()
        };
        let looks = group(items.iter().map(|item| (item.look, item)));
        Self {
            looks: looks.into_iter().map(by_name).collect(),
            senses: words
                .folded
                .iter()
                .map(|word| taxonomy.sense(word))
                .collect(),
            words: words.folded,
            items,
        }
    }

    /// A picture with this look. Every name is equally likely, however many pictures it has.
    pub fn any(&self, look: usize, random: &mut Random) -> Option<&Arc<Item>> {
        self.looks[look].choose(random)?.choose(random)
    }
}

fn related_by_name<'a>(
    pictures: &[&'a Picture],
    words: &mut Words<'a>,
) -> HashMap<Word, Arc<[Word]>> {
    let mut related: HashMap<Word, BTreeSet<Word>> = HashMap::new();
    for picture in pictures {
        let all = related.entry(words.number(&picture.tags.labels)[0]);
        all.or_default().extend(words.number(&picture.tags.related));
    }
    let lists = related.into_iter();
    lists
        .map(|(name, all)| (name, all.into_iter().collect()))
        .collect()
}

impl Item {
    pub fn is_far_from_all(&self, others: &[Arc<Self>], distance: Distance) -> bool {
        others.iter().all(|other| self.is_far_from(other, distance))
    }

    /// Whether nobody would take the two for the same thing, or for things that go together.
    fn is_far_from(&self, other: &Self, distance: Distance) -> bool {
        let common =
            |own: &[Word], theirs: &[Word]| own.iter().filter(|word| theirs.contains(word)).count();
        common(&self.labels, &other.labels) == 0
            && common(&self.related, &other.related) <= distance.themes
            && common(&self.labels, &other.related) == 0
            && common(&self.related, &other.labels) == 0
            && self.meanings.iter().all(|own| {
                let mut others = other.meanings.iter();
                others.all(|other| distance.separates(own, other))
            })
    }
}

/// The labels that are true of every one of `items`.
pub fn common_labels(items: &[Arc<Item>]) -> BTreeSet<Word> {
    let first = items.iter().take(1).flat_map(|item| &item.labels).copied();
    first
        .filter(|label| items.iter().all(|item| item.labels.contains(label)))
        .collect()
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
pub fn group<'a, K: Hash + Eq + Copy>(
    items: impl Iterator<Item = (K, &'a Arc<Item>)>,
) -> Vec<(K, Group)> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::new());
    for (key, item) in items {
        let place = number(&mut numbers, key);
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.push(item.clone());
    }
    let groups = groups.into_iter();
    groups.map(|(key, items)| (key, items.into())).collect()
}
