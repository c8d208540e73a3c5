//! The small, blurred, centred view of a picture that its fingerprint is made from.

use std::ops::Range;

use image::{Rgba, RgbaImage};

/// The aspect ratio of the box that holds all but the `outlying` share of the ink on each side, and
/// that box as `SIDE` rows of `SIDE` cells: brightness, blue difference and red difference.
pub fn of<const SIDE: usize>(picture: &RgbaImage, outlying: f32) -> (f32, Vec<[f32; 3]>) {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let ground = ground(picture);
    let (mut columns, mut rows) = (vec![0.0; width], vec![0.0; height]);
    let mut pixels = Vec::with_capacity(width * height);
    for (x, y, pixel) in picture.enumerate_pixels() {
        let pixel = flatten(pixel, ground);
        let ink = (pixel[0] - ground).abs();
        columns[x as usize] += ink;
        rows[y as usize] += ink;
        pixels.push(pixel);
    }
    let (across, down) = (extent(&columns, outlying), extent(&rows, outlying));
    let aspect = (across.end - across.start) / (down.end - down.start);

    let (across, down) = (taps(&across, SIDE), taps(&down, SIDE));
    let narrowed: Vec<[f32; 3]> = (pixels.chunks_exact(width))
        .flat_map(|row| (across.iter()).map(move |taps| blend(taps, |x| row[x.min(width - 1)])))
        .collect();
    let cell = |index: usize| {
        let column = |y: usize| narrowed[y.min(height - 1) * SIDE + index % SIDE];
        blend(&down[index / SIDE], column)
    };
    (aspect, (0..SIDE * SIDE).map(cell).collect())
}

/// White, which is what a cut-out saved as a JPEG gets, unless the cut-out is itself white.
fn ground(picture: &RgbaImage) -> f32 {
    let shows_on_white = |pixel: &Rgba<u8>| flatten(pixel, 255.0)[0] < 235.0;
    if picture.pixels().any(shows_on_white) {
        255.0
    } else {
        0.0
    }
}

/// Lays a pixel on a grey ground, in JFIF's YCbCr.
fn flatten(pixel: &Rgba<u8>, ground: f32) -> [f32; 3] {
    let alpha = f32::from(pixel[3]) / 255.0;
    let [red, green, blue] = [0, 1, 2].map(|at| ground + (f32::from(pixel[at]) - ground) * alpha);
    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    [luma, 0.564 * (blue - luma), 0.713 * (red - luma)]
}

/// Where the ink lies along one axis, to a fraction of a pixel.
fn extent(ink: &[f32], outlying: f32) -> Range<f32> {
    let total: f32 = ink.iter().sum();
    let position = |share: f32| {
        let mut left = share * total;
        for (index, here) in ink.iter().enumerate() {
            if left < *here {
                return Some(index as f32 + left / here);
            }
            left -= here;
        }
        None
    };
    match (position(outlying), position(1.0 - outlying)) {
        (Some(start), Some(end)) if end - start >= 1.0 => start..end,
        _ => 0.0..ink.len() as f32,
    }
}

/// Each cell's pixels and their weights. Cells overlap in a tent shape, so that a shift of a pixel
/// changes them little.
fn taps(extent: &Range<f32>, cells: usize) -> Vec<Vec<(usize, f32)>> {
    let pitch = (extent.end - extent.start) / cells as f32;
    let reach = pitch.max(1.0);
    let taps = |cell: usize| {
        let centre = extent.start + (cell as f32 + 0.5) * pitch;
        let (from, to) = (centre - reach, centre + reach);
        let pixels = from.max(extent.start) as usize..to.min(extent.end).ceil() as usize;
        let weight = |pixel: usize| (1.0 - (pixel as f32 + 0.5 - centre).abs() / reach).max(0.0);
        pixels.map(|pixel| (pixel, weight(pixel))).collect()
    };
    (0..cells).map(taps).collect()
}

fn blend(taps: &[(usize, f32)], pixel: impl Fn(usize) -> [f32; 3]) -> [f32; 3] {
    let (mut sums, mut total) = ([0.0; 3], f32::EPSILON);
    for &(index, weight) in taps {
        for (sum, value) in sums.iter_mut().zip(pixel(index)) {
            *sum += value * weight;
        }
        total += weight;
    }
    sums.map(|sum| sum / total)
}
