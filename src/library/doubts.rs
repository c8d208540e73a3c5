//! Why a picture might make a visitor fail through no fault of theirs.

use image::{RgbaImage, imageops};

use super::record::Record;
use crate::draw::direction;

/// Pictures are compared at this size, which is about what a glance takes in.
const SIDE: u32 = 24;

/// The shares of a whole turn that it is tried at: a wheel's spokes, or a sign's three arrows.
const PARTS: [f32; 5] = [2.0, 3.0, 4.0, 5.0, 6.0];

/// Among Tux Paint's stamps a tyre and a roundabout sign are above this, with about one in eight of the rest.
const DOUBTFUL: f32 = 0.7;

/// The best correlation of the picture with itself when turned, from 0 to 1.
pub fn sameness(pixels: &RgbaImage) -> f32 {
    let small = imageops::thumbnail(&balanced(pixels), SIDE, SIDE);
    let middle = SIDE as f32 / 2.0;
    // Each channel as it would be on grey, so that both light and dark outlines count.
    let shade = |[x, y]: [f32; 2]| {
        let [red, green, blue, alpha] = small[((middle + x) as u32, (middle + y) as u32)]
            .0
            .map(f32::from);
        [red, green, blue].map(|level| (level - 160.0) * alpha / 255.0)
    };
    let offsets = || (0..SIDE).map(|at| at as f32 + 0.5 - middle);
    let points = offsets().flat_map(|y| offsets().map(move |x| [x, y]));
    let disc: Vec<[f32; 2]> = points.filter(|[x, y]| x.hypot(*y) < middle - 0.1).collect();
    let view = |turn: f32| -> Vec<[f32; 3]> {
        let [cos, sin] = direction(turn);
        let turned = disc
            .iter()
            .map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]);
        turned.map(shade).collect()
    };
    let own = centred(view(0.0));
    let likeness = |parts: &f32| {
        let other = centred(view(1.0 / parts));
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        // With the constant, a picture of one flat colour is the same every way round.
        (dot(&own, &other) + 1.0) / ((dot(&own, &own) * dot(&other, &other)).sqrt() + 1.0)
    };
    PARTS.iter().map(likeness).fold(0.0, f32::max)
}

/// The picture in a square whose middle is its centre of mass, which is what a triangle turns about.
fn balanced(pixels: &RgbaImage) -> RgbaImage {
    let (mut sums, mut mass) = ([0.0; 2], f64::MIN_POSITIVE);
    for (x, y, pixel) in pixels.enumerate_pixels() {
        let alpha = f64::from(pixel[3]);
        sums = [
            sums[0] + alpha * (f64::from(x) + 0.5),
            sums[1] + alpha * (f64::from(y) + 0.5),
        ];
        mass += alpha;
    }
    let [x, y] = sums.map(|sum| (sum / mass).round() as u32);
    let reach = x.max(y).max(pixels.width() - x).max(pixels.height() - y);
    let mut square = RgbaImage::new(2 * reach, 2 * reach);
    imageops::overlay(&mut square, pixels, (reach - x).into(), (reach - y).into());
    square
}

/// Less each channel's mean.
fn centred(pixels: Vec<[f32; 3]>) -> Vec<f32> {
    let mean = |channel: usize| {
        pixels.iter().map(|pixel| pixel[channel]).sum::<f32>() / pixels.len() as f32
    };
    let means = [0, 1, 2].map(mean);
    let centred = pixels
        .iter()
        .map(|pixel| [0, 1, 2].map(|channel| pixel[channel] - means[channel]));
    centred.flatten().collect()
}

/// In words for the operator.
pub fn doubts(record: &Record) -> Vec<&'static str> {
    let tags = &record.tags;
    let doubts = [
        (
            tags.upright && (tags.symmetric || record.sameness >= DOUBTFUL),
            "It looks much the same when turned, so it may have no obvious up.",
        ),
        (
            !tags.upright && tags.labels.is_empty(),
            "It has no label and no obvious up, so few kinds can use it.",
        ),
    ];
    doubts
        .into_iter()
        .filter_map(|(holds, doubt)| holds.then_some(doubt))
        .collect()
}

/// Higher for a picture that is more in need of a look.
pub fn rank(record: &Record) -> f32 {
    doubts(record).len() as f32
        + if record.tags.upright {
            record.sameness
        } else {
            0.0
        }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::starter;

    #[test]
    fn round_things_are_doubtful_and_things_that_stand_are_not() {
        let of = |label: &'static str| {
            let pictures = starter::pictures().iter();
            let namesakes = pictures.filter(move |one| one.tags.labels[0] == label);
            namesakes.map(|one| sameness(&one.art.original()))
        };
        for label in ["wheel", "gear", "life ring"] {
            assert!(of(label).any(|found| found >= DOUBTFUL), "{label}");
        }
        for label in ["giraffe", "tractor", "chair", "sailboat"] {
            assert!(of(label).all(|found| found < DOUBTFUL), "{label}");
        }
        let triangle = RgbaImage::from_fn(116, 100, |x, y| {
            image::Rgba([200, 0, 0, 255 * u8::from(x.abs_diff(58) * 100 < y * 58)])
        });
        assert!(sameness(&triangle) >= DOUBTFUL);
        assert!(sameness(&RgbaImage::new(1, 300)) >= DOUBTFUL);
    }
}
