//! Work, the modes, risk and rules.

mod fallback;
mod guard;
mod risk;
mod rules;
mod vendors;
mod work;

use std::ops::Deref;

use serde_json::{Value, json};

use crate::harness::{Client, Node, Reply, Site, Stack, text};

/// The window of each part at the least work.
const LEAST_SPAN: u64 = 100;

/// A site with cheap work and small puzzles, on a node that believes the tests' forwarding headers.
struct Shop {
    stack: Stack,
    site: Site,
    node: Node,
}

impl Shop {
    /// `arguments` are added to those of `site add`.
    async fn open(arguments: &str) -> Self {
        Self::on(Stack::new().await, arguments).await
    }

    async fn on(stack: Stack, arguments: &str) -> Self {
        let stack = stack
            .with("STOCKADE_HTTP__TRUSTED_PROXIES", "127.0.0.1")
            .with("STOCKADE_METERING__CLIENT_BURST", "1000");
        let cheap = format!("--set memory_kib=256 --set span={LEAST_SPAN} --set parts=2");
        stack
            .cli(&format!("pool set work --target 600 {cheap}"))
            .await;
        stack.cli("pool set audio --target 0").await;
        let site = stack
            .site(&format!("shop --host shop.example {arguments}"))
            .await;
        let node = stack.serve("all").await;
        stack.until_full("work").await;
        stack.until_full("flip").await;
        Self { stack, site, node }
    }

    fn visitor(&self, address: &str) -> Client {
        self.node.with_header("x-forwarded-for", address)
    }

    /// `request` lacks only the sitekey.
    async fn ask(&self, client: &Client, mut request: Value) -> Reply {
        request["sitekey"] = json!(self.site.sitekey);
        client.post("/v1/challenges", request).await
    }

    async fn work(&self, client: &Client) -> Value {
        let challenge = client.challenge(&self.site).await.ok();
        assert_eq!(challenge["kind"], "work");
        challenge
    }

    /// What a right answer earns.
    async fn finish(&self, client: &Client, challenge: &Value) -> Value {
        client
            .answer(challenge, &self.reveal(challenge).await)
            .await
            .ok()
    }

    /// The score of a pass that must be good.
    async fn score(&self, graded: &Value) -> f64 {
        let path = format!("/v1/projects/any/assessments?key={}", self.site.secret);
        let event = json!({"event": {"token": text(&graded["token"])}});
        let verdict = self.node.post(&path, event).await.ok();
        assert_eq!(verdict["tokenProperties"]["valid"], true, "{verdict}");
        verdict["riskAnalysis"]["score"].as_f64().unwrap()
    }

    async fn explain(&self, address: &str) -> Value {
        self.cli(&format!("explain shop {address}")).await
    }
}

impl Deref for Shop {
    type Target = Stack;

    fn deref(&self) -> &Stack {
        &self.stack
    }
}

/// How many times the least work a challenge asks for.
fn multiple(challenge: &Value) -> u64 {
    challenge["work"]["parts"][0]["span"].as_u64().unwrap() / LEAST_SPAN
}
