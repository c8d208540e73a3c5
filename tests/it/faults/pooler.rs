//! Single use and shared counts under load, through PgBouncer.

use super::{crowd::Crowd, managed::ManagedSite, rig::Rig};
use crate::harness::{PgBouncer, Postgres};

async fn serves_a_crowd_and_a_managed_site(rig: &Rig, spends: usize) {
    let (managed, crowd) = (ManagedSite::add(rig).await, Crowd::start(rig));
    tokio::join!(
        crowd.spends(spends),
        managed.counts_across_nodes(rig, "127.0.0.2")
    );
    crowd.finish().await;
    managed.remove(rig).await;
}

async fn holds_with(settings: &str) {
    let pooler = PgBouncer::start(Postgres::shared(), settings).await;
    let url = Postgres::url(pooler.port, "NAME");
    let rig = ManagedSite::rig(Postgres::shared(), &url).await;
    serves_a_crowd_and_a_managed_site(&rig, 300).await;
    for node in rig.apis.iter().chain(&rig.workers) {
        let log = node.log();
        assert!(!log.contains("returned from database"), "{log}");
    }
    rig.finish().await;
}

/// Each of the four processes keeps its sessions, which are more than the default of 20.
#[tokio::test]
async fn single_use_holds_through_pgbouncer_in_session_mode() {
    holds_with("pool_mode = session\ndefault_pool_size = 50").await;
}

#[tokio::test]
async fn single_use_holds_through_pgbouncer_in_transaction_mode() {
    holds_with("pool_mode = transaction").await;
}

#[tokio::test]
async fn single_use_holds_with_no_errors_on_a_server_that_defaults_to_serializable() {
    let postgres = Postgres::new();
    postgres
        .set("default_transaction_isolation", "serializable")
        .await;
    let pooler = PgBouncer::start(&postgres, "pool_mode = transaction").await;
    for port in [postgres.port, pooler.port] {
        let rig = ManagedSite::rig(&postgres, &Postgres::url(port, "NAME")).await;
        serves_a_crowd_and_a_managed_site(&rig, 100).await;
        rig.finish().await;
    }
    assert!(
        !postgres.log().contains("could not serialize"),
        "{}",
        postgres.log()
    );
}
