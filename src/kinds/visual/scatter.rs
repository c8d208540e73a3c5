//! Random places for boxes that must not overlap.

use rand::{RngExt, seq::SliceRandom};

use crate::{draw::Rect, kinds::Random};

/// Moves tried for each box. After this many, no trace of the starting grid can be measured.
const SWEEPS: usize = 60;

/// The columns and rows that give `count` cells the most room for a square each, and its side.
pub fn grid(area: Rect, count: usize) -> ([usize; 2], usize) {
    let shapes = (1..=count).map(|columns| [columns, count.div_ceil(columns)]);
    let sides = shapes.map(|[columns, rows]| {
        (
            [columns, rows],
            (area.width / columns).min(area.height / rows),
        )
    });
    sides.max_by_key(|&(_, side)| side).unwrap_or(([1, 1], 0))
}

/// Places boxes of these sizes, none larger than `grid` allows. Dropping them one by one jams
/// when they fill half the area, so they start on a grid and take a random walk away from it.
pub fn scatter(area: Rect, sizes: &[[usize; 2]], random: &mut Random) -> Vec<Rect> {
    let ([columns, rows], side) = grid(area, sizes.len());
    let mut cells: Vec<usize> = (0..columns * rows).collect();
    cells.shuffle(random);
    let start = |(&[width, height], cell): (&[usize; 2], usize)| {
        let cell = area.cell([cell % columns, cell / columns], [columns, rows]);
        Rect {
            width,
            height,
            ..cell
        }
    };
    let mut boxes: Vec<Rect> = sizes.iter().zip(cells).map(start).collect();
    for sweep in 0..SWEEPS {
        // Short steps shuffle the crowd, and long ones jump into the gaps that this opens.
        let stride = if sweep % 3 == 2 {
            area.width.max(area.height)
        } else {
            side / 4
        };
        for index in 0..boxes.len() {
            let old = boxes[index];
            let mut step = |at: usize, least: usize, most: usize| {
                random.random_range(at.saturating_sub(stride).max(least)..=(at + stride).min(most))
            };
            let new = Rect {
                x: step(old.x, area.x, area.columns().end - old.width),
                y: step(old.y, area.y, area.rows().end - old.height),
                ..old
            };
            let mut others = boxes
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index);
            if !others.any(|(_, other)| other.overlaps(new)) {
                boxes[index] = new;
            }
        }
    }
    boxes
}
