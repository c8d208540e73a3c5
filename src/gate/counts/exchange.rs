//! Trades changes to the counts with the other API nodes, through the database.

use std::{collections::HashMap, time::Duration};

use tokio::time::Instant;

use super::{Changes, Counts};
use crate::db::{self, Db, count_changes::KEPT};

/// A batch is dated when its statement starts, and may be committed this much later.
const OVERLAP: Duration = Duration::from_secs(10);
/// A change is its counter, its key and its amount.
const CHANGE_BYTES: usize = 1 + 8 + 4;

pub struct Exchange {
    node: i64,
    sent: i64,
    /// The last sequence number that has been applied of each node, and when.
    read: HashMap<i64, (i64, Instant)>,
    read_at: Option<Instant>,
}

impl Exchange {
    pub fn new() -> Self {
        Self {
            node: rand::random(),
            sent: 0,
            read: HashMap::new(),
            read_at: None,
        }
    }

    /// What cannot be sent is dropped, since it may have arrived. It still counts on this node.
    pub async fn send(&mut self, counts: &Counts, db: &Db) -> db::Result<()> {
        let changes = encode(&std::mem::take(&mut *counts.unsent.lock()));
        if changes.is_empty() {
            return Ok(());
        }
        self.sent += 1;
        db::count_changes::add(db, self.node, self.sent, &changes).await
    }

    /// The first call reads all that is kept, so a new node knows what the others do.
    pub async fn receive(&mut self, counts: &Counts, db: &Db) -> db::Result<()> {
        let asked = Instant::now();
        let span = self.read_at.map_or(KEPT, |at| asked - at + OVERLAP);
        let read = self
            .read
            .iter()
            .map(|(node, (sequence, _))| (*node, *sequence));
        let read = read.chain([(self.node, i64::MAX)]).collect();
        for batch in db::count_changes::unread(db, span.min(KEPT), &read).await? {
            let age = Duration::try_from_secs_f64(batch.age_seconds).unwrap_or_default();
            let at = counts.now().saturating_sub(age);
            // In pieces, so that no request waits long for the lock.
            for piece in batch.changes.chunks(256 * CHANGE_BYTES) {
                let _charging = counts.unsent.lock();
                for ((counter, key), amount) in decode(piece) {
                    counts.apply(counter, key, amount, at);
                }
            }
            self.read.insert(batch.node, (batch.sequence, asked));
        }
        self.read.retain(|_, (_, at)| asked - *at < 6 * OVERLAP);
        self.read_at = Some(asked);
        Ok(())
    }
}

fn encode(changes: &Changes) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(changes.len() * CHANGE_BYTES);
    for ((counter, key), amount) in changes.iter().filter(|(_, amount)| **amount != 0) {
        bytes.push(*counter);
        bytes.extend(key.to_le_bytes());
        bytes.extend(amount.to_le_bytes());
    }
    bytes
}

fn decode(bytes: &[u8]) -> impl Iterator<Item = ((u8, u64), i32)> {
    let (changes, _) = bytes.as_chunks::<CHANGE_BYTES>();
    changes.iter().map(|&[counter, ref key @ .., a, b, c, d]| {
        (
            (counter, u64::from_le_bytes(*key)),
            i32::from_le_bytes([a, b, c, d]),
        )
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{
        gate::counts::{Counter, MOST_UNSENT},
        settings::Settings,
    };

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn changes_read_back_as_they_were_written(written: Vec<((u8, u64), i32)>) {
            let mut changes = Changes::from_iter(written);
            let read: Changes = decode(&encode(&changes)).collect();
            changes.retain(|_, amount| *amount != 0);
            prop_assert_eq!(read, changes);
        }
    }

    #[test]
    fn a_flood_of_clients_fills_a_fixed_space_and_a_busy_one_is_still_shared() {
        let counts = Counts::new(&Settings::default());
        for key in 0..100_000 {
            counts.add(Counter::ClientRate, 7, 1);
            counts.add(Counter::Failures, key, 1);
        }
        let unsent = counts.unsent.lock();
        assert_eq!(unsent.len(), MOST_UNSENT);
        assert_eq!(unsent[&(Counter::ClientRate as u8, 7)], 100_000);
    }
}
