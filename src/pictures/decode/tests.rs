use std::io::{Cursor, Write};

use ::tiff::{
    encoder::{TiffEncoder, colortype},
    tags::Tag,
};
use image::{ImageEncoder, Rgba, codecs, imageops};
use jpeg_encoder::ColorType as Jpeg;
use proptest::prelude::*;

use super::*;
use crate::pictures::fixtures::photo;

const FORMATS: [ImageFormat; 6] = [
    ImageFormat::Png,
    ImageFormat::Jpeg,
    ImageFormat::WebP,
    ImageFormat::Gif,
    ImageFormat::Bmp,
    ImageFormat::Tiff,
];
/// A big-endian directory whose one entry is orientation 6: turn a quarter clockwise to view.
const EXIF_SIDEWAYS: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

fn read(bytes: &[u8]) -> Result<RgbaImage, SkipReason> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    let format = identify(&mut file)?;
    decode(file, format, &Budget::default()).map(|(pixels, _)| pixels)
}

fn scene() -> RgbaImage {
    photo(7, 64, 48)
}

fn saved(picture: &RgbaImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let opaque = DynamicImage::from(picture.clone()).into_rgb8();
    opaque.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[track_caller]
fn assert_shows(bytes: &[u8], expected: &RgbaImage) {
    let decoded = read(bytes).unwrap();
    assert_eq!(decoded.dimensions(), expected.dimensions());
    let errors = decoded.iter().zip(expected.iter());
    let error: usize = errors.map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(error < 5 * expected.len(), "{}", error / expected.len());
}

fn inks(picture: &RgbaImage) -> Vec<u8> {
    let pixels = picture.pixels();
    pixels.flat_map(|p| [!p[0], !p[1], !p[2], 0]).collect()
}

fn tiff_of<C: colortype::ColorType>(data: &[C::Inner], tags: &[(Tag, &[u16])]) -> Vec<u8>
where
    [C::Inner]: ::tiff::encoder::TiffValue,
{
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut picture = encoder.new_image::<C>(64, 48).unwrap();
    picture.rows_per_strip(10).unwrap();
    for (tag, value) in tags {
        picture.encoder().write_tag(*tag, *value).unwrap();
    }
    picture.write_data(data).unwrap();
    bytes.into_inner()
}

#[test]
fn every_format_decodes_and_is_refused_when_cut_short() {
    for format in FORMATS {
        let bytes = saved(&scene(), format);
        assert_shows(&bytes, &scene());
        for kept in [bytes.len() / 2, bytes.len() * 9 / 10] {
            let refusal = read(&bytes[..kept]).err();
            assert_eq!(refusal, Some(SkipReason::Truncated), "{format:?}");
        }
    }
}

#[test]
fn exif_orientation_is_applied_in_every_format_that_has_it() {
    fn write(mut encoder: impl ImageEncoder) {
        encoder.set_exif_metadata(EXIF_SIDEWAYS.to_vec()).unwrap();
        let opaque = DynamicImage::from(scene()).into_rgb8();
        opaque.write_with_encoder(encoder).unwrap();
    }
    let mut files = [Vec::new(), Vec::new(), Vec::new(), Vec::new()];
    write(codecs::jpeg::JpegEncoder::new(&mut files[0]));
    write(codecs::png::PngEncoder::new(&mut files[1]));
    write(codecs::webp::WebPEncoder::new_lossless(&mut files[2]));
    files[3] = tiff_of::<colortype::RGBA8>(&scene(), &[(Tag::Orientation, &[6])]);
    for bytes in files {
        assert_shows(&bytes, &imageops::rotate90(&scene()));
    }
}

#[test]
fn progressive_and_cmyk_jpegs_keep_their_colours() {
    for (data, colour) in [
        (scene().into_raw(), Jpeg::Rgba),
        (inks(&scene()), Jpeg::Cmyk),
        (inks(&scene()), Jpeg::CmykAsYcck),
    ] {
        for progressive in [false, true] {
            let mut bytes = Vec::new();
            let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 95);
            encoder.set_progressive(progressive);
            encoder.encode(&data, 64, 48, colour).unwrap();
            assert_shows(&bytes, &scene());
        }
    }
}

#[test]
fn cmyk_deep_and_palette_tiffs_keep_their_colours() {
    assert_shows(&tiff_of::<colortype::CMYK8>(&inks(&scene()), &[]), &scene());
    let deep = DynamicImage::from(scene()).into_rgb16();
    assert_shows(&tiff_of::<colortype::RGB16>(&deep, &[]), &scene());

    let indices: Vec<u8> = scene().pixels().map(|pixel| pixel[0]).collect();
    let ramp = || (0..=255).map(|level| level * 257);
    let map: Vec<u16> = ramp().chain(ramp().rev()).chain([0; 256]).collect();
    let tags = [
        (Tag::PhotometricInterpretation, &[3][..]),
        (Tag::ColorMap, &map),
    ];
    let mut expected = scene();
    (expected.pixels_mut()).for_each(|pixel| *pixel = Rgba([pixel[0], !pixel[0], 0, 255]));
    assert_shows(&tiff_of::<colortype::Gray8>(&indices, &tags), &expected);
}

#[test]
fn a_wide_gamut_profile_is_applied() {
    let mut bytes = Vec::new();
    let mut encoder = codecs::png::PngEncoder::new(&mut bytes);
    let profile = moxcms::ColorProfile::new_display_p3().encode().unwrap();
    encoder.set_icc_profile(profile).unwrap();
    // Display P3's coordinates for sRGB's pure red.
    let red = RgbaImage::from_pixel(8, 8, Rgba([234, 51, 35, 255]));
    red.write_with_encoder(encoder).unwrap();
    assert_shows(&bytes, &RgbaImage::from_pixel(8, 8, Rgba([255, 0, 0, 255])));
}

#[test]
fn a_large_picture_is_averaged_down_as_it_is_read() {
    let bytes = saved(&photo(7, 2600, 130), ImageFormat::Bmp);
    assert_shows(&bytes, &photo(7, 867, 44));
}

#[test]
fn an_oversized_picture_is_refused_from_its_header() {
    let mut png = Vec::new();
    drop(::png::Encoder::new(&mut png, 30_000, 30_000).write_header());
    let jpeg = b"\xFF\xD8\xFF\xC0\0\x0B\x08\xFF\0\xFF\0\x01\x01\x11\0".to_vec();
    let gif = b"GIF89a\0\xFF\0\xFF\0\0\0".to_vec();
    let mut bmp = saved(&scene(), ImageFormat::Bmp);
    bmp[18..26].copy_from_slice(&[0, 0, 1, 0, 0, 0, 1, 0]);
    for bytes in [png, jpeg, gif, bmp] {
        assert!(matches!(read(&bytes), Err(SkipReason::TooLarge(_))));
    }
}

#[test]
fn only_pictures_are_recognised() {
    for other in [
        "",
        "RIFF\0\0\0\0WAVEfmt ",
        "BMW parts, by the dozen",
        "<html><svg/></html>",
    ] {
        assert_eq!(sniff(other.as_bytes()), None, "{other}");
    }
    let drawing = "\u{feff}<?xml version='1.0'?>\n<!-- <by> me -->\n<svg\nwidth='1'/>";
    assert_eq!(sniff(drawing.as_bytes()), Some(FileFormat::Svg));
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_damaged_file_is_refused_or_gives_pixels(format in 0..6_usize, at: usize, byte: u8) {
        let mut bytes = saved(&photo(1, 24, 24), FORMATS[format]);
        let at = at % bytes.len();
        bytes[at] = byte;
        prop_assert!(read(&bytes).map_or(true, |pixels| !pixels.is_empty()));
    }
}
