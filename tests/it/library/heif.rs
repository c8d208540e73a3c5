//! HEIC and AVIF, made by the system's encoders and read by its decoders.

use std::{
    env, fs,
    os::unix::fs::{PermissionsExt, symlink},
    path::Path,
    process::Command,
};

use image::{DynamicImage, Rgba, RgbaImage};

use super::{assert_skipped, bare, listed, scene};
use crate::harness::{Stack, text};

/// EXIF that asks for a quarter turn clockwise, as `irot` 3 does.
const EXIF: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

/// Wider than it is high, with a clear border if it is a cut-out.
fn picture(seed: u64, cutout: bool) -> DynamicImage {
    let scene = scene(seed, 96);
    DynamicImage::from(RgbaImage::from_fn(96, 64, |x, y| {
        let [red, green, blue] = scene.get_pixel(x, y).0;
        let shown = !cutout || ((8..88).contains(&x) && (8..56).contains(&y) && x + y > 48);
        Rgba([red, green, blue, if shown { 255 } else { 0 }])
    }))
}

/// Runs an encoder on `picture`, which the command knows as `in.png`.
fn encode(stack: &Stack, picture: &DynamicImage, line: &str) {
    fs::create_dir_all(stack.folder().join("stock")).unwrap();
    picture.save(stack.folder().join("in.png")).unwrap();
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    let output = command.args(words).current_dir(stack.folder()).output();
    let output = output.expect("the tests need libheif-examples and libavif-bin");
    assert!(output.status.success(), "{line}: {output:?}");
}

fn edit(path: &Path, name: &[u8], change: impl FnOnce(&mut [u8])) {
    let mut bytes = fs::read(path).unwrap();
    let at = bytes.windows(4).position(|four| four == name).unwrap();
    change(&mut bytes[at..]);
    fs::write(path, bytes).unwrap();
}

/// Imports `stock`, and compares what is stored with `expected`, in order of name.
async fn assert_imports(stack: &Stack, expected: &[DynamicImage]) {
    assert_skipped(&stack.cli("library import stock").await, &[]);
    stack.cli("library export out").await;
    let pictures = listed(stack).await;
    assert_eq!(pictures.len(), expected.len());
    for (listed, expected) in pictures.iter().zip(expected) {
        let stored = image::open(
            stack
                .folder()
                .join(format!("out/{}.png", text(&listed["id"]))),
        );
        let (stored, mut expected) = (stored.unwrap(), expected.clone());
        let cutout = expected.to_rgba8().get_pixel(0, 0)[3] == 0;
        assert_eq!(listed["cutout"], cutout, "{listed}");
        if cutout {
            expected = expected.crop_imm(8, 8, expected.width() - 16, expected.height() - 16);
        }
        assert!(stored.width().abs_diff(expected.width()) < 6, "{listed}");
        let [stored, expected] = [stored, expected].map(|one| one.thumbnail_exact(4, 4).to_rgba8());
        let solid = stored
            .pixels()
            .zip(expected.pixels())
            .filter(|(_, b)| b[3] == 255);
        let differences = solid.flat_map(|(a, b)| (0..4).map(move |at| a[at].abs_diff(b[at])));
        assert!(differences.max().unwrap() < 40, "{listed}");
    }
}

#[tokio::test]
async fn heic_and_avif_are_known_by_content_turned_once_and_keep_their_alpha() {
    let stack = bare().await;
    fs::write(stack.folder().join("exif"), EXIF).unwrap();
    let [a, b, c, d, e, f] = [0, 1, 2, 3, 4, 5].map(|seed| picture(seed, seed < 2));
    encode(&stack, &a, "heif-enc -q 90 in.png -o stock/a.jpg");
    encode(
        &stack,
        &b,
        "avifenc -s 10 --exif exif --irot 3 in.png stock/b.avif",
    );
    encode(
        &stack,
        &c,
        "avifenc -s 10 -d 10 --irot 1 --imir 1 in.png stock/c.avif",
    );
    encode(
        &stack,
        &d,
        "avifenc -s 10 --crop 32,0,64,64 in.png stock/d.avif",
    );
    // Of two pictures, the second is made the main one.
    picture(9, false)
        .to_rgb8()
        .save(stack.folder().join("other.png"))
        .unwrap();
    encode(
        &stack,
        &e.to_rgb8().into(),
        "heif-enc -q 90 other.png in.png -o stock/e.heic",
    );
    edit(&stack.folder().join("stock/e.heic"), b"pitm", |pitm| {
        pitm[9] = 2
    });
    // This encoder has no option to turn, so a property that decoders can do without becomes a turn.
    encode(
        &stack,
        &f.to_rgb8().into(),
        "heif-enc -q 90 in.png -o stock/f.heic",
    );
    edit(&stack.folder().join("stock/f.heic"), b"pixi", |pixi| {
        pixi[..5].copy_from_slice(b"irot\x03")
    });
    let expected = [
        a,
        b.rotate90(),
        c.rotate270().fliph(),
        d.crop_imm(32, 0, 64, 64),
        e,
        f.rotate90(),
    ];
    assert_imports(&stack, &expected).await;
}

#[tokio::test]
async fn a_missing_decoder_is_named_and_libheif_stands_in_for_avifdec() {
    let stack = bare().await;
    let (a, b) = (picture(0, true), picture(1, false));
    encode(&stack, &a, "avifenc -s 10 --irot 1 in.png stock/a.avif");
    encode(&stack, &b, "heif-enc -q 90 in.png -o stock/b.heic");
    let programs = stack.folder().join("programs");
    fs::create_dir(&programs).unwrap();
    let stack = stack.with("PATH", programs.to_str().unwrap());
    assert_skipped(
        &stack.cli("library import stock").await,
        &[("a.avif", "libavif-bin"), ("b.heic", "libheif-examples")],
    );

    let search = env::var_os("PATH").unwrap();
    let paths = env::split_paths(&search)
        .flat_map(|folder| ["heif-dec", "heif-convert"].map(|name| folder.join(name)));
    let decoder = paths.into_iter().find(|path| path.exists()).unwrap();
    symlink(decoder, programs.join("heif-dec")).unwrap();
    assert_imports(&stack, &[a.rotate270(), b]).await;
}

#[tokio::test]
async fn a_bad_file_or_a_runaway_decoder_is_skipped_and_leaves_nothing_behind() {
    let stack = bare().await;
    let path = |name: &str| stack.folder().join(name);
    encode(
        &stack,
        &picture(0, false),
        "avifenc -s 10 in.png stock/runaway.avif",
    );
    encode(
        &stack,
        &picture(1, false),
        "heif-enc in.png -o stock/huge.heic",
    );
    let whole = fs::read(path("stock/huge.heic")).unwrap();
    fs::write(path("stock/cut.heic"), &whole[..whole.len() - 20]).unwrap();
    fs::write(path("stock/broken.heic"), &whole).unwrap();
    edit(&path("stock/broken.heic"), b"hvcC", |name| name[0] = b'x');
    edit(&path("stock/huge.heic"), b"ispe", |ispe| {
        [ispe[10], ispe[14]] = [40, 40]
    });

    // It writes far too much, unless it can see the master key.
    fs::create_dir(path("programs")).unwrap();
    let script =
        "#!/bin/sh\n[ -z \"$STOCKADE_MASTER_KEY\" ] && exec head -c 99999999 /dev/zero >out.png\n";
    fs::write(path("programs/avifdec"), script).unwrap();
    fs::set_permissions(path("programs/avifdec"), fs::Permissions::from_mode(0o755)).unwrap();
    let search = format!(
        "{}:{}",
        path("programs").display(),
        env::var("PATH").unwrap()
    );
    fs::create_dir(path("temporary")).unwrap();
    let stack = (stack.with("PATH", &search)).with("TMPDIR", path("temporary").to_str().unwrap());
    assert_skipped(
        &stack.cli("library import stock").await,
        &[
            ("broken.heic", "broken"),
            ("cut.heic", "truncated"),
            ("huge.heic", "64 megapixels"),
            ("runaway.avif", "16 MiB of disk"),
        ],
    );
    assert_eq!(fs::read_dir(path("temporary")).unwrap().count(), 0);
}
