//! What is no longer needed goes, and what it had booked is given back.

use std::fs;

use crate::{
    harness::{Stack, Uploads, until},
    library::{bare, stock},
};

#[tokio::test]
async fn an_object_that_cannot_be_deleted_holds_up_no_other() {
    let stack = Stack::new().await;
    let url = format!("file://{}", stack.s3.bucket().display());
    let stack = stack.with("STOCKADE_STORAGE__URL", &url);
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    let packs = stack.s3.objects("packs");
    assert!(packs.len() > 1);
    fs::remove_file(&packs[0]).unwrap();
    fs::create_dir_all(packs[0].join("in the way")).unwrap();
    stack.cli("pool remove flip --force").await;
    until("the rows and the other objects to go", async || {
        stack.count("SELECT count(*) FROM answers").await == 0
            && stack.s3.objects("packs").is_empty()
    })
    .await;
}

#[tokio::test]
async fn a_worker_that_is_killed_while_it_stores_a_pack_leaves_no_picture_booked() {
    let stack = bare().await;
    stock(&stack, 8).await;
    stack.s3.set_uploads(Uploads::Unacknowledged);
    let mut worker = stack.serve("worker").await;
    let booked = async || {
        stack
            .count("SELECT sum(booked)::bigint FROM pictures")
            .await
    };
    until("a booking", async || {
        stack.s3.hindered() > 0 && booked().await > 0
    })
    .await;
    worker.kill().await;
    stack.s3.set_uploads(Uploads::Accepted);
    stack.cli("pool set flip --target 0").await;
    let _worker = stack.serve("worker").await;
    until("the bookings to be given back", async || {
        booked().await == 0
    })
    .await;
}

#[tokio::test]
async fn turning_the_starter_set_off_replaces_only_entries_with_pictures() {
    let stack = Stack::new().await;
    stack.cli("pool set collage --target 0").await;
    let revisions = async || {
        let of = |name| format!("SELECT revision::bigint FROM pools WHERE name = '{name}'");
        (
            stack.count(&of("flip")).await,
            stack.count(&of("collage")).await,
        )
    };
    let (flip, collage) = revisions().await;
    stack.cli("library starter off").await;
    assert_eq!(revisions().await, (flip + 1, collage));
}
