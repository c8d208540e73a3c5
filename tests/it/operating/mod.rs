//! What an operator changes through the admin API, and the commands that share its code.

mod pictures;
mod rotation;
mod sites;

use serde_json::{Value, json};

use crate::harness::{Client, Node, Reply, Stack, text};

pub async fn operator(stack: &Stack, node: &Node) -> Client {
    let token = stack.cli("admin-token").await;
    let bearer = format!("Bearer {}", text(&token["token"]));
    node.admin.with_header("authorization", &bearer)
}

/// `route` is a method and a path, such as `PATCH /sites/shop`.
async fn call(client: &Client, route: &str, body: Value) -> Reply {
    let (method, path) = route.split_once(' ').unwrap();
    let request = client.request(method.parse().unwrap(), &format!("/api/v1{path}"));
    Reply::to(if body.is_null() {
        request
    } else {
        request.json(&body)
    })
    .await
}

async fn read(client: &Client, path: &str) -> Value {
    call(client, &format!("GET {path}"), Value::Null).await.ok()
}

async fn is_refused(client: &Client, route: &str, body: Value, cause: &str) {
    let reply = call(client, route, body).await;
    reply.is_problem(400, "malformed");
    assert!(text(&reply.json()["detail"]).contains(cause), "{reply:?}");
}

#[tokio::test]
async fn the_start_up_link_gives_the_token_once_and_is_not_the_token() {
    let stack = Stack::new().await;
    let node = stack.serve("worker").await;
    let token = stack.cli("admin-token").await;
    let link = text(&node.announcement["sign_in"]);
    let (base, code) = link.split_once("/#sign-in=").unwrap();
    assert_eq!(base, node.admin.base);
    let printed = node.announcement.to_string() + &node.log();
    assert!(!printed.contains(text(&token["token"])) && !node.log().contains(code));

    let sign_in = async |client: &Client, code: &str| {
        call(client, "POST /sign-in", json!({"code": code})).await
    };
    let as_token = node
        .admin
        .with_header("authorization", &format!("Bearer {code}"));
    as_token
        .get("/api/v1/sites")
        .await
        .is_problem(401, "unauthorized");
    sign_in(&node.admin, "")
        .await
        .is_problem(401, "unauthorized");
    let elsewhere = node.admin.with_header("sec-fetch-site", "cross-site");
    sign_in(&elsewhere, code)
        .await
        .is_problem(403, "cross-site");
    assert_eq!(sign_in(&node.admin, code).await.ok(), token);
    sign_in(&node.admin, code)
        .await
        .is_problem(401, "unauthorized");
}

#[tokio::test]
async fn the_openapi_document_and_the_manual_name_the_same_routes_and_each_needs_the_token() {
    let stack = Stack::new().await;
    let node = stack.serve("api").await;
    let document = node.admin.get("/openapi.json").await.ok();
    let mut described = Vec::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        for method in item
            .as_object()
            .unwrap()
            .keys()
            .filter(|key| *key != "parameters")
        {
            let route = format!("{} {path}", method.to_uppercase());
            let reply = call(&node.admin, &route, json!({"code": ""})).await;
            reply.is_problem(401, "unauthorized");
            described.push(
                route
                    .replace("{site}", "SITE")
                    .replace("{name}", "NAME")
                    .replace("{id}", "ID"),
            );
        }
    }
    let quoted = include_str!("../../../docs/admin-api.md").split('`');
    let is_route = |text: &&str| {
        text.split_once(" /")
            .is_some_and(|(method, _)| ["GET", "POST", "PUT", "PATCH", "DELETE"].contains(&method))
    };
    let mut listed: Vec<&str> = quoted.filter(is_route).collect();
    listed.sort_unstable();
    described.sort_unstable();
    assert_eq!(described, listed);
    for reference in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
}
