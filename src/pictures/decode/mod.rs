//! Turns one picture file into upright sRGB pixels of a workable size, in bounded memory.

mod budget;
mod colour;
mod heif;
mod jpeg;
mod png;
mod shrink;
pub mod svg;
mod tiff;
mod whole;

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek},
    panic::{AssertUnwindSafe, catch_unwind},
};

pub use budget::{Budget, Lease};
pub use colour::straighten;
use image::{DynamicImage, ImageFormat, RgbaImage, metadata::Orientation};

/// Phones reach 200 megapixels, and medium-format cameras 150.
const MOST_PIXELS: u64 = 250_000_000;
/// The most that a JPEG can declare.
const LONGEST_SIDE: u32 = 65_535;
/// Above a 150-megapixel TIFF of 16 bits a channel, uncompressed.
pub const LARGEST_FILE: u64 = 1 << 30;
/// Enough to find `<svg` after a licence comment and a document type.
pub const HEAD_BYTES: u64 = 16 * 1024;

/// Why a file is skipped, in words for the operator.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum SkipReason {
    #[error("not a PNG, JPEG, WebP, GIF, BMP, TIFF, HEIC, AVIF or SVG picture")]
    NotAPicture,
    #[error("unsupported: {0}")]
    Unsupported(String),
    #[error("unreadable: {0}")]
    Unreadable(String),
    #[error("broken: {0}")]
    Broken(String),
    #[error("truncated: the file ends before the picture does")]
    Truncated,
    #[error("too large: {0}")]
    TooLarge(String),
    #[error("too small: {0}")]
    TooSmall(String),
    #[error("blank: it shows nothing but one colour")]
    Blank,
    #[error("blank: it shows nothing without its text and linked files, which are not drawn")]
    BlankDrawing,
}

impl SkipReason {
    fn broken(cause: impl ToString) -> Self {
        Self::Broken(cause.to_string().trim().to_owned())
    }
}

impl From<io::Error> for SkipReason {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated,
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::broken(error),
            _ => Self::Unreadable(error.to_string()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileFormat {
    Raster(ImageFormat),
    Heif(heif::Codec),
    Svg,
}

/// Goes by a file's first bytes, since names lie.
pub fn sniff(head: &[u8]) -> Option<FileFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    // `image` takes every RIFF file for WebP, sound included, and any text that starts "BM" for BMP.
    if let Some(codec) = heif::sniff(head) {
        return Some(FileFormat::Heif(codec));
    }
    match image::guess_format(head) {
        Ok(WebP) if head.get(8..12) != Some(b"WEBP") => None,
        Ok(Bmp) if head.get(15..18) != Some(&[0; 3]) => None,
        Ok(format @ (Png | Jpeg | WebP | Gif | Bmp | Tiff)) => Some(FileFormat::Raster(format)),
        _ if head.starts_with(b"II+\0") || head.starts_with(b"MM\0+") => {
            Some(FileFormat::Raster(Tiff))
        }
        _ => svg::starts(head).then_some(FileFormat::Svg),
    }
}

/// Reads the head of `file`, and leaves it at its start.
pub fn identify(file: &mut File) -> Result<FileFormat, SkipReason> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    file.rewind()?;
    let format = sniff(&head).ok_or(SkipReason::NotAPicture)?;
    check_length(file.metadata()?.len())?;
    Ok(format)
}

pub fn check_length(bytes: u64) -> Result<(), SkipReason> {
    if bytes > LARGEST_FILE {
        let (size, limit) = (bytes.div_ceil(1 << 20), LARGEST_FILE >> 20);
        return Err(SkipReason::TooLarge(format!(
            "the file holds {size} MiB, and the limit is {limit} MiB"
        )));
    }
    Ok(())
}

/// The lease covers the pixels and the work of normalising them.
pub fn decode(
    mut file: File,
    format: FileFormat,
    budget: &Budget,
) -> Result<(RgbaImage, Lease<'_>), SkipReason> {
    file.rewind()?;
    let reader = BufReader::new(file);
    let decoded = catch_unwind(AssertUnwindSafe(|| match format {
        FileFormat::Raster(ImageFormat::Jpeg) => jpeg::decode(reader, budget),
        FileFormat::Raster(ImageFormat::Png) => png::decode(reader, budget),
        FileFormat::Raster(ImageFormat::Tiff) => tiff::decode(reader, budget),
        FileFormat::Raster(other) => whole::decode(reader, other, budget),
        FileFormat::Heif(codec) => heif::decode(reader.into_inner(), codec, budget),
        FileFormat::Svg => svg::decode(reader.into_inner(), budget),
    }));
    let mut decoded = decoded.map_err(|_| SkipReason::broken("the decoder gave up on it"))??;
    if let Some(profile) = &decoded.profile {
        colour::to_srgb(&mut decoded.pixels, profile);
    }
    let mut picture = DynamicImage::ImageRgba8(decoded.pixels);
    picture.apply_orientation(decoded.orientation.unwrap_or(Orientation::NoTransforms));
    Ok((picture.into_rgba8(), decoded.lease))
}

struct Decoded<'a> {
    pixels: RgbaImage,
    orientation: Option<Orientation>,
    /// An embedded ICC profile.
    profile: Option<Vec<u8>>,
    lease: Lease<'a>,
}

/// Refuses a size that a header declares, before anything is decoded.
fn check_size(width: u32, height: u32) -> Result<(), SkipReason> {
    if width == 0 || height == 0 {
        return Err(SkipReason::broken("its header gives it no pixels"));
    }
    if u64::from(width) * u64::from(height) > MOST_PIXELS || width.max(height) > LONGEST_SIDE {
        return Err(SkipReason::TooLarge(format!(
            "{width}x{height} pixels, and the limit is {} megapixels and {LONGEST_SIDE} a side",
            MOST_PIXELS / 1_000_000
        )));
    }
    Ok(())
}

/// Checks a header, then waits until the `scratch` bytes that its decoder needs are free.
fn admit(
    budget: &Budget,
    (width, height): (u32, u32),
    scratch: u64,
) -> Result<(shrink::Shrinker, Lease<'_>), SkipReason> {
    check_size(width, height)?;
    let lease = budget.lease(scratch.saturating_add(shrink::Shrinker::cost(width, height)))?;
    Ok((shrink::Shrinker::new(width, height), lease))
}

/// Some writers keep JPEG's "Exif" prefix in formats that have none.
fn exif_orientation(exif: &[u8]) -> Option<Orientation> {
    Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif))
}

#[cfg(test)]
mod tests;
