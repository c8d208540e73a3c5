//! Scheduled runs and the inbox.

use serde_json::Value;

use crate::{
    harness::{Stack, text, until},
    library::{bare, collection, listed},
};

async fn runs(stack: &Stack) -> Vec<Value> {
    let runs: Vec<Value> = serde_json::from_value(stack.cli("library runs").await).unwrap();
    runs.into_iter()
        .filter(|run| run["cause"] == "schedule")
        .collect()
}

#[tokio::test]
async fn missed_runs_are_made_up_once_across_all_nodes() {
    let stack = (bare().await)
        .with("STOCKADE_ROTATION__SCHEDULE", "30 2 29 2 *")
        .with("STOCKADE_ROTATION__TIME_ZONE", "Asia/Kolkata");
    let mut workers = [stack.serve("worker").await, stack.serve("worker").await];
    let planned = "SELECT count(*) FROM rotation_schedules
                   WHERE next_run > now() AND to_char(next_run AT TIME ZONE 'UTC', 'MM-DD HH24:MI') = '02-28 21:00'";
    until("the schedule", async || stack.count(planned).await == 1).await;
    assert!(runs(&stack).await.is_empty());

    for made in 1..=2 {
        stack
            .execute("UPDATE rotation_schedules SET next_run = now() - interval '20 years'")
            .await;
        until("the run", async || stack.count(planned).await == 1).await;
        assert_eq!(runs(&stack).await.len(), made);
    }
    for worker in &mut workers {
        worker.stop().await;
    }
    assert_eq!(runs(&stack).await.len(), 2);
}

#[tokio::test]
async fn each_run_takes_in_only_what_is_new_in_the_inbox() {
    let stack = (bare().await)
        .with("STOCKADE_ROTATION__SCHEDULE", "* * * * * *")
        .with("STOCKADE_ROTATION__INBOX", "inbox")
        .with("STOCKADE_ROTATION__INBOX_UPRIGHT", "true");
    let mut worker = stack.serve("worker").await;
    until("a run with no inbox", async || {
        !runs(&stack).await.is_empty()
    })
    .await;
    assert!(text(&runs(&stack).await[0]["warnings"][0]).contains("inbox"));

    collection(&stack.folder().join("inbox"), 0..6);
    stack.until_full("flip").await;
    until("every picture", async || listed(&stack).await.len() == 6).await;
    worker.stop().await;

    let id = listed(&stack).await[0]["id"].take();
    stack.cli(&format!("library remove {}", text(&id))).await;
    collection(&stack.folder().join("inbox"), 6..8);
    for command in ["library rotate --dry-run", "library rotate"] {
        let run = stack.cli(command).await;
        assert_eq!([&run["imported"], &run["duplicates"]], [2, 0]);
    }
    assert_eq!(listed(&stack).await.len(), 7);
}
