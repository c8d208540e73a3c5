//! Keeps a pack reserved for as long as it is being made.

use anyhow::Result;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::{
    db::{
        self, Db,
        connect::within,
        packs::{LEASE, PackId},
    },
    kinds::Lack,
};

/// If `making` fails, or is dropped as in a failover, the reservation is given up at once.
/// Until it lapsed, it would stop the other workers from making up that part of the pool.
pub async fn hold(
    db: &Db,
    id: PackId,
    making: impl Future<Output = Result<Result<(), Lack>>>,
) -> Result<Result<(), Lack>> {
    let dropped = CancellationToken::new();
    let keeper = tokio::spawn(keep(db.clone(), id, dropped.clone()));
    let guard = dropped.drop_guard();
    let made = making.await?;
    if made.is_ok() {
        guard.disarm();
        keeper.abort();
    }
    Ok(made)
}

/// If these statements keep failing the reservation lapses, and publishing says so.
async fn keep(db: Db, id: PackId, dropped: CancellationToken) {
    let renewing = async {
        loop {
            tokio::time::sleep(LEASE / 4).await;
            let _ = within(LEASE / 4, db::packs::renew_reservation(&db, id)).await;
        }
    };
    dropped.run_until_cancelled(renewing).await;
    // The first tries may go to a primary that is being replaced.
    let lapses = Instant::now() + LEASE;
    while within(LEASE / 4, db::packs::abandon(&db, id))
        .await
        .is_err()
        && Instant::now() < lapses
    {
        tokio::time::sleep(LEASE / 20).await;
    }
}
