//! What an import takes in, and what it leaves behind.

use std::fs;

use serde_json::{Value, json};

use super::{bare, collection, listed, save, scene, stock};
use crate::harness::{S3, Stack, Uploads, text, until};

fn counts(report: &Value) -> [Option<u64>; 2] {
    ["imported", "duplicates"].map(|name| report[name].as_u64())
}

#[tokio::test]
async fn a_second_import_and_a_dry_run_change_nothing() {
    let stack = bare().await;
    collection(&stack.folder().join("stock"), 0..5);
    let dry = stack.cli("library import stock --dry-run").await;
    assert_eq!(counts(&dry), [Some(5), Some(0)]);
    assert!(listed(&stack).await.is_empty() && stack.s3.objects("pictures").is_empty());

    stock(&stack, 5).await;
    let before = listed(&stack).await;
    assert_eq!(before[3]["labels"], json!(["thing-3"]));
    assert!(text(&before[3]["source"]).ends_with("stock/thing-3/3.png"));
    let again = stack.cli("library import stock").await;
    assert_eq!(counts(&again), [Some(0), Some(5)]);
    assert_eq!(listed(&stack).await, before);

    assert_eq!(
        stack.cli("library import stock --retag").await["retagged"],
        5
    );
    assert!(
        listed(&stack)
            .await
            .iter()
            .all(|one| one["upright"] == false)
    );
}

#[tokio::test]
async fn a_retired_or_blocked_picture_cannot_return_in_another_size_and_format() {
    let stack = bare().await;
    stock(&stack, 2).await;
    stack
        .execute("UPDATE pictures SET state = 'retired' WHERE NOT starter")
        .await;
    let id = listed(&stack).await[0]["id"].take();
    stack.cli(&format!("library block {}", text(&id))).await;
    for seed in 0..3 {
        save(
            &scene(seed, 400),
            &stack.folder().join(format!("again/{seed}.jpg")),
        );
    }
    let report = stack.cli("library import again").await;
    assert_eq!(counts(&report), [Some(1), Some(2)]);
}

#[tokio::test]
async fn an_import_that_is_killed_can_be_run_again_and_leaves_no_orphans() {
    let stack = bare().await;
    collection(&stack.folder().join("stock"), 0..30);
    // Otherwise the import would wait for its marker, and never reach the pictures.
    stack.cli("storage adopt").await;
    stack.s3.set_uploads(Uploads::Unacknowledged);
    let mut import = stack
        .command()
        .args(["library", "import", "stock"])
        .spawn()
        .unwrap();
    until("uploads", async || stack.s3.hindered() >= 16).await;
    import.kill().await.unwrap();
    stack.s3.set_uploads(Uploads::Accepted);
    assert!(listed(&stack).await.is_empty());

    // No row names this one, so it is not the sweeper's to delete.
    let stranger = stack.s3.objects("pictures")[0].with_file_name("00000000000000ff");
    fs::write(&stranger, "from a later backup").unwrap();
    stock(&stack, 30).await;
    let _worker = stack.serve("worker").await;
    until("the sweep", async || {
        stack.s3.objects("pictures").len() == 31
    })
    .await;
    assert!(stranger.exists());
    assert_eq!(stack.cli("library export out").await["exported"], 30);
}

#[tokio::test]
async fn two_imports_at_once_take_each_picture_once() {
    let stack = bare().await;
    collection(&stack.folder().join("stock"), 0..20);
    let import = || stack.cli("library import stock");
    let (first, second) = tokio::join!(import(), import());
    let mut reports = [counts(&first), counts(&second)];
    reports.sort();
    assert_eq!(reports, [[Some(0), Some(20)], [Some(20), Some(0)]]);
}

#[tokio::test]
async fn a_bucket_prefix_and_a_single_object_import_like_a_folder() {
    let stack = bare().await;
    let bucket = stack.s3.bucket();
    collection(&bucket.join("my pictures"), 0..2);
    save(&scene(2, 700), &bucket.join("my pictures/large.bmp"));
    save(&scene(3, 48), &bucket.join("loose/one.png"));
    let manifest = "file,labels\nlarge.bmp,heron|bird\n";
    fs::write(bucket.join("my pictures/manifest.csv"), manifest).unwrap();
    for (place, count) in [("my%20pictures", 3), ("loose/one.png", 1)] {
        let report = stack
            .cli(&format!("library import s3://{}/{place}", S3::BUCKET))
            .await;
        assert_eq!(
            (&report["imported"], &report["skipped"]),
            (&json!(count), &json!([]))
        );
    }
    let pictures = listed(&stack).await;
    let labels: Value = pictures.iter().map(|one| one["labels"].clone()).collect();
    assert_eq!(
        labels,
        json!([["loose"], ["heron", "bird"], ["thing-0"], ["thing-1"]])
    );
}

#[tokio::test]
async fn an_export_imports_elsewhere_as_it_was() {
    let (here, there) = tokio::join!(bare(), bare());
    collection(&here.folder().join("stock"), 0..3);
    let manifest = "File;Labels;Upright;Related;Sense\r\n\
        thing-0\\0.png;=1+1|crêpe;TRUE;@fork;\r\nthing-1\\1.png;key;;lock|door;key.n.01\r\n";
    fs::write(here.folder().join("tags.csv"), manifest).unwrap();
    here.cli("library import stock --manifest tags.csv").await;
    let [first, second] = ["first", "second"].map(|name| here.folder().join(name));
    here.cli("library export first").await;
    let written = fs::read_to_string(first.join("manifest.csv")).unwrap();
    assert!(written.contains(",'=1+1|crêpe,yes,'@fork,"), "{written}");
    assert_eq!(
        counts(&here.cli("library import first").await),
        [Some(0), Some(3)]
    );

    there
        .cli(&format!("library import {}", first.display()))
        .await;
    there
        .cli(&format!("library export {}", second.display()))
        .await;
    let mut contents = Vec::new();
    for (stack, folder) in [(&here, &first), (&there, &second)] {
        let mut pictures = listed(stack).await;
        pictures.sort_by_key(|picture| picture["labels"].to_string());
        for picture in &mut pictures {
            let file = folder.join(format!("{}.png", text(&picture["id"].take())));
            picture["source"] = fs::read(file).unwrap().into();
        }
        contents.push(pictures);
    }
    assert_eq!(contents[0], contents[1]);
    assert_eq!(contents[1][0]["labels"], json!(["=1+1", "crêpe"]));

    fs::write(first.join("manifest.csv"), manifest).unwrap();
    assert!(
        here.cli_error("library export first")
            .await
            .contains("would be overwritten")
    );
}

#[tokio::test]
async fn an_exported_starter_picture_does_not_come_back_as_a_private_one() {
    let stack = Stack::empty().await;
    let pictures = listed(&stack).await;
    let ids: Vec<&str> = pictures
        .iter()
        .step_by(200)
        .map(|one| text(&one["id"]))
        .collect();
    stack.cli(&format!("library block {}", ids.join(" "))).await;
    stack.cli("library export out --state blocked").await;
    let report = stack.cli("library import out").await;
    assert_eq!(counts(&report), [Some(0), Some(ids.len() as u64)]);
}

#[tokio::test]
async fn a_dump_and_the_bucket_show_no_label_file_name_or_picture() {
    let stack = Stack::empty().await;
    let inbox = stack.folder().join("inbox");
    save(&scene(1, 48), &inbox.join("wolverine/holiday.png"));
    fs::write(inbox.join("wolverine/shattered.png"), "not a picture").unwrap();
    let run = stack
        .with("STOCKADE_ROTATION__INBOX", "inbox")
        .cli("library rotate")
        .await;
    assert_eq!([&run["imported"], &run["skipped"]], [1, 1]);

    let object = fs::read(&stack.s3.objects("pictures")[0]).unwrap();
    let everything = stack.dump().await + &hex::encode(object);
    for secret in ["wolverine", "holiday", "shattered", "twemoji", "\rIHDR"] {
        assert!(
            !everything.contains(secret) && !everything.contains(&hex::encode(secret)),
            "{secret}"
        );
    }
    let joined = "SELECT count(*) FROM pictures JOIN tags ON position(int8send(id) IN key) > 0";
    assert_eq!(stack.count(joined).await, 0);
}

#[tokio::test]
async fn every_kind_works_on_imported_pictures_alone() {
    let stack = bare().await;
    let labels = "otter violin cactus tractor trumpet hammer volcano teapot lizard umbrella castle sandal \
                  walnut anchor pillow rocket spider candle ladder mirror salmon tulip helmet cheese \
                  cloud diamond moon clown book coin ghost mushroom flag wheel bottle bridge";
    let labels: Vec<&str> = labels.split_whitespace().collect();
    let mut manifest = String::from("file,labels,related\n");
    // The first few get the ten pictures that `pick` needs.
    let six_each = (0..labels.len()).cycle().take(labels.len() * 6);
    for (seed, at) in six_each.chain((0..4).cycle().take(20)).enumerate() {
        save(
            &scene(seed as u64, 48),
            &stack.folder().join(format!("stock/{seed}.png")),
        );
        manifest += &format!("{seed}.png,{},{}\n", labels[at], labels[at ^ 1]);
    }
    fs::write(stack.folder().join("stock/manifest.csv"), manifest).unwrap();
    stack.cli("library import stock --upright").await;
    let kinds = "flip flip-photo imagination naming distinguishing anomaly match related pick rotate mosaic slide";
    for kind in kinds.split(' ') {
        stack
            .cli(&format!("sample {kind} --out {kind} --count 1"))
            .await;
        assert!(stack.folder().join(kind).join("0.json").exists());
    }
}
