//! WebP, GIF and BMP, which are decoded whole. An animation gives its first frame.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::{Budget, Decoded, SkipReason, admit, check_size, exif_orientation};

pub fn decode(
    mut file: impl BufRead + Seek,
    format: ImageFormat,
    budget: &Budget,
) -> Result<Decoded<'_>, SkipReason> {
    let length = file.seek(SeekFrom::End(0))?;
    file.rewind()?;
    // Bytes a pixel that the decoder holds beside its output, and whether it holds the file too.
    let (working, held) = match format {
        ImageFormat::Gif => (check_gif(&mut file)?, 0),
        ImageFormat::WebP => (check_webp(&mut file, length)?, length),
        _ => (check_bmp(&mut file)?, 0),
    };
    file.rewind()?;
    let mut decoder = ImageReader::with_format(file, format).into_decoder()?;
    let size = decoder.dimensions();
    let scratch = (u64::from(size.0) * u64::from(size.1)).saturating_mul(working);
    let needed = (decoder.total_bytes().saturating_add(scratch)).saturating_add(held);
    let (mut shrinker, lease) = admit(budget, size, needed)?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(scratch);
    decoder.set_limits(limits)?;

    let exif = decoder.exif_metadata().ok().flatten();
    let profile = decoder.icc_profile().ok().flatten();
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut samples)?;
    shrinker.add_all(channels, &samples);
    Ok(Decoded {
        pixels: shrinker.finish(),
        orientation: exif.as_deref().and_then(exif_orientation),
        profile,
        lease,
    })
}

fn bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn skip(file: &mut impl Read, count: u64) -> Result<(), SkipReason> {
    let skipped = io::copy(&mut file.take(count), &mut io::sink())?;
    (skipped == count)
        .then_some(())
        .ok_or(SkipReason::Truncated)
}

/// The decoder calls an oversized header damaged, which would mislead.
fn check_bmp(file: &mut impl Read) -> Result<u64, SkipReason> {
    const OLDEST_HEADER: u32 = 12;
    skip(file, 14)?;
    if u32::from_le_bytes(bytes(file)?) > OLDEST_HEADER {
        let mut side = || bytes(file).map(|side| i32::from_le_bytes(side).unsigned_abs());
        check_size(side()?, side()?)?;
    }
    Ok(0)
}

/// Checks that every chunk fits in the file, since the decoder allocates what a chunk declares.
fn check_webp(file: &mut (impl Read + Seek), length: u64) -> Result<u64, SkipReason> {
    skip(file, 4)?;
    let end = u64::from(u32::from_le_bytes(bytes(file)?)) + 8;
    let (mut position, mut working) = (12, 2);
    while position + 8 <= end {
        file.seek(SeekFrom::Start(position))?;
        let name = bytes(file)?;
        let size = u64::from(u32::from_le_bytes(bytes(file)?));
        if position + 8 + size > length {
            return Err(SkipReason::Truncated);
        }
        working = working.max(match &name {
            b"VP8L" => 4,
            b"ALPH" => 7,
            b"ANIM" => 15,
            _ => 0,
        });
        position += 8 + size.next_multiple_of(2);
    }
    Ok(working)
}

/// Walks every block, since the decoder stops after the first frame.
fn check_gif(file: &mut impl BufRead) -> Result<u64, SkipReason> {
    let palette = |flags: u8| u64::from(flags >> 7) * (6 << (flags & 7));
    let [.., w0, w1, h0, h1, flags, _, _] = bytes::<13>(file)?;
    let [width, height] = [[w0, w1], [h0, h1]].map(|side| u16::from_le_bytes(side).into());
    check_size(width, height)?;
    skip(file, palette(flags))?;
    // Some writers leave out the closing byte.
    while !file.fill_buf()?.is_empty() {
        match bytes(file)? {
            [b'!'] => skip(file, 1)?,
            [b','] => {
                let [.., flags] = bytes::<9>(file)?;
                skip(file, palette(flags) + 1)?;
            }
            _ => break,
        }
        while let [size @ 1..=255] = bytes(file)? {
            skip(file, size.into())?;
        }
    }
    // A frame's own RGBA copy, and its palette indices.
    Ok(5)
}

impl From<ImageError> for SkipReason {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) => error.into(),
            ImageError::Limits(error) => Self::TooLarge(error.to_string()),
            ImageError::Unsupported(error) => Self::Unsupported(error.to_string()),
            other => Self::broken(other),
        }
    }
}
