//! A picture and a list of words, of which exactly one names it.

use std::sync::Arc;

use rand::RngExt;

use super::{
    Distance,
    shelf::{Group, Item, Shelf},
    spread::Spread,
};
use crate::kinds::{
    Lack, Random,
    deck::{Deck, Picture},
};

pub struct Vocabulary(Spread<1>);

pub struct Quiz {
    pub picture: Picture,
    pub words: Vec<String>,
    pub right: usize,
}

impl Vocabulary {
    pub fn new(deck: &Deck, distance: Distance, words: usize) -> Result<Self, Lack> {
        let looks = Shelf::new(deck).looks;
        let most = looks.iter().map(Vec::len).max().unwrap_or(0);
        let things = |names: Vec<Group>| names.into_iter().map(|name| [name]).collect();
        let spread = Spread::new(
            looks.into_iter().map(things).collect(),
            words,
            distance.for_words(),
        );
        spread.map(Self).ok_or_else(|| {
            Lack(format!(
                "needs {words} labels that are far apart in meaning, on pictures that are all \
                 photos or all cut-outs, and could not find them among the library's {most}; \
                 import pictures with other labels, or lower the pool's `words` or `distance`"
            ))
        })
    }

    /// The words are drawn first and the right one among them afterwards. The other way round,
    /// the one animal in a list would be right too often, because many pictures are of animals.
    pub fn quiz(&self, random: &mut Random) -> Quiz {
        let items = self.0.deal(random).into_flattened();
        let right = random.random_range(0..items.len());
        let name = |item: &Arc<Item>| item.picture.tags.labels[0].trim().to_owned();
        Quiz {
            picture: items[right].picture.clone(),
            words: items.iter().map(name).collect(),
            right,
        }
    }
}
