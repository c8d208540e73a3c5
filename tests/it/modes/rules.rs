//! The operator's rules.

use std::fs;

use super::{Shop, multiple};
use crate::harness::until;

const RULES: &str = r#"
[[rule]]
name = "feeds"
networks = ["203.0.113.0/24"]
user_agent = "(?i)feedreader"
then = "allow"

[[rule]]
name = "the rest of that network"
networks = ["203.0.113.0/24"]
then = "deny"

[[rule]]
name = "far away"
headers = { cf-ipcountry = "^NZ$" }
actions = ["login"]
then = "puzzle"
"#;

async fn ruled(arguments: &str) -> Shop {
    let shop = Shop::open(arguments).await;
    fs::write(shop.folder().join("rules.toml"), RULES).unwrap();
    shop.cli("site set shop --rules rules.toml").await;
    until("the rules to arrive", async || is_denying(&shop).await).await;
    shop
}

async fn is_denying(shop: &Shop) -> bool {
    shop.visitor("203.0.113.9")
        .challenge(&shop.site)
        .await
        .status
        == 403
}

#[tokio::test]
async fn the_first_rule_whose_conditions_all_hold_decides() {
    let shop = ruled("").await;
    let reader = shop
        .visitor("203.0.113.5")
        .with_header("user-agent", "python FeedReader/2");
    for _ in 0..20 {
        assert_eq!(multiple(&shop.work(&reader).await), 1);
    }
    let denied = shop.visitor("203.0.113.5").challenge(&shop.site).await;
    denied.is_problem(403, "denied");
    let explained = shop.explain("203.0.113.5").await;
    assert_eq!(
        [&explained["decision"], &explained["reason"]],
        ["deny", "rule the rest of that network"]
    );

    let (proxied, direct) = (shop.visitor("192.0.2.1"), shop.node.at("127.0.0.2"));
    for (client, action, status) in [
        (&proxied, "login", "next"),
        (&proxied, "search", "passed"),
        (&direct, "login", "passed"),
    ] {
        let client = client.with_header("cf-ipcountry", "NZ");
        let work = shop
            .ask(&client, serde_json::json!({"action": action}))
            .await
            .ok();
        assert_eq!(
            shop.finish(&client, &work).await["status"],
            status,
            "{action}"
        );
    }
}

#[tokio::test]
async fn a_rule_can_spare_a_puzzle_sites_visitor_the_puzzle() {
    let shop = ruled("--pool flip").await;
    let reader = shop
        .visitor("203.0.113.5")
        .with_header("user-agent", "feedreader");
    assert_eq!(
        shop.finish(&reader, &shop.work(&reader).await).await["status"],
        "passed"
    );
    assert_eq!(shop.node.challenge(&shop.site).await.ok()["kind"], "flip");
}

#[tokio::test]
async fn a_bad_file_is_refused_with_its_line_and_cause_and_the_old_rules_stay() {
    let shop = ruled("").await;
    for (good, bad, line, cause) in [
        ("(?i)feedreader", "(feedreader", "line 5", "unclosed group"),
        ("0/24\"]\nuser", "0/99\"]\nuser", "line 4", "203.0.113.0/99"),
        ("\"deny\"", "\"block\"", "line 11", "block"),
        ("actions", "action", "line 16", "action"),
    ] {
        fs::write(shop.folder().join("bad.toml"), RULES.replace(good, bad)).unwrap();
        let message = shop.cli_error("site set shop --rules bad.toml").await;
        assert!(
            message.contains(line) && message.contains(cause),
            "{message}"
        );
    }
    assert_eq!(shop.explain("203.0.113.9").await["decision"], "deny");
    shop.cli("site set shop --no-rules").await;
    until("the rules to go", async || !is_denying(&shop).await).await;

    fs::write(shop.folder().join("empty.toml"), "# none").unwrap();
    let emptied = shop
        .run(&["site", "set", "shop", "--rules", "empty.toml"])
        .await;
    assert!(String::from_utf8_lossy(&emptied.stderr).contains("no rules"));
    assert!(shop.cli("site list").await[0]["rules"].is_null());
}
