//! A backup is a folder: `tables/` in PostgreSQL's COPY format, `pictures/` as they are stored, and
//! `backup.json`, which is written last. It holds neither the master key nor any buffered puzzle.

mod restore;
mod save;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use chrono::{DateTime, Utc};
pub use restore::{CheckedBackup, settle_in_place};
pub use save::save;
use serde::{Deserialize, Serialize};

use crate::{db::dump::Table, keys::KeyId};

const FORMAT: u32 = 1;
const INDEX: &str = "backup.json";
/// Hides the round trip to a cloud store, with a few megabytes in memory.
const COPIES_AT_ONCE: usize = 16;

#[derive(Serialize, Deserialize)]
struct Index {
    format: u32,
    taken_at: DateTime<Utc>,
    schema_version: i64,
    /// The master keys that it needs: two, if one was being replaced.
    key_ids: Vec<KeyId>,
    /// In the order of loading, each with its file's CRC-32.
    tables: Vec<(Table, u32)>,
    sequences: Vec<(String, i64)>,
    /// The CRC-32 of each, by name.
    pictures: BTreeMap<String, u32>,
}

#[derive(Serialize)]
pub struct BackupSummary {
    pub taken_at: DateTime<Utc>,
    pub pictures: usize,
    pub keys: Vec<String>,
}

impl Index {
    fn summary(&self) -> BackupSummary {
        BackupSummary {
            taken_at: self.taken_at,
            pictures: self.pictures.len(),
            keys: self.key_ids.iter().map(ToString::to_string).collect(),
        }
    }
}

fn table_file(folder: &Path, table: &Table) -> PathBuf {
    folder.join("tables").join(format!("{}.copy", table.name))
}
