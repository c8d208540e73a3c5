//! Allowances, proof of work and proxies.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU32, Ordering::SeqCst},
};

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::{Client, Node, Reply, Site, Stack, no_clicks, text, until};

fn solves(demand: &Value, nonce: u64) -> bool {
    let digest = Sha256::new()
        .chain_update(text(&demand["salt"]))
        .chain_update(nonce.to_string())
        .finalize();
    let zeros = u32::from_be_bytes(digest[..4].try_into().unwrap()).leading_zeros();
    u64::from(zeros) >= demand["bits"].as_u64().unwrap()
}

pub fn prove(demand: &Value) -> Value {
    let nonce = (0..).find(|nonce| solves(demand, *nonce)).unwrap();
    json!({"puzzle": demand["puzzle"], "nonce": nonce.to_string()})
}

async fn ask(client: &Client, site: &Site, proof: &Value) -> Reply {
    client
        .post(
            "/v1/challenges",
            json!({"sitekey": site.sitekey, "proof": proof}),
        )
        .await
}

async fn demand(client: &Client, site: &Site) -> Value {
    let reply = client.challenge(site).await;
    reply.is_problem(429, "proof-required");
    reply.json()["proof"].take()
}

/// Gets a challenge as the widget does.
pub async fn obtain(client: &Client, site: &Site) -> Value {
    let mut reply = client.challenge(site).await;
    while reply.status == 429 {
        reply.is_problem(429, "proof-required");
        reply = ask(client, site, &prove(&reply.json()["proof"])).await;
    }
    reply.ok()
}

/// Each client may take four challenges, and earns next to nothing with time.
async fn strict() -> Stack {
    Stack::new()
        .await
        .with("STOCKADE_METERING__CLIENT_BURST", "4")
        .with("STOCKADE_METERING__CLIENT_PER_MINUTE", "1")
}

async fn metered(stack: Stack) -> (Stack, Site, Node) {
    let site = stack.site("shop --host shop.example --pool flip").await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    (stack, site, node)
}

async fn allowance(client: &Client, site: &Site) -> usize {
    let mut taken = 0;
    while taken < 10 && client.challenge(site).await.status == 200 {
        taken += 1;
    }
    taken
}

/// Waits until the nodes have been told that the client's allowance is used up.
async fn until_in_debt(stack: &Stack, address: &str) {
    until("the count to be shared", async || {
        let explained = stack.cli(&format!("explain shop {address}")).await;
        explained["counts"]["client_allowance"]["used"].as_u64() >= Some(4)
    })
    .await;
}

#[tokio::test]
async fn an_allowance_holds_across_nodes() {
    let (stack, site, node) = metered(strict().await).await;
    assert_eq!(allowance(&node, &site).await, 4);
    until_in_debt(&stack, "127.0.0.1").await;
    let other = stack.serve("api").await;
    assert_eq!(allowance(&other, &site).await, 0);
    assert_eq!(allowance(&other.at("127.0.0.2"), &site).await, 4);
}

#[tokio::test]
async fn a_proof_that_is_sent_again_costs_other_visitors_nothing() {
    let stack = strict()
        .await
        .with("STOCKADE_METERING__SITE_BURST", "12")
        .with("STOCKADE_METERING__SITE_PER_MINUTE", "1");
    let (_stack, site, node) = metered(stack).await;
    allowance(&node, &site).await;
    let solved = prove(&demand(&node, &site).await);
    ask(&node, &site, &solved).await.ok();
    for _ in 0..100 {
        ask(&node, &site, &solved)
            .await
            .is_problem(429, "proof-required");
    }
    assert_eq!(demand(&node, &site).await["bits"], 12);
    assert_eq!(allowance(&node.at("127.0.0.2"), &site).await, 4);
}

#[tokio::test]
async fn abandoned_wrong_and_passed_challenges_all_cost() {
    let (stack, site, node) = metered(strict().await).await;
    let [abandoning, wrong, passing] =
        ["127.0.0.2", "127.0.0.3", "127.0.0.4"].map(|address| node.at(address));
    assert_eq!(allowance(&abandoning, &site).await, 4);
    wrong
        .answer(&wrong.challenge(&site).await.ok(), &no_clicks())
        .await
        .ok();
    assert_eq!(allowance(&wrong, &site).await, 2);
    for _ in 0..3 {
        stack.earn_pass(&passing, &site).await;
    }
    assert_eq!(allowance(&passing, &site).await, 1);
    let unmetered = stack
        .site("trusted --host shop.example --pool flip --unmetered")
        .await;
    assert_eq!(allowance(&abandoning, &unmetered).await, 10);
}

#[tokio::test]
async fn a_proof_of_work_is_single_use_bound_to_its_site_and_gets_harder() {
    let (stack, site, node) = metered(strict().await).await;
    let other_site = stack.site("other --host shop.example --pool flip").await;
    let other_node = stack.serve("api").await;
    allowance(&node, &site).await;
    until_in_debt(&stack, "127.0.0.1").await;
    allowance(&other_node, &site).await;

    let first = demand(&node, &site).await;
    assert_eq!(first["bits"], 12);
    let bad_nonce = (0..)
        .find(|nonce| !solves(&first, *nonce))
        .unwrap()
        .to_string();
    let bad = json!({"puzzle": first["puzzle"], "nonce": bad_nonce});
    ask(&node, &site, &bad).await.is_problem(400, "malformed");
    let proof = prove(&first);
    ask(&node, &other_site, &proof)
        .await
        .is_problem(400, "forged");
    ask(&node, &site, &proof).await.ok();
    ask(&node, &site, &proof)
        .await
        .is_problem(429, "proof-required");
    ask(&other_node, &site, &proof)
        .await
        .is_problem(429, "proof-required");

    // An office is slowed, and never locked out.
    for _ in 0..8 {
        obtain(&node, &site).await;
    }
    assert!(demand(&node, &site).await["bits"].as_u64() >= Some(14));
}

#[tokio::test]
async fn a_site_has_one_allowance_for_all_of_its_clients() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_METERING__SITE_BURST", "6");
    let (_stack, site, node) = metered(stack.with("STOCKADE_METERING__SITE_PER_MINUTE", "1")).await;
    assert_eq!(allowance(&node.at("127.0.0.2"), &site).await, 6);
    assert_eq!(allowance(&node.at("127.0.0.3"), &site).await, 0);
    let batch = node
        .post(
            "/v1/challenges/batch",
            json!({"secret": site.secret, "count": 1}),
        )
        .await;
    batch.is_problem(429, "rate-limited");
    assert_eq!(obtain(&node.at("127.0.0.3"), &site).await["kind"], "flip");
}

#[tokio::test]
async fn a_pool_that_is_draining_asks_a_client_within_its_allowance_for_a_proof() {
    // More than the pool holds, so that only the pool's level can call for a proof.
    let stack = Stack::new()
        .await
        .with("STOCKADE_METERING__CLIENT_BURST", "1000");
    stack.cli("pool set flip --target 400").await;
    let site = stack.site("shop --host shop.example --pool flip").await;
    let unmetered = stack
        .site("trusted --host shop.example --pool flip --unmetered")
        .await;
    let mut worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    worker.stop().await;
    let node = stack.serve("api").await;
    let visitor = node.at("127.0.0.2");
    visitor.challenge(&site).await.ok();

    for _ in 0..250 {
        node.challenge(&unmetered).await.ok();
    }
    until("a proof to be due", async || {
        visitor.challenge(&site).await.status == 429
    })
    .await;
    let bits = demand(&visitor, &site).await["bits"].as_u64().unwrap();
    assert!((12..=18).contains(&bits), "{bits}");
    assert_eq!(obtain(&visitor, &site).await["kind"], "flip");
    node.challenge(&unmetered).await.ok();
}

#[tokio::test]
async fn forwarding_headers_count_only_from_trusted_proxies() {
    let (_stack, site, node) = metered(
        strict()
            .await
            .with("STOCKADE_HTTP__TRUSTED_PROXIES", "127.0.0.2"),
    )
    .await;
    let through = |proxy, visitor| node.at(proxy).with_header("x-forwarded-for", visitor);
    for (proxy, visitor, expected) in [
        ("127.0.0.2", "2001:db8::1", 4),
        ("127.0.0.2", "2001:db8::2", 0),
        ("127.0.0.2", "192.0.2.1", 4),
        ("127.0.0.3", "192.0.2.2", 4),
        ("127.0.0.3", "192.0.2.3", 0),
    ] {
        assert_eq!(
            allowance(&through(proxy, visitor), &site).await,
            expected,
            "{visitor}"
        );
    }
    let log = node.log();
    assert!(
        log.contains("127.0.0.3") && log.contains("trusted_proxies") && !log.contains("127.0.0.2"),
        "{log}"
    );
}

#[tokio::test]
async fn a_flood_from_one_client_leaves_another_passing_and_the_pool_above_low_water() {
    let stack = Stack::new().await;
    stack.cli("pool set flip --target 120").await;
    let site = stack.site("shop --host shop.example --pool flip").await;
    // With the worker gone, metering alone must hold the level.
    let mut worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    worker.stop().await;
    let node = stack.serve("api").await;

    let (done, requests) = (
        Arc::new(AtomicBool::new(false)),
        Arc::new(AtomicU32::new(0)),
    );
    let flooders = [1, 2, 3, 4].map(|seed| {
        let (client, site, done, requests) = (
            node.at("127.0.0.2"),
            site.clone(),
            done.clone(),
            requests.clone(),
        );
        let mut random = rand_chacha::ChaCha12Rng::seed_from_u64(seed);
        tokio::spawn(async move {
            while !done.load(SeqCst) && requests.fetch_add(1, SeqCst) < 50_000 {
                let mut reply = client.challenge(&site).await;
                // It does the work for as long as that is cheap.
                if reply.status == 429 && reply.json()["proof"]["bits"].as_u64() <= Some(15) {
                    reply = ask(&client, &site, &prove(&reply.json()["proof"])).await;
                }
                if reply.status == 200 {
                    let clicks = [(); 2]
                        .map(|()| [random.random_range(0..240), random.random_range(0..180)]);
                    client
                        .answer(&reply.ok(), &json!({"clicks": clicks}))
                        .await
                        .ok();
                }
            }
        })
    });
    let visitor = node.at("127.0.0.3");
    for turn in 1..=6 {
        until("the flood", async || requests.load(SeqCst) >= 300 * turn).await;
        let pass = stack
            .solve(&visitor, &visitor.challenge(&site).await.ok())
            .await;
        assert_eq!(visitor.verify(&site, &pass).await["success"], true);
    }
    done.store(true, SeqCst);
    for flooder in flooders {
        flooder.await.unwrap();
    }
    let pool = stack.pool("flip").await;
    assert!(
        pool["ready"].as_i64() > pool["low_water"].as_i64(),
        "{pool}"
    );
}
