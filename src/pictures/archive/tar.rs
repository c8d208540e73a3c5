//! Tar files, plain or gzipped.

use std::{
    cell::Cell,
    io::{self, BufRead, BufReader, Read},
};

use anyhow::{Result, ensure};
use flate2::bufread::GzDecoder;
use tar::{Archive, EntryType, Header};

use super::unpacker::{Kind, Unpacker, truncated, unreadable};

const BLOCK: usize = 512;
/// The reader holds an entry's long name and attributes in memory, whatever size they claim.
const LARGEST_HEADER: u64 = 1 << 20;

/// Old tar files have no mark, so this goes by the first header's checksum.
pub fn starts(head: &[u8]) -> bool {
    let Some(block) = head.get(..BLOCK) else {
        return false;
    };
    let mut header = Header::from_byte_slice(block).clone();
    let stated = header.cksum().ok();
    header.set_cksum();
    stated == header.cksum().ok() || &block[257..262] == b"ustar" || block == [0; BLOCK]
}

pub fn starts_gzip(head: &[u8]) -> bool {
    head.starts_with(&[0x1f, 0x8b])
}

pub fn read_gzip(file: impl Read, unpacker: &mut Unpacker) -> Result<()> {
    let mut stream = Gunzip(Some(GzDecoder::new(BufReader::new(file))));
    let mut head = Vec::new();
    (stream.by_ref().take(BLOCK as u64).read_to_end(&mut head)).map_err(unreadable)?;
    ensure!(starts(&head), "it is gzipped, but holds no tar archive");
    read(head.as_slice().chain(stream), unpacker)
}

pub fn read(stream: impl Read, unpacker: &mut Unpacker) -> Result<()> {
    let meter = Meter::default();
    let stream = BufReader::new(stream);
    let mut archive = Archive::new(Metered {
        stream,
        meter: &meter,
    });
    let mut entries = archive.entries().map_err(unreadable)?;
    loop {
        meter.left.set(LARGEST_HEADER);
        let next = entries.next();
        let left = meter.left.replace(u64::MAX);
        ensure!(
            left > 0,
            "an entry's header is past the limit of {} MiB",
            LARGEST_HEADER >> 20
        );
        // A whole archive closes with a block of zeros, and the reader stops there.
        if meter.ended.get() {
            return Err(truncated());
        }
        unpacker.count_bytes(LARGEST_HEADER - left)?;
        let Some(entry) = next.transpose().map_err(unreadable)? else {
            break;
        };
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let kind = kind(entry.header().entry_type(), &name);
        unpacker.add(&name, kind, entry.size(), entry)?;
    }
    // Gzip's checksum comes last.
    let (mut rest, mut buffer) = (archive.into_inner(), [0; 16 * BLOCK]);
    while let read @ 1.. = rest.read(&mut buffer).map_err(unreadable)? {
        unpacker.count_bytes(read as u64)?;
    }
    Ok(())
}

fn kind(kind: EntryType, name: &str) -> Kind {
    match kind {
        _ if name.ends_with('/') => Kind::Folder,
        EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => Kind::File,
        // `git archive` starts with a global header, which is no more a file than a folder is.
        EntryType::Directory | EntryType::XGlobalHeader => Kind::Folder,
        EntryType::Symlink | EntryType::Link => Kind::Link,
        _ => Kind::Special,
    }
}

#[derive(Default)]
struct Meter {
    /// How many more bytes may be read.
    left: Cell<u64>,
    ended: Cell<bool>,
}

struct Metered<'a, R> {
    stream: R,
    meter: &'a Meter,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.meter.left.get();
        let read = self.stream.by_ref().take(left).read(buffer)?;
        self.meter.left.set(left - read as u64);
        if read == 0 && !buffer.is_empty() {
            self.meter.ended.set(true);
        }
        Ok(read)
    }
}

/// Reads every gzip member, and unlike `MultiGzDecoder` allows the zeros that BSD tar pads with.
struct Gunzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let more = member.get_mut().fill_buf()?.first() == Some(&0x1f);
            let done = self.0.take().filter(|_| more);
            self.0 = done.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}
