//! An opaque image that is being drawn.

use std::{cell::RefCell, iter::repeat_n};

use fearless_simd::{Level, dispatch};

use super::{Rect, Rgb, lanes::LANES};

/// No puzzle has more canvases in use at once.
const MOST_SPARES: usize = 4;

thread_local! {
    /// Fresh memory of this size would cost a page fault for every thousand pixels.
    static SPARES: RefCell<Vec<Vec<u32>>> = const { RefCell::new(Vec::new()) };
}

/// Empty, but most often with room for a canvas.
fn spare() -> Vec<u32> {
    let mut pixels = SPARES.with_borrow_mut(Vec::pop).unwrap_or_default();
    pixels.clear();
    pixels
}

/// A `Rect` passed to any method must lie within the canvas.
pub struct Canvas {
    width: usize,
    height: usize,
    /// Row after row, then `LANES` more so that a vector can start at any pixel. The top byte of
    /// each means nothing.
    pub(super) pixels: Vec<u32>,
    pub(super) level: Level,
}

impl Canvas {
    pub fn new(width: usize, height: usize, colour: Rgb) -> Self {
        let (mut pixels, level) = (spare(), Level::new());
        dispatch!(level, _ => pixels.extend(repeat_n(colour.packed(), width * height + LANES)));
        Self {
            width,
            height,
            pixels,
            level,
        }
    }

    pub fn from_fn(
        width: usize,
        height: usize,
        mut colour: impl FnMut(usize, usize) -> Rgb,
    ) -> Self {
        let mut canvas = Self::new(width, height, Rgb::BLACK);
        for y in 0..height {
            for (x, pixel) in canvas.row_mut(y).iter_mut().enumerate() {
                *pixel = colour(x, y).packed();
            }
        }
        canvas
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn area(&self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }

    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> Rgb {
        Rgb::unpack(self.pixels[y * self.width + x])
    }

    pub(super) fn row(&self, y: usize) -> &[u32] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub(super) fn row_mut(&mut self, y: usize) -> &mut [u32] {
        &mut self.pixels[y * self.width..][..self.width]
    }
}

impl Clone for Canvas {
    fn clone(&self) -> Self {
        let mut pixels = spare();
        pixels.extend_from_slice(&self.pixels);
        Self { pixels, ..*self }
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // This fails only while the thread ends, when there is nothing to save the memory for.
        let _ = SPARES.try_with(|spares| {
            let mut spares = spares.borrow_mut();
            if spares.len() < MOST_SPARES {
                spares.push(std::mem::take(&mut self.pixels));
            }
        });
    }
}
