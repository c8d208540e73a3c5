//! The Enterprise assessments route, and the vendors' test keys.

use serde_json::{Value, json};

use super::Shop;
use crate::harness::{Client, Site, Stack, text};

#[tokio::test]
async fn an_assessment_spends_a_pass_and_gives_its_score_action_and_host() {
    let shop = Shop::open("--mode invisible").await;
    let page = shop.node.with_header("origin", "https://shop.example");
    let work = shop
        .ask(&page, json!({"action": "account/login"}))
        .await
        .ok();
    let event =
        json!({"token": shop.finish(&page, &work).await["token"], "siteKey": shop.site.sitekey});
    let assess = async |key: &str| {
        let path = format!("/v1/projects/any/assessments?key={key}");
        shop.node.post(&path, json!({"event": event})).await.ok()
    };
    assert_eq!(assess("wrong").await["tokenProperties"]["valid"], false);
    let first = assess(&shop.site.secret).await;
    let found = ["valid", "action", "hostname"].map(|name| &first["tokenProperties"][name]);
    assert_eq!(json!(found), json!([true, "account/login", "shop.example"]));
    assert_eq!(first["riskAnalysis"]["score"], 0.9);
    let again = assess(&shop.site.secret).await;
    assert_eq!(again["tokenProperties"]["invalidReason"], "DUPE");
    assert_eq!(again["riskAnalysis"]["score"], 0.0);
}

fn keys(sitekey: &str, secret: &str) -> Site {
    Site {
        sitekey: sitekey.into(),
        secret: secret.into(),
    }
}

async fn attempt(client: &Client, site: &Site) -> Value {
    let challenge = client.challenge(site).await.ok();
    client
        .answer(&challenge, &json!({"counters": []}))
        .await
        .ok()
}

#[tokio::test]
async fn test_keys_work_when_they_are_on_and_never_pass_a_real_site() {
    let stack = Stack::new().await;
    let real = stack.shop().await;
    let on = stack
        .with("STOCKADE_HTTP__TEST_KEYS", "true")
        .serve("api")
        .await;
    let off = stack.serve("api").await;
    for site in [
        keys(
            "1x00000000000000000000AA",
            "1x0000000000000000000000000000000AA",
        ),
        keys(
            "6LeIxAcTAAAAAJcZVRqyHh71UMIEGNQ_MXjiZKhI",
            "6LeIxAcTAAAAAGG-vFI1TnRWxMZNFuojJ4WifJWe",
        ),
        keys(
            "10000000-ffff-ffff-ffff-000000000001",
            "0x0000000000000000000000000000000000000000",
        ),
    ] {
        let graded = attempt(&on, &site).await;
        let pass = text(&graded["token"]);
        assert_eq!(on.verify(&site, pass).await["success"], true);
        assert_eq!(on.verify(&real, pass).await["success"], false);
        off.challenge(&site).await.is_problem(403, "unknown-site");
        assert_eq!(
            off.verify(&site, pass).await["error-codes"][0],
            "invalid-input-secret"
        );
    }
    let failing = keys(
        "2x00000000000000000000AB",
        "2x0000000000000000000000000000000AA",
    );
    assert_eq!(attempt(&on, &failing).await["status"], "failed");
    assert_eq!(
        on.verify(&failing, "XXXX.DUMMY.TOKEN.XXXX").await["success"],
        false
    );
}
