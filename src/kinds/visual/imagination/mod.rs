//! Click the centre of a picture, then say what it shows. From "IMAGINATION: A Robust Image-based
//! CAPTCHA Generation System", by Datta, Li and Wang.

mod distortion;
mod guess;

use std::ops::RangeInclusive;

pub use distortion::CANDIDATES;
use distortion::{ADMITTED, Distortion};
use rand::{RngExt, seq::IndexedRandom};

use super::{cast::Cast, settings, tile};
use crate::{
    draw::{Canvas, Dither, Look, Rect, Rgb, Variety},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::Key,
        attempt::Rounds,
        deck::{Deck, Picture, Tags},
        meaning::{Distance, Vocabulary},
        options::{OptionError, Options},
        round::{Input, Media, Question, Round, Step},
    },
};

pub const KIND: Kind = Kind {
    name: "imagination",
    summary: "click the centre of a picture, then choose the word for it",
    configure,
};

/// Every follow-up has this size, because a picture's own shape would help to identify it.
const FOLLOW_UP: Rect = Rect::new(0, 0, 240, 240);

/// Less warp than other kinds have, because cutting and resizing adds to it.
const VARIETY: Variety = Variety {
    warp: 0.7,
    ..Variety::GENTLE
};

/// Dithering is noise to JPEG, and costs many bytes at any higher quality.
const QUALITY: u8 = 45;

/// Draws that may show a thing again before the library is judged too narrow.
const REPEATS: usize = 500;

#[derive(Clone)]
struct Imagination {
    area: Rect,
    pictures: usize,
    radius: u16,
    words: usize,
    distance: Distance,
    dithering: Dithering,
    passes: usize,
    distortions: Vec<Distortion>,
    variety: Variety,
}

#[derive(Clone)]
struct Dithering {
    colours: usize,
    factors: RangeInclusive<f32>,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let [width, height] = settings::size(options, 800, 480..=1000)?;
    let parse = |list: &str| list.split(',').map(Distortion::parse).collect();
    let least = options.number("min_factor", 0.5_f32, 0.0..=2.0)?;
    let most = options.number("max_factor", least.max(1.5), least..=2.0)?;
    Ok(Box::new(Imagination {
        area: Rect::new(0, 0, width, height),
        // The paper's eight give a bot twice the chances to meet one that it knows.
        pictures: options.number("pictures", 4, 4..=12)?,
        // A 44-pixel touch target when a phone shows the image 360 pixels wide. The paper's 15 is
        // for a mouse.
        radius: options.number("radius", (width * 22).div_ceil(360) as u16, 5..=80)?,
        words: options.number("words", 15, 2..=30)?,
        distance: Distance::read(options)?,
        dithering: Dithering {
            colours: options.number("colours", 18, 8..=64)?,
            factors: least..=most,
        },
        // The paper's two hide no centre from a bot that learns.
        passes: options.number("passes", 0, 0..=3)?,
        distortions: options.parsed("distortions", ADMITTED, Distortion::EXPECTED, parse)?,
        variety: settings::variety(options, VARIETY)?,
    }))
}

impl Dithering {
    /// Gives each part a palette and a factor of its own.
    fn apply(&self, canvas: &mut Canvas, parts: &[Rect], random: &mut Random) {
        for &part in parts {
            let factor = random.random_range(self.factors.clone());
            canvas.dither(part, &Dither::random(self.colours, factor, random));
        }
    }
}

impl Recipe for Imagination {
    fn guess_rate(&self) -> f64 {
        guess::best_click(self.area, self.pictures, self.radius) / self.words as f64
    }

    /// A bot needs to know only one of the pictures, so more of them call for more rounds to hold
    /// the audit's matcher, with a tenth of the library, to 2% of attempts.
    fn rounds(&self) -> Rounds {
        let against_matching = 2 + self.pictures.div_ceil(4) as u8;
        let against_guessing = Rounds::against_guessing(self.guess_rate());
        Rounds::all(against_guessing.total.max(against_matching))
    }

    fn wants(&self, tags: &Tags) -> bool {
        !tags.labels.is_empty()
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        let vocabulary = Vocabulary::new(deck, self.distance, self.words)?;
        let labelled = deck
            .pictures
            .iter()
            .filter(|picture| self.wants(&picture.tags));
        if Cast::new(labelled).concepts() < self.pictures {
            return Err(self.too_narrow());
        }
        Ok(Box::new((self.clone(), vocabulary)))
    }

    fn layout(&self) -> Layout {
        Layout::Tiled {
            count: self.pictures,
        }
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        Some(Box::new(Self {
            passes: 0,
            distortions: Vec::new(),
            variety: Variety::NONE,
            ..self.clone()
        }))
    }
}

impl Renderer for (Imagination, Vocabulary) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let (recipe, vocabulary) = self;
        let (mut pictures, mut steps) = (Vec::<Picture>::new(), Vec::new());
        for _ in 0..recipe.pictures + REPEATS {
            let quiz = vocabulary.quiz(random);
            let label = quiz.picture.tags.labels.first();
            if pictures
                .iter()
                .any(|other| other.tags.labels.first() == label)
            {
                continue;
            }
            steps.push(recipe.follow_up(&quiz.picture, quiz.words, quiz.right, random));
            pictures.push(quiz.picture);
            if pictures.len() == recipe.pictures {
                steps.insert(0, recipe.composite(&pictures, random));
                let pictures = pictures.iter().map(|picture| picture.id).collect();
                return Ok(Round {
                    work: None,
                    steps,
                    pictures,
                    guess_rate: None,
                });
            }
        }
        Err(recipe.too_narrow())
    }
}

impl Imagination {
    fn too_narrow(&self) -> Lack {
        Lack(format!(
            "imagination needs pictures of {} different things (first labels); import more \
             labelled pictures, or lower the pool's `pictures`",
            self.pictures
        ))
    }

    fn composite(&self, pictures: &[Picture], random: &mut Random) -> Step {
        let mut canvas = Canvas::new(self.area.width, self.area.height, Rgb::WHITE);
        let tiles = self.area.partition(self.pictures, random);
        for (picture, &cell) in pictures.iter().zip(&tiles) {
            // A cut-out stays centred, so that its middle is the middle of its tile.
            tile(
                &mut canvas,
                picture,
                cell,
                &Look::random(self.variety, random),
                random,
            );
        }
        for _ in 0..self.passes {
            let parts = self.area.partition(self.pictures, random);
            self.dithering.apply(&mut canvas, &parts, random);
        }
        let centres = tiles.iter().map(|tile| tile.centre().map(|at| at as u16));
        Step {
            question: Question {
                max_clicks: Some(1),
                ..Question::new(Input::Clicks, "Select the centre of any one picture.")
            },
            media: Media::encoded(&canvas, canvas.jpeg(QUALITY)),
            key: Key::Centres {
                centres: centres.collect(),
                radius: self.radius,
            },
        }
    }

    fn follow_up(
        &self,
        picture: &Picture,
        words: Vec<String>,
        right: usize,
        random: &mut Random,
    ) -> Step {
        picture.art.prepare_large();
        let mut canvas = Canvas::new(FOLLOW_UP.width, FOLLOW_UP.height, Rgb::WHITE);
        let mut look = Look::random(self.variety, random);
        // Room for `cut` to take its tenth without losing much of a cut-out.
        look.scale = if picture.tags.cutout { 0.9 } else { 1.0 };
        tile(&mut canvas, picture, FOLLOW_UP, &look, random);
        if let Some(distortion) = self.distortions.choose(random) {
            canvas = distortion.apply(canvas, &self.dithering, random);
        }
        Step {
            question: Question {
                choices: words,
                ..Question::new(Input::Choice, "Choose the word for this picture.")
            },
            media: Media::encoded(&canvas, canvas.jpeg(QUALITY)),
            key: Key::Choice {
                right,
                pictures: vec![picture.id],
            },
        }
    }
}
