//! The command line, and what it says when something is wrong.

use std::{fs, net::TcpListener};

use serde_json::{Value, json};

use crate::harness::{Stack, free_port, until};

#[track_caller]
fn mentions(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "{word:?} is not in: {message}");
    }
}

#[tokio::test]
async fn a_wrong_setting_a_busy_port_or_a_missing_database_names_the_cause_and_the_fix() {
    let stack = Stack::empty().await.with("STOCKADE_DATABASE__WAIT", "0");
    let busy = TcpListener::bind("127.0.0.1:0").unwrap();
    let busy = busy.local_addr().unwrap().to_string();
    let absent = format!("postgres://user:hunter2@127.0.0.1:{}/captcha", free_port());
    for (variable, value, words) in [
        (
            "STOCKADE_HTTP__LISTEN",
            busy.as_str(),
            ["already in use", "STOCKADE_HTTP__LISTEN"],
        ),
        (
            "STOCKADE_ADMIN__LISTEN",
            &busy,
            [&busy, "STOCKADE_ADMIN__LISTEN"],
        ),
        (
            "STOCKADE_HTTP__LISTEN",
            "8080",
            ["http.listen", "127.0.0.1:8080"],
        ),
        ("STOCKADE_HTTP__LISTNE", "x", ["listne", "`listen`"]),
        (
            "STOCKADE_LIFETIMES__PASS",
            "soon",
            ["lifetimes.pass", "90s"],
        ),
        (
            "STOCKADE_DATABASE__URL",
            &absent,
            ["cannot connect", "STOCKADE_DATABASE__URL"],
        ),
        (
            "STOCKADE_DATABASE__URL",
            "mysql://user:hunter2@127.0.0.1/x",
            ["postgres://", "STOCKADE_DATABASE__URL"],
        ),
        (
            "STOCKADE_STORAGE__URL",
            "ftp://127.0.0.1/x",
            ["s3://", "STOCKADE_STORAGE__URL"],
        ),
    ] {
        let message = stack.with(variable, value).cli_error("serve").await;
        mentions(&message, &words);
        assert!(!message.contains("hunter2"), "{message}");
    }
    mentions(
        &stack.cli_error("--config absent.toml status").await,
        &["absent.toml"],
    );
}

#[tokio::test]
async fn the_example_settings_run_a_node() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/config/stockade.toml");
    let stack = Stack::new().await.with("STOCKADE_CONFIG", example);
    assert_eq!(stack.serve("api").await.get("/readyz").await.status, 200);
}

#[tokio::test]
async fn mistakes_in_pools_and_sites_are_refused_and_change_nothing() {
    let stack = Stack::new().await;
    stack.shop().await;
    let state = async || (stack.cli("pool list").await, stack.cli("site list").await);
    let before = state().await;
    for (line, words) in [
        ("pool set new --kind sudoku", ["sudoku", "collage"]),
        (
            "pool set flip --target 5 --set level=extreme",
            ["level", "medium"],
        ),
        ("pool set flip --set colour=red", ["colour", "width"]),
        ("pool set flip --set width=9000", ["width", "480"]),
        ("pool set flip --target -1", ["target", "from 0"]),
        ("pool set a/b", ["name", "a/b"]),
        ("pool remove flip", ["shop", "--force"]),
        ("pool remove absent", ["absent", "pool list"]),
        (
            "site add shop --host shop.example --pool flip",
            ["already", "site set"],
        ),
        (
            "site add new --host shop.example --pool absent",
            ["absent", "pool set"],
        ),
        ("site set shop --rounds 3/2", ["K/M", "<="]),
        ("site remove absent", ["absent", "site list"]),
        ("reveal nonsense", ["not a challenge", "deployment"]),
    ] {
        mentions(&stack.cli_error(line).await, &words);
    }
    assert_eq!(state().await, before);
}

#[tokio::test]
async fn changes_to_sites_reach_a_running_node() {
    let stack = Stack::new().await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    let name = "<b>Zoë's \"shop\"; --";
    let added = stack
        .run(&[
            "site",
            "add",
            name,
            "--host",
            "shop.example",
            "--pool",
            "flip",
            "--json",
        ])
        .await;
    let added: Value = serde_json::from_slice(&added.stdout).unwrap();
    let listed = stack.cli("site list").await;
    assert_eq!(
        (&listed[0]["name"], listed[0].get("secret")),
        (&json!(name), None)
    );
    let ask = async || {
        node.post("/v1/challenges", json!({"sitekey": added["sitekey"]}))
            .await
            .status
    };
    assert_eq!(ask().await, 200);
    assert!(stack.run(&["site", "remove", name]).await.status.success());
    until("the site to go", async || ask().await == 403).await;
}

#[tokio::test]
async fn sample_needs_no_database_and_repeats_with_a_seed() {
    let stack = Stack::private().await;
    for (folder, seed) in [("a", 7), ("b", 7), ("c", 8)] {
        stack
            .cli(&format!(
                "sample flip --out {folder} --count 2 --seed {seed} --set level=high"
            ))
            .await;
    }
    let read = |path| fs::read(stack.folder().join(path)).unwrap();
    assert_eq!(read("a/1.jpg"), read("b/1.jpg"));
    assert_ne!(read("a/1.jpg"), read("c/1.jpg"));
    assert_eq!(
        image::load_from_memory(&read("a/0.jpg")).unwrap().width(),
        480
    );
    let facts: Value = serde_json::from_slice(&read("a/0.json")).unwrap();
    assert!((2..=4).contains(&facts["answer"]["clicks"].as_array().unwrap().len()));
    assert!(!stack.data_dir().exists());
}
