//! Turn each disc upright. From "What's Up CAPTCHA? A CAPTCHA Based on Image Orientation", by
//! Gossweiler, Kamvar and Baluja.

use std::sync::OnceLock;

use rand::RngExt;

use super::{cast::Cast, looks::Looks, shade_behind, upright};
use crate::{
    draw::{Canvas, Fit, Rect, Rgb, Scheme, Shape},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::Key,
        deck::{Deck, Picture, Tags},
        options::{OptionError, Options},
        round::{Input, Media, Question, Round, Step},
    },
};

pub const KIND: Kind = Kind {
    name: "rotate",
    summary: "turn each disc until its picture is upright",
    configure,
};

/// Three across make 480 pixels, and each is still 100 wide on a small phone.
const CELL: usize = 160;
/// White on each side of a disc.
const BORDER: usize = 4;

/// With fewer level pictures than this for each disc, the same few would keep coming back.
const LEVEL_PER_DISC: usize = 8;

/// Nearly a pixel. A cut-out gets less: it has little texture to carry a grid, and ripples show on
/// its straight lines.
const PHOTO_RIPPLE: f32 = 0.011;
const CUTOUT_RIPPLE: f32 = 0.004;

/// Levels either way. It buries what the ripple leaves of the picture's own grid.
const NOISE: u8 = 7;

#[derive(Debug, Clone)]
struct Rotate {
    discs: usize,
    window: u8,
    looks: Looks,
    /// Whether the traces of turning a picture are hidden.
    disguised: bool,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    Ok(Box::new(Rotate {
        discs: options.number("pictures", 3, 1..=4)?,
        window: options.number("window", 16, 8..=60)?,
        looks: Looks::level(options, 0.8)?,
        disguised: true,
    }))
}

impl Recipe for Rotate {
    fn guess_rate(&self) -> f64 {
        (f64::from(self.window) / 360.0).powi(self.discs as i32)
    }

    fn wants(&self, tags: &Tags) -> bool {
        tags.flippable()
    }

    fn uses_secret_hues(&self) -> bool {
        self.looks.secret_colours
    }

    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new(Discs {
            recipe: self.clone(),
            upright: upright::flippable(deck, KIND.name, self.discs)?,
            level: OnceLock::new(),
        }))
    }

    fn layout(&self) -> Layout {
        Layout::Discs(self.cells().map(|cell| cell.inset(BORDER)).collect())
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        Some(Box::new(Self {
            looks: Looks::UNDISTORTED,
            disguised: false,
            ..self.clone()
        }))
    }
}

struct Discs {
    recipe: Rotate,
    upright: Cast,
    /// Those that a person can also set level. Finding them decodes every picture, so it waits for
    /// the first round.
    level: OnceLock<Option<Cast>>,
}

impl Renderer for Discs {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let recipe = &self.recipe;
        let level = self.level.get_or_init(|| {
            let level = self.upright.all().filter(|picture| picture.art.is_level());
            Cast::of_at_least(LEVEL_PER_DISC * recipe.discs, level).ok()
        });
        let cast = level.as_ref().unwrap_or(&self.upright);
        let shown = cast.draw(recipe.discs, random);
        let mut canvas = Canvas::new(recipe.discs * CELL, CELL, Rgb::WHITE);
        let mut angles = Vec::with_capacity(shown.len());
        for (picture, cell) in shown.iter().zip(recipe.cells()) {
            let angle = f64::from(random.random_range(0..3600_u16)) / 10.0;
            recipe.disc(&mut canvas, picture, cell, angle, random);
            angles.push(angle);
        }
        let pictures: Vec<_> = shown.iter().map(|picture| picture.id).collect();
        let discs = recipe.cells().map(|cell| cell.inset(BORDER).region());
        let step = Step {
            question: Question {
                regions: discs.collect(),
                ..Question::new(Input::Angles, "Turn each picture the right way up.")
            },
            // JPEG comes last, so its blocks lie along the image and not along a picture. Level
            // edges take fewer bytes, so the length is fixed.
            media: Media::of_one_length(&canvas),
            key: Key::Angles {
                angles,
                window: self.recipe.window.into(),
                pictures: pictures.clone(),
            },
        };
        Ok(Round::single(step, pictures))
    }
}

impl Rotate {
    fn cells(&self) -> impl Iterator<Item = Rect> {
        (0..self.discs).map(|column| Rect::new(column * CELL, 0, CELL, CELL))
    }

    /// Nothing but the picture depends on `angle`: not its size, its background or the disc's edge.
    fn disc(
        &self,
        canvas: &mut Canvas,
        picture: &Picture,
        cell: Rect,
        angle: f64,
        random: &mut Random,
    ) {
        let (disc, cutout) = (cell.inset(BORDER), picture.tags.cutout);
        // One flat colour, since a gradient or a shape would suggest an up of its own.
        let shade = shade_behind(picture)(Scheme::random(random), random);
        canvas.veil(disc, shade, 1.0);
        let mut look = self.looks.draw(picture, random);
        (look.tilt, look.scale) = (-angle as f32, 0.96);
        if self.disguised {
            look = look.rippled(if cutout { CUTOUT_RIPPLE } else { PHOTO_RIPPLE }, random);
            look.scale -= random.random_range(0.0..0.08) * (1.0 - picture.ease.clamp(0.0, 1.0));
        }
        canvas.place(&picture.art, disc, Fit::disc(cutout), &look);
        if self.disguised {
            canvas.add_noise(disc, NOISE, random);
        }
        let (radius, beyond) = (disc.size()[0] / 2.0, CELL as f32);
        let surround = Shape::disc(cell.centre(), beyond).outlined(beyond - radius + 0.5);
        canvas.draw(&surround, cell, Rgb::WHITE, 1.0);
    }
}
