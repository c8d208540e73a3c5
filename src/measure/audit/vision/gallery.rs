//! The library as a bot holds it: a description of each picture, each way round.

use fearless_simd::{Level, dispatch, i16x32, i32x16, prelude::*};

use super::{
    Window,
    field::{Description, Field, LENGTH, UNIT},
};
use crate::{
    draw::{Canvas, Fit, Look, Rgb},
    kinds::deck::Picture,
};

/// The height that a picture is drawn at to be described.
const HEIGHT: usize = 96;
/// Round a cut-out, so that its outermost edges are seen.
const MARGIN: usize = 8;

/// The ways round that a bot tries each picture, besides mirrored.
#[derive(Clone, Copy)]
pub struct Poses {
    pub turned: bool,
    /// Degrees either way; 0 for none.
    pub tilt: f32,
}

pub struct Gallery {
    /// For each picture, upright and turned: each tilt, as stored and mirrored.
    pictures: Vec<[Vec<[Description; 2]>; 2]>,
}

impl Gallery {
    /// `shape` is that of the windows that will be compared, and `photos` how they hold a photo.
    pub fn new(pictures: &[Picture], shape: [f32; 2], photos: Fit, poses: Poses) -> Self {
        let width = (HEIGHT as f32 * shape[0] / shape[1]) as usize;
        let describe = |picture: &Picture, turned: bool, tilt: f32, mirrored: bool| {
            let fit = match photos {
                _ if !picture.tags.cutout => photos,
                Fit::CoverDisc => Fit::WholeInDisc,
                _ => Fit::Whole,
            };
            let shade = if picture.art.is_pale() { 160 } else { 205 };
            let mut canvas = Canvas::new(width + 2 * MARGIN, HEIGHT + 2 * MARGIN, Rgb([shade; 3]));
            let (area, mut look) = (canvas.area().inset(MARGIN), Look::PLAIN);
            (look.turned, look.tilt, look.mirrored) = (turned, tilt, mirrored);
            canvas.place(&picture.art, area, fit, &look);
            Field::new(&canvas, HEIGHT as f32).describe(Window::from(area))
        };
        let tilts: &[f32] = if poses.tilt > 0.0 {
            &[0.0, -poses.tilt, poses.tilt]
        } else {
            &[0.0]
        };
        let ways = |picture: &Picture| {
            [false, true].map(|turned| {
                let tilts = tilts.iter().filter(|_| poses.turned || !turned);
                tilts
                    .map(|tilt| {
                        [false, true].map(|mirrored| describe(picture, turned, *tilt, mirrored))
                    })
                    .collect()
            })
        };
        Self {
            pictures: pictures.iter().map(ways).collect(),
        }
    }

    /// For each picture, its best correlation with any of `views`: upright, and turned.
    pub fn compare(&self, views: &[Description]) -> Vec<[f32; 2]> {
        let level = Level::new();
        let best = |pairs: &Vec<[Description; 2]>| {
            let products = pairs
                .iter()
                .map(|pair| dispatch!(level, simd => best_product(simd, pair, views)));
            products
                .max()
                .map_or(-1.0, |product| product as f32 / (UNIT * UNIT))
        };
        self.pictures
            .iter()
            .map(|ways| ways.each_ref().map(best))
            .collect()
    }
}

#[inline(always)]
fn best_product<S: Simd>(
    simd: S,
    [first, second]: &[Description; 2],
    views: &[Description],
) -> i32 {
    let mut best = i32::MIN;
    for view in views {
        let mut sums = [i32x16::splat(simd, 0); 2];
        for at in (0..LENGTH).step_by(32) {
            let part = i16x32::from_slice(simd, &view[at..at + 32]);
            sums[0] += part.pairwise_dot_product(i16x32::from_slice(simd, &first[at..at + 32]));
            sums[1] += part.pairwise_dot_product(i16x32::from_slice(simd, &second[at..at + 32]));
        }
        best = best.max(sums[0].reduce_sum()).max(sums[1].reduce_sum());
    }
    best
}
