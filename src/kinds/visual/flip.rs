//! Click the pictures that are the right way up. The steps are those of "Image Flip CAPTCHA", by
//! Banday and Shah.

use rand::RngExt;

use super::{
    cast::Cast,
    looks::Looks,
    scatter::{grid, scatter},
    settings, tile,
    upright::{self, Upright},
};
use crate::{
    draw::{Canvas, Clutter, Fit, Look, Rect, Rgb, Scheme, Variety, Wash},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::Spot,
        deck::{Deck, Picture, Tags},
        options::{OptionError, Options},
        round::{Media, Round},
    },
};

pub const KIND: Kind = Kind {
    name: "flip",
    summary: "click the upright pictures among scattered upside-down ones",
    configure,
};

/// A row of the paper's table 2. Its "transparency factor" is an opacity.
#[derive(Debug, Clone, Copy)]
struct Level {
    opacity: [f32; 2],
    scale: [f32; 2],
    shapes: usize,
}

const LOW: Level = Level {
    opacity: [0.81, 0.9],
    scale: [1.0, 1.0],
    shapes: 200,
};
const MEDIUM: Level = Level {
    opacity: [0.61, 0.8],
    scale: [0.81, 0.9],
    shapes: 300,
};
const HIGH: Level = Level {
    opacity: [0.4, 0.6],
    scale: [0.7, 0.8],
    shapes: 500,
};

/// Each of the three slows a bot that learns, and tilt does so most. `docs/bots.md` has the figures.
const VARIETY: Variety = Variety {
    tilt: 28.0,
    warp: 0.6,
    tint: 0.8,
};

/// The share of the image that the pictures' squares add up to. Eight of the paper's largest, 55
/// pixels a side in 240x180, come to this.
const CROWDING: f32 = 0.56;

/// A phone may show the image this many CSS pixels wide. There, a spot reaches `FINGER_MARGIN`
/// past its picture and is at least `FINGER` across, the usual least size of a touch target.
const PHONE_WIDTH: usize = 300;
const FINGER_MARGIN: usize = 6;
const FINGER: usize = 44;

/// One picture upright and upside down, at the size and with the variety of a default puzzle.
pub fn both_ways(picture: &Picture, random: &mut Random) -> Media {
    const SIDE: usize = 112;
    let mut canvas = Canvas::new(2 * SIDE, SIDE, Rgb::WHITE);
    for turned in [false, true] {
        let mut look = Look::random(VARIETY, random);
        (look.turned, look.opacity) = (turned, LOW.opacity[1]);
        let cell = Rect::new(usize::from(turned) * SIDE, 0, SIDE, SIDE);
        tile(&mut canvas, picture, cell.inset(1), &look, random);
    }
    Media::jpeg(&canvas)
}

#[derive(Debug, Clone)]
struct Flip {
    area: Rect,
    level: Level,
    wash: Option<Wash>,
    backdrop: bool,
    upright: Upright,
    looks: Looks,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let [width, height] = settings::size(options, 480, 240..=480)?;
    let pictures = options.number("pictures", 8, 4..=12)?;
    let washes = [
        ("any", None),
        ("gradient", Some(Wash::Gradient)),
        ("noise", Some(Wash::Noise)),
    ];
    Ok(Box::new(Flip {
        area: Rect::new(0, 0, width, height),
        level: options.choice("level", &[("low", LOW), ("medium", MEDIUM), ("high", HIGH)])?,
        wash: options.choice("background", &washes)?,
        backdrop: options.flag("backdrop", false)?,
        upright: Upright::configure(options, pictures, [2, 4])?,
        looks: Looks::configure(options, VARIETY)?,
    }))
}

impl Recipe for Flip {
    fn guess_rate(&self) -> f64 {
        self.upright.guess_rate()
    }

    fn wants(&self, tags: &Tags) -> bool {
        tags.flippable()
    }

    fn uses_secret_hues(&self) -> bool {
        self.looks.secret_colours
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        let cast = upright::flippable(deck, KIND.name, self.shown())?;
        Ok(Box::new((self.clone(), cast)))
    }

    fn layout(&self) -> Layout {
        Layout::Scattered {
            count: self.upright.pictures,
            side: self.side(),
        }
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        let level = Level {
            opacity: [1.0; 2],
            scale: [1.0; 2],
            shapes: 0,
        };
        Some(Box::new(Self {
            level,
            wash: Some(Wash::Gradient),
            backdrop: false,
            looks: Looks::UNDISTORTED,
            ..self.clone()
        }))
    }
}

impl Renderer for (Flip, Cast) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let (flip, cast) = self;
        // Steps IV and V. The layout is drawn without knowing which pictures are upright.
        let shown = cast.draw(flip.shown(), random);
        let (pictures, backdrop) = shown.split_at(flip.upright.pictures);
        let upright = flip.upright.draw(random);
        let scheme = Scheme::random(random);
        let mut canvas = flip.background(backdrop.first().copied(), scheme, random);

        // Steps VI and VII.
        let (looks, sizes): (Vec<Look>, Vec<[usize; 2]>) = pictures
            .iter()
            .map(|picture| flip.vary(picture, random))
            .unzip();
        let places = scatter(flip.area, &sizes, random);
        let mut spots = Vec::with_capacity(pictures.len());
        for (index, picture) in pictures.iter().enumerate() {
            let (place, wanted) = (places[index].inset(flip.gap()), upright[index]);
            let mut look = looks[index];
            look.turned = !wanted;
            if picture.tags.cutout && picture.art.is_light() {
                // On two opposite sides, which says nothing about which way is up.
                canvas.shadows(&picture.art, place, flip.gap(), &look, 0.28 * look.opacity);
            }
            canvas.place(&picture.art, place, Fit::of(picture.tags.cutout), &look);
            spots.push(flip.spot(picture, place, wanted));
        }

        // Step II again, then step VIII.
        let front = Clutter {
            count: flip.level.shapes / 4,
            size: flip.shape_size(),
            opacity: 0.3,
            filled: 0.0,
        };
        canvas.clutter(flip.area, front, scheme, random);
        let step = flip.upright.step(&canvas, spots);
        Ok(Round::single(
            step,
            shown.iter().map(|picture| picture.id).collect(),
        ))
    }
}

impl Flip {
    fn shown(&self) -> usize {
        self.upright.pictures + usize::from(self.backdrop)
    }

    /// The side of the square that a picture at full scale fits in.
    fn side(&self) -> usize {
        let ([width, height], count) = (self.area.size(), self.upright.pictures);
        let share = (width * height * CROWDING / count as f32).sqrt();
        // A full cell would leave no room to move off the grid.
        (share as usize).min(grid(self.area, count).1 * 15 / 16)
    }

    /// Clear pixels round each picture.
    fn gap(&self) -> usize {
        self.area.width / 240
    }

    fn shape_size(&self) -> f32 {
        self.area.size()[0] / 12.0
    }

    /// Steps I to III.
    fn background(
        &self,
        backdrop: Option<&Picture>,
        scheme: Scheme,
        random: &mut Random,
    ) -> Canvas {
        let mut canvas = Canvas::new(self.area.width, self.area.height, Rgb::WHITE);
        let either = if random.random() {
            Wash::Gradient
        } else {
            Wash::Noise
        };
        canvas.background(self.area, self.wash.unwrap_or(either), scheme, random);
        let count = self.level.shapes - self.level.shapes / 4;
        let behind = Clutter {
            count,
            size: self.shape_size(),
            opacity: 0.36,
            filled: 0.7,
        };
        canvas.clutter(self.area, behind, scheme, random);
        canvas.veil(self.area, Rgb::WHITE, random.random_range(0.1..0.25));
        if let Some(picture) = backdrop {
            // Too large and faint to be taken for one of the pictures to judge.
            let mut look = self.looks.draw(picture, random);
            (look.turned, look.opacity) = (random.random(), random.random_range(0.1..0.16));
            canvas.place(&picture.art, self.area, Fit::Cover, &look);
        }
        canvas
    }

    /// Step VI: a look, and the size of the box that it needs, gap included.
    fn vary(&self, picture: &Picture, random: &mut Random) -> (Look, [usize; 2]) {
        let mut eased = |[least, most]: [f32; 2]| {
            let factor = random.random_range(least..=most);
            factor + (1.0 - factor) * picture.ease.clamp(0.0, 1.0)
        };
        let (opacity, scale) = (eased(self.level.opacity), eased(self.level.scale));
        let mut look = self.looks.draw(picture, random);
        look.opacity = opacity;
        let side = (self.side() - 2 * self.gap()) as f32 * scale;
        let size = if picture.tags.cutout {
            picture.art.extent([side; 2], &look)
        } else {
            // A photo fills its corners, so it needs less room; a panorama is cropped to 3:2.
            picture
                .art
                .proportions()
                .map(|share| share.max(2.0 / 3.0) * side * 0.94)
        };
        (
            look,
            size.map(|length| (length as usize).max(1) + 2 * self.gap()),
        )
    }

    fn spot(&self, picture: &Picture, place: Rect, wanted: bool) -> Spot {
        let pixels = |on_phone: usize| (on_phone * self.area.width).div_ceil(PHONE_WIDTH);
        let reach =
            |side: usize| (side.div_ceil(2) + pixels(FINGER_MARGIN)).max(pixels(FINGER / 2));
        Spot {
            centre: place.centre().map(|at| at as u16),
            reach: [place.width, place.height].map(|side| reach(side) as u16),
            corner: pixels(2 * FINGER_MARGIN) as u16,
            wanted,
            picture: picture.id,
        }
    }
}
