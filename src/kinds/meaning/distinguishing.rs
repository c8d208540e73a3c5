//! Say whether two sets of pictures have the same subject. From "Image Recognition CAPTCHAs", by
//! Chew and Tygar.

use std::sync::Arc;

use rand::{RngExt, seq::IndexedRandom};

use super::{
    Distance,
    board::Board,
    dealer::Dealer,
    shelf::{Shelf, common_labels},
    subjects::subjects,
    tiled::{Setter, Tiled, ids},
};
use crate::kinds::{
    Kind, Lack, Recipe,
    answer::Key,
    options::{OptionError, Options},
    round::{Input, Question},
};

pub const KIND: Kind = Kind {
    name: "distinguishing",
    summary: "say whether two rows of pictures show the same kind of thing",
    configure,
};

const PROMPT: &str = "Do the top row and the bottom row show the same kind of thing?";

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let each = options.number("per_row", 3, 2..=4)?;
    let distance = Distance::read(options)?;
    Ok(Box::new(Tiled {
        question: Question {
            choices: vec!["Same".into(), "Different".into()],
            ..Question::new(Input::Choice, PROMPT)
        },
        board: Board::two_sets(each),
        guess_rate: 0.5,
        least_rounds: 7,
        setter: Arc::new(move |shelf| setter(&shelf, each, distance)),
    }))
}

fn setter(shelf: &Shelf, each: usize, distance: Distance) -> Result<Setter, Lack> {
    let subjects = subjects(shelf, 2 * each, 2)?;
    let found = subjects.len();
    // Both answers are dealt, with the same looks, before the coin is tossed.
    let dealer = Dealer::new(move |random| {
        let mut first = subjects.choose(random)?.sample(2 * each, random);
        let same = first.split_off(each);
        // Three dogs over three cats are all animals, but anyone would call the rows different.
        if common_labels(&first) != common_labels(&same) {
            return None;
        }
        let different = subjects.choose(random)?.lookalikes(&same, random)?;
        let far = different
            .iter()
            .all(|item| item.is_far_from_all(&first, distance));
        far.then_some((first, [same, different]))
    });
    let dealer = dealer.ok_or_else(|| {
        Lack(format!(
            "needs 2 subjects that are far apart in meaning, share no label, and are both photos \
             or both cut-outs, and the library's {found} include no such pair; import a different \
             subject, or lower the pool's `distance`"
        ))
    })?;
    Ok(Setter::new(move |random| {
        let (mut shown, seconds) = dealer.deal(random);
        let right = random.random_range(0..2);
        shown.extend_from_slice(&seconds[right]);
        if random.random() {
            shown.rotate_left(each);
        }
        let pictures = ids(&shown);
        (shown, Key::Choice { right, pictures })
    }))
}
