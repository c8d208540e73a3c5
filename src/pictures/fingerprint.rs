//! A picture's fingerprint: a thumbnail that survives rescaling, recompression and a change of
//! margins. It shows the picture, so it is only ever stored sealed.

use base64::{Engine, prelude::BASE64_STANDARD};
use image::RgbaImage;
use serde::{Deserialize, Serialize};

const SIDE: usize = 16;
/// Colour is kept at half the detail, as JPEG keeps it.
const COLOUR_SIDE: usize = SIDE / 2;
const CELLS: usize = SIDE * SIDE;
const COLOUR_CELLS: usize = COLOUR_SIDE * COLOUR_SIDE;
const BYTES: usize = 1 + CELLS + 2 * COLOUR_CELLS;

/// The share of the ink left outside the thumbnail on each side. A box drawn around all of it
/// would move whenever a whisker or a faint shadow is lost.
const OUTLYING_INK: f32 = 0.01;

/// How far two thumbnails may differ. Brightness is in units of their own contrast, so that two
/// pale pictures are not alike merely for being pale; colour is in levels of 255.
struct Tolerance {
    typical: f32,
    worst: f32,
    typical_colour: f32,
    worst_colour: f32,
}

/// Set between the copies and the distinct pictures of Tux Paint's stamps and the starter set.
const COPY: Tolerance = Tolerance {
    typical: 0.14,
    worst: 0.6,
    typical_colour: 5.0,
    worst_colour: 14.0,
};
/// Looser, because shading and highlights do not tell a person which way is up. It takes in
/// those stamps' balls, coins and wheels, and none of the starter set's upright pictures.
const TURNED: Tolerance = Tolerance {
    typical: 0.4,
    worst: 1.2,
    typical_colour: 8.0,
    worst_colour: 22.0,
};
/// In steps of `aspect`: about 9%.
const ASPECT_SLACK: u8 = 3;
/// Mean brightness, in levels of 255.
const BRIGHTNESS_SLACK: f32 = 20.0;
const CONTRAST_RATIO: f32 = 1.25;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Fingerprint {
    /// 128 plus 24 times the binary logarithm of width over height.
    aspect: u8,
    luma: [u8; CELLS],
    /// Blue, then red.
    chroma: [[u8; COLOUR_CELLS]; 2],
}

/// Which axes to reverse.
#[derive(Clone, Copy)]
struct Flip {
    across: bool,
    down: bool,
}

impl Flip {
    fn cell(self, index: usize, side: usize) -> usize {
        let reverse = |at: usize, wanted: bool| if wanted { side - 1 - at } else { at };
        reverse(index / side, self.down) * side + reverse(index % side, self.across)
    }
}

/// Numbers that differ by at most `SUMMARY_SLACK` between a picture and its copy, mirrored or not.
pub type Summary = [u8; 18];
pub const SUMMARY_SLACK: u8 = 6;

impl Fingerprint {
    pub fn of(picture: &RgbaImage) -> Self {
        let (aspect, cells) = super::thumbnail::of::<SIDE>(picture, OUTLYING_INK);
        let chroma = [1, 2].map(|channel| {
            std::array::from_fn(|index| {
                let corner = index / COLOUR_SIDE * 2 * SIDE + index % COLOUR_SIDE * 2;
                let block = [0, 1, SIDE, SIDE + 1].map(|step| cells[corner + step][channel]);
                (128.5 + block.iter().sum::<f32>() / 4.0) as u8
            })
        });
        Self {
            aspect: (128.5 + 24.0 * aspect.log2()) as u8,
            luma: std::array::from_fn(|index| (cells[index][0] + 0.5) as u8),
            chroma,
        }
    }

    /// Whether one is the other rescaled, recompressed or mirrored.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.tone(), other.tone());
        self.aspect.abs_diff(other.aspect) <= ASPECT_SLACK
            && (ours.mean - theirs.mean).abs() <= BRIGHTNESS_SLACK
            && ours.contrast.max(theirs.contrast) / ours.contrast.min(theirs.contrast)
                <= CONTRAST_RATIO
            && self.resembles(other, false, &COPY)
    }

    /// Puzzles mirror pictures at random, so one that equals its reflection in water counts too.
    pub fn same_upside_down(&self) -> bool {
        self.resembles(self, true, &TURNED)
    }

    fn resembles(&self, other: &Self, down: bool, tolerance: &Tolerance) -> bool {
        let (ours, theirs) = (self.tone(), other.tone());
        [false, true].into_iter().any(|across| {
            let flip = Flip { across, down };
            let light = (0..CELLS).map(|cell| {
                ours.relative(self.luma[cell]) - theirs.relative(other.luma[flip.cell(cell, SIDE)])
            });
            let colour = self.chroma.iter().zip(&other.chroma).flat_map(|(a, b)| {
                (0..COLOUR_CELLS).map(move |cell| {
                    f32::from(a[cell]) - f32::from(b[flip.cell(cell, COLOUR_SIDE)])
                })
            });
            within(light, tolerance.typical, tolerance.worst)
                && within(colour, tolerance.typical_colour, tolerance.worst_colour)
        })
    }

    fn tone(&self) -> Tone {
        /// Below this, differences between cells are rounding.
        const LEAST_CONTRAST: f32 = 3.0;
        let mean = mean(&self.luma);
        let squares = self.luma.iter().map(|v| (f32::from(*v) - mean).powi(2));
        Tone {
            mean,
            contrast: ((squares.sum::<f32>() / CELLS as f32).sqrt()).max(LEAST_CONTRAST),
        }
    }

    /// The mean colour, then the brightness of 16 blocks, each joined with its mirror image.
    pub fn summary(&self) -> Summary {
        /// Makes the slack a fifth of the contrast, which is above `COPY.typical`.
        const LEVELS_PER_CONTRAST: f32 = 30.0;
        let tone = self.tone();
        let mut blocks = [0.0; 16];
        for (cell, value) in self.luma.iter().enumerate() {
            let column = (cell % SIDE).min(SIDE - 1 - cell % SIDE);
            blocks[column / 2 * 4 + cell / SIDE / 4] += tone.relative(*value) / 16.0;
        }
        std::array::from_fn(|index| match index {
            0 | 1 => mean(&self.chroma[index]).round() as u8,
            _ => (128.5 + LEVELS_PER_CONTRAST * blocks[index - 2]) as u8,
        })
    }
}

impl From<Fingerprint> for String {
    fn from(print: Fingerprint) -> Self {
        let parts = [
            &[print.aspect],
            &print.luma[..],
            print.chroma.as_flattened(),
        ];
        BASE64_STANDARD.encode(parts.concat())
    }
}

impl TryFrom<String> for Fingerprint {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes = BASE64_STANDARD.decode(text).ok();
        let bytes = bytes
            .filter(|bytes| bytes.len() == BYTES)
            .ok_or("not a print")?;
        let colour = |plane: usize, index: usize| bytes[1 + CELLS + plane * COLOUR_CELLS + index];
        Ok(Self {
            aspect: bytes[0],
            luma: std::array::from_fn(|index| bytes[1 + index]),
            chroma: [0, 1].map(|plane| std::array::from_fn(|index| colour(plane, index))),
        })
    }
}

struct Tone {
    mean: f32,
    /// The standard deviation.
    contrast: f32,
}

impl Tone {
    fn relative(&self, value: u8) -> f32 {
        (f32::from(value) - self.mean) / self.contrast
    }
}

fn mean(values: &[u8]) -> f32 {
    values.iter().map(|value| u32::from(*value)).sum::<u32>() as f32 / values.len() as f32
}

/// `typical` bounds the root mean square.
fn within(differences: impl Iterator<Item = f32>, typical: f32, worst: f32) -> bool {
    let (mut squares, mut count) = (0.0, 0.0);
    for difference in differences {
        if difference.abs() > worst {
            return false;
        }
        squares += difference * difference;
        count += 1.0;
    }
    squares <= typical * typical * count
}

#[cfg(test)]
mod tests {
    use image::{
        Rgba,
        imageops::{self, FilterType},
    };
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{
        kinds::Random,
        pictures::fixtures::{CLEAR, RED, WHITE, on_ground, photo, triangle},
    };

    fn recompressed(picture: &RgbaImage) -> RgbaImage {
        let mut bytes = Vec::new();
        let (width, height) = (picture.width() as u16, picture.height() as u16);
        let encoder = jpeg_encoder::Encoder::new(&mut bytes, 50);
        (encoder.encode(picture, width, height, jpeg_encoder::ColorType::Rgba)).unwrap();
        image::load_from_memory(&bytes).unwrap().into_rgba8()
    }

    fn painted(mut shape: RgbaImage, colour: [u8; 4]) -> Fingerprint {
        let solid = shape.pixels_mut().filter(|pixel| pixel[3] > 0);
        solid.for_each(|pixel| *pixel = Rgba(colour));
        Fingerprint::of(&shape)
    }

    #[test]
    fn rescaled_recompressed_and_mirrored_pictures_are_copies() {
        for seed in 0..20 {
            let original = photo(seed, 200, 150);
            let smaller = imageops::resize(&original, 97, 73, FilterType::Triangle);
            let copy = Fingerprint::of(&recompressed(&imageops::flip_horizontal(&smaller)));
            let original = Fingerprint::of(&original);
            assert!(copy.is_copy_of(&original), "seed {seed}");
            let mut pairs = copy.summary().into_iter().zip(original.summary());
            assert!(pairs.all(|(a, b)| a.abs_diff(b) <= SUMMARY_SLACK));
        }
    }

    #[test]
    fn a_cutout_flattened_on_white_is_a_copy() {
        let flattened = recompressed(&on_ground(&triangle(120, 90), 30, WHITE));
        assert!(Fingerprint::of(&flattened).is_copy_of(&Fingerprint::of(&triangle(120, 90))));
    }

    #[test]
    fn one_shape_in_another_colour_or_another_white_shape_is_no_copy() {
        let shape = triangle(80, 80);
        let red = Fingerprint::of(&shape);
        for colour in [[30, 120, 30, 255], [200, 30, 110, 255], [20, 20, 20, 255]] {
            assert!(!painted(shape.clone(), colour).is_copy_of(&red));
        }
        let turned = painted(imageops::rotate180(&shape), WHITE.0);
        assert!(!turned.is_copy_of(&painted(shape, WHITE.0)));
    }

    #[test]
    fn two_fine_textures_are_not_copies_although_both_average_to_grey() {
        let mut random = Random::seed_from_u64(1);
        let mut noise = || {
            let speck = |_, _| Rgba([random.random(), random.random(), random.random(), 255]);
            Fingerprint::of(&RgbaImage::from_fn(256, 256, speck))
        };
        assert!(!noise().is_copy_of(&noise()));
    }

    #[test]
    fn shapes_with_no_up_look_the_same_upside_down() {
        let shape = |inside: fn(i32, i32) -> bool| {
            let paint = |x, y| [CLEAR, RED][usize::from(inside(x as i32 - 40, y as i32 - 40))];
            Fingerprint::of(&RgbaImage::from_fn(81, 81, paint)).same_upside_down()
        };
        assert!(shape(|x, y| x * x + y * y < 1600), "a disc");
        assert!(shape(|x, y| (x - y).abs() < 12), "a slanted bar");
        assert!(shape(|x, y| 2 * y.abs() < x + 40), "a sideways arrow");
        assert!(!shape(|x, y| 2 * x.abs() < y + 40), "a tree");
    }

    #[test]
    fn a_print_survives_storage() {
        let print = Fingerprint::of(&photo(5, 64, 48));
        assert_eq!(
            Fingerprint::try_from(String::from(print.clone())),
            Ok(print)
        );
    }
}
