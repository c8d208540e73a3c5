//! Brings decoded pixels to the form that the library stores. Doing it twice changes nothing, so
//! an export imports as it was.

use image::{
    Rgba, RgbaImage,
    imageops::{self, FilterType},
};

use super::{
    crop::{bounds, crop},
    decode::{SkipReason, straighten},
    ground,
};
use crate::draw::MAX_SIDE;

/// Below these, nobody could tell what a picture shows. Icons of 32 pixels still pass.
const LEAST_LONG_SIDE: u32 = 20;
const LEAST_SHORT_SIDE: u32 = 8;
/// Alpha up to this is an eraser's leavings, not picture.
const FAINT: u8 = 8;
/// A photo with rounded corners has less of its box clear than this.
const CUTOUT_CLEAR_SHARE: f32 = 0.03;
/// Differences this small are sensor or compression noise.
const NOISE: u8 = 10;

pub struct Normal {
    pub pixels: RgbaImage,
    pub cutout: bool,
}

pub fn normalise(mut picture: RgbaImage) -> Result<Normal, SkipReason> {
    check_size(&picture, "")?;
    if is_blank(&picture) {
        return Err(SkipReason::Blank);
    }
    if picture.pixels().all(|pixel| pixel[3] == u8::MAX) {
        picture = ground::remove(picture);
    }
    let mut pixels = trim(&scale_down(trim(&picture)?))?;
    check_size(&pixels, " once trimmed and scaled")?;
    // Invisible pixels can still hold what was erased.
    for pixel in pixels.pixels_mut().filter(|pixel| pixel[3] == 0) {
        *pixel = Rgba([u8::MAX, u8::MAX, u8::MAX, 0]);
    }
    let clear = pixels.pixels().filter(|pixel| pixel[3] < 128).count();
    let cutout = clear as f32 >= CUTOUT_CLEAR_SHARE * pixels.pixels().len() as f32;
    Ok(Normal { pixels, cutout })
}

fn check_size(picture: &RgbaImage, when: &str) -> Result<(), SkipReason> {
    let (width, height) = picture.dimensions();
    if width.max(height) < LEAST_LONG_SIDE || width.min(height) < LEAST_SHORT_SIDE {
        return Err(SkipReason::TooSmall(format!(
            "{width}x{height} pixels{when}, and the least is {LEAST_LONG_SIDE}x{LEAST_SHORT_SIDE}"
        )));
    }
    Ok(())
}

fn premultiply(Rgba([red, green, blue, alpha]): Rgba<u8>) -> Rgba<u8> {
    let part = |value: u8| ((u32::from(value) * u32::from(alpha) + 127) / 255) as u8;
    Rgba([part(red), part(green), part(blue), alpha])
}

/// Whether all but a few stray pixels are the mean colour.
fn is_blank(picture: &RgbaImage) -> bool {
    const STRAY: usize = 8;
    let pixels = || picture.pixels().map(|pixel| premultiply(*pixel).0);
    let mut sums = [0; 4];
    for pixel in pixels() {
        for (sum, value) in sums.iter_mut().zip(pixel) {
            *sum += usize::from(value);
        }
    }
    let mean = sums.map(|sum| (sum / picture.pixels().len()) as u8);
    let stands_out = |pixel: &[u8; 4]| pixel.iter().zip(mean).any(|(a, b)| a.abs_diff(b) > NOISE);
    pixels().filter(stands_out).nth(STRAY).is_none()
}

fn trim(picture: &RgbaImage) -> Result<RgbaImage, SkipReason> {
    let content = bounds(picture, |pixel| pixel[3] > FAINT).ok_or(SkipReason::Blank)?;
    Ok(crop(picture, content))
}

/// Scales with premultiplied alpha, or the colour of clear pixels would bleed into the edge.
fn scale_down(mut picture: RgbaImage) -> RgbaImage {
    let longest = picture.width().max(picture.height());
    if longest <= MAX_SIDE {
        return picture;
    }
    let side = |length: u32| ((length * MAX_SIDE + longest / 2) / longest).max(1);
    let (width, height) = (side(picture.width()), side(picture.height()));
    (picture.pixels_mut()).for_each(|pixel| *pixel = premultiply(*pixel));
    let mut scaled = imageops::resize(&picture, width, height, FilterType::CatmullRom);
    (scaled.pixels_mut()).for_each(|pixel| pixel.0 = straighten(pixel.0));
    scaled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::fixtures::{CLEAR, RED, WHITE, on_ground, photo, triangle};

    #[test]
    fn a_cutout_loses_its_margins_and_keeps_its_edge_colour() {
        let normal = normalise(on_ground(&triangle(900, 600), 150, CLEAR)).unwrap();
        assert!(normal.cutout);
        assert_eq!(normal.pixels.width(), MAX_SIDE);
        assert!(normal.pixels.height().abs_diff(213) <= 1);
        let mut visible = normal.pixels.pixels().filter(|pixel| pixel[3] > 60);
        assert!(visible.all(|pixel| pixel[0].abs_diff(RED[0]) < 25 && pixel[1] < 60));
    }

    #[test]
    fn an_object_on_white_becomes_a_cutout_but_keeps_the_white_it_encloses() {
        let mut object = triangle(90, 60);
        object.put_pixel(10, 50, WHITE);
        let normal = normalise(on_ground(&object, 20, WHITE)).unwrap();
        assert!(normal.cutout);
        assert_eq!(normal.pixels.dimensions(), (90, 60));
        assert_eq!(normal.pixels[(85, 3)][3], 0);
        assert_eq!(normal.pixels[(10, 50)], WHITE);
    }

    #[test]
    fn a_mounted_photo_is_trimmed_and_stays_a_photo() {
        for mount in [WHITE, CLEAR] {
            let normal = normalise(on_ground(&photo(1, 120, 90), 15, mount)).unwrap();
            assert!(!normal.cutout);
            assert_eq!(normal.pixels, photo(1, 120, 90));
        }
    }

    #[test]
    fn normalising_twice_changes_nothing() {
        for picture in [photo(2, 700, 500), on_ground(&triangle(500, 700), 9, WHITE)] {
            let once = normalise(picture).unwrap();
            let twice = normalise(once.pixels.clone()).unwrap();
            assert_eq!((once.pixels, once.cutout), (twice.pixels, twice.cutout));
        }
    }

    #[test]
    fn blank_and_tiny_pictures_are_refused() {
        for colour in [WHITE, CLEAR, RED] {
            let blank = RgbaImage::from_pixel(64, 64, colour);
            assert_eq!(normalise(blank).err(), Some(SkipReason::Blank));
        }
        let speck = on_ground(&triangle(9, 9), 50, CLEAR);
        for tiny in [photo(3, 16, 16), photo(3, 900, 10), speck] {
            assert!(matches!(normalise(tiny), Err(SkipReason::TooSmall(_))));
        }
    }
}
