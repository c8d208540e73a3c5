//! A picture at one size, ready to be sampled.

use std::hint::black_box;

use fearless_simd::{Level, dispatch, f32x4, f32x16, i32x4, prelude::*, u8x16, u32x4};
use image::RgbaImage;

/// Fainter pixels than this may be cut off without anyone seeing.
const VISIBLE_ALPHA: u32 = 16;

/// In bytes.
const CACHE_LINE: usize = 64;

pub struct Sprite {
    pub width: usize,
    pub height: usize,
    /// Premultiplied RGBA, red lowest, inside a clear border: one texel before, two after. The
    /// border gives a soft edge, and lets sampling read a neighbour without a test.
    pub texels: Vec<u32>,
}

impl Sprite {
    fn clear(width: usize, height: usize) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        Self {
            width,
            height,
            texels: vec![0; (width + 3) * (height + 3)],
        }
    }

    pub fn new(image: &RgbaImage) -> Self {
        let mut sprite = Self::clear(image.width() as usize, image.height() as usize);
        let (pixels, _) = image.as_raw().as_chunks::<4>();
        dispatch!(Level::new(), _ => for (y, row) in pixels.chunks_exact(sprite.width).enumerate() {
            for (texel, &pixel) in sprite.row_mut(y).iter_mut().zip(row) {
                *texel = premultiplied(u32::from_le_bytes(pixel));
            }
        });
        sprite
    }

    pub fn stride(&self) -> usize {
        self.width + 3
    }

    /// Brings the texels into the cache. A library is too large to stay there, and the processor
    /// reads ahead along rows but not along the slanted lines that sampling follows.
    pub fn prefetch(&self) {
        let lines = self.texels.iter().step_by(CACHE_LINE / size_of::<u32>());
        black_box(lines.fold(0, |all, texel| all | texel));
    }

    fn row(&self, y: usize) -> &[u32] {
        &self.texels[(y + 1) * self.stride() + 1..][..self.width]
    }

    fn row_mut(&mut self, y: usize) -> &mut [u32] {
        let start = (y + 1) * self.stride() + 1;
        &mut self.texels[start..][..self.width]
    }

    pub fn proportions(&self) -> [f32; 2] {
        [self.width, self.height].map(|side| side as f32 / self.width.max(self.height) as f32)
    }

    /// A copy with no side over `most`. Each texel is the mean of the area that it covers.
    pub fn shrunk(&self, most: usize) -> Self {
        let longer = self.width.max(self.height);
        let scaled = |side: usize| (side * most.min(longer) + longer / 2) / longer;
        let mut small = Self::clear(scaled(self.width), scaled(self.height));
        dispatch!(Level::new(), simd => self.shrink_into(simd, &mut small));
        small
    }

    #[inline(always)]
    fn shrink_into<S: Simd>(&self, simd: S, small: &mut Self) {
        let columns: Vec<Vec<_>> = (0..small.width)
            .map(|x| shares(x, small.width, self.width).collect())
            .collect();
        // Four texels to each. The last four may reach into the border.
        let mut sums = vec![[0.0_f32; 16]; self.width.div_ceil(4)];
        for y in 0..small.height {
            sums.fill([0.0; 16]);
            for (source, share) in shares(y, small.height, self.height) {
                let (row, _) = self.texels[(source + 1) * self.stride() + 1..].as_chunks();
                for (sum, texels) in sums.iter_mut().zip(row) {
                    (f32x16::load_array_ref(simd, sum) + levels(simd, texels) * share)
                        .store_array(sum);
                }
            }
            let (sums, _) = sums.as_flattened().as_chunks();
            for (texel, column) in small.row_mut(y).iter_mut().zip(&columns) {
                let mut sum = f32x4::splat(simd, 0.5);
                for &(source, share) in column {
                    sum += f32x4::load_array(simd, sums[source]) * share;
                }
                let levels = sum.to_int::<i32x4<S>>().to_array();
                *texel = u32::from_le_bytes(levels.map(|level| level as u8));
            }
        }
    }

    /// The share of its solid texels whose luma is over `luma`.
    pub fn share_over(&self, luma: u32) -> f32 {
        let solid = self
            .texels
            .iter()
            .map(|texel| texel.to_le_bytes())
            .filter(|texel| texel[3] > 240);
        let (mut over, mut all) = (0_u32, 0_u32);
        for [red, green, blue, _] in solid {
            over +=
                u32::from(3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) > 10 * luma);
            all += 1;
        }
        over as f32 / all.max(1) as f32
    }

    /// Both ends of each row's visible part, from the centre, in units of the longer side.
    pub fn outline(&self) -> Vec<[f32; 2]> {
        let longer = self.width.max(self.height) as f32;
        let point = |x: usize, y: usize| {
            [(x, self.width), (y, self.height)]
                .map(|(at, side)| (at as f32 - side as f32 / 2.0) / longer)
        };
        let visible = |texel: &u32| texel >> 24 >= VISIBLE_ALPHA;
        let ends = (0..self.height).filter_map(|y| {
            let left = self.row(y).iter().position(visible)?;
            let right = self.row(y).iter().rposition(visible)? + 1;
            // The edge of the row that is further from the centre.
            let edge = y + usize::from(2 * y >= self.height);
            Some([point(left, edge), point(right, edge)])
        });
        let outline: Vec<[f32; 2]> = ends.flatten().collect();
        if outline.len() > 2 {
            return outline;
        }
        let (right, bottom) = (self.width, self.height);
        vec![
            point(0, 0),
            point(right, 0),
            point(0, bottom),
            point(right, bottom),
        ]
    }
}

/// Multiplies each colour by the alpha, to the nearest level.
#[inline(always)]
fn premultiplied(pixel: u32) -> u32 {
    let alpha = pixel >> 24;
    let scaled =
        |shift: u32| (u32::from(((pixel >> shift & 0xff) * alpha + 127) as u16 / 255)) << shift;
    scaled(0) | scaled(8) | scaled(16) | alpha << 24
}

/// Every channel of four texels, in order.
#[inline(always)]
fn levels<S: Simd>(simd: S, texels: &[u32; 4]) -> f32x16<S> {
    let (first, second) = u32x4::load_array_ref(simd, texels)
        .bitcast::<u8x16<S>>()
        .widen();
    let (first, second) = first.combine(second).widen();
    first.combine(second).cast_signed().to_float()
}

/// Which of `before` texels make up texel `index` of `after`, and the share of each.
fn shares(index: usize, after: usize, before: usize) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (index * before, (index + 1) * before);
    (start / after..end.div_ceil(after)).map(move |source| {
        let overlap = end.min((source + 1) * after) - start.max(source * after);
        (source, overlap as f32 / before as f32)
    })
}
