//! What a HEIC or AVIF file says of its main picture (ISO/IEC 23008-12).

use std::io::{Read, Seek, SeekFrom};

use image::metadata::Orientation;

use super::{
    SkipReason,
    boxes::{Fields, Part, children, header, malformed, named},
};

/// A phone's takes a few KiB.
const LARGEST_META: usize = 1 << 20;
const MOST_TOP_BOXES: usize = 1000;

pub struct Container {
    /// Before it is cropped or turned.
    pub size: (u32, u32),
    /// The part to show: left, top, width and height, as shares of the size.
    pub aperture: Option<[f64; 4]>,
    pub orientation: Orientation,
    /// The `meta` box's content, changed to ask for no turn and to hide every other picture.
    pub plain_meta: Vec<u8>,
    pub meta_at: u64,
}

impl Container {
    pub fn read(file: &mut (impl Read + Seek), length: u64) -> Result<Self, SkipReason> {
        let (meta_at, mut meta) = read_meta(file, length as usize)?;
        let parts = children(&meta, &(0..meta.len()), 4)?;
        let mut fields = Fields(&meta[named(&parts, b"pitm")?.body.clone()]);
        let wide = fields.take(4)? >> 24 > 0;
        let primary = fields.take(if wide { 4 } else { 2 })?;

        let tables = children(&meta, &named(&parts, b"iprp")?.body, 0)?;
        let all = children(&meta, &named(&tables, b"ipco")?.body, 0)?;
        let own = properties_of(primary, &meta, &tables, &all)?;
        let mut fields = Fields(&meta[named(&own, b"ispe")?.body.clone()]);
        fields.take(4)?;
        let size = (fields.take(4)? as u32, fields.take(4)? as u32);

        let (mut aperture, mut orientation) = (None, Orientation::NoTransforms);
        // The standard crops first. A file that turns first is left to the decoder as it is.
        let mut from_first_turn = own.iter().skip_while(|part| !is_turn(part));
        if !from_first_turn.any(|part| &part.name == b"clap") {
            if let Ok(part) = named(&own, b"clap") {
                aperture = read_aperture(&meta[part.body.clone()], size)?;
            }
            orientation = read_orientation(&meta, &own)?;
            for part in all.iter().filter(|part| is_turn(part)) {
                // A mirror has no setting that does nothing, but a rotation is a box of its size.
                meta[part.name_at..][..4].copy_from_slice(b"irot");
                meta[part.body.clone()].fill(0);
            }
        }
        hide_others(primary, &mut meta, named(&parts, b"iinf")?)?;
        Ok(Self {
            size,
            aperture,
            orientation,
            plain_meta: meta,
            meta_at,
        })
    }
}

/// Walks to the end, since decoders fill in a picture whose data is cut short.
fn read_meta(file: &mut (impl Read + Seek), length: usize) -> Result<(u64, Vec<u8>), SkipReason> {
    let (mut at, mut meta, mut has_data) = (0, None, false);
    for _ in 0..MOST_TOP_BOXES {
        if length - at < 8 {
            break;
        }
        let mut head = Vec::new();
        file.seek(SeekFrom::Start(at as u64))?;
        file.by_ref().take(16).read_to_end(&mut head)?;
        let part = match header(&head, at, length) {
            // Some phones append data of their own.
            Err(_) if has_data && meta.is_some() && &head[4..8] != b"mdat" => break,
            part => part?,
        };
        at = part.body.end;
        has_data |= &part.name == b"mdat";
        if &part.name == b"meta" {
            meta.get_or_insert(part.body);
        }
    }
    let Some(meta) = meta else {
        return Err(match has_data {
            true => SkipReason::Unsupported("a sequence with no still picture".into()),
            false => SkipReason::Truncated,
        });
    };
    if meta.len() > LARGEST_META {
        let limit = LARGEST_META >> 20;
        return Err(SkipReason::TooLarge(format!(
            "its header passes {limit} MiB"
        )));
    }
    let mut bytes = vec![0; meta.len()];
    file.seek(SeekFrom::Start(meta.start as u64))?;
    file.read_exact(&mut bytes)?;
    Ok((meta.start as u64, bytes))
}

/// In the order in which they apply.
fn properties_of(
    item: u64,
    meta: &[u8],
    tables: &[Part],
    all: &[Part],
) -> Result<Vec<Part>, SkipReason> {
    let mut own = Vec::new();
    for table in tables.iter().filter(|part| &part.name == b"ipma") {
        let mut fields = Fields(&meta[table.body.clone()]);
        let id_bytes = if fields.take(1)? == 0 { 2 } else { 4 };
        // An index's top bit marks its property as essential.
        let (index_bytes, mask) = if fields.take(3)? & 1 == 0 {
            (1, 0x7f)
        } else {
            (2, 0x7fff)
        };
        for _ in 0..fields.take(4)? {
            let id = fields.take(id_bytes)?;
            for _ in 0..fields.take(1)? {
                let index = (fields.take(index_bytes)? & mask) as usize;
                if id == item && index > 0 {
                    own.push(all.get(index - 1).ok_or_else(malformed)?.clone());
                }
            }
        }
    }
    Ok(own)
}

fn is_turn(part: &Part) -> bool {
    matches!(&part.name, b"irot" | b"imir")
}

fn read_orientation(meta: &[u8], properties: &[Part]) -> Result<Orientation, SkipReason> {
    use Orientation::*;
    // Quarter turns clockwise, and then a mirror from left to right.
    let (mut turns, mut mirrored) = (0, false);
    for part in properties.iter().filter(|part| is_turn(part)) {
        let value = Fields(&meta[part.body.clone()]).take(1)? as usize;
        if &part.name == b"irot" {
            let anticlockwise = value & 3;
            turns += if mirrored {
                anticlockwise
            } else {
                4 - anticlockwise
            };
        } else {
            // From top to bottom is the same as from left to right after a half turn.
            turns += if value & 1 == 0 { 2 } else { 0 };
            mirrored = !mirrored;
        }
    }
    Ok(match mirrored {
        false => [NoTransforms, Rotate90, Rotate180, Rotate270],
        true => [FlipHorizontal, Rotate90FlipH, FlipVertical, Rotate270FlipH],
    }[turns % 4])
}

/// Its offsets are from the picture's centre. One that makes no sense is ignored, as viewers do.
fn read_aperture(body: &[u8], size: (u32, u32)) -> Result<Option<[f64; 4]>, SkipReason> {
    let mut fields = Fields(body);
    let mut share = |side: u32| -> Result<f64, SkipReason> {
        Ok(f64::from(fields.take(4)? as i32) / fields.take(4)? as f64 / f64::from(side))
    };
    let (width, height) = (share(size.0)?, share(size.1)?);
    let left = share(size.0)? + (1.0 - width) / 2.0;
    let top = share(size.1)? + (1.0 - height) / 2.0;
    let sized = [width, height]
        .iter()
        .all(|side| *side > 0.0 && *side <= 1.0);
    Ok((sized && left < 1.0 && top < 1.0).then_some([left, top, width, height]))
}

/// libheif would otherwise write every picture of a burst, under names that do not tell the main one.
fn hide_others(primary: u64, meta: &mut [u8], list: &Part) -> Result<(), SkipReason> {
    let wide = Fields(&meta[list.body.clone()]).take(1)? > 0;
    for item in children(meta, &list.body, if wide { 8 } else { 6 })? {
        let mut fields = Fields(&meta[item.body.clone()]);
        let version = fields.take(4)? >> 24;
        if fields.take(if version > 2 { 4 } else { 2 })? != primary {
            meta[item.body.start + 3] |= 1;
        }
    }
    Ok(())
}
