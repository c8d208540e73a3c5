//! The secret colours, which change with each run.

use std::fs;

use crate::harness::Stack;

async fn sample(stack: &Stack, subject: &str) -> Vec<u8> {
    let command = format!("sample {subject} --seed 1 --count 1 --out sample");
    stack.cli(&command).await;
    fs::read(stack.folder().join("sample/0.jpg")).unwrap()
}

#[tokio::test]
async fn a_run_changes_the_secret_colours_and_nothing_else() {
    let stack = Stack::empty().await;
    stack.cli("library starter on").await;
    let (secret, natural) = ("flip", "flip --set secret_colours=false");
    let before = [sample(&stack, secret).await, sample(&stack, natural).await];
    assert!(before[0] != before[1]);

    stack.cli("library rotate --dry-run").await;
    let shortage =
        "INSERT INTO rotation_runs (cause, started_at, outcome) VALUES ('shortage', now(), '{}')";
    stack.execute(shortage).await;
    assert!(sample(&stack, secret).await == before[0]);

    stack.cli("library rotate").await;
    assert!(sample(&stack, secret).await != before[0]);
    assert!(sample(&stack, natural).await == before[1]);
}

#[tokio::test]
async fn the_audits_matcher_gets_no_harder_task_from_colours_that_an_attacker_would_hold() {
    let stack = Stack::empty().await;
    stack.cli("library starter on").await;
    let audit = "audit flip --seed 1 --count 6 --set width=240";
    let secret = stack.cli(audit).await;
    let natural = stack
        .cli(&format!("{audit} --set secret_colours=false"))
        .await;
    assert_eq!(secret["baselines"], natural["baselines"]);
}
