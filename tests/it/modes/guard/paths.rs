//! Which requests need no clearance, and which no clearance opens.

use std::fs;

use serde_json::json;

use super::{HOME, Shop};

#[tokio::test]
async fn default_rules_open_a_few_files_and_no_disguise_gets_past_a_rule() {
    let shop = Shop::open("").await;
    shop.set_rules("[[rule]]\npaths = ['/admin/*']\nthen = 'deny'\n[[rule]]\npaths = ['/api/*']\nthen = 'allow'").await;
    let stranger = shop.visitor(HOME);
    let cleared = shop.cleared(&stranger, "/").await;
    let open = "/robots.txt /robots.txt?x=/../ /%72obots.txt /.well-known/acme-challenge/a /favicon.ico /feed /feed/atom /rss.xml /api/a%2Fb";
    let guarded = "/ /robots.txt/x /x/robots.txt /x?/robots.txt /feedback /feed/../x /feed/%2e%2e/x /feed/..%2fx /feed/..;/x /x/../feed /API/a /api/%c0%ae%c0%ae/x /api/%252e%252e/x /index.php/feed.xml";
    let denied = "/admin /admin/a /ADMIN/a //admin/a /feed/../admin/a /api//../admin/ /%61dmin/a /admin%2Fa /admin;x/a /admin/../feed /api\\..\\admin https://shop.example/admin/a";
    for (targets, statuses) in [
        (open, [204, 204]),
        (guarded, [401, 204]),
        (denied, [403, 403]),
    ] {
        for target in targets.split(' ') {
            let seen = [
                shop.status(&stranger, target).await,
                shop.status(&cleared, target).await,
            ];
            assert_eq!(seen, statuses, "{target}");
        }
    }

    // Each proxy sets one header, and passes on what the client put in the others.
    for name in ["x-original-uri", "x-original-url"] {
        let saying = |target| stranger.with_header(name, target);
        assert_eq!(saying("/robots.txt").get(&shop.route("")).await.status, 204);
        assert_eq!(shop.status(&saying("/robots.txt"), "/").await, 401);
        assert_eq!(shop.status(&saying("/"), "/robots.txt").await, 401);
        assert_eq!(
            shop.status(&cleared.with_header(name, "/admin/"), "/")
                .await,
            403
        );
    }
    for (path, outcome) in [
        ("/feed", "allowed"),
        ("/", "challenged"),
        ("/feed/../admin/", "denied"),
    ] {
        assert_eq!(
            shop.explain(&format!("{HOME} --path {path}")).await["guard"],
            outcome
        );
    }
    shop.change("--no-guard-default-rules").await;
    assert_eq!(shop.status(&stranger, "/robots.txt").await, 401);
}

#[tokio::test]
async fn a_crawler_needs_both_its_name_and_an_address_from_its_own_list() {
    let shop = Shop::open("").await;
    let save = |name, list: serde_json::Value| {
        fs::write(shop.folder().join(name), list.to_string()).unwrap()
    };
    save(
        "google.json",
        json!({"creationTime": "2026-01-01T00:00:00", "prefixes": [{"ipv4Prefix": "192.0.2.0/27"}, {"ipv6Prefix": "2001:db8:1::/64"}]}),
    );
    save(
        "bing.json",
        json!({"prefixes": [{"ipv4Prefix": "203.0.113.0/24"}]}),
    );
    save(
        "wrong.json",
        json!({"prefixes": [{"ipv4Prefix": "192.0.2.0/99"}]}),
    );
    let visit = async |address, agent| {
        shop.status(&shop.visitor(address).with_header("user-agent", agent), "/")
            .await
    };
    let google = "Mozilla/5.0 (compatible; Googlebot/2.1)";
    assert_eq!(visit("192.0.2.9", google).await, 401);

    shop.change("--crawler Googlebot=google.json --crawler bingbot=bing.json")
        .await;
    let error = shop
        .cli_error("site set shop --crawler googlebot=wrong.json")
        .await;
    assert!(
        error.contains("192.0.2.0/99") && error.contains("nothing was changed"),
        "{error}"
    );
    for (address, agent, status) in [
        ("192.0.2.9", google, 204),
        ("2001:db8:1::9", google, 204),
        ("192.0.2.32", google, 401),
        ("203.0.113.9", google, 401),
        ("192.0.2.9", "Mozilla/5.0", 401),
    ] {
        assert_eq!(visit(address, agent).await, status, "{address}: {agent}");
    }
    let forger = shop
        .node
        .at("127.0.0.2")
        .with_header("x-forwarded-for", "192.0.2.9");
    assert_eq!(
        shop.status(&forger.with_header("user-agent", google), "/")
            .await,
        401
    );

    shop.change("--no-crawler googlebot").await;
    assert_eq!(visit("192.0.2.9", google).await, 401);
    assert_eq!(visit("203.0.113.9", "bingbot/2.0").await, 204);
    shop.until_counted(json!({"crawler": 3})).await;
}
