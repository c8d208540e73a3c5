//! Copies entries out of an archive of any format, and counts them against the limits.

use std::{
    fmt::Display,
    fs,
    io::{self, Read},
    os::unix::fs::FileExt,
    sync::Arc,
};

use anyhow::{Context, Error, Result, anyhow, ensure};

use super::{
    limits::Limits,
    path::{self, EntryPath},
};
use crate::pictures::{decode::SkipReason, file::UnpackedFile};

pub struct Entry {
    pub path: String,
    pub content: Result<UnpackedFile, SkipReason>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Folder,
    Link,
    /// A device or a pipe.
    Special,
}

pub struct Unpacker {
    pub limits: Limits,
    /// The archive's own length.
    packed: u64,
    expanded: u64,
    count: u64,
    spool: Arc<fs::File>,
    spooled: u64,
    buffer: Vec<u8>,
    entries: Vec<Entry>,
}

impl Unpacker {
    pub fn new(limits: Limits, packed: u64) -> Result<Self> {
        Ok(Self {
            limits,
            packed,
            expanded: 0,
            count: 0,
            spool: Arc::new(tempfile::tempfile().with_context(cannot_spool)?),
            spooled: 0,
            buffer: vec![0; 1 << 16],
            entries: Vec::new(),
        })
    }

    /// Reads `body` to its end. The size that its header claims can refuse it early, but it is the
    /// bytes read that count.
    pub fn add(&mut self, name: &str, kind: Kind, claimed: u64, mut body: impl Read) -> Result<()> {
        self.count += 1;
        self.limits.check_entries(self.count)?;
        ensure!(
            name.len() <= path::LONGEST,
            "an entry's path is past the limit of {} bytes",
            path::LONGEST
        );
        self.limits.check_entry(name, claimed)?;
        (self.limits).check_total(self.expanded.saturating_add(claimed), self.packed)?;

        let path = EntryPath::new(name);
        let keep = kind == Kind::File && matches!(path, EntryPath::Inside(_));
        let (start, mut length) = (self.spooled, 0);
        while let read @ 1.. = body.read(&mut self.buffer).map_err(unreadable)? {
            length += read as u64;
            self.limits.check_entry(name, length)?;
            self.count_bytes(read as u64)?;
            if keep {
                (self.spool.write_all_at(&self.buffer[..read], self.spooled))
                    .with_context(cannot_spool)?;
                self.spooled += read as u64;
            }
        }
        if length < claimed {
            return Err(truncated());
        }

        let refuse = |cause: &str| Err(SkipReason::Unsupported(cause.into()));
        let (path, content) = match (path, kind) {
            (EntryPath::Hidden, _) | (_, Kind::Folder) => return Ok(()),
            (EntryPath::Outside(path), _) => {
                (path, refuse("its path is absolute or has `..` in it"))
            }
            (EntryPath::Inside(path), Kind::Link) => {
                (path, refuse("links in an archive are not followed"))
            }
            (EntryPath::Inside(path), Kind::Special) => (path, Err(SkipReason::NotAPicture)),
            (EntryPath::Inside(path), Kind::File) => {
                let spool = self.spool.clone();
                (
                    path,
                    Ok(UnpackedFile {
                        spool,
                        start,
                        length,
                    }),
                )
            }
        };
        self.entries.push(Entry { path, content });
        Ok(())
    }

    pub fn count_bytes(&mut self, bytes: u64) -> Result<()> {
        self.expanded += bytes;
        self.limits.check_total(self.expanded, self.packed)
    }

    /// In the order of a walk through a folder. Of two entries with one path the later is kept,
    /// since that is how a tar file is updated.
    pub fn finish(self) -> Vec<Entry> {
        let mut entries = self.entries;
        entries.reverse();
        entries.sort_by(|a, b| a.path.split('/').cmp(b.path.split('/')));
        entries.dedup_by(|a, b| a.path == b.path);
        entries
    }
}

fn cannot_spool() -> String {
    let folder = std::env::temp_dir();
    format!(
        "cannot unpack it in {}; TMPDIR names another folder",
        folder.display()
    )
}

pub fn truncated() -> Error {
    anyhow!("it is truncated; copy or download it again")
}

pub fn damaged(cause: impl Display) -> Error {
    // The cause may quote the archive's own bytes.
    let cause = cause.to_string().replace(char::is_control, "");
    anyhow!("it is damaged: {cause}")
}

pub fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => truncated(),
        _ if error.raw_os_error().is_some() => error.into(),
        _ => damaged(error),
    }
}
