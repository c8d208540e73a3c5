//! Averages a picture down while it is being decoded, so that its full size is never held twice.

use image::{Rgba, RgbaImage};

use crate::draw::MAX_SIDE;

/// Leaves the stored size's full detail in an object that spans half of its frame.
const WORKING_SIDE: u32 = 4 * MAX_SIDE;
/// The sums, the result, and the copies that turning and normalising it make.
const BYTES_PER_WORKING_PIXEL: u64 = 32;

pub struct Shrinker {
    source: (u32, u32),
    factor: u32,
    /// Colour times alpha, and alpha. The largest factor is 52, so these stay under 2^28.
    sums: Vec<[u32; 4]>,
}

fn factor(width: u32, height: u32) -> u32 {
    width.max(height).div_ceil(WORKING_SIDE)
}

fn cells(width: u32, height: u32) -> u32 {
    let factor = factor(width, height);
    width.div_ceil(factor) * height.div_ceil(factor)
}

impl Shrinker {
    pub fn cost(width: u32, height: u32) -> u64 {
        u64::from(cells(width, height)) * BYTES_PER_WORKING_PIXEL
    }

    pub fn new(width: u32, height: u32) -> Self {
        Self {
            source: (width, height),
            factor: factor(width, height),
            sums: vec![[0; 4]; cells(width, height) as usize],
        }
    }

    /// Adds pixels of row `y` that lie `step` apart, from column `x`. Runs may come in any order.
    pub fn add(&mut self, (x, y): (u32, u32), step: u32, pixels: impl Iterator<Item = [u8; 4]>) {
        let across = self.source.0.div_ceil(self.factor) as usize;
        let Some(row) = (self.sums.chunks_exact_mut(across)).nth((y / self.factor) as usize) else {
            return;
        };
        let (mut cell, mut within) = ((x / self.factor) as usize, x % self.factor);
        for pixel in pixels {
            let Some(sum) = row.get_mut(cell) else { return };
            let alpha = u32::from(pixel[3]);
            sum[0] += u32::from(pixel[0]) * alpha;
            sum[1] += u32::from(pixel[1]) * alpha;
            sum[2] += u32::from(pixel[2]) * alpha;
            sum[3] += alpha;
            within += step;
            while within >= self.factor {
                within -= self.factor;
                cell += 1;
            }
        }
    }

    /// Adds a run of 8-bit grey or RGB samples, with or without alpha.
    pub fn add_samples(&mut self, start: (u32, u32), step: u32, channels: usize, samples: &[u8]) {
        match channels {
            1 => self.add(start, step, samples.iter().map(|&v| [v, v, v, 255])),
            2 => {
                let pixels = samples.as_chunks().0.iter();
                self.add(start, step, pixels.map(|&[v, a]| [v, v, v, a]));
            }
            3 => {
                let pixels = samples.as_chunks().0.iter();
                self.add(start, step, pixels.map(|&[r, g, b]| [r, g, b, 255]));
            }
            _ => self.add(start, step, samples.as_chunks().0.iter().copied()),
        }
    }

    /// Adds a whole picture's samples.
    pub fn add_all(&mut self, channels: usize, samples: &[u8]) {
        for (y, row) in (0..).zip(samples.chunks_exact(self.source.0 as usize * channels)) {
            self.add_samples((0, y), 1, channels, row);
        }
    }

    pub fn finish(self) -> RgbaImage {
        let Self {
            source,
            factor,
            sums,
        } = self;
        let across = source.0.div_ceil(factor);
        RgbaImage::from_fn(across, source.1.div_ceil(factor), |x, y| {
            let [red, green, blue, alpha] = sums[(y * across + x) as usize];
            let count = factor.min(source.0 - x * factor) * factor.min(source.1 - y * factor);
            let mean = |sum: u32, weight: u32| ((sum + weight / 2) / weight.max(1)) as u8;
            Rgba([
                mean(red, alpha),
                mean(green, alpha),
                mean(blue, alpha),
                mean(alpha, count),
            ])
        })
    }
}
