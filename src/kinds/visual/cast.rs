//! Draws pictures for one puzzle, no two of the same thing.

use std::collections::HashMap;

use rand::{RngExt, seq::SliceRandom};

use crate::kinds::{
    Lack, Random,
    deck::{Deck, Picture},
};

/// After this many clashes, a few labels must fill most of the library.
const TRIES: usize = 16;

/// How many pictures there were.
pub struct TooFew(pub usize);

pub struct Cast {
    /// Each picture, with the number of its concept.
    pictures: Vec<(Picture, usize)>,
    /// The pictures of each concept.
    concepts: Vec<Vec<usize>>,
}

impl Cast {
    /// Pictures with the same first label are one concept; one with no label is its own.
    pub fn new<'a>(pictures: impl Iterator<Item = &'a Picture>) -> Self {
        let mut cast = Self {
            pictures: Vec::new(),
            concepts: Vec::new(),
        };
        let mut numbers = HashMap::new();
        for picture in pictures {
            let fresh = cast.concepts.len();
            let label = picture.tags.labels.first();
            let concept = label.map_or(fresh, |label| *numbers.entry(label).or_insert(fresh));
            if concept == fresh {
                cast.concepts.push(Vec::new());
            }
            cast.concepts[concept].push(cast.pictures.len());
            cast.pictures.push((picture.clone(), concept));
        }
        cast
    }

    /// One that can draw `needed` pictures at once, if there are that many. One folder of photos
    /// has one label, which says nothing about which of them look alike, so too few labels are ignored.
    pub fn of_at_least<'a>(
        needed: usize,
        pictures: impl Iterator<Item = &'a Picture>,
    ) -> Result<Self, TooFew> {
        match Self::new(pictures) {
            cast if cast.pictures() < needed => Err(TooFew(cast.pictures())),
            cast if cast.concepts() < needed => Ok(cast.ungrouped()),
            cast => Ok(cast),
        }
    }

    /// The same for a kind that can use any picture. `setting` is the one that asks for them.
    pub fn of_any(deck: &Deck, needed: usize, setting: &str) -> Result<Self, Lack> {
        Self::of_at_least(needed, deck.pictures.iter()).map_err(|TooFew(found)| {
            Lack(format!(
                "needs {needed} pictures, and the library has {found}; import more, or lower the \
                 pool's `{setting}`"
            ))
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Picture> {
        self.pictures.iter().map(|(picture, _)| picture)
    }

    /// Makes each picture a concept of its own.
    fn ungrouped(mut self) -> Self {
        for (index, (_, concept)) in self.pictures.iter_mut().enumerate() {
            *concept = index;
        }
        self.concepts = (0..self.pictures.len()).map(|index| vec![index]).collect();
        self
    }

    pub fn pictures(&self) -> usize {
        self.pictures.len()
    }

    pub fn concepts(&self) -> usize {
        self.concepts.len()
    }

    /// `count` pictures in random order, or one of each concept if there are fewer. Pictures, not
    /// concepts, are equally likely, so that they wear out evenly.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<&Picture> {
        let mut taken = Vec::with_capacity(count);
        let mut drawn = Vec::with_capacity(count);
        for _ in 0..count.min(self.concepts()) {
            let mut tries = (0..TRIES).map(|_| random.random_range(0..self.pictures()));
            let found = tries.find(|&index| !taken.contains(&self.pictures[index].1));
            let (picture, concept) =
                &self.pictures[found.unwrap_or_else(|| self.other(&taken, random))];
            taken.push(*concept);
            drawn.push(picture);
        }
        drawn.shuffle(random);
        drawn
    }

    fn other(&self, taken: &[usize], random: &mut Random) -> usize {
        let free: Vec<usize> = (0..self.concepts())
            .filter(|concept| !taken.contains(concept))
            .collect();
        let members = &self.concepts[free[random.random_range(0..free.len())]];
        members[random.random_range(0..members.len())]
    }
}
