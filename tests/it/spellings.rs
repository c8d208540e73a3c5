//! Values as people paste them and as clients send them.

use reqwest::Method;
use serde_json::json;

use crate::harness::{Reply, Site, Stack};

#[tokio::test]
async fn other_spellings_of_a_key_a_path_an_origin_or_a_body_give_the_same_result() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let padded = Site {
        sitekey: format!(" {}\n", site.sitekey),
        secret: format!("\t{} ", site.secret),
    };
    let send = async |path: &str, body: String| {
        Reply::to(node.request(Method::POST, path).body(body))
            .await
            .ok()
    };
    for (origin, path) in [
        ("https://shop.example", "/siteverify/"),
        ("HTTPS://Shop.Example:443", "//siteverify"),
        ("https://shop.example./", "/turnstile/v0//siteverify/"),
    ] {
        let page = node.with_header("origin", origin);
        let pass = stack.earn_pass(&page, &padded).await;
        let body = json!({"secret": padded.secret, "response": format!("{pass}\r\n")});
        let verdict = send(path, format!("\u{feff}{body}")).await;
        assert_eq!(
            json!([verdict["success"], verdict["hostname"]]),
            json!([true, "shop.example"])
        );
        assert_eq!(node.verify(&site, &pass).await["success"], false);
    }
    let marked = format!("\u{feff}{}", json!({"sitekey": site.sitekey}));
    assert_eq!(send("/v1/challenges/", marked).await["kind"], "flip");
}

#[tokio::test]
async fn a_key_or_a_pass_with_a_character_added_or_a_second_secret_is_refused() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    let lenient = stack.site("lenient --host shop.example --test pass").await;
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    for added in ["A", "=", ".", "\0", " x"] {
        let longer = Site {
            sitekey: site.sitekey.clone() + added,
            secret: site.secret.clone() + added,
        };
        node.challenge(&longer)
            .await
            .is_problem(403, "unknown-site");
        assert_eq!(node.verify(&longer, &pass).await["success"], false);
        assert_eq!(
            node.verify(&site, &(pass.clone() + added)).await["success"],
            false
        );
    }
    // A site that joins strings into JSON lets a visitor's response add a secret of their own.
    let joined = format!(
        r#"{{"secret":"{}","response":"x","secret":"{}"}}"#,
        site.secret, lenient.secret
    );
    let verdict = Reply::to(node.request(Method::POST, "/siteverify").body(joined))
        .await
        .ok();
    assert_eq!(
        verdict,
        json!({"success": false, "error-codes": ["bad-request"]})
    );
    assert_eq!(node.verify(&site, &pass).await["success"], true);
}
