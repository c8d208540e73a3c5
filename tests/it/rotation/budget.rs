//! No picture passes its limit while another could take its place, and no pool starves.

use super::{counts, take};
use crate::{
    harness::{Stack, text, until},
    library::{bare, collection, exposures, listed, stock, total_exposures},
};

async fn limited(exposures: &str, active: &str) -> Stack {
    (bare().await)
        .with("STOCKADE_ROTATION__MAX_EXPOSURES", exposures)
        .with("STOCKADE_ROTATION__ACTIVE_PICTURES", active)
}

#[tokio::test]
async fn a_buffer_larger_than_the_budget_takes_no_picture_past_its_limit() {
    let stack = limited("10", "12")
        .await
        .with("STOCKADE_WORKER__THREADS", "2");
    stock(&stack, 40).await;
    stack.cli("pool set flip --target 1000").await;
    let site = stack.shop().await;
    let mut workers = [stack.serve("worker").await, stack.serve("worker").await];
    // 40 pictures last for 100 entries, less the remainder of the last three.
    until("the budget to run out", async || {
        let pool = stack.pool("flip").await;
        let problem = pool["problem"].as_str().unwrap_or_default();
        pool["ready"].as_i64() >= Some(92) && problem.contains("no exposures left")
    })
    .await;
    for worker in &mut workers {
        worker.stop().await;
    }
    let ready = stack.pool("flip").await["ready"].as_i64().unwrap();
    let node = stack.serve("api").await;
    take(&node, &site, ready as usize).await;
    until("the counts", async || {
        total_exposures(&stack).await == ready * 4
    })
    .await;
    assert_eq!(listed(&stack).await.iter().map(exposures).max(), Some(10));
}

#[tokio::test]
async fn discarded_entries_give_their_budget_back() {
    let stack = limited("100", "12").await;
    stock(&stack, 12).await;
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    let booked = async || {
        stack
            .count("SELECT sum(booked)::bigint FROM pictures")
            .await
    };
    assert!(booked().await >= 40 * 4);
    stack.cli("pool set flip --target 0").await;
    until("the refund", async || booked().await == 0).await;
}

#[tokio::test]
async fn a_worn_out_library_keeps_serving_and_warns_until_it_gets_new_pictures() {
    let stack = limited("4", "20").await;
    stock(&stack, 20).await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    take(&node, &site, 60).await;
    node.stop().await;
    assert!(
        node.log().contains("reused past their limits"),
        "{}",
        node.log()
    );
    let shown: Vec<i64> = listed(&stack).await.iter().map(exposures).collect();
    assert!(
        shown.iter().all(|count| (6..=18).contains(count)),
        "{shown:?}"
    );

    let run = stack.cli("library rotate").await;
    assert!(text(&run["warnings"][0]).contains("reused"), "{run}");
    assert_eq!(counts(&stack).await, [5, 0, 15]);

    collection(&stack.folder().join("new"), 100..125);
    stack.cli("library import new --upright").await;
    let run = stack.cli("library rotate").await;
    assert_eq!((&run["retired"], run["warnings"].get(0)), (&5.into(), None));
    assert_eq!(counts(&stack).await, [20, 5, 20]);
}

#[tokio::test]
async fn a_run_retires_by_exposure_and_age_and_promotes_replacements() {
    let stack = limited("50", "10").await;
    stock(&stack, 30).await;
    assert_eq!(counts(&stack).await, [10, 20, 0]);
    let active = "SELECT id FROM present_pictures WHERE state = 'active' ORDER BY id";
    stack
        .execute(&format!(
            "UPDATE pictures SET exposures = 50, booked = 50 WHERE id IN ({active} LIMIT 3);
             UPDATE pictures SET exposures = 49, booked = 49 WHERE id IN ({active} OFFSET 3 LIMIT 3);
             UPDATE pictures SET since = now() - interval '181 days' WHERE id IN ({active} OFFSET 8)"
        ))
        .await;
    let dry = stack.cli("library rotate --dry-run").await;
    assert_eq!([&dry["retired"], &dry["promoted"]], [5, 5]);
    assert_eq!(counts(&stack).await, [10, 20, 0]);

    assert_eq!(stack.cli("library rotate").await, dry);
    assert_eq!(counts(&stack).await, [10, 15, 5]);
    let pictures = listed(&stack).await;
    let retired_for = |reason| {
        pictures
            .iter()
            .filter(|one| one["reason"] == reason)
            .count()
    };
    assert_eq!(["exposure", "age"].map(retired_for), [3, 2]);
    let runs = stack.cli("library runs").await;
    assert_eq!((&runs[0]["retired"], runs.get(1)), (&5.into(), None));
}

#[tokio::test]
async fn with_no_reserve_the_longest_rested_pictures_come_back() {
    let stack = limited("50", "20").await;
    stock(&stack, 20).await;
    stack
        .execute(
            "UPDATE present_pictures SET state = 'retired', reason = 'exposure', exposures = 50, booked = 50,
                 since = now() - random() * interval '9 days';
             CREATE TABLE rested AS SELECT id FROM present_pictures ORDER BY since LIMIT 5",
        )
        .await;
    assert_eq!(stack.cli("library rotate").await["brought_back"], 5);
    let back = "SELECT count(*) FROM pictures JOIN rested USING (id) WHERE state = 'active'";
    assert_eq!(stack.count(back).await, 5);
}

#[tokio::test]
async fn a_pool_gets_the_pictures_that_it_needs_from_a_reserve_of_others() {
    let stack = limited("50", "6").await;
    collection(&stack.folder().join("lying"), 100..160);
    stack.cli("library import lying").await;
    stock(&stack, 8).await;
    let pictures = listed(&stack).await;
    let in_use = pictures.iter().filter(|one| one["state"] == "active");
    assert_eq!(in_use.filter(|one| one["upright"] == true).count(), 6);
}

#[tokio::test]
async fn the_forecast_counts_only_the_pictures_that_a_pool_can_use() {
    let stack = limited("50", "6").await;
    stock(&stack, 10).await;
    collection(&stack.folder().join("lying"), 100..105);
    stack.cli("library import lying").await;
    let days = async || stack.cli("status").await["library"]["days_left"].as_f64();
    assert_eq!(days().await, None);
    stack
        .execute(
            "UPDATE present_pictures SET exposures = 25, booked = 25 WHERE state = 'active';
             INSERT INTO exposure_hours VALUES (now() - interval '3 days', now() - interval '3 days', 50),
                 (now() - interval '2 hours', now() - interval '2 hours', 100)",
        )
        .await;
    // Six pictures have 25 exposures left and four have 50, at 100 a day.
    assert_eq!(days().await.map(|days| (days * 100.0).round()), Some(350.0));
}
