//! The coloured shapes that both the background and the glyphs are made of.

use rand::{RngExt, seq::SliceRandom};

use crate::{
    draw::{Canvas, Rect, Rgb, Shape},
    kinds::Random,
};

/// How many swaps `placement=contrast` chooses among.
const SWAPS: usize = 12;

/// Steps 1 and 2. Hues drift along the image, so texture that is moved stands out more than the
/// shapes round it do.
pub fn shapes(area: Rect, count: usize, random: &mut Random) -> Canvas {
    let mut canvas = Canvas::new(area.width, area.height, Rgb::WHITE);
    let ([width, height], first_hue) = (area.size(), random.random::<f32>());
    let drift = if random.random() { 0.9 } else { -0.9 } / width;
    for _ in 0..count {
        let (centre, radius) = (
            area.random_point(random),
            height * random.random_range(0.08..0.3),
        );
        let shape = match random.random_range(0..3_u8) {
            0 => Shape::disc(centre, radius),
            1 => Shape::semicircle(centre, radius, random.random()),
            _ => Shape::rectangle(
                centre,
                [radius * 2.0, radius * random.random_range(0.8..2.0)],
                0.0,
            ),
        };
        let hue = first_hue + centre[0] * drift + random.random_range(-0.09..0.09);
        let colour = Rgb::hsl(hue, 1.0, random.random_range(0.62..0.8));
        canvas.draw(&shape, area, colour, random.random_range(0.25..0.45));
    }
    canvas
}

/// Steps 6.9 to 6.11: for each glyph's box, the corner of a box of the same size in another
/// glyph's region. No region is used twice.
pub fn swap(boxes: &[Rect], regions: &[Rect], area: Rect, random: &mut Random) -> Vec<[usize; 2]> {
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    while order.len() > 1
        && order
            .iter()
            .enumerate()
            .any(|(place, region)| place == *region)
    {
        order.shuffle(random);
    }
    let source = |((glyph, own), other): ((&Rect, &Rect), usize)| {
        let x = (glyph.x + regions[other].x).saturating_sub(own.x);
        [x.min(area.width - glyph.width), glyph.y]
    };
    boxes.iter().zip(regions).zip(order).map(source).collect()
}

/// Section 3.3: of several swaps, the one whose faintest glyph differs most from its surroundings.
pub fn boldest_swap(
    boxes: &[Rect],
    regions: &[Rect],
    texture: &Canvas,
    random: &mut Random,
) -> Vec<[usize; 2]> {
    let swaps = (0..SWAPS).map(|_| swap(boxes, regions, texture.area(), random));
    let faintest = |sources: &Vec<[usize; 2]>| {
        boxes
            .iter()
            .zip(sources)
            .map(|(glyph, source)| difference(texture, *glyph, *source))
            .min()
    };
    swaps.max_by_key(faintest).unwrap_or_default()
}

/// The colour difference between two boxes, over a few points of each.
fn difference(texture: &Canvas, glyph: Rect, [left, top]: [usize; 2]) -> u32 {
    const POINTS: usize = 4;
    let at = |point: usize| {
        let x = glyph.width * (2 * (point % POINTS) + 1) / (2 * POINTS);
        let y = glyph.height * (2 * (point / POINTS) + 1) / (2 * POINTS);
        let (here, there) = (
            texture.pixel(glyph.x + x, glyph.y + y),
            texture.pixel(left + x, top + y),
        );
        let steps = [0, 1, 2].map(|channel| here.0[channel].abs_diff(there.0[channel]));
        u32::from(steps[0].max(steps[1]).max(steps[2]))
    };
    (0..POINTS * POINTS).map(at).sum()
}
