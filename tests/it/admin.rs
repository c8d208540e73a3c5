//! The admin API, the metrics and the logs.

use std::collections::HashMap;

use reqwest::Method;
use serde_json::{Value, json};

use crate::{
    harness::{Client, Flow, Node, Postgres, Proxy, Reply, Stack, no_clicks, text, until},
    operating::operator,
};

async fn patch(client: &Client, pool: &str, change: Value) -> Reply {
    Reply::to(
        client
            .request(Method::PATCH, &format!("/api/v1/pools/{pool}"))
            .json(&change),
    )
    .await
}

/// Each series, written with its labels, and its value.
async fn scrape(node: &Node) -> HashMap<String, f64> {
    let page = String::from_utf8(node.admin.get("/metrics").await.body.into()).unwrap();
    let samples = page.lines().filter(|line| !line.starts_with('#'));
    let samples = samples.map(|line| line.rsplit_once(' ').unwrap());
    samples
        .map(|(series, value)| (series.to_owned(), value.parse().unwrap()))
        .collect()
}

#[tokio::test]
async fn every_documented_route_needs_the_token_and_refuses_other_sites() {
    let stack = Stack::new().await;
    let node = stack.serve("api").await;
    let admin = operator(&stack, &node).await;
    let picture = admin.get("/api/v1/pictures?limit=1").await.ok()[0]["id"].take();
    let routes = include_str!("../../docs/admin-api.md")
        .lines()
        .filter_map(|line| {
            let (method, path) = line
                .strip_prefix("| `")?
                .split('`')
                .next()?
                .split_once(" /")?;
            let path = path.replace("NAME", "flip").replace("SITE", "shop");
            let path = path.replace("ID", text(&picture));
            Some((method.parse::<Method>().unwrap(), format!("/api/v1/{path}")))
        });
    let mut routes: Vec<_> = routes
        .filter(|(_, path)| !path.ends_with("sign-in"))
        .collect();
    assert_eq!(routes.len(), 33);
    routes.sort_by_key(|(method, _)| method == Method::DELETE);
    stack.shop().await;
    for (method, path) in routes {
        let call = async |client: &Client| {
            Reply::to(client.request(method.clone(), &path).body("{}")).await
        };
        call(&node.admin).await.is_problem(401, "unauthorized");
        call(&node.admin.with_header("authorization", "Bearer guess"))
            .await
            .is_problem(401, "unauthorized");
        call(&admin.with_header("origin", "https://elsewhere.example"))
            .await
            .is_problem(403, "cross-site");
        call(&admin.with_header("sec-fetch-site", "same-site"))
            .await
            .is_problem(403, "cross-site");
        let reply = call(&admin.with_header("origin", &admin.base)).await;
        assert_eq!(reply.header("access-control-allow-origin"), None);
        // An empty body is not enough for every change, and no upload has a picture's id.
        let is_excused = match reply.status {
            400 => method != Method::GET,
            status => status == 404 && path.contains("/uploads/"),
        };
        assert!(reply.status == 200 || is_excused, "{path}: {reply:?}");
        assert_eq!(call(&node).await.status, 404);
    }
    assert_eq!(node.get("/metrics").await.status, 404);
}

#[tokio::test]
async fn targets_are_edited_and_mistakes_change_nothing() {
    let stack = Stack::new().await;
    let node = stack.serve("api").await;
    let admin = operator(&stack, &node).await;
    let following = patch(&admin, "flip", json!({"auto": {"min": 50, "max": 60}}))
        .await
        .ok();
    assert_eq!(following["target"], 50);
    for change in [
        json!({"target": -1}),
        json!({"target": "many"}),
        json!({"target": 7, "low_water_percent": 101}),
        json!({"auto": {"min": 5}}),
        json!({"traget": 7}),
    ] {
        patch(&admin, "flip", change)
            .await
            .is_problem(400, "malformed");
    }
    patch(&admin, "absent", json!({"target": 7}))
        .await
        .is_problem(404, "not-found");
    assert_eq!(stack.cli("pool list").await, json!([following]));
    assert_eq!(
        patch(&admin, "flip", json!({"auto": null})).await.ok()["auto"],
        Value::Null
    );

    for path in [
        "pools/flip/history?minutes=0",
        "pools/flip/history?minutes=soon",
        "pools/flip/advice?peak=5",
        "pools/flip/advice?peak=inf&seconds=5",
        "pools/%ff/history",
        "pictures?state=lost",
        "pictures?limit=100000",
        "pictures/cat/thumbnail",
    ] {
        admin
            .get(&format!("/api/v1/{path}"))
            .await
            .is_problem(400, "malformed");
    }
    for path in ["pools/%00/history", "pictures/0123456789abcdef/thumbnail"] {
        admin
            .get(&format!("/api/v1/{path}"))
            .await
            .is_problem(404, "not-found");
    }
}

#[tokio::test]
async fn metrics_count_exactly_with_bounded_labels_and_outlast_the_database() {
    let proxy = Proxy::to(Postgres::shared().port).await;
    let stack = Stack::new().await;
    let site = stack
        .site("shop --host shop.example --pool flip --unmetered --rounds 1")
        .await;
    let node = stack.database_through(proxy.port).serve("all").await;
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    let before = scrape(&node).await;
    for number in 0..3 {
        node.verify(&site, &pass).await;
        node.get(&format!("/v1/media/{number}")).await;
        node.get(&format!("/path-{number}")).await;
    }
    node.answer(&node.challenge(&site).await.ok(), &no_clicks())
        .await;
    let after = scrape(&node).await;
    assert_eq!(after.len(), before.len());
    for (series, expected) in [
        (r#"stockade_challenges_total{pool="flip"}"#, 2),
        (
            r#"stockade_attempts_total{pool="flip",outcome="passed"}"#,
            1,
        ),
        (
            r#"stockade_attempts_total{pool="flip",outcome="failed"}"#,
            1,
        ),
        (r#"stockade_verifications_total{outcome="accepted"}"#, 1),
        (r#"stockade_verifications_total{outcome="rejected"}"#, 2),
        (
            r#"stockade_http_responses_total{route="media",status="4xx"}"#,
            3,
        ),
        (
            r#"stockade_http_request_duration_seconds_count{route="answer"}"#,
            2,
        ),
        (r#"stockade_pool_target{pool="flip"}"#, 40),
        ("stockade_workers", 1),
    ] {
        assert_eq!(
            after.get(series),
            Some(&expected.into()),
            "{series} in {after:#?}"
        );
    }

    proxy.set(Flow::Refused);
    until("the outage to show", async || {
        scrape(&node).await[r#"stockade_dependency_up{dependency="database"}"#] == 0.0
    })
    .await;
    assert_eq!(
        scrape(&node).await[r#"stockade_challenges_total{pool="flip"}"#],
        2.0
    );
}

#[tokio::test]
async fn a_starved_library_shows_in_status_metrics_and_doctor() {
    let stack = crate::library::bare()
        .await
        .with("STOCKADE_ROTATION__MAX_EXPOSURES", "10");
    crate::library::stock(&stack, 8).await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    until("pictures to be reused", async || {
        node.challenge(&site).await;
        let metrics = scrape(&node).await;
        metrics.get("stockade_library_reused_pictures") > Some(&0.0)
            && metrics["stockade_library_lasts_seconds"].is_finite()
    })
    .await;
    let warning = stack.cli("status").await["library"]["warning"].take();
    let printed = String::from_utf8(stack.run(&["status"]).await.stdout).unwrap();
    assert!(
        warning.is_string() && printed.contains("Warning: ") && printed.contains("it lasts"),
        "{printed}"
    );
    let report = stack.cli("doctor").await;
    let mut checks = report["checks"].as_array().unwrap().iter();
    assert!(
        checks.any(|check| check["name"] == "library" && check["status"] == "warning"),
        "{report}"
    );
}

#[tokio::test]
async fn secrets_come_from_files_and_stay_out_of_json_logs() {
    let mut stack = Stack::new()
        .await
        .with("STOCKADE_ADMIN__TOKEN", "the-operators-token");
    let mut secrets = Vec::new();
    for (variable, from_file) in [
        ("STOCKADE_MASTER_KEY", "STOCKADE_MASTER_KEY_FILE"),
        ("STOCKADE_DATABASE__URL", "STOCKADE_DATABASE__URL_FILE"),
        ("STOCKADE_ADMIN__TOKEN", "STOCKADE_ADMIN__TOKEN_FILE"),
        (
            "AWS_SECRET_ACCESS_KEY",
            "STOCKADE_STORAGE__OPTION_FILES__AWS_SECRET_ACCESS_KEY",
        ),
    ] {
        let secret = stack.variable(variable).to_owned();
        std::fs::write(stack.folder().join(variable), format!("{secret}\r\n")).unwrap();
        stack = stack.with(variable, "").with(from_file, variable);
        secrets.push(secret);
    }
    let stack = stack
        .with("STOCKADE_LOG__FORMAT", "json")
        .with("STOCKADE_LOG__LEVEL", "debug");
    let mut node = stack.serve("all").await;
    stack.until_full("flip").await;
    let admin = node
        .admin
        .with_header("authorization", "Bearer the-operators-token");
    patch(&admin, "flip", json!({"target": 8})).await.ok();
    node.stop().await;

    let log = node.log();
    let lines: Vec<Value> = log
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(
        lines
            .iter()
            .any(|line| line["pool"] == "flip" && line["level"] == "INFO"),
        "{log}"
    );
    assert!(secrets.iter().all(|secret| !log.contains(secret)), "{log}");
}
