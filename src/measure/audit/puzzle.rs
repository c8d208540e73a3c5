//! Keeps a round's keys away from the bots that play it.

use anyhow::Context;

use crate::{
    draw::{Canvas, Rgb},
    kinds::{
        answer::{Answer, Verdict},
        round::{Media, Question, Round, Step},
    },
};

/// What a visitor gets for one step.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    /// Which step of the round it is, for a bot to find what it has already worked out.
    pub step: usize,
    pub question: &'a Question,
    pub media: &'a Media,
}

impl<'a> Shown<'a> {
    pub fn of(
        step: usize,
        Step {
            question, media, ..
        }: &'a Step,
    ) -> Self {
        Self {
            step,
            question,
            media,
        }
    }
}

/// Whether `bot` passes the round, graded as the service grades it.
pub fn play(round: &Round, mut bot: impl FnMut(Shown) -> Answer) -> bool {
    let mut step = 0;
    while let Some(current) = round.steps.get(step) {
        match current.key.grade(&bot(Shown::of(step, current))) {
            Verdict::Right => return true,
            Verdict::Follow(next) if next > step => step = next,
            _ => break,
        }
    }
    false
}

/// Bots get the encoded image, with all that compression does to it.
pub fn decode(media: &Media) -> anyhow::Result<Canvas> {
    let image = image::load_from_memory(&media.bytes).context("cannot decode a puzzle's image")?;
    let image = image.into_rgb8();
    let (width, (pixels, _)) = (image.width() as usize, image.as_raw().as_chunks());
    Ok(Canvas::from_fn(width, image.height() as usize, |x, y| {
        Rgb(pixels[y * width + x])
    }))
}
