//! A claimed pack, and how far this node has got through it.

use std::sync::Arc;

use bytes::Bytes;

use super::pack::{Entry, Manifest, StepId};
use crate::{
    db::packs::{PackId, Report, State},
    keys::KeyId,
    library::usage::Usage,
};

pub struct Pack {
    pub id: PackId,
    pub key_id: KeyId,
    pub manifest: Manifest,
}

/// A pack's media. The media cache tells by the number of holders whether it is still being served.
pub type PackObject = Arc<Bytes>;

/// An entry that now belongs to one visitor.
pub struct Taken {
    pub pack: Arc<Pack>,
    pub object: PackObject,
    pub(super) index: usize,
}

impl Taken {
    pub fn entry(&self) -> &Entry {
        &self.pack.manifest.entries[self.index]
    }

    pub fn step_id(&self) -> StepId {
        StepId {
            key_id: self.pack.key_id,
            pack: self.pack.id,
            entry: self.index as u16,
            step: 0,
        }
    }
}

pub struct Held {
    pub(super) pack: Arc<Pack>,
    /// Emptied once every entry is handed out, since the pack then waits for the next report.
    pub(super) object: PackObject,
    pub(super) claim: i64,
    pub(super) fresh: bool,
    /// The first entry that has not been handed out.
    pub(super) next: usize,
    /// The first entry whose pictures have not been counted.
    counted: usize,
    /// Entries that were passed over for showing a withdrawn picture.
    pub(super) skipped: Vec<usize>,
}

impl Held {
    pub fn new(
        pack: Arc<Pack>,
        object: PackObject,
        claim: i64,
        served: usize,
        fresh: bool,
    ) -> Self {
        Self {
            pack,
            object,
            claim,
            fresh,
            next: served,
            counted: served,
            skipped: Vec::new(),
        }
    }

    pub(super) fn remaining(&self) -> usize {
        self.pack.manifest.entries.len().saturating_sub(self.next)
    }

    pub(super) fn report(&self, state: State) -> Report {
        Report {
            id: self.pack.id,
            claim: self.claim,
            served: self.next as i32,
            state,
        }
    }

    pub(super) fn count(&mut self, usage: &mut Usage) {
        for index in self.counted..self.next {
            let counts = if self.skipped.contains(&index) {
                &mut usage.unseen
            } else {
                &mut usage.shown
            };
            Usage::count(counts, &self.pack.manifest.entries[index].pictures);
        }
        self.counted = self.next;
        self.skipped.clear();
    }
}
