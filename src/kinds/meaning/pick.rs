//! Select every picture of the named class. From "Asirra: A CAPTCHA that Exploits Interest-Aligned
//! Manual Image Categorization", by Elson, Douceur, Howell and Saul.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};

use super::{
    Distance,
    board::Board,
    dealer::Dealer,
    shelf::{Item, Shelf},
    subjects::{Subject, subjects},
    tiled::{Setter, Tiled, ids},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
    round::{Input, Question},
    similarity::fold,
    subsets::Subsets,
};

pub const KIND: Kind = Kind {
    name: "pick",
    summary: "select every picture of the named class",
    configure,
};

/// The fewest pictures of either class. A visitor who sees none, or one, suspects a trick.
const FEWEST: usize = 2;

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let count = options.number("pictures", 12, 6..=16)?;
    // The class is named, so the other may share a theme with it.
    let distance = Distance::read(options)?.for_words();
    let board = Board::grid(count);
    Ok(Box::new(Tiled {
        question: Question {
            regions: board.cells.iter().map(|cell| cell.region()).collect(),
            ..Question::new(Input::Select, "Select every picture that shows this:")
        },
        board,
        guess_rate: subsets(count).guess_rate(),
        least_rounds: 1,
        setter: Arc::new(move |shelf| setter(&shelf, count, distance)),
    }))
}

fn subsets(items: usize) -> Subsets {
    let sizes = FEWEST..=items - FEWEST;
    Subsets { items, sizes }
}

fn setter(shelf: &Shelf, count: usize, distance: Distance) -> Result<Setter, Lack> {
    let most = count - FEWEST;
    let classes = subjects(shelf, most, 2)?.into_iter();
    let classes: Vec<_> = classes.map(|class| (name(shelf, &class), class)).collect();
    let found = classes.len();
    // Both classes are dealt in full, with the same looks, before either is named.
    let dealer = Dealer::new(move |random| {
        let (first, second) = (classes.choose(random)?, classes.choose(random)?);
        let own = first.1.sample(most, random);
        let others = second.1.lookalikes(&own, random)?;
        let far = |item: &Arc<Item>| item.is_far_from_all(&own, distance);
        (others.iter().all(far)).then(|| [(first.0.clone(), own), (second.0.clone(), others)])
    });
    let dealer = dealer.ok_or_else(|| {
        Lack(format!(
            "needs 2 labels with {most} pictures each that are far apart in meaning and are both \
             photos or both cut-outs, and the library's {found} include no such pair; import a \
             different subject, or lower the pool's `distance`"
        ))
    })?;
    Ok(Setter::with_subject(move |random| {
        let mut classes = dealer.deal(random);
        classes.shuffle(random);
        let [(subject, mut named), (_, mut others)] = classes;
        named.shuffle(random);
        others.shuffle(random);
        let wanted = subsets(count).draw(random);
        let take = |wanted: &bool| if *wanted { named.pop() } else { others.pop() };
        let shown: Vec<_> = wanted.iter().filter_map(take).collect();
        let pictures = ids(&shown);
        ((shown, Key::Selection { wanted, pictures }), Some(subject))
    }))
}

/// The label as it was written, since folding drops marks that some scripts need.
fn name(shelf: &Shelf, class: &Subject) -> String {
    let folded = &shelf.words[class.label];
    let mut labels = class.items[0].picture.tags.labels.iter();
    let written = labels.find(|label| fold(label) == *folded);
    written.unwrap_or(folded).clone()
}
