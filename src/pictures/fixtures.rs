//! Generated pictures for the import tests.

use image::{Rgba, RgbaImage};
use rand::{RngExt, SeedableRng};

use crate::kinds::Random;

pub const CLEAR: Rgba<u8> = Rgba([0, 255, 0, 0]);
pub const WHITE: Rgba<u8> = Rgba([255; 4]);
pub const RED: Rgba<u8> = Rgba([200, 30, 30, 255]);

/// A red right triangle that fills the lower left of its box.
pub fn triangle(width: u32, height: u32) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        let inside = x * (height - 1) <= y * (width - 1);
        if inside { RED } else { CLEAR }
    })
}

/// Smooth waves of colour: the same scene at any size for one seed.
pub fn photo(seed: u64, width: u32, height: u32) -> RgbaImage {
    let mut random = Random::seed_from_u64(seed);
    let mut wave = || [(); 3].map(|()| random.random_range(-9.0_f32..9.0));
    let waves = [(); 3].map(|()| [wave(), wave()]);
    RgbaImage::from_fn(width, height, |x, y| {
        let (x, y) = (
            (x as f32 + 0.5) / width as f32,
            (y as f32 + 0.5) / height as f32,
        );
        let level = |[across, down, phase]: [f32; 3]| 50.0 * (across * x + down * y + phase).sin();
        let [red, green, blue] = waves.map(|[a, b]| (120.0 + level(a) + level(b)) as u8);
        Rgba([red, green, blue, 255])
    })
}

pub fn on_ground(object: &RgbaImage, margin: u32, ground: Rgba<u8>) -> RgbaImage {
    let (width, height) = (object.width() + 2 * margin, object.height() + 2 * margin);
    RgbaImage::from_fn(width, height, |x, y| {
        let pixel = object.get_pixel_checked(x.wrapping_sub(margin), y.wrapping_sub(margin));
        *pixel.filter(|pixel| pixel[3] > 0).unwrap_or(&ground)
    })
}
