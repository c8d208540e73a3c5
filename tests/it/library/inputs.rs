//! Files that are broken, odd or not pictures at all.

use std::{fs, os::unix::fs::symlink};

use image::{Rgb, RgbImage};
use nix::{sys::stat::Mode, unistd::mkfifo};

use super::{bare, listed, save, scene};
use crate::harness::text;

fn svg(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='90' height='90'>{body}</svg>")
}

#[tokio::test]
async fn bad_files_are_skipped_with_their_path_and_reason_and_the_rest_go_in() {
    let stack = bare().await;
    let folder = stack.folder().join("mixed");
    for (seed, ending) in (0..).zip(["png", "jpg", "webp", "gif", "bmp", "tiff"]) {
        save(
            &scene(seed, 64),
            &folder.join(format!("good/{seed}.{ending}")),
        );
    }
    let write = |name: &str, bytes: &[u8]| fs::write(folder.join(name), bytes).unwrap();
    write(
        "good/tree.svg",
        svg("<path d='M45 5L85 85H5z' fill='green'/>").as_bytes(),
    );

    let photo = fs::read(folder.join("good/1.jpg")).unwrap();
    write("cut.jpg", &photo[..photo.len() - 100]);
    write("empty.png", b"");
    write("huge.gif", b"GIF89a\0\xFF\0\xFF\0\0\0");
    write("open.svg", b"<svg xmlns='http://www.w3.org/2000/svg'><g>");
    let outside = stack.folder().join("outside.png");
    save(&scene(9, 64), &outside);
    let link = format!(
        "<image href='{}' width='90' height='90'/>",
        outside.display()
    );
    write("reach.svg", svg(&link).as_bytes());
    save(&scene(7, 6), &folder.join("tiny.png"));
    save(
        &RgbImage::from_pixel(64, 64, Rgb([9; 3])),
        &folder.join("void.png"),
    );
    write("notes.txt", b"not a picture");
    write("._cut.jpg", b"left by macOS");
    write("manifest.csv", b"file,labels\ngone.png,ghost\n");
    mkfifo(&folder.join("pipe"), Mode::S_IRWXU).unwrap();
    symlink(&folder, folder.join("good/loop")).unwrap();
    symlink(folder.join("good"), folder.join("alias")).unwrap();
    symlink(folder.join("self.png"), folder.join("self.png")).unwrap();

    let report = stack.cli("library import mixed").await;
    assert_eq!(
        [
            &report["imported"],
            &report["duplicates"],
            &report["ignored"]
        ],
        [7, 0, 3],
        "{report}"
    );
    let expected = [
        ("cut.jpg", "truncated"),
        ("empty.png", "not a PNG"),
        ("huge.gif", "too large: 65280x65280"),
        ("open.svg", "broken"),
        ("reach.svg", "blank"),
        ("self.png", "unreadable"),
        ("tiny.png", "too small"),
        ("void.png", "blank"),
        ("gone.png", "not found: line 2"),
    ];
    let skipped = report["skipped"].as_array().unwrap();
    assert_eq!(skipped.len(), expected.len(), "{report}");
    for (name, reason) in expected {
        let file = skipped
            .iter()
            .find(|file| text(&file["path"]).ends_with(name));
        assert!(
            file.is_some_and(|file| text(&file["reason"]).starts_with(reason)),
            "{name}: {report}"
        );
    }
    let pictures = listed(&stack).await;
    assert!(
        pictures
            .iter()
            .all(|picture| picture["labels"][0] == "good")
    );
    assert_eq!(
        [&pictures[0]["cutout"], &pictures[6]["cutout"]],
        [false, true]
    );
}

#[tokio::test]
async fn a_picture_that_looks_the_same_upside_down_is_kept_out_of_flip_puzzles() {
    let stack = bare().await;
    let ball = svg("<circle cx='45' cy='45' r='40' fill='red'/>");
    fs::write(stack.folder().join("ball.svg"), ball).unwrap();
    let report = stack.cli("library import ball.svg --upright").await;
    assert_eq!([&report["imported"], &report["flippable"]], [1, 0]);
    assert!(
        stack
            .cli_error("sample flip --out out")
            .await
            .contains("has 0")
    );
}

#[tokio::test]
async fn a_bad_manifest_path_or_setting_stops_the_command_with_its_cause() {
    let stack = bare().await;
    save(&scene(1, 48), &stack.folder().join("stock/a.png"));
    fs::write(
        stack.folder().join("tags.csv"),
        "file,labels,upright\n\na.png,cat,maybe\n",
    )
    .unwrap();
    for (line, cause) in [
        (
            "import stock --manifest tags.csv",
            "tags.csv: line 3: `upright` is \"maybe\"",
        ),
        ("import nowhere", "cannot read nowhere"),
        (
            "block 0000000000000001",
            "there is no picture 0000000000000001",
        ),
        ("remove cat", "not a picture id"),
    ] {
        let message = stack.cli_error(&format!("library {line}")).await;
        assert!(message.contains(cause), "{message}");
    }
    assert!(listed(&stack).await.is_empty());
    for (name, value) in [
        ("SCHEDULE", "daily"),
        ("TIME_ZONE", "Mars"),
        ("MAX_EXPOSURES", "0"),
    ] {
        let stack = stack.with(&format!("STOCKADE_ROTATION__{name}"), value);
        let message = stack.cli_error("library rotate").await;
        assert!(
            message.contains(&format!("rotation.{}", name.to_lowercase())),
            "{message}"
        );
    }
}
