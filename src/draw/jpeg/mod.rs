//! Baseline JPEG output (ITU-T T.81), with colour at half resolution.
//!
//! The fastest encoder crate took over a third of a puzzle's time, most of it in quantising and in
//! looking for non-zero coefficients one by one. This one does both a vector at a time.

mod huffman;
mod transform;

use fearless_simd::{dispatch, f32x16, prelude::*, u32x16};
use huffman::Stream;
use transform::{Block, Quantiser};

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
        for number in 0..quantisers.len() {
            segment(HUFFMAN, &[&huffman::definitions(number)]);
        }
        let tables: Vec<u8> = components
            .iter()
            .flat_map(|[id, _, table]| [*id, table * 0x11])
            .collect();
        segment(SCAN, &[&count, &tables, &[0, 63, 0]]);
        stream.finish(&mut file);
        file.extend(END);
        file
    }
}

/// Eight rows of pixels from a corner. Past the canvas, its last row and column repeat.
#[inline(always)]
fn strip<S: Simd>(simd: S, canvas: &Canvas, x: usize, y: usize) -> [u32x16<S>; 8] {
    let mut rows = [u32x16::splat(simd, 0); 8];
    for (down, pixels) in rows.iter_mut().enumerate() {
        let start = (y + down).min(canvas.height() - 1) * canvas.width();
        *pixels = lanes::load(simd, &canvas.pixels, start + x);
        if x + LANES > canvas.width() {
            let inside = lanes::count(simd).simd_lt((canvas.width() - x) as i32);
            *pixels = inside.select(
                *pixels,
                u32x16::splat(simd, canvas.pixels[start + canvas.width() - 1]),
            );
        }
    }
    rows
}

#[inline(always)]
fn luma<S: Simd>(simd: S, strip: &[u32x16<S>; 8], quantiser: &Quantiser) -> [Block; 2] {
    let mut rows = [f32x16::splat(simd, 0.0); 8];
    for (row, &pixels) in rows.iter_mut().zip(strip) {
        *row = lanes::weighed(pixels, LUMA) - 128.0;
    }
    quantiser.blocks(simd, rows)
}

/// The mean colour of each square of four pixels in two rows: eight of blueness, then of redness.
#[inline(always)]
fn chroma<S: Simd>(upper: u32x16<S>, lower: u32x16<S>) -> f32x16<S> {
    let tall = lanes::mix(upper, lower, SimdBase::splat(upper.simd, 128));
    let (left, right) = lanes::weighed(tall, BLUENESS).deinterleave(lanes::weighed(tall, REDNESS));
    (left + right) * 0.5
}

#[inline(always)]
fn in_colour<S: Simd>(simd: S, canvas: &Canvas, quantisers: &[Quantiser; 2], stream: &mut Stream) {
    for y in (0..canvas.height()).step_by(16) {
        for x in (0..canvas.width()).step_by(LANES) {
            let mut colours = [f32x16::splat(simd, 0.0); 8];
            for half in 0..2 {
                let strip = strip(simd, canvas, x, y + 8 * half);
                for block in &luma(simd, &strip, &quantisers[0]) {
                    stream.write(0, block);
                }
                for row in 0..4 {
                    colours[4 * half + row] = chroma(strip[2 * row], strip[2 * row + 1]);
                }
            }
            let [blueness, redness] = &quantisers[1].blocks(simd, colours);
            stream.write(1, blueness);
            stream.write(2, redness);
        }
    }
}

#[inline(always)]
fn in_grey<S: Simd>(simd: S, canvas: &Canvas, quantiser: &Quantiser, stream: &mut Stream) {
    for y in (0..canvas.height()).step_by(8) {
        for x in (0..canvas.width()).step_by(LANES) {
            let blocks = luma(simd, &strip(simd, canvas, x, y), quantiser);
            for block in blocks.iter().take((canvas.width() - x).div_ceil(8)) {
                stream.write(0, block);
            }
        }
    }
}
