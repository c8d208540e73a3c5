//! The net of uneven hexagons that cuts a glyph into pieces.

use rand::RngExt;

use crate::{
    draw::{Canvas, Rect, Rgb, Shape, direction},
    kinds::Random,
};

/// The side of a hexagon, as a share of the height of a capital: a glyph falls into about five
/// pieces, each large enough to show which way its stroke runs.
const SIDE: f32 = 0.38;

/// How far the warp moves a corner, as a share of the side.
const WARP: f32 = 0.22;

/// Cells from the middle to the edge of the net: enough to cover the widest glyph.
const REACH: usize = 3;

/// Blacks out a fresh net over `area` of a mask. The net is turned and shifted at random, and
/// each corner moves by itself, so no two edges are alike.
pub fn cut(mask: &mut Canvas, area: Rect, capital: f32, thickness: f32, random: &mut Random) {
    const ACROSS: usize = 2 * REACH + 1;
    let (side, heading) = (capital * SIDE, random.random::<f32>());
    // A honeycomb is a lattice of pairs of corners; three edges leave the first of each pair.
    let spokes =
        [0.0, 1.0, 2.0].map(|third| direction(heading + third / 3.0).map(|part| part * side));
    let shift: [f32; 2] = random.random();
    let mut corner = |column: usize, row: usize, second: f32| {
        let [column, row] =
            [(column, 0), (row, 1)].map(|(at, axis)| at as f32 - REACH as f32 + shift[axis] - 0.5);
        [0, 1].map(|axis| {
            let [first, left, right] = spokes.map(|spoke| spoke[axis]);
            let lattice = column * (left - first) + row * (right - first) + second * first;
            area.centre()[axis] + lattice + side * random.random_range(-WARP..WARP)
        })
    };
    let pairs: Vec<[[f32; 2]; 2]> = (0..ACROSS * ACROSS)
        .map(|cell| [0.0, 1.0].map(|second| corner(cell % ACROSS, cell / ACROSS, second)))
        .collect();
    for cell in (0..ACROSS * (ACROSS - 1)).filter(|cell| cell % ACROSS != ACROSS - 1) {
        for neighbour in [cell, cell + 1, cell + ACROSS] {
            let edge = Shape::line(pairs[cell][0], pairs[neighbour][1], thickness);
            mask.draw(&edge, area, Rgb::BLACK, 1.0);
        }
    }
}
