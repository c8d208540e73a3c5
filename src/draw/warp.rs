//! Samples a sprite through a mapping, tints it and blends it in.

use fearless_simd::{dispatch, i32x16, prelude::*, u32x16};

use super::{
    Canvas, Look, Rect,
    lanes::{self, LANES},
    shuffle,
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
        dispatch!(self.level, simd => warp(simd, self, sprite, mapping, *look));
    }
}

/// What a vector of pixels needs of a sprite.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Samples {
    /// The two texels above each position and the two below it, in the order of `slot`.
    pairs: [[[u32; 2]; LANES]; 2],
    /// The index of each position's first texel.
    starts: [i32; LANES],
    /// How far each is past that texel, across and down.
    weights: [[i32; LANES]; 2],
}

/// Each row is located, fetched and painted in three short loops. In one long one, the processor
/// could not start on the next vector while it waits for texels.
#[inline(always)]
fn warp<S: Simd>(simd: S, canvas: &mut Canvas, sprite: &Sprite, mapping: &Mapping, look: Look) {
    let (bounds, stride) = (mapping.bounds, sprite.stride());
    let ([left, right], [top, bottom]) =
        (mapping.limits(sprite.width), mapping.limits(sprite.height));
    let mut row = vec![Samples::default(); bounds.width.div_ceil(LANES)];
    let [across_u, across_v] = mapping.across.each_ref().map(|part| part.as_chunks().0);
    for (y, &[row_u, row_v]) in bounds.rows().zip(&mapping.down) {
        for (samples, (u, v)) in row.iter_mut().zip(across_u.iter().zip(across_v)) {
            let u = (i32x16::load_array_ref(simd, u) + row_u)
                .max(left)
                .min(right);
            let v = (i32x16::load_array_ref(simd, v) + row_v)
                .max(top)
                .min(bottom);
            ((v >> 8) * stride as i32 + (u >> 8)).store_array(&mut samples.starts);
            (u & 0xff).store_array(&mut samples.weights[0]);
            (v & 0xff).store_array(&mut samples.weights[1]);
        }
        fetch(&mut row, &sprite.texels, stride);
        lanes::span(
            simd,
            canvas,
            y,
            bounds.columns(),
            #[inline(always)]
            |x, old| {
                let samples = &row[(x - bounds.x) / LANES];
                let (upper, lower) = (
                    parted(simd, &samples.pairs[0]),
                    parted(simd, &samples.pairs[1]),
                );
                // Much of a cut-out's box is clear.
                if (upper[0] | upper[1] | lower[0] | lower[1])
                    .simd_eq(0)
                    .all_true()
                {
                    return old;
                }
                let across = i32x16::load_array_ref(simd, &samples.weights[0]);
                let texels = lanes::mix(
                    lanes::mix(upper[0], upper[1], across),
                    lanes::mix(lower[0], lower[1], across),
                    i32x16::load_array_ref(simd, &samples.weights[1]),
                );
                blend(old, texels, &look)
            },
        );
    }
}

/// Where a lane's pair is kept. With the even lanes first, `parted` is a cheap shuffle.
const fn slot(lane: usize) -> usize {
    lane % 2 * (LANES / 2) + lane / 2
}

fn fetch(row: &mut [Samples], texels: &[u32], stride: usize) {
    // Slices of one length need only one bounds check between them.
    let below = &texels[stride..];
    let above = &texels[..below.len()];
    for samples in row {
        for lane in 0..LANES {
            let start = samples.starts[lane].cast_unsigned() as usize;
            samples.pairs[0][slot(lane)].copy_from_slice(&above[start..start + 2]);
            samples.pairs[1][slot(lane)].copy_from_slice(&below[start..start + 2]);
        }
    }
}

/// The left texel of each lane's pair, and the right.
#[inline(always)]
fn parted<S: Simd>(simd: S, pairs: &[[u32; 2]; LANES]) -> [u32x16<S>; 2] {
    let texels = pairs.as_flattened();
    shuffle::swap_singles(
        lanes::load(simd, texels, 0),
        lanes::load(simd, texels, LANES),
    )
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
