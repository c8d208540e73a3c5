//! Filling, claiming, returning and sweeping.

use std::collections::HashSet;

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;

use crate::harness::{Stack, no_clicks, text, until};

const UNFINISHED: &str =
    "SELECT coalesce(sum(entries - served), 0) FROM packs WHERE state <> 'done'";

#[tokio::test]
async fn several_workers_fill_to_the_target_and_less_than_a_pack_past_it() {
    let stack = Stack::new().await;
    stack.cli("pool set flip --target 200").await;
    let busy = stack.with("STOCKADE_WORKER__THREADS", "2");
    let _workers = tokio::join!(
        busy.serve("worker"),
        busy.serve("worker"),
        busy.serve("worker")
    );
    stack.until_full("flip").await;
    // Every entry that was ever rendered has an answer row, as nothing has been swept.
    let rendered = stack.count("SELECT count(*) FROM answers").await;
    assert!((200..225).contains(&rendered), "{rendered}");
}

#[tokio::test]
async fn a_busy_service_is_filled_only_to_the_low_water_mark() {
    let stack = Stack::new().await;
    stack.cli("pool set flip --target 160").await;
    stack
        .cli("pool set urgent --target 160 --low-water 100 --set width=240")
        .await;
    let site = stack.shop().await;
    let reporting_node =
        "INSERT INTO nodes (id, rate, seen_at) VALUES (1, 1000, now() + interval '1 h')";
    stack.execute(reporting_node).await;
    let node = stack.serve("all").await;
    // The worker takes the emptier pool first, so it passed `flip` over many times to get here.
    stack.until_full("urgent").await;
    let ready = stack.pool("flip").await["ready"].as_i64().unwrap();
    assert!((40..=60).contains(&ready), "{ready}");

    stack.execute("DELETE FROM nodes WHERE id = 1").await;
    stack.until_full("flip").await;
    until("the node to report its traffic", async || {
        node.challenge(&site).await;
        stack
            .count("SELECT count(*) FROM nodes WHERE rate > 0")
            .await
            == 1
    })
    .await;
}

#[tokio::test]
async fn sigterm_returns_unserved_entries_and_an_empty_pool_is_a_503() {
    let stack = Stack::new().await;
    let (site, mut worker) = (stack.shop().await, stack.serve("worker").await);
    stack.until_full("flip").await;
    worker.stop().await;
    let rendered = stack.pool("flip").await["ready"].as_u64().unwrap() as usize;

    let (mut images, mut node) = (HashSet::new(), stack.serve("api").await);
    for taken in 1..=rendered {
        images.insert(node.media(&node.challenge(&site).await.ok()).await.body);
        if [2, 13].contains(&taken) {
            node.stop().await;
            assert_eq!(stack.pool("flip").await["ready"], rendered - taken);
            assert_eq!(
                stack
                    .count("SELECT count(*) FROM packs WHERE state = 'held'")
                    .await,
                0
            );
            node = stack.serve("api").await;
        }
    }
    assert_eq!(images.len(), rendered);
    node.challenge(&site).await.is_problem(503, "pool-empty");
}

#[tokio::test]
async fn a_site_falls_back_to_its_other_pools() {
    let stack = Stack::new().await;
    stack.cli("pool set dry --kind collage --target 0").await;
    let site = stack
        .site("shop --host shop.example --pool dry --pool flip")
        .await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    assert_eq!(node.challenge(&site).await.ok()["kind"], "flip");
    let request = json!({"sitekey": site.sitekey, "pool": "elsewhere"});
    node.post("/v1/challenges", request)
        .await
        .is_problem(403, "unknown-pool");
}

#[tokio::test]
async fn a_batch_gives_distinct_challenges_that_can_be_embedded_and_answered() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let request = json!({"secret": site.secret, "count": 25, "inline": true});
    let batch = node.post("/v1/challenges/batch", request).await.ok();
    let challenges = batch["challenges"].as_array().unwrap();
    let urls: HashSet<_> = challenges
        .iter()
        .map(|one| text(&one["media"][0]["url"]))
        .collect();
    assert_eq!(urls.len(), 25);
    for url in urls {
        let encoded = url.strip_prefix("data:image/jpeg;base64,").unwrap();
        let image = image::load_from_memory(&BASE64_STANDARD.decode(encoded).unwrap());
        assert_eq!(image.unwrap().width(), 240);
    }
    let pass = stack.solve(&node, &challenges[24]).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
}

#[tokio::test]
async fn after_traffic_and_expiry_rows_and_objects_return_to_what_the_target_needs() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_LIFETIMES__CHALLENGE", "3s")
        .with("STOCKADE_LIFETIMES__PASS", "2s");
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    assert_eq!(stack.count("SELECT count(*) FROM spent").await, 1);
    for number in 0..150 {
        let reply = node.challenge(&site).await;
        // The others are abandoned.
        if reply.status == 200 && number % 3 == 0 {
            node.answer(&reply.ok(), &no_clicks()).await;
        }
    }

    until("the sweeper to catch up", async || {
        let leftovers = "SELECT (SELECT count(*) FROM spent) + count(*) FROM packs WHERE state IN ('done', 'rendering')";
        stack.count(leftovers).await == 0 && stack.count(UNFINISHED).await >= 40
    })
    .await;
    let packs = stack.count("SELECT count(*) FROM packs").await;
    assert_eq!(stack.s3.objects("packs").len() as i64, packs);
    // Two packs of five may be partly served, and the last may overshoot.
    let answers = stack.count("SELECT count(*) FROM answers").await;
    assert!((40..=55).contains(&answers), "{answers}");
}
