//! A browser that cannot compute Argon2id.

use serde_json::json;

use super::Shop;
use crate::{
    harness::{Client, Reply},
    metering::prove,
};

async fn fall_back(shop: &Shop, client: &Client) -> Reply {
    let refused = shop.ask(client, json!({"fallback": true})).await;
    if refused.json()["code"] != "proof-required" {
        return refused;
    }
    let demand = refused.json()["proof"].take();
    assert!(demand["bits"].as_u64() >= Some(16));
    shop.ask(client, json!({"fallback": true, "proof": prove(&demand)}))
        .await
}

#[tokio::test]
async fn a_proof_earns_three_passes_then_a_few_puzzles_and_then_nothing() {
    let shop = Shop::open("").await;
    let visitor = shop.visitor("198.51.100.1");
    for _ in 0..3 {
        let work = fall_back(&shop, &visitor).await.ok();
        let parts = work["work"]["parts"].as_array().unwrap();
        assert!(parts.iter().all(|part| part["span"] == 1));
        let counters: Vec<_> = parts.iter().map(|part| &part["start"]).collect();
        let graded = visitor.answer(&work, &json!({"counters": counters})).await;
        assert_eq!(graded.ok()["status"], "passed");
    }
    for puzzles in 0.. {
        let reply = fall_back(&shop, &visitor).await;
        if reply.status != 200 {
            reply.is_problem(429, "rate-limited");
            assert!(puzzles >= 7);
            break;
        }
        assert_eq!(reply.ok()["kind"], "flip");
        assert!(puzzles < 10);
    }
    let other = fall_back(&shop, &shop.visitor("198.51.100.2")).await;
    assert_eq!(other.ok()["kind"], "work");
}

#[tokio::test]
async fn an_unmetered_site_asks_for_the_proof_too_and_then_for_puzzles_without_end() {
    let shop = Shop::open("--unmetered").await;
    let visitor = shop.visitor("198.51.100.1");
    let unpaid = shop.ask(&visitor, json!({"fallback": true})).await;
    assert_eq!(unpaid.json()["code"], "proof-required");
    let mut kinds = Vec::new();
    for _ in 0..13 {
        kinds.push(fall_back(&shop, &visitor).await.ok()["kind"].take());
    }
    assert_eq!(kinds[..3], ["work"; 3]);
    assert!(kinds.iter().filter(|kind| *kind == "flip").count() >= 8);
}
