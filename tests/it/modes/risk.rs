//! What raises the work and calls for a puzzle.

use futures_util::{StreamExt, stream};
use serde_json::json;

use super::{Shop, multiple};
use crate::{
    harness::{Stack, no_clicks, text, until},
    metering::obtain,
};

#[tokio::test]
async fn a_client_that_keeps_passing_meets_a_puzzle_on_every_node_and_its_neighbour_does_not() {
    let shop = Shop::open("").await;
    let other = shop.serve("api").await;
    let bots = [&shop.node, &other].map(|node| node.with_header("x-forwarded-for", "198.51.100.1"));
    let mut multiples = Vec::new();
    for turn in 0.. {
        let bot = &bots[turn % 2];
        let work = shop.work(bot).await;
        multiples.push(multiple(&work));
        let graded = shop.finish(bot, &work).await;
        if graded["next"]["kind"] == "flip" {
            break;
        }
        assert!(turn < 60, "{multiples:?}");
    }
    assert_eq!(multiples[..10], [1; 10]);
    for _ in 0..12 {
        shop.work(&bots[0]).await;
    }
    until("the other node to ask for the most", async || {
        shop.explain("198.51.100.1").await["work"] == 32
    })
    .await;
    let late = shop.serve("api").await;
    let on_late = late.with_header("x-forwarded-for", "198.51.100.1");
    assert_eq!(multiple(&shop.work(&on_late).await), 32);

    let neighbour = shop.visitor("198.51.100.2");
    let work = shop.work(&neighbour).await;
    assert_eq!(multiple(&work), 1);
    assert_eq!(shop.score(&shop.finish(&neighbour, &work).await).await, 0.9);

    let explained = shop.explain("[::ffff:198.51.100.1]:443").await;
    assert_eq!(
        [&explained["decision"], &explained["reason"]],
        ["work-then-puzzle", "client-rate"]
    );
    until("status to show the decisions", async || {
        let status = shop.cli("status").await;
        let mut rows = status["decisions"].as_array().unwrap().iter();
        rows.any(|row| row["decision"] == "work-then-puzzle" && row["reason"] == "client-rate")
    })
    .await;
    let metrics = shop.node.admin.get("/metrics").await.body;
    let metrics = String::from_utf8_lossy(&metrics);
    let counted =
        |line: &str| line.starts_with("stockade_decisions") && line.contains("client-rate");
    assert!(metrics.lines().any(counted), "{metrics}");
}

#[tokio::test]
async fn an_invisible_site_raises_the_work_lowers_the_score_and_shows_no_puzzle() {
    let shop = Shop::open("--mode invisible").await;
    let bot = shop.visitor("198.51.100.1");
    let stocked = shop.work(&bot).await;
    for _ in 0..55 {
        shop.work(&bot).await;
    }
    let more = shop.finish(&bot, &stocked).await["next"].take();
    assert_eq!(
        multiple(&more),
        32,
        "work that was taken while it was cheap is not enough"
    );
    let graded = shop.finish(&bot, &more).await;
    let request = json!({"secret": shop.site.secret, "response": text(&graded["token"])});
    let verdict = shop.node.post("/recaptcha/api/siteverify", request).await;
    assert_eq!(verdict.ok()["score"], 0.1);
}

#[tokio::test]
async fn declared_automation_failures_and_fast_answers_each_raise_the_work() {
    let shop = Shop::open("").await;
    let script = shop
        .visitor("192.0.2.1")
        .with_header("user-agent", "python-requests/2.32");
    assert_eq!(multiple(&shop.work(&script).await), 8);
    let explained = shop
        .cli("explain shop 192.0.2.1 -H User-Agent:curl/8.5.0")
        .await;
    assert_eq!(explained["reason"], "automation");

    let failing = shop.visitor("192.0.2.2");
    for _ in 0..4 {
        let work = shop.work(&failing).await;
        failing
            .answer(&work, &json!({"counters": [0, 0]}))
            .await
            .ok();
    }
    assert_eq!(multiple(&shop.work(&failing).await), 4);

    let hasty = shop.visitor("192.0.2.3");
    until("an answer that is too fast", async || {
        let work = shop.ask(&hasty, json!({"pool": "flip"})).await.ok();
        let puzzle = shop.finish(&hasty, &work).await["next"].take();
        hasty.answer(&puzzle, &no_clicks()).await;
        shop.explain("192.0.2.3").await["signals"]["fast_answers"] != 0
    })
    .await;
    assert!(multiple(&shop.work(&hasty).await) > 1);
}

#[tokio::test]
async fn only_finished_work_counts_against_a_network() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_RISK__NETWORK_BURST", "3")
        .with("STOCKADE_RISK__NETWORK_PER_MINUTE", "1");
    let shop = Shop::on(stack, "").await;
    let member = |number: u32| shop.visitor(&format!("2001:db8:1:{number}::1"));
    for number in 0..20 {
        assert_eq!(multiple(&shop.work(&member(number)).await), 1);
    }
    for number in 0..6 {
        shop.finish(&member(number), &shop.work(&member(number)).await)
            .await;
    }
    assert_eq!(multiple(&shop.work(&member(99)).await), 2);
    assert_eq!(
        multiple(&shop.work(&shop.visitor("2001:db8:2::1")).await),
        1
    );
}

#[tokio::test]
async fn a_surge_of_new_addresses_raises_everyones_work() {
    let shop = Shop::open("--usual-rate 30").await;
    let visitors: Vec<_> = (0..250)
        .map(|at| shop.visitor(&format!("10.0.{at}.1")))
        .collect();
    // A crowd this large can drain the pool fast enough for everyone to be asked for a proof.
    // The answers come afterwards and together, so that the surge does not fade during those proofs.
    let mut works = Vec::new();
    for visitor in &visitors {
        works.push(obtain(visitor, &shop.site).await);
    }
    assert!(works.iter().all(|work| multiple(work) == 1));
    let answers = shop.reveal_all(&works).await;
    let attempts = visitors.iter().zip(&works).zip(&answers);
    stream::iter(attempts)
        .for_each_concurrent(16, async |((visitor, work), answer)| {
            visitor.answer(work, answer).await.ok();
        })
        .await;

    let mut networks = 1..;
    until("a newcomer to get more work", async || {
        let newcomer = shop.visitor(&format!("2001:db8:{}::1", networks.next().unwrap()));
        multiple(&obtain(&newcomer, &shop.site).await) >= 16
    })
    .await;
    until("the surge to be shared", async || {
        shop.explain("192.0.2.1").await["reason"] == "surge"
    })
    .await;
}

#[tokio::test]
async fn a_puzzle_that_replaces_work_counts_as_work_once_it_is_solved() {
    let stack = Stack::new().await;
    stack.cli("pool set work --target 0").await;
    stack.cli("pool set audio --target 0").await;
    let site = stack
        .site("shop --host shop.example --mode invisible --pool work")
        .await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    stack.earn_pass(&node, &site).await;
    until("the pass to count towards a surge", async || {
        let explained = stack.cli("explain shop 127.0.0.1").await;
        explained["surge"]["recent_per_minute"].as_f64() > Some(0.0)
    })
    .await;
}
