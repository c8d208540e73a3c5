//! Type the characters. The steps are those of figure 4 in "Advanced Character Collage CAPTCHA",
//! by Martinovic and Krpic.

mod mesh;
mod texture;

use std::ops::RangeInclusive;

use rand::{RngExt, seq::IndexedRandom};

use super::settings;
use crate::{
    draw::{Canvas, Fit, Glyph, Look, Rect, Rgb, Shape, Variety},
    kinds::{
        Kind, Lack, Random, Recipe, Renderer,
        answer::Key,
        deck::{Deck, Tags},
        options::{OptionError, Options},
        round::{Input, Media, Question, Round, Step},
    },
};

pub const KIND: Kind = Kind {
    name: "collage",
    summary: "type the characters that are cut from a collage of shapes",
    configure,
};

/// Left out are 0 O Q D, 1 I J l, 2 Z, 5 S, 6 G b, 8 B, 9 g q, U V and C, which look like each
/// other or like one of these once a mesh has cut them, and F and P, which a cut makes of E and R.
const CAPITALS: &str = "AEHKLMNRTWXY347";
/// Only those that are more than a smaller capital, so that their case can be seen.
const SMALL_LETTERS: &str = "adem";

/// The step in colour that the edge filter draws black.
const BLACK: u8 = 90;

/// Thin lines on white need less than a photo does.
const QUALITY: u8 = 60;

#[derive(Clone)]
struct Collage {
    area: Rect,
    lengths: RangeInclusive<usize>,
    shapes: RangeInclusive<usize>,
    mesh: f32,
    rings: usize,
    by_contrast: bool,
    match_case: bool,
    variety: Variety,
    /// For each answer that a character can have, the ways to draw it.
    alphabet: Vec<Vec<(char, &'static Glyph)>>,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let match_case = options.flag("match_case", false)?;
    let width = options.number("width", 640, 480..=960)?;
    Ok(Box::new(Collage {
        area: Rect::new(0, 0, width, options.number("height", 190, 140..=280)?),
        lengths: settings::span(options, "length", [4, 6], 4..=7)?,
        shapes: settings::span(options, "shapes", [130, 170], 60..=400)?,
        mesh: options.number("mesh", 6.0, 0.0..=10.0)?,
        rings: options.number("rings", 3, 0..=20)?,
        by_contrast: options.choice("placement", &[("contrast", true), ("random", false)])?,
        match_case,
        variety: Variety {
            tilt: options.number("tilt", 12.0, 0.0..=30.0)?,
            warp: options.number("warp", 0.25, 0.0..=1.0)?,
            tint: 0.0,
        },
        alphabet: alphabet(match_case),
    }))
}

/// Grouped by answer, so that a letter with two forms is no better a guess than a digit.
fn alphabet(match_case: bool) -> Vec<Vec<(char, &'static Glyph)>> {
    let characters = CAPITALS.chars().chain(SMALL_LETTERS.chars());
    let mut glyphs: Vec<_> = characters
        .filter_map(|character| Some((character, Glyph::of(character)?)))
        .collect();
    glyphs.sort_by_key(|(character, _)| character.to_ascii_uppercase());
    let alike = glyphs.chunk_by(|(a, _), (b, _)| !match_case && a.eq_ignore_ascii_case(b));
    alike.map(<[_]>::to_vec).collect()
}

impl Recipe for Collage {
    /// The best guess is any one of the shortest codes.
    fn guess_rate(&self) -> f64 {
        let shortest = (self.alphabet.len() as f64).powi(*self.lengths.start() as i32);
        1.0 / shortest / self.lengths.clone().count() as f64
    }

    fn wants(&self, _: &Tags) -> bool {
        false
    }

    fn prepare(&self, _: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new(self.clone()))
    }
}

impl Renderer for Collage {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let texture = texture::shapes(self.area, random.random_range(self.shapes.clone()), random);
        // Steps 3 to 6.7.
        let length = random.random_range(self.lengths.clone());
        let inner = self.area.inset(self.area.height / 24);
        let regions: Vec<Rect> = (0..length)
            .map(|index| inner.cell([index, 0], [length, 1]))
            .collect();
        let mut mask = Canvas::new(self.area.width, self.area.height, Rgb::BLACK);
        let (code, boxes): (String, Vec<Rect>) = regions
            .iter()
            .filter_map(|region| self.glyph(&mut mask, *region, random))
            .unzip();

        // Steps 6.8 to 7.
        let sources = if self.by_contrast {
            texture::boldest_swap(&boxes, &regions, &texture, random)
        } else {
            texture::swap(&boxes, &regions, self.area, random)
        };
        let mut collage = texture.clone();
        for (glyph, source) in boxes.into_iter().zip(sources) {
            collage.paste(glyph, &texture, source, &mask);
        }
        // With no shapes there is no texture to show the glyphs in.
        let mut drawing = if *self.shapes.end() == 0 {
            &mask
        } else {
            &collage
        }
        .edges(BLACK);
        for index in 0..self.rings {
            ring(
                &mut drawing,
                self.area.cell([index, 0], [self.rings, 1]),
                random,
            );
        }

        let case = if self.match_case {
            "Case matters."
        } else {
            "Case does not matter."
        };
        let step = Step {
            question: Question::new(Input::Text, format!("Type the letters and digits. {case}")),
            media: Media::encoded(&drawing, drawing.grey_jpeg(QUALITY)),
            key: Key::Code {
                code,
                match_case: self.match_case,
            },
        };
        Ok(Round::single(step, Vec::new()))
    }
}

/// A line as dark as a glyph's, too large and round to be read as part of one. Without these, a
/// threshold leaves only the glyphs, and filling them in lets Tesseract read one code in eight.
fn ring(drawing: &mut Canvas, region: Rect, random: &mut Random) {
    let (size, point) = (drawing.area().size(), region.random_point(random));
    let radius = size[1] * random.random_range(0.28..0.44);
    // One that the border cuts open would not spoil the filling.
    let centre = [0, 1].map(|axis| point[axis].clamp(radius + 2.0, size[axis] - radius - 2.0));
    let ring = Shape::disc(centre, radius).outlined(1.8);
    drawing.draw(&ring, drawing.area(), Rgb::BLACK, 0.9);
}

impl Collage {
    /// Draws a random character's meshed mask somewhere in `region`, and says where.
    fn glyph(&self, mask: &mut Canvas, region: Rect, random: &mut Random) -> Option<(char, Rect)> {
        let &(character, glyph) = self.alphabet.choose(random)?.choose(random)?;
        let mut look = Look::random(self.variety, random);
        look.mirrored = false;
        let capital = region.size()[1] * 0.76;
        let room = [
            region.size()[0] - 4.0,
            (capital * glyph.height).min(region.size()[1]),
        ];
        let [width, height] = glyph.art.extent(room, &look).map(|side| side as usize);
        let x = region.x + random.random_range(0..=region.width - width);
        let y = region.y + random.random_range(0..=region.height - height);
        let place = Rect::new(x, y, width, height);
        mask.place(&glyph.art, place, Fit::Whole, &look);
        if self.mesh > 0.0 {
            mesh::cut(mask, place, capital, self.mesh, random);
        }
        Some((character, place))
    }
}
