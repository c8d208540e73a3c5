//! Pictures that people get wrong are eased and then retired, and bots have no say in it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::take;
use crate::{
    harness::{Client, Site, Stack, text, until},
    library::{bare, listed, stock, total_exposures},
};

async fn slips(stack: &Stack) -> i64 {
    stack.count("SELECT sum(slips)::bigint FROM pictures").await
}

#[tokio::test]
async fn a_flood_of_random_answers_changes_nothing() {
    const ANSWERS: usize = 1500;
    let stack = Stack::new().await;
    stack.cli("library starter off").await;
    stack.cli("pool set flip --target 400").await;
    stock(&stack, 12).await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    let (mut random, mut shown) = (ChaCha8Rng::seed_from_u64(1), ANSWERS as i64);
    for challenge in take(&node, &site, ANSWERS).await {
        let (count, side) = (random.random_range(2..=4), |name| {
            challenge["media"][0][name].as_u64().unwrap()
        });
        let mut click =
            || json!(["width", "height"].map(|name| random.random_range(0..side(name))));
        let clicks: Value = (0..count).map(|_| click()).collect();
        let reply = node.answer(&challenge, &json!({"clicks": clicks})).await;
        shown += i64::from(reply.status == 200 && reply.json()["status"] == "next");
    }
    until("the counts", async || {
        total_exposures(&stack).await == shown * 8
    })
    .await;
    let before = listed(&stack).await;
    let run = stack.cli("library rotate").await;
    assert_eq!([&run["eased"], &run["retired"]], [0, 0]);
    assert_eq!(listed(&stack).await, before);
}

/// Gives a right answer with one click left out.
async fn nearly_answer(stack: &Stack, client: &Client, site: &Site) {
    loop {
        let challenge = take(client, site, 1).await.remove(0);
        let mut answer = stack.reveal(&challenge).await;
        let clicks = answer["clicks"].as_array_mut().unwrap();
        clicks.pop();
        // One click that is left is too little to be nearly right.
        let is_near = clicks.len() >= 2;
        client.answer(&challenge, &answer).await.ok();
        if is_near {
            break;
        }
    }
}

#[tokio::test]
async fn a_near_miss_counts_against_the_picture_that_was_missed() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    nearly_answer(&stack, &node, &site).await;
    until("the slip", async || slips(&stack).await == 1).await;
}

#[tokio::test]
async fn a_network_that_slips_on_purpose_is_heard_four_times() {
    let stack = Stack::new().await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    for host in 2..14 {
        nearly_answer(&stack, &node.at(&format!("127.0.0.{host}")), &site).await;
    }
    nearly_answer(&stack, &node.at("127.0.1.2"), &site).await;
    node.stop().await;
    assert_eq!(slips(&stack).await, 4 + 1);
}

#[tokio::test]
async fn a_picture_that_stands_out_is_eased_twice_and_then_retired() {
    let stack = bare().await;
    stock(&stack, 12).await;
    let id = listed(&stack).await[0]["id"].take();
    let mut states = Vec::new();
    // In the first round every picture is got wrong as often, which is the pool's fault.
    for others in [30, 2, 2, 2] {
        stack
            .execute(&format!(
                "UPDATE present_pictures SET exposures = exposures + 100, booked = booked + 100,
                     exposures_when_eased = exposures,
                     slips = CASE WHEN id = x'{}'::bigint THEN 30 ELSE {others} END",
                text(&id)
            ))
            .await;
        stack.cli("library rotate").await;
        let pictures = listed(&stack).await;
        assert!(pictures[1..].iter().all(|other| other["ease"] == 0.0));
        states.push(json!([pictures[0]["ease"], pictures[0]["reason"]]));
    }
    let expected = json!([[0.0, null], [0.5, null], [1.0, null], [1.0, "confusing"]]);
    assert_eq!(json!(states), expected);
}
