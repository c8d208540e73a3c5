//! Removes the plain white ground that product photos and clip art come on.

use image::{Rgba, RgbaImage};

use super::crop::{bounds, crop};

/// JPEG noise and a studio's paper stay above this in every channel.
const WHITE: u8 = 240;
/// An object may touch the frame here and there.
const WHITE_BORDER_SHARE: f32 = 0.9;
/// A photo in a white mount reaches its own edge nearly everywhere, but an object hardly does.
const MOUNTED_BORDER_SHARE: f32 = 0.25;

fn darkest(pixel: &Rgba<u8>) -> u8 {
    pixel[0].min(pixel[1]).min(pixel[2])
}

fn is_ground(pixel: &Rgba<u8>) -> bool {
    darkest(pixel) >= WHITE
}

/// The pixels that lie `inset` in from the edge.
fn border(picture: &RgbaImage, inset: u32) -> Vec<(u32, u32)> {
    let inset = inset.min((picture.width().min(picture.height()) - 1) / 2);
    let (right, bottom) = (picture.width() - 1 - inset, picture.height() - 1 - inset);
    let across = (inset..=right).flat_map(|x| [(x, inset), (x, bottom)]);
    let down = (inset..=bottom).flat_map(|y| [(inset, y), (right, y)]);
    across.chain(down).collect()
}

fn ground_share(picture: &RgbaImage, inset: u32) -> f32 {
    let border = border(picture, inset);
    let white = border.iter().filter(|at| is_ground(&picture[**at]));
    white.count() as f32 / border.len() as f32
}

/// Takes an opaque picture. One that has no white ground comes back as it was.
pub fn remove(mut picture: RgbaImage) -> RgbaImage {
    if ground_share(&picture, 0) < WHITE_BORDER_SHARE {
        return picture;
    }
    let Some(content) = bounds(&picture, |pixel| !is_ground(pixel)) else {
        return picture;
    };
    let content = crop(&picture, content);
    // Compression blurs a mount's edge by a pixel or two.
    if ground_share(&content, 2) < MOUNTED_BORDER_SHARE {
        return content;
    }
    clear_from_the_border(&mut picture);
    soften_edge(&mut picture);
    picture
}

fn neighbours((x, y): (u32, u32), (width, height): (u32, u32)) -> impl Iterator<Item = (u32, u32)> {
    let (left, up) = (x.wrapping_sub(1), y.wrapping_sub(1));
    let around = [(left, y), (x + 1, y), (x, up), (x, y + 1)].into_iter();
    around.filter(move |&(x, y)| x < width && y < height)
}

/// White that the object encloses, such as an eye, is part of it.
fn clear_from_the_border(picture: &mut RgbaImage) {
    let size = picture.dimensions();
    let mut frontier = border(picture, 0);
    while !frontier.is_empty() {
        let mut next = Vec::new();
        for at in frontier {
            let pixel = &mut picture[at];
            if pixel[3] > 0 && is_ground(pixel) {
                pixel[3] = 0;
                next.extend(neighbours(at, size));
            }
        }
        frontier = next;
    }
}

/// An edge pixel is a mix of object and ground, and would show as a pale fringe.
fn soften_edge(picture: &mut RgbaImage) {
    let size = picture.dimensions();
    let original = picture.clone();
    for (x, y, pixel) in picture.enumerate_pixels_mut() {
        let around = || neighbours((x, y), size).map(|at| &original[at]);
        if pixel[3] == 0 || around().all(|neighbour| neighbour[3] > 0) {
            continue;
        }
        let solid = around().map(darkest).fold(darkest(pixel), u8::min);
        let cover = f32::from(!darkest(pixel)) / f32::from(!solid).max(1.0);
        for channel in &mut pixel.0[..3] {
            *channel = (255.5 - f32::from(!*channel) / cover.max(0.01)) as u8;
        }
        pixel[3] = (cover * 255.0).round() as u8;
    }
}
