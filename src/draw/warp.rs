//! Tints a sampled sprite and blends it in.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u32x16};

use super::{
    Canvas, Look,
    lanes::{self, LANES},
    sample::{Mapping, Sampler},
    sprite::Sprite,
};

impl Canvas {
    pub(super) fn warp(&mut self, sprite: &Sprite, mapping: &Mapping, look: &Look) {
        dispatch!(self.level, simd => warp(simd, self, sprite, mapping, *look));
    }

    /// Lays the sprite's shape on in black twice: at the mapping's bounds, and `apart` pixels
    /// further right and down.
    pub(super) fn warp_shadows(
        &mut self,
        sprite: &Sprite,
        mapping: &Mapping,
        opacity: f32,
        apart: usize,
    ) {
        dispatch!(self.level, simd => shadows(simd, self, sprite, mapping, opacity, apart));
    }
}

#[inline(always)]
fn warp<S: Simd>(simd: S, canvas: &mut Canvas, sprite: &Sprite, mapping: &Mapping, look: Look) {
    let (bounds, mut sampler) = (mapping.bounds, Sampler::new(sprite, mapping));
    for (index, y) in bounds.rows().enumerate() {
        let row = sampler.row(simd, index);
        lanes::span(
            simd,
            canvas,
            y,
            bounds.columns(),
            #[inline(always)]
            |x, old| match row[(x - bounds.x) / LANES].texels(simd) {
                Some(texels) => blend(old, texels, &look),
                None => old,
            },
        );
    }
}

#[inline(always)]
fn shadows<S: Simd>(
    simd: S,
    canvas: &mut Canvas,
    sprite: &Sprite,
    mapping: &Mapping,
    opacity: f32,
    apart: usize,
) {
    let (bounds, mut sampler) = (mapping.bounds, Sampler::new(sprite, mapping));
    let mut kept = vec![f32x16::splat(simd, 1.0); bounds.width.div_ceil(LANES)];
    // Upwards, so that each pixel gets the first shadow first.
    for (index, y) in bounds.rows().enumerate().rev() {
        for (kept, samples) in kept.iter_mut().zip(sampler.row(simd, index)) {
            *kept = match samples.texels(simd) {
                Some(texels) => lanes::level(texels, 3) * (-opacity / 255.0) + 1.0,
                None => f32x16::splat(simd, 1.0),
            };
        }
        for shift in [0, apart] {
            let left = bounds.x + shift;
            lanes::span(
                simd,
                canvas,
                y + shift,
                left..left + bounds.width,
                #[inline(always)]
                |x, old| {
                    let kept = kept[(x - left) / LANES];
                    lanes::pack([
                        (lanes::level(old, 0) * kept + 0.5).to_int(),
                        (lanes::level(old, 1) * kept + 0.5).to_int(),
                        (lanes::level(old, 2) * kept + 0.5).to_int(),
                    ])
                },
            );
        }
    }
}

#[inline(always)]
fn blend<S: Simd>(old: u32x16<S>, texels: u32x16<S>, look: &Look) -> u32x16<S> {
    lanes::pack([
        blend_channel(old, texels, look, 0),
        blend_channel(old, texels, look, 1),
        blend_channel(old, texels, look, 2),
    ])
}

#[inline(always)]
fn blend_channel<S: Simd>(old: u32x16<S>, texels: u32x16<S>, look: &Look, index: u32) -> i32x16<S> {
    let (tinted, alpha) = (
        lanes::weighed(texels, look.tint.0[index as usize]),
        lanes::level(texels, 3),
    );
    let kept = alpha * (-look.opacity / 255.0) + 1.0;
    (tinted.max(0.0).min(alpha) * look.opacity + lanes::level(old, index) * kept + 0.5).to_int()
}
