//! A primary that turns read-only, dies, or loses its standby.

use std::time::Instant;

use super::{
    crowd::Crowd,
    managed::ManagedSite,
    promises::{NOTICE, RECOVERY, within},
    rig::Rig,
};
use crate::harness::{Flow, Postgres, Proxy, S3, Stack, no_clicks, until};

#[tokio::test]
async fn a_database_that_turns_read_only_is_noticed_and_service_resumes_by_itself() {
    let postgres = Postgres::new();
    let rig = Rig::on(&postgres).await;
    postgres.set("default_transaction_read_only", "on").await;
    rig.until_unready("read-only").await;
    let verdict = rig.apis[0].verify(&rig.site, &rig.pass).await;
    assert_eq!(verdict["error-codes"][0], "internal-error");
    postgres.set("default_transaction_read_only", "off").await;
    rig.recovers().await;
    rig.finish().await;
}

/// As when a provider points the database's name at the promoted server, and demotes the old one.
#[tokio::test]
async fn connections_that_stay_read_only_are_replaced() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    let (name, server) = (stack.database_name(), Postgres::shared());
    let alter = format!("ALTER DATABASE {name} SET default_transaction_read_only =");
    let end =
        format!("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'");
    server.execute(&format!("{alter} on")).await;
    server.execute(&end).await;
    within(NOTICE, Instant::now(), "/readyz to say why", async || {
        node.get("/readyz").await.json()["detail"] == "the database is read-only"
    })
    .await;
    assert_eq!(node.verify(&site, &pass).await["success"], false);

    server.execute(&format!("{alter} off")).await;
    within(RECOVERY, Instant::now(), "service to resume", async || {
        node.get("/readyz").await.status == 200
            && node.verify(&site, &pass).await["success"] == true
    })
    .await;
    stack.earn_pass(&node, &site).await;
}

/// Promoting blocks, so the visitors need other threads.
async fn fails_over(primary_vanishes: bool) {
    let primary = Postgres::new();
    let standby = primary.synchronous_standby().await;
    let cable = Proxy::to(primary.port).await;
    // The standby is first in one run and second in the other.
    let mut ports = [standby.port, cable.port];
    ports.rotate_left(usize::from(primary_vanishes));
    let [first, second] = ports;
    let url = format!(
        "postgres://stockade@127.0.0.1:{first},127.0.0.1:{second}/NAME?target_session_attrs=read-write"
    );
    let mut rig = ManagedSite::rig(&primary, &url).await;
    let mut passes = Vec::new();
    for _ in 0..2 {
        passes.push(rig.stack.earn_pass(&rig.apis[0], &rig.site).await);
    }
    let managed = ManagedSite::add(&rig).await;
    managed.counts_across_nodes(&rig, "127.0.0.2").await;
    let crowd = Crowd::start(&rig);
    crowd.spends(50).await;
    assert_eq!(
        rig.apis[0].verify(&rig.site, &passes[0]).await["success"],
        true
    );

    if primary_vanishes {
        cable.set(Flow::Silent);
    }
    primary.crash().await;
    rig.until_unready("database").await;
    assert_eq!(
        rig.apis[1].verify(&rig.site, &passes[1]).await["success"],
        false
    );
    standby.promote();
    rig.recovers().await;

    rig.stack = rig.stack.moved_to(&standby);
    crowd.spends(20).await;
    crowd.finish().await;
    // The standby has none of the unlogged counts, but the nodes remember them.
    assert!(managed.suspects(&rig.apis[1].at("127.0.0.2")).await);
    managed.counts_across_nodes(&rig, "127.0.0.3").await;
    managed.remove(&rig).await;
    let again = rig.apis[1].verify(&rig.site, &passes[0]).await;
    assert_eq!(again["error-codes"][0], "already-seen-response");
    assert_eq!(
        rig.apis[1].verify(&rig.site, &passes[1]).await["success"],
        true
    );
    rig.finish().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn service_follows_the_standby_when_the_primary_is_killed() {
    fails_over(false).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn service_follows_the_standby_when_the_primary_goes_silent() {
    fails_over(true).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_worker_that_is_waiting_on_a_primary_that_goes_silent_fills_from_the_standby() {
    let primary = Postgres::new();
    let standby = primary.synchronous_standby().await;
    let cable = Proxy::to(primary.port).await;
    let stack = Stack::on(&primary, S3::start().await.into()).await;
    stack.cli("pool set flip --target 0 --set width=240").await;
    let hosts = format!("127.0.0.1:{},127.0.0.1:{}", cable.port, standby.port);
    let url = format!("postgres://stockade@{hosts}/NAME?target_session_attrs=read-write");
    let _worker = stack.database_at(&url).serve("worker").await;

    let mut holder = stack.connect().await;
    let lock = sqlx::raw_sql("BEGIN; LOCK pending_usage IN EXCLUSIVE MODE");
    lock.execute(&mut holder).await.unwrap();
    stack.cli("pool set flip --target 16").await;
    let booking = "SELECT count(*) FROM pg_stat_activity
                   WHERE wait_event_type = 'Lock' AND query LIKE '%INSERT INTO pending_usage%'";
    until("a booking to wait", async || stack.count(booking).await > 0).await;
    let note =
        sqlx::raw_sql("CREATE TABLE stranded AS SELECT id FROM packs WHERE state = 'rendering'");
    note.execute(&mut stack.connect().await).await.unwrap();
    assert!(stack.count("SELECT count(*) FROM stranded").await > 0);
    cable.set(Flow::Silent);
    primary.crash().await;
    standby.promote();

    let (stack, promoted) = (stack.moved_to(&standby), Instant::now());
    // Rendering has the lowest priority, so on a busy machine only the work before it is prompt.
    let held = "SELECT count(*) FROM packs JOIN stranded USING (id) WHERE state = 'rendering'";
    within(RECOVERY, promoted, "its packs to be given up", async || {
        stack.count(held).await == 0
    })
    .await;
    stack.until_full("flip").await;
}

#[tokio::test]
async fn a_command_that_is_waiting_on_a_primary_that_goes_silent_ends_with_the_cause() {
    let stack = Stack::new().await;
    let cable = Proxy::to(Postgres::shared().port).await;
    let mut holder = stack.connect().await;
    let lock = sqlx::raw_sql("BEGIN; LOCK sites");
    lock.execute(&mut holder).await.unwrap();
    let cutting = async {
        let waiting = "SELECT count(*) FROM pg_stat_activity
                       WHERE wait_event_type = 'Lock' AND datname = current_database()";
        until("it to wait", async || stack.count(waiting).await > 0).await;
        cable.set(Flow::Silent);
    };
    let cut_off = stack.database_through(cable.port);
    let (message, ()) = tokio::join!(cut_off.cli_error("site list"), cutting);
    let cause = format!("127.0.0.1:{}/{}", cable.port, stack.database_name());
    assert!(
        message.contains(&format!("{cause} has not answered for 30 s")),
        "{message}"
    );
}

#[tokio::test]
async fn nothing_is_accepted_until_the_standby_has_it_whatever_the_servers_default() {
    let primary = Postgres::new();
    let standby = primary.synchronous_standby().await;
    primary.set("synchronous_commit", "local").await;
    let stack = Stack::on(&primary, S3::start().await.into()).await;
    stack.cli("pool set flip --target 16 --set width=240").await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let challenge = node.challenge(&site).await.ok();

    standby.crash().await;
    let lost = Instant::now();
    node.answer(&challenge, &no_clicks())
        .await
        .is_problem(503, "unavailable");
    within(NOTICE, lost, "/readyz to fail", async || {
        node.get("/readyz").await.status == 503
    })
    .await;
    standby.start();
    within(RECOVERY, Instant::now(), "/readyz to pass", async || {
        node.get("/readyz").await.status == 200
    })
    .await;
    stack.earn_pass(&node, &site).await;
}
