//! How one use of a picture differs from every other.

use std::array::from_fn;

use fearless_simd::{Simd, f32x16};
use rand::{Rng, RngExt};

use super::{
    angle::{direction, sines},
    colour::LUMA,
};

/// The limits of a random `Look`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Variety {
    /// Degrees either way.
    pub tilt: f32,
    /// From 0 to 1: bending, stretching and slanting.
    pub warp: f32,
    /// From 0 to 1: changes of hue, saturation and brightness.
    pub tint: f32,
}

impl Variety {
    /// Only mirrors.
    pub const NONE: Self = Self {
        tilt: 0.0,
        warp: 0.0,
        tint: 0.0,
    };
    /// Keeps a lemon yellow and a shape recognisable, for puzzles about what a picture shows.
    pub const GENTLE: Self = Self {
        tilt: 26.0,
        warp: 0.9,
        tint: 0.4,
    };
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Look {
    pub mirrored: bool,
    /// By half a turn.
    pub turned: bool,
    /// Degrees clockwise.
    pub tilt: f32,
    /// Up to 1: how much of its box a whole picture fills, or how much of a cropped one shows.
    pub scale: f32,
    pub opacity: f32,
    /// From -1 to 1, across and down: where it sits in any room that is left over.
    pub shift: [f32; 2],
    pub(super) stretch: f32,
    slant: f32,
    pub(super) bends: [Bend; 2],
    pub(super) tint: Tint,
}

/// Moves points along one axis. Positions run from -1 to 1 over the picture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bend {
    /// The height of a wave that runs along the other axis.
    pub sway: f32,
    cycles: f32,
    phase: f32,
    /// How far one part grows at the cost of another, and how many parts there are.
    swell: f32,
    parts: f32,
}

/// Each row gives one channel from the old red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Tint(pub [[f32; 3]; 3]);

impl Look {
    /// The picture as it is stored.
    pub const PLAIN: Self = Self {
        mirrored: false,
        turned: false,
        tilt: 0.0,
        scale: 1.0,
        opacity: 1.0,
        shift: [0.0; 2],
        stretch: 1.0,
        slant: 0.0,
        bends: [Bend {
            sway: 0.0,
            cycles: 0.0,
            phase: 0.0,
            swell: 0.0,
            parts: 1.0,
        }; 2],
        tint: Tint([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]),
    };

    /// Mirrored half the time, and tilted, warped and tinted. The caller may set the rest.
    pub fn random(variety: Variety, random: &mut impl Rng) -> Self {
        Self {
            mirrored: random.random(),
            // At least half, since a picture that is nearly level is the easiest to match.
            tilt: variety.tilt * at_least(0.5, random),
            stretch: 1.0 + 0.16 * variety.warp * either_way(random),
            slant: 0.16 * variety.warp * either_way(random),
            bends: [(); 2].map(|()| Bend::random(variety.warp, random)),
            tint: Tint::random(variety.tint, random),
            ..Self::PLAIN
        }
    }

    /// Moves every hue round the colour wheel by whole `turns`. Each colour stays as bright as it
    /// was, so a picture keeps its detail and its contrast with the background.
    pub fn shift_hue(self, turns: f32) -> Self {
        let turned = Tint::about_grey(direction(turns), 1.0).after(self.tint).0;
        let luma = |rows: [[f32; 3]; 3]| Tint([LUMA; 3]).after(Tint(rows)).0[0];
        let (before, now) = (luma(self.tint.0), luma(turned));
        let restored = turned.map(|row| from_fn(|at| row[at] + before[at] - now[at]));
        Self {
            tint: Tint(restored),
            ..self
        }
    }

    /// Adds waves, as high as `height` times half of the box, which tilt nothing on the whole. They
    /// break up the grids that resampling and an earlier JPEG leave, which turn with the picture.
    pub fn rippled(self, height: f32, random: &mut impl Rng) -> Self {
        let ripple = |bend| Bend {
            sway: height,
            cycles: random.random_range(1.3..1.9),
            phase: random.random(),
            ..bend
        };
        Self {
            bends: self.bends.map(ripple),
            stretch: 1.0 + 0.04 * either_way(random),
            ..self
        }
    }

    pub fn grey(self) -> Self {
        Self {
            tint: Tint([LUMA; 3]).after(self.tint),
            ..self
        }
    }

    /// Takes a point of the picture to where it is shown, before bending and scaling.
    pub(super) fn matrix(&self) -> [[f32; 2]; 2] {
        let sign = |flag: bool| if flag { -1.0 } else { 1.0 };
        let [cos, sin] = direction(self.tilt / 360.0).map(|part| part * sign(self.turned));
        let (wide, tall) = (self.stretch * sign(self.mirrored), 1.0 / self.stretch);
        [
            [cos * wide, (cos * self.slant - sin) * tall],
            [sin * wide, (sin * self.slant + cos) * tall],
        ]
    }
}

/// From -1 to 1, but never so near 0 that the picture is left as it was.
fn either_way(random: &mut impl Rng) -> f32 {
    at_least(0.3, random)
}

fn at_least(least: f32, random: &mut impl Rng) -> f32 {
    random.random_range(least..1.0) * if random.random() { 1.0 } else { -1.0 }
}

impl Bend {
    fn random(warp: f32, random: &mut impl Rng) -> Self {
        let parts = f32::from(random.random_range(1..=3_u8));
        Self {
            sway: 0.09 * warp * random.random_range(0.6..1.0),
            cycles: random.random_range(0.35..0.7),
            phase: random.random(),
            // The slope stays under a half, so the picture never folds over itself.
            swell: 0.3 * warp * either_way(random) / parts,
            parts,
        }
    }

    /// The move at a position on the other axis.
    #[inline(always)]
    pub fn sway_at<S: Simd>(&self, position: f32x16<S>) -> f32x16<S> {
        sines(position * self.cycles + self.phase) * self.sway
    }

    /// The move at a position on its own axis. The ends stay where they are.
    #[inline(always)]
    pub fn swell_at<S: Simd>(&self, position: f32x16<S>) -> f32x16<S> {
        sines((position + 1.0) * self.parts / 4.0) * self.swell
    }
}

impl Tint {
    /// Turns colours about the grey axis, scales their distance from it, and dims or brightens.
    pub fn random(strength: f32, random: &mut impl Rng) -> Self {
        let saturation = 1.0 + 0.25 * strength * either_way(random);
        let turn = direction(0.08 * strength * either_way(random)).map(|part| part * saturation);
        Self::about_grey(turn, 1.0 + strength * random.random_range(-0.2..0.06))
    }

    fn after(self, first: Self) -> Self {
        let product = |row: [f32; 3]| from_fn(|at| (0..3).map(|k| row[k] * first.0[k][at]).sum());
        Self(self.0.map(product))
    }

    fn about_grey([cos, sin]: [f32; 2], brightness: f32) -> Self {
        let (grey, aside) = ((1.0 - cos) / 3.0, sin / 3.0_f32.sqrt());
        let [same, next, last] =
            [grey + cos, grey - aside, grey + aside].map(|part| part * brightness);
        Self([[same, next, last], [last, same, next], [next, last, same]])
    }
}
