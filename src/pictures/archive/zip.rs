//! Zip files.

use std::io::{BufReader, Read, Seek};

use anyhow::{Error, Result, anyhow, ensure};
use zip::{
    CompressionMethod, ZipReadOptions,
    read::{Config, ZipFileEntry},
    result::ZipError,
    unstable::read::ZipIterable,
};

use super::unpacker::{Kind, Unpacker, damaged, unreadable};

pub fn starts(head: &[u8]) -> bool {
    head.starts_with(b"PK")
}

/// Walks the directory twice instead of holding it, since it can be as large as the file.
pub fn read(file: impl Read + Seek, length: u64, unpacker: &mut Unpacker) -> Result<()> {
    let opened = ZipIterable::try_new(BufReader::new(file), Config::default());
    let mut archive = opened.map_err(|error| match error {
        ZipError::InvalidArchive(_) => {
            anyhow!("it is truncated or damaged: the list of files at its end cannot be read")
        }
        other => explain(other),
    })?;
    unpacker.limits.check_entries(archive.len() as u64)?;

    let (mut expanded, mut packed) = (0u64, 0u64);
    for entry in archive.files().map_err(explain)? {
        let entry = entry.map_err(explain)?;
        let name = name(&entry)?;
        check_method(&entry, &name)?;
        unpacker.limits.check_entry(&name, entry.size())?;
        expanded = expanded.saturating_add(entry.size());
        unpacker.limits.check_total(expanded, length)?;
        // Entries that share their bytes could take any time to read, and expand to nothing.
        packed = packed.saturating_add(entry.compressed_size());
        if packed > length {
            return Err(damaged("its entries overlap, or reach past its end"));
        }
    }

    let files = archive.files().map_err(explain)?;
    while let Some(entry) = files.next() {
        let entry = entry.map_err(explain)?;
        let (name, kind, size) = (name(&entry)?, kind(&entry), entry.size());
        let body = entry.with_reader(files.reader_mut(), ZipReadOptions::new());
        unpacker.add(&name, kind, size, body.map_err(explain)?)?;
    }
    Ok(())
}

fn check_method(entry: &ZipFileEntry, name: &str) -> Result<()> {
    ensure!(
        !entry.encrypted(),
        "it is encrypted; unpack it with its password and import the folder"
    );
    ensure!(
        [CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&entry.compression()),
        "{name:?} is compressed by a method other than deflate; unpack it and import the folder"
    );
    Ok(())
}

/// macOS and Linux write UTF-8 without the flag that says so.
fn name(entry: &ZipFileEntry) -> Result<String> {
    match str::from_utf8(entry.name_raw()) {
        Ok(name) => Ok(name.to_owned()),
        Err(_) => Ok(entry.name().map_err(explain)?.into_owned()),
    }
}

fn kind(entry: &ZipFileEntry) -> Kind {
    // The top four bits of a Unix mode give the file's type.
    match entry.unix_mode().map(|mode| (mode >> 12) & 0o17) {
        _ if entry.is_dir() => Kind::Folder,
        Some(0o04) => Kind::Folder,
        Some(0o12) => Kind::Link,
        Some(0o01 | 0o02 | 0o06 | 0o14) => Kind::Special,
        _ => Kind::File,
    }
}

fn explain(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => unreadable(error),
        ZipError::UnsupportedArchive(cause) => anyhow!("it is of an unsupported kind: {cause}"),
        other => damaged(other),
    }
}
