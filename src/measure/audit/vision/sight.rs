//! What a bot makes of one step's image: where the pictures are, and what each is most like.

use std::collections::HashSet;

use super::{
    Window,
    field::Field,
    frames,
    gallery::{Gallery, Poses},
    rectangles, regions,
};
use crate::{
    draw::{Canvas, Fit, Rect, direction},
    kinds::{Layout, deck::Picture},
};

/// The sizes that a picture is tried at, relative to the place that it was found in.
const SCALES: [f32; 4] = [0.78, 0.86, 0.94, 1.02];

/// How far apart the positions that it is tried at are, relative to its size.
const NUDGE: f32 = 0.055;

/// The degrees between the angles that a disc is tried at.
const TURN: usize = 6;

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
    /// For a disc: the clockwise turn, in degrees, at which it matched best.
    pub angle: f32,
}

impl Eyes {
    /// `None` if the layout has no pictures to see.
    pub fn new(layout: Layout, pictures: &[Picture], poses: Poses) -> Option<Self> {
        let (shape, photos) = match &layout {
            Layout::Pictureless => return None,
            Layout::Cells(cells) => (cells.first()?.size(), Fit::Cover),
            Layout::Scattered { .. } => ([1.0; 2], Fit::Whole),
            Layout::Tiled { .. } | Layout::Framed { .. } => ([1.0; 2], Fit::Cover),
            Layout::Discs(_) => ([1.0; 2], Fit::CoverDisc),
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
            Layout::Discs(ref discs) => Sight {
                sightings: discs
                    .iter()
                    .map(|disc| self.in_disc(image, *disc))
                    .collect(),
                regions: vec![Vec::new()],
            },
            Layout::Framed { count, side, piece } => {
                let height = piece.map_or(image.height(), |piece| piece.y);
                let above = Rect {
                    height,
                    ..image.area()
                };
                let found = frames::find(image, above, count, side);
                let piece = piece.map(|piece| Window {
                    size: [side as f32; 2],
                    ..piece.into()
                });
                Sight {
                    regions: vec![centres(&found)],
                    ..self.in_cells(image, piece.into_iter().chain(found).collect())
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

    /// Turns the disc a step at a time, and keeps each picture's best match.
    fn in_disc(&self, image: &Canvas, disc: Rect) -> Sighting {
        let views = (0..360).step_by(TURN).map(|degrees| {
            let turned = turned(image, disc, degrees as f32);
            let window = Window::from(turned.area());
            let field = Field::new(&turned, window.size[0]);
            let matches = self.identify(&field, window, 0).matches.into_iter();
            matches.map(move |found| Match {
                angle: degrees as f32,
                ..found
            })
        });
        let mut matches: Vec<Match> = views.flatten().collect();
        matches.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut seen = HashSet::new();
        matches.retain(|found| seen.insert(found.picture));
        Sighting {
            centre: disc.centre().map(f64::from),
            matches,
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
                angle: 0.0,
            })
            .collect();
        matches.sort_by(|a, b| b.score.total_cmp(&a.score));
        Sighting {
            centre: place.centre.map(f64::from),
            matches,
        }
    }
}

/// The disc, turned clockwise. Its edge is drawn out into the corners, so that it shows no outline.
fn turned(image: &Canvas, disc: Rect, degrees: f32) -> Canvas {
    const SIDE: usize = 96;
    let ([cos, sin], centre) = (direction(degrees / 360.0), disc.centre());
    let radius = disc.size()[0] / 2.0;
    Canvas::from_fn(SIDE, SIDE, |x, y| {
        let [x, y] = [x, y].map(|at| (2 * at + 1) as f32 / SIDE as f32 - 1.0);
        let scale = radius / ((x * x + y * y).sqrt() / 0.97).max(1.0);
        let from = [x * cos + y * sin, y * cos - x * sin];
        let [x, y] = [0, 1].map(|axis| (centre[axis] + from[axis] * scale) as usize);
        image.pixel(x, y)
    })
}

fn centres(windows: &[Window]) -> Vec<[f64; 2]> {
    windows
        .iter()
        .map(|window| window.centre.map(f64::from))
        .collect()
}
