//! The kinds that ask how a picture or a glyph looks, not what it means.

mod cast;
mod flip;
mod scatter;
mod upright;

use super::{
    Kind,
    round::{Format, Media},
};
use crate::draw::Canvas;

pub const ALL: &[Kind] = &[flip::KIND];

/// The lowest JPEG quality at which the edges of flat drawings still look clean.
const QUALITY: u8 = 76;

impl Media {
    pub fn jpeg(canvas: &Canvas) -> Self {
        Self::encoded(canvas, canvas.jpeg(QUALITY))
    }

    fn encoded(canvas: &Canvas, jpeg: Vec<u8>) -> Self {
        Self {
            format: Format::Jpeg,
            width: canvas.width() as u16,
            height: canvas.height() as u16,
            bytes: jpeg,
        }
    }
}
