//! How `flip`, `flip-photo` and `rotate` vary their pictures. Which way is up does not depend on
//! colours, so these kinds can change them entirely.

use super::settings;
use crate::{
    draw::{Look, Variety},
    kinds::{
        Random,
        deck::Picture,
        options::{OptionError, Options},
    },
};

#[derive(Debug, Clone, Copy)]
pub struct Looks {
    variety: Variety,
    pub secret_colours: bool,
}

impl Looks {
    pub const UNDISTORTED: Self = Self {
        variety: Variety::NONE,
        secret_colours: false,
    };

    /// Reads `tilt`, `warp`, `tint` and `secret_colours`.
    pub fn configure(options: &mut Options, default: Variety) -> Result<Self, OptionError> {
        let variety = settings::variety(options, default)?;
        Self::coloured(options, variety, default.tint)
    }

    /// Reads only `tint` and `secret_colours`, for pictures that must stay level.
    pub fn level(options: &mut Options, default_tint: f32) -> Result<Self, OptionError> {
        let variety = Variety {
            tint: options.number("tint", default_tint, 0.0..=1.0)?,
            ..Variety::NONE
        };
        Self::coloured(options, variety, default_tint)
    }

    fn coloured(
        options: &mut Options,
        variety: Variety,
        default_tint: f32,
    ) -> Result<Self, OptionError> {
        // An operator who lowers `tint` has asked for truer colours.
        let secret_colours = options.flag("secret_colours", variety.tint >= default_tint)?;
        Ok(Self {
            variety,
            secret_colours,
        })
    }

    /// A photo keeps its hues, since people tell its top by a blue sky or green grass.
    pub fn draw(&self, picture: &Picture, random: &mut Random) -> Look {
        let look = Look::random(self.variety, random);
        match picture.secret_hue {
            Some(turns) if self.secret_colours && picture.tags.cutout => look.shift_hue(turns),
            _ => look,
        }
    }
}
