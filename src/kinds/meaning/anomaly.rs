//! Choose the picture that does not belong. From "Image Recognition CAPTCHAs", by Chew and Tygar.

use std::sync::Arc;

use rand::{
    RngExt,
    seq::{IndexedRandom, SliceRandom},
};

use super::{
    Distance,
    board::Board,
    dealer::{CANDIDATES, Dealer},
    shelf::Shelf,
    subjects::subjects,
    tiled::{Setter, Tiled, ids, picture_choice},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
};

pub const KIND: Kind = Kind {
    name: "anomaly",
    summary: "choose the one picture that does not belong with the others",
    configure,
};

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let count = options.number("pictures", 6, 3..=12)?;
    let distance = Distance::read(options)?;
    let board = Board::grid(count);
    Ok(Box::new(Tiled {
        question: picture_choice(
            "Choose the picture that does not belong with the others.",
            &board.cells,
        ),
        board,
        guess_rate: 1.0 / count as f64,
        least_rounds: 4,
        setter: Arc::new(move |shelf| setter(shelf, count, distance)),
    }))
}

fn setter(shelf: Shelf, count: usize, distance: Distance) -> Result<Setter, Lack> {
    let subjects = subjects(&shelf, count - 1, 1)?;
    let (found, labelled) = (subjects.len(), shelf.items.len());
    let dealer = Dealer::new(move |random| {
        // The odd picture takes the place and the look of one of a full set, so the mix of looks
        // says nothing about where it is. With no picture to spare, all must look alike.
        let mut usual = subjects.choose(random)?.sample(count, random);
        let look = usual.last()?.look;
        if usual.len() < count && usual.iter().any(|item| item.look != look) {
            return None;
        }
        usual.truncate(count - 1);
        let mut candidates = (0..CANDIDATES).filter_map(|_| shelf.any(look, random));
        let odd = candidates.find(|item| item.is_far_from_all(&usual, distance))?;
        Some((usual, odd.clone()))
    });
    let dealer = dealer.ok_or_else(|| {
        Lack(format!(
            "needs a picture that is far in meaning from {} of one subject, shares no label with \
             them, and is a photo or a cut-out as they are, and the library has none (subjects: \
             {found}, labelled pictures: {labelled}); import a different subject, or lower the \
             pool's `distance`",
            count - 1
        ))
    })?;
    Ok(Setter::new(move |random| {
        let (mut shown, odd) = dealer.deal(random);
        let (right, pictures) = (random.random_range(0..count), ids([&odd]));
        shown.shuffle(random);
        shown.insert(right, odd);
        (shown, Key::Choice { right, pictures })
    }))
}
