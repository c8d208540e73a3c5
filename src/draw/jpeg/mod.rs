//! Baseline JPEG output (ITU-T T.81), with colour at half resolution.
//!
//! It quantises and looks for non-zero coefficients a vector at a time. It is worth keeping only while
//! it makes a whole flip 15% faster than the best crate does; `docs/performance.md` has the comparison.

mod huffman;
mod transform;

use fearless_simd::{dispatch, f32x16, i16x32, i32x16, prelude::*, u32x16};
use huffman::Stream;
use transform::{Blocks, PARTS, Quantiser};

use super::{
    Canvas,
    colour::LUMA,
    lanes::{self, LANES},
};

/// JFIF's weights of red, green and blue, beside `LUMA`.
const BLUENESS: [f32; 3] = [-0.168_736, -0.331_264, 0.5];
const REDNESS: [f32; 3] = [0.5, -0.418_688, -0.081_312];

const START: [u8; 2] = [0xff, 0xd8];
const END: [u8; 2] = [0xff, 0xd9];
const JFIF: u8 = 0xe0;
const QUANTISATION: u8 = 0xdb;
const FRAME: u8 = 0xc0;
const HUFFMAN: u8 = 0xc4;
const SCAN: u8 = 0xda;
const COMMENT: u8 = 0xfe;
/// A segment's marker and length.
const SEGMENT_HEAD: usize = 4;
/// Where the JFIF segment, which must come first, ends.
const AFTER_JFIF: usize = 20;

impl Canvas {
    /// `quality` runs from 1 to 100.
    pub fn jpeg(&self, quality: u8) -> Vec<u8> {
        let (quantisers, mut stream) = (Quantiser::both(quality), Stream::default());
        dispatch!(self.level, simd => in_colour(simd, self, &quantisers, &mut stream));
        self.file(
            &quantisers,
            &[[1, 0x22, 0], [2, 0x11, 1], [3, 0x11, 1]],
            stream,
        )
    }

    /// Exactly `length` bytes, which may be up to 65,535: the quality falls until the image fits,
    /// and a comment fills the rest. An image that cannot fit at any quality comes out longer.
    pub fn jpeg_of_length(&self, mut quality: u8, length: usize) -> Vec<u8> {
        loop {
            let mut file = self.jpeg(quality);
            if let Some(spare) = length.checked_sub(file.len() + SEGMENT_HEAD) {
                let [high, low] = (spare as u16 + 2).to_be_bytes();
                let comment = [&[0xff, COMMENT, high, low][..], &vec![b' '; spare]].concat();
                file.splice(AFTER_JFIF..AFTER_JFIF, comment);
                return file;
            }
            if quality <= 1 {
                return file;
            }
            quality -= quality.div_ceil(5);
        }
    }

    pub fn grey_jpeg(&self, quality: u8) -> Vec<u8> {
        let (quantisers, mut stream) = (Quantiser::both(quality), Stream::default());
        dispatch!(self.level, simd => in_grey(simd, self, &quantisers[0], &mut stream));
        self.file(&quantisers[..1], &[[1, 0x11, 0]], stream)
    }

    /// Each component is its id, its blocks across and down, and the number of its tables.
    fn file(&self, quantisers: &[Quantiser], components: &[[u8; 3]], stream: Stream) -> Vec<u8> {
        let mut file = START.to_vec();
        let mut segment = |marker: u8, parts: &[&[u8]]| {
            let body = parts.concat();
            file.extend([0xff, marker]);
            file.extend((body.len() as u16 + 2).to_be_bytes());
            file.extend(body);
        };
        // Version 1.2, square pixels, no thumbnail.
        segment(JFIF, &[b"JFIF\0", &[1, 2, 0, 0, 1, 0, 1, 0, 0]]);
        for (number, quantiser) in (0..).zip(quantisers) {
            segment(QUANTISATION, &[&[number], &quantiser.steps]);
        }
        let [height, width] = [self.height(), self.width()].map(|side| (side as u16).to_be_bytes());
        let count = [components.len() as u8];
        segment(
            FRAME,
            &[&[8], &height, &width, &count, components.as_flattened()],
        );
        for tables in &huffman::SEGMENTS[..quantisers.len()] {
            segment(HUFFMAN, &[tables]);
        }
        let tables: Vec<u8> = components
            .iter()
            .flat_map(|[id, _, table]| [*id, table * 0x11])
            .collect();
        segment(SCAN, &[&count, &tables, &[0, 63, 0]]);
        dispatch!(self.level, simd => stream.finish(simd, &mut file));
        file.extend(END);
        file
    }
}

/// The pixels from a point on. Past the canvas, its last row and column repeat.
#[inline(always)]
fn row<S: Simd>(simd: S, canvas: &Canvas, x: usize, y: usize) -> u32x16<S> {
    let start = y.min(canvas.height() - 1) * canvas.width();
    let pixels = lanes::load(simd, &canvas.pixels, start + x);
    if x + LANES <= canvas.width() {
        return pixels;
    }
    let inside = lanes::count(simd).simd_lt((canvas.width() - x) as i32);
    let last = canvas.pixels[start + canvas.width() - 1];
    inside.select(pixels, u32x16::splat(simd, last))
}

/// Weights for the two `lanes::halves` of a pixel, rounded so that they keep their sum.
const fn paired([red, green, blue]: [f32; 3], parts: i32) -> [i32; 2] {
    let parts = parts as f32;
    let sum = ((red + green + blue) * parts).round() as i32;
    let (red, blue) = ((red * parts).round() as i32, (blue * parts).round() as i32);
    [red & 0xffff | blue << 16, (sum - red - blue) & 0xffff]
}

#[inline(always)]
fn weighed<S: Simd>(halves: [i16x32<S>; 2], weights: [i32; 2]) -> i32x16<S> {
    let simd = halves[0].simd;
    let outer: i16x32<S> = i32x16::splat(simd, weights[0]).bitcast();
    let middle: i16x32<S> = i32x16::splat(simd, weights[1]).bitcast();
    halves[0].pairwise_dot_product(outer) + halves[1].pairwise_dot_product(middle)
}

#[inline(always)]
fn luma<S: Simd>(pixels: u32x16<S>) -> f32x16<S> {
    (weighed(lanes::halves(pixels), const { paired(LUMA, PARTS) }) - 128 * PARTS).to_float()
}

/// The mean colour of each square of four pixels in two rows: eight of blueness, then of redness.
#[inline(always)]
fn chroma<S: Simd>(upper: u32x16<S>, lower: u32x16<S>) -> f32x16<S> {
    let (upper, lower) = (lanes::halves(upper), lanes::halves(lower));
    let tall = [upper[0] + lower[0], upper[1] + lower[1]];
    let blueness = weighed(tall, const { paired(BLUENESS, PARTS / 4) });
    let (left, right) = blueness.deinterleave(weighed(tall, const { paired(REDNESS, PARTS / 4) }));
    (left + right).to_float()
}

#[inline(always)]
fn in_colour<S: Simd>(simd: S, canvas: &Canvas, quantisers: &[Quantiser; 2], stream: &mut Stream) {
    // The upper and the lower half's brightness, and the colour of both.
    let mut levels = [[f32x16::splat(simd, 0.0); 8]; 3];
    let mut blocks = [Blocks::EMPTY; 3];
    for y in (0..canvas.height()).step_by(16) {
        for x in (0..canvas.width()).step_by(LANES) {
            for pair in 0..8 {
                let upper = row(simd, canvas, x, y + 2 * pair);
                let lower = row(simd, canvas, x, y + 2 * pair + 1);
                levels[pair / 4][pair % 4 * 2] = luma(upper);
                levels[pair / 4][pair % 4 * 2 + 1] = luma(lower);
                levels[2][pair] = chroma(upper, lower);
            }
            for index in 0..3 {
                quantisers[index / 2].blocks(simd, levels[index], &mut blocks[index]);
            }
            // Written out, so that the processor predicts each one's loop by itself.
            for luma in &blocks[..2] {
                stream.write(0, luma, 0);
                stream.write(0, luma, 1);
            }
            stream.write(1, &blocks[2], 0);
            stream.write(2, &blocks[2], 1);
        }
    }
}

#[inline(always)]
fn in_grey<S: Simd>(simd: S, canvas: &Canvas, quantiser: &Quantiser, stream: &mut Stream) {
    let mut blocks = Blocks::EMPTY;
    for y in (0..canvas.height()).step_by(8) {
        for x in (0..canvas.width()).step_by(LANES) {
            let mut levels = [f32x16::splat(simd, 0.0); 8];
            for (down, level) in levels.iter_mut().enumerate() {
                *level = luma(row(simd, canvas, x, y + down));
            }
            quantiser.blocks(simd, levels, &mut blocks);
            for side in 0..(canvas.width() - x).div_ceil(8).min(2) {
                stream.write(0, &blocks, side);
            }
        }
    }
}
