//! Drop a marker on one picture in a pile of real and fake ones. After MosaHIP, from "Multimedia
//! Content Protection from Massive Automated Access and Unauthorized Distribution", by Basso.

mod pile;

use std::ops::RangeInclusive;

use pile::{AREA, PLACES, SIDE};
use rand::RngExt;

use super::{Shade, cast::Cast, outlined, settings, shade_behind};
use crate::{
    draw::{Canvas, Clutter, Dither, Look, Rect, Rgb, Scheme, Variety},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::{Key, Target},
        deck::{Deck, Picture, Tags},
        meaning::{Assortment, Distance},
        options::{OptionError, Options},
        round::{Input, Media, Question, Round, Step},
    },
};

pub const KIND: Kind = Kind {
    name: "mosaic",
    summary: "drop a marker on the named picture in a pile of real and fake ones",
    configure,
};

/// The pictures are small and dithered, so they are bent less than in other kinds.
const VARIETY: Variety = Variety {
    tilt: 18.0,
    warp: 0.4,
    tint: 0.3,
};

/// A marker counts anywhere on the card.
const REACH: f64 = SIDE as f64 / 2.0;

const FRAME: usize = 2;
const FRAME_COLOUR: Rgb = Rgb([24; 3]);

/// Each of these parts is dithered with a palette of its own.
const PARTS: usize = 4;
/// Passing on all of the error would speckle a small picture out of recognition.
const DITHER_FACTOR: f32 = 0.85;
const QUALITY: u8 = 62;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Ask {
    Named,
    Topmost,
}

#[derive(Clone)]
struct Mosaic {
    ask: Ask,
    pictures: usize,
    fakes: usize,
    /// None for no dithering.
    colours: Option<usize>,
    distance: Distance,
    variety: Variety,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    Ok(Box::new(Mosaic {
        ask: options.choice("ask", &[("named", Ask::Named), ("topmost", Ask::Topmost)])?,
        pictures: options.number("pictures", 8, 4..=9)?,
        fakes: options.number("fakes", 20, 0..=60)?,
        colours: Some(options.number("colours", 54, 18..=64)?),
        distance: Distance::read(options)?,
        variety: settings::variety(options, VARIETY)?,
    }))
}

impl Recipe for Mosaic {
    fn guess_rate(&self) -> f64 {
        PLACES.guess_rate(REACH)
    }

    fn wants(&self, tags: &Tags) -> bool {
        self.ask == Ask::Topmost || !tags.labels.is_empty()
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(match self.ask {
            Ask::Named => {
                let things = Assortment::new(deck, self.distance, self.pictures, "pictures")?;
                Box::new((self.clone(), things))
            }
            Ask::Topmost => {
                Box::new((self.clone(), Cast::of_any(deck, self.pictures, "pictures")?))
            }
        })
    }

    fn layout(&self) -> Layout {
        Layout::Framed {
            // Each has a cover, and some of the fakes beneath show as well as they do.
            count: 3 * self.pictures,
            side: SIDE,
            piece: None,
        }
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        Some(Box::new(Self {
            fakes: 0,
            colours: None,
            variety: Variety::NONE,
            ..self.clone()
        }))
    }
}

impl Renderer for (Mosaic, Assortment) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let pictures = self.1.draw(random);
        Ok(self.0.round(&Vec::from_iter(&pictures), random))
    }
}

impl Renderer for (Mosaic, Cast) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        Ok(self.0.round(&self.1.draw(self.0.pictures, random), random))
    }
}

impl Mosaic {
    fn round(&self, pictures: &[&Picture], random: &mut Random) -> Round {
        let (canvas, cards) = self.draw(pictures, random);
        let (right, question) = match self.ask {
            Ask::Named => {
                let right = random.random_range(0..pictures.len());
                let question = Question::new(Input::Point, "Put the marker on this picture:");
                (right, question.about(&pictures[right].tags.labels[0]))
            }
            Ask::Topmost => {
                let prompt = "Put the marker on the only object whose square nothing covers. Shapes alone are not objects.";
                (pictures.len() - 1, Question::new(Input::Point, prompt))
            }
        };
        let step = Step {
            question,
            media: Media::encoded(&canvas, canvas.jpeg(QUALITY)),
            key: Key::Point(Target {
                centre: cards[right].centre().map(f64::from),
                reach: REACH,
                near: REACH,
                picture: pictures[right].id,
            }),
        };
        Round::single(step, pictures.iter().map(|picture| picture.id).collect())
    }

    /// Where the covering is the question it must be plain, and elsewhere it must hide little.
    fn depths(&self) -> RangeInclusive<usize> {
        match self.ask {
            Ask::Named => 14..=22,
            Ask::Topmost => 26..=32,
        }
    }

    /// The image, and the card of each picture.
    fn draw(&self, pictures: &[&Picture], random: &mut Random) -> (Canvas, Vec<Rect>) {
        let mut canvas = Canvas::new(AREA.width, AREA.height, Rgb::WHITE);
        pattern(&mut canvas, AREA, Scheme::pale, 40, random);
        for _ in 0..self.fakes {
            fake(&mut canvas, pile::anywhere(random), random);
        }
        let layers = pile::layers(pictures.len(), self.depths(), random);
        for (height, (picture, layer)) in pictures.iter().zip(&layers).enumerate() {
            canvas.veil(layer.card, FRAME_COLOUR, 1.0);
            let inside = layer.card.inset(FRAME);
            pattern(&mut canvas, inside, shade_behind(picture), 0, random);
            let place = inside.inset(usize::from(picture.tags.cutout));
            outlined(
                &mut canvas,
                picture,
                place,
                &Look::random(self.variety, random),
            );
            if self.ask == Ask::Named || height + 1 < pictures.len() {
                fake(&mut canvas, layer.cover, random);
            }
        }
        if let Some(colours) = self.colours {
            for part in AREA.partition(PARTS, random) {
                canvas.dither(part, &Dither::random(colours, DITHER_FACTOR, random));
            }
        }
        (canvas, layers.iter().map(|layer| layer.card).collect())
    }
}

/// A card that shows nothing, on the same backgrounds as the real ones.
fn fake(canvas: &mut Canvas, card: Rect, random: &mut Random) {
    canvas.veil(card, FRAME_COLOUR, 1.0);
    let shade = if random.random_ratio(1, 3) {
        Scheme::dusky
    } else {
        Scheme::pale
    };
    pattern(canvas, card.inset(FRAME), shade, 6, random);
}

fn pattern(canvas: &mut Canvas, area: Rect, shade: Shade, shapes: usize, random: &mut Random) {
    let scheme = Scheme::random(random);
    let colours = [(); 2].map(|()| shade(scheme, random));
    canvas.gradient(area, colours, random.random());
    let clutter = Clutter {
        count: shapes,
        size: 24.0,
        opacity: 1.0,
        filled: 0.75,
    };
    canvas.clutter(area, clutter, scheme, random);
}
