//! Changes to what is already on a canvas.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u32x16};
use rand::{Rng, RngExt};

use super::{
    Canvas, Rect, Rgb,
    lanes::{self, LANES},
    look::Tint,
};

impl Canvas {
    /// Rounds each channel to one of `levels` evenly spaced values, at least 2.
    pub fn quantise(&mut self, area: Rect, levels: u8) {
        let step = 255.0 / f32::from(levels.max(2) - 1);
        dispatch!(self.level, simd => channels(simd, self, area, #[inline(always)] |_, old, index| {
            let steps: i32x16<_> = (lanes::level(old, index) / step + 0.5).to_int();
            (steps.to_float::<f32x16<_>>() * step + 0.5).to_int()
        }));
    }

    /// Moves each channel of each pixel by up to `reach` either way.
    pub fn add_noise(&mut self, area: Rect, reach: u8, random: &mut impl Rng) {
        let mut noise = vec![0_u32; area.width + LANES];
        for y in area.rows() {
            random.fill(&mut noise[..area.width]);
            let row = Rect {
                y,
                height: 1,
                ..area
            };
            dispatch!(self.level, simd => channels(simd, self, row, #[inline(always)] |x, old, index| {
                let chance = lanes::channel(lanes::load(simd, &noise, x - area.x), index);
                lanes::channel(old, index) + (((chance - 128) * i32::from(reach)) >> 7)
            }));
        }
    }

    /// Gives `area` a random tint. `strength` is on the scale of `Variety::tint`, and may pass 1.
    pub fn recolour(&mut self, area: Rect, strength: f32, random: &mut impl Rng) {
        let tint = Tint::random(strength, random);
        dispatch!(self.level, simd => channels(simd, self, area, #[inline(always)] |_, old, index| {
            (lanes::weighed(old, tint.0[index as usize]) + 0.5).to_int()
        }));
    }

    /// A new image made of these columns and rows of this one.
    pub fn rearranged(&self, columns: &[usize], rows: &[usize]) -> Self {
        let mut image = Self::new(columns.len(), rows.len(), Rgb::BLACK);
        for (y, &source) in rows.iter().enumerate() {
            let source = self.row(source);
            for (pixel, &x) in image.row_mut(y).iter_mut().zip(columns) {
                *pixel = source[x];
            }
        }
        image
    }

    /// Where `mask` is white, replaces `area` with what `source` has at `from`.
    pub fn paste(&mut self, area: Rect, source: &Self, from: [usize; 2], mask: &Self) {
        dispatch!(self.level, simd => {
            for y in area.rows() {
                let start = (from[1] + y - area.y) * source.width() + from[0];
                lanes::span(simd, self, y, area.columns(), #[inline(always)] |x, old| {
                    let cover = lanes::channel(lanes::load(simd, &mask.pixels, y * mask.width() + x), 0);
                    let new = lanes::load(simd, &source.pixels, start + x - area.x);
                    lanes::mix(old, new, cover + (cover >> 7))
                });
            }
        });
    }
}

/// Replaces each channel with what `change` makes of a column, the pixels there and its index.
#[inline(always)]
fn channels<S: Simd>(
    simd: S,
    canvas: &mut Canvas,
    area: Rect,
    change: impl Fn(usize, u32x16<S>, u32) -> i32x16<S>,
) {
    for y in area.rows() {
        lanes::span(
            simd,
            canvas,
            y,
            area.columns(),
            #[inline(always)]
            |x, old| {
                lanes::pack([
                    change(x, old, 0).max(0).min(255),
                    change(x, old, 1).max(0).min(255),
                    change(x, old, 2).max(0).min(255),
                ])
            },
        );
    }
}
