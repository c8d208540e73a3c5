//! Brings other colour spaces to sRGB, since stored pictures carry no profile.

use std::sync::Arc;

use image::RgbaImage;
use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

/// `None` for a profile that is damaged or for another space: viewers ignore those too.
fn transform(
    profile: &[u8],
    space: DataColorSpace,
    output: Layout,
) -> Option<Arc<Transform8BitExecutor>> {
    let source = ColorProfile::new_from_slice(profile).ok()?;
    if source.color_space != space {
        return None;
    }
    // `Rgba` also names the four inks.
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    (source.create_transform_8bit(Layout::Rgba, &srgb, output, options)).ok()
}

/// Applies an RGB profile, such as a phone's Display P3.
pub fn to_srgb(pixels: &mut RgbaImage, profile: &[u8]) {
    if let Some(transform) = transform(profile, DataColorSpace::Rgb, Layout::Rgba) {
        let mut converted = pixels.clone();
        if transform.transform(pixels, &mut converted).is_ok() {
            *pixels = converted;
        }
    }
}

/// Converts CMYK by the file's press profile, or as ideal inks when it has none.
pub struct Press(Option<Arc<Transform8BitExecutor>>);

impl Press {
    pub fn new(profile: Option<&[u8]>) -> Self {
        Self(profile.and_then(|profile| transform(profile, DataColorSpace::Cmyk, Layout::Rgb)))
    }

    /// In `inks`, 0 is bare paper.
    pub fn print(&self, inks: &[[u8; 4]]) -> Vec<[u8; 3]> {
        let mut colours = vec![[0; 3]; inks.len()];
        let profiled = self.0.as_ref().is_some_and(|transform| {
            (transform.transform(inks.as_flattened(), colours.as_flattened_mut())).is_ok()
        });
        if !profiled {
            for (colour, &[cyan, magenta, yellow, black]) in colours.iter_mut().zip(inks) {
                let left = |ink: u8| (u32::from(!ink) * u32::from(!black) + 127) / 255;
                *colour = [cyan, magenta, yellow].map(|ink| left(ink) as u8);
            }
        }
        colours
    }
}

/// By the JFIF equations.
pub fn ycbcr_to_rgb([luma, blue, red]: [u8; 3]) -> [u8; 3] {
    let (luma, blue, red) = (
        f32::from(luma) + 0.5,
        f32::from(blue) - 128.0,
        f32::from(red) - 128.0,
    );
    [
        (luma + 1.402 * red) as u8,
        (luma - 0.344_136 * blue - 0.714_136 * red) as u8,
        (luma + 1.772 * blue) as u8,
    ]
}

/// Undoes premultiplied alpha.
pub fn straighten([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let weight = u32::from(alpha).max(1);
    let full = |value: u8| ((u32::from(value) * 255 + weight / 2) / weight).min(255) as u8;
    [full(red), full(green), full(blue), alpha]
}
