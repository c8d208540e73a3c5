//! Pictures of things that cannot be taken for each other, and the words for them.

use rand::RngExt;

use super::{
    Distance,
    shelf::{Group, Shelf},
    spread::Spread,
};
use crate::kinds::{
    Lack, Random,
    deck::{Deck, Picture},
};

pub struct Assortment(Spread<1>);

/// A picture and a list of words, of which exactly one names it.
pub struct Vocabulary(Assortment);

pub struct Quiz {
    pub picture: Picture,
    pub words: Vec<String>,
    pub right: usize,
}

impl Assortment {
    /// `setting` is the pool's name for `count`.
    pub fn new(deck: &Deck, distance: Distance, count: usize, setting: &str) -> Result<Self, Lack> {
        let looks = Shelf::new(deck).looks;
        let most = looks.iter().map(Vec::len).max().unwrap_or(0);
        let things = |names: Vec<Group>| names.into_iter().map(|name| [name]).collect();
        let spread = Spread::new(
            looks.into_iter().map(things).collect(),
            count,
            distance.for_words(),
        );
        spread.map(Self).ok_or_else(|| {
            Lack(format!(
                "needs {count} labels that are far apart in meaning, on pictures that are all \
                 photos or all cut-outs, and could not find them among the library's {most}; \
                 import pictures with other labels, or lower the pool's `{setting}` or `distance`"
            ))
        })
    }

    /// In random order. Each one's first label names it and none of the others.
    pub fn draw(&self, random: &mut Random) -> Vec<Picture> {
        let items = self.0.deal(random).into_flattened();
        items.iter().map(|item| item.picture.clone()).collect()
    }
}

impl Vocabulary {
    pub fn new(deck: &Deck, distance: Distance, words: usize) -> Result<Self, Lack> {
        Assortment::new(deck, distance, words, "words").map(Self)
    }

    /// The words are drawn first and the right one among them afterwards. The other way round,
    /// the one animal in a list would be right too often, because many pictures are of animals.
    pub fn quiz(&self, random: &mut Random) -> Quiz {
        let pictures = self.0.draw(random);
        let right = random.random_range(0..pictures.len());
        let name = |picture: &Picture| picture.tags.labels[0].trim().to_owned();
        Quiz {
            picture: pictures[right].clone(),
            words: pictures.iter().map(name).collect(),
            right,
        }
    }
}
