//! JPEG output.

use fearless_simd::{dispatch, i16x32, i32x16, prelude::*, u32x16};
use jpeg_encoder::{ChromaSubsamplingMethod, Encoder, ImageBuffer, JpegColorType, SamplingFactor};

use super::{
    Canvas,
    lanes::{self, LANES},
};

/// JFIF's weights of red, green and blue, in 16,384ths, and the level that each sum is added to.
const PLANES: [([i16; 3], i32); 3] = [
    ([4899, 9617, 1868], 0),
    ([-2765, -5427, 8192], 128),
    ([8192, -6860, -1332], 128),
];

impl Canvas {
    /// `quality` runs from 1 to 100.
    pub fn jpeg(&self, quality: u8) -> Vec<u8> {
        Planes {
            canvas: self,
            colour: true,
        }
        .encode(quality)
    }

    pub fn grey_jpeg(&self, quality: u8) -> Vec<u8> {
        Planes {
            canvas: self,
            colour: false,
        }
        .encode(quality)
    }
}

/// Hands the encoder its rows already converted, with no copy of the whole image.
struct Planes<'a> {
    canvas: &'a Canvas,
    colour: bool,
}

impl Planes<'_> {
    fn encode(self, quality: u8) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.canvas.pixels.len() / 4);
        let mut encoder = Encoder::new(&mut bytes, quality);
        encoder.set_sampling_factor(SamplingFactor::F_2_2);
        // `fill_buffers` does the averaging, many times faster than the encoder would.
        encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Nearest);
        encoder
            .encode_image(self)
            .expect("no canvas is empty, and writing to memory cannot fail");
        bytes
    }
}

impl ImageBuffer for Planes<'_> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        if self.colour {
            JpegColorType::Ycbcr
        } else {
            JpegColorType::Luma
        }
    }

    fn width(&self) -> u16 {
        self.canvas.width() as u16
    }

    fn height(&self) -> u16 {
        self.canvas.height() as u16
    }

    fn fill_buffers(&self, y: u16, buffers: &mut [Vec<u8>; 4]) {
        let (y, width) = (usize::from(y), self.canvas.width());
        let last = self.canvas.height() - 1;
        let row = |y: usize| &self.canvas.pixels[y.min(last) * width..];
        let planes = if self.colour { PLANES.len() } else { 1 };
        for (index, buffer) in buffers[..planes].iter_mut().enumerate() {
            let start = buffer.len();
            buffer.resize(start + width.next_multiple_of(LANES), 0);
            let (out, plane) = (&mut buffer[start..], PLANES[index]);
            if index == 0 {
                dispatch!(self.canvas.level, simd => convert(simd, plane, out, #[inline(always)] |x| {
                    lanes::load(simd, row(y), x)
                }));
            } else if y % 2 == 0 || y == last {
                // The encoder reads colour from even rows only, and repeats the last to fill a block.
                dispatch!(self.canvas.level, simd => convert(simd, plane, out, #[inline(always)] |x| {
                    let half = i32x16::splat(simd, 128);
                    let tall = lanes::mix(lanes::load(simd, row(y), x), lanes::load(simd, row(y + 1), x), half);
                    lanes::mix(tall, tall.rotate_elements_left::<1>(), half)
                }));
                // Its neighbour was the start of the next row.
                out[width - 1] = out[width.saturating_sub(2)];
            }
            buffer.truncate(start + width);
        }
    }
}

/// Fills `out` with one plane of the pixels that `load` gives for each column.
#[inline(always)]
fn convert<S: Simd>(
    simd: S,
    ([red, green, blue], base): ([i16; 3], i32),
    out: &mut [u8],
    load: impl Fn(usize) -> u32x16<S>,
) {
    let (red_and_blue, green) = (lanes::pair(simd, red, blue), lanes::pair(simd, green, 0));
    for (run, out) in out.chunks_exact_mut(LANES).enumerate() {
        let pixels = load(run * LANES);
        let even: i16x32<S> = (pixels & 0x00ff_00ff).bitcast();
        let odd: i16x32<S> = ((pixels >> 8) & 0xff).bitcast();
        let sum: i32x16<S> =
            even.pairwise_dot_product(red_and_blue) + odd.pairwise_dot_product(green);
        // Just under a half, so that pure blue and pure red round to 255 and not 256.
        let (low, high) = ((sum + ((base << 14) + 8191)) >> 14)
            .bitcast::<u32x16<S>>()
            .split();
        let (low, high) = low.narrow(high).split();
        low.narrow(high).store_slice(out);
    }
}
