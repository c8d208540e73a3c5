//! Boxes of whole pixels.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    pub const fn new(x: usize, y: usize, width: usize, height: usize) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    pub fn columns(self) -> Range<usize> {
        self.x..self.x + self.width
    }

    pub fn rows(self) -> Range<usize> {
        self.y..self.y + self.height
    }

    pub fn size(self) -> [f32; 2] {
        [self.width as f32, self.height as f32]
    }

    pub fn centre(self) -> [f32; 2] {
        let [width, height] = self.size();
        [self.x as f32 + width / 2.0, self.y as f32 + height / 2.0]
    }

    /// Smaller by `margin` on every side.
    pub fn inset(self, margin: usize) -> Self {
        let margin = margin.min(self.width / 2).min(self.height / 2);
        let (width, height) = (self.width - 2 * margin, self.height - 2 * margin);
        Self::new(self.x + margin, self.y + margin, width, height)
    }

    pub fn overlaps(self, other: Self) -> bool {
        let meet = |a: Range<usize>, b: Range<usize>| a.start < b.end && b.start < a.end;
        meet(self.columns(), other.columns()) && meet(self.rows(), other.rows())
    }

    /// How many pixels lie in both.
    pub fn shared_area(self, other: Self) -> usize {
        let both =
            |a: Range<usize>, b: Range<usize>| (a.start.max(b.start)..a.end.min(b.end)).len();
        both(self.columns(), other.columns()) * both(self.rows(), other.rows())
    }

    /// One cell of an even grid over this box.
    pub fn cell(self, [column, row]: [usize; 2], [columns, rows]: [usize; 2]) -> Self {
        let x = |column: usize| self.x + self.width * column / columns;
        let y = |row: usize| self.y + self.height * row / rows;
        Self::new(
            x(column),
            y(row),
            x(column + 1) - x(column),
            y(row + 1) - y(row),
        )
    }

    /// `[x, y, width, height]`.
    pub fn region(self) -> [u16; 4] {
        [self.x, self.y, self.width, self.height].map(|value| value as u16)
    }
}
