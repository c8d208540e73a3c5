//! A picture and a list of words, of which exactly one names it.

use std::sync::Arc;

use rand::{
    RngExt,
    seq::{IndexedRandom, SliceRandom},
};

use super::{
    Distance,
    dealer::{Dealer, apart},
    shelf::{Item, Shelf},
};
use crate::kinds::{
    Lack, Random,
    deck::{Deck, Picture},
};

pub struct Vocabulary {
    /// One for each look that has enough words. A list keeps to one look, or a photo among
    /// drawings would rule out every drawing's word.
    dealers: Vec<(usize, Dealer<Vec<[Arc<Item>; 1]>>)>,
}

pub struct Quiz {
    pub picture: Picture,
    pub words: Vec<String>,
    pub right: usize,
}

impl Vocabulary {
    pub fn new(deck: &Deck, distance: Distance, words: usize) -> Result<Self, Lack> {
        let shelf = Arc::new(Shelf::new(deck));
        let sizes = shelf.looks.iter().map(Vec::len).enumerate();
        let enough = sizes.filter(|(_, names)| *names >= words);
        let dealers: Vec<_> = enough
            .filter_map(|(look, names)| {
                let shelf = shelf.clone();
                let draw = move |random: &mut Random| {
                    apart(words, distance, || {
                        shelf.any(look, random).map(|item| [item])
                    })
                };
                Some((names, Dealer::new(draw)?))
            })
            .collect();
        if dealers.is_empty() {
            let most = shelf.looks.iter().map(Vec::len).max().unwrap_or(0);
            return Err(Lack(format!(
                "needs pictures of {words} things that are far apart in meaning, all photos or all \
                 cut-outs, and the library's {most} do not include that many; import pictures \
                 with other labels, or lower the pool's `words` or `distance`"
            )));
        }
        Ok(Self { dealers })
    }

    /// The words are drawn first and the right one among them afterwards, so nothing about the
    /// list can point to it.
    pub fn quiz(&self, random: &mut Random) -> Quiz {
        let chosen = self.dealers.choose_weighted(random, |(names, _)| *names);
        let (_, dealer) = chosen.unwrap_or(&self.dealers[0]);
        let mut items = dealer.deal(random).into_flattened();
        items.shuffle(random);
        let right = random.random_range(0..items.len());
        let name = |item: &Arc<Item>| item.picture.tags.labels[0].trim().to_owned();
        Quiz {
            picture: items[right].picture.clone(),
            words: items.iter().map(name).collect(),
            right,
        }
    }
}
