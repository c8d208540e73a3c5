//! What a check is answered with.

use reqwest::Method;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::{HOME, Shop};
use crate::harness::Reply;

#[tokio::test]
async fn a_refusal_is_a_page_or_a_problem_that_is_never_cached_indexed_or_a_redirect() {
    let shop = Shop::open("--guard-prefix /x/gate/").await;
    shop.set_rules("[[rule]]\npaths = ['/admin']\nthen = 'deny'")
        .await;
    let home = shop.visitor(HOME).with_header("host", "evil.example");
    for (target, status, code) in [
        ("//evil.example/\"><b>?evil", 401, "no-clearance"),
        ("/admin?evil", 403, "denied"),
    ] {
        let page = shop.check(&home, target).await;
        let html = String::from_utf8_lossy(&page.body);
        assert!(
            html.contains("href=\"/x/gate/guard/guard.css\"") && !html.contains("evil"),
            "{html}"
        );
        assert!(
            page.header("content-security-policy")
                .unwrap()
                .starts_with("default-src 'none'")
        );
        let program = home
            .with_header("x-forwarded-uri", target)
            .with_header("accept", "application/json, text/html;q=0");
        let problem = program.get(&shop.route("")).await;
        problem.is_problem(status, code);
        for reply in [&page, &problem] {
            let headers = ["cache-control", "x-robots-tag", "location", "set-cookie"]
                .map(|name| reply.header(name));
            assert_eq!(
                (reply.status, headers),
                (
                    status,
                    [Some("no-store"), Some("noindex, nofollow"), None, None]
                )
            );
        }
    }
    // An OPTIONS from the site's own page must not be taken for a preflight, which is a 204.
    let from_the_site = home.with_header("origin", "https://shop.example");
    for method in [Method::OPTIONS, Method::POST, Method::HEAD, Method::DELETE] {
        assert_eq!(
            Reply::to(from_the_site.request(method, &shop.route("")))
                .await
                .status,
            401
        );
    }
    for prefix in [
        "//evil.example",
        "https://evil.example",
        "/",
        "/a/../b",
        "/a\"b",
    ] {
        let error = shop
            .cli_error(&format!("site set shop --guard-prefix {prefix}"))
            .await;
        assert!(error.contains("is not a prefix"), "{prefix}: {error}");
    }
}

#[tokio::test]
async fn a_dry_run_lets_everything_through_and_counts_what_it_would_have_stopped() {
    let shop = Shop::open("--guard-dry-run").await;
    shop.set_rules("[[rule]]\npaths = ['/admin']\nthen = 'deny'")
        .await;
    for target in ["/", "/a", "/admin", "/robots.txt"] {
        assert_eq!(shop.status(&shop.node, target).await, 204);
    }
    shop.until_counted(
        json!({"would_challenge": 2, "would_deny": 1, "allowed": 1, "challenged": 0}),
    )
    .await;
    let metrics = shop.node.admin.get("/metrics").await.body;
    assert!(
        String::from_utf8_lossy(&metrics)
            .contains("stockade_guard_checks_total{outcome=\"would_challenge\"} 2")
    );
    shop.change("--no-guard-dry-run").await;
    assert_eq!(shop.status(&shop.node, "/").await, 401);
    let recorded = json!({"guard.dry_run": {"from": true, "to": false}});
    assert_eq!(shop.cli("changes").await[0]["detail"], recorded);
}

/// A proxy that fails open would take a reset for an outage.
#[tokio::test]
async fn a_check_with_too_large_a_head_gets_its_refusal_and_no_reset() {
    let stack = crate::harness::Stack::empty().await;
    let node = stack.serve("api").await;
    let address = node.base.trim_start_matches("http://");
    let mut stream = tokio::net::TcpStream::connect(address).await.unwrap();
    let head = format!(
        "GET /v1/guard/any HTTP/1.1\r\nx: {}\r\n\r\n",
        "a".repeat(8 << 20)
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).await.unwrap();
    assert!(reply.starts_with("HTTP/1.1 431"), "{reply}");
}
