//! Labels that have enough pictures to be a puzzle's subject.

use std::{collections::HashSet, sync::Arc};

use rand::seq::{IndexedRandom, SliceRandom};

use super::shelf::{Group, Item, Shelf, Word, group};
use crate::kinds::{Lack, Random};

pub struct Subject {
    pub label: Word,
    pub items: Group,
}

impl Subject {
    /// Up to `count` different pictures, in random order.
    pub fn sample(&self, count: usize, random: &mut Random) -> Vec<Arc<Item>> {
        let mut items: Vec<_> = self.items.sample(random, count).cloned().collect();
        items.shuffle(random);
        items
    }
}

/// Every subject with `pictures` or more, which must come to at least `needed`. Labels on exactly
/// the same pictures are synonyms, and count once.
pub fn subjects(shelf: &Shelf, pictures: usize, needed: usize) -> Result<Vec<Subject>, Lack> {
    let items = shelf.items.iter();
    let labelled = items.flat_map(|item| item.labels.iter().map(move |label| (*label, item)));
    let mut seen = HashSet::new();
    let subjects: Vec<Subject> = group(labelled)
        .into_iter()
        .filter(|(_, items)| items.len() >= pictures)
        .filter(|(_, items)| seen.insert(items.iter().map(Arc::as_ptr).collect::<Vec<_>>()))
        .map(|(label, items)| Subject { label, items })
        .collect();
    if subjects.len() < needed {
        return Err(Lack(format!(
            "needs {needed} or more labels with at least {pictures} pictures each, and the \
             library has {}; import a folder of pictures for each subject",
            subjects.len()
        )));
    }
    Ok(subjects)
}
