//! Samples a sprite through a mapping, tints it and blends it in.

use fearless_simd::{dispatch, i32x16, prelude::*, u32x16};

use super::{
    Canvas, Look, Rect,
    lanes::{self, LANES},
    sprite::Sprite,
};

/// Positions in a sprite are in 256ths of a texel, which is also what `lanes::mix` weighs by.
pub const SUBTEXELS: usize = 256;

/// A pixel shows the sprite at the sum of its column's position and its row's. Tilt, slant and
/// waves all split up this way, which leaves two additions for each pixel.
pub struct Mapping {
    pub bounds: Rect,
    /// Each coordinate for each column of `bounds`, and for `LANES` more.
    pub across: [Vec<i32>; 2],
    pub down: Vec<[i32; 2]>,
    /// Whether the sprite ends at its edge, as opposed to its edge going on for ever.
    pub soft_edge: bool,
}

impl Mapping {
    /// The least and the greatest position along a side of `texels`.
    fn limits(&self, texels: usize) -> [i32; 2] {
        let border = usize::from(self.soft_edge);
        [1 - border, texels + border].map(|texel| (texel * SUBTEXELS) as i32)
    }
}

impl Canvas {
    pub(super) fn warp(&mut self, sprite: &Sprite, mapping: &Mapping, look: &Look) {
        sprite.prefetch();
        dispatch!(self.level, simd => warp(simd, self, sprite, mapping, look));
    }
}

#[inline(always)]
fn warp<S: Simd>(simd: S, canvas: &mut Canvas, sprite: &Sprite, mapping: &Mapping, look: &Look) {
    let bounds = mapping.bounds;
    let ([left, right], [top, bottom]) =
        (mapping.limits(sprite.width), mapping.limits(sprite.height));
    for (y, &[row_u, row_v]) in bounds.rows().zip(&mapping.down) {
        lanes::span(
            simd,
            canvas,
            y,
            bounds.columns(),
            #[inline(always)]
            |x, old| {
                let columns = x - bounds.x..x - bounds.x + LANES;
                let u = i32x16::from_slice(simd, &mapping.across[0][columns.clone()]) + row_u;
                let v = i32x16::from_slice(simd, &mapping.across[1][columns]) + row_v;
                let (u, v) = (u.max(left).min(right), v.max(top).min(bottom));
                let [upper, lower] = squares(simd, sprite, u, v);
                // Much of a cut-out's box is clear.
                if (upper[0] | upper[1] | lower[0] | lower[1])
                    .simd_eq(0)
                    .all_true()
                {
                    return old;
                }
                let (upper, lower) = (between(upper, u & 0xff), between(lower, u & 0xff));
                blend(old, lanes::mix(upper, lower, v & 0xff), look)
            },
        );
    }
}

/// The four texels round each position: the upper pairs, and the lower.
#[inline(always)]
fn squares<S: Simd>(simd: S, sprite: &Sprite, u: i32x16<S>, v: i32x16<S>) -> [[u32x16<S>; 2]; 2] {
    let starts = ((v >> 8) * sprite.stride() as i32 + (u >> 8))
        .cast_unsigned()
        .to_array();
    // Slices of one length need only one bounds check between them.
    let below = &sprite.texels[sprite.stride()..];
    let above = &sprite.texels[..below.len()];
    let (mut upper, mut lower) = ([0; 2 * LANES], [0; 2 * LANES]);
    for lane in 0..LANES {
        let pair = starts[lane] as usize..starts[lane] as usize + 2;
        upper[2 * lane..2 * lane + 2].copy_from_slice(&above[pair.clone()]);
        lower[2 * lane..2 * lane + 2].copy_from_slice(&below[pair]);
    }
    [
        [
            lanes::load(simd, &upper, 0),
            lanes::load(simd, &upper, LANES),
        ],
        [
            lanes::load(simd, &lower, 0),
            lanes::load(simd, &lower, LANES),
        ],
    ]
}

#[inline(always)]
fn between<S: Simd>(pairs: [u32x16<S>; 2], weight: i32x16<S>) -> u32x16<S> {
    let (left, right) = pairs[0].deinterleave(pairs[1]);
    lanes::mix(left, right, weight)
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
