//! Finds the part of a picture that has something in it, and cuts that out.

use image::{Rgba, RgbaImage, imageops, math::Rect};

/// The smallest box around the pixels that `counts`.
pub fn bounds(picture: &RgbaImage, counts: impl Fn(&Rgba<u8>) -> bool) -> Option<Rect> {
    let (mut left, mut top, mut right, mut bottom) = (u32::MAX, u32::MAX, 0, 0);
    for (x, y, _) in picture.enumerate_pixels().filter(|(.., p)| counts(p)) {
        (left, top, right, bottom) = (left.min(x), top.min(y), right.max(x), bottom.max(y));
    }
    (left <= right).then(|| Rect {
        x: left,
        y: top,
        width: right - left + 1,
        height: bottom - top + 1,
    })
}

pub fn crop(picture: &RgbaImage, to: Rect) -> RgbaImage {
    imageops::crop_imm(picture, to.x, to.y, to.width, to.height).to_image()
}
