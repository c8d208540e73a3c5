//! A deployment in a temporary folder, which shares nothing with the operator's own.

use std::{
    net::SocketAddr,
    path::{Path, PathBuf},
    process::Stdio,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::{Child, Command},
};

use super::render::small_flip;
use crate::{
    admin::{
        changes::Operator,
        open::{self, FIRST_POOL},
        pools,
        site_change::SiteChange,
        sites,
    },
    buffer::pack::StepId,
    db::{
        self,
        answers::AnswerKey,
        database::Database,
        sites::{ChallengeMode, Mode},
    },
    gate::{sealing::TokenSealer, tokens::Ticket},
    kinds::{options, work},
    settings::Settings,
    storage::Backend,
};

/// Where the site's pages are.
pub const HOST: &str = "bench.example";

/// Settings, named as their variables are after `STOCKADE_`.
pub type Variables = Vec<(&'static str, String)>;

/// Dropping it stops its database and deletes it, which blocks.
pub struct Folder {
    variables: Vec<(String, String)>,
    settings: Arc<Settings>,
    pub(super) database: Database,
    folder: tempfile::TempDir,
}

impl Folder {
    pub fn new(parent: &Path, bin_dir: Option<&Path>) -> Result<Self> {
        Self::with(parent, bin_dir, Vec::new())
    }

    pub fn with(parent: &Path, bin_dir: Option<&Path>, more: Variables) -> Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("stockade-bench-")
            .tempdir_in(parent);
        let folder =
            folder.with_context(|| format!("cannot make a folder in {}", parent.display()))?;
        let variables = [
            ("DATA_DIR", folder.path().to_string_lossy()),
            (
                "DATABASE__BIN_DIR",
                bin_dir.unwrap_or(Path::new("")).to_string_lossy(),
            ),
            ("HTTP__LISTEN", "127.0.0.1:0".into()),
            ("ADMIN__LISTEN", "127.0.0.1:0".into()),
            ("DEMO__ENABLED", "false".into()),
            ("LOG__LEVEL", "error".into()),
            // So that what has been used is swept while the benchmark runs.
            ("LIFETIMES__CHALLENGE", "20s".into()),
            ("LIFETIMES__PASS", "20s".into()),
            // At the default, the starter pictures cover fewer entries than a large buffer holds.
            ("ROTATION__MAX_EXPOSURES", "1000000000".into()),
            // The load generator stands in for a proxy, and names each visitor's address.
            ("HTTP__TRUSTED_PROXIES", "127.0.0.1".into()),
            // Past the default of 100 a second, a site's visitors are asked for proofs of work.
            ("METERING__SITE_BURST", "1000000".into()),
            ("METERING__SITE_PER_MINUTE", "10000000".into()),
        ];
        let variables = variables.map(|(name, value)| (name, value.into_owned()));
        let variables: Vec<_> = (variables.into_iter().chain(more))
            .map(|(name, value)| (format!("STOCKADE_{name}"), value))
            .collect();
        let settings = Arc::new(Settings::parse("", variables.clone())?);
        Ok(Self {
            database: Database::locate(&settings)?,
            variables,
            settings,
            folder,
        })
    }

    pub(super) fn objects(&self) -> PathBuf {
        self.folder.path().join("objects")
    }
}

/// A scratch deployment's pool and site.
#[derive(Clone, Copy)]
pub enum Setup {
    /// The site is unmetered. They make a large buffer quickly.
    SmallFlips,
    /// The same with work, at its cheapest.
    LightWork,
    /// The kind's default settings, and an unmetered site.
    Unmetered(&'static str),
    /// The same, metered: a managed site for work, and otherwise a puzzle site.
    Metered(&'static str),
}

/// One pool, which is named after its kind, and a site.
pub struct Scratch<'a> {
    pub(super) folder: &'a Folder,
    pub(super) backend: Backend,
    tokens: TokenSealer,
    pub(super) sitekey: String,
    pub(super) secret: String,
    pub(super) kind: &'static str,
    pool_settings: options::Settings,
}

impl<'a> Scratch<'a> {
    pub async fn open(folder: &'a Folder, setup: Setup) -> Result<Self> {
        let light = [("memory_kib", "256"), ("span", "100"), ("parts", "2")];
        let (kind, pool_settings) = match setup {
            Setup::SmallFlips => (FIRST_POOL, small_flip()),
            Setup::LightWork => (
                work::KIND.name,
                light
                    .map(|(name, value)| (name.into(), value.into()))
                    .into(),
            ),
            Setup::Unmetered(kind) | Setup::Metered(kind) => (kind, options::Settings::new()),
        };
        let backend = open::open(folder.settings.clone(), &folder.database).await?;
        let empty = || pools::PoolChange {
            target: Some(0),
            ..Default::default()
        };
        pools::set(&backend.db, &Operator::at_terminal(), kind, empty()).await?;
        let site = SiteChange {
            pools: Some(vec![kind.to_owned()]),
            mode: (kind == work::KIND.name).then_some(ChallengeMode::Managed),
            hosts: Some(vec![HOST.into()]),
            metered: Some(matches!(setup, Setup::Metered(_))),
            ..Default::default()
        };
        let saved = sites::add(
            &backend.db,
            &Operator::at_terminal(),
            "bench",
            Mode::Live,
            site,
        )
        .await?;
        // A site with work comes with pools of puzzles, which a worker would fill too.
        for pool in db::pools::all(&backend.db).await? {
            pools::set(&backend.db, &Operator::at_terminal(), &pool.name, empty()).await?;
        }
        Ok(Self {
            folder,
            tokens: TokenSealer::read(&backend).await?,
            backend,
            sitekey: saved.site.sitekey,
            secret: saved.secret.unwrap_or_default(),
            kind,
            pool_settings,
        })
    }

    /// With a low-water mark of 100% a worker fills however busy the service is. With 0% it rests.
    pub(super) async fn set_target(&self, entries: usize, low_water_percent: i32) -> Result<i64> {
        self.set_pool(self.kind, entries, low_water_percent).await
    }

    /// The same for any pool of the kind. Returns its id.
    pub(super) async fn set_pool(
        &self,
        name: &str,
        entries: usize,
        low_water_percent: i32,
    ) -> Result<i64> {
        let change = pools::PoolChange {
            kind: Some(self.kind.into()),
            target: Some(entries as i64),
            settings: self.pool_settings.clone(),
            low_water_percent: Some(low_water_percent),
            ..Default::default()
        };
        Ok(
            pools::set(&self.backend.db, &Operator::at_terminal(), name, change)
                .await?
                .id,
        )
    }

    pub(super) async fn ready(&self, pool_id: i64) -> Result<usize> {
        Ok(db::stock::levels(&self.backend.db).await?.of(pool_id).ready as usize)
    }

    /// The challenge's step, and the key of its answer row.
    pub(super) fn entry_of(&self, challenge: &str) -> Result<(StepId, AnswerKey)> {
        let step = self.tokens.open::<Ticket>(challenge)?.step;
        let step = step.context("a challenge has no entry")?;
        Ok((step, step.answer_key(self.backend.keys.current())))
    }

    /// Runs a worker until `entries` are ready. Returns the entries it made per second, from its
    /// first pack to its last.
    pub(super) async fn fill(&self, entries: usize, progress: impl Fn(f64)) -> Result<f64> {
        let pool = self.set_target(entries, 100).await?;
        let ready = || self.ready(pool);
        let (before, mut worker) = (ready().await?, self.start("worker").await?);
        let (mut first, mut latest) = ((Instant::now(), before), (Instant::now(), before));
        while latest.1 < entries {
            tokio::time::sleep(Duration::from_millis(100)).await;
            ensure!(worker.child.try_wait()?.is_none(), "the worker stopped");
            ensure!(
                latest.0.elapsed().as_secs() < 60,
                "the pool stopped filling; is the disk full?"
            );
            let now = (Instant::now(), ready().await?);
            if now.1 != latest.1 {
                if latest.1 == before && now.1 < entries {
                    first = now;
                }
                latest = now;
            }
            progress(latest.1 as f64 / entries as f64);
        }
        worker.stop().await?;
        Ok(latest.1.saturating_sub(first.1) as f64 / (latest.0 - first.0).as_secs_f64())
    }

    /// Starts `stockade serve` in a process of its own.
    pub(super) async fn start(&self, role: &str) -> Result<Process> {
        let mut command = Command::new(std::env::current_exe()?);
        #[cfg(target_os = "linux")]
        as_a_service(&mut command);
        let mut child = command
            .args(["serve", "--json", "--role", role])
            .env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
            .envs(self.folder.variables.clone())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
        let mut output = BufReader::new(child.stdout.take().context("no output")?).lines();
        let line = output
            .next_line()
            .await?
            .context("a scratch node did not start")?;
        let urls: serde_json::Value = serde_json::from_str(&line)?;
        let url = urls["url"]
            .as_str()
            .or(urls["admin"].as_str())
            .unwrap_or_default();
        Ok(Process {
            address: url.trim_start_matches("http://").parse()?,
            child,
        })
    }
}

/// Gives the process a session of its own, as a service manager does. Linux shares the cores out
/// by session, so otherwise the nodes and the load generator together count as one of PostgreSQL's
/// processes.
#[cfg(target_os = "linux")]
fn as_a_service(command: &mut Command) {
    #[expect(unsafe_code)]
    // SAFETY: the closure makes two system calls and allocates nothing.
    unsafe {
        command.pre_exec(|| {
            nix::unistd::setsid()?;
            // It no longer gets the terminal's signals.
            Ok(nix::sys::prctl::set_pdeathsig(Signal::SIGKILL)?)
        });
    }
}

pub(super) struct Process {
    pub address: SocketAddr,
    child: Child,
}

impl Process {
    /// `VmRSS` for the present, or `VmHWM` for the peak. Only Linux tells.
    pub fn memory_mib(&self, field: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()?)).ok()?;
        let line = status.lines().find(|line| line.starts_with(field))?;
        Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
    }

    pub async fn kill(&mut self) -> Result<()> {
        Ok(self.child.kill().await?)
    }

    pub async fn stop(mut self) -> Result<()> {
        let id = self.child.id().context("a scratch node stopped early")?;
        kill(Pid::from_raw(id.try_into()?), Signal::SIGTERM)?;
        ensure!(self.child.wait().await?.success(), "a scratch node failed");
        Ok(())
    }
}
