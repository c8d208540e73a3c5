//! One running `serve` process: its listeners, its jobs, and the order in which they stop.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use super::{
    demand::DemandRecorder,
    health::Health,
    metrics::{Metrics, requests::Measured},
    presence::ProcessReporter,
    retry::StartRetry,
    upkeep,
};
use crate::{
    admin::{self, open},
    db::database::Database,
    gate::Gate,
    http::{self, Api, server::serve},
    library::cache::PictureCache,
    log::{LogThrottle, explain},
    settings::Settings,
    storage::Backend,
    worker::{jobs::Jobs, refill::Refill, rotate, sweep, tune},
};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Role {
    /// Both of the others
    All,
    /// Hand out challenges, grade answers and verify passes
    Api,
    /// Fill the buffer, rotate the library and sweep
    Worker,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Api => "api",
            Self::Worker => "worker",
        }
    }
}

pub struct Listeners {
    /// None for a worker.
    pub public: Option<TcpListener>,
    pub admin: TcpListener,
}

impl Listeners {
    pub fn bind(settings: &Settings, role: Role) -> Result<Self> {
        // The usual soft limit of 1,024 open files is less than one listener's connections.
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, hard.min(1 << 20), hard);
        }
        let public = (role != Role::Worker)
            .then(|| http::server::bind(settings.http.listen, "STOCKADE_HTTP__LISTEN"));
        Ok(Self {
            public: public.transpose()?,
            admin: http::server::bind(settings.admin.listen, "STOCKADE_ADMIN__LISTEN")?,
        })
    }

    async fn serve(
        &self,
        public: Option<impl http::server::Handler>,
        admin: axum::Router,
        settings: &Settings,
        stop: &CancellationToken,
    ) {
        let public = async {
            if let Some((listener, handler)) = self.public.as_ref().zip(public) {
                serve(listener, handler, &settings.http, stop).await;
            }
        };
        tokio::join!(public, serve(&self.admin, admin, &settings.http, stop));
    }
}

/// Runs until `stop` is cancelled. `announce` is called once requests can be served.
pub async fn run(
    settings: Arc<Settings>,
    database: &Database,
    role: Role,
    listeners: Listeners,
    stop: CancellationToken,
    announce: impl FnOnce(&Backend),
) -> Result<()> {
    let started = Instant::now();
    let retry = StartRetry::new(settings.database.wait, &stop);
    let opening = retry.run(|| open_backend(&settings, database, &listeners));
    let Some(backend) = stop.run_until_cancelled(opening).await.transpose()? else {
        return Ok(());
    };
    if settings.demo_enabled() {
        let create = || admin::demo::create_site_if_missing(&backend.db);
        retry.run(create).await?;
    }
    let pictures = Arc::new(PictureCache::new(&backend)?);
    let jobs = Jobs::default();
    let health = Health::start(&backend, database, &jobs).await;
    let jobs = jobs.following(&backend.db);
    let mut refill = None;
    if role != Role::Api {
        refill = Some(Refill::start(&backend, &pictures, &jobs));
        sweep::start(&backend, &jobs);
        tune::start(&backend, &pictures, &jobs);
        rotate::start(&backend, &pictures.lexicon, &jobs).await?;
    }
    let report = || ProcessReporter::start(&backend, role.name(), refill.clone(), &jobs);
    let presence = retry.run(report).await?;
    let gate = if role == Role::Worker {
        None
    } else {
        Some(retry.run(|| Gate::open(backend.clone())).await?)
    };
    gate.iter().for_each(|gate| upkeep::start(gate, &jobs));
    let demand = gate.as_ref().map(|gate| DemandRecorder::start(gate, &jobs));
    tracing::info!("started in {} ms", started.elapsed().as_millis());
    announce(&backend);

    let metrics = Metrics {
        backend: backend.clone(),
        health: health.clone(),
        presence: presence.clone(),
        gate: gate.clone(),
        requests: Arc::default(),
    };
    let api = gate
        .clone()
        .map(|gate| Measured(Api::new(gate, health.readiness()), metrics.requests.clone()));
    let open = http::health::routes(health.readiness()).merge(metrics.routes());
    listeners
        .serve(
            api,
            http::admin::routes(backend, pictures, open),
            &settings,
            &stop,
        )
        .await;
    drop(listeners);

    // Requests have drained, so what the node still holds can go back for others to hand out.
    jobs.finish().await;
    if let Some(gate) = gate
        && let Err(error) = gate.stock.close().await
    {
        tracing::warn!(
            "could not return unserved entries, so they will be discarded: {}",
            explain(&error)
        );
    }
    presence.leave(demand).await;
    tracing::info!("stopped");
    Ok(())
}

/// While the database is away, says so in the log and on `/readyz`.
async fn open_backend(
    settings: &Arc<Settings>,
    database: &Database,
    listeners: &Listeners,
) -> Result<Backend> {
    let (delayed, opened) = (CancellationToken::new(), CancellationToken::new());
    let reminder = LogThrottle::new(Duration::from_secs(10));
    let opening = async {
        let backend = open::open_waiting(
            settings.clone(),
            database,
            settings.database.wait,
            |error| {
                delayed.cancel();
                if reminder.is_due() {
                    tracing::warn!("waiting: {error}");
                }
            },
        );
        let backend = backend.await;
        opened.cancel();
        backend
    };
    let standing_in = async {
        if opened
            .run_until_cancelled(delayed.cancelled())
            .await
            .is_some()
        {
            listeners
                .serve(
                    Some(http::health::waiting()),
                    http::health::waiting(),
                    settings,
                    &opened,
                )
                .await;
        }
    };
    tokio::join!(opening, standing_in).0
}
