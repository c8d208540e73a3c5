//! Paints a shape in tiles of four pixels by four, one to a vector.
//!
//! The depth at a tile's centre says whether the tile is clear, solid or on the edge. Most of a
//! shape's box is clear or solid, and only tiles on the edge need the depth of each pixel.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u32x16};

use super::{
    Canvas, Rect, Rgb, Shape,
    lanes::{self, LANES, WHOLE},
    shuffle,
};

const SIDE: usize = 4;

/// A tile whose centre is this far from the edge is all on one side of it. No pixel's centre is
/// over 2.13 from the tile's, and the edge fades over half a pixel each way.
const MARGIN: f32 = 2.7;

/// The tiles of a row that are sorted at once, with a bit for each.
const BATCH: usize = u64::BITS as usize;

impl Canvas {
    /// Draws as much of `shape` as lies within `clip`.
    pub fn draw(&mut self, shape: &Shape, clip: Rect, colour: Rgb, opacity: f32) {
        let [columns, rows] = shape.bounds(clip);
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        dispatch!(self.level, simd => {
            let brush = Brush {
                shape: *shape,
                colour: u32x16::splat(simd, colour.packed()),
                most: opacity.clamp(0.0, 1.0) * WHOLE,
            };
            brush.fill(self, columns, rows, clip);
        });
    }

    /// Lays one colour evenly over `area`.
    pub fn veil(&mut self, area: Rect, colour: Rgb, opacity: f32) {
        let cover = Shape::rectangle(area.centre(), area.size().map(|side| side + 2.0), 0.0);
        self.draw(&cover, area, colour, opacity);
    }
}

struct Brush<S: Simd> {
    shape: Shape,
    colour: u32x16<S>,
    /// The weight of the colour where the shape is solid.
    most: f32,
}

impl<S: Simd> Brush<S> {
    #[inline(always)]
    fn fill(&self, canvas: &mut Canvas, columns: Range<usize>, rows: Range<usize>, clip: Rect) {
        let simd = self.colour.simd;
        // Rows of tiles that start at a multiple of their side seldom straddle two cache lines.
        let left = (columns.start / SIDE * SIDE).max(clip.x);
        let across = whole_tiles(left..columns.end, clip.columns().end);
        let down = whole_tiles(rows.clone(), clip.rows().end);
        let (right, bottom) = (left + across * SIDE, rows.start + down * SIDE);
        for row in 0..down {
            for first in (0..across).step_by(BATCH) {
                let corner = [left + first * SIDE, rows.start + row * SIDE];
                self.tiles(canvas, corner, BATCH.min(across - first));
            }
        }
        // Where the clip leaves no room for a tile.
        let ragged = if right < columns.end {
            rows.start
        } else {
            bottom
        };
        for y in ragged..rows.end {
            let start = if y < bottom { right } else { left };
            let down = f32x16::splat(simd, y as f32 + 0.5);
            lanes::span(
                simd,
                canvas,
                y,
                start..columns.end,
                #[inline(always)]
                |x, old| self.edge(old, lanes::centres(simd, x), down),
            );
        }
    }

    /// Paints `count` tiles side by side.
    #[inline(always)]
    fn tiles(&self, canvas: &mut Canvas, [x, y]: [usize; 2], count: usize) {
        let (simd, lane) = (self.colour.simd, lanes::count(self.colour.simd));
        let [left, top] = [x as i32, y as i32];
        let (mut touched, mut solid) = (0, 0);
        let middle = f32x16::splat(simd, top as f32 + SIDE as f32 / 2.0);
        for first in (0..count).step_by(LANES) {
            let centres = lane * SIDE as i32 + (left + (first * SIDE + SIDE / 2) as i32);
            let depth = self.shape.depth(centres.to_float(), middle);
            touched |= depth.simd_gt(-MARGIN).to_bitmask() << first;
            solid |= depth.simd_gt(MARGIN).to_bitmask() << first;
        }
        let wanted = u64::MAX >> (BATCH - count);
        let (mut edge, mut solid) = (touched & !solid & wanted, solid & wanted);

        let mut strip = Strip::new(canvas, [x, y], count);
        let across = (lane & 3).to_float::<f32x16<S>>() + (left as f32 + 0.5);
        let down = (lane >> 2).to_float::<f32x16<S>>() + (top as f32 + 0.5);
        while edge != 0 {
            let tile = edge.trailing_zeros() as usize;
            let new = self.edge(strip.load(simd, tile), across + (tile * SIDE) as f32, down);
            strip.store(tile, new);
            edge &= edge - 1;
        }
        let weight = i32x16::splat(simd, (self.most + 0.5) as i32);
        while solid != 0 {
            let tile = solid.trailing_zeros() as usize;
            strip.store(
                tile,
                lanes::mix(strip.load(simd, tile), self.colour, weight),
            );
            solid &= solid - 1;
        }
    }

    /// Paints the pixels with these centres, each by its own depth.
    #[inline(always)]
    fn edge(&self, old: u32x16<S>, x: f32x16<S>, y: f32x16<S>) -> u32x16<S> {
        let share = self.shape.depth(x, y) + 0.5;
        lanes::mix(old, self.colour, lanes::weight(share, self.most))
    }
}

/// How many tiles cover `pixels`, or as many as end by `limit`.
#[inline(always)]
fn whole_tiles(pixels: Range<usize>, limit: usize) -> usize {
    (pixels.len().div_ceil(SIDE)).min((limit - pixels.start) / SIDE)
}

/// The four rows of some tiles that lie side by side.
struct Strip<'a>([&'a mut [[u32; SIDE]]; SIDE]);

impl<'a> Strip<'a> {
    #[inline(always)]
    fn new(canvas: &'a mut Canvas, [x, y]: [usize; 2], count: usize) -> Self {
        let width = canvas.width();
        let (first, rest) = canvas.pixels[y * width + x..].split_at_mut(width);
        let (second, rest) = rest.split_at_mut(width);
        let (third, fourth) = rest.split_at_mut(width);
        let tiles = |row: &'a mut [u32]| &mut row.as_chunks_mut().0[..count];
        Self([tiles(first), tiles(second), tiles(third), tiles(fourth)])
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, tile: usize) -> u32x16<S> {
        let [first, second, third, fourth] = &self.0;
        shuffle::join(simd, [first[tile], second[tile], third[tile], fourth[tile]])
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, tile: usize, pixels: u32x16<S>) {
        let [first, second, third, fourth] = &mut self.0;
        [first[tile], second[tile], third[tile], fourth[tile]] = shuffle::quarters(pixels);
    }
}
