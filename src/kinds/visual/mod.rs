//! The kinds that ask how a picture or a glyph looks, not what it means.

mod cast;
pub(super) mod collage;
pub mod flip;
pub(super) mod flip_photo;
pub mod imagination;
mod lattice;
mod looks;
pub(super) mod mosaic;
pub(super) mod rotate;
mod scatter;
mod settings;
pub(super) mod slide;
#[cfg(test)]
mod tests;
mod upright;

use rand::RngExt;

use super::{
    Random,
    deck::Picture,
    round::{Format, Media},
};
use crate::draw::{Canvas, Fit, Look, Rect, Rgb, Scheme};

/// The lowest JPEG quality at which the edges of flat drawings still look clean.
const QUALITY: u8 = 76;

/// Enough for drawings at `QUALITY`. Detailed photos get a lower one.
const PIXELS_PER_BYTE: usize = 7;

impl Media {
    pub fn jpeg(canvas: &Canvas) -> Self {
        Self::encoded(canvas, canvas.jpeg(QUALITY))
    }

    /// Every canvas of one size gives as many bytes. Otherwise the length of a picture of six fish
    /// names its subject six times as often as a guess does.
    pub fn of_one_length(canvas: &Canvas) -> Self {
        let length = canvas.width() * canvas.height() / PIXELS_PER_BYTE;
        Self::encoded(canvas, canvas.jpeg_of_length(QUALITY, length))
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

/// Fills `cell` with a photo, or with a cut-out on a background that has no up of its own.
fn tile(canvas: &mut Canvas, picture: &Picture, cell: Rect, look: &Look, random: &mut Random) {
    // Under photos too, since one may have clear parts.
    let (scheme, shade) = (Scheme::random(random), shade_behind(picture));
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

/// Makes background colours.
type Shade = fn(Scheme, &mut Random) -> Rgb;

/// One that `picture` stands out against.
fn shade_behind(picture: &Picture) -> Shade {
    if picture.art.is_pale() {
        Scheme::dusky
    } else {
        Scheme::pale
    }
}

/// Draws a small picture with a thin dark edge, so that it shows on a background of its own shade.
fn outlined(canvas: &mut Canvas, picture: &Picture, place: Rect, look: &Look) {
    let fit = Fit::of(picture.tags.cutout);
    if picture.tags.cutout {
        canvas.shadows(&picture.art, place, 1, look, 0.8);
    }
    canvas.place(&picture.art, place, fit, look);
}
