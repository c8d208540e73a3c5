//! Pairs of things that go together, as a key goes with a lock.

use std::collections::{HashMap, HashSet};

use super::{
    Distance,
    shelf::{Group, Shelf, Word, group},
    spread::Spread,
};
use crate::kinds::Lack;

/// Deals `count` pairs at a time, none of which has anything to do with another.
pub fn spread(shelf: &Shelf, count: usize, distance: Distance) -> Result<Spread<2>, Lack> {
    let looks: Vec<_> = shelf.looks.iter().map(|names| relations(names)).collect();
    let most = looks.iter().map(Vec::len).max().unwrap_or(0);
    Spread::new(looks, count, distance).ok_or_else(|| {
        Lack(if most < count {
            format!(
                "needs {count} pairs of related things, on pictures that are all photos or all \
                 cut-outs, and the library has {most}; import with a manifest whose `related` \
                 column names the label of another picture"
            )
        } else {
            format!(
                "needs {count} pairs of related things that have nothing to do with each other, \
                 and the library's {most} share labels or are too close in meaning; import other \
                 pairs, or lower the pool's `distance`"
            )
        })
    })
}

/// Each relation once, whether one side states it or both. A related word that labels no picture
/// is only a theme.
fn relations(names: &[Group]) -> Vec<[Group; 2]> {
    let items = names.iter().flat_map(|name| name.iter());
    let labelled = items.flat_map(|item| item.labels.iter().map(move |label| (*label, item)));
    let mut pictures: HashMap<Word, Group> = group(labelled).into_iter().collect();
    // A nest goes with a plain bird better than with a penguin.
    pictures.extend(names.iter().map(|name| (name[0].labels[0], name.clone())));

    let (mut seen, mut relations) = (HashSet::new(), Vec::new());
    for name in names {
        let own = name[0].labels[0];
        for &word in name[0].related.iter() {
            if let Some(partner) = pictures.get(&word)
                && !name[0].labels.contains(&word)
                && seen.insert([own.min(word), own.max(word)])
            {
                relations.push([name.clone(), partner.clone()]);
            }
        }
    }
    relations
}
