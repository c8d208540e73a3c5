//! The label files that picture sets come with.

use std::{fs, path::Path};

use serde_json::json;

use super::{assert_skipped, bare, labels, save, scene};
use crate::harness::S3;

fn write(folder: &Path, pictures: &[&str], files: &[(&str, &str)]) {
    for (seed, name) in (0..).zip(pictures) {
        save(&scene(seed, 48), &folder.join(name));
    }
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
}

/// Two small cats outweigh a sofa in `a.png`, and `b.png` has no annotations.
fn coco() -> String {
    let annotation = |category, area| json!({"image_id": 1, "category_id": category, "area": area});
    let coco = json!({
        "images": [{"id": 1, "file_name": "a.png"}, {"id": 2, "file_name": "b.png"}],
        "categories": [{"id": 1, "name": "sofa"}, {"id": 2, "name": "cat", "supercategory": "animal"}],
        "annotations": [annotation(1, 50), annotation(2, 30), annotation(2, 30)],
    });
    coco.to_string()
}

#[tokio::test]
async fn coco_files_are_found_in_their_usual_places() {
    let stack = bare().await;
    write(
        &stack.folder().join("set"),
        &[
            "train/a.png",
            "train/b.png",
            "val2017/a.png",
            "val2017/b.png",
        ],
        &[
            (
                "train/_annotations.coco.json",
                &coco().replace("cat\"", "dog\""),
            ),
            ("annotations/instances_val2017.json", &coco()),
            ("annotations/instances_test2017.json", &coco()),
            ("labels.json", "[\"something else\"]"),
        ],
    );
    let report = stack.cli("library import set").await;
    assert_skipped(&report, &[("instances_test2017.json", "none of the files")]);
    assert_eq!(
        labels(&stack).await,
        json!([["dog", "sofa", "animal"], [], ["cat", "sofa", "animal"], []])
    );
}

#[tokio::test]
async fn metadata_is_read_from_its_own_folder_in_a_bucket_too_and_the_manifest_wins() {
    let stack = bare().await;
    write(
        &stack.s3.bucket().join("set"),
        &["owl/a.png", "test/a.png", "train/a.png", "train/deep/b.png"],
        &[
            ("manifest.csv", "file,labels\ntrain/a.png,heron\n"),
            (
                "owl/metadata.csv",
                "file_name,caption\na.png,An owl at night\n",
            ),
            ("owl/metadata.jsonl", "not JSON"),
            (
                "test/metadata.jsonl",
                r#"{"file_name": "a.png", "labels": ["key", "tool"]}"#,
            ),
            (
                "train/metadata.csv",
                "file_name,class\na.png,cat\ndeep/b.png,\"['dog', 'pet']\"\nc.png,ant\n",
            ),
        ],
    );
    assert_skipped(
        &stack
            .cli(&format!("library import s3://{}/set", S3::BUCKET))
            .await,
        &[
            ("owl/metadata.csv", "no labels"),
            ("owl/metadata.jsonl", "line 1"),
            ("c.png", "not found: line 4"),
        ],
    );
    assert_eq!(
        labels(&stack).await,
        json!([["owl"], ["key", "tool"], ["heron"], ["dog", "pet"]])
    );
}

#[tokio::test]
async fn a_faulty_label_file_stops_the_import_unless_another_is_named() {
    let stack = bare().await;
    let line = r#"{"file_name": "a.png", "category": "key"}"#;
    write(
        stack.folder(),
        &["set/a.png"],
        &[
            (
                "set/metadata.jsonl",
                &format!("{line}\n{{\"label\": \"cat\"}}\n"),
            ),
            ("one.json", &coco()),
            ("two.txt", line),
            ("three.csv", "file_name,category\na.png,owl\n"),
            ("ids.csv", "file_name,label\na.png,3\n"),
        ],
    );
    let large = fs::File::create(stack.folder().join("large.jsonl")).unwrap();
    large.set_len(33 << 20).unwrap();
    for (options, cause) in [
        ("", "metadata.jsonl: line 2: there is no `file_name`"),
        ("--manifest ids.csv", "ids.csv: it gives no labels"),
        ("--manifest large.jsonl", "large.jsonl: it is over 32 MiB"),
    ] {
        let message = stack
            .cli_error(&format!("library import set {options}"))
            .await;
        assert!(message.contains(cause), "{message}");
    }
    for (name, label) in [
        ("one.json", "cat"),
        ("two.txt", "key"),
        ("three.csv", "owl"),
    ] {
        stack
            .cli(&format!("library import set --retag --manifest {name}"))
            .await;
        assert_eq!(labels(&stack).await[0][0], label);
    }
}
