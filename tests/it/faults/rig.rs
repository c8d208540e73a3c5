//! Two API nodes and two workers under load, with every dependency open to harm.

use std::{sync::Arc, time::Instant};

use serde_json::Value;

use super::{
    promises::{NOTICE, RECOVERY, within},
    traffic::Traffic,
};
use crate::harness::{Node, Postgres, Proxy, S3, Site, Stack, until};

pub struct Rig {
    /// Reaches everything directly.
    pub stack: Stack,
    /// What the nodes were started with: it goes through the proxies.
    pub proxied: Stack,
    pub database: Proxy,
    pub storage: Proxy,
    pub apis: [Node; 2],
    pub workers: [Node; 2],
    pub traffic: Traffic,
    pub site: Site,
    /// Issued before any fault, and not yet verified.
    pub pass: String,
    belongings: [Value; 2],
}

impl Rig {
    pub async fn on(postgres: &Postgres) -> Self {
        Self::at(postgres, None, None).await
    }

    /// With a `url`, as `Stack::database_at` takes it, the database's proxy is not used.
    /// `more` is the name and the options of a further pool.
    pub async fn at(postgres: &Postgres, url: Option<&str>, more: Option<(&str, String)>) -> Self {
        let stack = Stack::on(postgres, Arc::new(S3::start().await)).await;
        let stack = url.map_or(stack.clone(), |url| stack.database_at(url));
        stack
            .cli("pool set flip --target 120 --set width=240")
            .await;
        let site = stack.shop().await;
        let (database, storage) = (
            Proxy::to(postgres.port).await,
            Proxy::to(stack.s3.port).await,
        );
        let proxied = url
            .map_or(stack.database_through(database.port), |_| stack.clone())
            .storage_through(storage.port)
            .with("STOCKADE_WORKER__BUSY_RATE", "1000");
        let workers: [Node; 2] =
            tokio::join!(proxied.serve("worker"), proxied.serve("worker")).into();
        let apis: [Node; 2] = tokio::join!(proxied.serve("api"), proxied.serve("api")).into();
        stack.until_full("flip").await;
        if let Some((name, options)) = more {
            stack.cli(&format!("pool set {name} {options}")).await;
            stack.until_full(name).await;
        }
        let rig = Self {
            pass: stack.earn_pass(&apis[0], &site).await,
            belongings: belongings(&stack).await,
            traffic: Traffic::start(&stack, &site, apis.each_ref().map(|node| (**node).clone())),
            stack,
            proxied,
            database,
            storage,
            apis,
            workers,
            site,
        };
        rig.recovers().await;
        rig
    }

    /// Call it as a fault begins. Waits until every node's `/readyz` fails, naming `part`.
    pub async fn until_unready(&self, part: &str) {
        let began = Instant::now();
        for node in self.apis.iter().chain(&self.workers) {
            within(
                NOTICE,
                began,
                &format!("/readyz to name the {part}"),
                async || {
                    let reply = node.admin.get("/readyz").await;
                    reply.status == 503 && String::from_utf8_lossy(&reply.body).contains(part)
                },
            )
            .await;
            assert_eq!(node.admin.get("/healthz").await.status, 200);
        }
    }

    /// Call it as a fault ends.
    pub async fn recovers(&self) {
        let ended = Instant::now();
        within(RECOVERY, ended, "service to resume", async || {
            self.traffic.both_nodes_served_since(ended)
        })
        .await;
        for node in self.apis.iter().chain(&self.workers) {
            within(RECOVERY, ended, "/readyz to pass", async || {
                node.admin.get("/readyz").await.status == 200
            })
            .await;
        }
    }

    /// Waits until this many more entries have been handed out.
    pub async fn serves(&self, more: usize) {
        let goal = self.traffic.handed_out() + more;
        until("more traffic", async || self.traffic.handed_out() >= goal).await;
    }

    /// Checks that nothing was lost, and that the workers still work.
    pub async fn finish(self) {
        self.traffic.finish().await;
        assert_eq!(
            self.apis[0].verify(&self.site, &self.pass).await["success"],
            true
        );
        assert_eq!(
            self.apis[1].verify(&self.site, &self.pass).await["success"],
            false
        );
        assert_eq!(belongings(&self.stack).await, self.belongings);
        self.stack.until_full("flip").await;
    }
}

/// The sites, and how many pictures there are.
async fn belongings(stack: &Stack) -> [Value; 2] {
    let pictures = stack.count("SELECT count(*) FROM pictures").await;
    [stack.cli("site list").await, pictures.into()]
}
