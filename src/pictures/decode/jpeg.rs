//! JPEG. Decoders paint a missing end grey, so the file's structure is checked first.

use std::io::{BufRead, Read, Seek};

use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

use super::{
    Budget, Decoded, SkipReason, admit, check_size,
    colour::{Press, ycbcr_to_rgb},
    exif_orientation,
    shrink::Shrinker,
};

pub fn decode(mut file: impl BufRead + Seek, budget: &Budget) -> Result<Decoded<'_>, SkipReason> {
    let frame = survey(&mut file)?;
    // Phones append a video or a depth map after the picture.
    let length = file.stream_position()?;
    let (mut shrinker, lease) = admit(budget, frame.size, length + frame.scratch())?;
    let mut bytes = vec![0; length as usize];
    file.rewind()?;
    file.read_exact(&mut bytes)?;

    // Cameras leave stray bytes between headers, so only the picture's data is read strictly.
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(frame.size.0 as usize)
        .set_max_height(frame.size.1 as usize);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&bytes), options);
    decoder.decode_headers().map_err(SkipReason::broken)?;
    let space = match (frame.channels, decoder.input_colorspace()) {
        (1, _) => ColorSpace::Luma,
        (4, Some(inks @ (ColorSpace::CMYK | ColorSpace::YCCK))) => inks,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(space));
    let samples = decoder.decode().map_err(SkipReason::broken)?;
    let profile = decoder.icc_profile();
    if space.num_components() == 4 {
        let press = Press::new(profile.as_deref());
        add_inks(&mut shrinker, &samples, frame.size.0, space, &press);
    } else {
        shrinker.add_all(space.num_components(), &samples);
    }
    Ok(Decoded {
        pixels: shrinker.finish(),
        orientation: decoder.exif().and_then(|exif| exif_orientation(exif)),
        profile,
        lease,
    })
}

/// Adobe's convention, which every writer follows, stores inks inverted.
fn add_inks(shrinker: &mut Shrinker, samples: &[u8], width: u32, space: ColorSpace, press: &Press) {
    for (y, row) in (0..).zip(samples.as_chunks().0.chunks_exact(width as usize)) {
        let inks = row.iter().map(|&[first, second, third, black]| {
            let [cyan, magenta, yellow] = match space {
                ColorSpace::YCCK => ycbcr_to_rgb([first, second, third]),
                _ => [!first, !second, !third],
            };
            [cyan, magenta, yellow, !black]
        });
        let colours = press.print(&inks.collect::<Vec<_>>());
        shrinker.add_samples((0, y), 1, 3, colours.as_flattened());
    }
}

struct Frame {
    size: (u32, u32),
    channels: u64,
    /// How many samples the file holds, after chroma subsampling.
    samples: u64,
    /// The decoder must then keep every coefficient until the end.
    in_passes: bool,
}

impl Frame {
    fn read(marker: u8, segment: &[u8]) -> Result<Self, SkipReason> {
        let Some((&[precision, h1, h0, w1, w0, _], components)) = segment.split_first_chunk()
        else {
            return Err(SkipReason::broken("its frame header is cut short"));
        };
        let [width, height] = [[w1, w0], [h1, h0]].map(|side| u16::from_be_bytes(side).into());
        check_size(width, height)?;
        if marker > PROGRESSIVE || precision != 8 {
            let cause = "a lossless, 12-bit or arithmetic-coded JPEG; save it as an ordinary one";
            return Err(SkipReason::Unsupported(cause.into()));
        }
        let components = components.as_chunks::<3>().0;
        let shares = (components.iter()).map(|[_, rate, _]| u64::from((rate >> 4) * (rate & 15)));
        let densest = shares.clone().max().unwrap_or(1).max(1);
        Ok(Self {
            size: (width, height),
            channels: components.len() as u64,
            samples: u64::from(width) * u64::from(height) * shares.sum::<u64>() / densest,
            in_passes: marker == PROGRESSIVE,
        })
    }

    fn scratch(&self) -> u64 {
        let output = u64::from(self.size.0) * u64::from(self.size.1) * self.channels;
        output + if self.in_passes { 2 * self.samples } else { 0 }
    }
}

const PROGRESSIVE: u8 = 0xC2;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;

/// Walks the segments (ITU-T T.81, annex B) up to the end-of-image marker.
fn survey(file: &mut impl BufRead) -> Result<Frame, SkipReason> {
    let mut frame: Option<Frame> = None;
    loop {
        let marker = next_marker(file)?;
        if marker == END_OF_IMAGE {
            return frame.ok_or_else(|| SkipReason::broken("it has no frame header"));
        }
        let mut length = [0; 2];
        file.read_exact(&mut length)?;
        let mut segment = vec![0; usize::from(u16::from_be_bytes(length).saturating_sub(2))];
        file.read_exact(&mut segment)?;
        match (marker, &mut frame) {
            (0xC0..=0xC3 | 0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF, None) => {
                frame = Some(Frame::read(marker, &segment)?);
            }
            (START_OF_SCAN, Some(frame)) => {
                let covered = segment.first().copied().unwrap_or(0);
                frame.in_passes |= u64::from(covered) < frame.channels;
            }
            _ => {}
        }
    }
}

/// Passes over coded data, padding and the markers that have no segment.
fn next_marker(file: &mut impl BufRead) -> Result<u8, SkipReason> {
    loop {
        file.skip_until(0xFF)?;
        let mut marker = [0xFF];
        while marker == [0xFF] {
            Read::read_exact(file, &mut marker)?;
        }
        if !matches!(marker, [0x00 | 0x01 | 0xD0..=0xD8]) {
            return Ok(marker[0]);
        }
    }
}
