//! What a thief of the database, the bucket or the log learns.

use serde_json::Value;

use crate::harness::{Stack, text};

/// Whether `needle` is in the dump as text, or in a `bytea` column, which is dumped as hex.
fn holds(dump: &str, needle: &str) -> bool {
    dump.contains(needle) || dump.contains(&hex::encode(needle))
}

#[tokio::test]
async fn a_dump_the_bucket_and_the_log_hold_no_answer_label_or_secret() {
    let stack = Stack::new().await.with("STOCKADE_LOG__LEVEL", "debug");
    stack
        .cli("pool set collage --target 8 --set min_length=6")
        .await;
    stack.cli("pool set naming --target 8").await;
    stack.cli("pool set imagination --target 2").await;
    let site = stack
        .site("shop --host shop.example --pool collage,naming,imagination,flip")
        .await;
    let node = stack.serve("all").await;
    for pool in ["flip", "collage", "naming", "imagination"] {
        stack.until_full(pool).await;
    }

    let mut secrets = vec![
        site.secret.clone(),
        stack.variable("STOCKADE_MASTER_KEY").to_owned(),
    ];
    // The names of an answer's fields, and labels too long to turn up by chance.
    let plain = [
        "\"centre\"",
        "\"wanted\"",
        "\"accepted\"",
        "elephant",
        "giraffe",
        "umbrella",
        "penguin",
    ];
    secrets.extend(plain.map(String::from));
    let mut challenges: Vec<Value> = Vec::new();
    for _ in 0..4 {
        let challenge = node.challenge(&site).await.ok();
        secrets.push(text(&stack.reveal(&challenge).await["text"]).to_owned());
        secrets.push(text(&challenge["challenge"]).to_owned());
        challenges.push(challenge);
    }
    let dump = stack.dump().await;
    assert!(holds(&dump, "shop.example") && stack.count("SELECT count(*) FROM answers").await > 50);
    let pass = stack.solve(&node, &challenges[0]).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    secrets.push(pass);

    let files = [stack.s3.objects("packs"), stack.s3.objects("pictures")].concat();
    let bucket: Vec<u8> = files
        .iter()
        .flat_map(|file| std::fs::read(file).unwrap_or_default())
        .collect();
    let (bucket, log) = (String::from_utf8_lossy(&bucket), node.log());
    for secret in &secrets {
        assert!(!holds(&dump, secret), "the dump holds {secret}");
        assert!(
            !bucket.contains(secret) && !log.contains(secret),
            "{secret} is in the bucket or the log"
        );
    }
}

#[tokio::test]
async fn an_answer_row_moved_to_another_key_does_not_open() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let known = node.challenge(&site).await.ok();
    let answer = stack.reveal(&known).await;
    stack
        .execute("CREATE TABLE before AS SELECT * FROM answers")
        .await;
    node.answer(&known, &answer).await.ok();
    stack
        .execute("UPDATE answers SET sealed = (SELECT sealed FROM before WHERE key NOT IN (SELECT key FROM answers))")
        .await;
    let other = node.challenge(&site).await.ok();
    node.answer(&other, &answer).await.is_problem(410, "spent");
}

#[tokio::test]
async fn a_wrong_or_missing_master_key_stops_start_up() {
    let stack = Stack::new().await;
    let other = "ab".repeat(32);
    for (key, advice) in [
        (other.as_str(), "wrong master key"),
        ("", "openssl rand -hex 32"),
        ("tooshort", "64 hex digits"),
    ] {
        let message = stack
            .with("STOCKADE_MASTER_KEY", key)
            .cli_error("serve")
            .await;
        assert!(
            message.contains(advice) && message.contains("STOCKADE_MASTER_KEY"),
            "{message}"
        );
        assert!(key.is_empty() || !message.contains(key), "{message}");
    }
}
