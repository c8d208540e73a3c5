//! Reads a collection from a zip or tar file.
//!
//! Every entry is copied into one temporary file that has no name. So no path, link or device in an
//! archive reaches the file system, and nothing is left behind if the process is killed.

mod limits;
mod path;
mod tar;
#[cfg(test)]
mod tests;
mod unpacker;
mod zip;

use std::{
    fs,
    io::{Read, Seek},
    os::unix::fs::MetadataExt,
    path::Path,
    sync::Arc,
};

use anyhow::{Result, bail, ensure};
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use limits::{LIMITS, Limits};
use unpacker::{Entry, Unpacker};

use super::file::{Content, File};

const ENDINGS: [&str; 4] = [".zip", ".tar", ".tar.gz", ".tgz"];
/// A tar header, which holds the last of the marks that tell the formats apart.
const HEAD_BYTES: u64 = 512;

#[derive(Clone)]
pub struct Archive {
    /// Its whole path.
    name: String,
    /// The one folder that holds everything, with its slash, or nothing.
    top: String,
    /// Changes when the archive does.
    version: String,
    entries: Arc<[Entry]>,
}

/// The name without its ending, if that is an archive's.
pub fn stem(name: &str) -> Option<&str> {
    ENDINGS.iter().find_map(|ending| {
        let (stem, rest) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
        rest.eq_ignore_ascii_case(ending).then_some(stem)
    })
}

impl Archive {
    /// Reads all of it, so that a fault stops the import before anything is stored.
    pub fn unpack(path: &Path) -> Result<Self> {
        let file = fs::File::open(path)?;
        let about = file.metadata()?;
        let entries = read_entries(&file, about.len(), LIMITS)?;
        Ok(Self {
            name: path.to_string_lossy().into(),
            top: top_folder(&entries).unwrap_or_default(),
            version: format!("{} {}.{}", about.len(), about.mtime(), about.mtime_nsec()),
            entries: entries.into(),
        })
    }

    pub fn files(&self) -> BoxStream<'static, Result<File>> {
        let archive = self.clone();
        stream::iter(0..self.entries.len())
            .map(move |at| Ok(archive.file(&archive.entries[at])))
            .boxed()
    }

    fn file(&self, entry: &Entry) -> File {
        let within = entry.path.strip_prefix(&self.top).unwrap_or(&entry.path);
        let mut file = File::new(
            format!("{}/{}", self.name, entry.path),
            within.to_owned(),
            &self.version,
            (entry.content.clone()).map_or_else(Content::Unreachable, Content::Unpacked),
        );
        if !entry.path.contains('/') {
            file.folder = stem(&file.folder).unwrap_or(&file.folder).to_owned();
        }
        file
    }
}

/// Goes by content, since browsers take the gzip off a download and leave its name.
fn read_entries(mut file: impl Read + Seek, length: u64, limits: Limits) -> Result<Vec<Entry>> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    file.rewind()?;
    ensure!(!head.is_empty(), "the file is empty");
    let mut unpacker = Unpacker::new(limits, length)?;
    if tar::starts(&head) {
        tar::read(file, &mut unpacker)?;
    } else if tar::starts_gzip(&head) {
        tar::read_gzip(file, &mut unpacker)?;
    } else if zip::starts(&head) {
        zip::read(file, length, &mut unpacker)?;
    } else {
        bail!("it is not a zip, tar or tar.gz archive");
    }
    Ok(unpacker.finish())
}

fn top_folder(entries: &[Entry]) -> Option<String> {
    let files = entries.iter().filter(|entry| entry.content.is_ok());
    let mut tops = files.map(|entry| entry.path.split_once('/').map(|(top, _)| top));
    let first = tops.next()??;
    tops.all(|top| top == Some(first))
        .then(|| format!("{first}/"))
}
