//! A library picture's pixels, decoded on first use.

use std::sync::OnceLock;

use image::RgbaImage;

/// The longest side that the library stores. No puzzle draws a picture much larger.
pub const MAX_SIDE: u32 = 320;

pub struct Art {
    decode: Box<dyn Fn() -> RgbaImage + Send + Sync>,
    pixels: OnceLock<RgbaImage>,
}

impl Art {
    /// `decode` gives straight-alpha pixels with no empty margin, at most `MAX_SIDE` a side.
    pub fn new(decode: impl Fn() -> RgbaImage + Send + Sync + 'static) -> Self {
        Self {
            decode: Box::new(decode),
            pixels: OnceLock::new(),
        }
    }

    /// A fresh copy of the stored pixels, for export and previews.
    pub fn original(&self) -> RgbaImage {
        (self.decode)()
    }

    pub fn pixels(&self) -> &RgbaImage {
        self.pixels.get_or_init(&self.decode)
    }

    /// Roughly the memory that its decoded forms hold now.
    pub fn resident_bytes(&self) -> usize {
        self.pixels.get().map_or(0, |pixels| pixels.len())
    }
}
