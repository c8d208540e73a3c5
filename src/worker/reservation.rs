//! Keeps a pack reserved for as long as it is being made.

use tokio_util::sync::CancellationToken;

use crate::db::{
    self, Db,
    connect::within,
    packs::{LEASE, PackId},
};

/// If `making` is dropped before it ends, as in a failover, the reservation is given up at once.
/// Until it lapsed, it would stop the other workers from making up that part of the pool.
pub async fn hold<T>(db: &Db, id: PackId, making: impl Future<Output = T>) -> T {
    let dropped = CancellationToken::new();
    let keeper = tokio::spawn(keep(db.clone(), id, dropped.clone()));
    let guard = dropped.drop_guard();
    let made = making.await;
    guard.disarm();
    keeper.abort();
    made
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
    let _ = within(LEASE / 4, db::packs::abandon(&db, id)).await;
}
