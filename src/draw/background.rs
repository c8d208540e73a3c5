//! Gradients and noise.

use fearless_simd::{dispatch, f32x16, prelude::*, u32x16};
use rand::{Rng, RngExt};

use super::{
    Canvas, Rect, Rgb, Scheme,
    angle::direction,
    lanes::{self, LANES, WHOLE},
};

/// How a background passes between its two colours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wash {
    /// Every direction is equally likely, so it has no up of its own.
    Gradient,
    Noise,
}

impl Canvas {
    /// Covers `area` with two of the scheme's pale colours.
    pub fn background(&mut self, area: Rect, wash: Wash, scheme: Scheme, random: &mut impl Rng) {
        let colours = [scheme.pale(random), scheme.pale(random)];
        match wash {
            Wash::Gradient => self.gradient(area, colours, random.random()),
            Wash::Noise => self.speckle(area, colours, random),
        }
    }

    /// `heading` is in whole turns.
    pub fn gradient(&mut self, area: Rect, colours: [Rgb; 2], heading: f32) {
        dispatch!(self.level, simd => gradient(simd, self, area, colours, heading));
    }

    fn speckle(&mut self, area: Rect, colours: [Rgb; 2], random: &mut impl Rng) {
        // One random byte for each pixel: a vector of words serves four rows.
        let mut noise = vec![0_u32; area.width + LANES];
        for y in area.rows() {
            let byte = (y - area.y) as u32 % 4;
            if byte == 0 {
                random.fill(&mut noise[..]);
            }
            dispatch!(self.level, simd => {
                let from = u32x16::splat(simd, colours[0].packed());
                let to = u32x16::splat(simd, colours[1].packed());
                lanes::span(simd, self, y, area.columns(), #[inline(always)] |x, _| {
                    let words = lanes::load(simd, &noise, x - area.x);
                    lanes::mix(from, to, lanes::channel(words, byte))
                });
            });
        }
    }
}

#[inline(always)]
fn gradient<S: Simd>(simd: S, canvas: &mut Canvas, area: Rect, colours: [Rgb; 2], heading: f32) {
    let ([across, down], [width, height]) = (direction(heading), area.size());
    let length = across.abs() * width + down.abs() * height;
    let [centre_x, centre_y] = area.centre();
    let from = u32x16::splat(simd, colours[0].packed());
    let to = u32x16::splat(simd, colours[1].packed());
    for y in area.rows() {
        let start = 0.5 + ((y as f32 + 0.5 - centre_y) * down - centre_x * across) / length;
        lanes::span(
            simd,
            canvas,
            y,
            area.columns(),
            #[inline(always)]
            |x, _| {
                let share: f32x16<S> = lanes::centres(simd, x) * (across / length) + start;
                lanes::mix(from, to, lanes::weight(share, WHOLE))
            },
        );
    }
}
