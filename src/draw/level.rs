//! Whether a person can set a picture level, and not only tell its top from its bottom. A bird in
//! flight has an up, but is as natural at 20 degrees as at none.

use super::sprite::Sprite;

/// How alike the left and the right must be, from 0 to 1.
const SYMMETRY: f32 = 0.95;
/// How far level and plumb edges must outweigh slanted ones, from -1 to 1.
const SQUARENESS: f32 = 0.4;

pub fn is_level(sprite: &Sprite) -> bool {
    symmetry(sprite) >= SYMMETRY || squareness(sprite) >= SQUARENESS
}

/// The channels of a texel, counted from the corner of the sprite's clear border.
fn channels(sprite: &Sprite, x: usize, y: usize) -> [f32; 4] {
    let texel = sprite.texels[y * sprite.stride() + x];
    texel.to_le_bytes().map(f32::from)
}

/// Only the outline counts, since a drawing is often lit from one side. A photo's is a rectangle,
/// which says nothing.
fn symmetry(sprite: &Sprite) -> f32 {
    let (mut shared, mut either, mut all) = (0.0, 0.0, 0.0);
    for y in 1..=sprite.height {
        for x in 1..=sprite.width {
            let [own, mirrored] = [x, sprite.width + 1 - x].map(|x| channels(sprite, x, y)[3]);
            shared += own.min(mirrored);
            either += own.max(mirrored);
            all += 255.0;
        }
    }
    if either < 0.98 * all {
        shared / either
    } else {
        0.0
    }
}

/// The mean cosine of four times each edge's angle, weighted by its strength.
fn squareness(sprite: &Sprite) -> f32 {
    let (mut sum, mut weights) = (0.0, 1.0);
    for y in 2..sprite.height {
        for x in 2..sprite.width {
            let brightness = |x, y| channels(sprite, x, y).iter().sum::<f32>();
            // Scharr's weights, which favour no direction.
            let step =
                |change: &dyn Fn(usize) -> f32| 3.0 * (change(0) + change(2)) + 10.0 * change(1);
            let across =
                step(&|row| brightness(x + 1, y + row - 1) - brightness(x - 1, y + row - 1));
            let down = step(&|column| {
                brightness(x + column - 1, y + 1) - brightness(x + column - 1, y - 1)
            });
            let square = across * across + down * down;
            if square > 0.0 {
                let sine = 2.0 * across * down / square;
                sum += square.sqrt() * (1.0 - 2.0 * sine * sine);
                weights += square.sqrt();
            }
        }
    }
    sum / weights
}
