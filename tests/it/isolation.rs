//! One deployment's store, tokens and pictures stay apart from every other's, and from the demo.

use std::{fs, sync::Arc};

use serde_json::json;

use crate::{
    harness::{Node, Postgres, S3, Site, Stack, text, until},
    library::{stock, total_exposures},
};

const ANSWERS: &str = "SELECT count(*) FROM answers";

async fn filled(stack: Stack) -> (Stack, Site) {
    let (site, mut worker) = (stack.shop().await, stack.serve("worker").await);
    stack.until_full("flip").await;
    worker.stop().await;
    (stack, site)
}

async fn until_it_names_the_store(node: &Node) {
    until("the node to say what is wrong", async || {
        let ready = node.admin.get("/readyz").await;
        ready.status == 503 && text(&ready.json()["detail"]).contains("storage.url")
    })
    .await;
}

#[tokio::test]
async fn a_node_with_the_wrong_store_is_never_ready_and_destroys_nothing() {
    let (stack, site) = filled(Stack::new().await).await;
    let (ready, answers) = (
        stack.pool("flip").await["ready"].take(),
        stack.count(ANSWERS).await,
    );
    stack.cli("pool set flip --target 80").await;
    let mistyped = stack.with("STOCKADE_STORAGE__URL", "s3://bucket/stockad");
    let forgotten = stack.with("STOCKADE_STORAGE__URL", "");
    for wrong in [mistyped, forgotten] {
        let mut node = wrong.serve("all").await;
        node.challenge(&site).await.is_problem(503, "unavailable");
        assert_eq!(stack.pool("flip").await["ready"], ready);
        until_it_names_the_store(&node).await;
        node.stop().await;
    }
    assert_eq!(stack.count(ANSWERS).await, answers);
    assert_eq!(stack.pool("flip").await["ready"], ready);
    let node = stack.serve("api").await;
    stack.earn_pass(&node, &site).await;
}

#[tokio::test]
async fn a_folder_that_is_unmounted_costs_no_entry_and_a_lost_one_can_be_adopted() {
    let stack = Stack::new().await;
    let (mounted, aside) = (stack.folder().join("mount"), stack.folder().join("aside"));
    fs::create_dir(&mounted).unwrap();
    let url = format!("file://{}", mounted.display());
    let (stack, site) = filled(stack.with("STOCKADE_STORAGE__URL", &url)).await;
    let (ready, node) = (
        stack.pool("flip").await["ready"].take(),
        stack.serve("api").await,
    );
    let unmount = || {
        fs::rename(&mounted, &aside).unwrap();
        fs::create_dir(&mounted).unwrap();
    };

    unmount();
    let mut served = 0;
    for _ in 0..ready.as_i64().unwrap() {
        match node.challenge(&site).await.status {
            200 => served += 1,
            _ => break,
        }
    }
    until_it_names_the_store(&node).await;
    assert_eq!(
        stack.count("SELECT count(*) FROM packs WHERE lost").await,
        0
    );
    fs::remove_dir_all(&mounted).unwrap();
    fs::rename(&aside, &mounted).unwrap();
    until("every entry to be served", async || {
        while node.challenge(&site).await.status == 200 {
            served += 1;
        }
        served == ready
    })
    .await;

    unmount();
    until_it_names_the_store(&node).await;
    stack.cli("storage adopt").await;
    let _worker = stack.serve("worker").await;
    until("service to resume", async || {
        node.challenge(&site).await.status == 200
    })
    .await;
}

#[tokio::test]
async fn a_deployment_with_the_same_master_key_takes_none_of_anothers_tokens() {
    let staging = Stack::new().await;
    let production = Stack::on(Postgres::shared(), Arc::new(S3::start().await)).await;
    let production = production.with(
        "STOCKADE_MASTER_KEY",
        staging.variable("STOCKADE_MASTER_KEY"),
    );
    let (staged, real) = (staging.shop().await, production.shop().await);
    let (issuer, node) = (staging.serve("all").await, production.serve("api").await);
    staging.until_full("flip").await;

    let pass = staging.earn_pass(&issuer, &staged).await;
    assert_eq!(node.verify(&real, &pass).await["success"], false);
    assert_eq!(issuer.verify(&staged, &pass).await["success"], true);
    let challenge = issuer.challenge(&staged).await.ok();
    let answer = staging.reveal(&challenge).await;
    node.answer(&challenge, &answer)
        .await
        .is_problem(400, "forged");
    node.media(&challenge).await.is_problem(400, "forged");
}

#[tokio::test]
async fn the_demo_takes_no_entry_of_a_real_pool_and_shows_no_private_picture() {
    let stack = Stack::new().await.with("STOCKADE_DEMO__ENABLED", "true");
    stack.cli("pool set flip --target 0").await;
    stack.cli("library starter off").await;
    stock(&stack, 12).await;
    let node = stack.serve("all").await;
    let sites = stack.cli("site list").await;
    let sitekey = &sites[0]["sitekey"];
    for kind in ["flip", "match"] {
        let pool = node.post("/demo/pools", json!({"kind": kind})).await.ok()["pool"].take();
        assert_eq!(pool, format!("demo-{kind}"));
        stack.until_full(text(&pool)).await;
        let request = json!({"sitekey": sitekey, "pool": pool});
        stack
            .solve(&node, &node.post("/v1/challenges", request).await.ok())
            .await;
    }
    let real = json!({"sitekey": sitekey, "pool": "flip"});
    node.post("/v1/challenges", real)
        .await
        .is_problem(403, "unknown-pool");
    let booked = "SELECT sum(booked)::bigint FROM pictures WHERE NOT starter";
    assert_eq!(
        (total_exposures(&stack).await, stack.count(booked).await),
        (0, 0)
    );
    let message = stack
        .cli_error("site add shop --host a.example --pool demo-flip")
        .await;
    assert!(message.contains("the demo's pool"), "{message}");
}
