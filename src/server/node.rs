//! One running `serve` process: its listeners, its jobs, and the order in which they stop.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::{net::TcpListener, runtime::Handle};
use tokio_util::sync::CancellationToken;

use super::{
    demand::DemandRecorder,
    health::Health,
    metrics::{Metrics, requests::Measured},
    presence::ProcessReporter,
    upkeep,
};
use crate::{
    admin::{self, open, sign_in::SignInCode},
    db::{connect::within, database::Database, retry::Retry},
    gate::Gate,
    http::{self, Api, admin::OwnState, server::serve},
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
    /// For the public listener's connections.
    loops: Vec<Handle>,
}

impl Listeners {
    pub fn bind(settings: &Settings, role: Role) -> Result<Self> {
        // The usual soft limit of 1,024 open files is less than one listener's connections.
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, hard.min(1 << 20), hard);
        }
        let public = (role != Role::Worker)
            .then(|| http::server::bind(settings.http.listen, "STOCKADE_HTTP__LISTEN"));
        let loops = public.is_some().then(http::event_loops::start);
        Ok(Self {
            loops: loops.transpose()?.unwrap_or_default(),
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
                serve(listener, &self.loops, handler, &settings.http, stop).await;
            }
        };
        tokio::join!(public, serve(&self.admin, &[], admin, &settings.http, stop));
    }
}

/// What a process has once it is ready to serve.
struct Started {
    backend: Backend,
    pictures: Arc<PictureCache>,
    jobs: Jobs,
    health: Arc<Health>,
    presence: Arc<ProcessReporter>,
    gate: Option<Arc<Gate>>,
}

/// Runs until `stop` is cancelled. `announce` is called once requests can be served.
pub async fn run(
    settings: Arc<Settings>,
    database: &Database,
    role: Role,
    listeners: Listeners,
    stop: CancellationToken,
    announce: impl FnOnce(&Backend, &SignInCode),
) -> Result<()> {
    let began = Instant::now();
    let starting = async |retry: Retry| start(&settings, database, role, &retry, &stop).await;
    let Some(Started {
        backend,
        pictures,
        jobs,
        health,
        presence,
        gate,
    }) = refusing_while_delayed(&settings, &listeners, &stop, starting).await?
    else {
        return Ok(());
    };
    gate.iter().for_each(|gate| upkeep::start(gate, &jobs));
    let demand = gate.as_ref().map(|gate| DemandRecorder::start(gate, &jobs));
    tracing::info!("started in {} ms", began.elapsed().as_millis());
    let sign_in = Arc::new(SignInCode::default());
    announce(&backend, &sign_in);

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
    let public = listeners.public.as_ref().map(TcpListener::local_addr);
    let own = OwnState {
        pictures,
        sign_in,
        public_port: public.transpose()?.map(|address| address.port()),
        uploads: Arc::default(),
    };
    listeners
        .serve(
            api,
            http::admin::routes(backend, own, open),
            &settings,
            &stop,
        )
        .await;
    drop(listeners);

    // Requests have drained, so what the node still holds can go back for others to hand out.
    jobs.finish().await;
    if let Some(gate) = &gate
        && let Err(error) = within(
            Duration::from_secs(1),
            gate.statistics.save(&gate.backend.db),
        )
        .await
    {
        tracing::warn!("could not save the last of the sites' counts: {error}");
    }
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

/// None if `stop` came before anything had been started.
async fn start(
    settings: &Arc<Settings>,
    database: &Database,
    role: Role,
    retry: &Retry<'_>,
    stop: &CancellationToken,
) -> Result<Option<Started>> {
    let opening = retry.run(async || {
        let db = open::connect(settings, database).await?;
        db.unless_lost(open::backend(settings.clone(), db.clone()))
            .await
    });
    let Some(backend) = stop.run_until_cancelled(opening).await.transpose()? else {
        return Ok(None);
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
    Ok(Some(Started {
        backend,
        pictures,
        jobs,
        health,
        presence,
        gate,
    }))
}

/// While `starting` waits for the database, says so in the log and refuses requests.
async fn refusing_while_delayed<T>(
    settings: &Settings,
    listeners: &Listeners,
    stop: &CancellationToken,
    starting: impl AsyncFnOnce(Retry) -> T,
) -> T {
    let (delayed, ended) = (CancellationToken::new(), CancellationToken::new());
    let reminder = LogThrottle::new(Duration::from_secs(10));
    let waiting = |error: &anyhow::Error| {
        delayed.cancel();
        if reminder.is_due() {
            tracing::warn!("waiting: {}", explain(error));
        }
    };
    let starting = async {
        let _ends = ended.drop_guard_ref();
        starting(Retry::new(settings.database.wait, stop, &waiting)).await
    };
    let refusing = async {
        if let Some(()) = ended.run_until_cancelled(delayed.cancelled()).await {
            let refusals = http::health::waiting;
            (listeners.serve(Some(refusals()), refusals(), settings, &ended)).await;
        }
    };
    tokio::join!(starting, refusing).0
}
