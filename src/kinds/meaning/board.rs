//! Lays pictures out on soft tiles, as one image.

use rand::RngExt;

use crate::{
    draw::{Canvas, Clutter, Fit, Look, Rect, Rgb, Scheme, Variety},
    kinds::{Random, deck::Picture},
};

/// Three across make 480 pixels, and each is still 100 wide on a small phone.
const CELL: usize = 160;
/// Between two blocks of cells. A multiple of 16 keeps cells on JPEG's block boundaries.
const PARTING: usize = 16;
/// White on each side of a tile.
const BORDER: usize = 3;
/// Between a cut-out and the edge of its tile.
const PADDING: usize = 7;

#[derive(Clone)]
pub struct Board {
    area: Rect,
    /// Where each picture goes, in reading order.
    pub cells: Vec<Rect>,
    /// The areas that get a background of their own.
    tiles: Vec<Rect>,
    /// Whether pictures are left as they are, on empty tiles.
    pub plain: bool,
}

impl Board {
    /// Blocks of cells, one below the other, each as `[cells, columns]`. Short rows are centred.
    fn blocks(blocks: &[[usize; 2]]) -> Self {
        let widest = blocks.iter().map(|[_, columns]| *columns).max();
        let width = widest.unwrap_or(1) * CELL;
        let (mut cells, mut top) = (Vec::new(), 0);
        for &[count, columns] in blocks {
            for first in (0..count).step_by(columns) {
                let across = columns.min(count - first);
                let left = (width - across * CELL) / 2;
                let cell = |column| Rect::new(left + column * CELL, top, CELL, CELL).inset(BORDER);
                cells.extend((0..across).map(cell));
                top += CELL;
            }
            top += PARTING;
        }
        Self {
            area: Rect::new(0, 0, width, top - PARTING),
            tiles: cells.clone(),
            cells,
            plain: false,
        }
    }

    pub fn grid(count: usize) -> Self {
        Self::blocks(&[[count, columns(count)]])
    }

    /// Two rows, each on one long tile so that it reads as a set.
    pub fn two_sets(each: usize) -> Self {
        let mut board = Self::blocks(&[[each, each]; 2]);
        let row = |top| Rect::new(0, top, each * CELL, CELL).inset(BORDER);
        board.tiles = vec![row(0), row(CELL + PARTING)];
        board
    }

    /// One picture on a long tile, above a grid.
    pub fn headed(count: usize) -> Self {
        let mut board = Self::blocks(&[[1, 1], [count, columns(count)]]);
        board.tiles[0] = Rect::new(0, 0, board.area.width, CELL).inset(BORDER);
        board
    }

    pub fn draw<'a>(
        &self,
        pictures: impl Iterator<Item = &'a Picture>,
        random: &mut Random,
    ) -> Canvas {
        let mut canvas = Canvas::new(self.area.width, self.area.height, Rgb::WHITE);
        // One scheme for all, or a tile's colour would make its picture look like the odd one.
        let scheme = Scheme::random(random);
        for &tile in &self.tiles {
            let colours = [(); 2].map(|()| shaded(scheme.pale(random)));
            canvas.gradient(tile, colours, random.random());
            let clutter = Clutter {
                count: if self.plain {
                    0
                } else {
                    12 * tile.width / CELL
                },
                size: 30.0,
                opacity: 0.2,
                filled: 0.7,
            };
            canvas.clutter(tile, clutter, scheme, random);
        }
        for (picture, &cell) in pictures.zip(&self.cells) {
            let cutout = picture.tags.cutout;
            // A photo on a long tile leaves some of it showing all round.
            let padded = cutout || !self.tiles.contains(&cell);
            let area = if padded { cell.inset(PADDING) } else { cell };
            canvas.place(
                &picture.art,
                area,
                Fit::of(cutout),
                &self.look(picture, random),
            );
        }
        canvas
    }

    fn look(&self, picture: &Picture, random: &mut Random) -> Look {
        if self.plain {
            return Look::random(Variety::NONE, random);
        }
        let mut look = Look::random(Variety::GENTLE, random);
        let scale: f32 = random.random_range(0.82..=1.0);
        look.scale = scale + (1.0 - scale) * picture.ease.clamp(0.0, 1.0);
        look.shift = [(); 2].map(|()| random.random_range(-0.8..=0.8));
        look
    }
}

/// Midway between the starter's two light greys, so that both a swan and a fork show. A darker tile
/// for pale pictures alone would mark them.
fn shaded(Rgb(channels): Rgb) -> Rgb {
    Rgb(channels.map(|channel| channel - channel / 16))
}

/// As few rows as keep the pictures large, and no row with one alone.
fn columns(count: usize) -> usize {
    match count {
        0..=3 => count,
        4 => 2,
        5 | 6 | 9 => 3,
        _ => 4,
    }
}
