//! The guard, asked as a proxy would ask it. `tests/browser/guard.test.js` has the real proxies.

mod clearance;
mod paths;
mod replies;

use std::fs;

use serde_json::{Value, json};

use super::Shop;
use crate::harness::{Client, Reply, text, until};

const HOME: &str = "198.51.100.7";

impl Shop {
    fn route(&self, rest: &str) -> String {
        format!("/v1/guard/{}{rest}", self.site.sitekey)
    }

    /// A browser's request for a page.
    async fn check(&self, client: &Client, target: &str) -> Reply {
        let browser = client.with_header("accept", "text/html,*/*;q=0.8");
        (browser
            .with_header("x-forwarded-uri", target)
            .get(&self.route("")))
        .await
    }

    async fn status(&self, client: &Client, target: &str) -> u16 {
        self.check(client, target).await.status
    }

    /// The first challenge that the widget on the challenge page for `target` gets.
    async fn page_challenge(&self, client: &Client, target: &str) -> Value {
        let request = self.page_request(client, target).await;
        self.ask(client, request).await.ok()
    }

    /// What that widget adds to its request.
    async fn page_request(&self, client: &Client, target: &str) -> Value {
        let page = self.check(client, target).await;
        assert_eq!(page.status, 401);
        let page = String::from_utf8_lossy(&page.body);
        let attribute = |name: &str| {
            let (_, rest) = page.split_once(&format!("data-{name}=\"")).unwrap();
            rest.split('"').next().unwrap()
        };
        json!({"action": attribute("action"), "cdata": attribute("cdata")})
    }

    async fn trade(&self, client: &Client, pass: &str) -> Reply {
        client
            .post(&self.route("/clear"), json!({"token": pass}))
            .await
    }

    /// The cookie, as a browser would send it back, of a visitor who passed the page for `target`.
    async fn cookie(&self, client: &Client, target: &str) -> String {
        let pass = self
            .solve(client, &self.page_challenge(client, target).await)
            .await;
        let reply = self.trade(client, &pass).await;
        let setting = reply.header("set-cookie").unwrap();
        setting.split(';').next().unwrap().to_owned()
    }

    async fn cleared(&self, client: &Client, target: &str) -> Client {
        client.with_header("cookie", &self.cookie(client, target).await)
    }

    /// Runs `site set shop`, and waits until the node has the change.
    async fn change(&self, flags: &str) {
        self.cli(&format!("site set shop {flags}")).await;
        // A sitekey that the node does not know makes it read the sites again.
        self.node
            .get("/v1/guard/none")
            .await
            .is_problem(403, "unknown-site");
    }

    async fn set_rules(&self, rules: &str) {
        fs::write(self.folder().join("rules.toml"), rules).unwrap();
        self.change("--rules rules.toml").await;
    }

    /// Waits until the site's statistics have these counts of the guard's.
    async fn until_counted(&self, expected: Value) {
        let token = self.cli("admin-token").await;
        let admin = (self.node.admin).with_header(
            "authorization",
            &format!("Bearer {}", text(&token["token"])),
        );
        until(&format!("the counts {expected}"), async || {
            let counts = admin.get("/api/v1/sites/shop/statistics").await.ok();
            let mut fields = expected.as_object().unwrap().iter();
            fields.all(|(name, count)| counts["guard"][name] == *count)
        })
        .await;
    }
}
