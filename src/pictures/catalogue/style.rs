//! The two art styles, and the pixels of their embedded files.

use std::ops::Range;

use image::{ImageFormat, Rgba, RgbaImage, imageops};
use resvg::{tiny_skia, usvg};

/// Every picture's file, end to end, from the build script.
static FILES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/starter.bin"));
/// For each code in the catalogue, where its file is in each style. By code and not by row, so
/// that a stale build cannot give a picture its neighbour's labels.
static SPANS: &[(&str, [Range<usize>; 2])] = include!(concat!(env!("OUT_DIR"), "/starter.rs"));

/// Twice Noto's bitmaps, and about the largest that a puzzle draws a picture.
const SVG_SIDE: u32 = 256;

#[derive(Clone, Copy)]
pub enum Style {
    Twemoji,
    Noto,
}

impl Style {
    pub const ALL: [Self; 2] = [Self::Twemoji, Self::Noto];

    pub fn name(self) -> &'static str {
        match self {
            Self::Twemoji => "twemoji",
            Self::Noto => "noto",
        }
    }

    /// The picture for a code in the catalogue.
    pub fn pixels(self, code: &str) -> RgbaImage {
        let found = SPANS.iter().find(|(known, _)| *known == code);
        let (_, spans) = found.expect("the build script embeds every code");
        let file = &FILES[spans[self as usize].clone()];
        let pixels = match self {
            Self::Twemoji => render_svg(file),
            Self::Noto => image::load_from_memory_with_format(file, ImageFormat::Png)
                .ok()
                .map(|image| image.into_rgba8()),
        };
        trim(&pixels.expect("a test decodes every embedded picture"))
    }
}

fn render_svg(file: &[u8]) -> Option<RgbaImage> {
    let tree =
        usvg::Tree::from_data(file, &usvg::Options::default(), &usvg::Resolvers::default()).ok()?;
    let scale = SVG_SIDE as f32 / tree.size().width().max(tree.size().height());
    let mut pixmap = tiny_skia::Pixmap::new(SVG_SIDE, SVG_SIDE)?;
    let transform = tiny_skia::Transform::from_scale(scale, scale);
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    RgbaImage::from_raw(SVG_SIDE, SVG_SIDE, pixmap.take_demultiplied())
}

fn trim(pixels: &RgbaImage) -> RgbaImage {
    let (mut left, mut top, mut right, mut bottom) = (pixels.width(), pixels.height(), 0, 0);
    for (x, y, Rgba([.., alpha])) in pixels.enumerate_pixels() {
        if *alpha > 0 {
            (left, top) = (left.min(x), top.min(y));
            (right, bottom) = (right.max(x + 1), bottom.max(y + 1));
        }
    }
    let (width, height) = (right.saturating_sub(left), bottom.saturating_sub(top));
    imageops::crop_imm(pixels, left, top, width, height).to_image()
}
