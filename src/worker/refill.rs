//! Renders one pack for the pool that needs it most.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use chrono::Utc;
use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use super::{
    background,
    idle::Idle,
    jobs::{JobSchedule, Jobs, Next},
    output::{Made, Output},
    pace,
    render::Task,
    reservation,
};
use crate::{
    buffer::pack::{Draft, Sealed},
    db::{self, connect::within, costs::Cost, packs::PackId, pools::Pool},
    kinds::{self, Lack, Recipe, round::Round},
    library::{budget, cache::PictureCache, rotation::Shortages},
    storage::{Backend, Object, identity},
};

/// How long a pool that cannot be rendered is left alone, unless its level changes.
const SET_ASIDE: Duration = Duration::from_secs(3);
/// A try can find the pictures used up, or lose them to another worker.
const TRIES: usize = 5;
const DATABASE_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Refill {
    backend: Backend,
    pictures: Arc<PictureCache>,
    shortages: Shortages,
    pub idle: Idle,
    pub output: Output,
    stop: CancellationToken,
    threads: Semaphore,
    /// By pool id and revision: since when, and how many entries were ready.
    set_aside: Mutex<HashMap<(i64, i32), (Instant, i64)>>,
}

impl Refill {
    /// There is one more loop than threads, so that no thread waits for an upload.
    pub fn start(backend: &Backend, pictures: &Arc<PictureCache>, jobs: &Jobs) -> Arc<Self> {
        let threads = backend.settings.worker.threads;
        let refill = Arc::new(Self {
            backend: backend.clone(),
            pictures: pictures.clone(),
            shortages: Shortages::new(backend, &pictures.lexicon),
            idle: Idle::new(backend.settings.worker.clone()),
            output: Output::default(),
            stop: jobs.stop.clone(),
            threads: Semaphore::new(threads),
            set_aside: Mutex::default(),
        });
        // Each loop waits longer the more there are, so an idle worker asks five times a second.
        let schedule = JobSchedule {
            work: "refilling",
            pause: Duration::from_millis(200 * (threads as u64 + 1).min(10)),
            limit: Duration::from_mins(5),
        };
        for _ in 0..=threads {
            jobs.repeat(schedule, &refill, async |refill| refill.pass().await);
        }
        refill
    }

    async fn pass(&self) -> Result<Next> {
        let db = &self.backend.db;
        if !self.backend.storage.is_recognised() {
            let required = identity::require(&self.backend).await;
            required
                .context("cannot store a pack")
                .inspect_err(|error| self.output.note_failure(error))?;
        }
        let Some((pool, id, entries, ready)) = within(DATABASE_TIMEOUT, self.reserve()).await?
        else {
            return Ok(Next::Later);
        };
        let made = reservation::hold(db, id, Box::pin(self.make(&pool, id, entries))).await;
        let made = made.inspect_err(|error| self.output.note_failure(error));
        self.note_problem(&pool, ready, made?.err()).await?;
        Ok(Next::Now)
    }

    /// Takes a share of the emptiest pool's shortfall. The last number is the entries it has ready.
    async fn reserve(&self) -> db::Result<Option<(Pool, PackId, usize, i64)>> {
        let db = &self.backend.db;
        let rate = db::nodes::total_rate(db).await?;
        let busy = self.idle.holds_back(rate, Utc::now(), Instant::now());
        let (pools, levels) = (db::pools::all(db).await?, db::stock::levels(db).await?);
        let fill = |pool: &Pool| levels.of(pool.id).planned as f64 / pool.target as f64;
        let wanting = pools.iter().filter(|pool| {
            let level = levels.of(pool.id);
            !self.is_set_aside(pool, level.ready) && pace::next_pack(pool, level, busy).is_some()
        });
        let Some(emptiest) = wanting.min_by(|a, b| fill(a).total_cmp(&fill(b))) else {
            return Ok(None);
        };

        // Decided again under the pool's lock, so that workers never share a share.
        let mut transaction = db.begin().await?;
        let Some(pool) = db::pools::lock(&mut transaction, &emptiest.name).await? else {
            return Ok(None);
        };
        let level = db::stock::levels(&mut *transaction).await?.of(pool.id);
        let Some(entries) = pace::next_pack(&pool, level, busy) else {
            return Ok(None);
        };
        let id = db::packs::reserve(&mut transaction, &pool, entries).await?;
        transaction.commit().await?;
        Ok(Some((pool, id, entries as usize, level.ready)))
    }

    /// The outer error is an outage; the inner one is the pool's own problem.
    async fn make(&self, pool: &Pool, id: PackId, entries: usize) -> Result<Result<(), Lack>> {
        let Backend { db, keys, .. } = &self.backend;
        let recipe = match kinds::find(&pool.kind).and_then(|kind| kind.recipe(&pool.settings)) {
            Ok(recipe) => Arc::from(recipe),
            Err(error) => return Ok(Err(Lack(error.to_string()))),
        };
        let deployment = within(DATABASE_TIMEOUT, db::deployment::get(db)).await?;
        keys.make_current(deployment.key_id)?;
        let (rounds, time) = match self.render(pool, id, &recipe, entries).await? {
            Ok(rendered) => rendered,
            Err(lack) => return Ok(Err(lack)),
        };
        let mut draft = Draft::new(id, &pool.kind, recipe.rounds());
        let keys = keys.clone();
        let sealing = background::run(move || {
            draft.extend(rounds);
            draft.seal(keys.current())
        });
        let pack = sealing.await?;
        let made = Made::of(&pack, time);
        if self.store(pack).await? {
            self.output.note(pool, made);
        }
        Ok(Ok(()))
    }

    /// Rounds whose exposures have been booked, and the time taken.
    async fn render(
        &self,
        pool: &Pool,
        id: PackId,
        recipe: &Arc<dyn Recipe>,
        entries: usize,
    ) -> Result<Result<(Vec<Round>, Cost), Lack>> {
        let mut problem = Lack("other workers keep taking the last of its pictures".into());
        for _ in 0..TRIES {
            let rendered = {
                let _thread = self.threads.acquire().await?;
                let task = Task {
                    deck: budget::lend(
                        &self.backend,
                        &self.pictures,
                        &self.shortages,
                        pool,
                        recipe.as_ref(),
                    )
                    .await?,
                    entries,
                    recipe: recipe.clone(),
                    stop: self.stop.clone(),
                };
                task.run().await?
            };
            match rendered {
                Ok((mut rounds, time)) => {
                    budget::book(&self.backend, id, &mut rounds).await?;
                    if !rounds.is_empty() {
                        return Ok(Ok((rounds, time)));
                    }
                }
                Err(lack) if pool.demo => return Ok(Err(lack)),
                Err(lack) => match self.shortages.relieve(pool, lack.clone()).await? {
                    Some(lasting) => return Ok(Err(lasting)),
                    None => problem = lack,
                },
            }
        }
        Ok(Err(problem))
    }

    /// Uploads the pack and then publishes it. False if its reservation has lapsed.
    async fn store(&self, pack: Sealed) -> Result<bool> {
        let (backend, object) = (&self.backend, Object::Pack(pack.row.id));
        let uploading = async { Ok(backend.storage.put(object, pack.object).await?) };
        // The store may have gone since it was last checked, and a folder takes writes all the same.
        let stored = tokio::try_join!(uploading, identity::require(backend));
        stored.context("cannot store a pack")?;
        let publishing = within(DATABASE_TIMEOUT, async {
            let mut transaction = backend.db.begin().await?;
            if !db::packs::publish(&mut transaction, &pack.row).await? {
                return Ok(false);
            }
            db::exposures::keep_booking(&mut transaction, pack.row.id).await?;
            db::answers::insert(&mut transaction, &pack.answers).await?;
            transaction.commit().await.map(|()| true)
        });
        let published = publishing.await?;
        if !published {
            // The sweeper gave the reservation up, and may have passed before the upload.
            backend.storage.delete(object).await?;
        }
        Ok(published)
    }

    fn is_set_aside(&self, pool: &Pool, ready: i64) -> bool {
        let mut set_aside = self.set_aside.lock();
        set_aside.retain(|_, (since, _)| since.elapsed() < SET_ASIDE);
        (set_aside.get(&(pool.id, pool.revision))).is_some_and(|(_, then)| *then == ready)
    }

    async fn note_problem(&self, pool: &Pool, ready: i64, lack: Option<Lack>) -> Result<()> {
        let problem = lack.map(|Lack(problem)| problem);
        if problem.is_some() {
            self.set_aside
                .lock()
                .insert((pool.id, pool.revision), (Instant::now(), ready));
        }
        if problem != pool.problem {
            match &problem {
                Some(problem) => {
                    tracing::warn!(pool = pool.name, "cannot fill the pool: {problem}")
                }
                None => tracing::info!(pool = pool.name, "the pool is filling again"),
            }
            within(
                DATABASE_TIMEOUT,
                db::pools::set_problem(&self.backend.db, pool, problem.as_deref()),
            )
            .await?;
        }
        Ok(())
    }
}
