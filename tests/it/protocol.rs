//! The HTTP contract: shapes, errors, origins and media.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::{Node, Reply, Site, Stack, no_clicks, text};

async fn running() -> (Stack, Site, Node) {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    (stack, site, node)
}

fn altered(token: &str) -> String {
    let (start, end) = token.split_at(token.len() / 2);
    let other = if end.starts_with('x') { 'y' } else { 'x' };
    format!("{start}{other}{}", &end[1..])
}

#[tokio::test]
async fn a_challenge_has_the_contracts_shape() {
    let (_stack, site, node) = running().await;
    let reply = node.challenge(&site).await;
    assert_eq!(reply.header("cache-control"), Some("no-store"));
    assert_eq!(reply.header("set-cookie"), None);
    let challenge = reply.ok();
    assert_eq!(
        [&challenge["kind"], &challenge["input"]],
        ["flip", "clicks"]
    );
    assert_eq!(challenge["expires_in"], 300);
    assert!(text(&challenge["prompt"]).contains("picture"));
    let media = &challenge["media"][0];
    assert_eq!([&media["width"], &media["height"]], [240, 180]);
    assert!(text(&media["url"]).starts_with("/v1/media/"));
}

#[tokio::test]
async fn malformed_forged_and_oversized_requests_get_the_contracts_errors() {
    let (stack, site, node) = running().await;
    let raw = async |path: &str, body: Vec<u8>| {
        Reply::to(node.request(Method::POST, path).body(body)).await
    };
    let deep = format!("{{\"sitekey\":{}", "[".repeat(5000));
    for path in ["/v1/challenges", "/v1/challenges/batch", "/v1/answers"] {
        for body in [
            &b""[..],
            b"{",
            b"[]",
            b"null",
            b"{}",
            b"\xff\xfe",
            b"{\"sitekey\":7}",
            deep.as_bytes(),
        ] {
            raw(path, body.into()).await.is_problem(400, "malformed");
        }
        raw(path, vec![b' '; 2 << 20])
            .await
            .is_problem(413, "too-large");
        node.get(path).await.is_problem(405, "wrong-method");
    }
    node.get("/v1/nothing").await.is_problem(404, "not-found");

    for sitekey in ["", "unknown", "\0", "'; DROP TABLE sites; --", &site.secret] {
        let reply = node
            .post("/v1/challenges", json!({"sitekey": sitekey}))
            .await;
        reply.is_problem(403, "unknown-site");
    }
    let batch = async |secret: &str, count: Value| {
        node.post(
            "/v1/challenges/batch",
            json!({"secret": secret, "count": count}),
        )
        .await
    };
    batch(&site.sitekey, json!(1))
        .await
        .is_problem(403, "unknown-site");
    for count in [json!(0), json!(-1), json!(1001), json!(1.5), json!("3")] {
        batch(&site.secret, count)
            .await
            .is_problem(400, "malformed");
    }

    let challenge = node.challenge(&site).await.ok();
    let url = text(&challenge["media"][0]["url"]);
    let pass = stack.earn_pass(&node, &site).await;
    let media_token = url.rsplit('/').next().unwrap();
    for forged in [
        "",
        "é",
        &altered(text(&challenge["challenge"])),
        media_token,
        &pass,
    ] {
        let reply = node
            .answer(&json!({"challenge": forged}), &no_clicks())
            .await;
        reply.is_problem(400, "forged");
    }
    node.get(&altered(url)).await.is_problem(400, "forged");
    for answer in [
        json!({}),
        json!(null),
        json!({"text": "x"}),
        json!({"clicks": [[1]]}),
        json!({"clicks": "all"}),
    ] {
        node.answer(&challenge, &answer)
            .await
            .is_problem(400, "malformed");
    }
    // None of those was an answer, so none spent it.
    stack.solve(&node, &challenge).await;

    let wild = json!({"clicks": [[-1e308, 1e308], [0, 0]]});
    let graded = node.answer(&node.challenge(&site).await.ok(), &wild).await;
    assert_eq!(graded.ok()["status"], "failed");
}

#[tokio::test]
async fn only_a_sites_hosts_may_call_from_a_page() {
    let (stack, site, node) = running().await;
    stack.site("other --host *.other.example --pool flip").await;
    let page = |origin| node.with_header("origin", origin);
    let allowed = "access-control-allow-origin";
    for origin in ["https://shop.example", "http://shop.example:8443"] {
        let reply = page(origin).challenge(&site).await;
        assert_eq!((reply.status, reply.header(allowed)), (200, Some(origin)));
        let preflight = Reply::to(page(origin).request(Method::OPTIONS, "/v1/answers")).await;
        assert_eq!(
            (preflight.status, preflight.header(allowed)),
            (204, Some(origin))
        );
    }
    for origin in [
        "https://shop.example.net",
        "https://myshop.example",
        "https://www.other.example",
        "null",
    ] {
        let reply = page(origin).challenge(&site).await;
        reply.is_problem(403, "wrong-origin");
        assert_eq!(reply.header(allowed), None, "{origin}");
    }
    let preflight = page("https://elsewhere.example").request(Method::OPTIONS, "/v1/challenges");
    assert_eq!(Reply::to(preflight).await.header(allowed), None);
}

#[tokio::test]
async fn a_challenge_is_bound_to_its_origin_and_the_pass_reports_the_host() {
    let (stack, site, node) = running().await;
    stack
        .cli("site set shop --host shop.example --host blog.example")
        .await;
    let [shop, blog] = ["https://shop.example", "https://blog.example"]
        .map(|origin| node.with_header("origin", origin));
    let challenge = shop.challenge(&site).await.ok();
    let answer = stack.reveal(&challenge).await;
    blog.answer(&challenge, &answer)
        .await
        .is_problem(403, "wrong-origin");
    let pass = stack.solve(&shop, &challenge).await;
    assert_eq!(node.verify(&site, &pass).await["hostname"], "shop.example");

    let from_a_server = stack.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &from_a_server).await["hostname"], "");
}

#[tokio::test]
async fn media_is_the_same_every_time_and_honours_ranges() {
    let (_stack, site, node) = running().await;
    let challenge = node.challenge(&site).await.ok();
    let whole = node.media(&challenge).await;
    assert_eq!(whole.header("content-type"), Some("image/jpeg"));
    assert_eq!(node.media(&challenge).await.body, whole.body);
    let part = node
        .with_header("range", "bytes=10-19")
        .media(&challenge)
        .await;
    assert_eq!((part.status, &part.body[..]), (206, &whole.body[10..20]));
    let place = format!("bytes 10-19/{}", whole.body.len());
    assert_eq!(part.header("content-range"), Some(place.as_str()));
    let past = node
        .with_header("range", "bytes=9999999-")
        .media(&challenge)
        .await;
    past.is_problem(416, "bad-range");
}

#[tokio::test]
async fn the_openapi_document_names_routes_that_exist_and_schemas_that_it_holds() {
    let (_stack, _, node) = running().await;
    let document = node.get("/openapi.json").await.ok();
    let paths = document["paths"].as_object().unwrap();
    for path in [
        "/v1/challenges",
        "/v1/challenges/batch",
        "/v1/answers",
        "/siteverify",
        "/readyz",
    ] {
        assert!(paths.contains_key(path), "{path}");
    }
    for (path, operations) in paths {
        for (method, operation) in operations.as_object().unwrap() {
            let request = node.request(method.to_uppercase().parse().unwrap(), path);
            let status = Reply::to(request).await.status.to_string();
            assert!(
                operation["responses"].get(&status).is_some(),
                "{path} gave {status}"
            );
        }
    }
    let schemas = &document["components"]["schemas"];
    for (input, field) in [
        ("select", "selected"),
        ("angles", "angles"),
        ("point", "point"),
    ] {
        assert!(
            schemas["Input"]["enum"]
                .as_array()
                .unwrap()
                .contains(&input.into())
        );
        let mut answers = schemas["Answer"]["oneOf"].as_array().unwrap().iter();
        assert!(
            answers.any(|answer| answer["required"][0] == field),
            "{field}"
        );
    }
    for reference in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
}

#[tokio::test]
async fn the_demo_is_off_on_an_operators_own_database_unless_asked_for() {
    let (stack, _, node) = running().await;
    node.get("/demo").await.is_problem(404, "not-found");
    assert_eq!(stack.cli("site list").await.as_array().unwrap().len(), 1);
    let asked = stack
        .with("STOCKADE_DEMO__ENABLED", "true")
        .serve("api")
        .await;
    assert_eq!(asked.get("/demo").await.status, 200);
}
