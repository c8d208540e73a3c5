//! Places for boxes, each of which is equally likely to be anywhere.
//!
//! Boxes that only avoid each other gather along the edges, where a blind guess could aim. These
//! lie on a grid that is moved at random and wraps round.

use rand::{RngExt, seq::SliceRandom};

use crate::{draw::Rect, kinds::Random};

pub struct Lattice {
    pub area: Rect,
    /// The width and height of a box.
    pub size: [usize; 2],
    /// Columns and rows.
    pub shape: [usize; 2],
    /// The most that a box strays from the grid, and so towards its neighbour.
    pub jitter: usize,
}

impl Lattice {
    /// How many places a box can have, across and down.
    fn range(&self) -> [usize; 2] {
        let [width, height] = self.size;
        [self.area.width - width + 1, self.area.height - height + 1]
    }

    /// The chance that the best blind point is within `reach` of one box's centre on both axes.
    pub fn guess_rate(&self, reach: f64) -> f64 {
        let shares = self
            .range()
            .map(|places| (2.0 * reach + 1.0) / places as f64);
        shares[0] * shares[1]
    }

    /// Up to one box for each cell, in random order.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<Rect> {
        let (range, [columns, rows]) = (self.range(), self.shape);
        let left = random.random_range(0..range[0]);
        let mut boxes = Vec::with_capacity(columns * rows);
        for column in 0..columns {
            let top = random.random_range(0..range[1]);
            for row in 0..rows {
                let [x, y] = [(0, left, column), (1, top, row)].map(|(axis, start, cell)| {
                    let stray = random.random_range(0..=self.jitter);
                    (start + cell * (range[axis] / self.shape[axis]) + stray) % range[axis]
                });
                let [width, height] = self.size;
                boxes.push(Rect::new(self.area.x + x, self.area.y + y, width, height));
            }
        }
        boxes.shuffle(random);
        boxes.truncate(count);
        boxes
    }
}
