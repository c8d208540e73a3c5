//! Prometheus metrics. A label's value is a pool, a kind or one of a fixed list: never a site, a
//! picture, or anything that a visitor sends. `docs/metrics.md` lists them.

mod api;
mod deployment;
pub mod requests;
mod series;

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use axum::{Router, routing::get};
use nix::sys::resource::UsageWho;
use prometheus_client::{encoding::prometheus_text, registry::Registry};
use requests::Requests;
use series::{counters, flag, gauges, label, unlabelled};
use tokio::sync::Semaphore;

use super::{health::Health, presence::ProcessReporter};
use crate::{
    admin::status,
    gate::Gate,
    http::body,
    log::supervisor,
    storage::Backend,
    worker::{idle::Rest, sizing::trial::cpu_seconds},
};

/// Well inside Prometheus's default of 10 seconds, so that an outage does not fail the scrape.
const DATABASE_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Metrics {
    pub backend: Backend,
    pub health: Arc<Health>,
    pub presence: Arc<ProcessReporter>,
    /// None for a worker.
    pub gate: Option<Arc<Gate>>,
    pub requests: Arc<Requests>,
}

impl Metrics {
    /// `/metrics` needs no token, as Prometheus expects, and so says nothing of sites or pictures.
    pub fn routes(self) -> Router {
        let metrics = Arc::new(self);
        let scrape = async move || {
            body::uncached(prometheus_text::CONTENT_TYPE, metrics.scrape().await.into())
        };
        Router::new().route("/metrics", get(scrape))
    }

    async fn scrape(&self) -> String {
        let mut registry = Registry::default();
        self.process(&mut registry);
        self.worker(&mut registry);
        if let Some(gate) = &self.gate {
            self.requests.register(&mut registry);
            api::register(gate, &mut registry);
        }
        // One at a time, so that scrapes cannot take the connections that serving needs.
        static TURN: Semaphore = Semaphore::const_new(1);
        let gathering = async {
            let _turn = TURN.acquire().await;
            status::gather(&self.backend).await
        };
        if self.health.database.load(Relaxed)
            && let Ok(Ok(status)) = tokio::time::timeout(DATABASE_TIMEOUT, gathering).await
        {
            deployment::register(&status, &mut registry);
        }
        let mut text = String::new();
        prometheus_text::encode(&mut text, &registry).expect("a String takes any text");
        text
    }

    fn process(&self, registry: &mut Registry) {
        let process = &self.presence.process;
        let build = [
            label("version", &process.version),
            label("role", &process.role),
        ];
        gauges(
            registry,
            "stockade_build_info",
            "Always 1",
            [(build.concat(), 1.0)],
        );
        let dependencies = [
            ("database", &self.health.database),
            ("storage", &self.health.storage),
        ];
        gauges(
            registry,
            "stockade_dependency_up",
            "1 if this process can reach it",
            dependencies
                .map(|(name, works)| (label("dependency", name), flag(works.load(Relaxed)))),
        );
        counters(
            registry,
            "stockade_job_panics",
            "Panics of a background job, each followed by a restart",
            (supervisor::panics().into_iter())
                .map(|(job, count)| (label("task", job), count as f64)),
        );
        counters(
            registry,
            "process_cpu_seconds",
            "User and system CPU time",
            unlabelled(cpu_seconds(UsageWho::RUSAGE_SELF)),
        );
        gauges(
            registry,
            "process_resident_memory_bytes",
            "Resident memory",
            unlabelled(resident_bytes()),
        );
    }

    fn worker(&self, registry: &mut Registry) {
        let Some(refill) = &self.presence.refill else {
            return;
        };
        let made = refill.output.by_kind();
        counters(
            registry,
            "stockade_rendered",
            "Entries that this worker has added to the buffer",
            made.iter()
                .map(|(kind, made)| (label("kind", kind), made.entries as f64)),
        );
        counters(
            registry,
            "stockade_render_cpu_seconds",
            "CPU time that rendering them took",
            made.iter()
                .map(|(kind, made)| (label("kind", kind), made.cost.cpu_seconds)),
        );
        let rest = self.presence.rest().map(|rest| rest.code());
        gauges(
            registry,
            "stockade_worker_resting",
            "1 while this worker holds back for this reason",
            Rest::CODES.map(|code| (label("reason", code), flag(rest == Some(code)))),
        );
    }
}

/// Only on Linux.
fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}
