//! One pool's claimed packs on one node. Handing out an entry is a lock and an increment.

use std::{
    collections::{HashSet, VecDeque},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use parking_lot::Mutex;
use tokio::sync::Notify;

use super::held::{Held, PackObject, Taken};
use crate::{
    db::packs::{Report, Standing, State},
    kinds::deck::PictureId,
    library::usage::Usage,
};

/// What a busy pool may claim ahead. With the media cache, this bounds a node's memory.
const AHEAD_BYTES: usize = 16 << 20;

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
    /// More is claimed when `remaining` falls to this.
    reorder_at: usize,
    /// Entries to keep in hand at the present rate of demand.
    demand: usize,
    /// The entries and bytes of the latest pack, as a guess at the next.
    typical: (usize, usize),
}

impl Packs {
    fn retire(&mut self, mut leaves: impl FnMut(&Held) -> bool) {
        let (leaving, serving): (VecDeque<Held>, _) = self.serving.drain(..).partition(&mut leaves);
        self.serving = serving;
        self.leaving.extend(leaving);
        self.recount();
    }

    fn recount(&mut self) {
        let (entries, bytes) = self.typical;
        self.remaining = self.serving.iter().map(Held::remaining).sum();
        self.reorder_at = self
            .demand
            .min(AHEAD_BYTES / 2 * entries / bytes.max(1))
            .max(entries / 2);
    }
}

/// What to claim next.
pub struct Order {
    pub packs: usize,
    /// A guess at the size of each.
    pub pack_bytes: usize,
    /// Nothing is short, but a fresh pack would replace a stale one.
    pub fresh_only: bool,
}

#[derive(Default)]
pub struct Shelf {
    packs: Mutex<Packs>,
    pub tally: Tally,
    /// Wakes the task that claims packs.
    pub(super) running_low: Notify,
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
        packs.typical = (held.pack.manifest.entries.len(), held.object.len());
        let fresh = held.fresh;
        packs.serving.push_back(held);
        packs.retire(|held| held.remaining() == 0 || (fresh && !held.fresh));
        self.restocked.notify_waiters();
    }

    pub(super) fn order(&self) -> Option<Order> {
        let packs = self.packs.lock();
        let free = packs.remaining.saturating_sub(packs.reserved);
        if free <= packs.reorder_at {
            let short = 2 * packs.reorder_at - free;
            return Some(Order {
                packs: (short / packs.typical.0.max(1)).max(1),
                pack_bytes: packs.typical.1,
                fresh_only: false,
            });
        }
        packs
            .serving
            .iter()
            .any(|held| !held.fresh)
            .then_some(Order {
                packs: 1,
                pack_bytes: packs.typical.1,
                fresh_only: true,
            })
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
