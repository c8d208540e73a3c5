//! Samples a sprite through a mapping, a row at a time.
//!
//! A row is located, fetched and interpolated in three short loops. In one long one, the processor
//! could not start on the next vector while it waits for texels.

use fearless_simd::{i32x16, prelude::*, u32x16};

use super::{
    Rect,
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

pub struct Sampler<'a> {
    sprite: &'a Sprite,
    mapping: &'a Mapping,
    row: Vec<Samples>,
}

impl<'a> Sampler<'a> {
    pub fn new(sprite: &'a Sprite, mapping: &'a Mapping) -> Self {
        sprite.prefetch();
        let row = vec![Samples::default(); mapping.bounds.width.div_ceil(LANES)];
        Self {
            sprite,
            mapping,
            row,
        }
    }

    /// `index` counts from the top of the mapping's bounds.
    #[inline(always)]
    pub fn row<S: Simd>(&mut self, simd: S, index: usize) -> &[Samples] {
        let (sprite, mapping, stride) = (self.sprite, self.mapping, self.sprite.stride());
        let ([left, right], [top, bottom]) =
            (mapping.limits(sprite.width), mapping.limits(sprite.height));
        let ([across_u, across_v], [row_u, row_v]) = (&mapping.across, mapping.down[index]);
        let across = across_u.as_chunks().0.iter().zip(across_v.as_chunks().0);
        for (samples, (u, v)) in self.row.iter_mut().zip(across) {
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
        fetch(&mut self.row, &sprite.texels, stride);
        &self.row
    }
}

/// What a vector of pixels needs of a sprite.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Samples {
    /// The two texels above each position and the two below it, in the order of `slot`.
    pairs: [[[u32; 2]; LANES]; 2],
    /// The index of each position's first texel.
    starts: [i32; LANES],
    /// How far each is past that texel, across and down.
    weights: [[i32; LANES]; 2],
}

impl Samples {
    /// Interpolates between the four texels round each position. There are none if all are clear,
    /// as much of a cut-out's box is.
    #[inline(always)]
    pub fn texels<S: Simd>(&self, simd: S) -> Option<u32x16<S>> {
        let (upper, lower) = (parted(simd, &self.pairs[0]), parted(simd, &self.pairs[1]));
        if (upper[0] | upper[1] | lower[0] | lower[1])
            .simd_eq(0)
            .all_true()
        {
            return None;
        }
        let across = i32x16::load_array_ref(simd, &self.weights[0]);
        Some(lanes::mix(
            lanes::mix(upper[0], upper[1], across),
            lanes::mix(lower[0], lower[1], across),
            i32x16::load_array_ref(simd, &self.weights[1]),
        ))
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
