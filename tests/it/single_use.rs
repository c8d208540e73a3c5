//! Entries, answers and passes are each used once, whichever nodes are asked.

use std::{
    collections::HashSet,
    sync::{Arc, Mutex},
};

use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{Client, Site, Stack, no_clicks, text, until};

/// Takes challenges until `total` have been seen in all. An entry is known by its image.
async fn drain(client: Client, site: Site, seen: Arc<Mutex<HashSet<String>>>, total: usize) {
    while seen.lock().unwrap().len() < total {
        let request = json!({"sitekey": site.sitekey, "inline": true});
        let reply = client.post("/v1/challenges", request).await;
        match reply.status {
            0 => return,
            503 => reply.is_problem(503, "pool-empty"),
            _ => {
                let image = text(&reply.ok()["media"][0]["url"]).to_owned();
                let is_new = seen.lock().unwrap().insert(image);
                assert!(is_new, "an entry was handed out twice");
            }
        }
    }
}

#[tokio::test]
async fn two_nodes_never_hand_out_one_entry_twice_across_kills_and_restarts() {
    let stack = Stack::new().await;
    stack.cli("pool set flip --target 200").await;
    let (site, _worker) = (stack.shop().await, stack.serve("worker").await);
    let mut nodes = [stack.serve("api").await, stack.serve("api").await];
    stack.until_full("flip").await;
    let seen = Arc::new(Mutex::new(HashSet::new()));
    let load = |client: &Client| -> Vec<_> {
        let visitor = || drain(client.clone(), site.clone(), seen.clone(), 600);
        (0..4).map(|_| tokio::spawn(visitor())).collect()
    };
    let mut visitors: Vec<_> = nodes.iter().flat_map(|node| load(node)).collect();
    for (turn, after) in [(0, 50), (1, 250), (2, 400)] {
        until("traffic", async || seen.lock().unwrap().len() >= after).await;
        let node = &mut nodes[turn % 2];
        match turn {
            1 => node.stop().await,
            _ => node.kill().await,
        }
        *node = stack.serve("api").await;
        visitors.extend(load(node));
    }
    join_all(visitors)
        .await
        .into_iter()
        .for_each(Result::unwrap);
    assert!(seen.lock().unwrap().len() >= 600);
}

#[tokio::test]
async fn of_fifty_simultaneous_answers_or_verifications_exactly_one_succeeds() {
    let stack = Stack::new().await;
    let site = stack.shop().await;
    let nodes = [stack.serve("all").await, stack.serve("api").await];
    stack.until_full("flip").await;
    let crowd = || nodes.iter().cycle().take(50);
    for _ in 0..3 {
        let challenge = nodes[0].challenge(&site).await.ok();
        let answer = stack.reveal(&challenge).await;
        let replies = join_all(crowd().map(|node| node.answer(&challenge, &answer))).await;
        let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 200);
        assert_eq!(won.len(), 1);
        lost.iter().for_each(|reply| reply.is_problem(410, "spent"));

        let graded = won[0].ok();
        let verdicts =
            join_all(crowd().map(|node| node.verify(&site, text(&graded["token"])))).await;
        let count = |codes| {
            verdicts
                .iter()
                .filter(|verdict| verdict["error-codes"] == codes)
                .count()
        };
        assert_eq!(
            verdicts
                .iter()
                .filter(|verdict| verdict["success"] == true)
                .count(),
            1
        );
        assert_eq!(count(json!(["already-seen-response"])), 49);
    }
}

#[tokio::test]
async fn a_wrong_answer_spends_the_challenge() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let challenge = node.challenge(&site).await.ok();
    let right = stack.reveal(&challenge).await;
    assert_eq!(
        node.answer(&challenge, &no_clicks()).await.ok(),
        json!({"status": "failed"})
    );
    node.answer(&challenge, &right)
        .await
        .is_problem(410, "spent");
    let reveal = format!("reveal {}", text(&challenge["challenge"]));
    assert!(
        stack
            .cli_error(&reveal)
            .await
            .contains("already been answered")
    );
}

#[tokio::test]
async fn a_pass_for_one_site_fails_for_another_and_is_not_spent_by_it() {
    let stack = Stack::new().await;
    let (shop, node) = (stack.shop().await, stack.serve("all").await);
    let other = stack.site("other --host shop.example --pool flip").await;
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &shop).await;
    let refused = json!({"success": false, "error-codes": ["invalid-input-response"]});
    assert_eq!(node.verify(&other, &pass).await, refused);
    assert_eq!(node.verify(&shop, &pass).await["success"], true);
}

#[tokio::test]
async fn a_challenge_from_one_node_is_fetched_answered_and_verified_on_others() {
    let stack = Stack::new().await;
    let (site, _worker) = (stack.shop().await, stack.serve("worker").await);
    let (mut first, second) = (stack.serve("api").await, stack.serve("api").await);
    stack.until_full("flip").await;
    let challenge = first.challenge(&site).await.ok();
    let image = first.media(&challenge).await;
    let decoded = image::load_from_memory(&image.body).unwrap();
    assert_eq!((decoded.width(), decoded.height()), (240, 180));
    first.kill().await;

    assert_eq!(second.media(&challenge).await.body, image.body);
    let pass = stack.solve(&second, &challenge).await;
    let third = stack.serve("api").await;
    assert_eq!(third.verify(&site, &pass).await["success"], true);
}

#[tokio::test]
async fn expiry_is_checked_on_use_with_no_sweeper_running() {
    let stack = Stack::new().await;
    let (site, mut worker) = (stack.shop().await, stack.serve("worker").await);
    stack.until_full("flip").await;
    worker.stop().await;
    let brief_passes = stack
        .with("STOCKADE_LIFETIMES__PASS", "1s")
        .serve("api")
        .await;
    let pass = stack.earn_pass(&brief_passes, &site).await;

    let node = stack
        .with("STOCKADE_LIFETIMES__CHALLENGE", "1s")
        .serve("api")
        .await;
    let challenge = node.challenge(&site).await.ok();
    assert_eq!(challenge["expires_in"], 1);
    until("the challenge to expire", async || {
        node.media(&challenge).await.status != 200
    })
    .await;
    node.media(&challenge).await.is_problem(410, "expired");
    node.answer(&challenge, &no_clicks())
        .await
        .is_problem(410, "expired");
    assert_eq!(
        node.verify(&site, &pass).await["error-codes"],
        json!(["expired-input-response"])
    );
}
