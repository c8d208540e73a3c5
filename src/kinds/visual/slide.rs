//! Move a jigsaw piece into its gap, among decoys of the same shape.
//!
//! A piece that was cut from the scene could be placed by matching its edge with each gap's
//! surroundings. So each gap shows a grey likeness of a picture of its own, and the piece shows one
//! of those pictures. The scene is finished before the right gap is chosen.

use std::sync::LazyLock;

use rand::RngExt;

use super::{cast::Cast, lattice::Lattice, outlined, settings, shade_behind};
use crate::{
    draw::{Canvas, Clutter, Fit, Look, Rect, Rgb, Scheme, Stencil, Variety, Wash},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::{Key, Target},
        deck::{Deck, Picture, Tags},
        options::{OptionError, Options},
        round::{Input, Media, Question, Round, Step},
    },
};

pub const KIND: Kind = Kind {
    name: "slide",
    summary: "drag a jigsaw piece to its gap, among decoys",
    configure,
};

const PROMPT: &str = "Move the piece into the gap that shows the same picture.";

const VARIETY: Variety = Variety {
    tilt: 20.0,
    warp: 0.6,
    tint: 0.5,
};

const SCENE: Rect = Rect::new(0, 0, 400, 256);
/// The pictures that the scene is made of.
const SCENERY: usize = 3;

/// The piece always starts here, below the scene.
const PIECE: Rect = Rect::new(152, 260, 96, 72);
const HEIGHT: usize = 336;
/// The side of a piece without its knobs.
const BODY: usize = 72;

const PLACES: Lattice = Lattice {
    area: Rect::new(2, 2, SCENE.width - 4, SCENE.height - 4),
    size: [PIECE.width, PIECE.height],
    shape: [3, 2],
    jitter: 3,
};

/// From the top left corner to the middle of the left knob. The other quarters mirror it.
const QUARTER: [[u16; 2]; 12] = [
    [48, 6],
    [44, 5],
    [42, 3],
    [41, 0],
    [14, 0],
    [12, 2],
    [12, 30],
    [10, 29],
    [7, 28],
    [4, 29],
    [1, 32],
    [0, 36],
];

static STENCIL: LazyLock<Stencil> = LazyLock::new(|| Stencil::new(&outline()));

fn outline() -> Vec<[u16; 2]> {
    let [_, _, width, height] = PIECE.region();
    let lower = QUARTER.iter().rev().skip(1).map(|&[x, y]| [x, height - y]);
    let left: Vec<[u16; 2]> = QUARTER.into_iter().chain(lower).collect();
    let right = left[1..left.len() - 1].iter().rev();
    let right: Vec<_> = right.map(|&[x, y]| [width - x, y]).collect();
    [left, right].concat()
}

#[derive(Debug, Clone)]
struct Slide {
    gaps: usize,
    tolerance: u8,
    variety: Variety,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    Ok(Box::new(Slide {
        gaps: options.number("gaps", 5, 2..=6)?,
        tolerance: options.number("tolerance", 5, 3..=12)?,
        variety: settings::variety(options, VARIETY)?,
    }))
}

impl Recipe for Slide {
    fn guess_rate(&self) -> f64 {
        PLACES.guess_rate(self.tolerance.into())
    }

    fn wants(&self, _: &Tags) -> bool {
        true
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        let cast = Cast::of_any(deck, self.gaps + SCENERY, "gaps")?;
        Ok(Box::new((self.clone(), cast)))
    }

    fn layout(&self) -> Layout {
        Layout::Framed {
            count: self.gaps,
            side: BODY,
            piece: Some(PIECE),
        }
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        Some(Box::new(Self {
            variety: Variety::NONE,
            ..self.clone()
        }))
    }
}

impl Renderer for (Slide, Cast) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let (slide, cast) = self;
        let mut shown = cast.draw(slide.gaps + SCENERY, random);
        // A photo is a whole scene.
        if !shown[slide.gaps].tags.cutout {
            shown.truncate(slide.gaps + 1);
        }
        let (pictures, scenery) = shown.split_at(slide.gaps);
        let mut canvas = Canvas::new(SCENE.width, HEIGHT, Rgb::WHITE);
        slide.scene(&mut canvas, scenery, random);
        let gaps = PLACES.draw(slide.gaps, random);
        for (picture, &gap) in pictures.iter().zip(&gaps) {
            canvas.stamp(
                gap,
                &slide.likeness(picture, random),
                &STENCIL,
                Rgb([20; 3]),
            );
        }

        let right = random.random_range(0..slide.gaps);
        let face = slide.face(pictures[right], random);
        canvas.stamp(PIECE, &face, &STENCIL, Rgb([40; 3]));
        let reach = f64::from(slide.tolerance);
        let step = Step {
            question: Question {
                regions: vec![PIECE.region()],
                outline: outline(),
                ..Question::new(Input::Point, PROMPT)
            },
            media: Media::jpeg(&canvas),
            key: Key::Point(Target {
                centre: gaps[right].centre().map(f64::from),
                reach,
                near: 2.0 * reach,
                picture: pictures[right].id,
            }),
        };
        let ids = shown.iter().map(|picture| picture.id);
        Ok(Round::single(step, ids.collect()))
    }
}

impl Slide {
    fn scene(&self, canvas: &mut Canvas, scenery: &[&Picture], random: &mut Random) {
        let scheme = Scheme::random(random);
        canvas.background(SCENE, Wash::Gradient, scheme, random);
        let clutter = Clutter {
            count: 40,
            size: 44.0,
            opacity: 0.4,
            filled: 0.8,
        };
        canvas.clutter(SCENE, clutter, scheme, random);
        for (column, picture) in scenery.iter().enumerate() {
            let mut look = Look::random(self.variety, random);
            look.shift = [(); 2].map(|()| random.random_range(-1.0..=1.0));
            let place = SCENE.cell([column, 0], [scenery.len(), 1]);
            canvas.place(&picture.art, place, Fit::of(picture.tags.cutout), &look);
        }
    }

    /// What the piece shows.
    fn face(&self, picture: &Picture, random: &mut Random) -> Canvas {
        let shade = shade_behind(picture)(Scheme::random(random), random);
        let mut face = Canvas::new(PIECE.width, PIECE.height, shade);
        let (fit, look) = (
            Fit::of(picture.tags.cutout),
            Look::random(self.variety, random),
        );
        face.place(&picture.art, room(picture), fit, &look);
        face
    }

    /// What a gap shows. It is grey, so that comparing colours does not find it.
    fn likeness(&self, picture: &Picture, random: &mut Random) -> Canvas {
        let mut likeness = Canvas::new(PIECE.width, PIECE.height, Rgb([215; 3]));
        let look = Look::random(self.variety, random).grey();
        outlined(&mut likeness, picture, room(picture), &look);
        likeness.veil(likeness.area(), Rgb::BLACK, 0.18);
        likeness
    }
}

/// Where a picture goes on a piece.
fn room(picture: &Picture) -> Rect {
    let whole = Rect::new(0, 0, PIECE.width, PIECE.height);
    match picture.tags.cutout {
        true => Rect::new((whole.width - BODY) / 2, 0, BODY, BODY).inset(6),
        false => whole,
    }
}
