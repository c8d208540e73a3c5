//! Floyd-Steinberg error diffusion.
//!
//! A pixel waits for the one to its left and for the three above it, so one row cannot be
//! vectorised. Sixteen rows can: each lane takes a row, and runs two pixels behind the lane above.

use fearless_simd::{dispatch, i16x32, i32x16, prelude::*, u32x16};
use rand::{Rng, RngExt, seq::SliceRandom};

use super::{
    Canvas, Rect, Rgb,
    lanes::{self, LANES},
};

/// How many pixels a row runs behind the one above.
const LAG: usize = 2;

pub struct Dither {
    pub palette: Vec<Rgb>,
    /// Multiplies the error that is passed on.
    pub factor: f32,
}

impl Dither {
    /// Each colour is random within its own cell of the RGB cube. Left wholly to chance, a palette
    /// often has no light or no dark colour, and then nobody can make out the picture.
    pub fn random(colours: usize, factor: f32, random: &mut impl Rng) -> Self {
        // Blue is divided least because the eye resolves it least.
        const CELLS: [usize; 3] = [3, 3, 2];
        let mut cells: Vec<usize> = (0..CELLS.iter().product()).collect();
        cells.shuffle(random);
        let palette = cells.iter().cycle().take(colours).map(|&cell| {
            let mut rest = cell;
            Rgb(CELLS.map(|steps| {
                let step = rest % steps;
                rest /= steps;
                ((step * 256 + usize::from(random.random::<u8>())) / steps) as u8
            }))
        });
        Self {
            palette: palette.collect(),
            factor,
        }
    }

    /// The factor in 256ths. With the weights in 16ths, a sum of errors is in 4,096ths.
    pub(super) fn gain(&self) -> i32 {
        (self.factor * 256.0) as i32
    }
}

impl Canvas {
    pub fn dither(&mut self, area: Rect, dither: &Dither) {
        let palette: Vec<Swatch> = dither.palette.iter().map(Swatch::new).collect();
        let steps = area.width + LAG * LANES;
        let mut skewed = vec![[0; LANES]; steps];
        let mut carried = vec![[0; 3]; steps + LAG * LANES];
        for top in area.rows().step_by(LANES) {
            let rows = top..area.rows().end.min(top + LANES);
            for (lane, y) in rows.clone().enumerate() {
                for (step, pixel) in skewed[LAG * lane..]
                    .iter_mut()
                    .zip(&self.row(y)[area.columns()])
                {
                    step[lane] = *pixel;
                }
            }
            dispatch!(self.level, simd => band(simd, &mut skewed, &mut carried, area.width, &palette, dither.gain()));
            for (lane, y) in rows.enumerate() {
                for (step, pixel) in skewed[LAG * lane..]
                    .iter()
                    .zip(&mut self.row_mut(y)[area.columns()])
                {
                    *pixel = step[lane];
                }
            }
        }
    }
}

/// One channel's errors at the last three steps, latest first.
#[derive(Clone, Copy)]
struct Errors<S: Simd>([i32x16<S>; 3]);

impl<S: Simd> Errors<S> {
    /// What each lane passes to the pixel that the lane below is at.
    #[inline(always)]
    fn downwards(&self) -> i32x16<S> {
        self.0[0] * 3 + self.0[1] * 5 + self.0[2]
    }

    /// The level that each lane should show. `above` is what the band above passed down.
    #[inline(always)]
    fn wanted(&self, level: i32x16<S>, above: i32, gain: i32) -> i32x16<S> {
        let sum = self.0[0] * 7 + self.downwards().shift_elements_right::<1>(above);
        // Without a limit, a factor over 1 would make the error grow without end.
        (level + ((sum * gain + 2048) >> 12)).max(0).min(255)
    }
}

/// `carried[LAG * LANES + x]` is what the band above passed down to column `x`. It is rewritten
/// for the band below.
#[inline(always)]
fn band<S: Simd>(
    simd: S,
    skewed: &mut [[u32; LANES]],
    carried: &mut [[i32; 3]],
    width: usize,
    palette: &[Swatch],
    gain: i32,
) {
    let zero = i32x16::splat(simd, 0);
    let mut errors = [Errors([zero; 3]); 3];
    let behind = lanes::count(simd) * LAG as i32;
    for (step, pixels) in skewed.iter_mut().enumerate() {
        let (old, above) = (
            u32x16::load_array_ref(simd, pixels),
            carried[step + LAG * LANES],
        );
        let mut wanted = [zero; 3];
        for index in 0..3 {
            wanted[index] =
                errors[index].wanted(lanes::channel(old, index as u32), above[index], gain);
        }
        let shown = nearest(simd, wanted, palette);
        let columns = -behind + step as i32;
        let inside = columns.simd_ge(0) & columns.simd_lt(width as i32);
        for index in 0..3 {
            let error = inside.select(wanted[index] - lanes::channel(shown, index as u32), zero);
            let [latest, earlier, _] = errors[index].0;
            errors[index].0 = [error, latest, earlier];
            // The last lane has just done the last pixel that feeds this column.
            carried[step + LAG - 1][index] = errors[index].downwards()[LANES - 1];
        }
        shown.store_array(pixels);
    }
}

/// A colour of the palette, ready to be compared.
///
/// With levels counted from 128, the squared distance from a pixel `p` to a colour `c` is
/// `p.p - 2 p.c + c.c`. The first term is the same for every colour, and the others take two
/// pairwise dot products.
struct Swatch {
    colour: u32,
    /// The weights of red and blue, and of green and 1.
    weights: [i32; 2],
}

impl Swatch {
    fn new(colour: &Rgb) -> Self {
        let [red, green, blue] = colour.0.map(|level| i32::from(level) - 128);
        // Less half of the most that it can be, to fit 16 bits.
        let square = red * red + green * green + blue * blue - 3 * 128 * 128 / 2;
        let pair = |low: i32, high: i32| (low & 0xffff) | (high << 16);
        Self {
            colour: colour.packed(),
            weights: [pair(-2 * red, -2 * blue), pair(-2 * green, square)],
        }
    }
}

/// The first of the palette's colours that are nearest to each lane's.
#[inline(always)]
fn nearest<S: Simd>(simd: S, [red, green, blue]: [i32x16<S>; 3], palette: &[Swatch]) -> u32x16<S> {
    let red_and_blue = (red | (blue << 16)).bitcast::<i16x32<S>>() - 128;
    let green_and_one = (green | (129 << 16)).bitcast::<i16x32<S>>() - 128;
    let (mut least, mut best) = (i32x16::splat(simd, i32::MAX), u32x16::splat(simd, 0));
    for swatch in palette {
        let outer: i16x32<S> = i32x16::splat(simd, swatch.weights[0]).bitcast();
        let middle: i16x32<S> = i32x16::splat(simd, swatch.weights[1]).bitcast();
        let distance =
            red_and_blue.pairwise_dot_product(outer) + green_and_one.pairwise_dot_product(middle);
        best = distance
            .simd_lt(least)
            .select(u32x16::splat(simd, swatch.colour), best);
        least = least.min(distance);
    }
    best
}
