//! The cosine transform and quantisation, of two blocks side by side.

use std::{
    array,
    f32::consts::{FRAC_1_SQRT_2, SQRT_2},
};

use fearless_simd::{f32x16, i32x16, prelude::*};

use crate::draw::{lanes::LANES, shuffle::transpose_blocks};

/// The example steps of the standard's annex K for brightness, row by row.
const LUMA_STEPS: [[u8; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];
/// Those for colour. All beyond this corner are 99.
const CHROMA_STEPS: [[u8; 4]; 4] = [
    [17, 18, 24, 47],
    [18, 21, 26, 66],
    [24, 26, 56, 99],
    [47, 66, 99, 99],
];

/// What `cosines` leaves each output multiplied by: the square root of 2 times cos(k pi / 16).
const GAINS: [f32; 8] = [
    1.0,
    1.387_04,
    1.306_563,
    1.175_875_6,
    1.0,
    0.785_695,
    0.541_196_1,
    0.275_899_4,
];

/// Adding this to a small float leaves the nearest integer in its low bits.
const ROUNDER: f32 = 12_582_912.0;

/// The levels that `Quantiser::blocks` takes are in this many parts of one.
pub const PARTS: i32 = 1 << 15;

/// For each place in the file's zigzag order, the place in a block that runs column by column.
pub const ZIGZAG: [u8; 64] = {
    let (mut order, mut next, mut step) = ([0; 64], 0, 0);
    while next < 64 {
        let (diagonal, along) = (step / 8, step % 8);
        let column = if diagonal % 2 == 0 { along } else { 7 - along };
        if column <= diagonal && diagonal - column < 8 {
            order[next] = column * 8 + diagonal - column;
            next += 1;
        }
        step += 1;
    }
    order
};

/// A left and a right block.
pub struct Blocks {
    /// Each column of the left block, followed by the same column of the right.
    pub coefficients: [[i32; LANES]; 8],
    /// For each column of each block, a bit for each coefficient that is zero.
    pub zeros: [[u8; 2]; 8],
}

impl Blocks {
    pub const EMPTY: Self = Self {
        coefficients: [[0; LANES]; 8],
        zeros: [[u8::MAX; 2]; 8],
    };
}

pub struct Quantiser {
    /// In zigzag order.
    pub steps: [u8; 64],
    /// What each coefficient of `Blocks` is multiplied by.
    factors: [[f32; LANES]; 8],
}

impl Quantiser {
    /// For brightness and for colour, on libjpeg's scale of quality.
    pub fn both(quality: u8) -> [Self; 2] {
        let chroma = |row: usize, column: usize| {
            if row.max(column) < 4 {
                CHROMA_STEPS[row][column]
            } else {
                99
            }
        };
        [
            Self::new(quality, |row, column| LUMA_STEPS[row][column]),
            Self::new(quality, chroma),
        ]
    }

    fn new(quality: u8, example: impl Fn(usize, usize) -> u8) -> Self {
        let quality = u32::from(quality.clamp(1, 100));
        let percent = if quality < 50 {
            5000 / quality
        } else {
            200 - 2 * quality
        };
        let step = |at: usize| {
            ((u32::from(example(at % 8, at / 8)) * percent + 50) / 100).clamp(1, 255) as u8
        };
        Self {
            steps: ZIGZAG.map(|at| step(at.into())),
            factors: array::from_fn(|column| {
                array::from_fn(|lane| {
                    let (row, parts) = (lane % 8, PARTS as f32);
                    1.0 / (f32::from(step(column * 8 + row))
                        * GAINS[row]
                        * GAINS[column]
                        * 8.0
                        * parts)
                })
            }),
        }
    }

    /// Transforms eight rows of levels, which run from -128 to 127 times `PARTS`.
    #[inline(always)]
    pub fn blocks<S: Simd>(&self, simd: S, rows: [f32x16<S>; 8], blocks: &mut Blocks) {
        let columns = cosines(transpose_blocks(cosines(rows)));
        for (index, column) in columns.into_iter().enumerate() {
            let scaled = column * f32x16::load_array_ref(simd, &self.factors[index]);
            let whole = (scaled + ROUNDER).bitcast::<i32x16<S>>() - ROUNDER.to_bits().cast_signed();
            whole.store_array(&mut blocks.coefficients[index]);
            blocks.zeros[index] = (whole.simd_eq(0).to_bitmask() as u16).to_le_bytes();
        }
    }
}

/// The eight-point transform of Arai, Agui and Nakajima, in each lane.
#[inline(always)]
fn cosines<S: Simd>([a, b, c, d, e, f, g, h]: [f32x16<S>; 8]) -> [f32x16<S>; 8] {
    /// The sine of pi / 8.
    const SINE: f32 = 0.382_683_43;
    let (sums, gaps) = ([a + h, b + g, c + f, d + e], [a - h, b - g, c - f, d - e]);
    let (outer, inner, fall) = (sums[0] + sums[3], sums[1] + sums[2], sums[0] - sums[3]);
    let bend = (sums[1] - sums[2] + fall) * FRAC_1_SQRT_2;

    let (first, last) = (gaps[0] + gaps[1], gaps[2] + gaps[3]);
    let (middle, shared) = ((gaps[1] + gaps[2]) * FRAC_1_SQRT_2, (last - first) * SINE);
    let (slow, quick) = (first * GAINS[2] + shared, last * (SQRT_2 * SINE) + shared);
    let (above, below) = (gaps[0] + middle, gaps[0] - middle);
    [
        outer + inner,
        above + slow,
        fall + bend,
        below - quick,
        outer - inner,
        below + quick,
        fall - bend,
        above - slow,
    ]
}
