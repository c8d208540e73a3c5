//! A picture at one size, ready to be sampled.

use std::hint::black_box;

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
        for (y, row) in pixels.chunks_exact(sprite.width).enumerate() {
            for (texel, &[red, green, blue, alpha]) in sprite.row_mut(y).iter_mut().zip(row) {
                let scaled = |level: u8| ((u32::from(level) * u32::from(alpha) + 127) / 255) as u8;
                *texel = u32::from_le_bytes([scaled(red), scaled(green), scaled(blue), alpha]);
            }
        }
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
        let (width, height) = (small.width, small.height);
        let columns: Vec<Vec<_>> = (0..width)
            .map(|x| shares(x, width, self.width).collect())
            .collect();
        let mut sums = vec![[0.0_f32; 4]; self.width];
        for y in 0..height {
            sums.fill([0.0; 4]);
            for (source, share) in shares(y, height, self.height) {
                for (sum, texel) in sums.iter_mut().zip(self.row(source)) {
                    let [red, green, blue, alpha] = texel.to_le_bytes();
                    add(
                        sum,
                        [red.into(), green.into(), blue.into(), alpha.into()],
                        share,
                    );
                }
            }
            for (texel, column) in small.row_mut(y).iter_mut().zip(&columns) {
                let mut sum = [0.5; 4];
                for &(source, share) in column {
                    add(&mut sum, sums[source], share);
                }
                *texel = u32::from_le_bytes(sum.map(|level| level as u8));
            }
        }
        small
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

#[inline(always)]
fn add(sum: &mut [f32; 4], [red, green, blue, alpha]: [f32; 4], share: f32) {
    *sum = [
        sum[0] + red * share,
        sum[1] + green * share,
        sum[2] + blue * share,
        sum[3] + alpha * share,
    ];
}

/// Which of `before` texels make up texel `index` of `after`, and the share of each.
fn shares(index: usize, after: usize, before: usize) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (index * before, (index + 1) * before);
    (start / after..end.div_ceil(after)).map(move |source| {
        let overlap = end.min((source + 1) * after) - start.max(source * after);
        (source, overlap as f32 / before as f32)
    })
}
