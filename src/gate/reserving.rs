//! Sets the next entry aside before a step is spent. An empty pool then costs the visitor a retry,
//! which still works, and not the attempt.

use tokio::time::Instant;

use super::{Gate, handout::SHORT_WAIT, refusal::Refusal, snapshot::ServedPool};
use crate::buffer::{held::Taken, shelf::Reservation};

pub struct Reserved<'a> {
    pool: &'a ServedPool,
    reservation: Reservation<'a>,
}

impl Gate {
    /// From the first of the pools that has an entry.
    pub(super) async fn reserve<'a>(
        &self,
        pools: &[&'a ServedPool],
    ) -> Result<Reserved<'a>, Refusal> {
        let (pool, reservation) = self
            .first_to_give(pools, |shelf| self.stock.reserve(shelf))
            .await?;
        Ok(Reserved { pool, reservation })
    }

    /// None if the entry was withdrawn in the meantime and no other came. The step before has been
    /// spent by now, so that is not a refusal that could be retried.
    pub(super) async fn take_reserved<'a>(
        &self,
        reserved: Reserved<'a>,
    ) -> Option<(&'a ServedPool, Taken)> {
        let Reserved { pool, reservation } = reserved;
        if let Some(taken) = self.stock.take_reserved(reservation) {
            return Some((pool, taken));
        }
        self.stock
            .wait_for_any(&[&pool.shelf], Instant::now() + SHORT_WAIT)
            .await;
        Some((pool, self.stock.take(&pool.shelf)?))
    }
}
