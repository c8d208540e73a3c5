//! What the kinds here share: a question about pictures on a board.

use std::sync::Arc;

use super::{
    board::Board,
    shelf::{Item, Shelf, is_labelled},
};
use crate::{
    draw::Rect,
    kinds::{
        Lack, Layout, Random, Recipe, Renderer,
        answer::Key,
        attempt::Rounds,
        deck::{Deck, PictureId, Tags},
        round::{Input, Media, Question, Round, Step},
    },
};

/// A picture for each cell of the board, and the key.
type Puzzle = (Vec<Arc<Item>>, Key);

/// The same, and the label that the prompt ends with, if any.
type Choose = dyn Fn(&mut Random) -> (Puzzle, Option<String>) + Send + Sync;

/// Chooses puzzles from one shelf.
pub struct Setter {
    choose: Box<Choose>,
    /// Where it depends on the shelf.
    pub guess_rate: Option<f64>,
}

impl Setter {
    pub fn new(choose: impl Fn(&mut Random) -> Puzzle + Send + Sync + 'static) -> Self {
        Self::with_subject(move |random| (choose(random), None))
    }

    pub fn with_subject(
        choose: impl Fn(&mut Random) -> (Puzzle, Option<String>) + Send + Sync + 'static,
    ) -> Self {
        Self {
            choose: Box::new(choose),
            guess_rate: None,
        }
    }
}

#[derive(Clone)]
pub struct Tiled {
    /// The same for every round but for its subject, so it cannot give an answer away.
    pub question: Question,
    pub board: Board,
    pub guess_rate: f64,
    /// What holds the audit's matcher to 2% of attempts when it has a tenth of the starter library.
    pub least_rounds: u8,
    pub setter: Arc<dyn Fn(Shelf) -> Result<Setter, Lack> + Send + Sync>,
}

impl Recipe for Tiled {
    fn guess_rate(&self) -> f64 {
        self.guess_rate
    }

    fn rounds(&self) -> Rounds {
        Rounds::all(
            Rounds::against_guessing(self.guess_rate)
                .total
                .max(self.least_rounds),
        )
    }

    fn wants(&self, tags: &Tags) -> bool {
        is_labelled(tags)
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new((self.clone(), (self.setter)(Shelf::new(deck))?)))
    }

    fn layout(&self) -> Layout {
        Layout::Cells(self.board.cells.clone())
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        let mut plain = self.clone();
        plain.board.plain = true;
        Some(Box::new(plain))
    }
}

impl Renderer for (Tiled, Setter) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let (tiled, setter) = self;
        let ((shown, key), subject) = (setter.choose)(random);
        let canvas = tiled
            .board
            .draw(shown.iter().map(|item| &item.picture), random);
        let step = Step {
            question: match subject {
                Some(subject) => tiled.question.about(&subject),
                None => tiled.question.clone(),
            },
            media: Media::of_one_length(&canvas),
            key,
        };
        Ok(Round {
            work: None,
            guess_rate: setter.guess_rate,
            ..Round::single(step, ids(&shown))
        })
    }
}

/// A choice between the pictures in `cells`.
pub fn picture_choice(prompt: &str, cells: &[Rect]) -> Question {
    Question {
        choices: (1..=cells.len()).map(|number| number.to_string()).collect(),
        regions: cells.iter().map(|cell| cell.region()).collect(),
        ..Question::new(Input::Choice, prompt)
    }
}

pub fn ids<'a>(items: impl IntoIterator<Item = &'a Arc<Item>>) -> Vec<PictureId> {
    items.into_iter().map(|item| item.picture.id).collect()
}
