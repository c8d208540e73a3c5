//! Edge detection.

use fearless_simd::{dispatch, i32x16, prelude::*, u8x64, u32x16};

use super::{Canvas, Rgb, lanes};

impl Canvas {
    /// A grey drawing of this image's edges, dark on white. A step of `black` levels or more in any
    /// one channel comes out black, so edges show to people who cannot tell its colours apart.
    pub fn edges(&self, black: u8) -> Self {
        let mut drawing = Self::new(self.width(), self.height(), Rgb::WHITE);
        let gain = 255 * 256 / i32::from(black.max(1));
        dispatch!(self.level, simd => trace(simd, self, &mut drawing, gain));
        drawing
    }
}

/// The greatest difference in any channel.
#[inline(always)]
fn step<S: Simd>(first: u32x16<S>, second: u32x16<S>) -> i32x16<S> {
    let (first, second): (u8x64<S>, u8x64<S>) = (first.bitcast(), second.bitcast());
    let apart: u32x16<S> = (first.max(second) - first.min(second)).bitcast();
    lanes::channel(apart, 0)
        .max(lanes::channel(apart, 1))
        .max(lanes::channel(apart, 2))
}

#[inline(always)]
fn trace<S: Simd>(simd: S, image: &Canvas, drawing: &mut Canvas, gain: i32) {
    let (width, pixels) = (image.width(), &image.pixels[..]);
    for y in 1..image.height().saturating_sub(1) {
        lanes::span(
            simd,
            drawing,
            y,
            1..width.saturating_sub(1),
            #[inline(always)]
            |x, _| {
                let at = y * width + x;
                let across = step(
                    lanes::load(simd, pixels, at - 1),
                    lanes::load(simd, pixels, at + 1),
                );
                let down = step(
                    lanes::load(simd, pixels, at - width),
                    lanes::load(simd, pixels, at + width),
                );
                // Within 7% of the length of the gradient, with no square root.
                let length = across.max(down) + ((across.min(down) * 3) >> 3);
                let grey = (-((length * gain) >> 8) + 255).max(0);
                lanes::pack([grey; 3])
            },
        );
    }
}
