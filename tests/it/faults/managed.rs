//! A managed site, whose counts, usual rate and decisions go through the database.

use std::time::Duration;

use super::rig::Rig;
use crate::{
    harness::{Client, Postgres, Site, until},
    metering::obtain,
};

const LEAST_SPAN: u64 = 100;
/// The default of `risk.client_burst`.
const FREE_ATTEMPTS: u64 = 10;

pub struct ManagedSite(Site);

impl ManagedSite {
    /// A rig whose work pool is full before its traffic starts. Workers fill the emptiest pool
    /// first, which on a busy machine is always the one that the traffic drains.
    pub async fn rig(postgres: &Postgres, url: &str) -> Rig {
        let light = format!("--set memory_kib=256 --set parts=2 --set span={LEAST_SPAN}");
        let work = ("work", format!("--target 400 {light}"));
        Rig::at(postgres, Some(url), Some(work)).await
    }

    pub async fn add(rig: &Rig) -> Self {
        let arguments = "blog --host shop.example --mode managed --pool work --pool flip";
        Self(rig.stack.site(arguments).await)
    }

    /// Whether the client is asked for more than the least work. A fault that loses packs makes
    /// the pool's level fall, so a proof may be due first.
    pub async fn suspects(&self, client: &Client) -> bool {
        let challenge = obtain(client, &self.0).await;
        challenge["work"]["parts"][0]["span"].as_u64().unwrap() > LEAST_SPAN
    }

    /// A new client earns a pass, and then its attempts on one node raise its work on the other.
    pub async fn counts_across_nodes(&self, rig: &Rig, address: &str) {
        let (stack, [first, second]) =
            (&rig.stack, rig.apis.each_ref().map(|node| node.at(address)));
        stack
            .execute("DELETE FROM decisions; DELETE FROM usual_rates")
            .await;
        let pass = stack.solve(&first, &obtain(&first, &self.0).await).await;
        assert_eq!(second.verify(&self.0, &pass).await["success"], true);
        assert!(!self.suspects(&second).await);
        for _ in 0..FREE_ATTEMPTS + 4 {
            self.suspects(&first).await;
        }
        let mut own_attempts = 1;
        while !self.suspects(&second).await {
            own_attempts += 1;
            assert!(own_attempts < FREE_ATTEMPTS, "the counts were not shared");
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        let explained = stack.cli(&format!("explain blog {address}")).await;
        assert_eq!(explained["reason"], "client-rate");
        for rows in ["usual_rates", "decisions WHERE reason = 'client-rate'"] {
            let count = format!("SELECT count(*) FROM {rows}");
            until(rows, async || stack.count(&count).await > 0).await;
        }
    }

    pub async fn remove(self, rig: &Rig) {
        rig.stack.cli("site remove blog").await;
    }
}
