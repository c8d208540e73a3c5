//! The kinds that ask how a picture or a glyph looks, not what it means.

mod cast;
pub(super) mod collage;
pub(super) mod flip;
pub(super) mod flip_photo;
pub mod imagination;
mod scatter;
mod settings;
#[cfg(test)]
mod tests;
mod upright;

use rand::RngExt;

use super::{
    Random,
    deck::Picture,
    round::{Format, Media},
};
use crate::draw::{Canvas, Fit, Look, Rect, Scheme};

/// The lowest JPEG quality at which the edges of flat drawings still look clean.
const QUALITY: u8 = 76;

impl Media {
    pub fn jpeg(canvas: &Canvas) -> Self {
        Self::encoded(canvas, canvas.jpeg(QUALITY))
    }

    pub fn encoded(canvas: &Canvas, jpeg: Vec<u8>) -> Self {
        Self {
            format: Format::Jpeg,
            width: canvas.width() as u16,
            height: canvas.height() as u16,
            bytes: jpeg,
        }
    }
}

/// Fills `cell` with a photo, or with a cut-out on a background that has no up of its own.
fn tile(canvas: &mut Canvas, picture: &Picture, cell: Rect, look: &Look, random: &mut Random) {
    // Under photos too, since one may have clear parts.
    let scheme = Scheme::random(random);
    let shade = if picture.art.is_pale() {
        Scheme::dusky
    } else {
        Scheme::pale
    };
    canvas.gradient(
        cell,
        [shade(scheme, random), shade(scheme, random)],
        random.random(),
    );
    let margin = if picture.tags.cutout {
        cell.width.min(cell.height) / 32
    } else {
        0
    };
    canvas.place(
        &picture.art,
        cell.inset(margin),
        Fit::of(picture.tags.cutout),
        look,
    );
}
