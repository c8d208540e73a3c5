//! Labels that have enough pictures to be a puzzle's subject.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use rand::seq::{IndexedRandom, SliceRandom};

use super::shelf::{Group, Item, Shelf, Word, common_labels, group};
use crate::kinds::{Lack, Random};

/// How many of a subject's pictures are looked through for a set with the right looks.
const SEARCHED: usize = 32;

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

    /// For each of `models`, a picture with its look.
    pub fn lookalikes(&self, models: &[Arc<Item>], random: &mut Random) -> Option<Vec<Arc<Item>>> {
        let mut unused = self.sample(SEARCHED, random);
        let take = |model: &Arc<Item>| {
            let place = unused.iter().position(|item| item.look == model.look)?;
            Some(unused.swap_remove(place))
        };
        models.iter().map(take).collect()
    }
}

/// Every subject with `pictures` or more, which must come to at least `needed`. Labels on exactly
/// the same pictures are synonyms, and count once. So is one that is on some of the pictures of a
/// label with the same sense, as the starter's "automobile" is once a "car" has been imported.
pub fn subjects(shelf: &Shelf, pictures: usize, needed: usize) -> Result<Vec<Subject>, Lack> {
    let items = shelf.items.iter();
    let labelled = items.flat_map(|item| item.labels.iter().map(move |label| (*label, item)));
    let mut seen = HashSet::new();
    let groups = group(labelled);
    let sizes: HashMap<Word, usize> = groups
        .iter()
        .map(|(label, items)| (*label, items.len()))
        .collect();
    let is_synonym = |label: Word, items: &Group| {
        let sense = shelf.senses[label];
        let wider = |other: &Word| shelf.senses[*other] == sense && sizes[other] > items.len();
        sense.is_some() && common_labels(items).iter().any(wider)
    };
    let subjects: Vec<Subject> = groups
        .into_iter()
        .filter(|(label, items)| items.len() >= pictures && !is_synonym(*label, items))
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
