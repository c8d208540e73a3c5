//! Colours, and sets of them that go together.

use rand::{Rng, RngExt};

/// How bright red, green and blue look, by JFIF's weights.
pub(super) const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rgb(pub [u8; 3]);

impl Rgb {
    pub const WHITE: Self = Self([255; 3]);
    pub const BLACK: Self = Self([0; 3]);

    /// `hue` is in whole turns; the others run from 0 to 1.
    pub fn hsl(hue: f32, saturation: f32, lightness: f32) -> Self {
        let reach = saturation * lightness.min(1.0 - lightness);
        Self([0.0, 8.0, 4.0].map(|start: f32| {
            let hour = (start + hue * 12.0).rem_euclid(12.0);
            let level = lightness - reach * (hour - 3.0).min(9.0 - hour).clamp(-1.0, 1.0);
            (level * 255.0 + 0.5) as u8
        }))
    }

    /// As a canvas holds it: red in the lowest byte.
    pub(super) fn packed(self) -> u32 {
        let [red, green, blue] = self.0;
        u32::from_le_bytes([red, green, blue, 0])
    }

    pub(super) fn unpack(pixel: u32) -> Self {
        let [red, green, blue, _] = pixel.to_le_bytes();
        Self([red, green, blue])
    }
}

/// Neighbouring hues, with a few accents from the far side of the colour wheel.
#[derive(Debug, Clone, Copy)]
pub struct Scheme {
    hue: f32,
}

impl Scheme {
    pub fn random(random: &mut impl Rng) -> Self {
        Self {
            hue: random.random(),
        }
    }

    /// For backgrounds: greyer than most pictures, and dark enough for a white one to show.
    pub fn pale(self, random: &mut impl Rng) -> Rgb {
        let hue = self.hue + random.random_range(-0.14..0.14);
        Rgb::hsl(
            hue,
            random.random_range(0.25..0.45),
            random.random_range(0.76..0.84),
        )
    }

    /// For backgrounds behind pale pictures.
    pub fn dusky(self, random: &mut impl Rng) -> Rgb {
        let hue = self.hue + random.random_range(-0.14..0.14);
        Rgb::hsl(
            hue,
            random.random_range(0.15..0.3),
            random.random_range(0.42..0.52),
        )
    }

    /// For shapes, which are drawn faintly.
    pub fn accent(self, random: &mut impl Rng) -> Rgb {
        let side = if random.random_ratio(1, 5) { 0.5 } else { 0.0 };
        let hue = self.hue + side + random.random_range(-0.16..0.16);
        Rgb::hsl(
            hue,
            random.random_range(0.35..0.7),
            random.random_range(0.45..0.95),
        )
    }
}
