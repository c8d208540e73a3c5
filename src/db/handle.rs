//! `Db`, which every query runs on. It follows the primary server, and behind a pooler it gives
//! each lone statement a transaction, since sqlx prepares and runs one in separate exchanges.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use arc_swap::ArcSwap;
use futures_util::{
    FutureExt, StreamExt, TryFutureExt, TryStreamExt,
    future::BoxFuture,
    stream::{self, BoxStream},
};
use sqlx::{
    Describe, Either, Execute, Executor, PgTransaction, Postgres, Result, SqlStr,
    postgres::{PgQueryResult, PgRow, PgStatement, PgTypeInfo},
};

use super::{
    primary::{self, NoPrimary, Primary},
    route::Route,
    url::{DatabaseUrl, PoolMode},
};

/// Longer than a restart of PostgreSQL, which a long import or audit should outlast.
const LOST_AFTER: Duration = Duration::from_secs(30);
const CHECKS: u32 = 3;

#[derive(Clone)]
pub struct Db(Arc<Shared>);

struct Shared {
    url: Arc<DatabaseUrl>,
    pool_size: u32,
    route: ArcSwap<Route>,
    in_doubt: AtomicBool,
}

impl Db {
    pub async fn open(url: &Arc<DatabaseUrl>, pool_size: u32) -> Result<Self, NoPrimary> {
        let route = Route::new(url, primary::find(url, 0).await?, pool_size);
        Ok(Self(Arc::new(Shared {
            url: url.clone(),
            pool_size,
            route: ArcSwap::from_pointee(route),
            in_doubt: false.into(),
        })))
    }

    pub(super) fn route(&self) -> Arc<Route> {
        self.0.route.load_full()
    }

    pub fn pool_mode(&self) -> PoolMode {
        self.route().general.mode
    }

    /// Says which server is in use, without its password.
    pub fn describe(&self) -> String {
        self.0.url.hosts[self.route().index].describe()
    }

    pub async fn begin(&self) -> Result<PgTransaction<'static>> {
        let route = self.route();
        route.pool.begin_with(route.general.begin()).await
    }

    /// Replaces the connections with new ones to the same server.
    pub(super) fn reconnect(&self) {
        let route = self.route();
        let same = Primary {
            index: route.index,
            options: route.options.clone(),
            mode: route.general.mode,
        };
        let route = Route::new(&self.0.url, same, self.0.pool_size);
        self.0.route.store(Arc::new(route));
    }

    /// Notes that the server may no longer be the primary.
    pub fn doubt(&self) {
        self.0.in_doubt.store(true, Relaxed);
    }

    /// After a doubt, looks for the primary again. The connections are replaced even if it has the
    /// same name, because the name may now lead to another server.
    pub async fn follow_primary(&self) -> Result<(), NoPrimary> {
        let Shared { url, .. } = &*self.0;
        if self.0.in_doubt.load(Relaxed) {
            let before = self.route().index;
            let found = primary::find(url, before).await?;
            if found.index != before {
                let place = url.hosts[found.index].describe();
                tracing::info!("the database is now at {place}");
            }
            let route = Route::new(url, found, self.0.pool_size);
            self.0.route.swap(Arc::new(route)).abandoned.cancel();
            self.0.in_doubt.store(false, Relaxed);
        }
        Ok(())
    }

    /// Gives `work` up if the primary is found anew before it ends. A statement that was sent to a
    /// server that has vanished would otherwise wait for its reply for ever.
    pub async fn unless_moved<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let abandoned = self.route().abandoned.clone();
        abandoned.run_until_cancelled(work).await
    }

    /// The same for a command, which does not follow the primary: it gives `work` up once its
    /// server has taken no connection for `LOST_AFTER`.
    pub async fn unless_lost<T>(
        &self,
        work: impl Future<Output = anyhow::Result<T>>,
    ) -> anyhow::Result<T> {
        let (url, index) = (&self.0.url, self.route().index);
        let watch = async {
            // Checks are counted, and not time, since `work` may block this task for long.
            let mut failures = 0;
            while failures < CHECKS {
                tokio::time::sleep(LOST_AFTER / CHECKS).await;
                let answered = primary::answers(url, index).await;
                failures = if answered { 0 } else { failures + 1 };
            }
        };
        tokio::select! {
            biased;
            outcome = work => outcome,
            () = watch => anyhow::bail!(
                "the database at {} has not answered for {} s. Run the command again when it is back",
                self.describe(),
                LOST_AFTER.as_secs()
            ),
        }
    }
}

impl fmt::Debug for Db {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.describe())
    }
}

impl<'c> Executor<'c> for &'c Db {
    type Database = Postgres;

    fn fetch_many<'e, 'q: 'e, E>(
        self,
        query: E,
    ) -> BoxStream<'e, Result<Either<PgQueryResult, PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        let route = self.route();
        if route.general.mode == PoolMode::Session {
            return route.pool.fetch_many(query);
        }
        // No row is given out before the commit, as with a statement that commits by itself.
        let rows = async move {
            let mut transaction = self.begin().await?;
            let rows: Vec<_> = transaction.fetch_many(query).try_collect().await?;
            transaction.commit().await?;
            Ok(stream::iter(rows).map(Ok))
        };
        rows.try_flatten_stream().boxed()
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, Result<Option<PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        let rows = self.fetch_all(query);
        rows.map_ok(|rows| rows.into_iter().next()).boxed()
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        parameters: &'e [PgTypeInfo],
    ) -> BoxFuture<'e, Result<PgStatement>>
    where
        'c: 'e,
    {
        Box::pin(async move { self.begin().await?.prepare_with(sql, parameters).await })
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, Result<Describe<Postgres>>>
    where
        'c: 'e,
    {
        Box::pin(async move { self.begin().await?.describe(sql).await })
    }
}
