//! What a bot makes of one step's image: where the pictures are, and what each is most like.

use super::{
    Window,
    field::Field,
    gallery::{Gallery, Poses},
    rectangles, regions,
};
use crate::{
    draw::{Canvas, Fit},
    kinds::{Layout, deck::Picture},
};

/// The sizes that a picture is tried at, relative to the place that it was found in.
const SCALES: [f32; 4] = [0.78, 0.86, 0.94, 1.02];

/// How far apart the positions that it is tried at are, relative to its size.
const NUDGE: f32 = 0.055;

pub struct Eyes {
    layout: Layout,
    gallery: Gallery,
}

pub struct Sight {
    pub sightings: Vec<Sighting>,
    /// For each way of finding regions, the centres of those that it found.
    pub regions: Vec<Vec<[f64; 2]>>,
}

pub struct Sighting {
    pub centre: [f64; 2],
    /// Every picture, best first.
    pub matches: Vec<Match>,
}

#[derive(Debug, Clone, Copy)]
pub struct Match {
    /// Its index in the library.
    pub picture: usize,
    /// A correlation, up to 1.
    pub score: f32,
    pub turned: bool,
}

impl Eyes {
    /// `None` if the layout has no pictures to see.
    pub fn new(layout: Layout, pictures: &[Picture], poses: Poses) -> Option<Self> {
        let (shape, photos) = match &layout {
            Layout::Pictureless => return None,
            Layout::Cells(cells) => (cells.first()?.size(), Fit::Cover),
            Layout::Scattered { .. } => ([1.0; 2], Fit::Whole),
            Layout::Tiled { .. } => ([1.0; 2], Fit::Cover),
        };
        Some(Self {
            layout,
            gallery: Gallery::new(pictures, shape, photos, poses),
        })
    }

    pub fn look(&self, image: &Canvas, is_follow_up: bool) -> Sight {
        let [width, height] = image.area().size();
        match self.layout {
            Layout::Cells(ref cells) => self.in_cells(
                image,
                cells.iter().map(|cell| Window::from(*cell)).collect(),
            ),
            Layout::Scattered { count, side } => {
                let (side, field) = (side as f32, Field::new(image, side as f32));
                let found = regions::find(&field, count, side, false);
                let places = found.iter().map(|region| Window {
                    size: [side; 2],
                    ..*region
                });
                let sightings = places
                    .map(|place| self.identify(&field, place, 2))
                    .collect();
                Sight {
                    sightings,
                    regions: vec![centres(&found)],
                }
            }
            Layout::Tiled { count } if !is_follow_up => {
                self.in_tiles(image, count, (width * height / count as f32).sqrt())
            }
            Layout::Tiled { .. } | Layout::Pictureless => {
                self.in_cells(image, vec![image.area().into()])
            }
        }
    }

    fn in_cells(&self, image: &Canvas, cells: Vec<Window>) -> Sight {
        let field = Field::new(image, cells[0].size[1]);
        let sightings = cells
            .iter()
            .map(|cell| self.identify(&field, *cell, 1))
            .collect();
        Sight {
            sightings,
            regions: vec![centres(&cells)],
        }
    }

    /// Rectangles suit photos, which fill their tiles, and regions suit cut-outs.
    fn in_tiles(&self, image: &Canvas, count: usize, side: f32) -> Sight {
        let field = Field::new(image, side * 0.8);
        let (tiles, found) = (
            rectangles::find(&field, count),
            regions::find(&field, count, side, true),
        );
        let inside = tiles
            .iter()
            .map(|tile| (tile.centre, tile.size[0].min(tile.size[1])));
        let around = found
            .iter()
            .map(|region| (region.centre, region.size[0].max(region.size[1]) * 1.2));
        let places = inside.chain(around).map(|(centre, side)| Window {
            centre,
            size: [side; 2],
        });
        let sightings = places
            .map(|place| self.identify(&field, place, 1))
            .collect();
        Sight {
            sightings,
            regions: vec![centres(&tiles), centres(&found)],
        }
    }

    /// Tries every picture at each scale, and up to `nudges` steps each way from `place`.
    fn identify(&self, field: &Field, place: Window, nudges: i8) -> Sighting {
        let steps = || (-nudges..=nudges).map(|step| f32::from(step) * NUDGE);
        let shifts = steps().flat_map(|down| steps().map(move |across| [across, down]));
        let windows = shifts.flat_map(|shift| {
            let centre = [0, 1].map(|axis| place.centre[axis] + shift[axis] * place.size[axis]);
            SCALES.map(|scale| Window {
                centre,
                size: place.size.map(|side| side * scale),
            })
        });
        let views: Vec<_> = windows.map(|window| field.describe(window)).collect();
        let scores = self.gallery.compare(&views).into_iter().enumerate();
        let mut matches: Vec<Match> = scores
            .map(|(picture, [upright, turned])| Match {
                picture,
                score: upright.max(turned),
                turned: turned > upright,
            })
            .collect();
        matches.sort_by(|a, b| b.score.total_cmp(&a.score));
        Sighting {
            centre: place.centre.map(f64::from),
            matches,
        }
    }
}

fn centres(windows: &[Window]) -> Vec<[f64; 2]> {
    windows
        .iter()
        .map(|window| window.centre.map(f64::from))
        .collect()
}
