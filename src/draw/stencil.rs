//! Cuts one image to a polygon, and lays it on another.

use fearless_simd::{dispatch, prelude::*, u32x16};
use resvg::tiny_skia::{FillRule, Mask, PathBuilder, Stroke, Transform};

use super::{
    Canvas, Rect, Rgb,
    lanes::{self, LANES},
};

/// How far the rim reaches in from the edge, in pixels.
const RIM: f32 = 1.8;

pub struct Stencil {
    width: usize,
    /// For each pixel, and `LANES` more: how much of it is inside, then how much of it is rim.
    cover: Vec<u32>,
}

impl Stencil {
    /// The polygon must reach the top and the left of its box.
    pub fn new(corners: &[[u16; 2]]) -> Self {
        Self::rasterise(corners).expect("a polygon with some area can be drawn")
    }

    fn rasterise(corners: &[[u16; 2]]) -> Option<Self> {
        let mut pen = PathBuilder::new();
        let mut points = corners.iter().map(|corner| corner.map(f32::from));
        let [x, y] = points.next()?;
        pen.move_to(x, y);
        points.for_each(|[x, y]| pen.line_to(x, y));
        pen.close();
        let path = pen.finish()?;
        let (width, height) = (path.bounds().right() as u32, path.bounds().bottom() as u32);
        let stroke = Stroke {
            width: 2.0 * RIM,
            ..Stroke::default()
        };
        let fill = |path| {
            let mut mask = Mask::new(width, height)?;
            mask.fill_path(path, FillRule::Winding, true, Transform::identity());
            Some(mask)
        };
        let edge = path.stroke(&stroke, 1.0)?;
        let (inside, rim) = (fill(&path)?, fill(&edge)?);
        let pixels = inside.data().iter().zip(rim.data());
        let cover = pixels.map(|(&inside, &rim)| u32::from_le_bytes([inside, rim, 0, 0]));
        Some(Self {
            width: width as usize,
            cover: cover.chain([0; LANES]).collect(),
        })
    }
}

impl Canvas {
    /// `area` and `source` have the size of the stencil.
    pub fn stamp(&mut self, area: Rect, source: &Self, stencil: &Stencil, rim: Rgb) {
        dispatch!(self.level, simd => {
            let rim = u32x16::splat(simd, rim.packed());
            for y in area.rows() {
                lanes::span(simd, self, y, area.columns(), #[inline(always)] |x, old| {
                    let at = (y - area.y) * stencil.width + x - area.x;
                    let cover = lanes::load(simd, &stencil.cover, at);
                    let (inside, edge) = (lanes::channel(cover, 0), lanes::channel(cover, 1));
                    let new = lanes::mix(lanes::load(simd, &source.pixels, at), rim, edge + (edge >> 7));
                    lanes::mix(old, new, inside + (inside >> 7))
                });
            }
        });
    }
}
