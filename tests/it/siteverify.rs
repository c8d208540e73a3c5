//! Verification as reCAPTCHA, hCaptcha and Turnstile clients do it.

use reqwest::{Method, multipart::Form};
use serde_json::{Value, json};

use crate::harness::{Reply, Site, Stack, text, until};

const PATHS: [(&str, &str); 3] = [
    ("/siteverify", "already-seen-response"),
    ("/recaptcha/api/siteverify", "timeout-or-duplicate"),
    ("/turnstile/v0/siteverify", "timeout-or-duplicate"),
];

fn refused(code: &str) -> Value {
    json!({"success": false, "error-codes": [code]})
}

#[tokio::test]
async fn every_path_takes_a_form_multipart_json_or_a_query() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    for (path, spent) in PATHS {
        for encoding in ["form", "multipart", "json", "query"] {
            let pass = stack.earn_pass(&node, &site).await;
            let fields = [
                ("secret", site.secret.as_str()),
                ("response", &pass),
                ("remoteip", "None, ::1"),
                ("novel", "1"),
            ];
            let request = node.request(Method::POST, path);
            let request = match encoding {
                "form" => request.form(&fields),
                "json" => request.json(&Value::from_iter(fields)),
                "query" => node.request(Method::GET, path).query(&fields),
                _ => request.multipart(fields.iter().fold(Form::new(), |form, (name, value)| {
                    form.text(*name, value.to_string())
                })),
            };
            let verdict = Reply::to(request).await.ok();
            assert_eq!(verdict["success"], true, "{path} {encoding}: {verdict}");
            assert!(chrono::DateTime::parse_from_rfc3339(text(&verdict["challenge_ts"])).is_ok());
            assert_eq!(verdict.get("score"), None);
            assert_eq!(
                node.post(path, Value::from_iter(fields)).await.ok(),
                refused(spent)
            );
        }
    }
}

#[tokio::test]
async fn every_refusal_is_a_200_with_the_vendors_code() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("api").await);
    let secret = &site.secret;
    for (path, _) in PATHS {
        for (body, code) in [
            (String::new(), "missing-input-secret"),
            ("secret=wrong&response=x".into(), "invalid-input-secret"),
            (format!("secret={secret}"), "missing-input-response"),
            (
                format!("secret={secret}&response=%00"),
                "invalid-input-response",
            ),
            (
                format!("secret={secret}&response=x&sitekey=other"),
                "sitekey-secret-mismatch",
            ),
            ("{\"secret\":".into(), "bad-request"),
            ("a=".repeat(100_000), "bad-request"),
        ] {
            let reply = Reply::to(node.request(Method::POST, path).body(body)).await;
            assert_eq!(reply.ok(), refused(code), "{path}");
        }
    }
}

#[tokio::test]
async fn turnstiles_action_cdata_and_idempotency_key_work() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let request = json!({"sitekey": site.sitekey, "action": "login", "cdata": "user-7"});
    let pass = stack
        .solve(&node, &node.post("/v1/challenges", request).await.ok())
        .await;
    let verify = async |key: &str| {
        let request = json!({"secret": site.secret, "response": pass, "idempotency_key": key});
        node.post("/turnstile/v0/siteverify", request).await.ok()
    };
    let verdict = verify("first").await;
    assert_eq!([&verdict["action"], &verdict["cdata"]], ["login", "user-7"]);
    assert_eq!(verify("first").await, verdict);
    assert_eq!(verify("second").await, refused("timeout-or-duplicate"));
    assert_eq!(verify("").await, refused("timeout-or-duplicate"));
}

#[tokio::test]
async fn test_sites_always_pass_or_fail_and_their_passes_are_worthless_elsewhere() {
    let stack = Stack::new().await;
    let (shop, node) = (stack.shop().await, stack.serve("api").await);
    let passing = stack.site("ci-pass --host localhost --test pass").await;
    let failing = stack.site("ci-fail --host localhost --test fail").await;
    let pass = stack.earn_pass(&node, &passing).await;
    assert_eq!(
        node.verify(&shop, &pass).await,
        refused("invalid-input-response")
    );
    assert_eq!(
        node.verify(&failing, &pass).await,
        refused("invalid-input-response")
    );
    assert_eq!(node.verify(&passing, &pass).await["success"], true);
    assert_eq!(node.verify(&passing, "any text").await["success"], true);
    let challenge = node.challenge(&failing).await.ok();
    assert_eq!(
        node.answer(&challenge, &json!({"choice": 0})).await.ok()["status"],
        "failed"
    );
}

#[tokio::test]
async fn a_replaced_secret_works_until_its_overlap_ends() {
    let stack = Stack::new().await;
    let (first, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let replace = async |overlap: &str| Site {
        secret: text(
            &stack
                .cli(&format!("site set shop --new-secret --overlap {overlap}"))
                .await["secret"],
        )
        .to_owned(),
        ..first.clone()
    };
    let works = async |site: &Site| {
        node.verify(site, &stack.earn_pass(&node, site).await).await["success"] == true
    };
    let second = replace("1h").await;
    assert!(works(&second).await && works(&first).await);
    let third = replace("1s").await;
    assert!(works(&third).await && !works(&first).await);
    until("the overlap to end", async || {
        node.verify(&second, "x").await == refused("invalid-input-secret")
    })
    .await;
}
