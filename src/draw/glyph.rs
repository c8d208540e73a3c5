//! Letters and digits, as white cut-outs.

use std::{collections::HashMap, sync::LazyLock};

use image::{Rgba, RgbaImage};
use resvg::tiny_skia::{FillRule, Mask, PathBuilder, Transform};
use ttf_parser::{Face, OutlineBuilder};

use super::{Art, MAX_SIDE};

pub struct Glyph {
    pub art: Art,
    /// As a share of the height of a capital.
    pub height: f32,
}

static FACE: LazyLock<Face> = LazyLock::new(|| {
    Face::parse(dejavu::sans_condensed::bold(), 0).expect("the embedded font is valid")
});

impl Glyph {
    /// `None` unless it is an ASCII letter or digit.
    pub fn of(character: char) -> Option<&'static Self> {
        static GLYPHS: LazyLock<HashMap<char, Glyph>> = LazyLock::new(|| {
            let characters = ('0'..='z').filter(char::is_ascii_alphanumeric);
            characters
                .filter_map(|character| Some((character, Glyph::new(character)?)))
                .collect()
        });
        GLYPHS.get(&character)
    }

    fn new(character: char) -> Option<Self> {
        let height = |character| {
            Some(f32::from(
                FACE.glyph_bounding_box(FACE.glyph_index(character)?)?
                    .height(),
            ))
        };
        Some(Self {
            height: height(character)? / height('H')?,
            art: Art::new(move || rasterise(character).unwrap_or_default()),
        })
    }
}

fn rasterise(character: char) -> Option<RgbaImage> {
    let mut pen = Pen(PathBuilder::new());
    let bounds = FACE.outline_glyph(FACE.glyph_index(character)?, &mut pen)?;
    let scale = MAX_SIDE as f32 / f32::from(bounds.width().max(bounds.height()));
    let [width, height] =
        [bounds.width(), bounds.height()].map(|side| (f32::from(side) * scale) as u32);
    let (left, top) = (f32::from(bounds.x_min), f32::from(bounds.y_max));
    // A font's y axis points up.
    let upright = Transform::from_translate(-left, -top).post_scale(scale, -scale);
    let mut mask = Mask::new(width, height)?;
    mask.fill_path(&pen.0.finish()?, FillRule::Winding, true, upright);
    Some(RgbaImage::from_fn(width, height, |x, y| {
        Rgba([255, 255, 255, mask.data()[(y * width + x) as usize]])
    }))
}

struct Pen(PathBuilder);

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
