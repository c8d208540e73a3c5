//! What the vectorised loops share. Everything is inlined so that it is compiled once for each
//! instruction set, inside the `dispatch!` that calls it.

use std::ops::Range;

use fearless_simd::{f32x16, i16x32, i32x16, prelude::*, u16x32, u32x16};

use super::Canvas;

pub const LANES: usize = 16;

/// The weight that gives all of one side in `mix`.
pub const WHOLE: f32 = 256.0;

/// 0, 1, 2 and so on.
#[inline(always)]
pub fn count<S: Simd>(simd: S) -> i32x16<S> {
    i32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// The centres of the pixels from column `x` on.
#[inline(always)]
pub fn centres<S: Simd>(simd: S, x: usize) -> f32x16<S> {
    count(simd).to_float::<f32x16<S>>() + (x as f32 + 0.5)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, pixels: &[u32], at: usize) -> u32x16<S> {
    u32x16::from_slice(simd, &pixels[at..at + LANES])
}

/// Byte `index` of each pixel.
#[inline(always)]
pub fn channel<S: Simd>(pixels: u32x16<S>, index: u32) -> i32x16<S> {
    ((pixels >> (8 * index)) & 0xff).bitcast()
}

/// The same, as floats.
#[inline(always)]
pub fn level<S: Simd>(pixels: u32x16<S>, index: u32) -> f32x16<S> {
    channel(pixels, index).to_float()
}

/// A weighted sum of each pixel's channels.
#[inline(always)]
pub fn weighed<S: Simd>(pixels: u32x16<S>, [red, green, blue]: [f32; 3]) -> f32x16<S> {
    level(pixels, 0) * red + level(pixels, 1) * green + level(pixels, 2) * blue
}

/// Red and blue, then green and the top byte, each pair in the two halves of a lane.
#[inline(always)]
pub fn halves<S: Simd>(pixels: u32x16<S>) -> [i16x32<S>; 2] {
    let pixels: u16x32<S> = pixels.bitcast();
    [(pixels & 0xff).bitcast(), (pixels >> 8).bitcast()]
}

/// Each channel must be from 0 to 255.
#[inline(always)]
pub fn pack<S: Simd>([red, green, blue]: [i32x16<S>; 3]) -> u32x16<S> {
    (red | (green << 8) | (blue << 16)).bitcast()
}

/// Turns a share, which is first limited to between 0 and 1, into a weight of up to `most`.
#[inline(always)]
pub fn weight<S: Simd>(share: f32x16<S>, most: f32) -> i32x16<S> {
    (share.max(0.0).min(1.0) * most + 0.5).to_int()
}

/// Moves all four bytes of each pixel from `from` towards `to` by `weight` 256ths.
#[inline(always)]
pub fn mix<S: Simd>(from: u32x16<S>, to: u32x16<S>, weight: i32x16<S>) -> u32x16<S> {
    let (from, to): (u16x32<S>, u16x32<S>) = (from.bitcast(), to.bitcast());
    let gained: u16x32<S> = (weight | (weight << 16)).bitcast();
    let kept = u16x32::splat(gained.simd, 256) - gained;
    let even = (from & 0xff) * kept + (to & 0xff) * gained + 128;
    let odd = (from >> 8) * kept + (to >> 8) * gained + 128;
    ((even >> 8) | (odd & 0xff00)).bitcast()
}

/// Replaces some of row `y`. `paint` gets a column and the pixels from there on.
#[inline(always)]
pub fn span<S: Simd>(
    simd: S,
    canvas: &mut Canvas,
    y: usize,
    columns: Range<usize>,
    mut paint: impl FnMut(usize, u32x16<S>) -> u32x16<S>,
) {
    let start = y * canvas.width();
    let (row, mut x) = (&mut canvas.pixels[start..], columns.start);
    while x + LANES <= columns.end {
        let pixels = &mut row[x..x + LANES];
        paint(x, u32x16::from_slice(simd, pixels)).store_slice(pixels);
        x += LANES;
    }
    if x < columns.end {
        let pixels = &mut row[x..x + LANES];
        let old = u32x16::from_slice(simd, pixels);
        let inside = count(simd).simd_lt((columns.end - x) as i32);
        inside.select(paint(x, old), old).store_slice(pixels);
    }
}
