//! Draws several things that are all far from each other.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};

use super::{
    Distance,
    dealer::{CANDIDATES, Dealer},
    shelf::{Group, Item},
};
use crate::kinds::Random;

/// A thing is shown by `N` pictures, one from each of its groups: 1 for a name, 2 for a relation.
pub struct Spread<const N: usize> {
    /// One for each look that has enough things, with how many it has. A hand keeps to one look,
    /// or a photo among drawings could be answered without knowing what it shows.
    dealers: Vec<(usize, Dealer<Hand<N>>)>,
}

type Hand<const N: usize> = Vec<[Arc<Item>; N]>;

impl<const N: usize> Spread<N> {
    /// `looks` holds the things of each look. `None` when no look has `count` that are far apart.
    pub fn new(looks: Vec<Vec<[Group; N]>>, count: usize, distance: Distance) -> Option<Self> {
        let dealers: Vec<_> = looks
            .into_iter()
            .filter(|things| things.len() >= count)
            .filter_map(|things| {
                let weight = things.len();
                let dealer = Dealer::new(move |random| draw(&things, count, distance, random))?;
                Some((weight, dealer))
            })
            .collect();
        (!dealers.is_empty()).then_some(Self { dealers })
    }

    /// In random order. A right answer chosen from these afterwards cannot stand out from the rest.
    pub fn deal(&self, random: &mut Random) -> Hand<N> {
        let chosen = self.dealers.choose_weighted(random, |(weight, _)| *weight);
        let (_, dealer) = chosen.unwrap_or(&self.dealers[0]);
        let mut hand = dealer.deal(random);
        hand.shuffle(random);
        hand
    }
}

fn draw<const N: usize>(
    things: &[[Group; N]],
    count: usize,
    distance: Distance,
    random: &mut Random,
) -> Option<Hand<N>> {
    let mut hand: Hand<N> = Vec::with_capacity(count);
    for _ in 0..CANDIDATES {
        let groups = things.choose(random)?.each_ref();
        let items = groups.map(|group| group.choose(random).expect("a group is never empty"));
        let repeated = items[1..].iter().any(|item| Arc::ptr_eq(item, items[0]));
        let far = |item: &&Arc<Item>| item.is_far_from_all(hand.as_flattened(), distance);
        if !repeated && items.iter().all(far) {
            hand.push(items.map(Arc::clone));
        }
        if hand.len() == count {
            return Some(hand);
        }
    }
    None
}
