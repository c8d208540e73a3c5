//! Blocking and removing pictures, and turning the starter set off.

use std::time::Duration;

use super::{bare, exposures, listed, stock, total_exposures};
use crate::{
    harness::{Stack, text, until},
    rotation::take,
};

#[tokio::test]
async fn no_buffered_entry_with_a_blocked_or_removed_picture_is_handed_out() {
    let stack = bare().await;
    stock(&stack, 60).await;
    stack.cli("pool set flip --target 200").await;
    let (site, node) = (stack.shop().await, stack.serve("api").await);
    let mut worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    worker.stop().await;

    let pictures = listed(&stack).await;
    let [blocked, removed] = [0, 1].map(|at| text(&pictures[at]["id"]));
    stack.cli(&format!("library block {blocked}")).await;
    stack.cli(&format!("library remove {removed}")).await;
    assert_eq!(stack.s3.objects("pictures").len(), 59);
    // This is the promise itself: a node that has heard nothing for this long hands nothing out.
    tokio::time::sleep(Duration::from_secs(5)).await;
    take(&node, &site, 140).await;
    until("the counts", async || {
        total_exposures(&stack).await == 140 * 4
    })
    .await;
    let picture = &listed(&stack).await[0];
    assert_eq!(
        (text(&picture["state"]), exposures(picture)),
        ("blocked", 0)
    );

    stack.cli(&format!("library unblock {blocked}")).await;
    assert_eq!(stack.cli("library import stock").await["imported"], 1);
    assert_eq!(stack.cli("status").await["library"]["active"], 60);
}

#[tokio::test]
async fn turning_the_starter_set_off_replaces_its_entries_and_keeps_its_history() {
    let stack = Stack::new().await;
    let starters = listed(&stack).await;
    stack
        .cli(&format!("library block {}", text(&starters[0]["id"])))
        .await;
    stack
        .cli(&format!("library remove {}", text(&starters[1]["id"])))
        .await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;

    stock(&stack, 12).await;
    stack.cli("library starter off").await;
    assert_eq!(listed(&stack).await.len(), 12);
    until("new entries", async || {
        let stale = "SELECT count(*) FROM stock WHERE NOT fresh AND state = 'held'";
        stack.count(stale).await == 0
    })
    .await;
    take(&node, &site, 10).await;
    until("the counts", async || {
        total_exposures(&stack).await == 10 * 8
    })
    .await;

    stack.cli("library starter on").await;
    let counts = stack.cli("status").await["library"].take();
    assert_eq!(
        [&counts["active"], &counts["blocked"]],
        [starters.len() - 2 + 12, 1]
    );
}

#[tokio::test]
async fn a_lost_or_damaged_object_costs_only_its_own_picture() {
    let stack = bare().await;
    stock(&stack, 8).await;
    let objects = stack.s3.objects("pictures");
    std::fs::remove_file(&objects[0]).unwrap();
    std::fs::write(&objects[1], "damaged").unwrap();
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    let message = stack.cli_error("library export out").await;
    assert!(
        message.contains("wrote 6 pictures, but could not read 2"),
        "{message}"
    );
}
