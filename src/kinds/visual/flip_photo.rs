//! `flip` for photos: an even grid, with lines that hide where one ends and the next begins. From
//! section 3 of "Image Flip CAPTCHA", by Banday and Shah.

use rand::RngExt;

use super::{
    cast::Cast,
    looks::Looks,
    scatter::grid,
    settings, tile,
    upright::{self, Upright},
};
use crate::{
    draw::{Canvas, Rect, Rgb, Shape, Variety},
    kinds::{
        Kind, Lack, Layout, Random, Recipe, Renderer,
        answer::Spot,
        deck::{Deck, Tags},
        options::{OptionError, Options},
        round::Round,
    },
};

pub const KIND: Kind = Kind {
    name: "flip-photo",
    summary: "click the upright photos in a grid of upside-down ones",
    configure,
};

/// Less tilt than `flip` has, because tilting a photo crops it.
const VARIETY: Variety = Variety {
    tilt: 20.0,
    warp: 0.6,
    tint: 0.7,
};

#[derive(Debug, Clone)]
struct FlipPhoto {
    area: Rect,
    upright: Upright,
    lines: usize,
    looks: Looks,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let [width, height] = settings::size(options, 480, 240..=800)?;
    let pictures = options.number("pictures", 16, 4..=25)?;
    Ok(Box::new(FlipPhoto {
        area: Rect::new(0, 0, width, height),
        // The paper's example has five.
        upright: Upright::configure(options, pictures, [3, 5])?,
        lines: options.number("lines", 64, 0..=300)?,
        looks: Looks::configure(options, VARIETY)?,
    }))
}

impl Recipe for FlipPhoto {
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
        let cast = upright::flippable(deck, KIND.name, self.upright.pictures)?;
        Ok(Box::new((self.clone(), cast)))
    }

    fn layout(&self) -> Layout {
        Layout::Cells(self.cells())
    }

    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        Some(Box::new(Self {
            lines: 0,
            looks: Looks::UNDISTORTED,
            ..self.clone()
        }))
    }
}

impl Renderer for (FlipPhoto, Cast) {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let (recipe, cast) = self;
        let (cells, upright) = (recipe.cells(), recipe.upright.draw(random));
        let pictures = cast.draw(cells.len(), random);
        let mut canvas = Canvas::new(recipe.area.width, recipe.area.height, Rgb::WHITE);
        let mut spots = Vec::with_capacity(cells.len());
        for ((picture, &cell), wanted) in pictures.iter().zip(&cells).zip(upright) {
            let mut look = recipe.looks.draw(picture, random);
            look.turned = !wanted;
            look.scale =
                1.0 - random.random_range(0.0..0.08) * (1.0 - picture.ease.clamp(0.0, 1.0));
            look.shift = [(); 2].map(|()| random.random_range(-0.5..0.5));
            tile(&mut canvas, picture, cell, &look, random);
            spots.push(Spot {
                centre: cell.centre().map(|at| at as u16),
                // One more, since the centre was rounded down.
                reach: [cell.width, cell.height].map(|side| side as u16 / 2 + 1),
                corner: 0,
                wanted,
                picture: picture.id,
            });
        }
        for number in 0..recipe.lines {
            // Three lines in four lie along a border; the rest suggest borders where there are none.
            let cell = (number % 4 != 3).then(|| cells[random.random_range(0..cells.len())]);
            recipe.line(&mut canvas, cell, random);
        }
        let step = recipe.upright.step(&canvas, spots);
        Ok(Round::single(
            step,
            pictures.iter().map(|picture| picture.id).collect(),
        ))
    }
}

impl FlipPhoto {
    /// Rows of equal height. If the pictures do not divide evenly, some rows have one fewer.
    fn cells(&self) -> Vec<Rect> {
        let count = self.upright.pictures;
        // Photos are mostly 4:3, so this looks for the best grid of cells of that shape.
        let squeezed = Rect {
            width: self.area.width * 3 / 4,
            ..self.area
        };
        let ([_, rows], _) = grid(squeezed, count);
        let row = |row: usize| {
            let columns = count * (row + 1) / rows - count * row / rows;
            (0..columns).map(move |column| self.area.cell([column, row], [columns, rows]))
        };
        (0..rows).flat_map(row).collect()
    }

    /// A level or plumb line: near a border of `cell`, or a thinner one anywhere.
    fn line(&self, canvas: &mut Canvas, cell: Option<Rect>, random: &mut Random) {
        let unit = self.area.size()[0] / 480.0;
        let (along, mut centre) = (
            usize::from(random.random::<bool>()),
            cell.unwrap_or(self.area).random_point(random),
        );
        let (mut thickness, mut opacity) = (random.random_range(1.0..2.0), 0.45);
        if let Some(cell) = cell {
            let across = 1 - along;
            let side = cell.size()[across] * if random.random() { 0.5 } else { -0.5 };
            centre[across] = cell.centre()[across] + side + unit * random.random_range(-4.0..4.0);
            (thickness, opacity) = (random.random_range(2.0..4.5), 0.85);
        }
        let mut size = [(thickness * unit).max(1.0); 2];
        size[along] = self.area.size()[along] * random.random_range(0.12..0.45);
        let colour = Rgb::hsl(
            random.random(),
            random.random_range(0.3..0.65),
            random.random_range(0.5..0.9),
        );
        canvas.draw(
            &Shape::rectangle(centre, size, 0.0),
            self.area,
            colour,
            opacity,
        );
    }
}
