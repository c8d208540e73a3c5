//! One pool's packs that a node has claimed and that are not yet on its shelf.
//!
//! A claim waits for a commit, so it is made well ahead. A pack's media is large, so it is loaded late.

use std::{sync::Arc, time::Duration};

use tokio::time::Instant;

use crate::db::packs::Claimed;

/// A pack that has waited for room this long is not needed after all. With the time to load it, this is
/// shorter than its lease, which is first renewed once it is on the shelf.
pub const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// What is on its way to the shelf.
#[derive(Debug, Default, PartialEq)]
pub struct Coming {
    pub entries: usize,
    pub has_fresh: bool,
}

#[derive(Default)]
pub struct Backlog {
    /// With the time of its claim. Fresh ones are first.
    waiting: Vec<(Arc<Claimed>, Instant)>,
    loading: Vec<Arc<Claimed>>,
}

impl Backlog {
    pub fn add(&mut self, claimed: Vec<Claimed>, now: Instant) {
        (self.waiting).extend(claimed.into_iter().map(|pack| (Arc::new(pack), now)));
        self.waiting.sort_by_key(|(pack, _)| !pack.fresh);
    }

    pub fn coming(&self) -> Coming {
        let packs = || (self.waiting.iter().map(|(pack, _)| pack)).chain(&self.loading);
        Coming {
            entries: packs()
                .map(|pack| (pack.entries - pack.served).max(0) as usize)
                .sum(),
            has_fresh: packs().any(|pack| pack.fresh),
        }
    }

    /// The next pack to load, if `has_room` says so of it and of the bytes that are being loaded.
    pub fn start(
        &mut self,
        has_room: impl FnOnce(&Claimed, usize) -> bool,
    ) -> Option<Arc<Claimed>> {
        let (next, _) = self.waiting.first()?;
        has_room(next, self.loading_bytes()).then(|| {
            let (next, _) = self.waiting.remove(0);
            self.loading.push(next.clone());
            next
        })
    }

    pub fn loading_bytes(&self) -> usize {
        self.loading.iter().map(|pack| pack.bytes as usize).sum()
    }

    pub fn finish(&mut self, claimed: &Arc<Claimed>) {
        self.loading.retain(|pack| !Arc::ptr_eq(pack, claimed));
    }

    /// Takes out the packs that have been waiting since before this moment.
    pub fn remove_older(&mut self, than: Instant) -> Vec<Arc<Claimed>> {
        let removed = self.waiting.extract_if(.., |(_, since)| *since <= than);
        removed.map(|(pack, _)| pack).collect()
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::db::packs::PackId;

    /// It has ten entries, of which three have been served.
    pub fn claimed(id: u8, bytes: usize, fresh: bool) -> Claimed {
        Claimed {
            id: PackId([id; 16]),
            claim: 1,
            entries: 10,
            served: 3,
            bytes: bytes as i64,
            key_id: crate::buffer::pack::tests::keys().current().id,
            manifest: Vec::new(),
            fresh,
        }
    }

    fn ids(packs: impl IntoIterator<Item = Arc<Claimed>>) -> Vec<u8> {
        packs.into_iter().map(|pack| pack.id.0[0]).collect()
    }

    #[test]
    fn a_pack_is_coming_until_it_has_been_loaded() {
        let mut backlog = Backlog::default();
        let packs = vec![claimed(1, 100, false), claimed(2, 200, true)];
        backlog.add(packs, Instant::now());
        let coming = |entries, has_fresh| Coming { entries, has_fresh };
        assert_eq!(backlog.coming(), coming(14, true));

        let fresh = backlog.start(|_, _| true).unwrap();
        assert_eq!((fresh.id.0[0], backlog.loading_bytes()), (2, 200));
        assert_eq!(backlog.coming(), coming(14, true));
        assert!(backlog.start(|_, loading| loading == 0).is_none());

        backlog.finish(&fresh);
        assert_eq!(backlog.coming(), coming(7, false));
        assert_eq!(ids(backlog.start(|_, loading| loading == 0)), [1]);
    }

    #[test]
    fn only_packs_that_are_still_waiting_are_given_back() {
        let (mut backlog, then) = (Backlog::default(), Instant::now());
        backlog.add(vec![claimed(1, 0, true), claimed(2, 0, true)], then);
        backlog.add(vec![claimed(3, 0, true)], then + LONGEST_WAIT);
        assert_eq!(ids(backlog.start(|_, _| true)), [1]);
        assert_eq!(ids(backlog.remove_older(then)), [2]);
        assert_eq!(ids(backlog.remove_older(then + LONGEST_WAIT)), [3]);
        assert_eq!(backlog.coming().entries, 7);
    }
}
