//! Importing, exporting, blocking and keeping pictures.

mod archives;
mod curating;
mod heif;
mod importing;
mod inputs;
mod label_files;

use std::{fs, path::Path};

use image::{Rgb, RgbImage};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::harness::{Stack, text};

/// Smooth waves of colour: the same scene at any size for one seed.
pub fn scene(seed: u64, side: u32) -> RgbImage {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let waves: [[f32; 3]; 3] = [(); 3].map(|()| [(); 3].map(|()| random.random_range(-12.0..12.0)));
    RgbImage::from_fn(side, side, |x, y| {
        let [x, y] = [x, y].map(|at| (at as f32 + 0.5) / side as f32);
        Rgb(waves
            .map(|[a, b, phase]| (120.0 + 100.0 * (a * x * y + b * y + phase + x).sin()) as u8))
    })
}

pub fn save(picture: &RgbImage, path: &Path) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    picture.save(path).unwrap();
}

/// Writes `thing-N/N.png` under `folder`, for each seed.
pub fn collection(folder: &Path, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let path = folder.join(format!("thing-{seed}/{seed}.png"));
        save(&scene(seed, 48), &path);
    }
}

/// A deployment with the starter set off, and a `flip` pool that shows four pictures at a time.
pub async fn bare() -> Stack {
    let stack = Stack::empty().await;
    stack.cli("library starter off").await;
    let small = "--set width=240 --set pictures=4 --set min_upright=1 --set max_upright=2";
    stack
        .cli(&format!("pool set flip --target 40 {small}"))
        .await;
    stack
}

/// Imports `count` upright pictures of different things.
pub async fn stock(stack: &Stack, count: u64) {
    collection(&stack.folder().join("stock"), 0..count);
    let report = stack.cli("library import stock --upright").await;
    assert_eq!(report["imported"], count, "{report}");
}

/// In order of source.
pub async fn listed(stack: &Stack) -> Vec<Value> {
    let mut pictures: Vec<Value> = serde_json::from_value(stack.cli("library list").await).unwrap();
    pictures.sort_by_key(|picture| text(&picture["source"]).to_owned());
    pictures
}

pub fn exposures(picture: &Value) -> i64 {
    picture["exposures"].as_i64().unwrap()
}

pub async fn total_exposures(stack: &Stack) -> i64 {
    listed(stack).await.iter().map(exposures).sum()
}

/// Each picture's labels, in order of source.
pub async fn labels(stack: &Stack) -> Value {
    let pictures = listed(stack).await;
    pictures.iter().map(|one| one["labels"].clone()).collect()
}

/// Checks that just these files were skipped, by the end of each path and a part of its reason.
pub fn assert_skipped(report: &Value, expected: &[(&str, &str)]) {
    let skipped = report["skipped"].as_array().unwrap();
    assert_eq!(skipped.len(), expected.len(), "{report}");
    for (path, reason) in expected {
        let matches = |file: &Value| {
            text(&file["path"]).ends_with(path) && text(&file["reason"]).contains(reason)
        };
        assert!(skipped.iter().any(matches), "{path}: {report}");
    }
}
