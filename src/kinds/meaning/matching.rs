//! Join pictures into related pairs: the MRI scheme of "A User-friendly CAPTCHA Scheme Based on
//! Usability Features", by Pakdel, Ranjbar and Hashemi.

use std::sync::Arc;

use rand::seq::SliceRandom;

use super::{
    Distance,
    board::Board,
    relations,
    shelf::Shelf,
    tiled::{Setter, Tiled, ids},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
    round::{Input, Question},
};

pub const KIND: Kind = Kind {
    name: "match",
    summary: "join pictures into pairs that go together",
    configure,
};

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let pairs = options.number("pairs", 3, 2..=5)?;
    let distance = Distance::read(options)?;
    let board = Board::grid(2 * pairs);
    // The first picture has 5 possible partners, the next one left has 3, and so on.
    let pairings: usize = (1..2 * pairs).step_by(2).product();
    Ok(Box::new(Tiled {
        question: Question {
            regions: board.cells.iter().map(|cell| cell.region()).collect(),
            ..Question::new(
                Input::Pairs,
                "Join the pictures into pairs that go together.",
            )
        },
        board,
        guess_rate: 1.0 / pairings as f64,
        least_rounds: 2,
        setter: Arc::new(move |shelf| setter(&shelf, pairs, distance)),
    }))
}

fn setter(shelf: &Shelf, count: usize, distance: Distance) -> Result<Setter, Lack> {
    let spread = relations::spread(shelf, count, distance)?;
    Ok(Setter::new(move |random| {
        let dealt = spread.deal(random).into_flattened();
        let mut cells: Vec<usize> = (0..dealt.len()).collect();
        cells.shuffle(random);
        let mut shown = dealt.clone();
        for (item, &cell) in dealt.into_iter().zip(&cells) {
            shown[cell] = item;
        }
        let (pairs, pictures) = (cells.as_chunks().0.to_vec(), ids(&shown));
        (shown, Key::Pairs { pairs, pictures })
    }))
}
