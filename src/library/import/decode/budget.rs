//! The memory that parallel decoders share.

use parking_lot::{Condvar, Mutex};

use super::Refusal;

/// Holds a 200-megapixel JPEG (572 MiB of pixels, and its file), and leaves a quarter of a GiB for
/// the duplicate index and the rest of the process.
const TOTAL: u64 = 768 << 20;

#[derive(Default)]
pub struct Budget {
    /// Held while waiting, so that small pictures cannot keep a large one out for ever.
    queue: Mutex<()>,
    lent: Mutex<u64>,
    returned: Condvar,
}

pub struct Lease<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    pub(super) fn lease(&self, bytes: u64) -> Result<Lease<'_>, Refusal> {
        if bytes > TOTAL {
            return Err(Refusal::TooLarge(format!(
                "decoding it takes {} MiB, and the limit is {} MiB; save it smaller, or as a PNG",
                bytes.div_ceil(1 << 20),
                TOTAL >> 20
            )));
        }
        let _turn = self.queue.lock();
        let mut lent = self.lent.lock();
        self.returned
            .wait_while(&mut lent, |lent| *lent + bytes > TOTAL);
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
