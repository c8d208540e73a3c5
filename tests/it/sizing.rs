//! Demand history, advice, automatic targets, and why a worker rests.

use std::process::Stdio;

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};
use tokio::process::Command;

use crate::harness::{Stack, Uploads, no_clicks, text, until, until_some};

/// One thread renders 100 entries a second.
const COST: &str = "INSERT INTO costs SELECT id, revision, 2000, 0.01, 0.008, 30000 FROM pools";

/// A week of 5 a second, with 40 for two hours of each day, and 400 for ten minutes of one night.
const WEEK: &str = "INSERT INTO history (pool_id, minute, handed, peak)
    SELECT id, date_trunc('minute', now()) - ago * interval '1 min', rate * 60, rate
    FROM pools, generate_series(1, 7 * 1440) AS ago, LATERAL (
        SELECT CASE WHEN ago BETWEEN 5000 AND 5009 THEN 400 WHEN ago % 1440 < 120 THEN 40 ELSE 5 END
    ) AS given (rate)";

async fn printed(stack: &Stack, line: &str) -> String {
    let output = stack.run(&line.split(' ').collect::<Vec<_>>()).await;
    String::from_utf8(output.stdout).unwrap()
}

async fn until_resting(stack: &Stack, reason: &str) -> Value {
    until_some(reason, async || {
        let pool = stack.pool("flip").await;
        (pool["state"] == "resting" && text(&pool["reason"]).contains(reason)).then_some(pool)
    })
    .await
}

#[tokio::test]
async fn two_nodes_demand_is_recorded_exactly_and_status_says_how_long_the_pool_lasts() {
    let stack = Stack::new().await;
    stack.cli("pool set dry --kind flip --target 0").await;
    let site = stack
        .site("shop --host a.example --pool flip --unmetered --rounds 1")
        .await;
    let other = stack
        .site("other --host a.example --pool dry --pool flip --unmetered")
        .await;
    let mut worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    worker.stop().await;
    let rendered = stack.count("SELECT count(*) FROM answers").await;

    let (mut one, mut two) = tokio::join!(stack.serve("api"), stack.serve("api"));
    for node in [&one, &two] {
        stack.earn_pass(node, &site).await;
        node.answer(&node.challenge(&site).await.ok(), &no_clicks())
            .await;
        node.challenge(&other).await.ok();
    }
    tokio::join!(one.stop(), two.stop());
    assert_eq!(
        stack.count("SELECT sum(handed)::bigint FROM history").await,
        6
    );
    assert_eq!(
        stack
            .count("SELECT sum(rendered)::bigint FROM history")
            .await,
        rendered
    );

    let pool = stack.pool("flip").await;
    assert_eq!(
        (&pool["passed_last_hour"], &pool["failed_last_hour"]),
        (&json!(2), &json!(2))
    );
    let lasts = (rendered - 6) as f64 / pool["demand_per_second"].as_f64().unwrap();
    assert_eq!(pool["empty_in_seconds"], lasts.round(), "{pool}");
    assert!(pool["refill_per_second"].as_f64() > Some(0.0), "{pool}");
    assert_eq!(stack.pool("dry").await["misses_last_hour"], 2);
    let status = printed(&stack, "status").await;
    assert!(
        status.contains("flip cannot be filled: no worker is running"),
        "{status}"
    );
}

#[tokio::test]
async fn advice_covers_a_recorded_spike_or_a_what_if() {
    let stack = Stack::new().await;
    let unmeasured = stack.cli("pool advise flip").await;
    assert_eq!(unmeasured["target"], 0);
    assert!(
        unmeasured["entry"]["bytes"].as_f64() > Some(1000.0),
        "{unmeasured}"
    );

    stack.execute(&format!("{COST}; {WEEK}")).await;
    let advice = stack.cli("pool advise flip").await;
    // Never resting, the spike outruns the worker by 300 a second for 600 s, and 3 s of what
    // follows must be left. Resting, three quarters go with no refill: T/4 = 300 (600 - 3T/4 / 400) + 15.
    assert_eq!(advice["target_never_resting"], 180_015);
    assert_eq!(advice["target"], 221_557);
    assert_eq!(advice["storage_bytes"], 221_557u64 * 30_000);
    assert_eq!(stack.cli("pool advise --since 2d").await[0]["target"], 120);
    let what_if = stack
        .cli("pool advise flip --peak 400 --for 10m --threads 2")
        .await;
    assert_eq!(what_if["target_never_resting"], 120_000);
    assert_eq!(what_if["threads_needed"], 4);
    let words = printed(&stack, "pool advise").await;
    assert!(
        words.contains("6.65 GB") && words.contains("--target 221557"),
        "{words}"
    );

    for (line, word) in [
        ("pool advise absent", "pool list"),
        ("pool advise flip --peak 5", "--for"),
        ("pool advise flip --peak NaN --for 1m", "above 0"),
        ("pool advise flip --since 1y", "30 days"),
        ("pool set flip --auto 9..3", "minimum"),
        ("pool set flip --auto lots", "MIN..MAX"),
    ] {
        let message = stack.cli_error(line).await;
        assert!(message.contains(word), "{message}");
    }
}

#[tokio::test]
async fn a_minute_of_history_is_too_little_to_advise_a_smaller_target() {
    let stack = Stack::new().await;
    let minute = "INSERT INTO history (pool_id, minute, handed, peak)
        SELECT id, date_trunc('minute', now()), 1, 1 FROM pools";
    stack.execute(&format!("{COST}; {minute}")).await;
    let words = printed(&stack, "pool advise flip").await;
    assert!(
        words.contains("too little") && !words.contains("--target"),
        "{words}"
    );
    let advice = stack.cli("pool advise flip").await;
    assert_eq!(
        json!([advice["target"], advice["enough_history"]]),
        json!([40, false])
    );
}

#[tokio::test]
async fn a_pool_follows_the_advice_within_its_bounds_and_old_history_goes() {
    let stack = Stack::new().await;
    for (name, bounds) in [
        ("flip", "8..90"),
        ("roomy", "8..5000"),
        ("quiet", "8..5000"),
    ] {
        stack
            .cli(&format!(
                "pool set {name} --target 40 --auto {bounds} --set width=240"
            ))
            .await;
    }
    stack.cli("pool set fixed --target 0").await;
    let bursts = "INSERT INTO history (pool_id, minute, handed, peak)
        SELECT id, date_trunc('minute', now()) - ago, 100, 100
        FROM pools, unnest('{1 day, 31 days}'::interval[]) AS ago WHERE name <> 'quiet'";
    stack.execute(&format!("{COST}; {bursts}")).await;
    let _worker = stack.serve("worker").await;
    until("the targets to move", async || {
        let pools = stack.cli("pool list").await;
        [0, 1, 2, 3].map(|at| pools[at]["target"].clone()) == [90, 125, 8, 0]
    })
    .await;
    let old = "SELECT count(*) FROM history WHERE minute < now() - interval '2 days'";
    assert_eq!(stack.count(old).await, 0);
    assert_eq!(
        stack.cli("pool set roomy --target 20").await["auto"],
        Value::Null
    );
}

#[tokio::test]
async fn a_worker_says_that_it_rests_for_a_window_or_for_traffic() {
    let stack = Stack::new().await;
    let at = |hours| (Utc::now() + TimeDelta::hours(hours)).format("%H:%M");
    let window = format!("{}-{}", at(8), at(10));
    let windowed = stack.with("STOCKADE_WORKER__FILL_WINDOWS", &window);
    let mut worker = windowed.serve("worker").await;
    let pool = until_resting(&stack, &window).await;
    assert!(pool["ready"].as_i64() <= Some(15), "{pool}");
    worker.stop().await;

    // It is nine hours later in Tokyo, so the window is open there.
    stack
        .execute("INSERT INTO nodes VALUES (1, 777, now() + interval '1 h')")
        .await;
    let in_tokyo = windowed.with("STOCKADE_WORKER__TIME_ZONE", "Asia/Tokyo");
    let _worker = in_tokyo.serve("worker").await;
    until_resting(&stack, "777 challenges a second").await;
    stack.execute("DELETE FROM nodes").await;
    stack.until_full("flip").await;
    assert_eq!(stack.pool("flip").await["state"], "full");
}

#[tokio::test]
async fn a_pool_that_cannot_be_stored_is_stalled_with_the_cause_until_it_can() {
    let stack = Stack::new().await;
    stack.s3.set_uploads(Uploads::Full);
    let _worker = stack.serve("worker").await;
    until("the pool to stall", async || {
        let pool = stack.pool("flip").await;
        pool["state"] == "stalled" && text(&pool["reason"]).contains("cannot store a pack")
    })
    .await;
    stack.s3.set_uploads(Uploads::Accepted);
    until("the failure to clear", async || {
        stack.cli("status").await["processes"][0]["failure"].is_null()
    })
    .await;
}

#[tokio::test]
async fn a_worker_on_a_loaded_machine_says_so_and_still_fills() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_WORKER__BUSY_CPU_PERCENT", "0");
    let _worker = stack.serve("worker").await;
    let mut load = Command::new("sh");
    load.args(["-c", "while sleep 0.02; do :; done"])
        .stdin(Stdio::null());
    let _load = load.kill_on_drop(true).spawn().unwrap();
    until("the worker to notice", async || {
        let resting = "SELECT count(*) FROM processes WHERE resting LIKE 'other programs use %'";
        stack.count(resting).await == 1
    })
    .await;
    stack.cli("pool set flip --target 100").await;
    stack.until_full("flip").await;
}

#[tokio::test]
async fn new_settings_replace_entries_with_no_gap_and_a_smaller_pool_frees_its_storage() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_LIFETIMES__CHALLENGE", "1s");
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    stack.cli("pool set flip --set width=320").await;
    until("a wider puzzle", async || {
        node.challenge(&site).await.ok()["media"][0]["width"] == 320
    })
    .await;
    let stale = "SELECT count(*) FROM packs JOIN pools ON pools.id = pool_id WHERE packs.revision < pools.revision";
    until("the old entries to go", async || {
        stack.count(stale).await == 0
    })
    .await;
    assert_eq!(stack.pool("flip").await["misses_last_hour"], 0);

    let answers = async || stack.count("SELECT count(*) FROM answers").await;
    stack.cli("pool set flip --target 8").await;
    until("the pool to shrink", async || answers().await <= 15).await;
    stack.cli("pool remove flip --force").await;
    until("the pool's storage to go", async || {
        answers().await == 0 && stack.s3.objects("packs").is_empty()
    })
    .await;
}

#[tokio::test]
async fn entries_past_the_maximum_age_are_never_served_and_are_replaced() {
    let stack = Stack::new().await;
    let (site, mut worker) = (stack.shop().await, stack.serve("worker").await);
    stack.until_full("flip").await;
    worker.stop().await;
    stack.cli("pool set flip --max-age 1h").await;
    stack
        .execute("UPDATE packs SET created_at = now() - interval '61 min'")
        .await;
    let node = stack.serve("api").await;
    node.challenge(&site).await.is_problem(503, "pool-empty");
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    node.challenge(&site).await.ok();
}
