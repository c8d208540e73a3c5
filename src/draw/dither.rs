//! Floyd-Steinberg error diffusion.
//!
//! A pixel waits for the one to its left and for the three above it, so one row cannot be
//! vectorised. Sixteen rows can: each lane takes a row, and runs two pixels behind the lane above.

use fearless_simd::{dispatch, f32x16, i16x32, i32x16, prelude::*, u16x32, u32x16};
use rand::{Rng, RngExt, seq::SliceRandom};

use super::{
    Canvas, Rect, Rgb,
    lanes::{self, LANES},
    shuffle,
};

/// How many pixels a row runs behind the one above.
const LAG: usize = 2;

pub struct Dither {
    pub palette: Vec<Rgb>,
    /// From 0 to 2: multiplies the error that is passed on.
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
        (self.factor.clamp(0.0, 2.0) * 256.0) as i32
    }
}

impl Canvas {
    pub fn dither(&mut self, area: Rect, dither: &Dither) {
        let palette: Vec<Swatch> = dither.palette.iter().map(Swatch::new).collect();
        let steps = (area.width + LAG * LANES).next_multiple_of(4);
        // A band's rows, each moved right by its lag, and the same pixels by step.
        let (mut lagged, mut skewed) = (vec![0; LANES * steps], vec![[0; LANES]; steps]);
        let mut carried = vec![[0; 2]; steps + LAG * LANES];
        let place = |lane: usize| lane * (steps + LAG)..lane * (steps + LAG) + area.width;
        for top in area.rows().step_by(LANES) {
            let rows = top..area.rows().end.min(top + LANES);
            for (lane, y) in rows.clone().enumerate() {
                lagged[place(lane)].copy_from_slice(&self.row(y)[area.columns()]);
            }
            dispatch!(self.level, simd => {
                by_step(simd, lagged.as_chunks().0, skewed.as_chunks_mut().0);
                band(simd, &mut skewed, &mut carried, area.width, &palette, dither.gain());
                by_row(simd, skewed.as_chunks().0, lagged.as_chunks_mut().0);
            });
            for (lane, y) in rows.enumerate() {
                self.row_mut(y)[area.columns()].copy_from_slice(&lagged[place(lane)]);
            }
        }
    }
}

/// Makes a vector of each column of `LANES` rows, four columns at a time.
#[inline(always)]
fn by_step<S: Simd>(simd: S, rows: &[[u32; 4]], steps: &mut [[[u32; LANES]; 4]]) {
    let length = steps.len();
    for (at, four) in steps.iter_mut().enumerate() {
        let mut squares = [u32x16::splat(simd, 0); 4];
        for (first, vector) in squares.iter_mut().enumerate() {
            let row = |group: usize| rows[(first + 4 * group) * length + at];
            *vector = shuffle::join(simd, [row(0), row(1), row(2), row(3)]);
        }
        for (step, vector) in four.iter_mut().zip(shuffle::transpose_squares(squares)) {
            vector.store_array(step);
        }
    }
}

/// The reverse of `by_step`.
#[inline(always)]
fn by_row<S: Simd>(simd: S, steps: &[[[u32; LANES]; 4]], rows: &mut [[u32; 4]]) {
    for (at, four) in steps.iter().enumerate() {
        let mut squares = [u32x16::splat(simd, 0); 4];
        for (vector, step) in squares.iter_mut().zip(four) {
            *vector = u32x16::load_array_ref(simd, step);
        }
        for (first, vector) in shuffle::transpose_squares(squares).into_iter().enumerate() {
            for (group, pixels) in shuffle::quarters(vector).into_iter().enumerate() {
                rows[(first + 4 * group) * steps.len() + at] = pixels;
            }
        }
    }
}

/// The errors in one of `lanes::halves` at the last three steps, latest first.
#[derive(Clone, Copy)]
struct Errors<S: Simd>([i16x32<S>; 3]);

impl<S: Simd> Errors<S> {
    /// What each lane passes to the pixel that the lane below is at.
    #[inline(always)]
    fn downwards(&self) -> u32x16<S> {
        (self.0[0] * 3 + self.0[1] * 5 + self.0[2]).bitcast()
    }

    /// The levels that each lane should show. `above` is what the band above passed down.
    #[inline(always)]
    fn wanted(&self, levels: i16x32<S>, above: u32, gain: i16) -> i16x32<S> {
        let passed = self.downwards().shift_elements_right::<1>(above);
        let sum = self.0[0] * 7 + passed.bitcast::<i16x32<S>>();
        // `(sum * gain + 2048) >> 12`, in two parts that each fit 16 bits.
        let low = (((sum & 63) * gain).bitcast::<u16x32<S>>() + 2048) >> 6;
        let change = ((sum >> 6) * gain + low.bitcast::<i16x32<S>>()) >> 6;
        // Without a limit, a factor over 1 would make the error grow without end.
        (levels + change).max(0).min(255)
    }
}

/// `carried[LAG * LANES + x]` is what the band above passed down to column `x`. It is rewritten
/// for the band below.
#[inline(always)]
fn band<S: Simd>(
    simd: S,
    skewed: &mut [[u32; LANES]],
    carried: &mut [[u32; 2]],
    width: usize,
    palette: &[Swatch],
    gain: i32,
) {
    let mut errors = [Errors([i16x32::splat(simd, 0); 3]); 2];
    let behind = lanes::count(simd) * LAG as i32;
    for (step, pixels) in skewed.iter_mut().enumerate() {
        let old = lanes::halves(u32x16::load_array_ref(simd, pixels) & 0xff_ffff);
        let above = carried[step + LAG * LANES];
        let wanted = [
            errors[0].wanted(old[0], above[0], gain as i16),
            errors[1].wanted(old[1], above[1], gain as i16),
        ];
        let shown = nearest(simd, wanted, palette);
        let columns = -behind + step as i32;
        let inside = (columns.simd_ge(0) & columns.simd_lt(width as i32)).to_vector();
        for index in 0..2 {
            let error =
                (wanted[index] - lanes::halves(shown)[index]) & inside.bitcast::<i16x32<S>>();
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
fn nearest<S: Simd>(simd: S, halves: [i16x32<S>; 2], palette: &[Swatch]) -> u32x16<S> {
    let red_and_blue = halves[0] - 128;
    let green_and_one =
        (halves[1].bitcast::<i32x16<S>>() | (129 << 16)).bitcast::<i16x32<S>>() - 128;
    // Colours are held as floats' bits: choosing between integers would compete with the dot
    // products for one unit of the processor.
    let (mut least, mut best) = (i32x16::splat(simd, i32::MAX), f32x16::splat(simd, 0.0));
    for swatch in palette {
        let outer: i16x32<S> = i32x16::splat(simd, swatch.weights[0]).bitcast();
        let middle: i16x32<S> = i32x16::splat(simd, swatch.weights[1]).bitcast();
        let distance =
            red_and_blue.pairwise_dot_product(outer) + green_and_one.pairwise_dot_product(middle);
        best = distance
            .simd_lt(least)
            .select(u32x16::splat(simd, swatch.colour).bitcast(), best);
        least = least.min(distance);
    }
    best.bitcast()
}
