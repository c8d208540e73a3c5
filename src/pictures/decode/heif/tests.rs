use std::{io::Cursor, process::Command, time::Duration};

use image::{DynamicImage, Rgba, metadata::Orientation};
use proptest::prelude::*;

use super::*;

fn boxed(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [
        &(body.len() as u32 + 8).to_be_bytes(),
        name.as_bytes(),
        &body,
    ]
    .concat()
}

/// A picture of 3 by 2 pixels with no data. Each turn is a mirror or a rotation, and its setting.
fn file(turns: &[(bool, u8)]) -> Vec<u8> {
    let mut properties = boxed("ispe", &[&[0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 2]]);
    for (mirror, value) in turns {
        properties.extend(boxed(if *mirror { "imir" } else { "irot" }, &[&[*value]]));
    }
    let indices: Vec<u8> = (1..=turns.len() as u8 + 1).collect();
    let table = boxed(
        "ipma",
        &[
            &[0, 0, 0, 0, 0, 0, 0, 1, 0, 1, indices.len() as u8],
            &indices,
        ],
    );
    let item = boxed("infe", &[&[2, 0, 0, 0, 0, 1, 0, 0], b"hvc1\0"]);
    let meta = [
        boxed("pitm", &[&[0, 0, 0, 0, 0, 1]]),
        boxed("iinf", &[&[0, 0, 0, 0, 0, 1], &item]),
        boxed("iprp", &[&boxed("ipco", &[&properties]), &table]),
    ];
    [
        boxed("ftyp", &[b"heic\0\0\0\0"]),
        boxed("meta", &[&[0; 4], &meta.concat()]),
    ]
    .concat()
}

fn read(bytes: &[u8]) -> Result<Container, SkipReason> {
    Container::read(&mut Cursor::new(bytes), bytes.len() as u64)
}

#[test]
fn brands_tell_pictures_from_videos() {
    let brands = |brands: &[u8]| sniff(&[boxed("ftyp", &[brands]), b"heic".into()].concat());
    assert_eq!(brands(b"mif1\0\0\0\0mif1avif"), Some(Codec::Avif));
    assert_eq!(brands(b"heix\0\0\0\0"), Some(Codec::Heic));
    assert_eq!(brands(b"isom\0\0\0\0mp41"), None);
}

#[test]
fn a_decoder_that_hangs_is_killed() {
    let child = Command::new("sleep").arg("60").spawn().unwrap();
    assert_eq!(program::wait(child, Duration::ZERO).unwrap().code(), None);
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn turns_move_from_the_file_to_its_orientation(turns in prop::collection::vec((any::<bool>(), 0..4u8), 0..4)) {
        let pixels = RgbaImage::from_fn(3, 2, |x, y| Rgba([x as u8, y as u8, 0, 0]));
        let mut picture = DynamicImage::from(pixels);
        let expected = turns.iter().fold(picture.clone(), |picture, turn| match turn {
            (true, 0 | 2) => picture.flipv(),
            (true, _) => picture.fliph(),
            (false, angle) => (0..*angle).fold(picture, |picture, _| picture.rotate270()),
        });
        let mut bytes = file(&turns);
        let container = read(&bytes).unwrap();
        picture.apply_orientation(container.orientation);
        prop_assert_eq!(picture, expected);
        bytes[container.meta_at as usize..].copy_from_slice(&container.plain_meta);
        prop_assert_eq!(read(&bytes).unwrap().orientation, Orientation::NoTransforms);
    }

    #[test]
    fn a_damaged_header_is_read_or_refused(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4), cut: prop::sample::Index) {
        let mut bytes = file(&[(false, 1), (true, 0)]);
        prop_assert!(read(&bytes[..cut.index(bytes.len())]).is_err());
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte % 32;
        }
        if let Ok(container) = read(&bytes) {
            prop_assert!(container.meta_at as usize + container.plain_meta.len() <= bytes.len());
        }
    }
}
