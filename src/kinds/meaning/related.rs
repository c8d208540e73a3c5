//! Choose what goes with a picture: the PRO scheme of "A User-friendly CAPTCHA Scheme Based on
//! Usability Features", by Pakdel, Ranjbar and Hashemi.

use std::sync::Arc;

use rand::{RngExt, seq::SliceRandom};

use super::{
    Distance,
    board::Board,
    relations,
    shelf::Shelf,
    tiled::{Setter, Tiled, ids, picture_choice},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
};

pub const KIND: Kind = Kind {
    name: "related",
    summary: "choose the picture that goes with the one at the top",
    configure,
};

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let count = options.number("options", 3, 2..=6)?;
    let distance = Distance::read(options)?;
    let board = Board::headed(count);
    Ok(Box::new(Tiled {
        question: picture_choice(
            "Choose the picture that goes with the one at the top.",
            &board.cells[1..],
        ),
        board,
        guess_rate: 1.0 / count as f64,
        least_rounds: 4,
        setter: Arc::new(move |shelf| setter(&shelf, count, distance)),
    }))
}

fn setter(shelf: &Shelf, count: usize, distance: Distance) -> Result<Setter, Lack> {
    let spread = relations::spread(shelf, count, distance)?;
    Ok(Setter::new(move |random| {
        // Every option is half of a pair, as in the paper, so none is likelier than another
        // until the top picture is understood.
        let mut pairs = spread.deal(random);
        pairs.iter_mut().for_each(|pair| pair.shuffle(random));
        let right = random.random_range(0..count);
        let mut shown = vec![pairs[right][0].clone()];
        shown.extend(pairs.iter().map(|[_, option]| option.clone()));
        let pictures = ids(&pairs[right]);
        (shown, Key::Choice { right, pictures })
    }))
}
