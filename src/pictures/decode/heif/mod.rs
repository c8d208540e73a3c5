//! HEIC and AVIF, which a program on the system turns into PNG.
//!
//! Those programs differ, by version too, in whether they turn and crop a picture and in the EXIF
//! that they pass on. So they get a copy that asks for no turn, and it is made here instead.

mod boxes;
mod container;
mod program;
#[cfg(test)]
mod tests;

use std::{
    fs::{self, File, Permissions},
    io::{self, BufReader, Seek},
    os::unix::fs::{FileExt, PermissionsExt},
};

use container::Container;
use image::{RgbaImage, imageops};
use program::{Allowance, Program};

use super::{Budget, Decoded, SkipReason, check_size, png};

/// Phones save up to 50 megapixels in these formats.
const MOST_PIXELS: u64 = 64_000_000;
const LARGEST_FILE: u64 = 256 << 20;
/// Most of it is the stacks of the decoder's threads.
const BASE_MEMORY: u64 = 192 << 20;
/// Photos take 6 to 10, and deep colour with alpha takes more.
const MEMORY_PER_PIXEL: u64 = 24;
const MOST_MEMORY: u64 = 640 << 20;
/// A PNG of 16-bit RGBA that does not compress takes 8 bytes a pixel, and then it has metadata.
const OUTPUT_PER_PIXEL: u64 = 9;
const OUTPUT_METADATA: u64 = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Codec {
    Heic,
    Avif,
}

/// Goes by the brands in the first box. Videos start with such a box too.
pub fn sniff(head: &[u8]) -> Option<Codec> {
    let (size, rest) = head.split_first_chunk()?;
    let brands = rest.strip_prefix(b"ftyp")?.as_chunks::<4>().0;
    let count = (u32::from_be_bytes(*size) as usize).checked_sub(8)? / 4;
    let brands = &brands[..count.min(brands.len())];
    let has = |names: &[&[u8; 4]]| brands.iter().any(|brand| names.contains(&brand));
    if has(&[b"avif", b"avis"]) {
        return Some(Codec::Avif);
    }
    has(&[
        b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"mif2", b"msf1",
    ])
    .then_some(Codec::Heic)
}

pub(super) fn decode(
    mut file: File,
    codec: Codec,
    budget: &Budget,
) -> Result<Decoded<'_>, SkipReason> {
    let length = file.metadata()?.len();
    if length > LARGEST_FILE {
        let limit = LARGEST_FILE >> 20;
        return Err(SkipReason::TooLarge(format!(
            "a HEIC or AVIF may hold {limit} MiB"
        )));
    }
    let program = Program::find(codec)?;
    let container = Container::read(&mut file, length)?;
    let (width, height) = container.size;
    check_size(width, height)?;
    let pixels = u64::from(width) * u64::from(height);
    if pixels > MOST_PIXELS {
        return Err(SkipReason::TooLarge(format!(
            "{width}x{height} pixels, and the limit for HEIC and AVIF is {} megapixels",
            MOST_PIXELS / 1_000_000
        )));
    }
    let allowance = Allowance {
        memory: (BASE_MEMORY + length + MEMORY_PER_PIXEL * pixels).min(MOST_MEMORY),
        output: OUTPUT_PER_PIXEL * pixels + OUTPUT_METADATA,
    };

    let lease = budget.lease(allowance.memory)?;
    let folder = tempfile::Builder::new()
        .prefix("stockade-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir()?;
    let input = match codec {
        Codec::Heic => "in.heic",
        Codec::Avif => "in.avif",
    };
    let mut copy = fs::File::create_new(folder.path().join(input))?;
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    copy.write_all_at(&container.plain_meta, container.meta_at)?;
    let mut output = program.run(folder.path(), input, allowance)?;
    // Waiting for one lease while holding another could wait for ever.
    drop(lease);

    let uncropped = ::png::Decoder::new(BufReader::new(&output))
        .read_header_info()?
        .size()
        == container.size;
    output.rewind()?;
    let mut decoded = png::decode(BufReader::new(output), budget)?;
    if let Some(aperture) = container.aperture.filter(|_| uncropped) {
        decoded.pixels = crop(&decoded.pixels, aperture);
    }
    // In these formats EXIF only repeats the container's turn.
    decoded.orientation = Some(container.orientation);
    Ok(decoded)
}

fn crop(pixels: &RgbaImage, [left, top, width, height]: [f64; 4]) -> RgbaImage {
    let across = |share: f64| (share * f64::from(pixels.width())).round() as u32;
    let down = |share: f64| (share * f64::from(pixels.height())).round() as u32;
    let (left, top) = (
        across(left).min(pixels.width() - 1),
        down(top).min(pixels.height() - 1),
    );
    imageops::crop_imm(pixels, left, top, across(width).max(1), down(height).max(1)).to_image()
}
