//! The memory that parallel decoders share.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::{Condvar, Mutex};

use super::SkipReason;

/// Holds a 200-megapixel JPEG (572 MiB of pixels, and its file), and leaves a quarter of a GiB for
/// the allocator and the rest of the process.
const TOTAL: u64 = 768 << 20;

#[derive(Default)]
pub struct Budget {
    /// Held while waiting, so that small pictures cannot keep a large one out for ever.
    queue: Mutex<()>,
    lent: Mutex<u64>,
    returned: Condvar,
    withheld: AtomicU64,
}

pub struct Lease<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    /// Says how much of the total the import needs for what grows with the collection.
    pub fn withhold(&self, bytes: u64) {
        self.withheld.store(bytes, Relaxed);
    }

    pub(super) fn lease(&self, bytes: u64) -> Result<Lease<'_>, SkipReason> {
        let total = TOTAL.saturating_sub(self.withheld.load(Relaxed));
        if bytes > total {
            return Err(SkipReason::TooLarge(format!(
                "decoding it takes {} MiB, and the limit is {} MiB; save it smaller, or as a PNG",
                bytes.div_ceil(1 << 20),
                total >> 20
            )));
        }
        let _turn = self.queue.lock();
        let mut lent = self.lent.lock();
        self.returned
            .wait_while(&mut lent, |lent| *lent + bytes > total);
        *lent += bytes;
        Ok(Lease {
            budget: self,
            bytes,
        })
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        *self.budget.lent.lock() -= self.bytes;
        self.budget.returned.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_withheld_is_not_lent() {
        let budget = Budget::default();
        budget.withhold(100);
        assert!(budget.lease(TOTAL - 99).is_err());
        assert!(budget.lease(TOTAL - 100).is_ok());
    }

    #[test]
    fn decoders_together_never_hold_more_than_the_total() {
        let budget = Budget::default();
        std::thread::scope(|scope| {
            for share in 1..=4 {
                let budget = &budget;
                scope.spawn(move || {
                    for _ in 0..200 {
                        let _lease = budget.lease(TOTAL / share).unwrap();
                        assert!(*budget.lent.lock() <= TOTAL);
                    }
                });
            }
        });
        assert_eq!(*budget.lent.lock(), 0);
    }
}
