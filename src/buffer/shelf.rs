//! One pool's claimed packs on one node. Handing out an entry is a lock and an increment.

use std::{
    collections::{HashSet, VecDeque},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use parking_lot::Mutex;
use tokio::sync::Notify;

use super::{
    backlog::Coming,
    held::{Held, PackObject, Taken},
};
use crate::{
    db::packs::{Claimed, Report, Standing, State},
    kinds::deck::PictureId,
    library::usage::Usage,
};

/// What a busy pool may load ahead. With the media cache, this bounds a node's memory.
const AHEAD_BYTES: usize = 12 << 20;

/// Running totals since this node started.
#[derive(Default)]
pub struct Tally {
    pub handed: AtomicU64,
    /// Requests that found the pool empty.
    pub missed: AtomicU64,
    /// Attempts, by how they ended.
    pub passed: AtomicU64,
    pub failed: AtomicU64,
}

#[derive(Default)]
struct Packs {
    serving: VecDeque<Held>,
    /// No longer served, and not yet reported. Nothing moves back from here.
    leaving: Vec<Held>,
    remaining: usize,
    /// How many of those are set aside for attempts in progress.
    reserved: usize,
    /// More is claimed when `remaining`, with what is coming, falls to this.
    reorder_at: usize,
    /// Entries to keep in hand at the present rate of demand.
    demand: usize,
    /// The entries of the latest pack, as a guess at the next.
    typical: usize,
}

impl Packs {
    fn retire(&mut self, mut leaves: impl FnMut(&Held) -> bool) {
        let (leaving, serving): (VecDeque<Held>, _) = self.serving.drain(..).partition(&mut leaves);
        self.serving = serving;
        self.leaving.extend(leaving);
        self.recount();
    }

    fn recount(&mut self) {
        self.remaining = self.serving.iter().map(Held::remaining).sum();
        self.reorder_at = self.demand.max(self.typical / 2);
    }
}

/// What to claim next.
pub struct Order {
    pub packs: usize,
    /// Nothing is short, but a fresh pack would replace a stale one.
    pub fresh_only: bool,
}

#[derive(Default)]
pub struct Shelf {
    packs: Mutex<Packs>,
    pub tally: Tally,
    /// Wakes the task that claims packs.
    pub(super) running_low: Notify,
    /// Wakes the task that loads them.
    pub(super) may_load: Notify,
    /// Wakes requests that are waiting for an entry.
    pub(super) restocked: Notify,
}

/// Keeps one of a shelf's entries from other visitors, until it is taken or dropped.
pub struct Reservation<'a>(&'a Shelf);

impl Reservation<'_> {
    pub(super) fn take(self, withdrawn: &HashSet<PictureId>) -> Option<Taken> {
        let shelf = std::mem::ManuallyDrop::new(self).0;
        let mut packs = shelf.packs.lock();
        packs.reserved -= 1;
        shelf.take_from(&mut packs, withdrawn)
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut packs = self.0.packs.lock();
        if packs.remaining == packs.reserved {
            self.0.restocked.notify_waiters();
        }
        packs.reserved -= 1;
    }
}

impl Shelf {
    pub(super) fn take(&self, withdrawn: &HashSet<PictureId>) -> Option<Taken> {
        self.take_from(&mut self.packs.lock(), withdrawn)
    }

    pub(super) fn reserve(&self) -> Option<Reservation<'_>> {
        let mut packs = self.packs.lock();
        (packs.remaining > packs.reserved).then(|| {
            packs.reserved += 1;
            Reservation(self)
        })
    }

    fn take_from(&self, packs: &mut Packs, withdrawn: &HashSet<PictureId>) -> Option<Taken> {
        while packs.remaining > packs.reserved
            && let Some(held) = packs.serving.front_mut()
        {
            let taken = Taken {
                pack: held.pack.clone(),
                object: held.object.clone(),
                index: held.next,
            };
            held.next += 1;
            let banned = !withdrawn.is_empty()
                && taken
                    .entry()
                    .pictures
                    .iter()
                    .any(|id| withdrawn.contains(id));
            if banned {
                held.skipped.push(taken.index);
            }
            if held.remaining() == 0 {
                held.object = PackObject::default();
                packs.leaving.extend(packs.serving.pop_front());
                self.may_load.notify_one();
            }
            packs.remaining -= 1;
            if packs.remaining == packs.reorder_at {
                self.running_low.notify_one();
            }
            if !banned {
                self.tally.handed.fetch_add(1, Relaxed);
                return Some(taken);
            }
        }
        None
    }

    pub(super) fn is_empty(&self) -> bool {
        let packs = self.packs.lock();
        packs.remaining <= packs.reserved
    }

    /// Adds a pack. A fresh one sends any stale ones back.
    pub(super) fn add(&self, held: Held) {
        let mut packs = self.packs.lock();
        packs.typical = held.pack.manifest.entries.len();
        let fresh = held.fresh;
        packs.serving.push_back(held);
        packs.retire(|held| held.remaining() == 0 || (fresh && !held.fresh));
        self.restocked.notify_waiters();
    }

    pub(super) fn order(&self, coming: Coming) -> Option<Order> {
        let packs = self.packs.lock();
        let free = packs.remaining.saturating_sub(packs.reserved) + coming.entries;
        if free <= packs.reorder_at {
            let short = 2 * packs.reorder_at - free;
            return Some(Order {
                packs: (short / packs.typical.max(1)).max(1),
                fresh_only: false,
            });
        }
        let has_stale = packs.serving.iter().any(|held| !held.fresh);
        (has_stale && !coming.has_fresh).then_some(Order {
            packs: 1,
            fresh_only: true,
        })
    }

    /// Whether to load `next` now, with so many bytes being loaded already.
    pub(super) fn has_room(&self, next: &Claimed, loading: usize) -> bool {
        let packs = self.packs.lock();
        let staying = packs
            .serving
            .iter()
            .filter(|held| held.fresh || !next.fresh);
        let held: usize = staying.map(|held| held.object.len()).sum();
        let has_run_out = loading == 0 && packs.remaining <= packs.reserved;
        has_run_out || held + loading + next.bytes as usize / 2 <= AHEAD_BYTES
    }

    pub(super) fn set_demand(&self, entries: usize) {
        let mut packs = self.packs.lock();
        packs.demand = entries;
        packs.recount();
        if packs.remaining <= packs.reorder_at {
            self.running_low.notify_one();
        }
    }

    /// Stops serving everything, so that the next report gives it back.
    pub(super) fn clear(&self) {
        self.packs.lock().retire(|_| true);
    }

    /// Counts the pictures shown since the last call. Returns a report for each pack that has left
    /// the shelf, and one for each that is still on it.
    pub(super) fn account(&self, usage: &mut Usage) -> (Vec<Report>, Vec<Report>) {
        let (mut leaving, serving) = {
            let mut packs = self.packs.lock();
            packs.serving.iter_mut().for_each(|held| held.count(usage));
            (
                std::mem::take(&mut packs.leaving),
                packs
                    .serving
                    .iter()
                    .map(|held| held.report(State::Held))
                    .collect(),
            )
        };
        let last_report = |held: &mut Held| {
            held.count(usage);
            held.report(if held.remaining() == 0 {
                State::Done
            } else {
                State::Ready
            })
        };
        (leaving.iter_mut().map(last_report).collect(), serving)
    }

    /// Applies the database's reply to `asked`: a pack that is missing from it is no longer ours.
    pub(super) fn review(&self, asked: &[Report], standings: &[Standing]) {
        let mut packs = self.packs.lock();
        let standing = |held: &Held| {
            standings
                .iter()
                .find(|told| (told.id, told.claim) == (held.pack.id, held.claim))
        };
        for held in &mut packs.serving {
            held.fresh = standing(held).map_or(held.fresh, |told| told.fresh);
        }
        packs.retire(|held| {
            let was_asked = asked
                .iter()
                .any(|report| (report.id, report.claim) == (held.pack.id, held.claim));
            was_asked && !standing(held).is_some_and(|told| told.usable)
        });
        if packs.serving.iter().any(|held| !held.fresh) || packs.remaining <= packs.reorder_at {
            self.running_low.notify_one();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::buffer::{
        backlog::tests::claimed,
        held::Pack,
        pack::{
            Manifest,
            tests::{keys, sealed},
        },
    };

    const ENTRIES: usize = 10;
    const QUARTER: usize = AHEAD_BYTES / 4;

    fn shelf_of(packs: u8, bytes_each: usize, fresh: bool) -> Shelf {
        let (shelf, keys) = (Shelf::default(), keys());
        for id in 0..packs {
            let row = sealed(&keys, id, vec![vec![vec![0]]; ENTRIES]).row;
            let pack = Pack {
                id: row.id,
                key_id: row.key_id,
                manifest: Manifest::open(&keys, row.id, &row.manifest).unwrap(),
            };
            let object = PackObject::new(vec![0; bytes_each].into());
            shelf.add(Held::new(Arc::new(pack), object, 1, 0, fresh));
        }
        shelf
    }

    #[test]
    fn claims_follow_demand_and_count_what_is_coming() {
        let shelf = shelf_of(4, QUARTER, true);
        let packs_ordered = |entries| {
            let coming = Coming {
                entries,
                has_fresh: true,
            };
            shelf.order(coming).map(|order| order.packs)
        };
        assert_eq!(packs_ordered(0), None);
        shelf.set_demand(100);
        assert_eq!([0, 60, 61].map(packs_ordered), [Some(16), Some(10), None]);
    }

    #[test]
    fn a_stale_pack_is_replaced_once() {
        let shelf = shelf_of(4, QUARTER, false);
        let order = |has_fresh| {
            let coming = Coming {
                entries: 0,
                has_fresh,
            };
            (shelf.order(coming)).map(|order| (order.packs, order.fresh_only))
        };
        assert_eq!([false, true].map(order), [Some((1, true)), None]);
        assert!(shelf.has_room(&claimed(9, QUARTER, true), 0));
        assert!(!shelf.has_room(&claimed(9, QUARTER, false), 0));
    }

    #[test]
    fn a_pack_is_loaded_once_another_has_been_served() {
        let (shelf, next) = (shelf_of(4, QUARTER, true), claimed(9, QUARTER, true));
        for _ in 0..ENTRIES {
            assert!(!shelf.has_room(&next, 0));
            shelf.take(&HashSet::new()).unwrap();
        }
        assert!(shelf.has_room(&next, 0));
        assert!(!shelf.has_room(&next, QUARTER));
    }

    #[test]
    fn an_empty_shelf_takes_one_pack_of_any_size() {
        let (shelf, huge) = (Shelf::default(), claimed(9, 4 * AHEAD_BYTES, true));
        assert!(shelf.has_room(&huge, 0));
        assert!(!shelf.has_room(&huge, 1));
    }
}
