//! The connections to one primary server. A failover replaces all of them together.

use sqlx::{
    ConnectOptions, PgConnection, PgPool, Result,
    postgres::{PgConnectOptions, PgPoolOptions},
};
use tokio_util::sync::CancellationToken;

use super::{
    connect::{CONNECT_TIMEOUT, TRUSTED_IDLE, ping, within},
    primary::Primary,
    session::{self, Session},
    url::DatabaseUrl,
};

pub struct Route {
    /// The server's place among the URL's hosts.
    pub index: usize,
    pub options: PgConnectOptions,
    pub pool: PgPool,
    pub general: Session,
    pub spending: Session,
    /// Cancelled once the server has been doubted, and other connections have replaced these.
    pub abandoned: CancellationToken,
}

impl Route {
    pub fn new(url: &DatabaseUrl, primary: Primary, pool_size: u32) -> Self {
        let general = Session::new(primary.mode, &url.settings, session::GENERAL);
        Self {
            index: primary.index,
            pool: pool(primary.options.clone(), general.clone(), pool_size),
            options: primary.options,
            general,
            spending: Session::new(primary.mode, &url.settings, session::SPENDING),
            abandoned: CancellationToken::new(),
        }
    }

    /// A connection outside the pool.
    pub async fn connect(&self, session: &Session) -> Result<PgConnection> {
        within(CONNECT_TIMEOUT, async {
            let mut connection = self.options.connect().await?;
            session.prepare(&mut connection).await?;
            Ok(connection)
        })
        .await
    }
}

fn pool(options: PgConnectOptions, session: Session, size: u32) -> PgPool {
    PgPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(CONNECT_TIMEOUT)
        .acquire_slow_threshold(CONNECT_TIMEOUT)
        .after_connect(move |connection, _| {
            let session = session.clone();
            Box::pin(async move { session.prepare(connection).await })
        })
        // The pool's own checks have no time limit, so a cut network would use up every slot.
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                if about.idle_for > TRUSTED_IDLE {
                    ping(connection).await?;
                }
                Ok(true)
            })
        })
        .after_release(|connection, _| {
            Box::pin(async move { ping(connection).await.map(|()| true) })
        })
        .connect_lazy_with(options)
}
