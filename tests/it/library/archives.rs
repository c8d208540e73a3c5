//! Zip and tar files.

use std::{
    fs,
    io::{Cursor, Write},
};

use flate2::{Compression, write::GzEncoder};
use image::ImageFormat;
use serde_json::json;
use tar::{EntryType, Header};
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

use super::{assert_skipped, bare, labels, listed, scene};

type Files<'a> = &'a [(&'a str, Vec<u8>)];

fn png(seed: u64) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    scene(seed, 48)
        .write_to(&mut bytes, ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

fn zip_writer(files: Files) -> ZipWriter<Cursor<Vec<u8>>> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer
}

fn zipped(files: Files) -> Vec<u8> {
    zip_writer(files).finish().unwrap().into_inner()
}

/// Sets the name directly, since the builder refuses the names that these tests need.
fn tar_header(name: &str, kind: EntryType, size: u64, link: &str) -> Vec<u8> {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_link_name_literal(link).unwrap();
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    header.as_bytes().into()
}

fn tarred(files: Files) -> Vec<u8> {
    let mut tar = Vec::new();
    for (name, bytes) in files {
        tar.extend(tar_header(name, EntryType::Regular, bytes.len() as u64, ""));
        tar.extend(bytes);
        tar.resize(tar.len().next_multiple_of(512), 0);
    }
    [tar, vec![0; 1024]].concat()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[tokio::test]
async fn an_archive_imports_like_the_folder_inside_it() {
    let stack = bare().await;
    let write = |name: &str, bytes: &[u8]| fs::write(stack.folder().join(name), bytes).unwrap();
    let inner = zipped(&[("9.png", png(9))]);
    write(
        "a.ZIP",
        &zipped(&[
            (
                "set/manifest.csv",
                b"file,labels\n1.png,heron|bird\n".into(),
            ),
            ("set/1.png", png(1)),
            ("set\\crêpe\\2.png", png(2)),
            ("set/crêpe/cut.png", png(3)[..200].into()),
            ("set/.hidden/8.png", png(8)),
            ("set/inner.zip", inner.clone()),
            ("__MACOSX/set/._1.png", png(7)),
        ]),
    );
    let report = stack.cli("library import a.ZIP").await;
    assert_eq!([&report["imported"], &report["ignored"]], [2, 2]);
    assert_skipped(&report, &[("a.ZIP/set/crêpe/cut.png", "truncated")]);

    let metadata = b"file_name,label\n4.png,key\n".into();
    write(
        "b.tar",
        &tarred(&[
            ("./train/4.png", png(4)),
            ("./train/metadata.csv", metadata),
        ]),
    );
    write("cats.tar.gz", &gzipped(&tarred(&[("5.png", png(5))])));
    write("d.Tgz", &gzipped(&tarred(&[("dog/6.png", png(6))])));
    fs::create_dir(stack.folder().join("folder")).unwrap();
    write("folder/inner.zip", &inner);
    for name in ["b.tar", "cats.tar.gz", "d.Tgz", "folder"] {
        assert_skipped(&stack.cli(&format!("library import {name}")).await, &[]);
    }
    assert_eq!(
        labels(&stack).await,
        json!([["heron", "bird"], ["crêpe"], ["key"], ["cats"], ["dog"]])
    );
}

#[tokio::test]
async fn paths_links_and_devices_in_an_archive_never_reach_the_file_system() {
    let stack = bare().await;
    let [temporary, outside] = ["temporary", "outside"].map(|name| stack.folder().join(name));
    fs::create_dir(&temporary).unwrap();
    fs::create_dir(&outside).unwrap();
    fs::write(outside.join("secret.png"), png(1)).unwrap();
    let stack = stack.with("TMPDIR", temporary.to_str().unwrap());
    let (door, absolute) = (
        outside.to_str().unwrap(),
        format!("{}/absolute.png", outside.display()),
    );
    let secret = format!("{door}/secret.png");
    let files = [
        ("../outside/slip.png", png(2)),
        (&absolute, png(3)),
        ("door/through.png", png(4)),
    ];

    let mut zip = zip_writer(&files);
    for (name, target) in [("door", door), ("link.png", &secret)] {
        zip.add_symlink(name, target, SimpleFileOptions::default())
            .unwrap();
    }
    let tar = [
        tar_header("door", EntryType::Symlink, 0, door),
        tar_header("link.png", EntryType::Link, 0, &secret),
        tar_header("device", EntryType::Char, 0, ""),
        tarred(&files),
    ];
    for (name, bytes) in [
        ("a.zip", zip.finish().unwrap().into_inner()),
        ("a.tar", tar.concat()),
    ] {
        fs::write(stack.folder().join(name), bytes).unwrap();
        let report = stack.cli(&format!("library import {name} --dry-run")).await;
        assert_eq!(report["imported"], 1, "{report}");
        assert_skipped(
            &report,
            &[
                ("../outside/slip.png", "`..`"),
                ("absolute.png", "absolute"),
                ("door", "links"),
                ("link.png", "links"),
            ],
        );
    }
    let count = |folder| fs::read_dir(folder).unwrap().count();
    assert_eq!([count(&temporary), count(&outside)], [0, 1]);
}

#[tokio::test]
async fn a_bomb_or_a_faulty_archive_is_refused_whole_with_its_cause() {
    let stack = bare().await;
    let files = [("1.png", png(1)), ("2.png", png(2))];
    let (zip, tar) = (zipped(&files), tarred(&files));
    let tgz = gzipped(&tar);
    let changed = |bytes: &[u8], at: usize| {
        let mut bytes = bytes.to_vec();
        bytes[at] ^= 1;
        bytes
    };
    let directory = ZipArchive::new(Cursor::new(&zip))
        .unwrap()
        .central_directory_start() as usize;

    let zeros = vec![0; 1 << 18];
    let mut seed = ZipArchive::new(Cursor::new(zipped(&[("zeros", zeros.clone())]))).unwrap();
    let mut zip_bomb = zip_writer(&[]);
    for copy in 0..200 {
        zip_bomb
            .raw_copy_file_rename(seed.by_index(0).unwrap(), copy)
            .unwrap();
    }
    let claim = |size| gzipped(&tar_header("zeros", EntryType::Regular, size, ""));
    let tar_bomb = [claim(200 << 18), gzipped(&zeros).repeat(201)].concat();

    for (name, bytes, cause) in [
        (
            "bomb.zip",
            zip_bomb.finish().unwrap().into_inner(),
            "limit of 100 times its own size",
        ),
        ("bomb.tgz", tar_bomb, "limit of 100 times its own size"),
        ("huge.tgz", claim(2 << 30), "limit of 1 GiB for one entry"),
        ("cut.zip", zip[..zip.len() - 30].into(), "truncated"),
        ("cut.tar", tar[..tar.len() - 1024].into(), "truncated"),
        ("cut.tgz", tgz[..tgz.len() - 4].into(), "truncated"),
        ("changed.zip", changed(&zip, directory + 16), "damaged"),
        ("changed.tgz", changed(&tgz, tgz.len() - 6), "damaged"),
        ("locked.zip", changed(&zip, directory + 8), "encrypted"),
        ("page.zip", b"<html>".into(), "not a zip, tar or tar.gz"),
    ] {
        fs::write(stack.folder().join(name), bytes).unwrap();
        let message = stack.cli_error(&format!("library import {name}")).await;
        assert!(
            message.contains(name) && message.contains(cause),
            "{message}"
        );
    }
    assert!(listed(&stack).await.is_empty());
}
