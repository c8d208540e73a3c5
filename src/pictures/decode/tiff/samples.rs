//! What a TIFF's samples mean.

use std::io::{Read, Seek};

use tiff::{
    ColorType,
    decoder::{BufferLayoutPreference, Decoder},
    tags::{SampleFormat, Tag},
};

use crate::pictures::decode::{
    SkipReason,
    colour::{Press, straighten, ycbcr_to_rgb},
};

const PREMULTIPLIED_ALPHA: u16 = 1;
const JPEG_COMPRESSION: u16 = 7;

enum Model {
    Grey,
    /// Every red, then every green, then every blue, in 16 bits.
    Palette(Vec<u16>),
    Rgb,
    YCbCr,
    Cmyk(Press),
}

pub struct Samples {
    model: Model,
    bits: usize,
    /// Of a pixel, alpha included.
    channels: usize,
    premultiplied: bool,
}

impl Samples {
    pub fn read(
        decoder: &mut Decoder<impl Read + Seek>,
        indexed: bool,
        profile: Option<&[u8]>,
    ) -> Result<Self, SkipReason> {
        let colour = decoder.colortype()?;
        let unsupported = || SkipReason::Unsupported(format!("a TIFF of colour type {colour:?}"));
        let model = match colour {
            _ if indexed => Model::Palette(decoder.get_tag_u16_vec(Tag::ColorMap)?),
            ColorType::Gray(_) | ColorType::GrayA(_) | ColorType::Multiband { .. } => Model::Grey,
            ColorType::RGB(_) | ColorType::RGBA(_) => Model::Rgb,
            ColorType::YCbCr(_) => Model::YCbCr,
            ColorType::CMYK(_) | ColorType::CMYKA(_) => Model::Cmyk(Press::new(profile)),
            _ => return Err(unsupported()),
        };
        let (bits, channels) = (colour.bit_depth().into(), colour.num_samples().into());
        if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32) || !(1..=5).contains(&channels) {
            return Err(unsupported());
        }
        let extra = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?;
        Ok(Self {
            model,
            bits,
            channels,
            premultiplied: extra.is_some_and(|extra| extra.first() == Some(&PREMULTIPLIED_ALPHA)),
        })
    }

    /// The memory that decoding one strip or tile takes.
    pub fn scratch(&self, decoder: &mut Decoder<impl Read + Seek>, across: u32, down: u32) -> u64 {
        let row = (u64::from(across) * (self.channels * self.bits) as u64).div_ceil(8);
        // A JPEG strip is also held compressed, and decoded into a buffer of its own.
        let jpeg = decoder.get_tag_unsigned(Tag::Compression).ok() == Some(JPEG_COMPRESSION);
        row.saturating_mul(u64::from(down) * if jpeg { 3 } else { 1 })
    }

    pub fn row(
        &self,
        buffer: &[u8],
        layout: &BufferLayoutPreference,
        row: usize,
        columns: usize,
    ) -> Vec<[u8; 4]> {
        let start = row * layout.row_stride.map_or(0, usize::from);
        let plane_stride = layout.plane_stride.map_or(0, usize::from);
        let float = layout.sample_format == SampleFormat::IEEEFP;
        let mut pixels = vec![[u8::MAX; 5]; columns];
        for channel in 0..self.channels {
            let (start, first, step) = match layout.planes {
                1 => (start, channel, self.channels),
                _ => (start + channel * plane_stride, 0, 1),
            };
            let line = buffer.get(start..).unwrap_or_default();
            for (column, pixel) in pixels.iter_mut().enumerate() {
                pixel[channel] = self.sample(line, first + column * step, float).unwrap_or(0);
            }
        }
        self.colours(&pixels)
    }

    /// Scaled to 8 bits. The decoder has already put the bytes in this machine's order.
    fn sample(&self, line: &[u8], index: usize, float: bool) -> Option<u8> {
        Some(match self.bits {
            8 => *line.get(index)?,
            16 => (u16::from_ne_bytes(*line.as_chunks().0.get(index)?) >> 8) as u8,
            32 if float => (f32::from_ne_bytes(*line.as_chunks().0.get(index)?) * 255.0) as u8,
            32 => (u32::from_ne_bytes(*line.as_chunks().0.get(index)?) >> 24) as u8,
            bits => {
                let (bit, most) = (index * bits, (1 << bits) - 1);
                ((line.get(bit / 8)? >> (8 - bits - bit % 8)) & most) * (u8::MAX / most)
            }
        })
    }

    /// A channel that the file lacks is 255, which as alpha means opaque.
    fn colours(&self, pixels: &[[u8; 5]]) -> Vec<[u8; 4]> {
        let with_alpha = |[red, green, blue]: [u8; 3], alpha| match self.premultiplied {
            true => straighten([red, green, blue, alpha]),
            false => [red, green, blue, alpha],
        };
        let each = pixels.iter().copied();
        match &self.model {
            Model::Grey => each.map(|[v, a, ..]| with_alpha([v; 3], a)).collect(),
            Model::Rgb => (each.map(|[r, g, b, a, _]| with_alpha([r, g, b], a))).collect(),
            Model::YCbCr => {
                (each.map(|[y, b, r, a, _]| with_alpha(ycbcr_to_rgb([y, b, r]), a))).collect()
            }
            Model::Palette(map) => {
                let size = map.len() / 3;
                let colour = |scaled: u8| {
                    let index = usize::from(scaled) * size.saturating_sub(1) / 255;
                    [0, 1, 2].map(|part| map.get(part * size + index).map_or(0, |v| (v >> 8) as u8))
                };
                each.map(|[v, a, ..]| with_alpha(colour(v), a)).collect()
            }
            Model::Cmyk(press) => {
                let inks: Vec<_> = each.map(|[c, m, y, k, _]| [c, m, y, k]).collect();
                let colours = press.print(&inks).into_iter().zip(pixels);
                (colours.map(|(colour, pixel)| with_alpha(colour, pixel[4]))).collect()
            }
        }
    }
}
