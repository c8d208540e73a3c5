//! The `work` kind, and what each mode does with it.

use argon2::{Algorithm, Argon2, Params, Version};
use serde_json::{Value, json};

use super::{Shop, multiple};
use crate::harness::{Stack, text, until};

/// Solves the work from the challenge alone, as the API's manual describes it.
fn search(work: &Value) -> Value {
    let number = |value: &Value| value.as_u64().unwrap() as u32;
    let (memory, iterations) = (number(&work["memory_kib"]), number(&work["iterations"]));
    let params = Params::new(memory, iterations, 1, Some(16)).unwrap();
    let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
    let solve = |part: &Value| {
        let (salt, start) = (
            hex::decode(text(&part["salt"])).unwrap(),
            number(&part["start"]),
        );
        (start..start + number(&part["span"])).find(|counter| {
            let (password, mut tag) = (counter.to_string(), [0; 16]);
            argon2
                .hash_password_into(password.as_bytes(), &salt, &mut tag)
                .unwrap();
            hex::encode(tag) == part["tag"]
        })
    };
    json!({"counters": work["parts"].as_array().unwrap().iter().map(solve).collect::<Vec<_>>()})
}

#[tokio::test]
async fn a_site_with_only_a_host_lets_a_visitor_through_on_work_alone() {
    let stack = Stack::new().await;
    let site = stack.site("shop --host shop.example").await;
    stack.site("old --host shop.example --pool flip").await;
    let sites = stack.cli("site list").await;
    let mode_of = |name| {
        let mut sites = sites.as_array().unwrap().iter();
        sites.find(|site| site["name"] == name).unwrap()["challenge_mode"].clone()
    };
    assert_eq!(["shop", "old"].map(mode_of), ["managed", "puzzle"]);
    stack.cli("pool set work --target 16").await;
    stack.cli("pool set audio --target 0").await;
    let node = stack.serve("all").await;
    stack.until_full("work").await;

    let challenge = node.challenge(&site).await.ok();
    let shape = ["kind", "input", "media"].map(|field| challenge[field].clone());
    assert_eq!(json!(shape), json!(["work", "work", []]));
    assert_eq!(challenge["work"]["algorithm"], "argon2id");
    let answer = search(&challenge["work"]);
    assert_eq!(answer, stack.reveal(&challenge).await);
    let graded = node.answer(&challenge, &answer).await.ok();
    assert_eq!(
        node.verify(&site, text(&graded["token"])).await["success"],
        true
    );
    node.answer(&challenge, &answer)
        .await
        .is_problem(410, "spent");
}

#[tokio::test]
async fn a_wrong_counter_fails_and_spends_the_work() {
    let shop = Shop::open("").await;
    let challenge = shop.work(&shop.node).await;
    let right = shop.reveal(&challenge).await;
    let mut wrong = right.clone();
    wrong["counters"][1] = json!(right["counters"][1].as_u64().unwrap() + 1);
    assert_eq!(
        shop.node.answer(&challenge, &wrong).await.ok()["status"],
        "failed"
    );
    shop.node
        .answer(&challenge, &right)
        .await
        .is_problem(410, "spent");
}

#[tokio::test]
async fn the_bucket_and_a_dump_hold_no_counter_and_no_address() {
    let shop = Shop::open("").await;
    let visitor = shop.visitor("198.51.100.77");
    let challenge = shop.work(&visitor).await;
    let counters = shop.reveal(&challenge).await["counters"].take();
    until("the attempt to be shared", async || {
        shop.count("SELECT count(*) FROM count_changes").await > 0
    })
    .await;
    let packs = shop.s3.objects("packs").into_iter();
    let bucket: Vec<u8> = packs
        .flat_map(|pack| std::fs::read(pack).unwrap_or_default())
        .collect();
    let stored = hex::encode(bucket) + &shop.dump().await + &shop.node.log();
    let part = &challenge["work"]["parts"][0];
    let secrets = [
        &counters[0].to_string(),
        text(&part["salt"]),
        "198.51.100.77",
    ];
    for secret in secrets {
        assert!(
            !stored.contains(secret) && !stored.contains(&hex::encode(secret)),
            "{secret}"
        );
    }
}

#[tokio::test]
async fn a_managed_site_shows_no_picture_before_work_but_its_server_pulls_puzzles() {
    let shop = Shop::open("").await;
    let challenge = shop.ask(&shop.node, json!({"pool": "flip"})).await.ok();
    assert_eq!(
        (&challenge["kind"], &challenge["media"]),
        (&json!("work"), &json!([]))
    );
    let puzzle = shop.finish(&shop.node, &challenge).await["next"].take();
    assert_eq!(puzzle["kind"], "flip");
    assert_eq!(shop.node.media(&puzzle).await.status, 200);

    let request = json!({"secret": shop.site.secret, "count": 1});
    let batch = shop.node.post("/v1/challenges/batch", request).await.ok();
    assert_eq!(batch["challenges"][0]["kind"], "flip");
}

#[tokio::test]
async fn a_dry_work_pool_gives_a_puzzle_and_never_a_pass() {
    let stack = Stack::new().await;
    stack.cli("pool set work --target 0").await;
    stack.cli("pool set audio --target 0").await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    for mode in ["managed", "invisible"] {
        let site = stack
            .site(&format!("{mode} --host shop.example --mode {mode}"))
            .await;
        assert_eq!(node.challenge(&site).await.ok()["kind"], "flip");
        let passive = json!({"sitekey": site.sitekey, "passive": true});
        assert_eq!(node.post("/v1/challenges", passive).await.status, 204);
    }
}

#[tokio::test]
async fn long_work_stands_in_for_a_puzzle_unless_the_site_turns_it_off() {
    let shop = Shop::open("").await;
    let bot = shop
        .visitor("198.51.100.1")
        .with_header("user-agent", "curl/8.5.0");
    let work = shop.ask(&bot, json!({"pool": "flip"})).await.ok();
    assert_eq!(shop.finish(&bot, &work).await["next"]["long_work"], true);
    let long = shop.ask(&bot, json!({"long_work": true})).await.ok();
    assert_eq!(multiple(&long), 128);
    assert_eq!(shop.score(&shop.finish(&bot, &long).await).await, 0.5);

    shop.cli("site set shop --no-long-work").await;
    until("the refusal", async || {
        shop.ask(&bot, json!({"long_work": true})).await.status == 400
    })
    .await;
}
