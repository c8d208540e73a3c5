//! The form in which the library keeps a picture's pixels.

use image::{
    DynamicImage, RgbaImage,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};

/// A PNG with no metadata.
pub fn encode(pixels: RgbaImage) -> Vec<u8> {
    let opaque = pixels.pixels().all(|pixel| pixel[3] == u8::MAX);
    let picture = match DynamicImage::from(pixels) {
        picture if opaque => picture.into_rgb8().into(),
        picture => picture,
    };
    let mut png = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Adaptive);
    (picture.write_with_encoder(encoder)).expect("8-bit pixels can be written to memory");
    png
}

pub fn decode(png: &[u8]) -> RgbaImage {
    let picture = image::load_from_memory_with_format(png, image::ImageFormat::Png);
    picture.expect("only `encode` makes what is sealed").into()
}
