//! How much an archive may hold.

use anyhow::{Result, ensure};

use crate::pictures::decode::LARGEST_FILE;

#[derive(Clone, Copy)]
pub struct Limits {
    pub entries: u64,
    pub entry_bytes: u64,
    pub total_bytes: u64,
    /// Of the expanded bytes to the archive's own.
    pub ratio: u64,
    /// The ratio applies only past this many bytes, since a few plain bitmaps can exceed it.
    pub ratio_from: u64,
}

pub const LIMITS: Limits = Limits {
    // Their paths are held in memory, in about 40 MiB.
    entries: 200_000,
    entry_bytes: LARGEST_FILE,
    // All of it is held in the temporary folder.
    total_bytes: 8 << 30,
    // Photos hardly shrink and text shrinks tenfold, while a deflate bomb nears 1,000.
    ratio: 100,
    ratio_from: 32 << 20,
};

impl Limits {
    pub fn check_entries(&self, count: u64) -> Result<()> {
        ensure!(
            count <= self.entries,
            "it holds more than the limit of {} entries; split it, or unpack it and import the folder",
            self.entries
        );
        Ok(())
    }

    pub fn check_entry(&self, path: &str, bytes: u64) -> Result<()> {
        ensure!(
            bytes <= self.entry_bytes,
            "{path:?} expands past the limit of {} GiB for one entry",
            self.entry_bytes >> 30
        );
        Ok(())
    }

    pub fn check_total(&self, expanded: u64, packed: u64) -> Result<()> {
        ensure!(
            expanded <= self.total_bytes,
            "it expands past the limit of {} GiB in all; split it, or unpack it and import the folder",
            self.total_bytes >> 30
        );
        ensure!(
            expanded <= self.ratio_from.max(packed.saturating_mul(self.ratio)),
            "it expands past the limit of {} times its own size; if you trust it, unpack it and \
             import the folder",
            self.ratio
        );
        Ok(())
    }
}
