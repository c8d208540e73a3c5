//! How many requests each clearance has let through. Unlike a meter, these counts are exact and
//! never fade.

use foldhash::{HashMap, HashMapExt};
use parking_lot::Mutex;

use crate::gate::tokens::Moment;

/// Each shard is tidied by itself, so that no request waits for all of them.
const SHARDS: usize = 64;
/// The most that a table of 16,384 slots takes: 917,504 clearances in all, in 17 MiB.
const MOST_IN_SHARD: usize = 14_336;
/// The bits above these hold the minute in which the clearance expires, until the year 2097.
const RANDOM_BITS: u32 = 38;

/// An id that tells any node when its count can be forgotten.
pub fn new_id(expires: Moment) -> u64 {
    minute_of(expires) << RANDOM_BITS | rand::random::<u64>() >> (u64::BITS - RANDOM_BITS)
}

fn minute_of(moment: Moment) -> u64 {
    moment.utc().timestamp() as u64 / 60
}

pub struct ClearanceUses([Mutex<HashMap<u64, u32>>; SHARDS]);

impl Default for ClearanceUses {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Mutex::default()))
    }
}

impl ClearanceUses {
    pub fn of(&self, id: u64) -> u32 {
        let shard = self.0[id as usize % SHARDS].lock();
        shard.get(&id).copied().unwrap_or(0)
    }

    pub(super) fn add(&self, id: u64, uses: u32) {
        let shard = &mut *self.0[id as usize % SHARDS].lock();
        if let Some(count) = shard.get_mut(&id) {
            *count = count.saturating_add(uses);
            return;
        }
        if shard.len() >= shard.capacity().min(MOST_IN_SHARD) {
            make_room(shard);
        }
        shard.insert(id, uses);
    }
}

/// Drops what has expired, and if that is not enough the least used, which gives the least back.
fn make_room(shard: &mut HashMap<u64, u32>) {
    let now = minute_of(Moment::now());
    let mut kept: Vec<(u64, u32)> = shard.drain().collect();
    kept.retain(|(id, _)| id >> RANDOM_BITS >= now);
    let most_kept = MOST_IN_SHARD * 3 / 4;
    if kept.len() > most_kept {
        kept.select_nth_unstable_by_key(most_kept, |(_, uses)| std::cmp::Reverse(*uses));
        kept.truncate(most_kept);
    }
    *shard = HashMap::with_capacity((2 * kept.len()).min(MOST_IN_SHARD));
    shard.extend(kept);
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn held(uses: &ClearanceUses) -> usize {
        uses.0.iter().map(|shard| shard.lock().len()).sum()
    }

    #[test]
    fn a_flood_of_clearances_fills_a_fixed_space_and_a_used_one_stays_used() {
        let uses = ClearanceUses::default();
        let first = new_id(Moment::now().after(Duration::from_hours(1))) >> RANDOM_BITS;
        let in_one_shard = |number: usize| first << RANDOM_BITS | (number * SHARDS) as u64;
        uses.add(in_one_shard(0), 2000);
        (1..100_000).for_each(|number| uses.add(in_one_shard(number), 1));
        assert_eq!(uses.of(in_one_shard(0)), 2000);
        assert!(held(&uses) <= MOST_IN_SHARD);
    }

    #[test]
    fn expired_clearances_are_forgotten() {
        let uses = ClearanceUses::default();
        (0..10_000).for_each(|_| uses.add(new_id(Moment::default()), 1));
        assert!(held(&uses) <= 4 * SHARDS, "{}", held(&uses));
    }
}
