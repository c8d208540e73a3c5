//! A library picture's pixels, decoded and scaled on first use.

use std::sync::OnceLock;

use image::RgbaImage;

use super::{level, sprite::Sprite};

/// The longest side that the library stores. No puzzle draws a picture much larger.
pub const MAX_SIDE: u32 = 320;

/// The longest sides of the forms that are kept. The first two take 84 kB for a square picture,
/// and are all that `flip` needs; the last adds 150 kB.
const SMALL: usize = 64;
const MEDIUM: usize = 128;
const LARGE: usize = 192;

/// Enlarging by this much cannot be seen, and often saves making the next size.
const UNSEEN_ENLARGEMENT: f32 = 1.1;

/// The luma of the darkest pale background, and the luma that a tint can raise to it.
const PALE: u32 = 185;
const LIGHT: u32 = 160;

pub struct Art {
    decode: Box<dyn Fn() -> RgbaImage + Send + Sync>,
    usual: OnceLock<Usual>,
    large: OnceLock<Sprite>,
    level: OnceLock<bool>,
}

struct Usual {
    small: Sprite,
    medium: Sprite,
    outline: Vec<[f32; 2]>,
    pale: bool,
    light: bool,
}

impl Art {
    /// `decode` gives straight-alpha pixels with no empty margin, at most `MAX_SIDE` a side.
    pub fn new(decode: impl Fn() -> RgbaImage + Send + Sync + 'static) -> Self {
        Self {
            decode: Box::new(decode),
            usual: OnceLock::new(),
            large: OnceLock::new(),
            level: OnceLock::new(),
        }
    }

    /// A fresh copy of the stored pixels, for export and previews.
    pub fn original(&self) -> RgbaImage {
        (self.decode)()
    }

    /// Its width and height, as shares of the longer.
    pub fn proportions(&self) -> [f32; 2] {
        self.usual().medium.proportions()
    }

    /// Whether it needs a darker background than most.
    pub fn is_pale(&self) -> bool {
        self.usual().pale
    }

    /// Whether it could fade into a pale background once it is tinted and see-through.
    pub fn is_light(&self) -> bool {
        self.usual().light
    }

    /// Whether it has a line of symmetry or straight edges to be set level by.
    pub fn is_level(&self) -> bool {
        *(self.level).get_or_init(|| level::is_level(&self.usual().small))
    }

    /// Points that enclose all that is visible, from its centre, in units of its longer side.
    pub(super) fn outline(&self) -> &[[f32; 2]] {
        &self.usual().outline
    }

    /// The best form to draw with a longer side of `side` pixels.
    pub(super) fn sprite(&self, side: f32) -> &Sprite {
        let suits = |size: usize| side <= size as f32 * UNSEEN_ENLARGEMENT;
        if suits(SMALL) {
            &self.usual().small
        } else if suits(MEDIUM) {
            &self.usual().medium
        } else {
            self.large()
        }
    }

    /// Says that it is about to be drawn large, which saves decoding it once for each size.
    pub fn prepare_large(&self) {
        self.large();
    }

    fn large(&self) -> &Sprite {
        self.large.get_or_init(|| {
            let full = Sprite::new(&self.original());
            self.usual.get_or_init(|| Usual::new(&full));
            full.shrunk(LARGE)
        })
    }

    fn usual(&self) -> &Usual {
        (self.usual).get_or_init(|| Usual::new(&Sprite::new(&self.original())))
    }
}

impl Usual {
    fn new(full: &Sprite) -> Self {
        let medium = full.shrunk(MEDIUM);
        Self {
            small: medium.shrunk(SMALL),
            outline: medium.outline(),
            pale: medium.share_over(PALE) > 0.4,
            light: medium.share_over(LIGHT) > 0.55 || medium.share_over(PALE) > 0.3,
            medium,
        }
    }
}
