//! Memory for packs, which is used again once a pack has been dropped.
//!
//! A busy node reads a hundred packs a second. The allocator would keep the freed ones for a while,
//! and the kernel would clear the pages of each new one.

use std::{collections::VecDeque, sync::Arc};

use bytes::Bytes;
use parking_lot::Mutex;

/// Sizes are rounded up to this, so that the packs of one pool fit each other's buffers.
const SIZE_STEP: usize = 256 << 10;
/// As much as a node loads at once.
const MOST_SPARE_BYTES: usize = 13 << 20;

#[derive(Clone, Default)]
pub struct Buffers {
    /// The oldest is first.
    spare: Arc<Mutex<VecDeque<Vec<u8>>>>,
}

impl Buffers {
    /// An empty buffer with room for `length` bytes.
    pub fn take(&self, length: usize) -> Vec<u8> {
        if length < SIZE_STEP {
            return Vec::with_capacity(length);
        }
        let capacity = length.next_multiple_of(SIZE_STEP);
        let mut spare = self.spare.lock();
        let fitting = spare.iter().rposition(|one| one.capacity() == capacity);
        (fitting.and_then(|at| spare.remove(at))).unwrap_or_else(|| Vec::with_capacity(capacity))
    }

    /// The buffer comes back when the last slice of the result is dropped.
    pub fn share(&self, buffer: Vec<u8>) -> Bytes {
        Bytes::from_owner(Shared {
            buffer,
            buffers: self.clone(),
        })
    }

    fn put_back(&self, mut buffer: Vec<u8>) {
        if buffer.capacity() < SIZE_STEP {
            return;
        }
        buffer.clear();
        let mut spare = self.spare.lock();
        spare.push_back(buffer);
        while spare.iter().map(Vec::capacity).sum::<usize>() > MOST_SPARE_BYTES {
            spare.pop_front();
        }
    }
}

struct Shared {
    buffer: Vec<u8>,
    buffers: Buffers,
}

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.buffer
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.buffers.put_back(std::mem::take(&mut self.buffer));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PACK: usize = (4 << 20) + 1000;

    fn filled(buffers: &Buffers, length: usize) -> Bytes {
        let mut buffer = buffers.take(length);
        buffer.resize(length, 7);
        buffers.share(buffer)
    }

    #[test]
    fn a_buffer_is_used_again_only_once_its_last_slice_has_gone_and_is_then_empty() {
        let buffers = Buffers::default();
        let image = filled(&buffers, PACK).slice(..100);
        let address = image.as_ptr();
        let is_reused = |buffer: Vec<u8>| buffer.as_ptr() == address;
        assert!(!is_reused(buffers.take(PACK)));
        drop(image);
        assert!(!is_reused(buffers.take(PACK / 2)));
        let again = buffers.take(PACK + 20_000);
        assert_eq!((again.as_ptr(), again.len()), (address, 0));
    }

    #[test]
    fn the_spare_buffers_are_bounded_and_small_ones_are_not_kept() {
        let buffers = Buffers::default();
        drop([0, 100, SIZE_STEP - 1].map(|length| filled(&buffers, length)));
        assert_eq!(buffers.spare.lock().len(), 0);
        drop([PACK; 10].map(|length| filled(&buffers, length)));
        assert_eq!(buffers.spare.lock().len(), 3);
    }
}
