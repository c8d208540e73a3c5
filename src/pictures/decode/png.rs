//! PNG, a row at a time.

use std::io::{BufRead, Seek};

use png::{Decoder, DecodingError, Limits, Transformations};

use super::{Budget, Decoded, SkipReason, admit, exif_orientation};

/// For a few rows and the metadata. Far above any colour profile.
const SCRATCH: usize = 16 << 20;

/// Each interlace pass's first pixel, and its steps across and down.
const ADAM7: [[u32; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

pub fn decode(file: impl BufRead + Seek, budget: &Budget) -> Result<Decoded<'_>, SkipReason> {
    let mut decoder = Decoder::new_with_limits(file, Limits { bytes: SCRATCH });
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    let (width, height) = decoder.read_header_info()?.size();
    let (mut shrinker, lease) = admit(budget, (width, height), SCRATCH as u64)?;
    let mut reader = decoder.read_info()?;
    let channels = reader.output_color_type().0.samples();
    let passes: &[[u32; 4]] = if reader.info().interlaced {
        &ADAM7
    } else {
        &[[0, 0, 1, 1]]
    };
    for &[left, top, across, down] in passes.iter().filter(|pass| pass[0] < width) {
        for y in (top..height).step_by(down as usize) {
            let row = reader.next_row()?.ok_or(SkipReason::Truncated)?;
            shrinker.add_samples((left, y), across, channels, row.data());
        }
    }
    // EXIF may follow the pixels.
    reader.finish()?;
    let info = reader.info();
    Ok(Decoded {
        pixels: shrinker.finish(),
        orientation: info.exif_metadata.as_deref().and_then(exif_orientation),
        profile: info.icc_profile.as_deref().map(<[u8]>::to_vec),
        lease,
    })
}

impl From<DecodingError> for SkipReason {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::IoError(error) => error.into(),
            DecodingError::LimitsExceeded => {
                Self::TooLarge(format!("its metadata passes {} MiB", SCRATCH >> 20))
            }
            other => Self::broken(other),
        }
    }
}
