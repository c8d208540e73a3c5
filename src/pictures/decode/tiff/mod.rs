//! TIFF, a strip or a tile at a time.

mod palette;
mod samples;

use std::io::{Read, Seek};

use image::metadata::Orientation;
use palette::AsGrey;
use samples::Samples;
use tiff::{
    TiffError,
    decoder::{Decoder, Limits, TiffCodingUnit},
    tags::Tag,
};

use super::{Budget, Decoded, LARGEST_FILE, SkipReason, admit, check_size};

pub fn decode(file: impl Read + Seek, budget: &Budget) -> Result<Decoded<'_>, SkipReason> {
    let file = AsGrey::new(file)?;
    let indexed = file.indexed();
    let mut decoder = Decoder::new(file)?;
    let (width, height) = decoder.dimensions()?;
    check_size(width, height)?;
    let profile = decoder.get_tag_u8_vec(Tag::IccProfile).ok();
    let orientation = decoder.get_tag_unsigned(Tag::Orientation).ok();
    let samples = Samples::read(&mut decoder, indexed, profile.as_deref())?;

    // The budget bounds a strip instead.
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = LARGEST_FILE as usize;
    let mut decoder = decoder.with_limits(limits);
    let (across, down) = decoder.chunk_dimensions();
    let (across, down) = (across.max(1), down.clamp(1, height));
    let scratch = samples.scratch(&mut decoder, across, down);
    let (mut shrinker, lease) = admit(budget, (width, height), scratch)?;

    let corners = (0..height).step_by(down as usize).flat_map(|top| {
        let lefts = (0..width).step_by(across as usize);
        lefts.map(move |left| (left, top))
    });
    let mut buffer = Vec::new();
    for (unit, (left, top)) in (0..).zip(corners) {
        let layout = decoder.image_coding_unit_layout(TiffCodingUnit(unit))?;
        buffer.resize(layout.complete_len, 0);
        decoder.read_coding_unit_bytes(TiffCodingUnit(unit), &mut buffer)?;
        let (columns, rows) = decoder.chunk_data_dimensions(unit);
        for row in 0..rows {
            let pixels = samples.row(&buffer, &layout, row as usize, columns as usize);
            shrinker.add((left, top + row), 1, pixels.into_iter());
        }
    }
    Ok(Decoded {
        pixels: shrinker.finish(),
        orientation: orientation.and_then(Orientation::from_exif),
        profile,
        lease,
    })
}

impl From<TiffError> for SkipReason {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(error) => error.into(),
            TiffError::UnsupportedError(error) => Self::Unsupported(error.to_string()),
            TiffError::LimitsExceeded => Self::TooLarge("its tags pass the TIFF limits".into()),
            other => Self::broken(other),
        }
    }
}
