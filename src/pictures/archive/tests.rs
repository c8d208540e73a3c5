use std::io::{Cursor, Write};

use ::tar::{Builder, EntryType, Header};
use ::zip::{ZipWriter, write::SimpleFileOptions};
use flate2::{Compression, write::GzEncoder};
use proptest::prelude::*;

use super::{path::EntryPath, *};

const FILES: [(&str, &[u8]); 3] = [("a/1", &[1; 700]), ("a/2", b""), ("b", &[2; 3000])];

fn tarred(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn unpacked(bytes: &[u8], limits: Limits) -> Result<Vec<(String, Vec<u8>)>, String> {
    let entries = read_entries(Cursor::new(bytes), bytes.len() as u64, limits);
    let entries = entries.map_err(|error| error.to_string())?.into_iter();
    let read = |entry: Entry| Some((entry.path, entry.content.ok()?.read(u64::MAX).unwrap()));
    Ok(entries.filter_map(read).collect())
}

fn whole() -> Vec<(String, Vec<u8>)> {
    FILES
        .map(|(name, bytes)| (name.into(), bytes.into()))
        .into()
}

#[test]
fn each_limit_refuses_by_name() {
    for (limits, message) in [
        (
            Limits {
                entries: 2,
                ..LIMITS
            },
            "limit of 2 entries",
        ),
        (
            Limits {
                entry_bytes: 2999,
                ..LIMITS
            },
            "for one entry",
        ),
        (
            Limits {
                total_bytes: 3699,
                ..LIMITS
            },
            "GiB in all",
        ),
        (
            Limits {
                ratio: 2,
                ratio_from: 0,
                ..LIMITS
            },
            "2 times its own size",
        ),
    ] {
        for bytes in [zipped(&FILES), gzipped(&tarred(&FILES))] {
            let error = unpacked(&bytes, limits).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }
}

#[test]
fn the_bytes_read_count_whatever_a_header_claims() {
    let mut unpacker = Unpacker::new(
        Limits {
            ratio_from: 1 << 20,
            ..LIMITS
        },
        100,
    )
    .unwrap();
    let error = unpacker.add("a", unpacker::Kind::File, 1, std::io::repeat(0));
    assert!(error.unwrap_err().to_string().contains("100 times"));
}

#[test]
fn a_long_name_is_not_held_past_its_limit() {
    let (mut builder, mut header) = (Builder::new(Vec::new()), Header::new_gnu());
    header.set_entry_type(EntryType::GNULongName);
    header.set_size(2 << 20);
    header.set_cksum();
    builder.append(&header, &vec![b'a'; 2 << 20][..]).unwrap();
    let error = unpacked(&builder.into_inner().unwrap(), LIMITS).unwrap_err();
    assert!(error.contains("header is past the limit"), "{error}");
    let error = unpacked(&tarred(&[(&"a".repeat(1025), b"")]), LIMITS).unwrap_err();
    assert!(error.contains("path is past the limit"), "{error}");
}

#[test]
fn gzip_may_have_several_members_and_padding_and_a_later_entry_replaces_an_earlier() {
    let tar = tarred(&[("b", b"old"), FILES[2], FILES[1], FILES[0]]);
    let bytes = [gzipped(&tar[..100]), gzipped(&tar[100..]), vec![0; 7]].concat();
    assert_eq!(unpacked(&bytes, LIMITS), Ok(whole()));
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_path_that_is_taken_in_has_only_plain_parts(name in r"(\.\.|\.|/|\\|a|C:|__MACOSX|\n){0,8}") {
        if let EntryPath::Inside(path) = EntryPath::new(&name) {
            prop_assert!(path.split('/').all(|part| !part.is_empty() && part != "__MACOSX" && !part.starts_with('.')));
            prop_assert!(!path.contains(['\\', '\n']) && !name.starts_with('/'));
        }
    }

    #[test]
    fn a_cut_archive_is_refused_or_whole(format in 0..3usize, cut: prop::sample::Index) {
        let bytes = &ARCHIVES[format];
        if let Ok(files) = unpacked(&bytes[..cut.index(bytes.len())], LIMITS) {
            prop_assert_eq!(files, whole());
        }
    }

    #[test]
    fn a_changed_byte_never_changes_a_checksummed_file(format in 0..2usize, at: prop::sample::Index, byte: u8) {
        let mut bytes = ARCHIVES[format].clone();
        *at.get_mut(&mut bytes) = byte;
        for (_, content) in unpacked(&bytes, LIMITS).unwrap_or_default() {
            prop_assert!(FILES.iter().any(|(_, original)| *original == content));
        }
    }
}

static ARCHIVES: std::sync::LazyLock<[Vec<u8>; 3]> =
    std::sync::LazyLock::new(|| [zipped(&FILES), gzipped(&tarred(&FILES)), tarred(&FILES)]);
